use super::{
    Behavior, Discontinuity, Failure, assisted_teleop::AssistedTeleop, drive_on_heading::DriveOnHeading,
    follow_path::FollowPath, follow_person::FollowPerson, go_to::GoTo, spin::Spin, touching::Touching,
    visit::Visit, wait::Wait,
};
use crate::{
    geometry::{Point, Pose},
    scene::Frame,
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
    /// Keep to the line through these, leaving it only to pass something, and stop at the last.
    FollowPath(Vec<Pose>),
    /// Turn on the spot by this angle, counter-clockwise. It may be more than a whole turn.
    Spin(f64),
    /// Drive straight.
    DriveOnHeading {
        /// Negative to back up, m.
        distance: f64,
        /// Above 0, m/s.
        speed: f64,
    },
    /// Stand for so many seconds.
    Wait(f64),
    /// Obey the [joystick](crate::navigator::Navigator::set_joystick) as far as is safe, until cancelled.
    AssistedTeleop,
    /// Stop at each pose for `goal.waypoint_pause`. One that cannot be reached is [missed](crate::navigator::Navigator::missed_waypoints).
    Visit {
        /// In order.
        poses: Vec<Pose>,
        /// The index to begin at.
        first: usize,
        /// How many more laps of all the poses follow.
        repeats: u32,
    },
    /// A [`Self::Spin`] or a [`Self::DriveOnHeading`] that creeps on to contact with a thing, though never with a person.
    Touching(Box<Task>),
}

/// A task whose limit may be another than the robot's usual one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OwnLimit {
    Backup,
    Spin,
}

impl Task {
    pub(crate) fn own_limit(&self) -> Option<OwnLimit> {
        match self {
            Self::Spin(_) => Some(OwnLimit::Spin),
            Self::DriveOnHeading { .. } => Some(OwnLimit::Backup),
            Self::Touching(task) => task.own_limit(),
            _ => None,
        }
    }

    /// The behavior that does it; `None` if the task holds a NaN or absurd value.
    pub(crate) fn behavior(self, frame: Frame) -> Option<Box<dyn Behavior>> {
        let finite = |value: f64| value.is_finite().then_some(value);
        Some(match self {
            Self::Goal(pose) => Box::new(GoTo::new(vec![pose], frame)?),
            Self::Waypoints(poses) => Box::new(GoTo::new(poses, frame)?),
            Self::Visit { poses, first, repeats } => Box::new(Visit::new(poses, first, repeats, frame)?),
            Self::Follow(whom) => Box::new(FollowPerson::new(whom, frame)?),
            Self::FollowPath(poses) => Box::new(FollowPath::new(&poses, frame)?),
            Self::Spin(angle) => Box::new(Spin::new(finite(angle)?)),
            Self::DriveOnHeading { distance, speed } => {
                Box::new(DriveOnHeading::new(finite(distance)?, finite(speed).filter(|speed| *speed > 0.0)?))
            }
            Self::Wait(seconds) => Box::new(Wait { seconds: finite(seconds)?, waited: 0.0 }),
            Self::AssistedTeleop => Box::new(AssistedTeleop::default()),
            Self::Touching(task) => {
                let (Self::Spin(amount) | Self::DriveOnHeading { distance: amount, .. }) = *task else {
                    return None;
                };
                Box::new(Touching::new(task.behavior(frame)?, amount))
            }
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

impl Frame {
    /// Whether places in it still mean the same after a `discontinuity`.
    pub(super) fn outlasts(self, discontinuity: Discontinuity) -> Result<(), Failure> {
        if self == Self::Odom && discontinuity == Discontinuity::OdometryReset {
            Err(Failure::OdometryReset)
        } else {
            Ok(())
        }
    }
}
