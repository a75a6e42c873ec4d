//! The node's lifecycle, and the services by which Nav2's clients and its RViz panel ask for it and change it.

use super::ActionRequest;
use crate::config::Config;
use crate::ros::desk::{Desk, Queue, Request};
use anyhow::Result;
use futures::FutureExt;
use r2r::lifecycle_msgs::msg::{State, Transition, TransitionDescription};
use r2r::lifecycle_msgs::srv::{ChangeState, GetAvailableStates, GetAvailableTransitions, GetState};
#[cfg(has_nav2_msgs)]
use r2r::nav2_msgs::srv::ManageLifecycleNodes;
use r2r::std_srvs::srv::Trigger;
use std::sync::{Arc, Mutex, PoisonError};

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

/// The stage that the node is in, for any task.
#[derive(Clone)]
pub(super) struct Lifecycle(Arc<Mutex<Stage>>);

impl Lifecycle {
    pub(super) fn serve(desk: &mut Desk, config: &Config) -> Result<Self> {
        let this =
            Self(Arc::new(Mutex::new(if config.start_active { Stage::Active } else { Stage::Unconfigured })));
        // The second is the one that `nav2_simple_commander` asks unless told otherwise.
        for name in
            ["~/get_state"].into_iter().chain((!config.use_bt_navigator).then_some("bt_navigator/get_state"))
        {
            this.tell::<GetState::Service>(desk, name, |stage| GetState::Response {
                current_state: stage.message(),
            })?;
        }
        this.tell::<Trigger::Service>(desk, "lifecycle_manager_navigation/is_active", |stage| {
            Trigger::Response { success: stage == Stage::Active, message: String::new() }
        })?;
        this.tell::<GetAvailableTransitions::Service>(desk, "~/get_available_transitions", |stage| {
            describe(stage.transitions())
        })?;

        this.tell::<GetAvailableTransitions::Service>(desk, "~/get_transition_graph", |_| {
            describe(TRANSITIONS.into_iter())
        })?;
        this.tell::<GetAvailableStates::Service>(desk, "~/get_available_states", |_| {
            let stages = [Stage::Unconfigured, Stage::Inactive, Stage::Active, Stage::Finalized];
            GetAvailableStates::Response { available_states: stages.map(Stage::message).into() }
        })?;

        let own = this.clone();
        desk.serve::<ChangeState::Service, _>("~/change_state", move |request, queue| {
            // A label counts before an id, as in rclcpp.
            let Transition { id, label } = request.transition;
            let is_named =
                |row: &(u8, &str, _, _)| if label.is_empty() { row.0 == id } else { row.1 == label };
            let next = own.stage().transitions().find(is_named).map(|row| row.3);
            own.clone().enter(next, queue).map(|success| ChangeState::Response { success })
        })?;
        #[cfg(has_nav2_msgs)]
        {
            let own = this.clone();
            desk.serve::<ManageLifecycleNodes::Service, _>(
                "lifecycle_manager_navigation/manage_nodes",
                move |request, queue| {
                    let next = own.stage().managed(request.command);
                    own.clone().enter(next, queue).map(|success| ManageLifecycleNodes::Response { success })
                },
            )?;
        }
        Ok(this)
    }

    pub(super) fn is_active(&self) -> bool {
        self.stage() == Stage::Active
    }

    fn stage(&self) -> Stage {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Serves a question about the stage.
    fn tell<S>(&self, desk: &mut Desk, name: &str, reply: fn(Stage) -> S::Response) -> Result<()>
    where
        S: r2r::WrappedServiceTypeSupport<Response: Send> + 'static,
    {
        let own = self.clone();
        desk.serve::<S, _>(name, move |_, _| std::future::ready(reply(own.stage())))
    }

    /// Tells whether there was a `next` stage.
    async fn enter(self, next: Option<Stage>, queue: Queue) -> bool {
        let Some(next) = next else { return false };
        if std::mem::replace(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner), next) != next {
            tracing::info!("the node is now {}", next.message().label);
        }
        queue.push(Request::Action(ActionRequest::SetActive(next == Stage::Active))).await;
        true
    }
}

fn describe(
    transitions: impl Iterator<Item = (u8, &'static str, Stage, Stage)>,
) -> GetAvailableTransitions::Response {
    let describe = |(id, label, from, to): (u8, &str, Stage, Stage)| TransitionDescription {
        transition: Transition { id, label: label.into() },
        start_state: from.message(),
        goal_state: to.message(),
    };
    GetAvailableTransitions::Response { available_transitions: transitions.map(describe).collect() }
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
