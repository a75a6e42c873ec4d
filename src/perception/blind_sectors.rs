//! The beams whose misses say nothing. A filter that masks a sector writes the same values as open space gives.

use super::cleaning::{Echo, direction};
use crate::{
    geometry::{Point, Pose, wrap_angle},
    map::Scan,
};
use std::f64::consts::{FRAC_PI_4, PI, TAU};

/// A narrower run of silent beams is no masked sector, rad.
const NARROWEST: f64 = 0.08;
/// Silent sectors are held against the map this often, s, along beams this far apart, rad, and in these steps, m.
const REVIEW: f64 = 0.5;
const PROBE: [f64; 2] = [0.04, 0.04];
/// A mark that is too near to measure blocks the beams that pass within this of it, m.
const SHADOW: f64 = 0.04;
/// The sector behind the robot that a 270 degree laser lacks is cut into this many parts.
const REAR_PARTS: u32 = 32;

#[derive(Clone, Copy, PartialEq)]
enum Record {
    /// It has never given a return.
    Silent,
    /// Nor has it where the map shows a wall.
    Masked,
    Proven,
}

/// What one laser has shown that it can see.
#[derive(Default)]
pub struct BlindSectors {
    records: Vec<Record>,
    /// Of each beam, about the robot's own z axis.
    bearings: Vec<f64>,
    reviewed_at: Option<f64>,
    /// One bit for each part of the rear sector that it sees.
    pub rear_view: u32,
}

impl BlindSectors {
    /// The share of the rear sector that none of the lasers with these `views` sees.
    pub fn rear_share(views: impl Iterator<Item = u32>) -> f64 {
        f64::from(views.fold(0, |all, view| all | view).count_zeros()) / f64::from(REAR_PARTS)
    }

    /// Blocks the `echoes` in the `named` sectors, and the misses that may be a filter's.
    ///
    /// `has_wall` reads the map at a point of the robot's frame, and is asked up to `range`.
    pub fn apply(
        &mut self,
        scan: &Scan,
        named: &[[f64; 2]],
        has_wall: Option<impl Fn(Point) -> bool>,
        range: f64,
        echoes: &mut [Echo],
    ) {
        let bearing = |beam| Some(direction(scan, beam)).map_or(0.0, |way| way.y.atan2(way.x));
        if self.bearings.len() != echoes.len() || self.bearings[0] != bearing(0) {
            self.bearings.clear();
            self.bearings.extend((0..echoes.len()).map(bearing));
            self.records.resize(echoes.len(), Record::Silent);
        }
        for (record, _) in
            self.records.iter_mut().zip(&*echoes).filter(|(_, echo)| matches!(echo, Echo::At(_)))
        {
            *record = Record::Proven;
        }
        if let Some(has_wall) = has_wall
            && self.reviewed_at.is_none_or(|time| (scan.stamp - time).abs() > REVIEW)
        {
            self.reviewed_at = Some(scan.stamp);
            // Far walls are often too dark to answer.
            self.review(scan, range.min(scan.range_max / 2.0), has_wall);
        }

        self.rear_view = 0;
        // In the open most beams are silent, and that is no sign of a mask.
        let is_enclosed =
            3 * self.records.iter().filter(|record| **record == Record::Silent).count() < echoes.len();
        let least = (NARROWEST / scan.angle_increment.abs()) as usize;
        let runs = self
            .records
            .chunk_by(|a, b| a == b)
            .flat_map(|run| run.iter().map(|record| (*record, run.len())));
        for ((echo, &bearing), (record, length)) in echoes.iter_mut().zip(&self.bearings).zip(runs) {
            let is_named = named
                .iter()
                .any(|[from, to]| (bearing - from).rem_euclid(TAU) <= (to - from).rem_euclid(TAU));
            if is_named || record == Record::Masked {
                *echo = Echo::Blocked;
            }
            // With no map to tell, doubt is cheap behind the robot, which is where its own body gets masked.
            let is_doubted = record == Record::Silent && length > least && bearing.abs() > PI / 2.0;
            let part = (wrap_angle(bearing - PI) / FRAC_PI_4 + 1.0) / 2.0;
            if *echo != Echo::Blocked && !(is_doubted && is_enclosed) && (0.001..0.999).contains(&part) {
                self.rear_view |= 1 << (part * f64::from(REAR_PARTS)) as u32;
            }
            if is_doubted {
                *echo = Echo::Blocked;
            }
        }
    }

    /// A silent sector is masked if the map has a wall in the way of most of its beams.
    fn review(&mut self, scan: &Scan, range: f64, has_wall: impl Fn(Point) -> bool) {
        let (mount, spacing) = (scan.mount.translation.vector.xy(), scan.angle_increment.abs());
        let meets_wall = |bearing: &&f64| {
            let way = Pose::new(0.0, 0.0, **bearing).heading();
            (0..(range / PROBE[1]) as u32).any(|step| has_wall(mount + way * (f64::from(step) * PROBE[1])))
        };
        let mut first = 0;
        for run in self.records.chunk_by_mut(|a, b| a == b) {
            let probes =
                self.bearings[first..][..run.len()].iter().step_by(((PROBE[0] / spacing) as usize).max(1));
            first += run.len();
            let is_suspect = run[0] == Record::Silent && run.len() as f64 * spacing > NARROWEST;
            if is_suspect && 2 * probes.clone().filter(meets_wall).count() > probes.len() {
                run.fill(Record::Masked);
            }
        }
    }
}

/// Something nearer than `range_min` reads as a miss. So a miss towards one of these `marks`, which are in the
/// robot's frame, shows neither that it has gone nor what lies behind it.
pub fn block_too_near(scan: &Scan, marks: impl Iterator<Item = Point>, echoes: &mut [Echo]) {
    let (to_laser, step) = (scan.mount.inverse(), scan.angle_increment);
    for mark in marks {
        let mark = (to_laser * nalgebra::Point3::new(mark.x, mark.y, scan.mount.translation.z)).coords.xy();
        if mark.norm() > scan.range_min + SHADOW {
            continue;
        }
        let turned = ((mark.y.atan2(mark.x) - scan.angle_min) * step.signum()).rem_euclid(TAU);
        let spread = SHADOW.atan2(mark.norm());
        for turned in [turned - TAU, turned, turned + TAU] {
            let [first, end] = [-spread, spread]
                .map(|side| (((turned + side) / step.abs() + 1.0) as usize).min(echoes.len()));
            echoes[first..end]
                .iter_mut()
                .filter(|echo| **echo == Echo::Miss)
                .for_each(|echo| *echo = Echo::Blocked);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::test_scans::scan;

    /// A ring of one-degree beams from straight behind, which miss within `silent`, amid walls `wall` metres off.
    fn applied(silent: std::ops::Range<usize>, wall: f64, named: &[[f64; 2]]) -> (Vec<Echo>, f64) {
        let scan = Scan { angle_min: -PI, ranges: vec![0.0; 360], ..scan(0.0, |_| 0.0) };
        let mut echoes = Vec::from_iter(
            (0..360).map(|beam| if silent.contains(&beam) { Echo::Miss } else { Echo::At(3.0) }),
        );
        let mut sectors = BlindSectors::default();
        sectors.apply(&scan, named, Some(|point: Point| point.norm() > wall), 8.0, &mut echoes);
        (echoes, BlindSectors::rear_share([sectors.rear_view].into_iter()))
    }

    #[test]
    fn a_silent_sector_is_open_space_only_ahead_and_where_the_map_has_no_wall() {
        assert_eq!(applied(160..200, 20.0, &[]).0[180], Echo::Miss);
        assert_eq!(applied(160..200, 3.0, &[]).0[180], Echo::Blocked);
        assert_eq!(applied(0..45, 20.0, &[]).0[20], Echo::Blocked);
    }

    #[test]
    fn the_rear_is_as_blind_as_masks_and_named_sectors_make_it() {
        assert_eq!(applied(0..0, 3.0, &[]).1, 0.0);
        assert_eq!([3.0, 20.0].map(|wall| applied(0..45, wall, &[]).1), [0.5; 2]);
        assert_eq!(applied(0..300, 20.0, &[]).1, 0.0);
        let (echoes, share) = applied(0..0, 3.0, &[[2.3, -2.3]]);
        assert_eq!((echoes[0], echoes[180], share), (Echo::Blocked, Echo::At(3.0), 1.0));
    }
}
