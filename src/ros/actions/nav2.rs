//! The messages of Nav2's actions. Fields that differ between distributions are read and written by name.

use super::order::{Order, Purpose};
use super::{ending::Ending, progress::Progress, server::Action};
use crate::ros::convert::time_message;
use r2r::builtin_interfaces::msg::Duration;
use r2r::nav2_msgs::action::{FollowWaypoints, NavigateThroughPoses, NavigateToPose};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

impl Action for NavigateToPose::Action {
    const NAME: &'static str = "navigate_to_pose";

    fn order(goal: Self::Goal) -> Order {
        Order { poses: vec![goal.pose], purpose: Purpose::Pass }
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
        Order { poses: goal.poses, purpose: Purpose::Pass }
    }

    fn feedback(progress: &Progress) -> Self::Feedback {
        recast(Travel::of(progress)).unwrap_or_default()
    }

    /// Nav2 numbers its planner's errors from 300 here, and from 200 for a single pose.
    fn result(ending: &Ending) -> Self::Result {
        result(ending, if (200..300).contains(&ending.code) { ending.code + 100 } else { ending.code })
    }
}

impl Action for FollowWaypoints::Action {
    const NAME: &'static str = "follow_waypoints";

    fn order(mut goal: Self::Goal) -> Order {
        let poses = std::mem::take(&mut goal.poses);
        let Laps { goal_index, number_of_loops } = recast(goal).unwrap_or_default();
        Order { poses, purpose: Purpose::Visit { first: goal_index, repeats: number_of_loops } }
    }

    fn feedback(progress: &Progress) -> Self::Feedback {
        FollowWaypoints::Feedback { current_waypoint: progress.waypoint as u32 }
    }

    fn result(ending: &Ending) -> Self::Result {
        result(ending, ending.code)
    }
}

/// Humble has neither.
#[derive(Default, Deserialize)]
#[serde(default)]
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
        let duration = |seconds: f64| {
            let time = time_message(seconds.max(0.0));
            Duration { sec: time.sec, nanosec: time.nanosec }
        };
        Self {
            current_pose: &progress.robot,
            navigation_time: duration(progress.elapsed),
            estimated_time_remaining: duration(progress.time_left),
            number_of_recoveries: progress.recoveries,
            distance_remaining: progress.distance_left as f32,
            number_of_poses_remaining: progress.poses_left.try_into().unwrap_or(i16::MAX),
        }
    }
}

/// Every field that any of the results has.
#[derive(Serialize)]
struct Outcome<'a, M> {
    error_code: u16,
    error_msg: &'a str,
    missed_waypoints: M,
}

/// Jazzy describes each missed waypoint, and Humble gives only its index.
fn result<R: DeserializeOwned + Default>(ending: &Ending, error_code: u16) -> R {
    let error_msg = &ending.reason;
    let indices: Vec<_> = ending.missed.iter().map(|missed| missed.index).collect();
    recast(Outcome { error_code, error_msg, missed_waypoints: &ending.missed })
        .or_else(|| recast(Outcome { error_code, error_msg, missed_waypoints: indices }))
        .unwrap_or_default()
}

/// Copies the fields that both types have. YAML's values, unlike JSON's, can hold a NaN.
fn recast<T: DeserializeOwned>(from: impl Serialize) -> Option<T> {
    serde_yaml::to_value(from).and_then(serde_yaml::from_value).ok()
}

#[cfg(test)]
mod tests {
    use super::super::ending::Missed;
    use super::*;

    #[test]
    fn humble_gets_the_indices_of_missed_waypoints() {
        #[derive(Default, Deserialize)]
        struct HumbleResult {
            missed_waypoints: Vec<i32>,
        }
        let missed = [1, 4].map(|index| Missed { index, goal: Default::default(), error_code: 204 }).into();
        let humble: HumbleResult = result(&Ending { missed, ..Ending::succeeded() }, 0);
        assert_eq!(humble.missed_waypoints, [1, 4]);
    }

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
