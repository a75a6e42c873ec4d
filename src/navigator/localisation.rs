//! The localiser's word, what must be added to it for now, and how well the scans fit the map by it.

use crate::{
    geometry::Pose,
    map::{Occupancy, OccupancyGrid, Sweep},
};

/// The fit is measured so often, s, on about so many returns.
const FIT_PERIOD: f64 = 0.5;
const SAMPLES: usize = 64;
/// Beams are followed up to this range, in steps of at least this, m.
const FURTHEST: f64 = 15.0;
const LEAST_STEP: f64 = 0.025;
/// A return this near a wall lies on it, m. More is allowed with each metre of range, for the error of heading.
const ON_THE_WALL: f64 = 0.2;
const PER_METRE: f64 = 0.03;
/// Fewer returns that speak for or against the pose say nothing.
const FEWEST: usize = 8;
/// The robot is lost under the first fit, and found again over the second.
const LOST: f64 = 0.4;
const FOUND: f64 = 0.6;
/// The localiser may correct so much of a slip before the scans show it here, m.
const LEAD: f64 = 0.3;

#[derive(Clone, Copy, Default)]
pub(super) struct Localisation {
    /// Of the newest transform. The two frames are taken as one until it arrives.
    pub stamp: Option<f64>,
    given: Pose,
    /// After a reset of the odometry, until the localiser follows: where the odometry frame really is in the map.
    bridge: Option<Pose>,
    /// The robot's pose in the map, as of the last odometry.
    last_pose: Option<Pose>,
    /// How far odometry has run on without the robot beyond what the localiser has corrected, m.
    pub slipped: f64,
    /// From 0 to 1, with the time that it was measured.
    fit: Option<(f64, f64)>,
    pub is_lost: bool,
    /// Since the last reset.
    is_borne_out: bool,
}

impl Localisation {
    /// The pose of the odometry frame in the map's.
    pub fn odom_in_map(&self) -> Pose {
        self.bridge.unwrap_or(self.given)
    }

    /// Whether the pose in use is not the localiser's, and no scan has borne it out.
    pub fn is_a_guess(&self) -> bool {
        self.bridge.is_some() && !self.is_borne_out
    }

    pub fn fit(&self) -> Option<f64> {
        Some(self.fit?.0)
    }

    /// Takes the localiser's transform, for a `robot` in the odometry frame.
    pub fn set(&mut self, stamp: f64, given: Pose, robot: &Pose) {
        let old = std::mem::replace(&mut self.given, given);
        self.stamp = Some(stamp);
        self.slipped = (self.slipped - apart(&given, &old, robot)).max(-LEAD);
        self.bridge.take_if(|bridge| apart(&given, bridge, robot) < apart(&old, bridge, robot) / 2.0);
    }

    /// After a jump, what the scans said of the old pose no longer counts.
    pub fn forget_fit(&mut self) {
        (self.fit, self.is_lost) = (None, false);
    }

    pub fn note_odometry(&mut self, robot: &Pose) {
        self.last_pose = self.stamp.map(|_| self.odom_in_map().compose(robot));
    }

    /// Keeps the robot where it was on the map, though odometry now has it at `robot`.
    pub fn bridge_reset(&mut self, robot: &Pose) {
        let bridge = self.last_pose.map(|pose| pose.compose(&robot.inverse()));
        // The localiser may have followed already.
        let is_needed = |bridge: &Pose| apart(&self.given, bridge, robot) > super::pilot::JUMP_ANGLE;
        (self.bridge, self.is_borne_out) = (bridge.filter(is_needed), false);
    }

    /// Holds a `sweep` against the `map`, if that is due.
    ///
    /// A return on a wall speaks for the pose, and a beam through a wall against it. Furniture and people only cut beams
    /// short, and those count for neither.
    pub fn judge(&mut self, sweep: &Sweep, map: &OccupancyGrid) {
        if self.stamp.is_none() || self.fit.is_some_and(|(_, at)| (sweep.stamp - at).abs() < FIT_PERIOD) {
            return;
        }
        let [mut fitting, mut against] = count(sweep, map, &self.odom_in_map());
        // What looked like a reset was none, if the localiser's own transform fits better.
        if let Some(given) =
            self.bridge.map(|_| count(sweep, map, &self.given)).filter(|given| given[0] > fitting + FEWEST)
        {
            (self.bridge, [fitting, against]) = (None, given);
        }
        let share = fitting as f64 / (fitting + against) as f64;
        self.is_borne_out |= fitting >= FEWEST && share > FOUND;
        let share = if fitting + against < FEWEST { self.fit().unwrap_or(1.0).max(FOUND) } else { share };
        let fit = self.fit().map_or(share, |old| old.midpoint(share));
        (self.fit, self.is_lost) = (Some((fit, sweep.stamp)), fit < if self.is_lost { FOUND } else { LOST });
    }
}

/// How many returns of `sweep` lie on the walls of `map`, and how many beams pass through one, for this odometry `frame`.
fn count(sweep: &Sweep, map: &OccupancyGrid, frame: &Pose) -> [usize; 2] {
    let (has_wall, step) = (map.wall_test(frame), map.lattice.resolution.max(LEAST_STEP));
    let (mut fitting, mut against) = (0, 0);
    for (origin, way, range) in sweep.returns(SAMPLES).filter(|(.., range)| *range < FURTHEST) {
        let slack = ON_THE_WALL + PER_METRE * range;
        let along = |index: u32| origin + way * (f64::from(index) * step);
        let near = || map.near(frame.transform(origin + way * range), slack);
        // The inside of a thick wall is no face of it.
        if near().any(|cell| cell == Occupancy::Occupied) && near().any(|cell| cell == Occupancy::Free) {
            fitting += 1;
        } else if (0..(range / step) as u32).map(along).any(&has_wall) {
            against += 1;
        }
    }
    [fitting, against]
}

/// How differently two poses of the odometry frame place the `robot`, in metres and radians together.
fn apart(one: &Pose, other: &Pose, robot: &Pose) -> f64 {
    let difference = one.compose(robot).inverse().compose(&other.compose(robot));
    difference.position.norm() + difference.yaw.abs()
}
