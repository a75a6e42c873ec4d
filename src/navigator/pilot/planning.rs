//! The navigator's side of the plan cycle.

use super::Navigator;
use crate::{
    field::Watch,
    navigator::{Failure, PlanCycle, Status, following::Following, mission::Mission, schedule::Renewal},
    safety::CREEP,
};

/// A leader moves, so plans to reach them come at least this often, s.
const FOLLOWING_PERIOD: f64 = 0.25;
/// With people about, the robot keeps a goal in view that is this near by its route, m. Turning away has this price.
/// Otherwise it would circle while the goal is busy, and not see it come free.
const NEAR_GOAL: f64 = 3.0;
const GOAL_UNWATCHED: f64 = 2.0;

impl Navigator {
    /// If a plan is due, copies what it needs into `cycle` and returns `true`.
    pub fn prepare(&mut self, now: f64, cycle: &mut PlanCycle) -> bool {
        self.follow_clock(now);
        self.load(now, cycle).is_some()
    }

    fn load(&mut self, now: f64, cycle: &mut PlanCycle) -> Option<()> {
        let mut target = self.mission.as_ref()?.target(&self.inputs.odom_in_map(), &self.config)?;
        let takes_effect = now + self.schedule.delay + self.inputs.odometry.latency(&self.config.robot);
        let start = (takes_effect, self.state_at(takes_effect).filter(|_| self.awaited(now).is_none())?);
        self.inputs.update_people(takes_effect, &self.config);

        let period = self.config.planner.period.min(self.following().map_or(f64::MAX, |_| FOLLOWING_PERIOD));
        let renewal = if self.schedule.is_on_time(now, period, &self.config) {
            Renewal::FieldAndPath
        } else if self.config.planner.replan_early && self.time_to_go.is_some() {
            self.schedule.is_early(now, start, &self.path, &self.inputs, &mut self.guard)?
        } else {
            return None;
        };
        self.schedule.note_start(now, renewal);

        // What a laser sees all the same need not be kept out of the blind sector.
        let blindness = self.rear_blindness();
        if renewal == Renewal::FieldAndPath {
            target.pace = target.pace.into_iter().chain(self.speed_limit).reduce(f64::min);
            if self.is_near_goal_among_people() {
                target.watch = Some(Watch { place: target.position, price: GOAL_UNWATCHED });
            }
            target.watch.iter_mut().for_each(|watch| watch.price *= blindness);
            self.inputs.align_map(&self.footprint, &self.config);
            cycle.load_scenery(self.leg, &self.config, &self.inputs, start.1.pose.position, target);
            cycle.add_marks(self.recovery.barred.iter().copied());
            if let Some(following) = self.following() {
                cycle.add_marks(following.marks(start.1.pose.position, &self.config));
            }
        }
        cycle.load(start, &self.inputs.forecasts, &self.path);
        cycle.caution = self.mission.as_mut()?.progress.caution(now);
        // A follower's heading is the leader's to choose.
        cycle.lane = match self.following() {
            Some(_) => None,
            None => self.inputs.flow.lane(start.1.pose.position, self.inputs.perception.marks.points()),
        };
        cycle.lane.iter_mut().for_each(|lane| lane.belief *= blindness);
        // A better place by the leader is not worth backing blind for.
        let is_with_leader =
            |following: &Following| following.is_with_leader(start.1.pose.position, &self.config);
        let is_content = self.following().is_some_and(is_with_leader);
        cycle.unseen_reverse_speed = if is_content { 0.0 } else { self.guard.unseen_reverse_speed() };
        // The guard lets a follower back no faster.
        cycle.reverse_speed = self.following().map_or(f64::INFINITY, |_| CREEP);
        Some(())
    }

    fn is_near_goal_among_people(&self) -> bool {
        let is_last_leg = self.mission.as_ref().is_some_and(Mission::is_last_leg);
        is_last_leg
            && !self.inputs.forecasts.is_empty()
            && self.way.is_some_and(|(length, _)| length < NEAR_GOAL)
    }

    /// Takes the result of a `cycle` that has run.
    pub fn accept(&mut self, now: f64, cycle: &PlanCycle) {
        let top_speed = self.config.robot.max_speed;
        let allowed =
            self.state_at(now).map_or(top_speed, |state| self.speed_limit_at(&state).min(top_speed));
        let Some(mission) = self.mission.as_mut().filter(|_| cycle.leg() == self.leg) else { return };
        self.schedule.note_end(now);
        self.path.copy_from(cycle.path());
        (self.obstacle, self.time_to_go) = (cycle.obstacle(), cycle.time_to_go());
        self.way = self.time_to_go.map(|_| cycle.way);
        let rerouted = std::mem::take(&mut self.recovery.has_barred) || cycle.rerouted();
        mission.progress.note(now, self.time_to_go.unwrap_or(f64::INFINITY), rerouted, allowed / top_speed);
        match self.obstacle {
            // A leader moves on, so their place is never hopeless.
            Some(cause) if cycle.is_hopeless() && mission.following().is_none() => {
                self.finish(Status::Failed(cause))
            }
            Some(Failure::GoalOccupied) => mission.note_target_occupied(),
            // With no other route, the hard one is worth trying again.
            Some(Failure::NoRoute) if !self.recovery.barred.is_empty() => {
                self.recovery.barred.clear();
                self.start_leg();
            }
            _ => (),
        }
    }
}
