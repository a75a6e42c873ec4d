use crate::geometry::Pose;

/// What the robot is asked to do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Task {
    /// Stop at this pose.
    Goal(Pose),
    /// Pass these in order, and stop at the last.
    Waypoints(Vec<Pose>),
}

/// The frame that a task's poses are fixed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frame {
    /// They move with each correction of the localisation.
    Map,
    /// They drift with the odometry.
    Odom,
}
