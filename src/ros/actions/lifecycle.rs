//! The node's lifecycle, and the services by which Nav2's clients and its RViz panel ask for it and change it.

use crate::ros::service::Service;
use anyhow::Result;
use r2r::lifecycle_msgs::msg::{State, Transition, TransitionDescription};
use r2r::lifecycle_msgs::srv::{ChangeState, GetAvailableTransitions, GetState};
#[cfg(has_nav2_msgs)]
use r2r::nav2_msgs::srv::ManageLifecycleNodes;
use r2r::std_srvs::srv::Trigger;

/// The primary states, with their ids in `lifecycle_msgs`.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Unconfigured = 1,
    Inactive,
    Active,
    Finalized,
}

/// Each with its id and label in `lifecycle_msgs`, and the stages that it leads from and to.
const TRANSITIONS: [(u8, &str, Stage, Stage); 7] = [
    (1, "configure", Stage::Unconfigured, Stage::Inactive),
    (2, "cleanup", Stage::Inactive, Stage::Unconfigured),
    (3, "activate", Stage::Inactive, Stage::Active),
    (4, "deactivate", Stage::Active, Stage::Inactive),
    (5, "shutdown", Stage::Unconfigured, Stage::Finalized),
    (6, "shutdown", Stage::Inactive, Stage::Finalized),
    (7, "shutdown", Stage::Active, Stage::Finalized),
];

pub(super) struct Lifecycle {
    stage: Stage,
    states: [Service<GetState::Service>; 2],
    change: Service<ChangeState::Service>,
    transitions: Service<GetAvailableTransitions::Service>,
    is_active: Service<Trigger::Service>,
    #[cfg(has_nav2_msgs)]
    manage: Service<ManageLifecycleNodes::Service>,
}

impl Lifecycle {
    /// `owner` is the full name of the node whose lifecycle this is. It starts active.
    pub(super) fn new(node: &mut r2r::Node, owner: &str) -> Result<Self> {
        Ok(Self {
            stage: Stage::Active,
            // The second is the one that `nav2_simple_commander` asks unless told otherwise.
            states: [
                Service::new(node, &format!("{owner}/get_state"))?,
                Service::new(node, "bt_navigator/get_state")?,
            ],
            change: Service::new(node, &format!("{owner}/change_state"))?,
            transitions: Service::new(node, &format!("{owner}/get_available_transitions"))?,
            is_active: Service::new(node, "lifecycle_manager_navigation/is_active")?,
            #[cfg(has_nav2_msgs)]
            manage: Service::new(node, "lifecycle_manager_navigation/manage_nodes")?,
        })
    }

    pub(super) fn is_active(&self) -> bool {
        self.stage == Stage::Active
    }

    /// Answers every request that has come, and returns whether the node was inactive at any moment of that.
    pub(super) fn answer(&mut self) -> bool {
        let (before, mut was_inactive) = (self.stage, !self.is_active());
        let mut enter = |stage: &mut Stage, next: Option<Stage>| {
            *stage = next.unwrap_or(*stage);
            was_inactive |= *stage != Stage::Active;
            next.is_some()
        };
        self.change.answer(|request| {
            // A label counts before an id, as in rclcpp.
            let Transition { id, label } = &request.transition;
            let is_named =
                |row: &(u8, &str, _, _)| if label.is_empty() { row.0 == *id } else { row.1 == label };
            let next = self.stage.transitions().find(is_named).map(|row| row.3);
            ChangeState::Response { success: enter(&mut self.stage, next) }
        });
        #[cfg(has_nav2_msgs)]
        self.manage.answer(|request| {
            let next = self.stage.managed(request.command);
            ManageLifecycleNodes::Response { success: enter(&mut self.stage, next) }
        });

        let stage = self.stage;
        for service in &mut self.states {
            service.answer(|_| GetState::Response { current_state: stage.message() });
        }
        self.is_active
            .answer(|_| Trigger::Response { success: stage == Stage::Active, message: String::new() });
        let describe = |(id, label, from, to): (u8, &str, Stage, Stage)| TransitionDescription {
            transition: Transition { id, label: label.into() },
            start_state: from.message(),
            goal_state: to.message(),
        };
        self.transitions.answer(|_| GetAvailableTransitions::Response {
            available_transitions: stage.transitions().map(describe).collect(),
        });
        if stage != before {
            tracing::info!("the node is now {}", stage.message().label);
        }
        was_inactive
    }
}

impl Stage {
    fn message(self) -> State {
        State { id: self as u8, label: format!("{self:?}").to_lowercase() }
    }

    fn transitions(self) -> impl Iterator<Item = (u8, &'static str, Self, Self)> {
        TRANSITIONS.into_iter().filter(move |row| row.2 == self)
    }

    /// Where a command of Nav2's lifecycle manager leads. Start-up works from anywhere, so that no restart is needed.
    #[cfg(has_nav2_msgs)]
    fn managed(self, command: u8) -> Option<Self> {
        // Humble lacks the names of the last two.
        let commands = [Self::Active, Self::Inactive, Self::Active, Self::Unconfigured, Self::Finalized];
        let next = commands.into_iter().chain([Self::Inactive, Self::Unconfigured]).nth(command.into());
        next.filter(|next| command == 0 || self != Self::Finalized || *next == self)
    }
}
