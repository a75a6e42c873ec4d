//! A scenario's task, and whether the robot has truly done it.

use super::{Outcome, Scenario, Simulator};
use crate::{
    geometry::{Footprint, Point, Pose, wrap_angle},
    navigator::{Task, Whom},
};

/// A waypoint counts as taken once someone or something has stood this near it, m.
const TAKEN: f64 = 0.4;
/// It may then be passed this much further off, m.
const BESIDE: f64 = 0.7;
/// The navigator may pass a waypoint between two frames, m.
const BETWEEN_FRAMES: f64 = 0.03;
/// A follower further behind than this has not followed, m.
const LEFT_BEHIND: f64 = 6.0;
/// Once the leader has settled, the robot has this long to stand by them, s.
const CATCH_UP: f64 = 10.0;
/// It must be within this of `follow.distance`, m, and face them within this, rad.
const STATION: [f64; 2] = [0.5, 0.35];

/// How a run ended, and the reason if it was given up.
pub type Ending = (Outcome, Option<String>);

/// Follows a task by the simulator's truth.
pub struct Errand {
    scenario: Scenario,
    passed: usize,
    is_taken: bool,
    settled_at: Option<f64>,
}

impl Errand {
    /// Before the task is sent.
    pub fn new(scenario: &Scenario) -> Self {
        Self { scenario: scenario.clone(), passed: 0, is_taken: false, settled_at: None }
    }

    /// What to ask of the navigator now, in the map's frame.
    pub fn task(&self, simulator: &Simulator) -> Task {
        if let Some(task) = simulator.task() {
            return task.clone();
        }
        let Scenario { waypoints, goal, .. } = &self.scenario;
        let poses = waypoints.iter().map(|position| Pose { position: *position, yaw: 0.0 });
        match simulator.leader() {
            Some((leader, _)) => Task::Follow(Whom::Nearest(leader.body.centre)),
            None if waypoints.is_empty() => Task::Goal(*goal),
            None => Task::Waypoints(poses.chain([*goal]).collect()),
        }
    }

    /// From the robot to the leader or the goal.
    pub fn offset(&self, simulator: &Simulator) -> Point {
        let aim = simulator.leader().map_or(self.scenario.goal.position, |(leader, _)| leader.body.centre);
        aim - simulator.state().pose.position
    }

    /// Takes the world after each step, and the navigator's `claim` to have succeeded or its reason for failing.
    pub fn check(&mut self, simulator: &Simulator, claim: Option<Result<(), String>>) -> Option<Ending> {
        self.pass_waypoints(simulator);
        let (Scenario { goal, config, finish_radius, waypoints, .. }, passed) = (&self.scenario, self.passed);
        let pose = simulator.localised_pose();
        let (distance, turn) =
            ((goal.position - pose.position).norm(), wrap_angle(pose.yaw - goal.yaw).abs());
        let is_at_goal =
            finish_radius.is_none() && distance <= config.goal.tolerance && turn <= config.goal.yaw_tolerance;
        match claim {
            _ if finish_radius.is_some_and(|radius| self.offset(simulator).norm() < radius) => {
                Some((Outcome::Reached, None))
            }
            Some(Ok(())) if passed < waypoints.len() => gave_up(format!("it missed waypoint {passed}")),
            Some(Ok(())) if is_at_goal => Some((Outcome::Reached, None)),
            Some(Ok(())) => {
                gave_up(format!("it claimed success {distance:.2} m and {turn:.2} rad from the goal"))
            }
            Some(Err(reason)) => gave_up(reason),
            None if simulator.time() - self.scenario.lead_in > self.scenario.time_limit => {
                Some((Outcome::Timeout, None))
            }
            None => self.check_following(simulator),
        }
    }

    fn pass_waypoints(&mut self, simulator: &Simulator) {
        let Scenario { waypoints, world, config, .. } = &self.scenario;
        let Some(waypoint) = waypoints.get(self.passed) else { return };
        let standing = simulator.people().iter().filter(|person| person.velocity.norm() < 0.3);
        let to_scenery = world.gap(&Footprint::Round(0.0), &Pose { position: *waypoint, yaw: 0.0 }, TAKEN);
        let gaps = standing.map(|person| (person.body.centre - waypoint).norm() - person.body.radius);
        self.is_taken |= gaps.chain([to_scenery]).any(|gap| gap < TAKEN);
        let tolerance = config.goal.waypoint_tolerance + if self.is_taken { BESIDE } else { BETWEEN_FRAMES };
        if (simulator.localised_pose().position - waypoint).norm() <= tolerance {
            (self.passed, self.is_taken) = (self.passed + 1, false);
        }
    }

    fn check_following(&mut self, simulator: &Simulator) -> Option<Ending> {
        let ((_, has_settled), offset, state) =
            (simulator.leader()?, self.offset(simulator), simulator.state());
        let distance = offset.norm();
        if distance > LEFT_BEHIND {
            return gave_up(format!("it fell {LEFT_BEHIND} m behind the person"));
        }
        let waited =
            simulator.time() - *has_settled.then(|| self.settled_at.get_or_insert(simulator.time()))?;
        let is_near = (distance - self.scenario.config.follow.distance).abs() <= STATION[0];
        let is_facing = wrap_angle(offset.y.atan2(offset.x) - state.pose.yaw).abs() <= STATION[1];
        if is_near && is_facing && state.twist.is_at_rest() {
            return Some((Outcome::Reached, None));
        }
        gave_up(format!("it did not come to stand by the person, and is {distance:.1} m away"))
            .filter(|_| waited > CATCH_UP)
    }
}

fn gave_up(reason: String) -> Option<Ending> {
    Some((Outcome::GaveUp, Some(reason)))
}
