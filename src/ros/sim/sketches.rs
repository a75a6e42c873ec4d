//! The navigator's plans as its topics show them, gathered for the replay.

use crate::geometry::{Point, Pose};
use crate::map::Grid;
use crate::ros::convert::{self, seconds};
use crate::ros::topic::{Inbox, RELIABLE};
use crate::sim::PlanView;
use anyhow::Result;
use r2r::builtin_interfaces::msg::Time;
use r2r::geometry_msgs::msg as geometry;
use r2r::nav_msgs::msg as nav;
use r2r::visualization_msgs::msg::MarkerArray;
use std::collections::BTreeMap;

/// The messages about one plan share a stamp, by which they are filed.
pub(super) struct Sketches {
    paths: Inbox<nav::Path>,
    trees: Inbox<MarkerArray>,
    fields: Inbox<nav::OccupancyGrid>,
    plans: BTreeMap<(i32, u32), PlanView>,
}

impl Sketches {
    pub(super) fn new(node: &mut r2r::Node) -> Result<Self> {
        Ok(Self {
            paths: Inbox::new(node, "plan", RELIABLE)?,
            trees: Inbox::new(node, "markers/tree", RELIABLE)?,
            fields: Inbox::new(node, "arrival_time_field", RELIABLE)?,
            plans: BTreeMap::new(),
        })
    }

    /// Files what has arrived, in the map's frame and timed from the goal's stamp, `sent`.
    pub(super) fn collect(&mut self, sent: f64, odom_in_map: &Pose) {
        let in_map = |point: &geometry::Point| odom_in_map.transform(Point::new(point.x, point.y));
        while let Some(path) = self.paths.take() {
            self.plan(&path.header.stamp, sent).path =
                path.poses.iter().map(|step| in_map(&step.pose.position)).collect();
        }
        while let Some(tree) = self.trees.take().and_then(|mut array| array.markers.pop()) {
            let (edges, _) = tree.points.as_chunks::<2>();
            self.plan(&tree.header.stamp, sent).tree =
                edges.iter().map(|ends| ends.each_ref().map(in_map)).collect();
        }
        while let Some(field) = self.fields.take() {
            let plan = self.plan(&field.header.stamp, sent);
            let mut shades = convert::grid(field);
            shades.lattice.origin = odom_in_map.compose(&shades.lattice.origin);
            // A replay colours the field from its least to its most, so shades serve as well as times.
            let cells =
                shades.cells.iter().map(|&shade| if shade > 0 { shade.into() } else { f32::INFINITY });
            plan.field =
                shades.validate().is_ok().then(|| Grid { lattice: shades.lattice, cells: cells.collect() });
        }
    }

    pub(super) fn into_plans(self) -> Vec<PlanView> {
        self.plans.into_values().collect()
    }

    fn plan(&mut self, stamp: &Time, sent: f64) -> &mut PlanView {
        let blank = || PlanView { time: seconds(stamp) - sent, ..PlanView::default() };
        self.plans.entry((stamp.sec, stamp.nanosec)).or_insert_with(blank)
    }
}
