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
mod progress;
mod round;
mod server;

pub(super) use order::{TRANSFORM_WAIT, check_pose_count, usual_frame};

use super::clock::Clock;
use crate::navigator::Navigator;
use anyhow::Result;
use ending::Ending;
use job::{Job, Step};
use lifecycle::Lifecycle;
use order::Place;
use r2r::unique_identifier_msgs::msg::UUID;
use server::{Endpoint, Server};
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
    lifecycle: Lifecycle,
    clock: Clock,
    active: Option<Active>,
    news: Option<String>,
}

impl Actions {
    pub(super) fn new(node: &mut r2r::Node) -> Result<Self> {
        let servers = vec![
            Server::<r2r::heat_nav::action::FollowPerson::Action>::open(node)?,
            #[cfg(has_nav2_msgs)]
            Server::<r2r::nav2_msgs::action::NavigateToPose::Action>::open(node)?,
            #[cfg(has_nav2_msgs)]
            Server::<r2r::nav2_msgs::action::NavigateThroughPoses::Action>::open(node)?,
            #[cfg(has_nav2_msgs)]
            Server::<r2r::nav2_msgs::action::FollowWaypoints::Action>::open(node)?,
        ];
        Ok(Self {
            servers,
            lifecycle: Lifecycle::new(node)?,
            clock: Clock::of(node),
            active: None,
            news: None,
        })
    }

    /// Answers what one spin delivered. Returns whether the navigator's task changed.
    pub(super) fn feed(&mut self, place: Place, navigator: &mut Navigator) -> bool {
        self.lifecycle.answer();
        // A goal that has just ended gets its own result, not that of a request in the same spin.
        let mut has_changed = self.advance(place, navigator);
        for server in 0..self.servers.len() {
            self.servers[server].answer_result_request();
            if self.servers[server].take_cancel() {
                navigator.cancel();
                self.end(Ending::cancelled());
                has_changed = true;
            }
            if let Some((id, order)) = self.servers[server].take_goal(&self.clock) {
                self.replace(self.servers[server].name());
                self.news = Some(format!("{}: a new goal", self.servers[server].name()));
                let job = Job::new(order, self.clock.now());
                self.active = Some(Active { server, id, job, told: Instant::now() });
                // A goal that starts at once takes over on the move.
                if !self.advance(place, navigator) {
                    navigator.cancel();
                }
                has_changed = true;
            }
        }
        has_changed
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
        match job.advance(place, navigator) {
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

    fn end(&mut self, mut ending: Ending) {
        let Some(Active { server, id, job, .. }) = self.active.take() else { return };
        if !ending.reason.is_empty() {
            self.news = Some(format!("{}: {}", self.servers[server].name(), ending.reason));
        }
        ending.missed = job.into_missed();
        self.servers[server].end(&id, &ending);
    }
}

impl Drop for Actions {
    /// Otherwise the client would wait for ever.
    fn drop(&mut self) {
        self.end(Ending::aborted(0, "the node is shutting down"));
    }
}
