//! Drops the returns from the robot's own body.

use super::cleaning::{Echo, direction};
use crate::{geometry::Footprint, map::Scan};

/// Noise may put a return from the body this far outside the footprint, m.
const NOISE: f64 = 0.06;
/// A beam meets the body if this share of its returns lie inside the footprint.
const USUALLY: f32 = 0.4;
/// That share is the mean over so many scans.
const SCANS: u32 = 40;

/// Of one laser.
#[derive(Default)]
pub struct SelfFilter {
    /// For each beam: the share of scans in which it ended inside the footprint.
    inside: Vec<f32>,
    scans: u32,
}

impl SelfFilter {
    pub fn apply(&mut self, scan: &Scan, footprint: &Footprint, echoes: &mut [Echo]) {
        if self.inside.len() != echoes.len() {
            *self = Self { inside: vec![0.0; echoes.len()], scans: 0 };
        }
        self.scans = SCANS.min(self.scans + 1);
        let mount = scan.mount.translation.vector.xy();
        let reach = (footprint.outer_radius() + mount.norm() + NOISE) as f32;
        let mut before = 0.0;
        for (beam, echo) in echoes.iter_mut().enumerate() {
            let gap = match *echo {
                Echo::At(range) if range < reach => {
                    footprint.gap(mount + direction(scan, beam).xy() * f64::from(range))
                }
                _ => f64::INFINITY,
            };
            // In the first scans, a beam's own record is too short to go by.
            let after = self.inside.get(beam + 1).copied().unwrap_or_default();
            let share = &mut self.inside[beam];
            *share += (f32::from(gap < 0.0) - *share) / self.scans as f32;
            if gap < 0.0 || gap < NOISE && share.max(before).max(after) > USUALLY {
                *echo = Echo::Blocked;
            }
            before = *share;
        }
    }
}
