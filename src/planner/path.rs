//! A timed path, and the law that tracks it.

use super::CostBreakdown;
use crate::geometry::{State, Twist, wrap_angle};

/// The gain of the tracking law (Kanayama et al. 1990) on the error along the path, 1/s.
pub(super) const ALONG_GAIN: f64 = 1.5;
/// The gain on the error across the path, 1/m².
pub(super) const ACROSS_GAIN: f64 = 4.0;
/// The gain on the error of heading, 1/s.
pub(super) const HEADING_GAIN: f64 = 3.0;
/// A path that has run out keeps its last twist this long, to bridge the wait for the next, s.
const GRACE: f64 = 0.1;
/// A robot this far from where the path has it does not chase it, since nobody has checked the way there, m.
const LOST: f64 = 0.3;

/// States that the robot can drive through, each with its time.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    pub(super) states: Vec<(f64, State)>,
    pub(super) arrives: bool,
    pub(super) costs: CostBreakdown,
}

impl Path {
    /// Each state with its time, in order.
    pub fn states(&self) -> &[(f64, State)] {
        &self.states
    }

    /// Whether it ends at the goal, and not at the horizon or short of it.
    pub fn arrives(&self) -> bool {
        self.arrives
    }

    /// What each cost term had against it when it was chosen; `None` if it is empty.
    pub fn costs(&self) -> Option<&CostBreakdown> {
        (!self.states.is_empty()).then_some(&self.costs)
    }

    /// The state at `time`; `None` once the path has run out.
    pub(crate) fn state_at(&self, time: f64) -> Option<State> {
        let next = self.states.partition_point(|(other, _)| *other <= time);
        let (before, from) = *self.states.get(next.saturating_sub(1))?;
        let Some((after, to)) = self.states.get(next).filter(|_| next > 0) else {
            return (time <= before + GRACE).then_some(from);
        };
        let share = (time - before) / (after - before);
        let mix = |from: f64, to: f64| from + (to - from) * share;
        let twist = Twist { v: mix(from.twist.v, to.twist.v), w: mix(from.twist.w, to.twist.w) };
        Some(State { pose: from.pose.interpolate(&to.pose, share), twist })
    }

    /// The states after `time`, each with how long after.
    pub(crate) fn ahead_of(&self, time: f64) -> impl Iterator<Item = (f64, State)> + Clone {
        self.states
            .iter()
            .filter(move |(other, _)| *other > time)
            .map(move |(other, state)| (other - time, *state))
    }

    /// The command to hold for `period` that keeps a robot in `state` at `time` on the path.
    pub(crate) fn command(&self, time: f64, state: &State, period: f64) -> Option<Twist> {
        let reference = self.state_at(time).filter(|_| self.error(time, state) < LOST)?;
        let feedforward = self.state_at(time + period).unwrap_or(reference).twist;
        if feedforward == Twist::ZERO && reference.twist == Twist::ZERO {
            // A plan to stand means stand, not shuffle onto the exact spot.
            return Some(Twist::ZERO);
        }
        let error = state.pose.inverse().transform(reference.pose.position);
        let heading_error = wrap_angle(reference.pose.yaw - state.pose.yaw);

        Some(Twist {
            v: feedforward.v * heading_error.cos() + ALONG_GAIN * error.x,
            w: feedforward.w
                + ACROSS_GAIN * reference.twist.v.clamp(-1.0, 1.0) * error.y
                + HEADING_GAIN * heading_error,
        })
    }

    /// How far a robot in `state` is from where the path has it at `time`, m; infinite once the path has run out.
    pub(crate) fn error(&self, time: f64, state: &State) -> f64 {
        self.state_at(time).map_or(f64::INFINITY, |own| (own.pose.position - state.pose.position).norm())
    }

    /// Delays a path that has come late, so that at `time` it has got only as far as a robot in `state`.
    pub(crate) fn delay_for(&mut self, time: f64, state: &State) {
        let apart = |own: &State| {
            (own.pose.position - state.pose.position).norm()
                + wrap_angle(own.pose.yaw - state.pose.yaw).abs() * LOST
        };
        let past = self.states.iter().take_while(|(other, _)| *other <= time);
        let delay =
            past.min_by(|a, b| apart(&a.1).total_cmp(&apart(&b.1))).map_or(0.0, |(then, _)| time - then);
        self.states.iter_mut().for_each(|(time, _)| *time += delay);
    }

    pub(crate) fn clear(&mut self) {
        self.cut_at(f64::NEG_INFINITY);
    }

    pub(crate) fn cut_at(&mut self, time: f64) {
        self.states.retain(|(other, _)| *other <= time);
        self.arrives = false;
    }

    /// Like `clone_from`, which when derived would allocate.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.states.clone_from(&other.states);
        self.arrives = other.arrives;
        self.costs.copy_from(&other.costs);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{config::Config, geometry::Pose};

    #[test]
    fn a_robot_that_starts_beside_the_path_joins_it() {
        let twist = Twist { v: 0.8, w: 0.0 };
        let states =
            (0..=10).map(f64::from).map(|t| (t, State { pose: Pose::new(0.8 * t, 0.0, 0.0), twist }));
        let path = Path { states: states.collect(), ..Path::default() };
        let limits = Config::default().robot.limits();
        let end = (0..100).fold(State { pose: Pose::new(-0.1, 0.15, 0.2), twist }, |state, tick| {
            limits.step(&state, path.command(f64::from(tick) * 0.05, &state, 0.05).unwrap(), 0.05)
        });
        assert!((end.pose.position - path.states[5].1.pose.position).norm() < 0.005);
        assert_eq!(path.command(11.0, &end, 0.05), None);
    }
}
