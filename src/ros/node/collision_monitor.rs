//! What Nav2's collision monitor says that it does to our commands.

use super::side;
use crate::navigator::Navigator;
use crate::ros::topic::{Inbox, RELIABLE};
use anyhow::Result;
use r2r::nav2_msgs::msg::CollisionMonitorState as State;

pub(super) struct CollisionMonitor {
    inbox: Inbox<State>,
    /// The zone that acts on the robot, if any. The monitor tells only of changes.
    pub(super) zone: Option<String>,
}

impl CollisionMonitor {
    pub(super) fn new(node: &mut r2r::Node) -> Result<Self> {
        Ok(Self { inbox: side::inbox(node, "collision_monitor_state", RELIABLE)?, zone: None })
    }

    pub(super) fn feed(&mut self, navigator: &mut Navigator) {
        let Some(State { action_type, polygon_name }) = self.inbox.take_newest() else { return };
        let is_any = |actions: &[u8]| actions.contains(&action_type);
        // An approach zone slows the robot down to nothing.
        navigator.set_stopped_by_monitor(is_any(&[State::STOP as u8, State::APPROACH as u8]));
        self.zone = (!is_any(&[State::DO_NOTHING as u8])).then(|| format!("{polygon_name:.100}"));
    }
}
