//! Whether a laser whose stamps are fresh still tells the truth.

use super::cleaning::Echo;
use crate::{
    geometry::{Point, Pose},
    map::{Beam, Scan, Sweep},
};

/// Some drivers send a scan twice, so a repeat is a fault only once the robot has got this far, m and rad together.
const MOVED: f64 = 0.15;
/// A repeat is outdated if so many returns should have changed by over this, m.
const CHANGED: (usize, f64) = (5, 0.015);
/// A laser is dark if under this share of its beams give a return, or can see at all.
const DARK: f64 = 0.02;
/// It is then covered if so many returns of its last sound scan ought to come again, and under this share of them do.
const EXPECTED: (f64, f64) = (8.0, 0.1);
/// Returns are expected up to this share of its reach.
const SURE_RANGE: f64 = 0.8;

/// How an input lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SensorFault {
    /// The laser repeats one scan while the robot moves.
    #[error("the scan is frozen: it stayed the same while the robot moved")]
    FrozenScan,
    /// The laser gives no returns where it must.
    #[error("the scan is empty where there is scenery: the laser is covered or dazzled")]
    CoveredLaser,
    /// The robot moves, and odometry does not.
    #[error("the odometry is frozen: its pose stayed the same while the robot moved")]
    FrozenOdometry,
}

/// Whether so few of these `echoes` can see that the laser is of no use.
pub fn is_sightless(echoes: &[Echo]) -> bool {
    (echoes.iter().filter(|echo| **echo != Echo::Blocked).count() as f64) < DARK * echoes.len() as f64
}

/// Of one laser.
#[derive(Default)]
pub struct Health {
    pub fault: Option<SensorFault>,
    /// The newest scan repeats one from another place. That may be no fault yet, but it must not be used.
    pub is_outdated: bool,
    /// The last ranges as bits, so that a NaN equals itself, and the robot's pose when they first came.
    ranges: Vec<u32>,
    first_pose: Pose,
    /// The returns of the last sound scan from what stood.
    scenery: Vec<Point>,
}

impl Health {
    /// Judges a `scan` taken from `pose`. `sweep` has its `beams` in that frame.
    ///
    /// It [`is_sightless`] or not by its echoes, before any are blocked by a mark that is too near to measure.
    pub fn judge(&mut self, scan: &Scan, beams: &[Beam], is_sightless: bool, sweep: &Sweep, pose: &Pose) {
        let bits = scan.ranges.iter().map(|range| range.to_bits());
        let is_repeat = bits.clone().eq(self.ranges.iter().copied());
        if !is_repeat {
            self.ranges.clear();
            self.ranges.extend(bits);
            self.first_pose = *pose;
        }
        let was_frozen = self.fault == Some(SensorFault::FrozenScan);
        let motion = self.first_pose.inverse().compose(pose);
        self.is_outdated = is_repeat && (was_frozen || self.should_have_changed(sweep, pose));
        self.fault = if self.is_outdated && (was_frozen || motion.position.norm() + motion.yaw.abs() > MOVED)
        {
            Some(SensorFault::FrozenScan)
        } else {
            (is_sightless || self.has_gone_dark(scan, beams, sweep)).then_some(SensorFault::CoveredLaser)
        };
    }

    /// Takes the sweep of a sound scan, once the tracker has said which hits move.
    pub fn remember(&mut self, sweep: &Sweep) {
        self.scenery.clear();
        self.scenery
            .extend(sweep.hits.iter().filter(|hit| !hit.is_moving && !hit.is_lone).map(|hit| hit.point));
    }

    /// A noiseless laser repeats itself along a bare corridor, but there the motion maps the scan onto itself.
    fn should_have_changed(&self, sweep: &Sweep, pose: &Pose) -> bool {
        let carry = pose.compose(&self.first_pose.inverse()).transformer();
        let is_off_the_scan = |point: Point| {
            sweep.beams_round(point, 0.0).is_some_and(|(range, reaches)| {
                let (least, most) =
                    reaches.fold((f64::MAX, 0.0), |(a, b), reach| (reach.min(a), reach.max(b)));
                range < SURE_RANGE * sweep.range
                    && least > 0.0
                    && !(least - CHANGED.1..most + CHANGED.1).contains(&range)
            })
        };
        *pose != self.first_pose
            && sweep.hits.iter().filter(|hit| is_off_the_scan(carry(hit.point))).count() >= CHANGED.0
    }

    /// An open field is dark too, but there the last scenery has left the view bit by bit.
    fn has_gone_dark(&self, scan: &Scan, beams: &[Beam], sweep: &Sweep) -> bool {
        let seeing = beams.iter().filter(|beam| **beam != Beam::BLIND).count() as f64;
        let is_expected = |point: &&Point| {
            let found = sweep.beams_round(**point, 0.0);
            found.is_some_and(|(range, mut reaches)| {
                (scan.range_min..SURE_RANGE * scan.range_max).contains(&range)
                    && reaches.all(|reach| reach > 0.0)
            })
        };
        let hits = beams.iter().filter(|beam| matches!(beam, Beam::Hit(_))).count() as f64;
        let has_lost_all = || {
            let expected = self.scenery.iter().filter(is_expected).count() as f64;
            expected >= EXPECTED.0 && hits < EXPECTED.1 * expected
        };
        hits <= DARK * seeing && has_lost_all()
    }
}
