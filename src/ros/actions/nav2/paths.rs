//! The actions that compute a path, and the one that follows it.

use super::{Poses, code_for_several, framed, result};
use crate::ros::actions::order::{Order, Purpose};
use crate::ros::actions::{ending, ending::Ending, progress::Progress, server::Action};
use crate::ros::{convert::duration_message, recast::recast};
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav2_msgs::action::{ComputePathThroughPoses, ComputePathToPose, FollowPath};
use serde::{Deserialize, Serialize};

impl Action for ComputePathToPose::Action {
    const NAME: &'static str = "compute_path_to_pose";

    fn order(goal: Self::Goal) -> Order {
        /// Only Lyrical has them.
        #[derive(Default, Serialize, Deserialize)]
        struct Via {
            viapoints: Vec<PoseStamped>,
        }
        let Via { mut viapoints } = recast(&goal).unwrap_or_default();
        viapoints.push(goal.goal);
        Order::new(viapoints, Purpose::Plan { start: goal.use_start.then(|| goal.start.into()) })
    }

    fn result(ending: &Ending) -> Self::Result {
        let (path, planning_time) = (ending.path.clone(), duration_message(ending.elapsed));
        #[allow(clippy::needless_update, reason = "Humble's has no other fields")]
        ComputePathToPose::Result { path, planning_time, ..result(ending, ending.code) }
    }
}

impl Action for ComputePathThroughPoses::Action {
    const NAME: &'static str = "compute_path_through_poses";

    fn order(goal: Self::Goal) -> Order {
        Order::new(
            goal.goals.into_poses(),
            Purpose::Plan { start: goal.use_start.then(|| goal.start.into()) },
        )
    }

    fn result(ending: &Ending) -> Self::Result {
        let (path, planning_time) = (ending.path.clone(), duration_message(ending.elapsed));
        #[allow(clippy::needless_update, reason = "Humble's has no other fields")]
        ComputePathThroughPoses::Result { path, planning_time, ..result(ending, code_for_several(ending)) }
    }
}

impl Action for FollowPath::Action {
    const NAME: &'static str = "follow_path";

    fn order(goal: Self::Goal) -> Order {
        // A path may be old, and its poses' stamps may say when to be there. It lies in its frame as that is now.
        let mut poses = framed(goal.path.poses, &goal.path.header);
        poses.iter_mut().for_each(|pose| pose.header.stamp = Default::default());
        Order::new(poses, Purpose::KeepTo)
    }

    fn feedback(progress: &Progress) -> Self::Feedback {
        #[derive(Serialize)]
        struct Tracking<'a> {
            distance_to_goal: f64,
            remaining_path_length: f64,
            speed: f64,
            robot_pose: &'a PoseStamped,
            /// Lyrical has all of them in here.
            tracking_feedback: Option<&'a Tracking<'a>>,
        }
        let &Progress { distance_left: left, speed, robot: ref robot_pose, .. } = progress;
        let inner = Tracking {
            distance_to_goal: left,
            remaining_path_length: left,
            speed,
            robot_pose,
            tracking_feedback: None,
        };
        recast(Tracking { tracking_feedback: Some(&inner), ..inner }).unwrap_or_default()
    }

    /// What the planner would report, a controller has its own codes for.
    fn result(ending: &Ending) -> Self::Result {
        let code = match ending.code {
            ending::NO_TRANSFORM => 102,
            ending::UNUSABLE | 204 => 103,
            200.. => 105,
            code => code,
        };
        result(ending, code)
    }
}
