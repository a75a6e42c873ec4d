//! The outline and the obstacles, under the names that RViz views, the collision monitor and the docking server read.

use crate::map::Grid;
use crate::navigator::{Navigator, SceneSnapshot};
use crate::ros::convert::{grid_message, header};
use crate::ros::topic::{LATCHED, Outbox, RELIABLE};
use anyhow::Result;
use r2r::geometry_msgs::msg::{Point32, Polygon, PolygonStamped};
use r2r::nav_msgs::msg::OccupancyGrid;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// Between two outlines, and between two looks for listeners.
const TICK: Duration = Duration::from_millis(200);
/// A large map is drawn so seldom that it takes one part in so many of a core.
const DUTY: u32 = 20;

/// Gives a costmap and the name of its frame.
type Draw = fn(&SceneSnapshot) -> (&str, Grid<u8>);

pub(super) struct CostmapTopics {
    outlines: [Outbox<PolygonStamped>; 2],
    costmaps: [Costmap; 2],
    ticked: Instant,
}

struct Costmap {
    grid: Outbox<OccupancyGrid>,
    #[cfg(has_nav2_msgs)]
    raw: Outbox<r2r::nav2_msgs::msg::Costmap>,
    draw: Draw,
    period: Duration,
    due: Instant,
    /// It answers with how long it took.
    thread: Option<JoinHandle<Duration>>,
}

impl CostmapTopics {
    pub(super) fn new(node: &mut r2r::Node) -> Result<Self> {
        let (local, global) = (Duration::from_millis(300), Duration::from_millis(900));
        Ok(Self {
            outlines: [
                Outbox::new(node, "local_costmap/published_footprint", RELIABLE.keep_last(1))?,
                Outbox::new(node, "global_costmap/published_footprint", RELIABLE.keep_last(1))?,
            ],
            costmaps: [
                Costmap::new(node, "local_costmap", local, SceneSnapshot::costmap_in_odom)?,
                Costmap::new(node, "global_costmap", global, |all| (all.frame_name(), all.global_costmap()))?,
            ],
            ticked: Instant::now(),
        })
    }

    pub(super) fn publish(&mut self, now: f64, navigator: &Navigator) {
        if self.ticked.elapsed() < TICK {
            return;
        }
        self.ticked = Instant::now();
        self.costmaps.iter_mut().for_each(|costmap| costmap.begin_if_due(now, navigator));
        let stamp = navigator.stamp(crate::navigator::Input::Odometry);
        let (Some(stamp), Some(state), config) = (stamp, navigator.state(), navigator.config()) else {
            return;
        };
        // Readers take the outline back into the robot's frame by its stamp, so that is the pose's own.
        let outline = || {
            let corners = match config.robot.footprint.as_slice() {
                [] => config.robot.outline().outline(0.4 * config.robot.radius),
                corners => corners.to_vec(),
            };
            let points = corners.into_iter().map(state.pose.transformer());
            let points =
                points.map(|point| Point32 { x: point.x as f32, y: point.y as f32, z: 0.0 }).collect();
            PolygonStamped { header: header(&config.frames.odom, stamp), polygon: Polygon { points } }
        };
        self.outlines.iter().for_each(|topic| topic.offer(outline));
    }
}

impl Costmap {
    fn new(node: &mut r2r::Node, name: &str, period: Duration, draw: Draw) -> Result<Self> {
        Ok(Self {
            grid: Outbox::new(node, &format!("{name}/costmap"), LATCHED)?,
            #[cfg(has_nav2_msgs)]
            raw: Outbox::new(node, &format!("{name}/costmap_raw"), LATCHED)?,
            draw,
            period,
            due: Instant::now(),
            thread: None,
        })
    }

    fn begin_if_due(&mut self, now: f64, navigator: &Navigator) {
        if let Some(thread) = self.thread.take_if(|thread| thread.is_finished()) {
            self.due += self.period.max(thread.join().unwrap_or_default() * DUTY);
        }
        #[cfg(has_nav2_msgs)]
        let (raw, is_heard) = (self.raw.clone(), self.grid.is_heard() || self.raw.is_heard());
        #[cfg(not(has_nav2_msgs))]
        let is_heard = self.grid.is_heard();
        if !is_heard || self.thread.is_some() || Instant::now() < self.due {
            return;
        }
        let (Ok(snapshot), grid, draw) = (navigator.snapshot(now), self.grid.clone(), self.draw) else {
            return;
        };
        let began = Instant::now();
        let publish = move || {
            let (frame, costs) = draw(&snapshot);
            grid.offer(|| {
                let cells = costs.cells.iter().copied().map(occupancy).collect();
                grid_message(header(frame, now), Grid { lattice: costs.lattice, cells })
            });
            #[cfg(has_nav2_msgs)]
            raw.offer(|| super::costmaps::message(frame, now, costs));
            began.elapsed()
        };
        (self.due, self.thread) =
            (began, std::thread::Builder::new().name("costmap".into()).spawn(publish).ok());
    }
}

impl Drop for Costmap {
    fn drop(&mut self) {
        self.thread.take().map(JoinHandle::join);
    }
}

/// A cost as RViz's costmap colours expect it.
fn occupancy(cost: u8) -> i8 {
    match cost {
        255 => -1,
        254 => 100,
        253 => 99,
        _ => 0,
    }
}
