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

pub(super) use order::{BeaconSource, TRANSFORM_WAIT, check_pose_count, describe_poses, usual_frame};

use super::{clock::Clock, desk::Desk};
use crate::{
    config::Config,
    geometry::Pose,
    navigator::{Frame, Navigator},
};
use anyhow::Result;
use ending::Ending;
use job::{Job, Step};
use lifecycle::Lifecycle;
use order::{Order, Place, Purpose};
use planning::PathServer;
use r2r::unique_identifier_msgs::msg::UUID;
use server::{Announcer, Client, Server, Setting};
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
    /// Whether it came by a topic.
    is_adopted: bool,
    /// For `follow_waypoints`: its present [leg](Job::leg), as a goal of `navigate_to_pose`.
    leg: Option<((usize, usize), Client)>,
}

impl Active {
    fn new(client: Client, job: Job) -> Self {
        Self { client, job, told: Instant::now(), is_adopted: false, leg: None }
    }

    fn is_named(&self, ids: &[UUID]) -> bool {
        ids.contains(&self.client.id) || self.leg.as_ref().is_some_and(|(_, leg)| ids.contains(&leg.id))
    }

    fn follow_legs(&mut self, announcer: &Announcer, navigator: &Navigator) {
        let Some(present) = self.job.leg(navigator) else { return };
        if let Some(((_, missed), last)) = self.leg.take_if(|(leg, _)| *leg != present) {
            last.end(if missed == present.1 {
                Ending::succeeded()
            } else {
                Ending::aborted(0, "the waypoint was missed")
            });
        }
        self.leg.get_or_insert_with(|| (present, announcer.announce()));
    }
}

/// The control loop's side of the actions: the goal under way, and the paths being computed.
pub(super) struct Actions {
    /// By the name of their action.
    planners: BTreeMap<&'static str, PathServer>,
    is_active: bool,
    clock: Clock,
    active: Option<Active>,
    news: Option<String>,
    /// Of `navigate_to_pose`, which is the only action that Nav2's RViz panel watches.
    announcer: Option<Announcer>,
}

impl Actions {
    pub(super) fn new(desk: &mut Desk, config: &Config, clock: Clock) -> Result<Self> {
        let setting = Setting { clock: clock.clone(), lifecycle: Lifecycle::serve(desk, config)? };
        #[cfg(has_nav2_msgs)]
        let announcer = nav2::open_servers(desk, &setting, config.use_bt_navigator)?;
        #[cfg(not(has_nav2_msgs))]
        let announcer = None;
        #[cfg(not(has_nav2_msgs))]
        tracing::warn!(
            "built without nav2_msgs, so Nav2's actions and services are missing; install it and rebuild"
        );
        Server::<r2r::heat_nav::action::FollowPerson::Action>::open(desk, &setting)?;
        Ok(Self {
            planners: BTreeMap::new(),
            is_active: config.start_active,
            clock,
            active: None,
            news: None,
            announcer,
        })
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
                self.active = Some(Active::new(client, Job::new(order, self.clock.now())));
                // A goal that starts at once takes over on the move.
                if !self.advance(place, navigator) {
                    navigator.cancel();
                }
                true
            }
            ActionRequest::Cancel { ids, stops_topics } => {
                self.planners.values_mut().for_each(|planner| planner.cancel(&ids));
                self.active
                    .as_ref()
                    .map_or(stops_topics, |active| active.is_named(&ids) || active.is_adopted && stops_topics)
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
        let Some(active) = &mut self.active else { return false };
        self.announcer.iter().for_each(|announcer| active.follow_legs(announcer, navigator));
        let Active { client, job, told, leg, .. } = active;
        match job.advance(now, place, navigator) {
            Step::Started => return true,
            Step::Ended(ending) => self.end(ending),
            Step::Running if told.elapsed() >= FEEDBACK_PERIOD => {
                *told = Instant::now();
                for client in leg.iter().map(|(_, leg)| leg).chain([&*client]) {
                    client.tell(job.progress(now, place, navigator));
                }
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

    /// Makes a goal of `navigate_to_pose` of the task that a topic has just started, as Nav2 does.
    pub(super) fn adopt(&mut self, poses: Vec<Pose>, frame: Frame) {
        let (job, client) =
            (Job::adopted(poses, frame, self.clock.now()), self.announcer.as_ref().map(Announcer::announce));
        self.active = client.map(|client| Active { is_adopted: true, ..Active::new(client, job) });
    }

    /// Where the goal under way wants its leader's places from.
    pub(super) fn beacon(&self) -> Option<&BeaconSource> {
        self.active.as_ref()?.job.beacon()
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
        let Some(Active { client, job, is_adopted, leg, .. }) = self.active.take() else { return };
        if let Some((_, leg)) = leg {
            leg.end(Ending { status: ending.status, ..Ending::aborted(ending.code, &ending.reason) });
        }
        if !ending.reason.is_empty() && !is_adopted {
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
