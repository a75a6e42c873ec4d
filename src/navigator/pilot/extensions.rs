//! What a user of the crate can add to a navigator. `examples/` has a program for each.

use super::Navigator;
use crate::{people::Predictor, planner::CostHook, scene::ObstacleSource};
use std::sync::Arc;

impl Navigator {
    /// Adds a layer of obstacles to the scene.
    pub fn add_obstacle_source(&mut self, source: impl ObstacleSource + 'static) {
        self.inputs.external.sources.push(Box::new(source));
    }

    /// The error that an obstacle source gave when it was last asked, if one did. The robot stands meanwhile.
    pub fn obstacle_source_fault(&self) -> Option<&str> {
        self.inputs.external.fault.as_deref()
    }

    /// Adds a cost term to every plan from now on.
    pub fn add_cost(&mut self, hook: impl CostHook + 'static) {
        self.cost_hooks.push(Arc::new(hook));
    }

    /// Lets `predictor` make the forecasts that the planner and the safety gate go by, in place of any other.
    pub fn set_predictor(&mut self, predictor: impl Predictor + 'static) {
        self.inputs.predictor = Some(Box::new(predictor));
    }
}
