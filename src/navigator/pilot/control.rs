//! From the task and the path to a command.

use super::Navigator;
use crate::{
    config::Config,
    geometry::{Point, State, Twist},
    navigator::{
        Failure, Remedy, Status,
        following::Following,
        inputs::Inputs,
        mission::{Phase, turn_towards},
    },
    people::Forecast,
    perception::Perception,
    safety::CREEP,
};

/// The robot makes no recovery manoeuvre this near to a walker, and bars no way this near to its goal, m.
const ELBOW_ROOM: f64 = 1.5;
/// Someone this near a wall may stop short at it, while their forecast walks on, m.
const BY_A_WALL: f64 = 1.0;

impl Navigator {
    /// The command to send now. It is a stop whenever there is no task, or an input is stale.
    pub fn command(&mut self, now: f64) -> Twist {
        self.follow_clock(now);
        let command = self.steer(now).unwrap_or(Twist::ZERO);
        self.inputs.odometry.add_command(now, command);
        command
    }

    /// `None` stands for a stop.
    fn steer(&mut self, now: f64) -> Option<Twist> {
        let (awaited, odom_in_map) = (self.awaited(now), self.inputs.odom_in_map());
        let stalled_share = self.mission.as_mut()?.progress.stalled_for(now) / self.config.goal.patience;
        if stalled_share > 1.0 {
            let cause = awaited.map(Failure::Missing).or(self.obstacle).unwrap_or(Failure::NoProgress);
            self.finish(Status::Failed(cause));
            return None;
        }
        if let Some(input) = awaited {
            self.status = Status::Awaiting(input);
            self.path.clear();
            return None;
        }
        let takes_effect = now + self.inputs.odometry.latency(&self.config.robot);
        let (measured, coming) = (self.inputs.odometry.latest()?.1, self.state_at(takes_effect)?);
        self.inputs.update_people(takes_effect, &self.config);
        let mission = self.mission.as_mut()?;
        let wanted =
            match mission.advance(now, [&measured, &coming], &odom_in_map, &self.inputs, &self.config) {
                Phase::Fail(cause) => {
                    self.finish(Status::Failed(cause));
                    return None;
                }
                Phase::Hold(turn) => {
                    self.status = Status::Waiting;
                    self.path.clear();
                    turn
                }
                Phase::Done => {
                    self.finish(Status::Succeeded);
                    return None;
                }
                Phase::Arrive(turn) => {
                    self.status = Status::Arriving;
                    self.path.clear();
                    turn
                }
                Phase::NextLeg | Phase::SetOff => {
                    self.start_leg();
                    self.recovery.start_leg();
                    self.track(takes_effect, &coming)
                }
                Phase::Travel => self
                    .recover(now, stalled_share, &coming)
                    .unwrap_or_else(|| self.track(takes_effect, &coming)),
            };
        if self.following().is_some_and(Following::is_lost) {
            self.status = Status::Searching;
        }
        Some(self.guarded(wanted, takes_effect, &coming))
    }

    /// Gives the speed limits, and then the guard, the last word.
    fn guarded(&mut self, wanted: Twist, time: f64, state: &State) -> Twist {
        let Inputs { perception: Perception { marks, .. }, sight, forecasts, .. } = &self.inputs;
        let among_people = self.speed_among_people(state, wanted.v < 0.0);
        let wanted = Twist { v: wanted.v.clamp(-among_people, among_people), ..wanted };
        let (limit, wanted) = (self.speed_limit_at(state), self.config.robot.limits().clamp(wanted));
        let slowed =
            Twist { v: wanted.v.clamp(-limit, limit), w: wanted.w * (limit / wanted.v.abs()).min(1.0) };
        let wanted = self.guard.restrain(state, slowed, sight);

        // A path that clears everyone is itself the way out, and braking on it could mean stopping in someone's way.
        let is_escape =
            self.status == Status::Driving && self.guard.clears_people(self.path.ahead_of(time), forecasts);
        let Some(braking) = self.guard.check(state, wanted, marks, if is_escape { &[] } else { forecasts })
        else {
            return wanted;
        };
        (self.status, self.schedule.path_is_unsafe) = (Status::Braking, true);
        braking
    }

    /// In the open, speed is the way clear of people. Where they are hemmed in, the robot is better stopped than nimble.
    fn speed_among_people(&self, state: &State, is_backing: bool) -> f64 {
        let is_hemmed_in = |person: &&Forecast| {
            person.gap(state.pose.position, 0.0) < ELBOW_ROOM
                && self.inputs.walls_near(person.centre(0.0), BY_A_WALL, &self.config).next().is_some()
        };
        let people = self.inputs.forecasts.iter();
        match (self.following(), is_backing) {
            // A follower goes where people press together, and has not seen whoever has come up behind.
            (Some(_), true) => CREEP,
            (Some(_), false) => self.guard.speed_among(state, people),
            (None, true) => f64::INFINITY,
            (None, false) => self.guard.speed_among(state, people.filter(is_hemmed_in)),
        }
    }

    /// Applies the remedy that is due, and returns the command of any manoeuvre under way.
    fn recover(&mut self, now: f64, stalled_share: f64, state: &State) -> Option<Twist> {
        let is_near = |person: &Forecast| {
            person.gap(state.pose.position, 0.0) < ELBOW_ROOM && person.velocity.norm() > 0.2
        };
        let is_waiting = self.obstacle == Some(Failure::GoalOccupied);
        let is_forbidden = matches!(
            self.obstacle,
            Some(Failure::InKeepout | Failure::StartOccupied | Failure::StartOutsideMap)
        );
        let must_keep_still = is_waiting
            || is_forbidden
            || self.following().is_some()
            || self.inputs.forecasts.iter().any(is_near);
        let remedy = self.recovery.advance(stalled_share, &state.pose, must_keep_still);
        match remedy {
            Some(Remedy::Forget) => {
                self.inputs.perception.marks.forget_unseen(now, state.pose.position);
                if self.obstacle.is_some() {
                    self.start_leg();
                }
            }
            Some(Remedy::Reroute) if !is_waiting => {
                if let Some((_, ahead)) = self.way.filter(|(length, _)| *length > ELBOW_ROOM) {
                    self.recovery.bar(ahead);
                    self.schedule.restart();
                }
            }
            _ => (),
        }
        let was_braking = self.status == Status::Braking && remedy.is_none();
        let is_obstructed = was_braking || self.recovery.is_backing() && !self.map_allows_backing(state);
        let (remedy, command) = self.recovery.steer(state, is_obstructed, &self.config)?;
        self.status = Status::Recovering(remedy);
        Some(command)
    }

    /// The guard knows the laser alone, and a manoeuvre is no path that was checked on the map.
    fn map_allows_backing(&self, state: &State) -> bool {
        let Config { robot, safety, control, .. } = &*self.config;
        let speed = safety.unseen_speed;
        let travel = speed / control.rate + robot.limits().braking_distance(speed) + safety.margin;
        let mut tail = robot.outline().outline(0.05).into_iter().filter(|point| point.x < 0.0);
        tail.all(|point| self.inputs.allows(state.pose.transform(point - Point::x() * travel), &self.config))
    }

    fn track(&mut self, time: f64, state: &State) -> Twist {
        let command = self.path.command(time, state, 1.0 / self.config.control.rate);
        self.status = match (command, self.obstacle) {
            (command, Some(cause)) if command.is_none_or(|command| command.is_at_rest()) => {
                Status::Blocked(cause)
            }
            (None, _) => Status::Planning,
            (Some(command), None) if command.is_at_rest() && state.twist.is_at_rest() => Status::Yielding,
            (Some(_), _) => Status::Driving,
        };
        self.face_occupied_goal(state).or(command).unwrap_or(Twist::ZERO)
    }

    /// A robot that waited with its back to an occupied goal would never see it come free.
    fn face_occupied_goal(&self, state: &State) -> Option<Twist> {
        (self.status == Status::Blocked(Failure::GoalOccupied)).then_some(())?;
        let goal = self.mission.as_ref()?.target(&self.inputs.odom_in_map(), &self.config)?.position;
        let offset = goal - state.pose.position;
        (offset.dot(&state.pose.heading()) < 0.5 * offset.norm())
            .then(|| turn_towards(offset.y.atan2(offset.x), state, &self.config))
    }
}
