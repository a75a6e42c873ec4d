//! Finds the cell sequence: down the cost values, through waypoints that pass every test (II).

use super::{grid::PolarGrid, waypoints::Criteria};
use crate::geometry::{Point, Pose};
use rustc_hash::FxHashSet;

/// A cell, as entered from its parent step or from the robot.
struct Step {
    cell: usize,
    pose: Pose,
    parent: Option<usize>,
}

/// The waypoints from `start` to the cell of cost 1, or else to the one reached that is nearest to `goal`.
///
/// The neighbour of lowest cost is tried first, and a dead end goes back to the next. Steps taken are added to `edges`.
pub fn descend(
    grid: &PolarGrid,
    costs: &[u32],
    criteria: &Criteria,
    start: Pose,
    goal: Point,
    edges: &mut Vec<[Point; 2]>,
) -> Vec<Pose> {
    let (mut steps, mut taken) = (Vec::<Step>::new(), FxHashSet::default());
    let (mut best, mut least) = (None, (start.position - goal).norm());
    let mut open: Vec<_> = grid.first_ring().map(|cell| (cell, None::<usize>)).collect();
    open.sort_by_key(|(cell, _)| std::cmp::Reverse(costs[*cell]));
    while let Some((cell, parent)) = open.pop() {
        let (from, position) = (parent.map_or(start, |parent| steps[parent].pose), grid.centres[cell]);
        let pose = Pose { position, yaw: (position.y - from.position.y).atan2(position.x - from.position.x) };
        let is_waypoint = criteria.is_reachable(&from, position)
            && taken.insert((cell, parent.map(|parent| steps[parent].cell)))
            && criteria.has_room_between(from.position, position)
            && criteria.keeps_distance(&pose)
            && !criteria.is_inevitable(&pose);
        if !is_waypoint {
            continue;
        }
        let (index, siblings) = (Some(steps.len()), open.len());
        steps.push(Step { cell, pose, parent });
        edges.push([from.position, position]);
        if (position - goal).norm() < least {
            (best, least) = (index, (position - goal).norm());
        }
        if costs[cell] == 1 {
            break;
        }
        let lower = grid.neighbours(cell).filter(|(other, _)| costs[*other] < costs[cell]);
        open.extend(lower.map(|(other, _)| (other, index)));
        open[siblings..].sort_by_key(|(cell, _)| std::cmp::Reverse(costs[*cell]));
    }
    let backward = std::iter::successors(best, |step| steps[*step].parent);
    let mut waypoints: Vec<_> = backward.map(|step| steps[step].pose).collect();
    waypoints.reverse();
    waypoints
}
