//! Computes paths for clients, on a thread of their own. The task that runs is not disturbed.

use super::ending::{self, Ending};
use super::order::{Order, Place, Purpose, TRANSFORM_WAIT};
use super::server::Client;
use crate::geometry::Pose;
use crate::navigator::{Failure, Navigator, SceneSnapshot};
use crate::ros::convert::{header, pose_message};
use anyhow::{Context, Result};
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Path;
use r2r::unique_identifier_msgs::msg::UUID;
use std::thread::JoinHandle;
use std::time::Instant;

/// A goal that is accepted and not yet answered.
struct Query {
    client: Client,
    /// `None` once the thread has it.
    order: Option<Order>,
    arrival: Instant,
}

/// The server of one action that computes paths.
#[derive(Default)]
pub(super) struct PathServer {
    query: Option<Query>,
    /// It may still work on a query that has been replaced.
    thread: Option<JoinHandle<Result<Path, Failure>>>,
}

impl PathServer {
    pub(super) fn begin(&mut self, client: Client, order: Order) {
        self.end(Ending::aborted(0, "replaced by a newer request"));
        self.query = Some(Query { client, order: Some(order), arrival: Instant::now() });
    }

    pub(super) fn cancel(&mut self, ids: &[UUID]) {
        if self.query.as_ref().is_some_and(|query| ids.contains(&query.client.id)) {
            self.end(Ending::cancelled());
        }
    }

    pub(super) fn advance(&mut self, now: f64, place: Place, navigator: &Navigator) {
        if let Some(thread) = self.thread.take_if(|thread| thread.is_finished())
            && let (Ok(result), Some(Query { order: None, .. })) = (thread.join(), &self.query)
        {
            self.end(result.map_or_else(Ending::failed, |path| Ending { path, ..Ending::succeeded() }));
        }
        if self.thread.is_none()
            && let Err(ending) = self.start(now, place, navigator)
        {
            self.end(*ending);
        }
    }

    fn start(&mut self, now: f64, place: Place, navigator: &Navigator) -> Result<(), Box<Ending>> {
        let Some(Query { order: slot @ Some(_), arrival, .. }) = &mut self.query else { return Ok(()) };
        let Some(order) = slot.as_ref() else { return Ok(()) };
        let code = if order.poses.is_empty() { ending::NO_POSES } else { ending::UNUSABLE };
        order.check().map_err(|error| Ending::aborted(code, error.to_string()))?;
        let (snapshot, poses) = match locate(order, now, place, navigator) {
            Ok(found) => found,
            Err(_) if arrival.elapsed() < TRANSFORM_WAIT => return Ok(()),
            Err(error) => return Err(Ending::aborted(ending::NO_TRANSFORM, format!("{error:#}")).into()),
        };
        let header = header(snapshot.frame().name(navigator.config()), now);
        let solve = move || {
            let stamped = |pose| PoseStamped { header: header.clone(), pose: pose_message(pose) };
            let poses = snapshot.path(poses[0], &poses[1..])?.iter().map(stamped).collect();
            Ok(Path { header, poses })
        };
        let thread = std::thread::Builder::new().name("paths".into()).spawn(solve);
        self.thread = Some(thread.map_err(|error| Ending::aborted(ending::UNUSABLE, error.to_string()))?);
        *slot = None;
        Ok(())
    }

    fn end(&mut self, ending: Ending) {
        if let Some(Query { client, arrival, .. }) = self.query.take() {
            client.end(Ending { elapsed: arrival.elapsed().as_secs_f64(), ..ending });
        }
    }
}

impl Drop for PathServer {
    fn drop(&mut self) {
        self.end(Ending::aborted(0, "the node is shutting down"));
    }
}

/// The snapshot, and in its frame the start and the goals.
fn locate(
    order: &Order,
    now: f64,
    place: Place,
    navigator: &Navigator,
) -> Result<(SceneSnapshot, Vec<Pose>)> {
    let snapshot = navigator.snapshot(now)?;
    let adopt = |pose| {
        let (pose, frame) = place(pose, snapshot.frame())?;
        snapshot.adopt(pose, frame).context("no transform links the map to odom")
    };
    let Purpose::Plan { start } = &order.purpose else { anyhow::bail!("it asks for no path") };
    let start = start.as_deref().map_or(Ok(snapshot.robot()), adopt);
    let poses = std::iter::once(start).chain(order.poses.iter().map(adopt)).collect::<Result<_>>()?;
    Ok((snapshot, poses))
}
