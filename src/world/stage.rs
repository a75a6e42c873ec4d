//! The parts of a [`World`], for tests that need no navigator.

use super::World;
use crate::{
    config::Config,
    geometry::{Footprint, Pose, State},
    map::{Alignment, Masks, Sight},
    perception::Perception,
};

pub(crate) struct Stage {
    pub config: Config,
    pub footprint: Footprint,
    pub perception: Perception,
    pub sight: Sight,
    pub masks: Masks,
    alignment: Alignment,
}

impl Stage {
    pub fn new(config: Config) -> Self {
        let (perception, sight, masks, alignment) = Default::default();
        Self { footprint: config.robot.outline(), config, perception, sight, masks, alignment }
    }

    /// The robot rests at the origin, with no map and nobody about.
    pub fn world(&self) -> World<'_> {
        let Self { config, footprint, perception, sight, masks, alignment } = self;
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
            reported: 0,
            proven: 0,
            forecasts: &[],
            map: None,
            alignment,
            masks,
            odom_in_map: Pose::default(),
            speed_limit: None,
            joystick: None,
        }
    }
}
