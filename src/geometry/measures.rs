//! How smooth a path is, and how far its wheels roll: one definition for lines, plans and driven runs.

use super::{Point, State, wrap_angle};
use serde::Serialize;
use std::fmt;

/// A smaller change of direction is no discontinuity, but a chord of a curve or a correction, rad.
const CORNER: f64 = 0.17;
/// A turn of a smaller radius counts as made on the spot, m.
const ON_THE_SPOT: f64 = 0.1;
/// MW compares turn rates this many seconds apart.
const MW_PERIOD: f64 = 0.5;

/// The measures of one path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Measures {
    /// The mean angle of its discontinuities, in degrees; 0 with none (Suzuki 2010, eq. 4).
    pub adcp: f64,
    /// How many it has: corners of a line, or turns on the spot.
    pub discontinuities: usize,
    /// What both wheels roll together, m (Suzuki 2010, eq. 5 and 6).
    pub transit_length: f64,
    /// Mean change of turn rate per half second, rad/s (Ardiyanto and Miura 2012, eq. 24). A line has none.
    pub mw: Option<f64>,
}

impl Measures {
    /// Of timed states, for wheels `axle` apart.
    pub fn of_states(states: &[(f64, State)], axle: f64) -> Self {
        let mut gauge = Gauge::new(axle);
        states.iter().for_each(|(time, state)| gauge.observe(*time, state));
        gauge.finish()
    }

    /// Of a polyline, for a robot that turns on the spot at each corner.
    pub fn of_line(line: &[Point], axle: f64) -> Self {
        let mut gauge = Gauge::new(axle);
        let mut last: Option<Point> = None;
        for step in line.windows(2).map(|pair| pair[1] - pair[0]).filter(|step| step.norm() > 1e-9) {
            let turn = last.replace(step).map_or(0.0, |last| last.angle(&step));
            if turn >= CORNER {
                gauge.roll(0.0, turn);
            }
            gauge.roll(step.norm(), 0.0);
        }
        gauge.finish()
    }
}

impl fmt::Display for Measures {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "ADCP {:.0}°, transit {:.1} m", self.adcp, self.transit_length)?;
        self.mw.map_or(Ok(()), |mw| write!(formatter, ", MW {mw:.2}"))
    }
}

/// Takes the measures state by state.
#[derive(Default)]
pub(crate) struct Gauge {
    axle: f64,
    /// The first time, and the latest state.
    seen: Option<(f64, State)>,
    transit_length: f64,
    /// The turn on the spot that is under way, and those that are over, rad.
    pivot: f64,
    corners: Vec<f64>,
    turn_rates: Vec<f64>,
}

impl Gauge {
    pub fn new(axle: f64) -> Self {
        Self { axle, ..Self::default() }
    }

    pub fn observe(&mut self, time: f64, state: &State) {
        let (began, last) = self.seen.unwrap_or((time, *state));
        self.seen = Some((began, *state));
        self.roll(
            (state.pose.position - last.pose.position).norm(),
            wrap_angle(state.pose.yaw - last.pose.yaw).abs(),
        );
        if time - began + 1e-6 >= self.turn_rates.len() as f64 * MW_PERIOD {
            self.turn_rates.push(state.twist.w);
        }
    }

    pub fn finish(mut self) -> Measures {
        self.end_pivot();
        let changes: Vec<_> = self.turn_rates.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
        let mean =
            |values: &[f64]| values.iter().fold(0.0, |sum, value| sum + value) / values.len().max(1) as f64;
        Measures {
            adcp: mean(&self.corners).to_degrees(),
            discontinuities: self.corners.len(),
            transit_length: self.transit_length,
            mw: self.seen.map(|_| mean(&changes)),
        }
    }

    fn roll(&mut self, distance: f64, turn: f64) {
        // The outer wheel gains what the inner one loses (eq. 6), until that one rolls backwards (eq. 5).
        self.transit_length += (2.0 * distance).max(self.axle * turn);
        if distance <= ON_THE_SPOT * turn {
            self.pivot += turn;
        } else {
            self.end_pivot();
        }
    }

    fn end_pivot(&mut self) {
        self.corners.extend(Some(std::mem::take(&mut self.pivot)).filter(|turn| *turn >= CORNER));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Pose, Twist};
    use std::f64::consts::PI;

    #[test]
    fn corners_of_45_and_90_degrees_follow_equations_4_and_5() {
        let line = [[0.0, 0.0], [1.0, 0.0], [1.0, 0.0], [2.0, 0.0], [3.0, 1.0], [4.0, 0.0]].map(Point::from);
        let measures = Measures::of_line(&line, 0.4);
        let transit = 2.0 * (2.0 + 8_f64.sqrt()) + 2.0 * PI * 0.2 * (2.0 * 135.0 / 360.0);
        assert!((measures.adcp - 67.5).abs() < 1e-9 && (measures.transit_length - transit).abs() < 1e-9);
    }

    #[test]
    fn an_arc_rolls_twice_its_length_and_a_pivot_is_one_discontinuity() {
        let turning = |radius: f64| {
            let state = |yaw: f64| State {
                pose: Pose::new(radius * yaw.sin(), -radius * yaw.cos(), yaw),
                twist: Twist { v: radius, w: 1.0 },
            };
            let times = (0..=100).map(|step| f64::from(step) * PI / 100.0);
            Measures::of_states(&times.map(|time| (time, state(time))).collect::<Vec<_>>(), 0.4)
        };
        let (arc, pivot) = (turning(1.0), turning(0.0));
        assert!(arc.adcp == 0.0 && arc.mw == Some(0.0) && (arc.transit_length - 2.0 * PI).abs() < 1e-3);
        assert!((pivot.adcp - 180.0).abs() < 1e-6 && (pivot.transit_length - 0.4 * PI).abs() < 1e-9);
    }
}
