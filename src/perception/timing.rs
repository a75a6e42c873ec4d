//! When each beam was measured, on the odometry's clock.
//!
//! The message says that the stamp is the first beam's. Some drivers stamp the last, some reverse the ranges and leave
//! `time_increment` positive, and many stamp a scan or a pose when it arrives. While the robot manoeuvres, only the
//! true timing makes two scans agree.

use crate::{
    geometry::{Pose, wrap_angle},
    map::{Beam, Fan, Scan},
};

/// The times of the first and the last range after the stamp, in sweeps. The first row is the standard's.
const ORDERS: [[f64; 2]; 5] = [[0.0, 1.0], [1.0, 0.0], [-1.0, 0.0], [0.0, -1.0], [0.0, 0.0]];
/// Changes of the offset that are weighed, s.
const SHIFTS: [f64; 8] = [-0.2, -0.12, -0.06, -0.03, 0.03, 0.06, 0.12, 0.2];
const RIVALS: usize = ORDERS.len() + SHIFTS.len();
/// No offset is larger, s.
const MAX_OFFSET: f64 = 0.35;
/// Scans this far apart are compared, s.
const INTERVAL: f64 = 0.19;
/// They tell nothing unless the turn just before one differs from that before the other by this, rad,
/// or travel within one shifts the bearing of something at the usual range, in m, by as much.
const TELLING: f64 = 0.01;
const USUAL_RANGE: f64 = 5.0;
/// That turn is taken over one sweep, and over at least this, s.
const LEAST_SPAN: f64 = 0.05;
/// About so many returns are compared, and no disagreement counts for more than this, m.
const SAMPLES: usize = 120;
const OUTLIER: f64 = 0.1;
/// Each comparison keeps this share of the earlier ones.
const KEPT: f64 = 0.97;
/// A rival takes over once it has this much less misfit, in whole outliers. Stamps jitter, so another offset must also
/// lead by a whole scan's returns, and by this share of its misfit.
const LEAD: f64 = 5.0;
const LEAD_SHARE: f64 = 0.1;
/// No laser sweeps for longer, s.
const LONGEST: f64 = 0.5;

/// One way to read a scan's stamp.
#[derive(Clone, Copy, Default)]
struct Reading {
    /// A row of [`ORDERS`].
    order: usize,
    /// Added to the stamp, s.
    offset: f64,
}

impl Reading {
    fn times(self, scan: &Scan, time_increment: f64) -> [f64; 3] {
        let ([first, last], sweep) = (ORDERS[self.order], sweep_time(scan, time_increment));
        [first, first.midpoint(last), last].map(|share| scan.stamp + self.offset + share * sweep)
    }

    /// Each order at this offset, and then this order at other offsets.
    fn rivals(self) -> [Self; RIVALS] {
        std::array::from_fn(|index| match index.checked_sub(ORDERS.len()) {
            None => Self { order: index, ..self },
            Some(shift) => {
                Self { offset: (self.offset + SHIFTS[shift]).clamp(-MAX_OFFSET, MAX_OFFSET), ..self }
            }
        })
    }
}

#[derive(Default)]
pub struct Timing {
    reading: Reading,
    misfits: [f64; RIVALS],
    /// An earlier scan's stamp, what its beams said, and where they lay by each rival.
    earlier: (f64, Vec<Beam>, [Fan; RIVALS]),
    /// How far the robot turned just before it.
    turn: f64,
}

impl Timing {
    /// The times of the first, the middle and the last range.
    pub fn times(&self, scan: &Scan, time_increment: f64) -> [f64; 3] {
        self.reading.times(scan, time_increment)
    }

    /// How late the odometry's stamps are, s. Nothing is stamped before it happens, so the other sign is the laser's.
    pub fn odometry_delay(&self) -> f64 {
        self.reading.offset.max(0.0)
    }

    /// Weighs the rival readings by one more scan.
    pub fn learn(&mut self, scan: &Scan, time_increment: f64, beams: &[Beam], pose_at: impl Fn(f64) -> Pose) {
        let (then, earlier, earlier_fans) = &mut self.earlier;
        let age = (scan.stamp - *then).abs();
        if age < INTERVAL {
            return;
        }
        let (rivals, sweep) = (self.reading.rivals(), sweep_time(scan, time_increment).abs());
        let fans = rivals.map(|rival| Fan::new(scan, rival.times(scan, time_increment).map(&pose_at)));
        let [now, swept, before] = [0.0, sweep, sweep.max(LEAST_SPAN)].map(|ago| pose_at(scan.stamp - ago));
        let (turn, travel) = (wrap_angle(now.yaw - before.yaw), (now.position - swept.position).norm());
        if (turn - std::mem::replace(&mut self.turn, turn)).abs() + travel / USUAL_RANGE > TELLING
            && age < 3.0 * INTERVAL
            && !earlier.is_empty()
        {
            for ((misfit, fan), earlier_fan) in self.misfits.iter_mut().zip(&fans).zip(&*earlier_fans) {
                *misfit = KEPT * *misfit + disagreement((beams, fan), (earlier, earlier_fan));
            }
            let hits = (beams.iter().filter(|beam| matches!(beam, Beam::Hit(_))).count()
                / beams.len().div_ceil(SAMPLES)) as f64;
            let lead = |index: usize| {
                LEAD + if index < ORDERS.len() { 0.0 } else { LEAD_SHARE * self.misfits[index] + hits }
            };
            let handicapped = |index: usize| self.misfits[index] + lead(index);
            let best = (0..RIVALS).min_by(|a, b| handicapped(*a).total_cmp(&handicapped(*b))).unwrap_or(0);
            if handicapped(best) < self.misfits[self.reading.order] {
                (self.reading, self.misfits) = (rivals[best], [0.0; RIVALS]);
                return earlier.clear();
            }
        }
        (*then, *earlier_fans) = (scan.stamp, fans);
        beams.clone_into(earlier);
    }
}

fn sweep_time(scan: &Scan, time_increment: f64) -> f64 {
    let sweep = time_increment * (scan.ranges.len() - 1) as f64;
    if sweep.abs() <= LONGEST { sweep } else { 0.0 }
}

/// How badly the returns of one scan miss those of another, in whole outliers.
fn disagreement((beams, fan): (&[Beam], &Fan), (others, other_fan): (&[Beam], &Fan)) -> f64 {
    let miss = |point| {
        let (beam, range) = other_fan.locate(point);
        let [Beam::Hit(a), Beam::Hit(b)] = *others.get(beam as usize..)?.first_chunk()? else { return None };
        Some((f64::from(a) + f64::from(b - a) * beam.fract() - range) / OUTLIER)
    };
    let points =
        fan.rays(beams.len().div_ceil(SAMPLES)).filter_map(|(beam, origin, direction)| match beams[beam] {
            Beam::Hit(range) => Some(origin + direction * f64::from(range)),
            _ => None,
        });
    points.map(|point| miss(point).map_or(1.0, |miss| (miss * miss).min(1.0))).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    #[test]
    fn the_offset_between_scans_and_odometry_is_learnt_while_the_robot_weaves() {
        let pose_at = |time: f64| Pose::new(0.0, 0.0, 0.7 * (1.5 * time).sin());
        let to_wall = |angle: f64| (3.0 / angle.cos().abs()).min(2.0 / angle.sin().abs()) as f32;
        for offset in [0.0, -0.15, 0.09] {
            let (mut timing, step) = (Timing::default(), TAU / 360.0);
            for stamp in (0..150).map(|count| 0.2 * f64::from(count)) {
                let yaw = pose_at(stamp + offset).yaw;
                let ranges = Vec::from_iter((0..360).map(|beam| to_wall(yaw + f64::from(beam) * step)));
                let beams = Vec::from_iter(ranges.iter().copied().map(Beam::Hit));
                timing.learn(
                    &Scan { stamp, angle_increment: step, ranges, ..Scan::default() },
                    0.0,
                    &beams,
                    pose_at,
                );
            }
            // It is found to within the least shift.
            assert!(
                (timing.reading.offset - offset).abs() <= SHIFTS[4] + 1e-9,
                "{offset}: {}",
                timing.reading.offset
            );
        }
    }
}
