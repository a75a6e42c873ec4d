//! The tree, laid out for tracing back.
//!
//! Nodes between which ABBT may switch share one junction, whose links are their distinct parents. Without ABBT
//! each node is a junction with one link, so one search serves both.

use super::branches::{Branches, Place};
use crate::geometry::Point;
use std::ops::Range;

/// The tree map has at most this many cells from its middle to its edge.
const MAX_HALF: f32 = 128.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Junction {
    pub place: Place,
    /// The shortest way to it from the root, in empty space.
    pub cost: f32,
    pub first_link: u32,
}

impl Junction {
    pub fn position(&self) -> Point {
        Point::new(self.place[0].into(), self.place[1].into())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Link {
    pub from: u32,
    pub branch: u8,
}

#[derive(Debug, Default, PartialEq)]
pub(super) struct Tree {
    /// Sorted by cell of the tree map, then by cost.
    pub junctions: Vec<Junction>,
    /// Sorted by junction, then by the cost of the way through them.
    pub links: Vec<Link>,
    /// The tree map (section 4.1): each cell's first junction, and one more entry for the end.
    pub cell_starts: Vec<u32>,
    pub cell_size: f32,
    /// Cells from the map's middle to its edge.
    pub half: u32,
    pub root: u32,
    /// From the root to the furthest node.
    pub extent: f32,
    /// How many were grown.
    pub nodes: u32,
}

impl Tree {
    /// `links` come with the junction that they lead to.
    pub fn lay_out(branches: &Branches, grown: Vec<Junction>, links: Vec<(u32, Link)>, nodes: usize) -> Self {
        let extent = grown.iter().map(|junction| junction.position().norm()).fold(0.0, f64::max) as f32;
        let cell_size = branches.straight_length().max(extent / MAX_HALF);
        let half = (extent / cell_size) as u32 + 1;
        let mut tree = Self { cell_size, half, extent, nodes: nodes as u32, ..Self::default() };

        let cell = |junction: &Junction| tree.cell_of(junction.position());
        let mut order: Vec<_> = grown
            .iter()
            .zip(0_u32..)
            .map(|(each, id)| (cell(each) as u32, each.cost.to_bits(), id))
            .collect();
        order.sort_unstable();
        let cell_starts = starts(tree.side().pow(2), order.iter().map(|(cell, ..)| *cell));
        let mut rank = vec![0; grown.len()];
        order.iter().zip(0..).for_each(|((.., id), index)| rank[*id as usize] = index);
        tree.junctions = order.into_iter().map(|(.., id)| grown[id as usize]).collect();
        drop(grown);

        let mut next = starts(rank.len(), links.iter().map(|(to, _)| rank[*to as usize]));
        tree.junctions.iter_mut().zip(&next).for_each(|(junction, first)| junction.first_link = *first);
        tree.links = vec![Link::default(); links.len()];
        for (to, link) in links {
            let slot = &mut next[rank[to as usize] as usize];
            tree.links[*slot as usize] = Link { from: rank[link.from as usize], ..link };
            *slot += 1;
        }
        for to in 0..rank.len() as u32 {
            let (range, [x, y, ..]) = (tree.links_of(to), tree.junctions[to as usize].place);
            tree.links[range.start as usize..range.end as usize].sort_by_key(|link| {
                let Junction { place, cost, .. } = tree.junctions[link.from as usize];
                // Of equal ways, the one nearest to the straight line leaves most room for dodging.
                let aside = (x * place[1] - y * place[0]).abs();
                (((cost + branches.length(link.branch)) * 100.0 + 0.5) as u32, aside.to_bits())
            });
        }
        Self { cell_starts, root: rank[0], ..tree }
    }

    pub fn side(&self) -> usize {
        2 * self.half as usize + 1
    }

    pub fn links_of(&self, junction: u32) -> Range<u32> {
        let end =
            self.junctions.get(junction as usize + 1).map_or(self.links.len() as u32, |next| next.first_link);
        self.junctions[junction as usize].first_link..end
    }

    /// The junctions of the cell nearest to `point`, cheapest first.
    pub fn at(&self, point: Point) -> Range<u32> {
        let cell = self.cell_of(point);
        self.cell_starts[cell]..self.cell_starts[cell + 1]
    }

    /// The same for each cell that meets a square about `point`.
    pub fn near(&self, point: Point, reach: f64) -> impl Iterator<Item = Range<u32>> {
        let span = |middle: f64| self.line_of(middle - reach)..=self.line_of(middle + reach);
        let (columns, side) = (span(point.x), self.side());
        span(point.y)
            .flat_map(move |row| columns.clone().map(move |column| row * side + column))
            .map(|cell| self.cell_starts[cell]..self.cell_starts[cell + 1])
    }

    fn line_of(&self, coordinate: f64) -> usize {
        ((coordinate / f64::from(self.cell_size) + f64::from(self.half) + 0.5) as usize).min(self.side() - 1)
    }

    fn cell_of(&self, point: Point) -> usize {
        self.line_of(point.y) * self.side() + self.line_of(point.x)
    }
}

/// Where each of `count` groups begins once `members` are sorted by group, and where the last ends.
fn starts(count: usize, members: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut starts = vec![0; count + 1];
    members.for_each(|group| starts[group as usize + 1] += 1);
    (1..=count).for_each(|group| starts[group] += starts[group - 1]);
    starts
}
