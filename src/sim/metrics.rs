use super::{Frame, Scenario, World};
use crate::geometry::{Footprint, Gauge, Measures};
use serde::Serialize;
use std::{collections::BTreeSet, fmt};

/// Someone who appeared less than this many seconds ago could not have been avoided.
pub(super) const NEWCOMER: f64 = 1.0;
/// Closing on someone faster than this, in m/s, makes a touch the robot's doing.
const CLOSING_SPEED: f64 = 0.1;
/// Passing within this gap of someone, at over this speed, is a brush, m and m/s.
const BRUSH: [f64; 2] = [0.15, 0.4];
/// Gaps to scenery are measured up to this many metres.
const CLEARANCE_LIMIT: f64 = 1.0;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// The robot truly is at the goal.
    Reached,
    /// It touched a wall or a post.
    Crashed,
    /// The time limit passed.
    Timeout,
    /// The navigator ended the task short of the goal.
    GaveUp,
}

/// The first touch of one person.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Touch {
    /// Seconds since the goal was sent.
    pub time: f64,
    /// Their id.
    pub person: u64,
    /// Whether the robot was closing on them.
    pub drove_into: bool,
}

/// The score of a run, from the true geometry.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Metrics {
    /// How it ended.
    pub outcome: Outcome,
    /// The navigator's reason for giving up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// From the goal being sent until the end.
    pub seconds: f64,
    /// Metres driven.
    pub distance: f64,
    /// In order of time.
    pub touches: Vec<Touch>,
    /// The least gap to a person, if there was one.
    pub least_gap: Option<f64>,
    /// The least gap to scenery, up to 1 m.
    pub least_clearance: f64,
    /// Of the path driven.
    #[serde(flatten)]
    pub measures: Measures,
}

impl Metrics {
    /// Whether the robot arrived, touching nothing and nobody.
    pub fn is_clean(&self) -> bool {
        self.outcome == Outcome::Reached && self.touches.is_empty()
    }

    /// How many of the people touched the robot was closing on.
    pub fn drove_into(&self) -> usize {
        self.touches.iter().filter(|touch| touch.drove_into).count()
    }
}

impl fmt::Display for Metrics {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let ending = match self.outcome {
            Outcome::Reached => "reached the goal",
            Outcome::Crashed => "crashed",
            Outcome::Timeout => "ran out of time",
            Outcome::GaveUp => "gave up",
        };
        write!(formatter, "{ending} after {:.1} s and {:.1} m", self.seconds, self.distance)?;
        if let Some(reason) = &self.reason {
            write!(formatter, " ({reason})")?;
        }
        if let Some(first) = self.touches.first() {
            let (count, driven) = (self.touches.len(), self.drove_into());
            write!(
                formatter,
                "; people touched: {count} (drove into {driven}), first at {:.1} s",
                first.time
            )?;
        } else if let Some(gap) = self.least_gap {
            write!(formatter, "; nearest person {gap:.2} m")?;
        }
        write!(formatter, "; nearest obstacle {:.2} m; {}", self.least_clearance, self.measures)
    }
}

/// Watches a run frame by frame, and scores it.
pub struct Judge {
    world: World,
    footprint: Footprint,
    metrics: Metrics,
    gauge: Gauge,
    brushed: BTreeSet<u64>,
    touched_standing: usize,
}

impl Judge {
    /// A judge who has seen nothing yet.
    pub fn new(scenario: &Scenario) -> Self {
        let metrics = Metrics {
            outcome: Outcome::Timeout,
            reason: None,
            seconds: 0.0,
            distance: 0.0,
            touches: Vec::new(),
            least_gap: None,
            least_clearance: CLEARANCE_LIMIT,
            measures: Measures::default(),
        };
        let (world, footprint) = (scenario.world.clone(), scenario.config.robot.outline());
        Self {
            world,
            footprint,
            metrics,
            gauge: Gauge::new(scenario.config.robot.axle),
            brushed: BTreeSet::new(),
            touched_standing: 0,
        }
    }

    /// Takes the next frame.
    pub fn observe(&mut self, Frame { time, state, people }: &Frame) {
        let (metrics, to_robot) = (&mut self.metrics, state.pose.inverse().transformer());
        metrics.distance += state.twist.v.abs() * (time - metrics.seconds);
        metrics.seconds = *time;
        metrics.least_clearance = self.world.gap(&self.footprint, &state.pose, metrics.least_clearance);
        self.gauge.observe(*time, state);
        for person in people.iter().filter(|person| person.age > NEWCOMER) {
            let offset = to_robot(person.body.centre);
            let gap = self.footprint.gap(offset) - person.body.radius;
            metrics.least_gap = Some(metrics.least_gap.map_or(gap, |least| least.min(gap)));
            if gap < BRUSH[0] && state.twist.v.abs() > BRUSH[1] {
                self.brushed.insert(person.id);
            }
            if gap < 0.0 && metrics.touches.iter().all(|touch| touch.person != person.id) {
                let drove_into = state.twist.v * offset.x > CLOSING_SPEED * offset.norm();
                self.touched_standing += usize::from(person.velocity.norm() < CLOSING_SPEED);
                metrics.touches.push(Touch { time: *time, person: person.id, drove_into });
            }
        }
    }

    /// Takes the gap to the nearest door, mover or other robot.
    pub(crate) fn observe_bodies(&mut self, simulator: &super::Simulator) {
        self.metrics.least_clearance = simulator.gap_to_bodies(self.metrics.least_clearance);
    }

    /// How many people it has touched while they stood.
    pub(crate) fn touched_standing(&self) -> usize {
        self.touched_standing
    }

    /// How many people it has passed within 0.15 m, at over 0.4 m/s.
    pub(crate) fn brushed(&self) -> usize {
        self.brushed.len()
    }

    /// Whether the robot has touched scenery.
    pub fn has_crashed(&self) -> bool {
        self.metrics.least_clearance < 0.0
    }

    /// The score of a run that ended so.
    pub fn finish(self, outcome: Outcome, reason: Option<String>) -> Metrics {
        Metrics { outcome, reason, measures: self.gauge.finish(), ..self.metrics }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        geometry::{Disc, Point, Pose, State, Twist},
        sim::Pedestrian,
    };

    #[test]
    fn touches_count_once_spare_newcomers_and_tell_who_was_closing() {
        let mut judge = Judge::new(&Scenario::load("narrow_passage".as_ref()).unwrap());
        let person = |id, x, age| {
            let body = Disc { centre: Point::new(x, 5.0), radius: 0.2 };
            Pedestrian { id, body, velocity: Point::zeros(), age }
        };
        let people =
            vec![person(1, 2.4, 5.0), person(2, 1.6, 5.0), person(3, 2.0, 0.5), person(4, 2.46, 5.0)];
        for (time, w) in [(0.0, 0.0), (0.25, 9.0), (0.5, 0.4), (1.0, 0.2)] {
            let state = State { pose: Pose::new(2.0, 5.0, 0.0), twist: Twist { v: 0.5, w } };
            judge.observe(&Frame { time, state, people: people.clone() });
        }
        assert!(!judge.has_crashed());
        assert_eq!(judge.brushed(), 3);
        let metrics = judge.finish(Outcome::Reached, None);
        let touches: Vec<_> = metrics.touches.iter().map(|touch| (touch.person, touch.drove_into)).collect();
        assert_eq!(touches, [(1, true), (2, false)]);
        assert!(
            (metrics.measures.mw.unwrap() - 0.3).abs() < 1e-9
                && (metrics.least_gap.unwrap() + 0.05).abs() < 1e-9
        );
        assert!(!metrics.is_clean());
    }
}
