//! The action of Nav2's following server: a camera or a tag names the leader.

use super::result;
use crate::navigator::{Task, Whom};
use crate::people::Person;
use crate::ros::actions::order::{BeaconSource, Order, Purpose};
use crate::ros::actions::{ending, ending::Ending, progress::Progress, server::Action};
use crate::ros::convert::{duration_message, duration_seconds};
use r2r::heat_nav::action::FollowPerson;
use r2r::nav2_msgs::action::FollowObject::{self, Feedback, Result as Outcome};

const NOT_FOUND: u16 = FollowPerson::Result::PERSON_NOT_FOUND as u16;
const LOST: u16 = FollowPerson::Result::PERSON_LOST as u16;

impl Action for FollowObject::Action {
    const NAME: &'static str = "follow_object";

    fn order(goal: Self::Goal) -> Order {
        let beacon = match (goal.pose_topic, goal.tracked_frame) {
            (topic, _) if !topic.is_empty() => BeaconSource::Topic(topic),
            (_, frame) if !frame.is_empty() => BeaconSource::Frame(frame),
            _ => {
                return Order::new(
                    Vec::new(),
                    Purpose::Refuse("the goal names neither a pose_topic nor a tracked_frame"),
                );
            }
        };
        let allowance = Some(duration_seconds(&goal.max_duration)).filter(|seconds| *seconds > 0.0);
        let follow = Purpose::Run(Task::Follow(Whom::Id(Person::BEACON_ID)));
        Order { allowance, beacon: Some(beacon), ..Order::new(Vec::new(), follow) }
    }

    fn feedback(progress: &Progress) -> Self::Feedback {
        let state = match progress.leader {
            None => Feedback::INITIAL_PERCEPTION as u16,
            Some(_) if !progress.is_leader_in_view => Feedback::RETRY as u16,
            Some(_) => Feedback::CONTROLLING as u16,
        };
        Feedback { state, following_time: duration_message(progress.elapsed), num_retries: 0 }
    }

    fn result(ending: &Ending) -> Self::Result {
        let code = match ending.code {
            0 => 0,
            ending::NO_TRANSFORM => Outcome::TF_ERROR as u16,
            ending::UNUSABLE | NOT_FOUND | LOST => Outcome::FAILED_TO_DETECT_OBJECT as u16,
            _ => Outcome::FAILED_TO_CONTROL as u16,
        };
        result(ending, code)
    }
}
