use crate::geometry::{Point, Pose};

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
