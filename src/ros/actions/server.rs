//! The action protocol, spoken over three plain services and two topics.
//!
//! r2r 0.9.7's own server leaves a cancelled goal in CANCELING, and answers a request for an unknown
//! goal's result from freed memory.

use super::{ending::Ending, order::Order, progress::Progress};
use crate::ros::clock::Clock;
use crate::ros::convert::{seconds, time_message};
use crate::ros::service::{Service, respond};
use crate::ros::topic::{LATCHED, Outbox, RELIABLE};
use anyhow::Result;
use r2r::action_msgs::msg::{GoalInfo, GoalStatus, GoalStatusArray};
use r2r::action_msgs::srv::CancelGoal;
use r2r::unique_identifier_msgs::msg::UUID;
use r2r::{ServiceRequest, WrappedActionTypeSupport};
use std::collections::VecDeque;

/// How many goals' results can still be asked for.
const REMEMBERED: usize = 32;
/// How many requests may wait for one result.
const MAX_WAITING: usize = 64;

/// What one action's messages mean.
pub(super) trait Action: WrappedActionTypeSupport + 'static {
    const NAME: &'static str;
    /// Whether a task that came by a topic counts as one of its goals, as `goal_pose` does in Nav2.
    const STANDS_FOR_TOPICS: bool = false;
    fn order(goal: Self::Goal) -> Order;
    fn feedback(_: &Progress) -> Self::Feedback {
        Default::default()
    }
    fn result(ending: &Ending) -> Self::Result;
}

/// What a client wants stopped.
#[derive(PartialEq)]
pub(super) enum Cancel {
    /// The server's goal that is under way.
    Goal,
    TopicsTask,
}

/// A server of any action.
pub(super) trait Endpoint {
    fn name(&self) -> &'static str;
    /// Accepts a goal, if one has come. Unless the node `is_active`, it rejects all.
    fn take_goal(&mut self, is_active: bool, clock: &Clock) -> Option<(UUID, Order)>;
    /// Answers the requests to cancel, up to one that has an effect.
    fn take_cancel(&mut self) -> Option<Cancel>;
    fn answer_result_requests(&mut self);
    fn tell(&self, id: &UUID, progress: &Progress);
    fn end(&mut self, id: &UUID, ending: &Ending);
}

struct Record<A: Action> {
    state: GoalStatus,
    result: Option<A::Result>,
    waiting: Vec<ServiceRequest<A::GetResult>>,
}

pub(super) struct Server<A: Action> {
    goals: Service<A::SendGoal>,
    cancels: Service<CancelGoal::Service>,
    results: Service<A::GetResult>,
    feedback: Outbox<A::FeedbackMessage>,
    status: Outbox<GoalStatusArray>,
    /// Oldest first.
    records: VecDeque<Record<A>>,
}

impl<A: Action> Server<A> {
    pub(super) fn open(node: &mut r2r::Node) -> Result<Box<dyn Endpoint>> {
        let name = |part| format!("{}/_action/{part}", A::NAME);
        Ok(Box::new(Self {
            goals: Service::new(node, &name("send_goal"))?,
            cancels: Service::new(node, &name("cancel_goal"))?,
            results: Service::new(node, &name("get_result"))?,
            feedback: Outbox::new(node, name("feedback").leak(), RELIABLE)?,
            status: Outbox::new(node, name("status").leak(), LATCHED)?,
            records: VecDeque::new(),
        }))
    }

    fn find(&mut self, id: &UUID) -> Option<&mut Record<A>> {
        self.records.iter_mut().find(|record| record.state.goal_info.goal_id == *id)
    }

    /// Sends a result, or keeps the request until there is one.
    fn answer(&mut self, request: ServiceRequest<A::GetResult>) {
        let (status, result) = match self.find(&A::destructure_result_request_msg(request.message.clone())) {
            Some(Record { state, result: Some(result), .. }) => (state.status, result.clone()),
            Some(Record { waiting, .. }) if waiting.len() < MAX_WAITING => return waiting.push(request),
            _ => (GoalStatus::STATUS_UNKNOWN as i8, A::Result::default()),
        };
        respond(request, A::make_result_response_msg(status, result));
    }

    fn publish_status(&self) {
        let status_list = self.records.iter().map(|record| record.state.clone()).collect();
        self.status.send(&GoalStatusArray { status_list });
    }
}

impl<A: Action> Endpoint for Server<A> {
    fn name(&self) -> &'static str {
        A::NAME
    }

    fn take_goal(&mut self, is_active: bool, clock: &Clock) -> Option<(UUID, Order)> {
        let mut request = self.goals.take()?;
        let (id, goal) = A::destructure_goal_request_msg(std::mem::take(&mut request.message));
        let (is_new, stamp) = (is_active && self.find(&id).is_none(), time_message(clock.now()));
        // A client that never hears of its goal could not cancel it, so that goal is not driven.
        if !(respond(request, A::make_goal_response_msg(is_new, stamp.clone())) && is_new) {
            return self.take_goal(is_active, clock);
        }
        if self.records.len() == REMEMBERED {
            self.records.pop_front();
        }
        let goal_info = GoalInfo { goal_id: id.clone(), stamp };
        let state = GoalStatus { goal_info, status: GoalStatus::STATUS_EXECUTING as i8 };
        self.records.push_back(Record { state, result: None, waiting: Vec::new() });
        self.publish_status();
        Some((id, A::order(goal)))
    }

    fn take_cancel(&mut self) -> Option<Cancel> {
        let request = self.cancels.take()?;
        let wanted = &request.message.goal_info;
        let running = self.records.back().filter(|record| record.result.is_none());
        let named = running.map(|record| record.state.goal_info.clone()).filter(|goal| names(wanted, goal));
        let (is_named, is_for_all) =
            (named.is_some(), is_blank(&wanted.goal_id) && seconds(&wanted.stamp) == 0.0);
        let return_code = if is_named || is_blank(&wanted.goal_id) {
            CancelGoal::Response::ERROR_NONE as i8
        } else if self.find(&wanted.goal_id).is_some() {
            CancelGoal::Response::ERROR_GOAL_TERMINATED as i8
        } else {
            CancelGoal::Response::ERROR_UNKNOWN_GOAL_ID as i8
        };
        respond(request, CancelGoal::Response { return_code, goals_canceling: named.into_iter().collect() });
        let other = (is_for_all && A::STANDS_FOR_TOPICS).then_some(Cancel::TopicsTask);
        is_named.then_some(Cancel::Goal).or(other).or_else(|| self.take_cancel())
    }

    fn answer_result_requests(&mut self) {
        while let Some(request) = self.results.take() {
            self.answer(request);
        }
    }

    fn tell(&self, id: &UUID, progress: &Progress) {
        self.feedback.offer(|| A::make_feedback_msg(id.clone(), A::feedback(progress)));
    }

    fn end(&mut self, id: &UUID, ending: &Ending) {
        let Some(record) = self.find(id) else { return };
        let result = A::result(ending);
        (record.state.status, record.result) = (ending.status, Some(result.clone()));
        let waiting = std::mem::take(&mut record.waiting);
        self.publish_status();
        for request in waiting {
            respond(request, A::make_result_response_msg(ending.status, result.clone()));
        }
    }
}

fn is_blank(id: &UUID) -> bool {
    id.uuid.iter().all(|byte| *byte == 0)
}

/// A request to cancel names a goal by its id, every goal up to its stamp, or, with neither, all of them.
fn names(wanted: &GoalInfo, goal: &GoalInfo) -> bool {
    let until = seconds(&wanted.stamp);
    let is_in_time = if until == 0.0 { is_blank(&wanted.goal_id) } else { seconds(&goal.stamp) <= until };
    is_in_time || wanted.goal_id == goal.goal_id
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cancel_names_a_goal_by_id_by_time_or_by_neither() {
        let info = |id, time| GoalInfo { goal_id: UUID { uuid: vec![id; 16] }, stamp: time_message(time) };
        let is_named = |id, time| names(&info(id, time), &info(7, 10.0));
        assert!(
            is_named(7, 0.0)
                && is_named(0, 0.0)
                && is_named(0, 10.0)
                && is_named(8, 11.0)
                && is_named(7, 9.0)
        );
        assert!(!is_named(8, 0.0) && !is_named(0, 9.0) && !is_named(8, 9.0));
    }
}
