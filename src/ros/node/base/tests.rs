//! No input makes the node panic, so a copy of the test program plays one that does.

use super::*;
use crate::ros::topic::Inbox;
use std::io::{Read, stdin};
use std::process::{Command, Stdio};
use std::time::Instant;

/// Set for the copy. Both nodes use this namespace, so that no robot hears them.
const NAMESPACE: &str = "HEAT_PANIC_TEST_NAMESPACE";
/// Only ends a test that would otherwise hang.
const PATIENCE: Duration = Duration::from_secs(60);

fn node(namespace: &str) -> r2r::Node {
    r2r::Node::create(r2r::Context::create().unwrap(), "panic_test", namespace).unwrap()
}

/// Drives until its input closes; then another thread panics.
fn drive_until_a_panic(namespace: &str) -> ! {
    let mut node = node(namespace);
    let clock = Clock::new(&mut node, false).unwrap();
    let mut base = Base::new(&mut node, &Config::default(), clock).unwrap();
    base.halt_on_panic();
    std::thread::spawn(|| panic!("input closed: {:?}", stdin().read_to_end(&mut Vec::new())));
    loop {
        base.drive(Some(Twist { v: 0.5, w: 0.0 }));
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[test]
fn a_panic_on_any_thread_leaves_a_zero_command() {
    if let Ok(namespace) = std::env::var(NAMESPACE) {
        drive_until_a_panic(&namespace);
    }
    let namespace = format!("/panic_test_{}", std::process::id());
    let mut node = node(&namespace);
    let mut commands = Inbox::<geometry::Twist>::new(&mut node, "cmd_vel", RELIABLE).unwrap();
    let mut copy = Command::new(std::env::current_exe().unwrap())
        .arg("a_panic_on_any_thread_leaves_a_zero_command")
        .env(NAMESPACE, &namespace)
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let began = Instant::now();
    let mut hears = |speed: f64| {
        while began.elapsed() < PATIENCE {
            node.spin_once(Duration::from_millis(50));
            if commands.take().is_some_and(|command| command.linear.x == speed) {
                return true;
            }
        }
        false
    };
    let has_driven = hears(0.5);
    drop(copy.stdin.take());
    let has_stopped = hears(0.0);
    let status = copy.wait().unwrap();
    assert!(has_driven && has_stopped && !status.success());
}
