//! Traces a path from a goal node back to the root, checking only the branches on the way (section 3.4).

use super::{placement::Placement, tree::Tree};
use crate::geometry::{Point, Pose};
use std::{cmp::Reverse, collections::BinaryHeap};

/// A junction of the traced path, and the link by which the trace left it.
#[derive(Clone, Copy)]
struct Step {
    junction: u32,
    link: u32,
}

#[derive(Default)]
pub(super) struct Backtrack {
    /// The blocked flags: a junction is blocked, or on the path, if its mark is above `base`. The excess is
    /// where on the path it was put, so that no flag ever needs clearing.
    marks: Vec<u32>,
    base: u32,
    highest: u32,
    /// From the goal to the root.
    path: Vec<Step>,
    /// For each cell round the goal: its rank, its next junction and its end.
    queue: BinaryHeap<Reverse<(u32, u32, u32)>>,
}

impl Backtrack {
    /// Drops the blocked flags. They hold only while the root stays and nothing is found.
    pub fn forget(&mut self, tree: &Tree) {
        if self.marks.len() != tree.junctions.len() || self.highest > u32::MAX / 2 {
            (self.marks, self.highest) = (vec![0; tree.junctions.len()], 0);
        }
        self.base = self.highest;
    }

    /// Adds to `line` a path from the root to within `radius` of `target`, both in the tree's units, and returns
    /// the pose at its end.
    pub fn reach(
        &mut self,
        tree: &Tree,
        placement: &Placement,
        (target, radius): (Point, f64),
        line: &mut Vec<Point>,
    ) -> Option<Pose> {
        let miss = |junction: u32| (tree.junctions[junction as usize].position() - target).norm();
        // A node right on the target comes first; on the grid there nearly always is one.
        let mut exact = tree.at(target).take_while(|junction| miss(*junction) < 1e-3);
        if !exact.any(|junction| self.trace(tree, placement, junction)) {
            let entry = |next: u32, end: u32| {
                let rank = tree.junctions[next as usize].cost + 2.0 * miss(next) as f32;
                Reverse((rank.to_bits(), next, end))
            };
            self.queue.clear();
            let cells = tree.near(target, radius).filter(|cell| !cell.is_empty());
            self.queue.extend(cells.map(|cell| entry(cell.start, cell.end)));
            loop {
                let Reverse((_, junction, end)) = self.queue.pop()?;
                if miss(junction) <= radius && self.trace(tree, placement, junction) {
                    break;
                }
                let next = (junction + 1..end).find(|next| miss(*next) <= radius);
                self.queue.extend(next.map(|next| entry(next, end)));
            }
        }
        for step in self.path.iter().rev().skip(1) {
            let link = tree.links[step.link as usize];
            let (from, to) = (&tree.junctions[link.from as usize], &tree.junctions[step.junction as usize]);
            placement.draw(from, to, link.branch, line);
        }
        self.forget(tree);
        self.path.first().map(|step| placement.pose_of(&tree.junctions[step.junction as usize]))
    }

    /// On meeting an obstacle it takes the next link of the last good junction. That is ABBT; with one link a
    /// junction it unwinds to the goal, as the plain method does.
    fn trace(&mut self, tree: &Tree, placement: &Placement, goal: u32) -> bool {
        if self.marks[goal as usize] > self.base || !placement.holds(&tree.junctions[goal as usize]) {
            return false;
        }
        self.path.clear();
        let (mut junction, mut links, mut strayed) = (goal, tree.links_of(goal), false);
        while junction != tree.root {
            let mark = self.base + 1 + self.path.len() as u32;
            (self.marks[junction as usize], self.highest) = (mark, self.highest.max(mark));
            let to = &tree.junctions[junction as usize];
            let open = links.find(|link| {
                let link = tree.links[*link as usize];
                self.marks[link.from as usize] <= self.base
                    && placement.is_clear(&tree.junctions[link.from as usize], to, link.branch)
            });
            if let Some(link) = open {
                self.path.push(Step { junction, link });
                junction = tree.links[link as usize].from;
                links = tree.links_of(junction);
                strayed |= tree.junctions[junction as usize].cost > to.cost;
            } else {
                let Some(last) = self.path.pop() else { return false };
                (junction, links) = (last.junction, last.link + 1..tree.links_of(last.junction).end);
            }
        }
        self.path.push(Step { junction, link: 0 });
        if strayed {
            self.cut_loops(tree, placement);
        }
        true
    }

    /// Feeling round an obstacle leaves zigzags; skips ahead wherever a link leads to a later part of the path.
    fn cut_loops(&mut self, tree: &Tree, placement: &Placement) {
        let (mut kept, mut index, last) = (0, 0, self.path.len() - 1);
        while index < last {
            let (mut step, mut next) = (self.path[index], index + 1);
            for id in tree.links_of(step.junction) {
                let link = tree.links[id as usize];
                let marked = self.marks[link.from as usize].saturating_sub(self.base + 1) as usize;
                let later = if link.from == tree.root { last } else { marked };
                let (from, to) =
                    (&tree.junctions[link.from as usize], &tree.junctions[step.junction as usize]);
                if later > next
                    && self.path.get(later).is_some_and(|step| step.junction == link.from)
                    && placement.is_clear(from, to, link.branch)
                {
                    (step.link, next) = (id, later);
                }
            }
            self.path[kept] = step;
            (kept, index) = (kept + 1, next);
        }
        self.path.drain(kept..last);
    }
}
