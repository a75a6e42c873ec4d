use super::{Behavior, Failure, Upset, follow_person::FollowPerson, go_to::GoTo};
use crate::{
    geometry::{Point, Pose},
    world::World,
};

/// What the robot is asked to do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Task {
    /// Stop at this pose.
    Goal(Pose),
    /// Pass these in order, and stop at the last.
    Waypoints(Vec<Pose>),
    /// Keep `follow.distance` from this person, until cancelled or they are lost.
    Follow(Whom),
}

impl Task {
    /// The behavior that does it; `None` if the task holds a NaN or absurd value.
    pub(crate) fn behavior(self, frame: Frame) -> Option<Box<dyn Behavior>> {
        Some(match self {
            Self::Goal(pose) => Box::new(GoTo::new(vec![pose], frame)?),
            Self::Waypoints(poses) => Box::new(GoTo::new(poses, frame)?),
            Self::Follow(whom) => Box::new(FollowPerson::new(whom, frame)?),
        })
    }
}

/// Picks the person to follow. From then on they are followed whatever id their track has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Whom {
    /// The track with this id.
    Id(u64),
    /// Whoever is nearest this point, once someone is within a metre of it.
    Nearest(Point),
}

impl Whom {
    pub(super) fn transformed(self, frame: &Pose) -> Self {
        match self {
            Self::Id(_) => self,
            Self::Nearest(point) => Self::Nearest(frame.transform(point)),
        }
    }
}

/// The frame that a task's poses are fixed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frame {
    /// They move with each correction of the localisation.
    Map,
    /// They drift with the odometry.
    Odom,
}

impl Frame {
    /// Its pose in the odometry frame.
    pub(super) fn in_odom(self, world: &World) -> Pose {
        match self {
            Self::Map => world.odom_in_map.inverse(),
            Self::Odom => Pose::default(),
        }
    }

    /// Whether places in it still mean the same after an `upset`.
    pub(super) fn outlasts(self, upset: Upset) -> Result<(), Failure> {
        if self == Self::Odom && upset == Upset::OdometryReset { Err(Failure::OdometryReset) } else { Ok(()) }
    }
}
