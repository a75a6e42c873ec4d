//! When each beam was measured.
//!
//! The message says that the stamp is the first beam's. Some drivers stamp the last, and some reverse the ranges and
//! leave `time_increment` positive. While the robot manoeuvres, only the true order makes two scans agree.

use crate::{
    geometry::{Pose, wrap_angle},
    map::{Beam, Fan, Scan},
};

/// The times of the first and the last range after the stamp, in sweeps. The first row is the standard's.
const ORDERS: [[f64; 2]; 5] = [[0.0, 1.0], [1.0, 0.0], [-1.0, 0.0], [0.0, -1.0], [0.0, 0.0]];
/// Scans this far apart are compared, s.
const INTERVAL: f64 = 0.19;
/// They tell nothing unless the turn within one differs from that within the other by this, rad,
/// or travel within one shifts the bearing of something at the usual range, in m, by as much.
const TELLING: f64 = 0.01;
const USUAL_RANGE: f64 = 5.0;
/// About so many returns are compared, and no disagreement counts for more than this, m.
const SAMPLES: usize = 120;
const OUTLIER: f64 = 0.1;
/// Each comparison keeps this share of the earlier ones.
const KEPT: f64 = 0.97;
/// Another order takes over once it has this much less misfit, in whole outliers.
const LEAD: f64 = 5.0;
/// No laser sweeps for longer, s.
const LONGEST: f64 = 0.5;

#[derive(Default)]
pub struct Timing {
    order: usize,
    misfits: [f64; ORDERS.len()],
    /// An earlier scan's stamp, what its beams said, and where they lay by each order.
    earlier: (f64, Vec<Beam>, [Fan; ORDERS.len()]),
    /// How far the robot turned in it.
    turn: f64,
}

impl Timing {
    /// The times of the first, the middle and the last range.
    pub fn times(&self, scan: &Scan, time_increment: f64) -> [f64; 3] {
        times(ORDERS[self.order], scan, time_increment)
    }

    /// Weighs the orders by one more scan.
    pub fn learn(&mut self, scan: &Scan, time_increment: f64, beams: &[Beam], pose_at: impl Fn(f64) -> Pose) {
        let (then, earlier, earlier_fans) = &mut self.earlier;
        let age = (scan.stamp - *then).abs();
        if time_increment == 0.0 || age < INTERVAL {
            return;
        }
        let poses = ORDERS.map(|order| times(order, scan, time_increment).map(&pose_at));
        let (fans, turn) =
            (poses.map(|poses| Fan::new(scan, poses)), wrap_angle(poses[2][2].yaw - poses[2][0].yaw));
        let travel = (poses[2][2].position - poses[2][0].position).norm();
        if (turn - std::mem::replace(&mut self.turn, turn)).abs() + travel / USUAL_RANGE > TELLING
            && age < 3.0 * INTERVAL
            && !earlier.is_empty()
        {
            for ((misfit, fan), earlier_fan) in self.misfits.iter_mut().zip(&fans).zip(&*earlier_fans) {
                *misfit = KEPT * *misfit + disagreement((beams, fan), (earlier, earlier_fan));
            }
            let best =
                (0..ORDERS.len()).min_by(|a, b| self.misfits[*a].total_cmp(&self.misfits[*b])).unwrap_or(0);
            if self.misfits[best] < self.misfits[self.order] - LEAD {
                self.order = best;
            }
        }
        (*then, *earlier_fans) = (scan.stamp, fans);
        beams.clone_into(earlier);
    }
}

fn times([first, last]: [f64; 2], scan: &Scan, time_increment: f64) -> [f64; 3] {
    let sweep = time_increment * (scan.ranges.len() - 1) as f64;
    let sweep = if sweep.abs() <= LONGEST { sweep } else { 0.0 };
    [first, first.midpoint(last), last].map(|share| scan.stamp + share * sweep)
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
