//! Maximum size pruning and the node selection strategy (sections 3.2 and 3.3).

use super::{branches::Place, recipe::Recipe};
use rand::{Rng, rngs::SmallRng};

/// Algorithm 1's threshold is met by straight runs alone, so a node counts as far from this share of it.
const FAR_SHARE: f32 = 0.8;

/// Picks one generation's nodes as they stream by, so that the pruned ones never take memory.
pub(super) struct Pruning {
    /// Nodes that may still be kept.
    quota: usize,
    /// Of the candidates still to come; `None` if there is room for all.
    weight_left: Option<f64>,
    threshold: f32,
    exchange_ratio: f64,
}

impl Pruning {
    /// `room` is the nodes left in the budget. Without MSP, `None` once a whole generation no longer fits.
    pub fn new(
        recipe: &Recipe,
        generation: usize,
        room: usize,
        count: usize,
        candidates: impl Iterator<Item = Place>,
    ) -> Option<Self> {
        let quota = if recipe.msp { room / (recipe.depth + 1 - generation) } else { room };
        let threshold = FAR_SHARE * generation as f32 * recipe.branches.straight_length();
        let mut pruning = Self { quota, weight_left: None, threshold, exchange_ratio: recipe.exchange_ratio };
        if count > quota {
            if !recipe.msp {
                return None;
            }
            pruning.weight_left = Some(candidates.map(|place| pruning.weight(place)).sum());
        }
        Some(pruning)
    }

    /// Whether to keep the next candidate. One that is not `wanted` leaves its chance to the rest.
    pub fn keeps(&mut self, place: Place, wanted: bool, rng: &mut SmallRng) -> bool {
        let Some(left) = self.weight_left else { return wanted };
        let weight = self.weight(place);
        let keeps = wanted && self.quota > 0 && rng.random::<f64>() * left < weight * self.quota as f64;
        self.weight_left = Some(left - weight);
        self.quota -= usize::from(keeps);
        keeps
    }

    fn weight(&self, [x, y, ..]: Place) -> f64 {
        if x * x + y * y >= self.threshold * self.threshold { self.exchange_ratio } else { 1.0 }
    }
}
