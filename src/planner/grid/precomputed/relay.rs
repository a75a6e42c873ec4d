//! Reaches a far goal by rooting the tree again where the last path ended.

use super::{backtrack::Backtrack, branches::Branches, placement::Placement, tree::Tree};
use crate::{
    geometry::{Point, Pose},
    planner::grid::{Query, open_cell},
};
use rustc_hash::FxHashSet;
use std::{cmp::Reverse, collections::BinaryHeap, f64::consts::TAU, ops::Range};

/// A segment's length as a share of the tree's extent: on the grid, the circle within the tree's square.
const STRIDE: f64 = 0.68;
/// Side segments are tried in this many directions, at these shares of a stride.
const DIRECTIONS: u8 = 12;
const SIDE_STRIDES: [f64; 2] = [0.7, 0.3];
/// How near to its aim a segment must end, as a share of a stride.
const SLACK: f64 = 0.1;
/// The weight of the distance still to go, against the distance so far.
const GREED: f64 = 2.0;

/// One use of the tree. Its end is the next root.
struct Segment {
    parent: Option<usize>,
    end: Pose,
    /// From the start, m.
    distance: f64,
    points: Range<usize>,
}

/// What to try from the end of a segment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Aim {
    Goal,
    TowardsGoal,
    /// Queues the side segments, which most plans never need.
    FanOut,
    Aside {
        direction: u8,
        stride: usize,
    },
}

#[derive(Default)]
pub(super) struct Relay {
    backtrack: Backtrack,
    segments: Vec<Segment>,
    points: Vec<Point>,
    /// Rank, segment and aim.
    open: BinaryHeap<Reverse<(u64, usize, Aim)>>,
    /// Coarse cells in which a segment has ended.
    visited: FxHashSet<[i32; 2]>,
}

impl Relay {
    /// Writes a line from the start to the goal, with at most `spare` tries beyond what open space would need.
    /// With none to spare, the tree is used once.
    pub fn find(
        &mut self,
        tree: &Tree,
        branches: &Branches,
        query: &Query,
        spare: usize,
        line: &mut Vec<Point>,
    ) -> bool {
        self.begin(branches, query);
        line.clear();
        let (lattice, on_grid) = (&query.passable.lattice, matches!(branches, Branches::Grid));
        let is_open = |point| open_cell(query.passable, point).is_some();
        if !is_open(query.start.position) || !query.goal.norm().is_finite() || on_grid && !is_open(query.goal)
        {
            return false;
        }
        let unit = Placement::new(query.passable, branches, query.start).unit();
        let (extent, radius) =
            (f64::from(tree.extent) * unit, if on_grid { 0.0 } else { query.tolerance / unit });
        let (stride, goal) = (STRIDE * extent, query.goal);
        let coarse = |point: Point| [point.x, point.y].map(|part| (part / (2.0 * SLACK * stride)) as i32);
        let needed = (goal - query.start.position).norm().min(lattice.size().norm()) / stride.max(1e-3);
        let (mut tries, mut rooted) = (if spare == 0 { 1 } else { spare + 2 * needed as usize + 1 }, None);

        while let Some(Reverse((_, segment, aim))) = self.open.pop().filter(|_| tries > 0) {
            let Segment { end: root, distance, .. } = self.segments[segment];
            let to_go = (goal - root.position).norm();
            let aside = |direction: u8, share: usize| {
                let yaw = root.yaw + TAU * f64::from(direction) / f64::from(DIRECTIONS);
                root.position + Pose { yaw, ..root }.heading() * stride * SIDE_STRIDES[share]
            };
            let target = match aim {
                Aim::Goal if to_go > extent + query.tolerance + lattice.resolution => continue,
                Aim::Goal => goal,
                Aim::TowardsGoal if to_go < 0.5 * stride => continue,
                // Leaves the last segment room to steer.
                Aim::TowardsGoal => {
                    root.position.lerp(&goal, (stride / to_go).min(1.0 - 0.3 * stride / to_go))
                }
                Aim::Aside { direction, stride } => aside(direction, stride),
                Aim::FanOut => {
                    for (direction, stride) in (0..DIRECTIONS).flat_map(|each| [(each, 0), (each, 1)]) {
                        let target = aside(direction, stride);
                        let rank =
                            distance + (target - root.position).norm() + GREED * (goal - target).norm();
                        self.open.push(Reverse((rank.to_bits(), segment, Aim::Aside { direction, stride })));
                    }
                    continue;
                }
            };
            if aim != Aim::Goal && self.visited.contains(&coarse(target)) {
                continue;
            }
            if rooted.replace(segment) != Some(segment) {
                self.backtrack.forget(tree);
            }
            tries -= 1;
            let placement = Placement::new(query.passable, branches, root);
            let within = if aim == Aim::Goal { radius } else { SLACK * stride / unit };
            let (first, disc) = (self.points.len(), (placement.in_tree(target), within));
            let Some(end) = self.backtrack.reach(tree, &placement, disc, &mut self.points) else { continue };
            let points = first..self.points.len();
            let distance = distance + (end.position - root.position).norm();
            if aim == Aim::Goal {
                self.segments.push(Segment { parent: Some(segment), end, distance, points });
                self.join(query.start.position, line);
                if on_grid {
                    // The ends stand in for their own cells' centres.
                    line.truncate(line.len().max(2) - 1);
                    line.push(goal);
                }
                return true;
            }
            self.visited.insert(coarse(target));
            self.add(Segment { parent: Some(segment), end, distance, points }, goal);
        }
        false
    }

    /// Every segment of the last search, as pairs of points.
    pub fn edges(&self) -> Vec<[Point; 2]> {
        let segments =
            self.segments.iter().flat_map(|segment| self.points[segment.points.clone()].windows(2));
        segments.map(|pair| [pair[0], pair[1]]).collect()
    }

    fn begin(&mut self, branches: &Branches, query: &Query) {
        self.segments.clear();
        self.points.clear();
        self.open.clear();
        self.visited.clear();
        self.add(Segment { parent: None, end: query.start, distance: 0.0, points: 0..0 }, query.goal);
        if let Branches::Steering(_) = branches {
            // The robot can turn on the spot first; that counts as a metre for each quarter turn.
            for quarters in [1.0_f64, -1.0, 2.0] {
                let end = Pose { yaw: query.start.yaw + quarters * TAU / 4.0, ..query.start };
                self.add(Segment { parent: None, end, distance: quarters.abs(), points: 0..0 }, query.goal);
            }
        }
    }

    fn add(&mut self, segment: Segment, goal: Point) {
        let rank = (segment.distance + GREED * (goal - segment.end.position).norm()).to_bits();
        let aims = [Aim::Goal, Aim::TowardsGoal, Aim::FanOut];
        self.open.extend(aims.map(|aim| Reverse((rank, self.segments.len(), aim))));
        self.segments.push(segment);
    }

    /// Writes the segments that lead to the newest one.
    fn join(&self, start: Point, line: &mut Vec<Point>) {
        let segments = std::iter::successors(self.segments.last(), |segment| {
            segment.parent.map(|parent| &self.segments[parent])
        });
        segments.for_each(|segment| line.extend(self.points[segment.points.clone()].iter().rev()));
        line.push(start);
        line.reverse();
    }
}
