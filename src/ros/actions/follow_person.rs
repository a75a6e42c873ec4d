//! The messages of `follow_person`.

use super::order::{Order, Purpose};
use super::{ending::Ending, progress::Progress, server::Action};
use crate::navigator::{Task, Whom};
use crate::ros::convert::point_as_pose;
use r2r::heat_nav::action::FollowPerson;

impl Action for FollowPerson::Action {
    const NAME: &'static str = "follow_person";

    fn order(goal: Self::Goal) -> Order {
        if goal.by_id {
            return Order::new(Vec::new(), Purpose::Run(Task::Follow(Whom::Id(goal.id))));
        }
        Order::new(vec![point_as_pose(goal.point)], Purpose::FollowNearest)
    }

    fn feedback(progress: &Progress) -> Self::Feedback {
        let (id, distance) = progress.leader.unwrap_or_default();
        FollowPerson::Feedback { in_view: progress.is_leader_in_view, id, distance: distance as f32 }
    }

    fn result(ending: &Ending) -> Self::Result {
        FollowPerson::Result { error_code: ending.code, error_msg: ending.reason.clone() }
    }
}
