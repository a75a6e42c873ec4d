//! The action protocol, spoken over three plain services and two topics.
//!
//! r2r 0.9.7's own server leaves a cancelled goal in CANCELING, and answers a request for an unknown
//! goal's result from freed memory.

use super::{ActionRequest, ending::Ending, lifecycle::Lifecycle, order::Order, progress::Progress};
use crate::ros::clock::Clock;
use crate::ros::convert::{seconds, time_message};
use crate::ros::desk::{Desk, Queue, Request};
use crate::ros::service::{requests, respond};
use crate::ros::topic::{LATCHED, Outbox, RELIABLE};
use anyhow::Result;
use futures::channel::mpsc::{UnboundedSender, unbounded};
use futures::{Stream, StreamExt, stream::select_all};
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
pub(super) trait Action: WrappedActionTypeSupport<Result: Send> + 'static {
    const NAME: &'static str;
    /// Whether a task that came by a topic counts as one of its goals, as `goal_pose` does in Nav2.
    const STANDS_FOR_TOPICS: bool = false;
    fn order(goal: Self::Goal) -> Order;
    fn feedback(_: &Progress) -> Self::Feedback {
        Default::default()
    }
    fn result(ending: &Ending) -> Self::Result;
}

/// The control loop's end of one goal.
pub(in crate::ros) struct Client {
    pub(super) action: &'static str,
    pub(super) id: UUID,
    reports: UnboundedSender<(UUID, Report)>,
}

impl Client {
    pub(super) fn tell(&self, progress: Progress) {
        self.reports.unbounded_send((self.id.clone(), Report::Feedback(progress))).ok();
    }

    pub(super) fn end(self, ending: Ending) {
        self.reports.unbounded_send((self.id, Report::End(ending))).ok();
    }
}

/// Makes goals of an action that no client has sent, so that those who watch its status and feedback see them.
#[derive(Clone)]
pub(super) struct Announcer {
    action: &'static str,
    reports: UnboundedSender<(UUID, Report)>,
}

impl Announcer {
    pub(super) fn announce(&self) -> Client {
        let mut uuid = vec![1; 16];
        getrandom::fill(&mut uuid).ok();
        self.reports.unbounded_send((UUID { uuid: uuid.clone() }, Report::Begin)).ok();
        Client { action: self.action, id: UUID { uuid }, reports: self.reports.clone() }
    }
}

enum Report {
    Begin,
    Feedback(Progress),
    End(Ending),
}

enum Event<A: Action> {
    Goal(ServiceRequest<A::SendGoal>),
    Cancel(ServiceRequest<CancelGoal::Service>),
    Result(ServiceRequest<A::GetResult>),
    Report((UUID, Report)),
}

struct Record<A: Action> {
    state: GoalStatus,
    result: Option<A::Result>,
    waiting: Vec<ServiceRequest<A::GetResult>>,
}

pub(super) struct Server<A: Action> {
    feedback: Outbox<A::FeedbackMessage>,
    status: Outbox<GoalStatusArray>,
    reports: UnboundedSender<(UUID, Report)>,
    /// Oldest first.
    records: VecDeque<Record<A>>,
    setting: Setting,
}

/// What every server must know.
#[derive(Clone)]
pub(super) struct Setting {
    pub clock: Clock,
    pub lifecycle: Lifecycle,
}

impl<A: Action> Server<A> {
    pub(super) fn open(desk: &mut Desk, setting: &Setting) -> Result<Announcer> {
        let (node, name) = (&mut desk.node, |part| format!("{}/_action/{part}", A::NAME));
        let (reports, from_control) = unbounded();
        let events = select_all([
            requests(node, &name("send_goal"))?.map(Event::Goal).boxed(),
            requests(node, &name("cancel_goal"))?.map(Event::Cancel).boxed(),
            requests(node, &name("get_result"))?.map(Event::Result).boxed(),
            from_control.map(Event::Report).boxed(),
        ]);
        let announcer = Announcer { action: A::NAME, reports: reports.clone() };
        let server = Self {
            feedback: Outbox::new(node, &name("feedback"), RELIABLE)?,
            status: Outbox::new(node, &name("status"), LATCHED)?,
            reports,
            records: VecDeque::new(),
            setting: setting.clone(),
        };
        desk.spawn(server.run(events, desk.queue.clone()));
        Ok(announcer)
    }

    async fn run(mut self, mut events: impl Stream<Item = Event<A>> + Unpin, queue: Queue) {
        while let Some(event) = events.next().await {
            let request = match event {
                Event::Goal(request) => self.accept(request),
                Event::Cancel(request) => self.cancel(request),
                Event::Result(request) => {
                    self.answer(request);
                    None
                }
                Event::Report((id, report)) => {
                    self.report(&id, report);
                    None
                }
            };
            if let Some(request) = request {
                queue.push(Request::Action(request)).await;
            }
        }
    }

    fn find(&mut self, id: &UUID) -> Option<&mut Record<A>> {
        self.records.iter_mut().find(|record| record.state.goal_info.goal_id == *id)
    }

    /// Rejects every goal unless the node is active.
    fn accept(&mut self, mut request: ServiceRequest<A::SendGoal>) -> Option<ActionRequest> {
        let (id, goal) = A::destructure_goal_request_msg(std::mem::take(&mut request.message));
        let is_new = self.setting.lifecycle.is_active() && self.find(&id).is_none();
        let stamp = time_message(self.setting.clock.now());
        // A client that never hears of its goal could not cancel it, so that goal is not driven.
        (respond(request, A::make_goal_response_msg(is_new, stamp.clone())) && is_new).then_some(())?;
        self.remember(GoalInfo { goal_id: id.clone(), stamp });
        Some(ActionRequest::Goal(
            Client { action: A::NAME, id, reports: self.reports.clone() },
            A::order(goal),
        ))
    }

    fn remember(&mut self, goal_info: GoalInfo) {
        if self.records.len() >= REMEMBERED
            && let Some(ended) = self.records.iter().position(|record| record.result.is_some())
        {
            self.records.remove(ended);
        }
        let state = GoalStatus { goal_info, status: GoalStatus::STATUS_EXECUTING as i8 };
        self.records.push_back(Record { state, result: None, waiting: Vec::new() });
        self.publish_status();
    }

    fn cancel(&mut self, request: ServiceRequest<CancelGoal::Service>) -> Option<ActionRequest> {
        let wanted = &request.message.goal_info;
        let running = self.records.iter().filter(|record| record.result.is_none());
        let named = Vec::from_iter(
            running.map(|record| record.state.goal_info.clone()).filter(|goal| names(wanted, goal)),
        );
        let is_for_all = is_blank(&wanted.goal_id) && seconds(&wanted.stamp) == 0.0;
        let return_code = if !named.is_empty() || is_blank(&wanted.goal_id) {
            CancelGoal::Response::ERROR_NONE as i8
        } else if self.find(&wanted.goal_id).is_some() {
            CancelGoal::Response::ERROR_GOAL_TERMINATED as i8
        } else {
            CancelGoal::Response::ERROR_UNKNOWN_GOAL_ID as i8
        };
        let ids = Vec::from_iter(named.iter().map(|goal| goal.goal_id.clone()));
        respond(request, CancelGoal::Response { return_code, goals_canceling: named });
        let stops_topics = is_for_all && A::STANDS_FOR_TOPICS;
        (stops_topics || !ids.is_empty()).then_some(ActionRequest::Cancel { ids, stops_topics })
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

    fn report(&mut self, id: &UUID, report: Report) {
        let ending = match report {
            Report::Begin => {
                return self.remember(GoalInfo {
                    goal_id: id.clone(),
                    stamp: time_message(self.setting.clock.now()),
                });
            }
            Report::Feedback(progress) => {
                return self.feedback.offer(|| A::make_feedback_msg(id.clone(), A::feedback(&progress)));
            }
            Report::End(ending) => ending,
        };
        let Some(record) = self.find(id) else { return };
        let result = A::result(&ending);
        (record.state.status, record.result) = (ending.status, Some(result.clone()));
        let waiting = std::mem::take(&mut record.waiting);
        self.publish_status();
        for request in waiting {
            respond(request, A::make_result_response_msg(ending.status, result.clone()));
        }
    }

    fn publish_status(&self) {
        let status_list = self.records.iter().map(|record| record.state.clone()).collect();
        self.status.send(&GoalStatusArray { status_list });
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
