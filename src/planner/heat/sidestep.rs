//! A step out of someone's way.
//!
//! A differential drive must turn before it can step aside, and both take it no nearer the goal. Neither the field
//! nor the tree's sampling region leads there, so these manoeuvres are tried outright.

use crate::{
    geometry::{Lanes, WIDTH},
    planner::{
        course::{Course, KNOT},
        tree::Tree,
    },
};

/// One manoeuvre to a lane: a turn of 1 to 4 edges, standing or driving, then a short or a long drive straight on.
fn command(course: &Course, side: f32, lane: usize, edge: usize) -> Option<[f32; 2]> {
    let (turning, driving) = (1 + lane % 4, 2 + lane / 8 * 2);
    let top = course.speeds[1];
    match edge {
        _ if edge < turning => Some([(lane / 4 % 2) as f32 * 0.6 * top, side * course.turn_rate]),
        _ if edge < turning + driving => Some([top, 0.0]),
        _ => None,
    }
}

/// Adds the cheapest way to step to one `side`, 1 for left or -1 for right, and stand. Returns its last node.
pub fn sidestep(tree: &mut Tree, course: &Course, side: f32) -> usize {
    let mut robots = course.root.lane::<WIDTH>(0);
    for knot in 0..course.knots.min((course.config().people.horizon / KNOT) as usize) {
        let part = |part: usize| {
            Lanes::from_fn(|lane| command(course, side, lane, knot / 2).unwrap_or_default()[part])
        };
        course.advance(&mut robots, [part(0), part(1)], knot);
    }
    let (lane, _) = course.total(&robots, course.knots).argmin();
    // Its last edge is left to the search, which may find better than to carry straight on.
    let edges =
        (0..).map_while(|edge| command(course, side, lane, edge + 1).and(command(course, side, lane, edge)));
    tree.add_chain(course, edges.map(|command| [command; 2]))
}
