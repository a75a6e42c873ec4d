//! Poses, footprints, and the unicycle model with its limits. Metres, seconds and radians throughout.

mod footprint;
mod lanes;
mod measures;
mod pose;
mod unicycle;

pub use footprint::{Disc, Footprint};
pub(crate) use footprint::{convex_hull, polygon_gap, segment_gap};
pub(crate) use lanes::{Lanes, WIDTH, vectorized};
pub(crate) use measures::Gauge;
pub use measures::Measures;
pub(crate) use pose::bearing;
pub use pose::{Point, Pose, line_length, wrap_angle};
pub use unicycle::{Limits, State, Twist};
