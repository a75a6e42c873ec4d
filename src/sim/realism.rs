//! How a simulated robot and its people differ from ideal ones.

use super::{LaserModel, Look, building::Building, numbers::within};
use anyhow::Result;
use rand::Rng;
use serde::Deserialize;
use std::collections::BTreeMap;

/// What a [`Scenario`](super::Scenario) leaves open. The default is an exact robot among discs.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Realism {
    /// The laser and its flaws.
    pub laser: LaserModel,
    /// How the base answers a command, once that has arrived.
    pub base: BaseModel,
    /// How odometry and localisation err.
    pub drift: Drift,
    /// What the laser meets of people.
    pub look: Look,
    /// The people who have a look of their own, by id.
    pub looks: BTreeMap<u64, Look>,
    /// The people who heed the robot only within this gap, by id. They never step into it.
    pub(super) notices: BTreeMap<u64, f64>,
    /// Doors, wide movers, ramps and other robots.
    pub(super) building: Building,
}

/// A base's motor control. The navigator is told none of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct BaseModel {
    /// The time constant with which the velocity approaches the command, s.
    pub lag: f64,
    /// A command under both this speed and this turn rate is taken as zero.
    pub dead_band: [f64; 2],
    /// The share by which it can accelerate harder than its parameters say; negative if it is weaker.
    pub reserve: f64,
}

/// Errors of the wheel odometry, and of a localiser that corrects them in steps, as AMCL does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Drift {
    /// The shares by which odometry overstates distance and turning.
    pub scale: [f64; 2],
    /// The turning that it makes up, rad/m.
    pub veer: f64,
    /// The standard deviation of the speed and turn rate that it gives while moving.
    pub noise: f64,
    /// The standard deviations of the localiser's position and heading.
    pub localiser: [f64; 2],
}

/// One way in which real hardware differs from the ideal.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, serde::Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Effect {
    /// People are two swinging shins
    Legs,
    /// Some also have coats, bags, prams or trolleys, or are carts or robots
    Belongings,
    /// The laser veils edges and drops beams
    Flaws,
    /// A sweep takes time, and arrives late
    Sweep,
    /// Odometry drifts, and the localiser errs
    Drift,
    /// The base has a delay, a lag and a dead band
    Lag,
}

impl Realism {
    /// Draws hardware that has these `effects`. With [`Effect::Lag`] it also sets the `command_delay`.
    pub(crate) fn draw(
        mut laser: LaserModel,
        effects: &[Effect],
        command_delay: &mut f64,
        rng: &mut impl Rng,
    ) -> Self {
        let has = |effect| effects.contains(&effect);
        let mut realism = Self::default();
        if has(Effect::Legs) {
            realism.look = Look::Legs;
        }
        if has(Effect::Belongings) {
            realism.look = Look::Mixed;
        }
        if !has(Effect::Flaws) {
            (laser.veiling, laser.dropouts) = (0.0, 0.0);
        }
        if !has(Effect::Sweep) {
            laser.sweep = 0.0;
        }
        if has(Effect::Drift) {
            let mut error = |most: f64| rng.random_range(-most..most);
            let (scale, veer) = ([error(0.02), error(0.05)], error(0.015));
            realism.drift = Drift { scale, veer, noise: 0.015, localiser: [0.035, 0.015] };
        }
        if has(Effect::Lag) {
            *command_delay = rng.random_range(0.05..0.15);
            let (lag, reserve) = (rng.random_range(0.04..0.13), rng.random_range(0.0..0.2));
            realism.base = BaseModel { lag, dead_band: [0.02, 0.04], reserve };
        }
        Self { laser, ..realism }
    }

    /// Checks the ranges. An error names the key of a scenario file.
    pub(super) fn validate(&self) -> Result<()> {
        self.laser.validate()?;
        let (base, drift) = (&self.base, &self.drift);
        let rules: [(&str, &[f64], _); 7] = [
            ("hardware.base.lag", &[base.lag], 0.0..=1.0),
            ("hardware.base.dead_band", &base.dead_band, 0.0..=1.0),
            ("hardware.base.reserve", &[base.reserve], -0.9..=10.0),
            ("hardware.drift.scale", &drift.scale, -0.5..=0.5),
            ("hardware.drift.veer", &[drift.veer], -0.5..=0.5),
            ("hardware.drift.noise", &[drift.noise], 0.0..=0.5),
            ("hardware.drift.localiser", &drift.localiser, 0.0..=1.0),
        ];
        rules.into_iter().try_for_each(|(key, values, range)| {
            values.iter().try_for_each(|value| within(key, *value, range.clone()).map(drop))
        })
    }
}
