use super::{Forecast, Person};
use crate::scene::Scene;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// Says where people will be, for a site that knows better than that they walk straight on.
pub trait Predictor: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The forecast for `person`, given the `usual` one. Places are in the odometry frame.
    ///
    /// It is called for everyone at each command, and must not block. The usual forecast replaces one that holds a
    /// NaN or absurd value.
    fn predict(&self, person: &Person, usual: Forecast, scene: &Scene) -> Forecast;
}
