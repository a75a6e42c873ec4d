//! The `hardware` section of a scenario file.

use super::{BaseModel, Drift, Hardware, LaserModel, Realism, numbers::within};
use anyhow::{Context, Result, bail};
use serde::Deserialize;
use serde_json::Value as Tree;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct HardwareEntry {
    command_delay: Option<f64>,
    laser_offset: Option<f64>,
    laser_noise: Option<f64>,
    laser: Tree,
    base: BaseModel,
    drift: Drift,
}

impl HardwareEntry {
    pub fn read(&self) -> Result<(Hardware, Realism)> {
        let usual = Hardware::default();
        let read = |key: &str, given: Option<f64>, usual, range| {
            within(&format!("hardware.{key}"), given.unwrap_or(usual), range)
        };
        let hardware = Hardware {
            command_delay: read("command_delay", self.command_delay, usual.command_delay, 0.0..=1.0)?,
            laser_offset: read("laser_offset", self.laser_offset, usual.laser_offset, -2.0..=2.0)?,
            laser_noise: read("laser_noise", self.laser_noise, usual.laser_noise, 0.0..=0.5)?,
        };
        let mut laser = self.laser().context("`hardware.laser`")?;
        laser.noise = self.laser_noise.or(laser.noise);
        let realism = Realism { laser, base: self.base, drift: self.drift, ..Realism::default() };
        realism.validate()?;
        Ok((hardware, realism))
    }

    /// A preset's name, or the settings that differ from a preset.
    fn laser(&self) -> Result<LaserModel> {
        let settings = match &self.laser {
            Tree::Null => return Ok(LaserModel::default()),
            Tree::String(name) => return LaserModel::preset(name),
            Tree::Object(settings) => settings,
            other => bail!("expected a preset's name or `key: value` settings, not {other}"),
        };
        let preset = settings.get("preset").map(|name| LaserModel::preset(name.as_str().unwrap_or_default()));
        let preset = preset.transpose()?.unwrap_or_default();
        settings.iter().filter(|(key, _)| *key != "preset").try_fold(preset, |model, (key, value)| {
            anyhow::ensure!(!value.is_null(), "`{key}` has no value, or one that is not finite");
            let mut tree = serde_json::to_value(model)?;
            tree[key] = value.clone();
            serde_json::from_value(tree).with_context(|| format!("`{key}`"))
        })
    }
}
