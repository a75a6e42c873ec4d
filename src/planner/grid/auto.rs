//! Picks the precomputed tree or A* by the obstacle rates (Suzuki 2010, section 4.8).

use super::{AStar, Precomputed, Query, Search};
use crate::{
    config::Config,
    geometry::{Point, line_length},
    map::{Grid, ObstacleRates},
};
use std::f64::consts::SQRT_2;

/// Cells round the box of the start and the goal that count towards the rates.
const MARGIN: usize = 4;
/// The rates are taken from about this many rows, so that they cost less than the search.
const ROWS: usize = 8;
/// A deeper tree takes longer to grow than a single plan saves.
const MAX_DEPTH: usize = 24;

pub(crate) struct Auto {
    config: Config,
    /// Grown when it is first picked.
    tree: Option<Precomputed>,
    /// `None` for a caller that has a search of its own to fall back on.
    astar: Option<AStar>,
    /// Whether the last line came from the tree.
    by_tree: bool,
}

impl Auto {
    pub fn new(config: &Config) -> Self {
        let mut config = config.clone();
        config.precomputed.depth = config.precomputed.depth.min(MAX_DEPTH);
        Self { config, tree: None, astar: Some(AStar::default()), by_tree: false }
    }

    /// Finds nothing where the rates rule the tree out, or the tree has no short path.
    pub fn tree_only(config: &Config) -> Self {
        Self { astar: None, ..Self::new(config) }
    }
}

impl Search for Auto {
    fn search(&mut self, query: &Query, line: &mut Vec<Point>) -> bool {
        let (limits, start) = (&self.config.auto, query.start.position);
        let is_sparse = rates_between(query.passable, start, query.goal)
            .is_some_and(|rates| rates.grid <= limits.max_grid_rate && rates.edge <= limits.max_edge_rate);
        // No grid path beats the octile distance, so this bounds the detour without knowing the optimum.
        let apart = (query.goal - start).abs();
        let longest = (1.0 + limits.max_detour) * (apart.max() + (SQRT_2 - 1.0) * apart.min());
        self.by_tree = is_sparse
            && self.tree.get_or_insert_with(|| Precomputed::on_grid(&self.config)).first_path(query, line)
            && line_length(line) <= longest;
        self.by_tree || self.astar.as_mut().is_some_and(|astar| astar.search(query, line))
    }

    fn edges(&self) -> Vec<[Point; 2]> {
        let edges = if self.by_tree {
            self.tree.as_ref().map(Search::edges)
        } else {
            self.astar.as_ref().map(Search::edges)
        };
        edges.unwrap_or_default()
    }
}

/// GR and ER of the impassable cells in the box round two points; `None` if either is off the grid.
fn rates_between(passable: &Grid<bool>, a: Point, b: Point) -> Option<ObstacleRates> {
    let (lattice, width) = (passable.lattice, passable.lattice.width);
    let (a, b) = (lattice.index_of_local(a)?, lattice.index_of_local(b)?);
    let span = |a: usize, b: usize, end| a.min(b).saturating_sub(MARGIN)..(a.max(b) + MARGIN + 1).min(end);
    let (columns, rows) = (span(a % width, b % width, width), span(a / width, b / width, lattice.height));
    let row = |row: usize| &passable.cells[row * width..][columns.clone()];
    let sampled = rows.clone().step_by(rows.len().div_ceil(ROWS));
    let pairs = sampled.map(|index| (row(index), if index + 1 < rows.end { row(index + 1) } else { &[] }));
    Some(ObstacleRates::of_rows(pairs, |is_passable| !is_passable))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{geometry::Pose, map::Lattice};
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    fn scattered(side: usize, rate: f64, rng: &mut SmallRng) -> Grid<bool> {
        let lattice = Lattice { resolution: 1.0, width: side, height: side, ..Lattice::default() };
        Grid { lattice, cells: (0..side * side).map(|_| !rng.random_bool(rate)).collect() }
    }

    #[test]
    fn the_rates_of_a_small_box_are_those_of_the_map() {
        let passable = scattered(ROWS, 0.4, &mut SmallRng::seed_from_u64(1));
        let cells = passable.cells.iter().map(|free| 100 * i8::from(!free)).collect();
        let truth = ObstacleRates::of(&Grid { lattice: passable.lattice, cells });
        assert_eq!(rates_between(&passable, Point::new(1.5, 1.5), Point::new(6.5, 6.5)), Some(truth));
    }

    #[test]
    fn it_misses_no_path_and_keeps_within_15_percent() {
        let (mut rng, mut auto) = (SmallRng::seed_from_u64(2), Auto::new(&Config::default()));
        let (mut astar, mut line, mut shortest, mut by_tree) = (AStar::default(), vec![], vec![], 0);
        for rate in [0.02, 0.1, 0.2, 0.35] {
            let passable = scattered(90, rate, &mut rng);
            for _ in 0..100 {
                let [position, goal] =
                    [(); 2].map(|()| passable.lattice.local_centre(rng.random_range(0..8100)));
                let start = Pose { position, yaw: 0.0 };
                let query = Query { passable: &passable, start, goal, tolerance: 0.0, people: &[] };
                assert_eq!(auto.search(&query, &mut line), astar.search(&query, &mut shortest));
                assert!(line_length(&line) <= 1.15 * line_length(&shortest));
                by_tree += usize::from(auto.by_tree);
            }
        }
        assert!((100..300).contains(&by_tree), "{by_tree}");
    }
}
