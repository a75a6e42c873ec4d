//! All that the robot knows at one moment, to be read and not changed. Places are in the odometry frame.

#[cfg(test)]
mod stage;

#[cfg(test)]
pub(crate) use stage::Stage;

use crate::{
    config::Config,
    geometry::{Footprint, Point, State, Twist},
    map::Sight,
    people::{Forecast, Person},
    perception::Perception,
    scene::Scene,
};

/// What a behavior, the safety gate and a plan's set-up all read.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct World<'a> {
    /// The parameters in force.
    pub config: &'a Config,
    /// The robot's.
    pub footprint: &'a Footprint,
    /// The time on the driver's clock, s.
    pub now: f64,
    /// When a command sent now takes effect, s.
    pub time: f64,
    /// The state that the robot will have then.
    pub robot: State,
    /// The newest state that odometry gave.
    pub measured: State,
    /// All that stands still.
    pub scene: &'a Scene,
    /// Everyone known as of `time`, and whatever may be a person and is given room too.
    pub people: &'a [Person],
    /// One for each of `people`.
    pub forecasts: &'a [Forecast],
    /// So many of `people`, the first ones, came from an outside tracker.
    pub(crate) reported: usize,
    /// So many of `people`, the first ones, are surely people.
    pub(crate) confirmed: usize,
    /// The way towards the planner's target for some metres, through any obstruction. It is empty if there is none.
    pub(crate) way: &'a [Point],
    /// Holds the newest sweep of each laser.
    pub(crate) perception: &'a Perception,
    pub(crate) sight: &'a Sight,
    /// Set from outside, or for a robot that is unsure of its pose, m/s.
    pub(crate) speed_limit: Option<f64>,
    /// The base may make only this share of a turn that it is told.
    pub(crate) least_turn_share: f64,
    /// The operator's newest command, and when it came.
    pub(crate) joystick: Option<(f64, Twist)>,
}

impl World<'_> {
    /// The radius of a place at which the robot can stand and turn, m.
    pub(crate) fn standing_room(&self) -> f64 {
        /// The robot stops about this far from where it is sent, m.
        const STOPPING_ERROR: f64 = 0.04;
        self.footprint.outer_radius() + self.config.safety.margin + STOPPING_ERROR
    }

    /// Whether the robot is in a keepout zone, and not only touching one.
    pub(crate) fn is_in_keepout(&self) -> bool {
        self.scene.is_kept_out(self.robot.pose.position, self.config.field.resolution)
    }

    /// The lower of the limit set from outside and that of any zone that the robot is in, m/s.
    pub(crate) fn speed_limit_here(&self) -> f64 {
        self.speed_limit_at(self.robot.pose.position)
    }

    /// The same for any `place`.
    pub(crate) fn speed_limit_at(&self, place: Point) -> f64 {
        let in_zone = self
            .scene
            .masks
            .speed_limit(self.scene.odom_in_map.transform(place), self.config.robot.max_speed);
        in_zone.min(self.speed_limit.unwrap_or(f64::INFINITY))
    }
}
