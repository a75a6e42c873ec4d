use super::{World, throng::Throng};
use crate::{
    config::Config,
    geometry::{Point, Pose},
};
use serde::Deserialize;

/// A world, a robot in it, and the robot's task.
#[derive(Clone, Debug)]
pub struct Scenario {
    /// For reports.
    pub name: String,
    /// The navigator's parameters. The simulated robot has their shape and limits.
    pub config: Config,
    /// What the parameters do not say about the robot.
    pub hardware: Hardware,
    /// Scenery and people.
    pub world: World,
    /// Where the robot stands at first, in the map's frame.
    pub start: Pose,
    /// Places to pass on the way, in order.
    pub waypoints: Vec<Point>,
    /// Where to end.
    pub goal: Pose,
    /// Someone to follow, in place of waypoints and goal.
    pub follow: Option<Followed>,
    /// The run ends this near the goal, at any speed. With `None` the robot must stop there, and turn.
    pub finish_radius: Option<f64>,
    /// Seconds for which the world runs before the goal is sent.
    pub lead_in: f64,
    /// Seconds allowed after that.
    pub time_limit: f64,
    /// Whether people are reported as tracks, besides showing in the laser.
    pub report_people: bool,
}

/// Whom the robot follows, and how far.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Followed {
    /// A diner who enters as the run begins, until they sit.
    Diner,
    /// The person with this id, until they stand at this point.
    Walker(u64, Point),
}

impl Followed {
    /// Their id among the simulator's people.
    pub fn id(&self) -> u64 {
        match self {
            Self::Diner => Throng::GUEST_ID,
            Self::Walker(id, _) => *id,
        }
    }
}

/// The imperfections of the simulated robot, and where its laser sits.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Hardware {
    /// Seconds from a command until the wheels respond.
    pub command_delay: f64,
    /// How far ahead of the robot's origin the laser is.
    pub laser_offset: f64,
    /// The standard deviation of a range.
    pub laser_noise: f64,
}

impl Default for Hardware {
    fn default() -> Self {
        Self { command_delay: 0.05, laser_offset: 0.1, laser_noise: 0.01 }
    }
}
