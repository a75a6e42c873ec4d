//! Nav2's actions and our own. One goal runs at a time, whichever action it came by.

// Most kinds of order come only from Nav2's actions.
#![cfg_attr(not(has_nav2_msgs), allow(dead_code))]

mod ending;
mod follow_person;
mod job;
mod lifecycle;
#[cfg(has_nav2_msgs)]
mod nav2;
mod order;
mod planning;
mod progress;
mod server;

pub(super) use order::{TRANSFORM_WAIT, check_pose_count, describe_poses, usual_frame};

use super::{clock::Clock, desk::Desk};
use crate::navigator::Navigator;
use anyhow::Result;
use ending::Ending;
use job::{Job, Step};
use lifecycle::Lifecycle;
use order::{Order, Place, Purpose};
use planning::PathServer;
use r2r::unique_identifier_msgs::msg::UUID;
use server::{Client, Server, Setting};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

const FEEDBACK_PERIOD: Duration = Duration::from_millis(100);

/// What the servers ask of the control loop. They have answered their clients already.
pub(super) enum ActionRequest {
    Goal(Client, Order),
    Cancel {
        ids: Vec<UUID>,
        /// Whether a task that came by a topic is meant too.
        stops_topics: bool,
    },
    /// The operator of `assisted_teleop` is done.
    Release,
    /// By the lifecycle.
    SetActive(bool),
}

struct Active {
    client: Client,
    job: Job,
    told: Instant,
}

/// The control loop's side of the actions: the goal under way, and the paths being computed.
pub(super) struct Actions {
    /// By the name of their action.
    planners: BTreeMap<&'static str, PathServer>,
    is_active: bool,
    clock: Clock,
    active: Option<Active>,
    news: Option<String>,
}

impl Actions {
    pub(super) fn new(desk: &mut Desk, clock: Clock) -> Result<Self> {
        let setting = Setting { clock: clock.clone(), lifecycle: Lifecycle::serve(desk)? };
        #[cfg(has_nav2_msgs)]
        nav2::open_servers(desk, &setting)?;
        #[cfg(not(has_nav2_msgs))]
        tracing::warn!(
            "built without nav2_msgs, so Nav2's actions and services are missing; install it and rebuild"
        );
        Server::<r2r::heat_nav::action::FollowPerson::Action>::open(desk, &setting)?;
        Ok(Self { planners: BTreeMap::new(), is_active: true, clock, active: None, news: None })
    }

    /// Whether the lifecycle lets the robot take a task.
    pub(super) fn is_active(&self) -> bool {
        self.is_active
    }

    /// Returns whether the navigator's task changed.
    pub(super) fn handle(&mut self, request: ActionRequest, place: Place, navigator: &mut Navigator) -> bool {
        match request {
            ActionRequest::Goal(client, order) if matches!(order.purpose, Purpose::Plan { .. }) => {
                self.planners.entry(client.action).or_default().begin(client, order);
                false
            }
            ActionRequest::Goal(client, order) => {
                self.replace(client.action);
                self.news = Some(format!("{}: {}", client.action, order.describe()));
                self.active =
                    Some(Active { client, job: Job::new(order, self.clock.now()), told: Instant::now() });
                // A goal that starts at once takes over on the move.
                if !self.advance(place, navigator) {
                    navigator.cancel();
                }
                true
            }
            ActionRequest::Cancel { ids, stops_topics } => {
                self.planners.values_mut().for_each(|planner| planner.cancel(&ids));
                self.active.as_ref().map_or(stops_topics, |active| ids.contains(&active.client.id))
                    && self.stop(Ending::cancelled(), navigator)
            }
            ActionRequest::Release => {
                self.active.as_ref().is_some_and(|active| active.job.ends_on_request())
                    && self.stop(Ending::succeeded(), navigator)
            }
            ActionRequest::SetActive(is_active) => {
                self.is_active = is_active;
                if !is_active {
                    navigator.halt();
                }
                !is_active && self.stop(Ending::aborted(0, "the node was deactivated"), navigator)
            }
        }
    }

    /// Carries the goals on. Returns whether the navigator got a new task.
    pub(super) fn advance(&mut self, place: Place, navigator: &mut Navigator) -> bool {
        let now = self.clock.now();
        self.planners.values_mut().for_each(|planner| planner.advance(now, place, navigator));
        let Some(Active { client, job, told }) = &mut self.active else { return false };
        match job.advance(now, place, navigator) {
            Step::Started => return true,
            Step::Ended(ending) => self.end(ending),
            Step::Running if told.elapsed() >= FEEDBACK_PERIOD => {
                *told = Instant::now();
                client.tell(job.progress(now, place, navigator));
            }
            Step::Running | Step::Waiting => {}
        }
        false
    }

    fn stop(&mut self, ending: Ending, navigator: &mut Navigator) -> bool {
        navigator.cancel();
        self.end(ending);
        true
    }

    /// Ends the goal under way, since `source` has set another task.
    pub(super) fn replace(&mut self, source: &str) {
        self.end(Ending::aborted(0, format!("replaced by a task from {source}")));
    }

    /// The last thing that befell a goal, for a log that a flood of goals must not fill.
    pub(super) fn take_news(&mut self) -> Option<String> {
        self.news.take()
    }

    fn end(&mut self, ending: Ending) {
        let Some(Active { client, job, .. }) = self.active.take() else { return };
        if !ending.reason.is_empty() {
            self.news = Some(format!("{}: {}", client.action, ending.reason));
        }
        client.end(job.complete(self.clock.now(), ending));
    }
}

impl Drop for Actions {
    /// Otherwise the client would wait for ever.
    fn drop(&mut self) {
        self.end(Ending::aborted(0, "the node is shutting down"));
    }
}
