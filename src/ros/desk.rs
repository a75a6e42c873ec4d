//! The front desk: every action, service and topic by which a client asks something of the node.
//!
//! Each is a task on a tokio runtime with a thread of its own, so a reply never holds up a command. The tasks put what
//! needs the navigator into one queue, which the control loop works off in the order of arrival.

use super::{actions::ActionRequest, node::Frames, node::TopicTask};
use crate::{geometry::Twist, navigator::Navigator};
use anyhow::{Context, Result};
use futures::StreamExt;
use r2r::{Node, QosProfile, WrappedServiceTypeSupport, WrappedTypesupport};
use std::time::Duration;
use tokio::runtime::{Builder, Runtime};
use tokio::sync::{mpsc, oneshot};

/// A task waits while the queue holds so many requests.
pub(super) const QUEUE: usize = 64;
/// How long the last replies may take when the node ends.
const LAST_REPLIES: Duration = Duration::from_millis(100);

/// What a call gets to work with.
pub(super) struct Pilot<'a> {
    pub now: f64,
    #[cfg_attr(not(has_nav2_msgs), expect(dead_code, reason = "only Nav2's services take poses"))]
    pub frames: &'a Frames,
    pub navigator: &'a mut Navigator,
}

type Reaction = Box<dyn FnOnce(&mut Navigator) -> Result<()> + Send>;

/// What a client wants of the control loop.
pub(super) enum Request {
    Action(ActionRequest),
    Topic(TopicTask),
    Joystick(Twist),
    /// A topic's name, and what to do about its message.
    News(&'static str, Reaction),
    Call(Box<dyn FnOnce(Pilot) + Send>),
}

/// The sending end of the queue.
#[derive(Clone)]
pub(super) struct Queue(pub mpsc::Sender<Request>);

impl Queue {
    /// The request is dropped if the node is ending.
    pub(super) async fn push(&self, request: Request) {
        self.0.send(request).await.ok();
    }

    /// Has the control loop run `call`. It gives the default if the node is ending.
    pub(super) async fn call<T: Default + Send + 'static>(
        self,
        call: impl FnOnce(Pilot) -> T + Send + 'static,
    ) -> T {
        let (sender, answer) = oneshot::channel();
        self.push(Request::Call(Box::new(|pilot| _ = sender.send(call(pilot))))).await;
        answer.await.unwrap_or_default()
    }
}

pub(super) struct Desk {
    /// The node that bears the program's name. Something must spin it.
    pub node: Node,
    pub queue: Queue,
    tasks: Clerk,
}

/// The runtime of the desk's tasks. Drop it before the node.
pub(super) struct Clerk(Runtime);

impl Drop for Clerk {
    /// Otherwise a client would wait for ever for the result of its goal.
    fn drop(&mut self) {
        std::thread::sleep(LAST_REPLIES);
    }
}

impl Desk {
    pub(super) fn new(node: Node) -> Result<(Self, mpsc::Receiver<Request>)> {
        // One worker takes the tasks in the order in which spinning has woken them.
        let runtime = Builder::new_multi_thread().worker_threads(1).thread_name("desk").build()?;
        let (sender, requests) = mpsc::channel(QUEUE);
        Ok((Self { node, queue: Queue(sender), tasks: Clerk(runtime) }, requests))
    }

    /// Ends the set-up.
    pub(super) fn open(self) -> (Clerk, Node) {
        (self.tasks, self.node)
    }

    pub(super) fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        self.tasks.0.spawn(task);
    }

    /// Queues each message of a `topic`, as the request that it stands for.
    pub(super) fn forward<T>(
        &mut self,
        topic: &str,
        qos: QosProfile,
        mut request: impl FnMut(T) -> Request + Send + 'static,
    ) -> Result<()>
    where
        T: WrappedTypesupport + Send + 'static,
    {
        let mut messages =
            self.node.subscribe(topic, qos).with_context(|| format!("cannot subscribe to {topic}"))?;
        let queue = self.queue.clone();
        self.spawn(async move {
            while let Some(message) = messages.next().await {
                queue.push(request(message)).await;
            }
        });
        Ok(())
    }

    /// Answers each request to the service `name`, one after the other.
    pub(super) fn serve<S, F>(
        &mut self,
        name: &str,
        mut reply: impl FnMut(S::Request, Queue) -> F + Send + 'static,
    ) -> Result<()>
    where
        S: WrappedServiceTypeSupport + 'static,
        F: Future<Output = S::Response> + Send,
    {
        let (mut requests, queue) =
            (super::service::requests::<S>(&mut self.node, name)?, self.queue.clone());
        self.spawn(async move {
            while let Some(mut request) = requests.next().await {
                let answer = reply(std::mem::take(&mut request.message), queue.clone());
                // It does not matter whether the client still listens.
                let response = answer.await;
                request.respond(response).ok();
            }
        });
        Ok(())
    }

    /// The same for a service whose `reply` the control loop makes.
    pub(super) fn relay<S>(
        &mut self,
        name: &str,
        reply: impl Fn(S::Request, Pilot) -> S::Response + Clone + Send + 'static,
    ) -> Result<()>
    where
        S: WrappedServiceTypeSupport<Request: Send, Response: Send> + 'static,
    {
        self.serve::<S, _>(name, move |request, queue| {
            let reply = reply.clone();
            queue.call(move |pilot| reply(request, pilot))
        })
    }
}
