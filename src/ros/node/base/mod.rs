//! Commands to the robot's base, which may keep the last one for ever.

use crate::config::Config;
use crate::geometry::Twist;
use crate::ros::clock::Clock;
use crate::ros::convert::{header, twist_message};
use crate::ros::topic::{Outbox, RELIABLE};
use anyhow::Result;
use r2r::geometry_msgs::msg as geometry;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// How many times a stop is sent, since a best-effort subscriber may miss one.
const STOP_REPEATS: u32 = 5;

#[derive(Clone)]
enum Wire {
    Plain(Outbox<geometry::Twist>),
    Stamped(Outbox<geometry::TwistStamped>, String),
}

/// The `cmd_vel` topic.
#[derive(Clone)]
pub(super) struct Base {
    wire: Wire,
    clock: Clock,
    stops_owed: u32,
    is_halted: Arc<AtomicBool>,
}

impl Base {
    pub(super) fn new(node: &mut r2r::Node, config: &Config, clock: Clock) -> Result<Self> {
        let qos = RELIABLE.keep_last(1);
        let wire = if config.enable_stamped_cmd_vel {
            Wire::Stamped(Outbox::new(node, "cmd_vel", qos)?, config.frames.base.clone())
        } else {
            Wire::Plain(Outbox::new(node, "cmd_vel", qos)?)
        };
        Ok(Self { wire, clock, stops_owed: 0, is_halted: Arc::default() })
    }

    /// Sends a command. With no task it sends a stop, then leaves the topic to others such as a joystick.
    pub(super) fn drive(&mut self, command: Option<Twist>) {
        match command {
            _ if self.is_halted.load(Ordering::Acquire) => {}
            Some(twist) => {
                self.stops_owed = STOP_REPEATS;
                self.send(twist);
            }
            None if self.stops_owed > 0 => {
                self.stops_owed -= 1;
                self.send(Twist::ZERO);
            }
            None => {}
        }
    }

    /// Stops the robot for good. The pauses outlast a command that another thread is sending.
    pub(super) fn halt(&self) {
        self.is_halted.store(true, Ordering::Release);
        for _ in 0..STOP_REPEATS {
            self.send(Twist::ZERO);
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// Makes a panic on any thread stop the robot and end the process.
    pub(super) fn halt_on_panic(&self) {
        let (base, report) = (Mutex::new(self.clone()), std::panic::take_hook());
        std::panic::set_hook(Box::new(move |panic| {
            base.lock().unwrap_or_else(PoisonError::into_inner).halt();
            report(panic);
            std::process::abort();
        }));
    }

    fn send(&self, twist: Twist) {
        let twist = twist_message(twist);
        match &self.wire {
            Wire::Plain(topic) => topic.send(&twist),
            Wire::Stamped(topic, frame) => {
                topic.send(&geometry::TwistStamped { header: header(frame, self.clock.now()), twist });
            }
        }
    }
}

#[cfg(test)]
mod tests;
