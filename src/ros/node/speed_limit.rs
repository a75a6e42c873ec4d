//! Nav2's `speed_limit` topic.

use super::{faults::Faults, side};
use crate::navigator::Navigator;
use crate::ros::topic::{Inbox, RELIABLE};
use anyhow::{Result, ensure};
use r2r::nav2_msgs::msg::SpeedLimit as Message;

const TOPIC: &str = "speed_limit";

pub(super) struct SpeedLimit {
    inbox: Inbox<Message>,
    /// The last sound message, and the top speed that it was applied to.
    applied: Option<(Message, f64)>,
}

impl SpeedLimit {
    pub(super) fn new(node: &mut r2r::Node) -> Result<Self> {
        Ok(Self { inbox: side::inbox(node, TOPIC, RELIABLE.keep_last(1))?, applied: None })
    }

    pub(super) fn feed(&mut self, faults: &mut Faults, navigator: &mut Navigator) {
        let top_speed = navigator.config().robot.max_speed;
        // A percentage follows the top speed when that parameter changes.
        let outdated = self.applied.take_if(|(_, speed)| *speed != top_speed).map(|(message, _)| message);
        for message in outdated.into_iter().chain(self.inbox.take()) {
            let outcome =
                metres_a_second(&message, top_speed).and_then(|limit| navigator.set_speed_limit(limit));
            faults.note(TOPIC, outcome.map(|()| self.applied = Some((message, top_speed))));
        }
    }
}

fn metres_a_second(message: &Message, top_speed: f64) -> Result<Option<f64>> {
    let limit = message.speed_limit;
    ensure!(limit.is_finite() && limit >= 0.0, "the limit is {limit}, not a number from 0 up");
    let speed = if message.percentage { top_speed * limit / 100.0 } else { limit };
    Ok((limit > 0.0).then_some(speed))
}
