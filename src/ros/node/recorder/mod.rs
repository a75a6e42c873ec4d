//! Keeps the last seconds of the node's topics, and writes them as a bag when a task fails or on request.
//!
//! It subscribes on a node and a thread of its own, so it never holds up control.

mod definitions;
mod folder;
mod ring;

use super::side::{self, Spinner};
use super::silence;
use crate::config::Config;
use crate::geometry::Point;
use crate::navigator::{Failure, Navigator};
use crate::ros::clock::Clock;
use crate::ros::service::{self, respond};
use crate::ros::topic::{LATCHED, SENSOR};
use anyhow::{Context, Result};
use folder::Folder;
use futures::{FutureExt, StreamExt};
use r2r::std_srvs::srv::Trigger;
use ring::{Keep, Ring};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::{Duration, Instant};

/// A bag is written this long after a failure, so that it holds the stop and its cause.
const AFTERMATH: Duration = Duration::from_millis(500);
/// The same failure gets another bag only once the robot has moved this far, so that a retried goal pushes out no older one, m.
const MOVED: f64 = 0.5;
const QUEUE_DEPTH: usize = 100;
const GRID: &str = "nav_msgs/msg/OccupancyGrid";
const TOPICS: [(&str, &str, Keep); 13] = [
    ("map", GRID, Keep::Last),
    ("keepout_filter_mask", GRID, Keep::Last),
    ("speed_filter_mask", GRID, Keep::Last),
    ("tf_static", "tf2_msgs/msg/TFMessage", Keep::Distinct),
    ("tf", "tf2_msgs/msg/TFMessage", Keep::Recent),
    ("odom", "nav_msgs/msg/Odometry", Keep::Recent),
    ("tracked_people", "heat_nav/msg/TrackedPeople", Keep::Recent),
    ("goal_pose", "geometry_msgs/msg/PoseStamped", Keep::Recent),
    ("plan", "nav_msgs/msg/Path", Keep::Recent),
    ("route", "nav_msgs/msg/Path", Keep::Recent),
    ("tracks", "heat_nav/msg/TrackedPeople", Keep::Recent),
    ("local_costmap/published_footprint", "geometry_msgs/msg/PolygonStamped", Keep::Recent),
    ("diagnostics", "diagnostic_msgs/msg/DiagnosticArray", Keep::Recent),
];

/// The commanding thread's end.
pub(super) struct Recorder {
    failures: SyncSender<Instant>,
    /// The last task's failure, and how many waypoints it had missed, at the last look.
    last: (Option<Failure>, usize),
    /// Where the last bag of a failure was made, and which failures have one from there.
    recorded: (Point, Vec<Failure>),
    _spinner: Spinner,
}

/// The recorder's own thread's end.
struct Writer {
    folder: Folder,
    ring: Ring,
    clock: Clock,
    failures: Receiver<Instant>,
    failed_at: Option<Instant>,
}

impl Writer {
    fn has_unsaved_failure(&mut self) -> bool {
        self.failed_at = self.failed_at.or_else(|| self.failures.try_recv().ok());
        self.failed_at.is_some()
    }

    fn save(&self) -> Trigger::Response {
        match self.ring.to_mcap(self.clock.now(), definitions::of).and_then(|bag| self.folder.save(&bag)) {
            Ok(path) => {
                tracing::info!("saved a recording; see it with: heat replay {}", path.display());
                Trigger::Response { success: true, message: path.display().to_string() }
            }
            Err(error) => {
                tracing::error!("cannot save a recording: {error:#}");
                Trigger::Response { success: false, message: format!("{error:#}") }
            }
        }
    }
}

impl Drop for Writer {
    /// A script may end the node as soon as its goal has failed.
    fn drop(&mut self) {
        if self.has_unsaved_failure() {
            self.save();
        }
    }
}

impl Recorder {
    /// `None` if `record.folder` is empty.
    pub(super) fn start(main: &r2r::Node, config: &Config, clock: Clock) -> Result<Option<Self>> {
        let Some(path) = &config.record.folder else { return Ok(None) };
        let folder = Folder::new(path, config.record.budget as u64 * 1_000_000).context("`record.folder`")?;
        if let Err(error) = folder.check() {
            tracing::warn!("`record.folder`: {error:#}; each recording will try again");
        }
        let (mut node, namespace) = (side::node(main, "_{}_recorder")?, main.namespace()?);
        let (mut ring, mut streams) = (Ring::new(config.record.seconds, folder.largest_bag()), Vec::new());
        for (topic, kind, keep) in topics(config) {
            let name = silence::remapped(&namespace, topic);
            let qos = if keep == Keep::Recent { SENSOR } else { LATCHED }.keep_last(QUEUE_DEPTH);
            streams
                .push(node.subscribe_raw(&name, kind, qos).with_context(|| format!("cannot record {name}"))?);
            ring.add_topic(name, kind, keep);
        }
        let name = format!("{}/save_recording", main.fully_qualified_name()?);
        let (mut requests, (failures, news)) =
            (service::requests::<Trigger::Service>(&mut node, &name)?, sync_channel(1));
        let mut writer = Writer { folder, ring, clock, failures: news, failed_at: None };
        let record = move |_: &mut r2r::Node| {
            let now = writer.clock.now();
            for (topic, stream) in streams.iter_mut().enumerate() {
                stream
                    .next()
                    .now_or_never()
                    .flatten()
                    .into_iter()
                    .for_each(|bytes| writer.ring.push(topic, now, bytes));
            }
            let has_failed = writer.has_unsaved_failure()
                && writer.failed_at.take_if(|then| then.elapsed() > AFTERMATH).is_some();
            let request = requests.next().now_or_never().flatten();
            if has_failed || request.is_some() {
                let response = writer.save();
                request.map(|request| respond(request, response));
            }
        };
        let _spinner = Spinner::start("recorder", node, record)?;
        Ok(Some(Self { failures, last: (None, 0), recorded: Default::default(), _spinner }))
    }

    pub(super) fn watch(&mut self, navigator: &Navigator) {
        let now @ (failure, missed) =
            (navigator.outcome().and_then(Result::err), navigator.missed_waypoints().len());
        let (last_failure, last_missed) = std::mem::replace(&mut self.last, now);
        let missed =
            navigator.missed_waypoints().last().filter(|_| missed > last_missed).map(|(_, cause)| *cause);
        let Some(cause) = failure.filter(|_| failure != last_failure).or(missed) else { return };
        let (robot, (place, causes)) =
            (navigator.state().unwrap_or_default().pose.position, &mut self.recorded);
        if (robot - *place).norm() > MOVED {
            (*place, *causes) = (robot, Vec::new());
        }
        if !causes.contains(&cause) {
            causes.push(cause);
            self.failures.try_send(Instant::now()).ok();
        }
    }
}

fn topics(config: &Config) -> impl Iterator<Item = (&str, &'static str, Keep)> {
    let command = ["geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"]
        [usize::from(config.enable_stamped_cmd_vel)];
    let lasers = config.laser.topics.iter().map(|topic| (topic.as_str(), "sensor_msgs/msg/LaserScan"));
    let clouds = config.cloud.topics.iter().map(|topic| (topic.as_str(), "sensor_msgs/msg/PointCloud2"));
    let ranges = config.range.topics.iter().map(|topic| (topic.as_str(), "sensor_msgs/msg/Range"));
    let others = lasers.chain(clouds).chain(ranges).chain([("cmd_vel", command)]);
    others.map(|(topic, kind)| (topic, kind, Keep::Recent)).chain(TOPICS)
}
