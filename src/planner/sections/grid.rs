//! The polar grid over the field of view, and the modified wavefront on it (II.A).

use crate::geometry::Point;
use std::{cmp::Reverse, collections::BinaryHeap, f64::consts::TAU};

/// The cost value of a cell that the wavefront has not reached.
pub const INVALID: u32 = u32::MAX;
const ORTHOGONAL: u32 = 3;
const DIAGONAL: u32 = 4;

pub struct PolarGrid {
    /// Ring by ring, from the robot outward.
    pub centres: Vec<Point>,
    sectors: usize,
}

impl PolarGrid {
    /// The first sector points at `goal`, and the cell that holds the goal has it as its centre.
    pub fn new(robot: Point, goal: Point, range: f64, ring_width: f64, sectors: usize) -> Self {
        let (rings, offset) = (((range / ring_width) as usize).max(1), goal - robot);
        let centre = |cell: usize| {
            let angle = offset.y.atan2(offset.x) + TAU * (cell % sectors) as f64 / sectors as f64;
            robot + Point::new(angle.cos(), angle.sin()) * ring_width * (cell / sectors + 1) as f64
        };
        let mut centres: Vec<_> = (0..rings * sectors).map(centre).collect();
        let ring = ((offset.norm() / ring_width).round() as usize).clamp(1, rings + 1) - 1;
        if let Some(centre) = centres.get_mut(ring * sectors) {
            *centre = goal;
        }
        Self { centres, sectors }
    }

    /// The cells that touch the robot's own place.
    pub fn first_ring(&self) -> std::ops::Range<usize> {
        0..self.sectors
    }

    /// Each with the cost of the step to it.
    pub fn neighbours(&self, cell: usize) -> impl Iterator<Item = (usize, u32)> {
        let (ring, sector) = (cell / self.sectors, cell % self.sectors);
        let steps = [(1, 0), (1, 1), (1, -1), (0, 1), (0, -1), (-1, 0), (-1, 1), (-1, -1)];
        steps.into_iter().filter_map(move |(out, round): (isize, isize)| {
            let sector = (sector + self.sectors).wrapping_add_signed(round) % self.sectors;
            let other = ring.checked_add_signed(out)? * self.sectors + sector;
            (other < self.centres.len())
                .then_some((other, if out * round == 0 { ORTHOGONAL } else { DIAGONAL }))
        })
    }

    /// Each free cell's cost value, from 1 at the `sources`.
    pub fn wavefront(&self, sources: impl IntoIterator<Item = usize>, is_free: &[bool]) -> Vec<u32> {
        let mut costs = vec![INVALID; self.centres.len()];
        let mut front: BinaryHeap<_> = sources.into_iter().map(|cell| Reverse((1, cell))).collect();
        while let Some(Reverse((cost, cell))) = front.pop() {
            if is_free[cell] && costs[cell] == INVALID {
                costs[cell] = cost;
                let open = self.neighbours(cell).filter(|(other, _)| costs[*other] == INVALID);
                front.extend(open.map(|(other, step)| Reverse((cost + step, other))));
            }
        }
        costs
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cost_values_are_the_chamfer_distance_round_the_circle() {
        let grid = PolarGrid::new(Point::zeros(), Point::new(9.0, 0.0), 5.0, 1.0, 12);
        let mut is_free = vec![true; 60];
        for (cell, cost) in grid.wavefront([3 * 12 + 1], &is_free).into_iter().enumerate() {
            let (out, round) = ((cell / 12).abs_diff(3), (cell % 12).abs_diff(1));
            let round = round.min(12 - round);
            assert_eq!(cost as usize, 1 + 3 * out.max(round) + out.min(round));
        }
        is_free[12..24].fill(false);
        assert_eq!(grid.wavefront([3 * 12], &is_free)[..24], [INVALID; 24]);
    }
}
