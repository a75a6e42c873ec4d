//! The least command that an axis obeys, and the pulses that stand in for smaller ones.
//!
//! A short hold looks like a dead band. So a band counts only once it has shown itself twice, and is then tested again now and then.

use super::{MEMORY, PATIENCE};

/// The next command to try is this many times the one that was ignored.
const STEP_UP: f64 = 1.4;

#[derive(Clone, Copy, Default)]
pub(super) struct DeadBand {
    proven: f64,
    /// It has shown itself once.
    suspected: f64,
    /// While commands are ignored.
    trying: f64,
    /// Since it was proven, s.
    age: f64,
    /// How long commands under the suspected band have been obeyed, s.
    refuted_for: f64,
    /// How far the pulses have left the axis behind, m or rad.
    debt: f64,
}

impl DeadBand {
    pub fn proven(&self) -> f64 {
        self.proven
    }

    /// The least command that is sent.
    pub fn in_use(&self) -> f64 {
        self.proven.max(self.trying)
    }

    pub fn pass_time(&mut self, dt: f64) {
        self.age += dt;
        if self.proven > 0.0 && self.age > MEMORY {
            *self = Self { suspected: self.proven, ..Self::default() };
        }
    }

    pub fn note_ignored(&mut self, size: f64, widest: f64) {
        self.trying = self.suspected.max(STEP_UP * size.max(self.in_use())).min(widest);
        self.refuted_for = 0.0;
    }

    /// Takes the `size` of a command that was answered after so many `seconds`.
    pub fn note_obeyed(&mut self, size: f64, seconds: f64) {
        match std::mem::take(&mut self.trying) {
            tried if size > tried => self.refuted_for += seconds * f64::from(size < self.suspected),
            tried if self.suspected > 0.0 => (self.proven, self.suspected, self.age) = (tried, 0.0, 0.0),
            tried => self.suspected = tried,
        }
        if self.refuted_for > PATIENCE {
            (self.suspected, self.refuted_for) = (0.0, 0.0);
        }
    }

    /// Takes back what was learnt from a base that turns out to be held.
    pub fn note_held(&mut self) {
        (self.suspected, self.trying) = (0.0, 0.0);
    }

    /// What to send for the `wanted` velocity, `dt` after the last command. The axis's own inertia smooths pulses to their mean.
    pub fn pulse(&mut self, wanted: f64, [measured, coming]: [f64; 2], dt: f64) -> f64 {
        let (band, catch_up) = (self.in_use(), PATIENCE / 2.0);
        if wanted == 0.0 || wanted.abs() >= band {
            self.debt = 0.0;
            return wanted;
        }
        self.debt = (self.debt + (wanted - measured) * dt).clamp(-band * catch_up, band * catch_up);
        let is_short = (wanted - coming + self.debt / catch_up) * wanted.signum() > 0.0;
        band.copysign(wanted) * f64::from(is_short)
    }
}
