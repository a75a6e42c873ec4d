//! Obstacles from outside the crate.

use super::{Frame, Scene, Source};
use crate::geometry::{Point, Pose};
use anyhow::{Result, ensure};
use std::panic::{RefUnwindSafe, UnwindSafe};

/// Each command goes through all points, so more would hold up control.
const MAX_POINTS: usize = 100_000;

/// A layer of obstacles that the navigator's own sensors do not give, such as a bumper's or a fleet manager's.
///
/// The planner, the safety gate, the path service and the costmaps all take its points for walls.
pub trait ObstacleSource: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The frame that its points are fixed in.
    fn frame(&self) -> Frame;

    /// Adds all its obstacles to the empty `points`: at most 100,000, and no more than 5 cm apart along a surface.
    ///
    /// It is called for each command, and must not block. The `robot` is in its own frame. While it returns an
    /// error, the robot stands and gives that error as the cause.
    fn obstacles(&mut self, now: f64, robot: &Pose, points: &mut Vec<Point>) -> Result<()>;
}

#[derive(Default)]
pub struct ExternalSources {
    pub sources: Vec<Box<dyn ObstacleSource>>,
    /// The error of the first source that gave one when they were last asked.
    pub fault: Option<String>,
}

impl ExternalSources {
    /// Renews their layers of `scene`, for a `robot` in the odometry frame.
    pub fn poll(&mut self, now: f64, robot: &Pose, scene: &mut Scene) {
        self.fault = None;
        for (index, source) in self.sources.iter_mut().enumerate() {
            let (odom_from_source, points) =
                (scene.odom_from(source.frame()), scene.layer(Source::External(index)));
            points.clear();
            let given = source.obstacles(now, &odom_from_source.inverse().compose(robot), points);
            if let Err(error) = given.and_then(|()| validate(points)) {
                points.clear();
                self.fault.get_or_insert(format!("obstacle source {index}: {error:#}"));
            }
            let to_odom = odom_from_source.transformer();
            points.iter_mut().for_each(|point| *point = to_odom(*point));
        }
    }

    /// Whether any of them needs a localisation.
    pub fn use_the_map_frame(&self) -> bool {
        self.sources.iter().any(|source| source.frame() == Frame::Map)
    }
}

fn validate(points: &[Point]) -> Result<()> {
    ensure!(points.len() <= MAX_POINTS, "{} points are over the limit of {MAX_POINTS}", points.len());
    let is_plausible = |point: &Point| Pose { position: *point, yaw: 0.0 }.is_plausible();
    ensure!(points.iter().all(is_plausible), "a point holds a NaN or absurd value");
    Ok(())
}
