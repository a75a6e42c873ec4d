//! What is in the robot's way, for an application that can ask for a door or say "excuse me".

use crate::geometry::Point;
use std::fmt;

/// What the robot is coming up to, waiting at or giving way to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Obstruction {
    /// Where the robot's way meets it. A behavior gives it in the odometry frame.
    pub place: Point,
    /// As far as the sensors can tell.
    pub kind: ObstructionKind,
}

/// What sort of thing is in the way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ObstructionKind {
    /// Someone who could step aside.
    Person,
    /// Something that has moved lately and is wider than a person, such as a bed or another robot.
    Mover,
    /// Anything else, such as a door or a box.
    Fixed,
}

impl fmt::Display for Obstruction {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "a {} at ({:.1}, {:.1})", self.kind, self.place.x, self.place.y)
    }
}

impl fmt::Display for ObstructionKind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Person => "person",
            Self::Mover => "mover",
            Self::Fixed => "fixed thing",
        })
    }
}
