//! The topics of `assisted_teleop`.

use super::faults::Faults;
use crate::config::Config;
use crate::navigator::Navigator;
use crate::ros::convert;
use crate::ros::topic::{Inbox, NEWEST, RELIABLE};
use anyhow::Result;
use r2r::geometry_msgs::msg::{Twist, TwistStamped};
use r2r::std_msgs::msg::Empty;

const TOPIC: &str = "cmd_vel_teleop";

enum Wire {
    Plain(Inbox<Twist>),
    Stamped(Inbox<TwistStamped>),
}

pub(super) struct Joystick {
    wire: Wire,
    preempt: Inbox<Empty>,
}

impl Joystick {
    pub(super) fn new(node: &mut r2r::Node, config: &Config) -> Result<Self> {
        let wire = match config.enable_stamped_cmd_vel {
            true => Wire::Stamped(Inbox::new(node, TOPIC, NEWEST)?),
            false => Wire::Plain(Inbox::new(node, TOPIC, NEWEST)?),
        };
        Ok(Self { wire, preempt: Inbox::new(node, "preempt_teleop", RELIABLE)? })
    }

    /// Returns whether the operator has said that they are done.
    pub(super) fn feed(&mut self, now: f64, faults: &mut Faults, navigator: &mut Navigator) -> bool {
        let newest = match &mut self.wire {
            Wire::Plain(inbox) => inbox.take_newest(),
            Wire::Stamped(inbox) => inbox.take_newest().map(|message| message.twist),
        };
        if let Some(message) = newest {
            faults.note(TOPIC, navigator.set_joystick(now, convert::twist(&message)));
        }
        self.preempt.take_newest().is_some()
    }
}
