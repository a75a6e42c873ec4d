//! The actions that drive to poses.

use super::{Poses, code_for_several, result};
use crate::ros::actions::order::{Order, Purpose};
use crate::ros::actions::{ending::Ending, progress::Progress, server::Action};
use crate::ros::{convert::duration_message, recast::recast};
use r2r::builtin_interfaces::msg::Duration;
use r2r::nav2_msgs::action::{FollowWaypoints, NavigateThroughPoses, NavigateToPose};
use serde::{Deserialize, Serialize};

impl Action for NavigateToPose::Action {
    const NAME: &'static str = "navigate_to_pose";
    const STANDS_FOR_TOPICS: bool = true;

    fn order(goal: Self::Goal) -> Order {
        Order::new(vec![goal.pose], Purpose::Pass)
    }

    fn feedback(progress: &Progress) -> Self::Feedback {
        recast(Travel::of(progress)).unwrap_or_default()
    }

    fn result(ending: &Ending) -> Self::Result {
        result(ending, ending.code)
    }
}

impl Action for NavigateThroughPoses::Action {
    const NAME: &'static str = "navigate_through_poses";

    fn order(goal: Self::Goal) -> Order {
        Order::new(goal.poses.into_poses(), Purpose::Pass)
    }

    fn feedback(progress: &Progress) -> Self::Feedback {
        recast(Travel::of(progress)).unwrap_or_default()
    }

    fn result(ending: &Ending) -> Self::Result {
        result(ending, code_for_several(ending))
    }
}

impl Action for FollowWaypoints::Action {
    const NAME: &'static str = "follow_waypoints";

    fn order(mut goal: Self::Goal) -> Order {
        let poses = std::mem::take(&mut goal.poses);
        let Laps { goal_index, number_of_loops } = recast(goal).unwrap_or_default();
        Order::new(poses, Purpose::Visit { first: goal_index, repeats: number_of_loops })
    }

    fn feedback(progress: &Progress) -> Self::Feedback {
        FollowWaypoints::Feedback { current_waypoint: progress.waypoint as u32 }
    }

    fn result(ending: &Ending) -> Self::Result {
        result(ending, ending.code)
    }
}

/// It is served only so that its clients get an answer.
#[cfg(has_gps_waypoints)]
impl Action for r2r::nav2_msgs::action::FollowGPSWaypoints::Action {
    const NAME: &'static str = "follow_gps_waypoints";

    fn order(_: Self::Goal) -> Order {
        let cause = "GPS poses are not supported: convert them with robot_localization's fromLL, and use follow_waypoints";
        Order::new(Vec::new(), Purpose::Refuse(cause))
    }

    fn result(ending: &Ending) -> Self::Result {
        result(ending, 600)
    }
}

/// Humble has neither.
#[derive(Default, Serialize, Deserialize)]
struct Laps {
    goal_index: usize,
    number_of_loops: u32,
}

/// The feedback of both `navigate_` actions.
#[derive(Serialize)]
struct Travel<'a> {
    current_pose: &'a r2r::geometry_msgs::msg::PoseStamped,
    navigation_time: Duration,
    estimated_time_remaining: Duration,
    number_of_recoveries: i16,
    distance_remaining: f32,
    number_of_poses_remaining: i16,
}

impl<'a> Travel<'a> {
    fn of(progress: &'a Progress) -> Self {
        Self {
            current_pose: &progress.robot,
            navigation_time: duration_message(progress.elapsed),
            estimated_time_remaining: duration_message(progress.time_left),
            number_of_recoveries: progress.recoveries,
            distance_remaining: progress.distance_left as f32,
            number_of_poses_remaining: progress.poses_left.try_into().unwrap_or(i16::MAX),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_humble_round_is_one_lap_from_the_start() {
        #[derive(Serialize)]
        struct HumbleGoal {
            poses: [u8; 0],
        }
        let laps: Laps = recast(HumbleGoal { poses: [] }).unwrap();
        assert_eq!((laps.goal_index, laps.number_of_loops), (0, 0));
    }
}
