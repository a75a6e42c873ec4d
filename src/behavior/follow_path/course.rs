//! A given path, cut into legs at its cusps.

use super::line::Line;
use crate::geometry::{Point, Pose, State};

/// A heading runs along the path, or against it, if it is within this of that, rad.
const ALONG: f64 = 0.5;
/// Many planners leave the headings at 0. Those count only on a path that runs exactly so, rad, and is no longer than this, m.
const EXACTLY: f64 = 1e-3;
const SHUNT: f64 = 5.0;
/// A robot that is slower along the path is not under way on it, m/s.
const UNDER_WAY: f64 = 0.03;
/// Headings count only if they do so for this share of the path's length.
const CONSISTENT: f64 = 0.9;
/// A leg is driven once this little of it is left, m.
const CUSP_TOLERANCE: f64 = 0.02;
/// A leg's direction at its end is measured over this, m.
const LAST_STRETCH: f64 = 0.1;
/// A robot may begin anywhere on this much of the path, as under Nav2, m.
const LEAD_IN: f64 = 2.0;
/// A path is direct as far as it is at most so many times as long as the straight line from its start.
const DIRECT: f64 = 1.2;

pub(super) struct Course {
    pub line: Line,
    /// Where each leg ends, and whether it is driven backward.
    legs: Vec<(f64, bool)>,
    may_be_unset: bool,
}

/// The part of a path between two cusps.
#[derive(Clone, Copy)]
pub(super) struct Leg<'a> {
    line: &'a Line,
    pub from: f64,
    pub to: f64,
    pub is_backward: bool,
}

impl Course {
    /// `None` if there is no pose.
    pub fn new(poses: &[Pose]) -> Option<Self> {
        let line = Line::new(poses.iter().map(|pose| pose.position))?;
        let may_be_unset = poses.iter().all(|pose| pose.yaw == 0.0);
        let slack = if may_be_unset { EXACTLY } else { ALONG };
        let (mut legs, mut along, mut consistent) = (Vec::<(f64, bool)>::new(), 0.0, 0.0);
        for pair in poses.windows(2).filter(|pair| pair[0].position != pair[1].position) {
            let (step, heading) =
                (pair[1].position - pair[0].position, pair[0].heading() + pair[1].heading());
            let cosine = step.angle(&heading).cos();
            along += step.norm();
            consistent +=
                if cosine.abs() > slack.cos() && heading != Point::zeros() { step.norm() } else { 0.0 };
            let is_backward = cosine < -slack.cos();
            match legs.last_mut() {
                // A step across the heading belongs to the leg that it is in.
                Some((end, was_backward)) if *was_backward == is_backward || cosine.abs() < slack.cos() => {
                    *end = along
                }
                _ => legs.push((along, is_backward)),
            }
        }
        if consistent < CONSISTENT * along || may_be_unset && (consistent < along || along > SHUNT) {
            legs.clear();
        }
        Some(Self { line, legs, may_be_unset })
    }

    /// Whether its headings are meant for a robot that begins with this `yaw`.
    pub fn are_headings_meant(&self, yaw: f64) -> bool {
        !self.may_be_unset || yaw.cos() > ALONG.cos()
    }

    /// The leg that a robot drives which has got so far `along`.
    pub fn leg(&self, along: f64) -> Leg<'_> {
        let last = self.legs.len().saturating_sub(1);
        let index = self.legs.partition_point(|(end, _)| *end < along + CUSP_TOLERANCE).min(last);
        let end = |index: usize| if index == last { self.line.length() } else { self.legs[index].0 };
        let is_backward = self.legs.get(index).is_some_and(|(_, is_backward)| *is_backward);
        Leg { line: &self.line, from: index.checked_sub(1).map_or(0.0, end), to: end(index), is_backward }
    }

    /// Where a `robot` begins. It is on the path within `reach`.
    ///
    /// That is near the start, unless the robot is under way on the path, or all that it would leave out is the way there.
    pub fn entry(&self, robot: &State, reach: f64) -> f64 {
        let (line, place) = (&self.line, robot.pose.position);
        let first_pass =
            line.first_within(place, reach).map(|along| line.nearest(place, [along, along + reach]).0);
        let is_direct =
            |along: f64| along < DIRECT * (place - line.at(0.0)).norm() && along < line.length() - reach;
        let is_under_way = |along: f64| {
            let way = self.leg(along).at(along + LAST_STRETCH) - line.at(along);
            way.dot(&robot.pose.heading()) * robot.twist.v > UNDER_WAY * LAST_STRETCH
        };
        let joined = first_pass.filter(|along| *along < LEAD_IN || is_under_way(*along) || is_direct(*along));
        let (beside, apart) = line.nearest(place, [0.0, LEAD_IN.min(line.length() / 2.0)]);
        joined.unwrap_or(if apart < LEAD_IN / 4.0 { beside } else { 0.0 })
    }
}

impl Leg<'_> {
    /// Past its end it runs straight on, so that pursuit arrives with the right heading.
    pub fn at(&self, along: f64) -> Point {
        let place = self.line.at(along.min(self.to).max(self.from));
        if along <= self.to {
            return place;
        }
        let way = place - self.line.at((self.to - LAST_STRETCH).max(self.from));
        place + way.try_normalize(1e-9).unwrap_or_default() * (along - self.to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Twist;

    fn course(poses: &[[f64; 3]]) -> Course {
        Course::new(&Vec::from_iter(poses.iter().map(|&[x, y, yaw]| Pose::new(x, y, yaw)))).unwrap()
    }

    #[test]
    fn a_path_is_cut_where_it_runs_against_its_headings_unless_those_were_left_unset() {
        let shunt = course(&[[0.0, 0.0, 0.1], [3.0, 0.0, 0.1], [1.0, 0.0, 0.1], [2.0, 0.0, 0.1]]);
        let legs =
            [1.0, 2.99, 9.0].map(|along| shunt.leg(along)).map(|leg| (leg.from, leg.to, leg.is_backward));
        assert_eq!(legs, [(0.0, 3.0, false), (3.0, 5.0, true), (5.0, 6.0, false)]);
        assert!((shunt.leg(4.0).at(5.5) - Point::new(0.5, 0.0)).norm() < 1e-9);
        assert!(!course(&[[0.0, 0.0, 0.0], [-3.0, 0.1, 0.0], [-6.0, 0.0, 0.0]]).leg(1.0).is_backward);
    }

    #[test]
    fn a_robot_joins_late_only_where_that_leaves_no_part_out() {
        let lanes = course(&[[0.0, 0.0, 0.0], [8.0, 0.0, 0.0], [8.0, 1.0, 0.0], [0.0, 1.0, 0.0]]);
        let entry =
            |x, y, v| lanes.entry(&State { pose: Pose::new(x, y, 0.0), twist: Twist { v, w: 0.0 } }, 0.3);
        assert_eq!(
            [entry(5.0, 0.1, 0.0), entry(1.0, 1.0, 0.0), entry(1.0, 1.0, 0.5), entry(1.0, 1.0, -0.5)],
            [5.0, 0.0, 0.0, 16.0]
        );
        assert!(!lanes.leg(12.0).is_backward);
    }
}
