//! The lasers that a scenario can choose.

use super::{Simulator, numbers::within};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::f64::consts::{PI, TAU};

/// A laser and its flaws. The default is a UTM-30LX that has none but noise.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct LaserModel {
    /// From the first beam to the last, rad.
    pub field_of_view: f64,
    /// The bearing of the middle beam, rad.
    pub facing: f64,
    /// In one scan.
    pub beams: usize,
    /// Scans a second. The period is rounded to whole steps of the simulator.
    pub rate: f64,
    /// The least and the greatest that it measures, m.
    pub range: [f64; 2],
    /// The standard deviation of a range, m; `None` for that of the [`Hardware`](super::Hardware).
    pub noise: Option<f64>,
    /// More noise, as a share of the range.
    pub noise_share: f64,
    /// From the first measurement of a scan to the last, s.
    pub sweep: f64,
    /// Whether the stamp is that of the last measurement, and not of the first.
    pub stamps_end: bool,
    /// Whether the last range of a scan is the one measured first.
    pub reversed: bool,
    /// The chance that a beam on an edge reads between the two surfaces.
    pub veiling: f64,
    /// The chance that a beam gives no return.
    pub dropouts: f64,
    /// The chance that a beam gives a false one, as in sunlight.
    pub speckle: f64,
    /// The share of beams that are lost in patches which last some scans, as on dark things with a weak laser.
    #[serde(default)]
    pub patches: f64,
    /// How much later than the truth the scans are stamped, s.
    #[serde(default)]
    pub stamp_error: f64,
}

const IDEAL: LaserModel = LaserModel {
    field_of_view: 1.5 * PI,
    facing: 0.0,
    beams: 1081,
    rate: 20.0,
    range: [0.06, 30.0],
    noise: None,
    noise_share: 0.0,
    sweep: 0.0,
    stamps_end: false,
    reversed: false,
    veiling: 0.0,
    dropouts: 0.0,
    speckle: 0.0,
    patches: 0.0,
    stamp_error: 0.0,
};
const UTM_30LX: LaserModel = LaserModel { sweep: 0.01875, veiling: 0.5, ..IDEAL };
const UST_10LX: LaserModel =
    LaserModel { range: [0.06, 10.0], noise: Some(0.015), dropouts: 0.005, ..UTM_30LX };
const URG_04LX: LaserModel = LaserModel {
    field_of_view: TAU * 681.0 / 1024.0,
    beams: 682,
    rate: 10.0,
    range: [0.02, 5.6],
    noise: Some(0.01),
    noise_share: 0.005,
    sweep: 0.0665,
    dropouts: 0.02,
    ..UTM_30LX
};
const RPLIDAR: LaserModel = LaserModel {
    field_of_view: TAU * 719.0 / 720.0,
    beams: 720,
    rate: 10.0,
    range: [0.15, 12.0],
    noise: Some(0.005),
    noise_share: 0.005,
    sweep: 0.1,
    reversed: true,
    dropouts: 0.03,
    ..IDEAL
};
/// Its scan starts straight ahead.
const LDS_01: LaserModel = LaserModel {
    field_of_view: TAU * 359.0 / 360.0,
    facing: PI * 359.0 / 360.0,
    beams: 360,
    rate: 5.0,
    range: [0.12, 3.5],
    noise_share: 0.01,
    sweep: 0.2,
    stamps_end: true,
    ..RPLIDAR
};

impl Default for LaserModel {
    fn default() -> Self {
        IDEAL
    }
}

impl LaserModel {
    /// Each with its name in scenarios and episodes.
    pub(crate) const PRESETS: [(&str, Self); 5] = [
        ("utm30", UTM_30LX),
        ("ust10", UST_10LX),
        ("urg04", URG_04LX),
        ("rplidar", RPLIDAR),
        ("lds01", LDS_01),
    ];

    /// `utm30`, `ust10`, `urg04`, `rplidar` or `lds01`, in any letter case.
    pub fn preset(name: &str) -> Result<Self> {
        let found = Self::PRESETS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim()));
        found.map(|(_, model)| *model).with_context(|| {
            format!("`{name}` is no laser; choose from {}", Self::PRESETS.map(|(name, _)| name).join(", "))
        })
    }

    /// Steps of the simulator from one scan to the next.
    pub(crate) fn steps(&self) -> u64 {
        ((self.rate * Simulator::STEP).recip().round() as u64).max(1)
    }

    /// From one measurement to the next, s.
    pub(crate) fn time_increment(&self) -> f64 {
        self.sweep / (self.beams.max(2) - 1) as f64
    }

    pub(super) fn validate(&self) -> Result<()> {
        let rules = [
            ("field_of_view", self.field_of_view, 0.1..=TAU + 1e-3),
            ("facing", self.facing, -7.0..=7.0),
            ("beams", self.beams as f64, 2.0..=20_000.0),
            ("rate", self.rate, 1.0..=40.0),
            ("range", self.range[0], 0.0..=5.0),
            ("range", self.range[1], 0.5..=200.0),
            ("noise", self.noise.unwrap_or_default(), 0.0..=0.5),
            ("noise_share", self.noise_share, 0.0..=0.2),
            ("sweep", self.sweep, 0.0..=self.rate.recip()),
            ("veiling", self.veiling, 0.0..=1.0),
            ("dropouts", self.dropouts, 0.0..=1.0),
            ("speckle", self.speckle, 0.0..=1.0),
            ("patches", self.patches, 0.0..=1.0),
            ("stamp_error", self.stamp_error, -0.3..=0.3),
        ];
        for (key, value, range) in rules {
            within(&format!("hardware.laser.{key}"), value, range)?;
        }
        ensure!(self.range[0] < self.range[1], "`hardware.laser.range` must give the least range first");
        Ok(())
    }
}
