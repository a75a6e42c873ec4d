//! Arguments that several commands share.

use crate::{
    config::{Config, Overrides, Value},
    geometry::{Point, Pose},
    map::LoadedMap,
    sim::builtin,
};
use anyhow::{Context, Result, ensure};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct MapArgument {
    /// A map_server YAML file, a MovingAI .map, or a built-in map: canteen, corridors, narrow_passage, bug_traps
    map: PathBuf,
}

impl MapArgument {
    /// Loads the map, and logs its warnings.
    pub fn load(&self) -> Result<LoadedMap> {
        let map = builtin::load_map(&self.map)?;
        map.warnings.iter().for_each(|warning| tracing::warn!("{}: {warning}", self.map.display()));
        Ok(map)
    }
}

#[derive(clap::Args)]
pub(super) struct Parameters {
    /// A parameter file, as heat_node takes
    #[arg(long, value_name = "FILE")]
    params: Option<PathBuf>,
    /// The node's full name, such as /r1/heat_node, where that file is for several
    #[arg(long, value_name = "NAME", requires = "params")]
    node: Option<String>,
    /// Set one parameter, such as robot.max_speed=0.5; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Short for --set planner.name=NAME
    #[arg(long, value_name = "NAME")]
    planner: Option<String>,
}

impl Parameters {
    /// `config`, changed by the file and then by the single settings.
    pub fn applied_to(&self, config: Config) -> Result<Config> {
        self.with_settings(self.with_file(config)?)
    }

    pub fn with_file(&self, mut config: Config) -> Result<Config> {
        if let Some(path) = &self.params {
            let mut overrides = Overrides::default();
            overrides.add_file(path)?;
            let node = self.node.clone().map_or_else(|| overrides.sole_navigator(), Ok);
            config.apply_overrides(&overrides, &node.with_context(|| path.display().to_string())?)?;
        }
        Ok(config)
    }

    pub fn with_settings(&self, mut config: Config) -> Result<Config> {
        for setting in &self.set {
            let (name, value) =
                setting.split_once('=').with_context(|| format!("--set {setting} is not NAME=VALUE"))?;
            // ROS users write `name:=value`.
            config.set(name.trim_end_matches(':'), Value::parse(value))?;
        }
        if let Some(name) = &self.planner {
            config.set("planner.name", Value::parse(name))?;
        }
        Ok(config)
    }
}

/// Reads `X,Y`.
pub(super) fn point(text: &str) -> Result<Point> {
    ensure!(text.split(',').count() == 2, "expected X,Y");
    Ok(pose(text)?.position)
}

/// Reads `X,Y,YAW`, or `X,Y` for a yaw of 0.
pub(super) fn pose(text: &str) -> Result<Pose> {
    let numbers: Result<Vec<f64>, _> = text.split(',').map(|part| part.trim().parse()).collect();
    let pose = match numbers.as_deref() {
        Ok(&[x, y]) => Some(Pose::new(x, y, 0.0)),
        Ok(&[x, y, yaw]) => Some(Pose::new(x, y, yaw)),
        _ => None,
    };
    pose.filter(Pose::is_plausible).context("expected finite numbers parted by commas")
}
