//! No input makes the node panic, so copies of the test program play one that does, and its base.

use super::*;
use crate::ros::topic::Inbox;
use std::io::{Read, stdin};
use std::process::{Command, Stdio};
use std::time::Instant;

const TEST: &str = "a_panic_on_any_thread_leaves_a_zero_command";
/// Set for the copy that plays the base.
const IS_BASE: &str = "HEAT_PANIC_TEST_IS_BASE";
/// Set for the copy that plays the node.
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

fn hear_a_drive_and_then_a_stop() {
    let namespace = format!("/panic_test_{}", std::process::id());
    let mut node = node(&namespace);
    let mut commands = Inbox::<geometry::Twist>::new(&mut node, "cmd_vel", RELIABLE).unwrap();
    let mut copy = Command::new(std::env::current_exe().unwrap())
        .arg(TEST)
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

#[test]
fn a_panic_on_any_thread_leaves_a_zero_command() {
    if let Ok(namespace) = std::env::var(NAMESPACE) {
        drive_until_a_panic(&namespace);
    }
    if std::env::var_os(IS_BASE).is_some() {
        return hear_a_drive_and_then_a_stop();
    }
    // However the tests were started, these nodes stay on this machine, and the abort leaves no core file.
    let base = Command::new("bash")
        .args(["-c", r#"source scripts/setup/isolate.sh; ulimit -c 0; exec "$0" "$1""#])
        .arg(std::env::current_exe().unwrap())
        .arg(TEST)
        .env(IS_BASE, "1")
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&base.stdout);
    assert!(base.status.success() && report.contains("1 passed"), "{report}");
}
