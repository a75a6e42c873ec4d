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

use super::clock::Clock;
use crate::navigator::Navigator;
use anyhow::Result;
use ending::Ending;
use job::{Job, Step};
use lifecycle::Lifecycle;
use order::Place;
use planning::PathServer;
use r2r::unique_identifier_msgs::msg::UUID;
use server::{Cancel, Endpoint, Server};
use std::time::{Duration, Instant};

const FEEDBACK_PERIOD: Duration = Duration::from_millis(100);

struct Active {
    server: usize,
    id: UUID,
    job: Job,
    told: Instant,
}

/// Every action server, and the goal under way.
pub(super) struct Actions {
    servers: Vec<Box<dyn Endpoint>>,
    planners: Vec<PathServer>,
    lifecycle: Lifecycle,
    clock: Clock,
    active: Option<Active>,
    news: Option<String>,
}

impl Actions {
    /// `owner` is the full name of the node whose lifecycle the actions follow.
    pub(super) fn new(node: &mut r2r::Node, owner: &str, clock: Clock) -> Result<Self> {
        #[cfg(has_nav2_msgs)]
        let (mut servers, planners) = (nav2::task_servers(node)?, nav2::path_servers(node)?);
        #[cfg(not(has_nav2_msgs))]
        let (mut servers, planners) = {
            tracing::warn!(
                "built without nav2_msgs, so Nav2's actions and services are missing; install it and rebuild"
            );
            (Vec::new(), Vec::new())
        };
        servers.push(Server::<r2r::heat_nav::action::FollowPerson::Action>::open(node)?);
        let (planners, lifecycle) =
            (planners.into_iter().map(PathServer::new).collect(), Lifecycle::new(node, owner)?);
        Ok(Self { servers, planners, lifecycle, clock, active: None, news: None })
    }

    /// Whether the lifecycle lets the robot take a task.
    pub(super) fn is_active(&self) -> bool {
        self.lifecycle.is_active()
    }

    /// Answers every request that has come. Returns whether the navigator's task changed.
    pub(super) fn feed(&mut self, place: Place, navigator: &mut Navigator) -> bool {
        // A goal that has just ended gets its own result, not that of a request in the same spin.
        let mut has_changed = self.advance(place, navigator);
        if self.lifecycle.answer() && (navigator.has_task() || self.active.is_some()) {
            has_changed |= self.stop(Ending::aborted(0, "the node was deactivated"), navigator);
        }
        let is_active = self.is_active();
        for server in 0..self.servers.len() {
            self.servers[server].answer_result_requests();
            if self.servers[server]
                .take_cancel()
                .is_some_and(|cancel| cancel == Cancel::Goal || self.active.is_none())
            {
                has_changed |= self.stop(Ending::cancelled(), navigator);
            }
            while let Some((id, order)) = self.servers[server].take_goal(is_active, &self.clock) {
                self.replace(self.servers[server].name());
                self.news = Some(format!("{}: {}", self.servers[server].name(), order.describe()));
                let job = Job::new(order, self.clock.now());
                self.active = Some(Active { server, id, job, told: Instant::now() });
                // A goal that starts at once takes over on the move.
                if !self.advance(place, navigator) {
                    navigator.cancel();
                }
                has_changed = true;
            }
        }
        self.planners.iter_mut().for_each(|planner| planner.feed(is_active, &self.clock, place, navigator));
        has_changed
    }

    /// Takes the operator's word that they are done. Returns whether that ended a goal.
    pub(super) fn release(&mut self, navigator: &mut Navigator) -> bool {
        self.active.as_ref().is_some_and(|active| active.job.ends_on_request())
            && self.stop(Ending::succeeded(), navigator)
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

    fn advance(&mut self, place: Place, navigator: &mut Navigator) -> bool {
        let Some(Active { server, id, job, told }) = &mut self.active else { return false };
        match job.advance(self.clock.now(), place, navigator) {
            Step::Started => return true,
            Step::Ended(ending) => self.end(ending),
            Step::Running if told.elapsed() >= FEEDBACK_PERIOD => {
                *told = Instant::now();
                self.servers[*server].tell(id, &job.progress(self.clock.now(), place, navigator));
            }
            Step::Running | Step::Waiting => {}
        }
        false
    }

    fn end(&mut self, ending: Ending) {
        let Some(Active { server, id, job, .. }) = self.active.take() else { return };
        if !ending.reason.is_empty() {
            self.news = Some(format!("{}: {}", self.servers[server].name(), ending.reason));
        }
        self.servers[server].end(&id, &job.complete(self.clock.now(), ending));
    }
}

impl Drop for Actions {
    /// Otherwise the client would wait for ever.
    fn drop(&mut self) {
        self.end(Ending::aborted(0, "the node is shutting down"));
    }
}
