//! The messages of Nav2's actions.

mod behaviors;
#[cfg(has_follow_object)]
mod follow_object;
mod paths;
mod travel;

use super::{
    ending::Ending,
    server::{Announcer, Server, Setting},
};
use crate::ros::{convert::duration_message, desk::Desk, recast::recast};
use anyhow::Result;
use r2r::builtin_interfaces::msg::Duration;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav2_msgs::action;
use serde::{Serialize, de::DeserializeOwned};

/// Returns the announcer of `navigate_to_pose`, unless that action is left to Nav2's `bt_navigator`.
pub(super) fn open_servers(
    desk: &mut Desk,
    setting: &Setting,
    use_bt_navigator: bool,
) -> Result<Option<Announcer>> {
    let mut announcer = None;
    if !use_bt_navigator {
        announcer = Some(Server::<action::NavigateToPose::Action>::open(desk, setting)?);
        Server::<action::NavigateThroughPoses::Action>::open(desk, setting)?;
    }
    #[cfg(has_follow_object)]
    Server::<action::FollowObject::Action>::open(desk, setting)?;
    Server::<action::FollowWaypoints::Action>::open(desk, setting)?;
    #[cfg(has_gps_waypoints)]
    Server::<action::FollowGPSWaypoints::Action>::open(desk, setting)?;
    Server::<action::FollowPath::Action>::open(desk, setting)?;
    Server::<action::Spin::Action>::open(desk, setting)?;
    Server::<action::BackUp::Action>::open(desk, setting)?;
    Server::<action::DriveOnHeading::Action>::open(desk, setting)?;
    Server::<action::Wait::Action>::open(desk, setting)?;
    Server::<action::AssistedTeleop::Action>::open(desk, setting)?;
    Server::<action::ComputePathToPose::Action>::open(desk, setting)?;
    Server::<action::ComputePathThroughPoses::Action>::open(desk, setting)?;
    Ok(announcer)
}

/// A list of poses, which from Kilted on lies in a `nav_msgs/Goals`.
trait Poses {
    fn into_poses(self) -> Vec<PoseStamped>;
}

impl Poses for Vec<PoseStamped> {
    fn into_poses(self) -> Vec<PoseStamped> {
        self
    }
}

#[cfg(has_goals)]
impl Poses for r2r::nav_msgs::msg::Goals {
    fn into_poses(self) -> Vec<PoseStamped> {
        framed(self.goals, &self.header)
    }
}

/// Poses that name no frame are in that of their list.
fn framed(mut poses: Vec<PoseStamped>, list: &r2r::std_msgs::msg::Header) -> Vec<PoseStamped> {
    poses
        .iter_mut()
        .filter(|pose| pose.header.frame_id.is_empty())
        .for_each(|pose| pose.header.clone_from(list));
    poses
}

/// A result, as far as its type has fields for it. Humble's have no codes.
fn result<R: Serialize + DeserializeOwned + Default>(ending: &Ending, error_code: u16) -> R {
    #[derive(Serialize)]
    struct Outcome<'a, M> {
        error_code: u16,
        error_msg: &'a str,
        total_elapsed_time: Duration,
        missed_waypoints: M,
    }
    let (error_msg, total_elapsed_time) = (&*ending.reason, duration_message(ending.elapsed));
    let outcome = Outcome { error_code, error_msg, total_elapsed_time, missed_waypoints: &ending.missed };
    // Humble gives only the index of each missed waypoint.
    let indices = Vec::from_iter(ending.missed.iter().map(|missed| missed.index));
    let total_elapsed_time = duration_message(ending.elapsed);
    recast(outcome)
        .or_else(|| recast(Outcome { error_code, error_msg, total_elapsed_time, missed_waypoints: indices }))
        .unwrap_or_default()
}

/// Nav2 numbers its planner's errors from 300 for several poses, and from 200 for one.
fn code_for_several(ending: &Ending) -> u16 {
    if (200..300).contains(&ending.code) { ending.code + 100 } else { ending.code }
}

#[cfg(test)]
mod tests {
    use super::super::ending::Missed;
    use super::*;
    use serde::Deserialize;

    fn missed_as<M: Serialize + DeserializeOwned>() -> Vec<M> {
        #[derive(Serialize, Deserialize)]
        struct Result<M> {
            missed_waypoints: Vec<M>,
        }
        impl<M> Default for Result<M> {
            fn default() -> Self {
                Self { missed_waypoints: Vec::new() }
            }
        }
        let missed =
            [1, 4].map(|index| Missed::new(index, Default::default(), crate::navigator::Failure::NoRoute));
        result::<Result<M>>(&Ending { missed: missed.into(), ..Ending::succeeded() }, 0).missed_waypoints
    }

    #[test]
    fn humble_and_lyrical_get_missed_waypoints_in_their_own_forms() {
        #[derive(Debug, PartialEq, Serialize, Deserialize)]
        struct WaypointStatus {
            waypoint_status: u8,
            waypoint_index: u32,
            error_code: u16,
        }
        assert_eq!(missed_as::<i32>(), [1, 4]);
        assert_eq!(
            missed_as::<WaypointStatus>()[1],
            WaypointStatus { waypoint_status: 3, waypoint_index: 4, error_code: 208 }
        );
    }
}
