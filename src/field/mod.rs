//! The arrival time field: how long the goal is from every place (Ardiyanto and Miura 2012, section 2).

mod grid_view;
mod marcher;
mod route;
mod space_time;
mod speed;
mod tiles;
mod way;
mod whole_map;
mod window;

pub(crate) use route::Route;
pub(crate) use space_time::SpaceTime;
pub(crate) use speed::SpeedFunction;
pub(crate) use way::Way;
pub use whole_map::{MapField, solve_map};
pub(crate) use window::{FAR, Visibility, Window};

use crate::geometry::{Point, Pose};

/// Where the field leads.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// In the odometry frame.
    pub position: Point,
    /// A path ends once it is this near.
    pub radius: f64,
    /// The heading that the robot must be able to take there.
    pub yaw: Option<f64>,
    /// The robot may still have this speed at `position`.
    pub speed: f64,
    /// The speed to keep under on the way, unless danger calls for more.
    pub pace: Option<f64>,
    pub(crate) watch: Option<Watch>,
}

/// A place to keep out of the laser's blind sector on the way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Watch {
    pub place: Point,
    /// Of turning the robot's back on it, s per s.
    pub cost: f64,
}

impl Target {
    /// To stop within `tolerance` of `position`. Aiming inside it leaves room for tracking error.
    pub fn within(tolerance: f64, position: Point) -> Self {
        Self { position, radius: 0.75 * tolerance, ..Self::default() }
    }

    /// Whether every number is finite and could be meant.
    pub(crate) fn is_plausible(&self) -> bool {
        let sizes = [self.radius, self.speed, self.pace.unwrap_or_default()];
        Pose { position: self.position, yaw: self.yaw.unwrap_or_default() }.is_plausible()
            && sizes.iter().all(|size| (0.0..1e3).contains(size))
    }
}
