use super::branches::Branches;
use crate::config::Config;

/// An upper bound on what one node costs while the tree is grown, laid out and searched.
const NODE_BYTES: usize = 128;

/// Everything that decides a tree: the same recipe gives the same tree.
#[derive(Clone, Debug)]
pub(super) struct Recipe {
    pub branches: Branches,
    pub depth: usize,
    pub max_nodes: usize,
    pub msp: bool,
    /// How many times likelier a far node is kept than a near one; 1 without NSS.
    pub exchange_ratio: f64,
    pub abbt: bool,
    pub skip_repeats: bool,
    pub seed: u64,
}

impl Recipe {
    pub fn new(config: &Config, branches: Branches) -> Self {
        let tree = &config.precomputed;
        Self {
            branches,
            depth: tree.depth,
            max_nodes: tree.memory * 1_000_000 / NODE_BYTES,
            msp: tree.msp,
            exchange_ratio: if tree.nss { tree.exchange_ratio } else { 1.0 },
            abbt: tree.abbt,
            skip_repeats: tree.abbt && tree.skip_repeats,
            seed: tree.seed as u64,
        }
    }
}
