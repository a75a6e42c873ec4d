//! One axis of the base, driving or turning: what was commanded, what odometry reported, and what the scans added.

use super::{MEMORY, PATIENCE, SLIP, dead_band::DeadBand};

/// The numbers that differ between driving (m, m/s) and turning (rad, rad/s).
pub(super) struct Scale {
    /// Less motion than this may be odometry's noise or drift.
    odometry_noise: f64,
    /// The same for the motion that scans show.
    scan_noise: f64,
    /// Every base obeys a command of this size.
    pub widest_band: f64,
}

pub(super) const SCALES: [Scale; 2] = [
    Scale { odometry_noise: 0.005, scan_noise: 0.05, widest_band: 0.2 },
    Scale { odometry_noise: 0.02, scan_noise: 0.07, widest_band: 1.0 },
];
/// Motion is compared once it is so many times the noise.
const SIGNIFICANT: f64 = 8.0;
/// A base that makes less than this share of its commands does not answer them.
const LEAST_GAIN: f64 = 0.1;
/// Gains are learnt over this much motion, m or rad.
const GAIN_MEMORY: f64 = 3.0;

/// The commands in one direction that odometry has not answered yet.
#[derive(Clone, Copy, Default)]
struct Unanswered {
    seconds: f64,
    /// The newest of them, and how long there has been none, as between two pulses.
    last: f64,
    pause: f64,
    commanded: f64,
    reported: f64,
    /// What it adds to the total, if it is answered in time.
    size: Motion,
}

/// The motion of the last moments, or its size summed over the last manoeuvres.
#[derive(Clone, Copy, Default)]
struct Motion {
    commanded: f64,
    reported: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Axis {
    pub dead_band: DeadBand,
    unanswered: Unanswered,
    /// Both fade within [`PATIENCE`], which hides most of a lag.
    recent: Motion,
    total: Motion,
    /// What the scans have shown while commands went unanswered.
    unreported: f64,
    /// Odometry's motion since the last scan.
    since_scan: f64,
    /// Since odometry was last held against the scans: its motion, and the scans' correction of that.
    stretch: [f64; 2],
}

impl Axis {
    /// Takes the `step` that odometry reports over `dt`, under the command that was `due`. Returns the command that this answers, if any.
    pub fn take_odometry(&mut self, dt: f64, due: f64, step: f64, scale: &Scale) -> Option<f64> {
        self.unanswered.pause = if due == 0.0 { self.unanswered.pause + dt } else { 0.0 };
        if due * self.unanswered.last < 0.0 || self.unanswered.pause > PATIENCE / 2.0 {
            if self.owed(scale).is_some() {
                self.recent = Motion::default();
            }
            self.unanswered = Unanswered::default();
        }
        let (fade, recent) = ((-dt / PATIENCE).exp(), self.recent);
        self.recent =
            Motion { commanded: fade * recent.commanded + due * dt, reported: fade * recent.reported + step };
        let Unanswered { seconds, last, commanded, reported, size, .. } = &mut self.unanswered;
        if due != 0.0 {
            (*seconds, *last) = (*seconds + dt, due);
        }
        (*commanded, *reported) = (*commanded + due * dt, *reported + step * f64::from(*last != 0.0));
        let last = *last;
        size.commanded += self.recent.commanded.abs() * dt / PATIENCE;
        size.reported += self.recent.reported.abs() * dt / PATIENCE;
        self.dead_band.pass_time(dt);
        let answers = *reported * last.signum() > scale.odometry_noise.max(LEAST_GAIN * commanded.abs());
        if answers {
            // Commands that are ignored or pulsed say nothing of the gain.
            if *seconds > PATIENCE || self.dead_band.in_use() > 0.0 {
                self.recent = Motion::default();
            } else {
                let (kept, total) = ((-size.commanded / GAIN_MEMORY).exp(), self.total);
                self.total = Motion {
                    commanded: kept * total.commanded + size.commanded,
                    reported: kept * total.reported + size.reported,
                };
            }
            self.dead_band.note_obeyed(last.abs(), self.unanswered.seconds);
            (self.unanswered, self.unreported) = Default::default();
        }
        self.unreported *= (-dt / MEMORY).exp();
        self.since_scan += step;
        answers.then_some(last)
    }

    /// Takes a scan's `correction` of odometry. After each stretch, it returns the share of odometry's motion that was real.
    ///
    /// `heading` is the sign of the motion that the robot should be making, or 0. Whether it `is_moving` is odometry's word.
    pub fn take_scan(
        &mut self,
        correction: f64,
        heading: f64,
        is_moving: bool,
        scale: &Scale,
    ) -> Option<f64> {
        let step = std::mem::take(&mut self.since_scan);
        self.unreported = (self.unreported + (step + correction) * heading).max(0.0);
        // A gyro drifts while the robot stands, and that is no slip.
        is_moving.then_some(())?;
        self.stretch = [self.stretch[0] + step, self.stretch[1] + correction];
        let [reported, correction] = self.stretch;
        // Scans that are out of step with odometry look like slip for a moment, so slip must last longer.
        let (share, stretches) =
            (1.0 + correction / reported, reported.abs() / (SIGNIFICANT * scale.scan_noise));
        (stretches > if share < SLIP { 1.5 } else { 1.0 }).then_some(())?;
        self.stretch = [0.0; 2];
        Some(share)
    }

    /// Lets the stretch fade as the robot drives a `distance`, m.
    pub fn fade_stretch(&mut self, distance: f64) {
        self.stretch = self.stretch.map(|part| part * (-distance / GAIN_MEMORY).exp());
    }

    /// Whether the scans show commanded motion that odometry does not.
    pub fn moves_unreported(&self, scale: &Scale) -> bool {
        self.unreported > scale.scan_noise
    }

    /// Drops what the scans have shown so far, so that a new try is judged by itself.
    pub fn forget_scans(&mut self) {
        (self.unreported, self.stretch) = Default::default();
    }

    /// The motion that has been commanded and not answered, if it is more than noise could hide.
    pub fn owed(&self, scale: &Scale) -> Option<f64> {
        Some(self.unanswered.commanded).filter(|owed| owed.abs() > SIGNIFICANT / 2.0 * scale.odometry_noise)
    }

    pub fn is_late(&self, scale: &Scale) -> bool {
        self.owed(scale).is_some() && self.unanswered.seconds > PATIENCE / 2.0
    }

    /// The mean of the commands that have now gone unanswered for too long. Each is told of once.
    pub fn take_ignored(&mut self, scale: &Scale) -> Option<f64> {
        let (owed, seconds) = (self.owed(scale)?, self.unanswered.seconds);
        (seconds > PATIENCE).then(|| {
            (self.unanswered, self.recent) = Default::default();
            owed / seconds
        })
    }

    /// The least and the greatest share of its commands that the axis may be making, given that its delay is not sure.
    pub fn gain_range(&self, scale: &Scale) -> Option<[f64; 2]> {
        let (Motion { commanded, reported }, still_to_come) = (self.total, self.recent.commanded.abs() / 2.0);
        let bound = |commanded: f64| (reported / commanded.max(0.0)).max(LEAST_GAIN);
        (commanded > SIGNIFICANT / 2.0 * scale.scan_noise)
            .then(|| [commanded, commanded - still_to_come].map(bound))
    }

    /// Of those gains, the nearest to 1.
    pub fn gain(&self, scale: &Scale) -> f64 {
        self.gain_range(scale).map_or(1.0, |[least, most]| least.max(1.0).min(most))
    }
}
