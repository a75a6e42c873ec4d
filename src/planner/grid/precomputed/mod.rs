//! The precomputed search tree (Suzuki 2010, chapters 3, 4 and 6). It is grown once, with no map. A search lays it on
//! the map and traces back from the goal, so only branches near the path are checked.

mod backtrack;
mod branches;
mod cache;
mod growth;
mod placement;
mod pruning;
mod recipe;
mod relay;
#[cfg(test)]
mod tests;
mod tree;

use super::{Query, Search};
use crate::{config::Config, geometry::Point};
use branches::Branches;
use recipe::Recipe;
use relay::Relay;
use tree::Tree;

/// Uses of the tree that a quick search may waste.
const QUICK_TRIES: usize = 2;

pub(crate) struct Precomputed {
    branches: Branches,
    tree: Tree,
    relay: Relay,
    tries: usize,
}

impl Precomputed {
    /// Over the branch set that `precomputed.steering` picks.
    pub fn new(config: &Config) -> Self {
        Self::over(
            config,
            if config.precomputed.steering { Branches::steering(config) } else { Branches::Grid },
        )
    }

    /// Over the grid's branches, whatever `precomputed.steering` says.
    pub fn on_grid(config: &Config) -> Self {
        Self::over(config, Branches::Grid)
    }

    fn over(config: &Config, branches: Branches) -> Self {
        let recipe = Recipe::new(config, branches);
        let tree = cache::load_or_grow(&recipe, config.precomputed.cache.as_deref());
        Self { branches: recipe.branches, tree, relay: Relay::default(), tries: config.precomputed.tries }
    }

    /// A search that heads straight for the goal and soon gives up, for callers that have another way.
    pub fn first_path(&mut self, query: &Query, line: &mut Vec<Point>) -> bool {
        self.relay.find(&self.tree, &self.branches, query, QUICK_TRIES, line)
    }

    /// How many nodes were grown, and the bytes that they take.
    pub fn size(&self) -> (usize, usize) {
        let Tree { junctions, links, cell_starts, nodes, .. } = &self.tree;
        (
            *nodes as usize,
            size_of_val(&junctions[..]) + size_of_val(&links[..]) + size_of_val(&cell_starts[..]),
        )
    }
}

impl Search for Precomputed {
    fn search(&mut self, query: &Query, line: &mut Vec<Point>) -> bool {
        self.relay.find(&self.tree, &self.branches, query, self.tries, line)
    }

    fn edges(&self) -> Vec<[Point; 2]> {
        self.relay.edges()
    }
}
