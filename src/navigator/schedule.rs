//! When to plan.

use crate::{
    config::Config,
    planner::{Effort, Path},
    safety::Gate,
    world::World,
};

/// Early plans come no closer together than this, s.
const EARLY_PERIOD: f64 = 0.09;
/// A robot this far from its path needs a new one, m.
pub(super) const STRAY: f64 = 0.15;
/// A pass this soon may be a meeting, in which someone's every change of course matters, s.
const MEETING_TIME: f64 = 2.5;
/// The pass is a meeting if it leaves less than this gap, m.
const MEETING_GAP: f64 = 0.5;

/// An early plan spends this share of its budgets, unless the last path has become worse.
const EARLY_EFFORT: f32 = 0.15;
/// A plan that takes longer than this is late, s.
const LATE: f64 = 0.045;
/// Each late plan cuts the budgets by this share, down to the least. Each other one gives this share back.
const CUT: f32 = 0.15;
const LEAST_EFFORT: f32 = 0.25;
const RESTORED: f32 = 0.03;

/// What a plan must renew. People change far faster than the static obstacles, which are all that the field knows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Renewal {
    Path,
    FieldAndPath,
}

#[derive(Default)]
pub(super) struct Schedule {
    /// How long plans have lately taken to come back, s.
    pub delay: f64,
    /// The gate has had to step in, or the way is shut.
    pub path_is_unsafe: bool,
    pub scan_is_new: bool,
    /// The behavior gives its own commands, so no path is urgent.
    pub path_is_unused: bool,
    /// The share of the budgets that is given up, since plans have been late.
    savings: f32,
    planned_at: f64,
    /// When the field was last renewed; `None` if it must be at once.
    surveyed_at: Option<f64>,
}

impl Schedule {
    pub fn restart(&mut self) {
        self.surveyed_at = None;
    }

    pub fn is_on_time(&self, now: f64, period: f64, config: &Config) -> bool {
        // Half a control tick of slack keeps jitter from stretching the period by a whole one.
        self.surveyed_at.is_none_or(|time| now - time + 0.5 / config.control.rate >= period)
    }

    /// Whether `path` needs renewing before its time.
    pub fn is_early(&mut self, world: &World, path: &Path, gate: &mut Gate) -> Option<Renewal> {
        if self.path_is_unused || world.now - self.planned_at < EARLY_PERIOD {
            return None;
        }
        let has_news = std::mem::take(&mut self.scan_is_new);
        if self.path_is_unsafe || has_news && !gate.clears_obstacles(world, path.states()) {
            return Some(Renewal::FieldAndPath);
        }
        let near = world.footprint.outer_radius() + MEETING_GAP;
        let mut soon = path.ahead_of(world.time).take_while(|(ahead, _)| *ahead < MEETING_TIME);
        let meets_someone = soon.any(|(ahead, state)| {
            world.forecasts.iter().any(|person| person.gap(state.pose.position, ahead) < near)
        });
        (meets_someone || path.error(world.time, &world.robot) > STRAY).then_some(Renewal::Path)
    }

    pub fn effort(&self, renewal: Renewal) -> Effort {
        let most = 1.0 - self.savings;
        Effort { least: if renewal == Renewal::Path { most * EARLY_EFFORT } else { most }, most }
    }

    pub fn note_start(&mut self, now: f64, renewal: Renewal) {
        (self.planned_at, self.path_is_unsafe) = (now, false);
        if renewal == Renewal::FieldAndPath {
            self.surveyed_at = Some(now);
        }
    }

    pub fn note_end(&mut self, now: f64) {
        let change = if now - self.planned_at > LATE { CUT } else { -RESTORED };
        self.savings = (self.savings + change).clamp(0.0, 1.0 - LEAST_EFFORT);
        // A new route's first solve can be slow, and says little about the next cycle.
        self.delay += 0.3 * ((now - self.planned_at).clamp(0.0, 0.1) - self.delay);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn late_plans_spend_less_until_they_are_on_time_again() {
        let mut schedule = Schedule::default();
        let mut effort_after = |plans: u32, seconds: f64| {
            for start in (0..plans).map(f64::from) {
                schedule.note_start(start, Renewal::FieldAndPath);
                schedule.note_end(start + seconds);
            }
            schedule.effort(Renewal::FieldAndPath).most
        };
        assert_eq!(
            [effort_after(10, 0.01), effort_after(10, 0.1), effort_after(50, 0.01)],
            [1.0, LEAST_EFFORT, 1.0]
        );
    }
}
