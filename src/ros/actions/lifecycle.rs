//! `get_state`, which Nav2's clients ask before they send a goal. The node is active as long as it runs.

use crate::ros::service::{Service, respond};
use anyhow::Result;
use r2r::lifecycle_msgs::{msg::State, srv::GetState};

/// The second is the one that `nav2_simple_commander` asks unless told otherwise.
const NAMES: [&str; 2] = ["~/get_state", "bt_navigator/get_state"];

pub(super) struct Lifecycle(Vec<Service<GetState::Service>>);

impl Lifecycle {
    pub(super) fn new(node: &mut r2r::Node) -> Result<Self> {
        NAMES.iter().map(|name| Service::new(node, name)).collect::<Result<_>>().map(Self)
    }

    pub(super) fn answer(&mut self) {
        for request in self.0.iter_mut().filter_map(Service::take) {
            let current_state = State { id: State::PRIMARY_STATE_ACTIVE as u8, label: "active".into() };
            respond(request, GetState::Response { current_state });
        }
    }
}
