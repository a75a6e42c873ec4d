//! How a goal ended, in the error codes of Nav2's planner and controller.

use crate::navigator::{Failure, Input};
use r2r::action_msgs::msg::GoalStatus;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::heat_nav::action::FollowPerson;
use r2r::nav_msgs::msg::Path;
use serde::Serialize;

pub(super) const REFUSED: u16 = 106;
pub(super) const UNUSABLE: u16 = 200;
pub(super) const NO_TRANSFORM: u16 = 202;
pub(super) const TIMED_OUT: u16 = 207;
pub(super) const NO_POSES: u16 = 209;

/// A waypoint that was given up. It has the fields of both `nav2_msgs/MissedWaypoint` and the later `WaypointStatus`.
#[derive(Serialize)]
pub(super) struct Missed {
    pub(super) index: u32,
    goal: PoseStamped,
    error_code: u16,
    error_msg: String,
    waypoint_index: u32,
    waypoint_pose: PoseStamped,
    waypoint_status: u8,
}

impl Missed {
    pub(super) fn new(index: u32, goal: PoseStamped, cause: Failure) -> Self {
        const FAILED: u8 = 3;
        let (error_code, error_msg, waypoint_pose) = (code(cause), cause.to_string(), goal.clone());
        Self {
            index,
            goal,
            error_code,
            error_msg,
            waypoint_index: index,
            waypoint_pose,
            waypoint_status: FAILED,
        }
    }
}

pub(super) struct Ending {
    /// One of `GoalStatus`'s constants.
    pub(super) status: i8,
    pub(super) code: u16,
    pub(super) reason: String,
    pub(super) missed: Vec<Missed>,
    /// Since the goal was accepted, s.
    pub(super) elapsed: f64,
    /// The one that was asked for.
    pub(super) path: Path,
}

impl Ending {
    pub(super) fn succeeded() -> Self {
        Self { status: GoalStatus::STATUS_SUCCEEDED as i8, ..Self::aborted(0, "") }
    }

    pub(super) fn cancelled() -> Self {
        Self { status: GoalStatus::STATUS_CANCELED as i8, ..Self::aborted(0, "cancelled") }
    }

    pub(super) fn aborted(code: u16, reason: impl Into<String>) -> Self {
        Self {
            status: GoalStatus::STATUS_ABORTED as i8,
            code,
            reason: reason.into(),
            missed: Vec::new(),
            elapsed: 0.0,
            path: Path::default(),
        }
    }

    pub(super) fn failed(cause: Failure) -> Self {
        Self::aborted(code(cause), cause.to_string())
    }
}

pub(super) fn code(cause: Failure) -> u16 {
    match cause {
        Failure::InvalidTask | Failure::TooLong => UNUSABLE,
        Failure::Missing(Input::Localisation) | Failure::OdometryReset | Failure::Lost => NO_TRANSFORM,
        Failure::StartOutsideMap => 203,
        Failure::GoalOutsideMap => 204,
        Failure::StartOccupied | Failure::InKeepout => 205,
        Failure::GoalOccupied => 206,
        Failure::NoRoute | Failure::PathBlocked => 208,
        Failure::NoProgress | Failure::WheelSlip | Failure::BaseRefuses | Failure::StopZone => 105,
        Failure::CollisionAhead | Failure::Forbidden => REFUSED,
        Failure::Missing(_) => 107,
        Failure::PersonNotFound => FollowPerson::Result::PERSON_NOT_FOUND as u16,
        Failure::PersonLost => FollowPerson::Result::PERSON_LOST as u16,
    }
}
