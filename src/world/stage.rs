//! The parts of a [`World`], for tests that need no navigator.

use super::World;
use crate::{
    config::Config,
    geometry::{Footprint, State},
    map::Sight,
    perception::Perception,
    scene::Scene,
};

pub(crate) struct Stage {
    pub config: Config,
    pub footprint: Footprint,
    perception: Perception,
    pub sight: Sight,
    pub scene: Scene,
}

impl Stage {
    pub fn new(config: Config) -> Self {
        let (perception, sight, scene) = Default::default();
        Self { footprint: config.robot.outline(), config, perception, sight, scene }
    }

    /// The robot rests at the origin, with no map and nobody about.
    pub fn world(&self) -> World<'_> {
        let Self { config, footprint, perception, sight, scene } = self;
        World {
            config,
            footprint,
            now: 0.0,
            time: 0.0,
            robot: State::default(),
            measured: State::default(),
            perception,
            sight,
            people: &[],
            way: &[],
            reported: 0,
            confirmed: 0,
            forecasts: &[],
            scene,
            speed_limit: None,
            least_turn_share: 1.0,
            joystick: None,
        }
    }
}
