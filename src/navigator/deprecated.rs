//! The released names of methods that have been renamed.

use super::{Failure, Navigator, SceneSnapshot};
use crate::geometry::Point;

impl Navigator {
    /// The released name of [`Self::snapshot`].
    #[deprecated = "use `snapshot`"]
    pub fn scenery(&self, now: f64) -> Result<SceneSnapshot, Failure> {
        self.snapshot(now)
    }

    /// The released name of [`Self::clear_obstacles`].
    #[deprecated = "use `clear_obstacles`"]
    pub fn clear_marks(&mut self, is_cleared: impl Fn(Point) -> bool) {
        self.clear_obstacles(is_cleared);
    }
}
