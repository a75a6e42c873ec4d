//! The plan, the route, the field and the markers, each built only while someone listens.

use crate::config::Config;
use crate::geometry::{Point, Pose};
use crate::map::{Grid, OccupancyGrid};
use crate::navigator::PlanCycle;
use crate::ros::convert::{grid_message, header, point_message, pose_message};
use crate::ros::topic::{Outbox, RELIABLE};
use anyhow::Result;
use r2r::geometry_msgs::msg::{PoseStamped, Vector3};
use r2r::nav_msgs::msg as nav;
use r2r::std_msgs::msg::ColorRGBA;
use r2r::visualization_msgs::msg::{Marker, MarkerArray};

/// The cell values that RViz's costmap colours run through, from blue to red.
const SHADES: (f32, f32) = (1.0, 98.0);

/// How a marker's lines look.
struct Pen {
    name: &'static str,
    shape: i32,
    width: f64,
    colour: ColorRGBA,
}

const TREE: Pen = Pen {
    name: "tree",
    shape: Marker::LINE_LIST as i32,
    width: 0.01,
    colour: ColorRGBA { r: 0.2, g: 0.6, b: 0.9, a: 0.6 },
};
const PATH: Pen = Pen {
    name: "path",
    shape: Marker::LINE_STRIP as i32,
    width: 0.05,
    colour: ColorRGBA { r: 1.0, g: 0.5, b: 0.0, a: 1.0 },
};

/// The topics that show the planner's work.
pub(super) struct Drawing {
    frame: String,
    plan: Outbox<nav::Path>,
    route: Outbox<nav::Path>,
    field: Outbox<nav::OccupancyGrid>,
    tree: Outbox<MarkerArray>,
    path: Outbox<MarkerArray>,
}

impl Drawing {
    pub(super) fn new(node: &mut r2r::Node, config: &Config) -> Result<Self> {
        let qos = || RELIABLE.keep_last(1);
        Ok(Self {
            frame: config.frames.odom.clone(),
            plan: Outbox::new(node, "plan", qos())?,
            route: Outbox::new(node, "route", qos())?,
            field: Outbox::new(node, "arrival_time_field", qos())?,
            tree: Outbox::new(node, "markers/tree", qos())?,
            path: Outbox::new(node, "markers/path", qos())?,
        })
    }

    pub(super) fn draw(&self, now: f64, cycle: &PlanCycle) {
        let states = || cycle.path().states().iter();
        self.plan.offer(|| {
            let stamped =
                |time, pose| PoseStamped { header: header(&self.frame, time), pose: pose_message(&pose) };
            let poses = states().map(|(time, state)| stamped(*time, state.pose)).collect();
            nav::Path { header: header(&self.frame, now), poses }
        });
        self.route.offer(|| self.line(now, &cycle.route()));
        self.path.offer(|| self.lines(now, PATH, states().map(|(_, state)| state.pose.position)));
        self.tree.offer(|| self.lines(now, TREE, cycle.tree().into_iter().flatten()));
        if !cycle.field().cells.is_empty() {
            self.field.offer(|| grid_message(header(&self.frame, now), shade(cycle.field())));
        }
    }

    /// Takes away the plan and the markers.
    pub(super) fn wipe(&self, now: f64) {
        self.plan.offer(|| self.line(now, &[]));
        self.route.offer(|| self.line(now, &[]));
        self.path.offer(|| self.lines(now, PATH, std::iter::empty()));
        self.tree.offer(|| self.lines(now, TREE, std::iter::empty()));
    }

    /// Each pose faces the next.
    fn line(&self, now: f64, points: &[Point]) -> nav::Path {
        let pose = |(index, position): (usize, &Point)| {
            let to = (index + 1).min(points.len() - 1);
            let way = points[to] - points[to.saturating_sub(1)];
            let pose = pose_message(&Pose { position: *position, yaw: way.y.atan2(way.x) });
            PoseStamped { header: header(&self.frame, now), pose }
        };
        nav::Path { header: header(&self.frame, now), poses: points.iter().enumerate().map(pose).collect() }
    }

    fn lines(&self, now: f64, pen: Pen, points: impl Iterator<Item = Point>) -> MarkerArray {
        let points: Vec<_> = points.map(point_message).collect();
        let marker = Marker {
            header: header(&self.frame, now),
            ns: pen.name.into(),
            type_: pen.shape,
            action: if points.len() < 2 { Marker::DELETE as i32 } else { Marker::ADD as i32 },
            scale: Vector3 { x: pen.width, y: 0.0, z: 0.0 },
            color: pen.colour,
            points,
            ..Default::default()
        };
        MarkerArray { markers: vec![marker] }
    }
}

/// Spreads the finite times over the shades, earliest first. The rest become 0, which RViz leaves clear.
fn shade(field: &Grid<f32>) -> OccupancyGrid {
    let finite = field.cells.iter().filter(|time| time.is_finite());
    let (first, last) =
        finite.fold((f32::MAX, 0.0f32), |(first, last), time| (time.min(first), time.max(last)));
    let scale = (SHADES.1 - SHADES.0) / (last - first).max(f32::EPSILON);
    let cell =
        |time: &f32| if time.is_finite() { (SHADES.0 + (time - first) * scale).round() as i8 } else { 0 };
    OccupancyGrid { lattice: field.lattice, cells: field.cells.iter().map(cell).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_span_the_shades_and_unreached_cells_are_clear() {
        let shades = |times: &[f32]| shade(&Grid { cells: times.to_vec(), ..Grid::default() }).cells;
        assert_eq!(shades(&[10.0, f32::INFINITY, 107.0, 20.0]), [1, 0, 98, 11]);
        assert_eq!(shades(&[3.0, f32::INFINITY]), [1, 0]);
    }
}
