//! How a goal ended, in the error codes of Nav2's planner and controller.

use crate::navigator::{Failure, Input};
use r2r::action_msgs::msg::GoalStatus;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::heat_nav::action::FollowPerson;
use serde::Serialize;

pub(super) const UNUSABLE: u16 = 200;
pub(super) const NO_TRANSFORM: u16 = 202;

/// A waypoint that was given up. The fields are named as in `nav2_msgs/MissedWaypoint`.
#[derive(Serialize)]
pub(super) struct Missed {
    pub(super) index: u32,
    pub(super) goal: PoseStamped,
    pub(super) error_code: u16,
}

pub(super) struct Ending {
    /// One of `GoalStatus`'s constants.
    pub(super) status: i8,
    pub(super) code: u16,
    pub(super) reason: String,
    pub(super) missed: Vec<Missed>,
}

impl Ending {
    pub(super) fn succeeded() -> Self {
        Self { status: GoalStatus::STATUS_SUCCEEDED as i8, ..Self::aborted(0, "") }
    }

    pub(super) fn cancelled() -> Self {
        Self { status: GoalStatus::STATUS_CANCELED as i8, ..Self::aborted(0, "cancelled") }
    }

    pub(super) fn aborted(code: u16, reason: impl Into<String>) -> Self {
        Self { status: GoalStatus::STATUS_ABORTED as i8, code, reason: reason.into(), missed: Vec::new() }
    }

    pub(super) fn failed(cause: Failure) -> Self {
        Self::aborted(code(cause), cause.to_string())
    }
}

pub(super) fn code(cause: Failure) -> u16 {
    match cause {
        Failure::InvalidTask => UNUSABLE,
        Failure::Missing(Input::Localisation) | Failure::OdometryReset => NO_TRANSFORM,
        Failure::StartOutsideMap => 203,
        Failure::GoalOutsideMap => 204,
        Failure::StartOccupied | Failure::InKeepout => 205,
        Failure::GoalOccupied => 206,
        Failure::NoRoute => 208,
        Failure::NoProgress => 105,
        Failure::CollisionAhead | Failure::Forbidden => 106,
        Failure::Missing(_) => 107,
        Failure::PersonNotFound => FollowPerson::Result::PERSON_NOT_FOUND as u16,
        Failure::PersonLost => FollowPerson::Result::PERSON_LOST as u16,
    }
}
