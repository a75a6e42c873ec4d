//! One path's cost, term by term, for people to see.

use crate::{config::Costs, geometry::Lanes};

/// What each term adds to the cost of a path, weight included, s.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CostBreakdown {
    /// The built-in terms.
    pub terms: Costs,
    hooks: Vec<(&'static str, f64)>,
}

impl Default for CostBreakdown {
    fn default() -> Self {
        Self { terms: Costs::ZERO, hooks: Vec::new() }
    }
}

impl CostBreakdown {
    /// The name and the cost of each built-in term, and then of each [hook](super::CostHook).
    pub fn entries(&self) -> impl Iterator<Item = (&'static str, f64)> {
        self.terms.entries().chain(self.hooks.iter().copied())
    }

    pub(super) fn hook(&mut self, name: &'static str) -> &mut f64 {
        let index = self.hooks.iter().position(|(other, _)| *other == name).unwrap_or_else(|| {
            self.hooks.push((name, 0.0));
            self.hooks.len() - 1
        });
        &mut self.hooks[index].1
    }

    /// Like `clone_from`, which when derived would allocate.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.terms = other.terms.clone();
        self.hooks.clone_from(&other.hooks);
    }
}

/// Takes note of each term's part in a sum.
pub trait Ledger {
    fn book<const N: usize>(&mut self, entry: impl FnOnce(&mut CostBreakdown) -> &mut f64, seconds: Lanes<N>);
}

/// A search keeps no books, and pays nothing for them.
impl Ledger for () {
    #[inline(always)]
    fn book<const N: usize>(&mut self, _: impl FnOnce(&mut CostBreakdown) -> &mut f64, _: Lanes<N>) {}
}

/// It follows the first robot of a batch.
impl Ledger for CostBreakdown {
    fn book<const N: usize>(
        &mut self,
        entry: impl FnOnce(&mut CostBreakdown) -> &mut f64,
        seconds: Lanes<N>,
    ) {
        *entry(self) += f64::from(seconds.0[0]);
    }
}
