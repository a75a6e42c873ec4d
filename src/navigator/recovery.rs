//! What a robot that gets no nearer tries, in order of rising boldness, before the task fails.

use super::{Remedy, mission::turn_towards};
use crate::{
    config::Config,
    geometry::{Footprint, Point, Pose, State, Twist, wrap_angle},
};

/// When each remedy begins, as a share of `goal.patience`. Until the first, the robot waits and plans.
const LADDER: [(f64, Remedy); 4] =
    [(0.2, Remedy::Forget), (0.3, Remedy::Turn), (0.55, Remedy::BackOff), (0.7, Remedy::Reroute)];
/// Two shut doors could send the robot to and fro for ever, so it changes its route only so often on one leg.
const MAX_ROUNDS: usize = 5;
/// A robot that has moved this far since the last remedy is on a detour, which a manoeuvre would only hold up, m.
const ROAMING: f64 = 0.5;
/// Enough to show a 270 degree laser what was behind it, rad.
const LOOK_ROUND: f64 = 1.0;
/// m.
const BACK_OFF: f64 = 0.25;
/// The radius of the ring of marks that bars a way, m.
pub(super) const BAR: f64 = 0.25;

#[derive(Default)]
pub(super) struct Recovery {
    /// Places that the field leads through and the robot could not pass.
    pub barred: Vec<Point>,
    /// Whether a place has been barred since the last plan.
    pub has_barred: bool,
    /// Remedies tried during this task.
    pub attempts: usize,
    /// Since the last progress.
    rungs: usize,
    rounds: usize,
    /// Where the robot was at the last rung.
    place: Point,
    manoeuvre: Option<Manoeuvre>,
}

enum Manoeuvre {
    /// Headings still to face, the next one last.
    Turn(Vec<f64>),
    BackOff {
        from: Point,
    },
}

impl Recovery {
    pub fn start_leg(&mut self) {
        *self = Self { attempts: self.attempts, ..Self::default() };
    }

    pub fn bar(&mut self, place: Point) {
        self.barred.extend(Footprint::Round(BAR).outline(0.05).into_iter().map(|offset| place + offset));
        self.has_barred = true;
    }

    /// The remedy to apply now, if one has just fallen due. The robot does not manoeuvre while it `must_keep_still`.
    pub fn advance(&mut self, stalled_share: f64, pose: &Pose, must_keep_still: bool) -> Option<Remedy> {
        if stalled_share < LADDER[0].0 {
            (self.rungs, self.manoeuvre) = (0, None);
        }
        if must_keep_still {
            self.manoeuvre = None;
        }
        let (_, remedy) = *LADDER.get(self.rungs).filter(|(begins, _)| stalled_share >= *begins)?;
        self.rounds += usize::from(self.rungs == 0);
        self.rungs += 1;
        let is_roaming = (std::mem::replace(&mut self.place, pose.position) - pose.position).norm() > ROAMING;
        self.manoeuvre = match remedy {
            Remedy::Forget | Remedy::Reroute if self.rounds > MAX_ROUNDS => return None,
            Remedy::Turn | Remedy::BackOff if must_keep_still || is_roaming => return None,
            Remedy::Turn => {
                Some(Manoeuvre::Turn([0.0, -LOOK_ROUND, LOOK_ROUND].map(|turn| pose.yaw + turn).into()))
            }
            Remedy::BackOff => Some(Manoeuvre::BackOff { from: pose.position }),
            Remedy::Forget | Remedy::Reroute => None,
        };
        self.attempts += 1;
        Some(remedy)
    }

    pub fn is_backing(&self) -> bool {
        matches!(self.manoeuvre, Some(Manoeuvre::BackOff { .. }))
    }

    /// The manoeuvre under way and its command. It ends when it is done, or `is_obstructed`.
    pub fn steer(&mut self, state: &State, is_obstructed: bool, config: &Config) -> Option<(Remedy, Twist)> {
        let step = match self.manoeuvre.as_mut().filter(|_| !is_obstructed) {
            Some(Manoeuvre::Turn(headings)) => {
                headings.pop_if(|yaw| wrap_angle(*yaw - state.pose.yaw).abs() < 0.15);
                headings.last().map(|yaw| (Remedy::Turn, turn_towards(*yaw, state, config)))
            }
            Some(Manoeuvre::BackOff { from }) => ((state.pose.position - *from).norm() < BACK_OFF)
                .then_some((Remedy::BackOff, Twist { v: -config.safety.unseen_speed, w: 0.0 })),
            None => None,
        };
        if step.is_none() {
            self.manoeuvre = None;
        }
        step
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The remedies of a robot that gets no nearer for the whole of its patience, and meanwhile drives this far.
    fn remedies(driven: f64) -> Vec<Remedy> {
        let (mut recovery, shares) = (Recovery::default(), (0..100).map(|step| f64::from(step) / 100.0));
        shares
            .filter_map(|share| recovery.advance(share, &Pose::new(3.0 + driven * share, 0.0, 0.0), false))
            .collect()
    }

    #[test]
    fn a_robot_on_a_detour_does_not_stop_to_turn_or_back_off() {
        assert_eq!(remedies(0.3), LADDER.map(|(_, remedy)| remedy));
        assert_eq!(remedies(15.0), [Remedy::Forget, Remedy::Reroute]);
    }
}
