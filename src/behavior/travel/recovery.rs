//! What a robot that gets no nearer tries, in order of rising boldness, before the task fails.

use crate::{
    behavior::{Behavior, Context, Motion, Recovery, drive_on_heading::DriveOnHeading, spin::Spin},
    config::Config,
    geometry::{Footprint, Point, Pose},
    world::World,
};

/// When each recovery begins, as a share of `goal.patience`. Until the first, the robot waits and plans.
const LADDER: [(f64, Recovery); 4] =
    [(0.2, Recovery::Forget), (0.3, Recovery::Turn), (0.55, Recovery::BackOff), (0.7, Recovery::Reroute)];
/// Two shut doors could send the robot to and fro for ever, so it changes its route only so often on one segment.
const MAX_ROUNDS: usize = 5;
/// A robot that has moved this far since the last recovery is on a detour, which a manoeuvre would only hold up, m.
const ROAMING: f64 = 0.5;
/// Enough to show a 270 degree laser what was behind it, rad.
const LOOK_ROUND: f64 = 1.0;
/// m.
const BACK_OFF: f64 = 0.25;
/// The radius of the virtual obstacle that shuts a way, m.
pub(crate) const VIRTUAL_OBSTACLE_RADIUS: f64 = 0.25;

#[derive(Default)]
pub(super) struct Ladder {
    /// Places that the field leads through and the robot could not pass.
    pub barred: Vec<Point>,
    /// Whether a place has been barred since the last plan.
    pub has_barred: bool,
    /// Recoveries tried during this task.
    pub attempts: usize,
    /// Since the last progress.
    rungs: usize,
    rounds: usize,
    /// Where the robot was at the last rung.
    place: Point,
    /// The behaviors still to run for the last recovery, the next one last.
    manoeuvre: Vec<Box<dyn Behavior>>,
    /// Whether the first of them has sent a command.
    is_under_way: bool,
}

impl Ladder {
    pub fn start_segment(&mut self) {
        *self = Self { attempts: self.attempts, ..Self::default() };
    }

    pub fn bar(&mut self, place: Point) {
        self.barred.extend(
            Footprint::Round(VIRTUAL_OBSTACLE_RADIUS).outline(0.05).into_iter().map(|offset| place + offset),
        );
        self.has_barred = true;
    }

    /// The recovery to apply now, if one has just fallen due. The robot does not manoeuvre while it `must_keep_still`.
    pub fn advance(
        &mut self,
        stalled_share: f64,
        pose: &Pose,
        must_keep_still: bool,
        config: &Config,
    ) -> Option<Recovery> {
        if stalled_share < LADDER[0].0 {
            self.rungs = 0;
        }
        if must_keep_still || self.rungs == 0 {
            self.manoeuvre.clear();
        }
        let (_, recovery) = *LADDER.get(self.rungs).filter(|(begins, _)| stalled_share >= *begins)?;
        self.rounds += usize::from(self.rungs == 0);
        self.rungs += 1;
        let is_roaming = (std::mem::replace(&mut self.place, pose.position) - pose.position).norm() > ROAMING;
        (self.manoeuvre, self.is_under_way) = (Vec::new(), false);
        match recovery {
            Recovery::Forget | Recovery::Reroute if self.rounds > MAX_ROUNDS => return None,
            Recovery::Turn | Recovery::BackOff if must_keep_still || is_roaming => return None,
            Recovery::Turn => {
                self.manoeuvre
                    .extend([1.0, -2.0, 1.0].map(|share| Box::new(Spin::new(share * LOOK_ROUND)) as _));
            }
            Recovery::BackOff => {
                self.manoeuvre.push(Box::new(DriveOnHeading::new(-BACK_OFF, config.safety.unseen_speed)));
            }
            Recovery::Forget | Recovery::Reroute => (),
        }
        self.attempts += 1;
        Some(recovery)
    }

    /// The manoeuvre under way and its motion. It ends when it is done, or when the gate refuses it.
    pub fn steer(&mut self, world: &World, context: &Context) -> Option<(Recovery, Motion)> {
        let was_under_way = std::mem::replace(&mut self.is_under_way, true);
        let refusal = context.refusal.filter(|_| was_under_way);
        loop {
            match self.manoeuvre.last_mut()?.step(world, &Context { refusal, ..*context }) {
                Ok(answer) if answer.is_done() => _ = self.manoeuvre.pop(),
                Ok(answer) => return Some((LADDER[self.rungs - 1].1, answer.motion)),
                Err(_) => self.manoeuvre.clear(),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The recoveries of a robot that gets no nearer for the whole of its patience, and meanwhile drives this far.
    fn recoveries(driven: f64) -> Vec<Recovery> {
        let (mut recovery, shares) = (Ladder::default(), (0..100).map(|step| f64::from(step) / 100.0));
        shares
            .filter_map(|share| {
                recovery.advance(share, &Pose::new(3.0 + driven * share, 0.0, 0.0), false, &Config::default())
            })
            .collect()
    }

    #[test]
    fn a_robot_on_a_detour_does_not_stop_to_turn_or_back_off() {
        assert_eq!(recoveries(0.3), LADDER.map(|(_, recovery)| recovery));
        assert_eq!(recoveries(15.0), [Recovery::Forget, Recovery::Reroute]);
    }
}
