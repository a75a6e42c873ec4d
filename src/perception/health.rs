//! Whether a laser whose stamps are fresh still tells the truth.

use super::{cleaning::Echo, repeats::Repeats};
use crate::{
    geometry::{Point, Pose},
    map::{Beam, Scan, Sweep},
};

/// A repeat is outdated if so many returns should have changed by more than this, m.
const CHANGED_RETURNS: usize = 5;
const CHANGE: f64 = 0.015;
/// A laser is dark if under this share of its beams give a return, or can see at all.
const DARK: f64 = 0.02;
/// It is then covered if so many returns of its last sound scan ought to come again, and under this share of them do.
const EXPECTED_RETURNS: f64 = 8.0;
const EXPECTED_SHARE: f64 = 0.1;
/// Returns count once they have lasted this long, which those from the floor after a bump do not, s.
const LASTING: f64 = 0.3;
/// One thing that is taken away empties fewer than so many eighths of the view.
const ALL_ROUND: u32 = 3;
/// Returns are expected up to this share of its reach.
const SURE_RANGE: f64 = 0.8;

/// What is wrong with a sensor whose stamps are fresh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SensorFault {
    /// The laser repeats one scan while the robot moves.
    #[error("the scan is frozen: it stayed the same while the robot moved")]
    FrozenScan,
    /// The laser gives no returns where it must.
    #[error("the scan is empty where there are obstacles: the laser is covered or dazzled")]
    CoveredLaser,
    /// The robot moves, and odometry does not.
    #[error("the odometry is frozen: its pose stayed the same while the robot moved")]
    FrozenOdometry,
    /// A camera or a 3D lidar repeats one cloud while the robot moves.
    #[error("the cloud is frozen: it stayed the same while the robot moved")]
    FrozenCloud,
    /// Odometry moves, and the robot does not.
    #[error("the wheels slip: odometry shows motion that the scans do not")]
    WheelSlip,
    /// Odometry leaps again and again.
    #[error("the odometry leaps to and fro: do two nodes publish it, or its transform?")]
    LeapingOdometry,
}

/// Whether so few of these `echoes` can see that the laser is of no use.
pub fn is_sightless(echoes: &[Echo]) -> bool {
    (echoes.iter().filter(|echo| **echo != Echo::Blocked).count() as f64) < DARK * echoes.len() as f64
}

/// What a scan with next to no returns means.
#[derive(Clone, Copy, Default, PartialEq)]
enum Darkness {
    #[default]
    Open,
    /// One thing has gone, or the laser is covered.
    Doubtful,
    Covered,
}

/// Of one laser.
#[derive(Default)]
pub struct Health {
    pub fault: Option<SensorFault>,
    pub repeats: Repeats,
    darkness: Darkness,
    /// The returns from what stood, in the last sound scan and in two earlier ones, and the stamp of the second.
    scenery: [Vec<Point>; 3],
    kept_at: Option<f64>,
}

impl Health {
    /// Judges a `scan` taken from `pose`. `sweep` has its `beams` in that frame, in which the map has what `is_mapped`.
    ///
    /// It [`is_sightless`] or not by its echoes, before any are blocked by an obstacle that is too near to measure.
    pub fn judge(
        &mut self,
        (scan, beams, is_sightless): (&Scan, &[Beam], bool),
        sweep: &Sweep,
        pose: &Pose,
        is_mapped: impl Fn(Point) -> bool,
    ) {
        self.repeats
            .judge(scan.ranges.iter().copied(), pose, |first| should_have_changed(sweep, first, pose));
        let seeing = beams.iter().filter(|beam| **beam != Beam::BLIND).count() as f64;
        let hits = beams.iter().filter(|beam| matches!(beam, Beam::Hit(_))).count() as f64;
        self.darkness = if hits <= DARK * seeing {
            self.explain_darkness(scan, hits, sweep, is_mapped)
        } else {
            Darkness::Open
        };
        self.fault = match self.darkness {
            _ if self.repeats.is_frozen => Some(SensorFault::FrozenScan),
            Darkness::Covered => Some(SensorFault::CoveredLaser),
            _ => is_sightless.then_some(SensorFault::CoveredLaser),
        };
    }

    /// Whether the newest scan may have missed what is there. It then clears nothing.
    pub fn is_doubtful(&self) -> bool {
        self.darkness != Darkness::Open
    }

    /// Takes the sweep of a sound scan, once the tracker has said which hits move.
    pub fn remember(&mut self, sweep: &Sweep) {
        let [newest, middle, oldest] = &mut self.scenery;
        newest.clear();
        newest.extend(sweep.hits.iter().filter(|hit| !hit.is_moving && !hit.is_lone).map(|hit| hit.point));
        if self.kept_at.is_none_or(|then| (sweep.stamp - then).abs() > LASTING) {
            oldest.clone_from(if self.kept_at.replace(sweep.stamp).is_some() { middle } else { newest });
            middle.clone_from(newest);
        }
    }

    /// Takes the operator's word that what the laser saw has gone.
    pub fn forget(&mut self) {
        self.scenery.iter_mut().for_each(Vec::clear);
    }

    /// An open field is dark too, but there the last obstacles have left the view bit by bit.
    fn explain_darkness(
        &self,
        scan: &Scan,
        hits: f64,
        sweep: &Sweep,
        is_mapped: impl Fn(Point) -> bool,
    ) -> Darkness {
        let is_expected = |point: &&Point| {
            sweep.beams_round(**point, 0.0).is_some_and(|(range, mut reaches)| {
                (scan.range_min..SURE_RANGE * scan.range_max).contains(&range)
                    && reaches.all(|reach| reach > 0.0)
            })
        };
        let is_lost = |count: usize| count as f64 >= EXPECTED_RETURNS && hits < EXPECTED_SHARE * count as f64;
        let eighth = |point: &Point| {
            1_u32 << (8.0 * sweep.fan.locate(*point).0 / sweep.fan.beams as f64).min(7.0) as u32
        };
        let [newest, _, oldest] = self.scenery.each_ref().map(|points| points.iter().filter(is_expected));
        let eighths =
            [newest.clone(), oldest.clone()].map(|points| points.map(eighth).fold(0, |all, one| all | one));
        if !is_lost(newest.clone().count()) || !is_lost(oldest.count()) {
            Darkness::Open
        } else if (eighths[0] & eighths[1]).count_ones() >= ALL_ROUND
            || is_lost(newest.filter(|point| is_mapped(**point)).count())
        {
            Darkness::Covered
        } else {
            Darkness::Doubtful
        }
    }
}

/// Whether the motion from the `first` pose to this one moves the returns of `sweep` off themselves.
fn should_have_changed(sweep: &Sweep, first: &Pose, pose: &Pose) -> bool {
    let carry = pose.compose(&first.inverse()).transformer();
    let is_off_the_scan = |point: Point| {
        sweep.beams_round(point, 0.0).is_some_and(|(range, reaches)| {
            let (least, most) = reaches.fold((f64::MAX, 0.0), |(a, b), reach| (reach.min(a), reach.max(b)));
            range < SURE_RANGE * sweep.range
                && least > 0.0
                && !(least - CHANGE..most + CHANGE).contains(&range)
        })
    };
    sweep.hits.iter().filter(|hit| is_off_the_scan(carry(hit.point))).count() >= CHANGED_RETURNS
}
