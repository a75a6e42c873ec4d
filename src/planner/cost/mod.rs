//! The cost function: a sum of named terms, in seconds, so that it adds to the arrival time field.
//!
//! A new term is one file here that implements [`CostTerm`], and one line in `config/cost_terms.rs`.

mod breakdown;
#[cfg(test)]
mod fixture;
mod hook;

pub use breakdown::CostBreakdown;
pub(super) use breakdown::Ledger;
pub(super) use hook::score_hooks;
pub use hook::{CostHook, StateBatch};

use super::{
    Problem,
    evaluator::{Evaluator, Knots},
};
use crate::{
    config::{Config, with_cost_terms},
    geometry::Lanes,
    safety::{Danger, Hazards, Hull, Rollout},
};

/// One reason to prefer a path. It owns its data, and scores a whole batch of robots at once.
pub(super) trait CostTerm: Default {
    /// Where along a path it is scored.
    const STAGE: Stage;

    /// Takes what it needs to know of the next plan.
    fn prepare(&mut self, _: &Setup) {}

    /// The cost of each robot, before the term's weight. It must not be negative. Mark it `#[inline(always)]`.
    fn score<const N: usize>(&self, at: &Sample<N>) -> Lanes<N>;
}

/// Where along a path a term is scored, and in what unit.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// For the change of twist from each knot to the next, s.
    Change,
    /// At each knot, for the span to the next, s per s.
    Knot,
    /// At each step of the sweep, s per s.
    Step,
    /// At each step at which someone is forecast to be near, s per s.
    NearPeople,
    /// At the knot to which the path will be driven before the next plan, s.
    Commitment,
    /// At the path's end, s.
    End,
}

/// What a term may prepare itself from.
pub(super) struct Setup<'a> {
    pub config: &'a Config,
    pub problem: &'a Problem<'a>,
    pub hull: &'a Hull,
    pub hazards: &'a Hazards,
    pub knots: Knots,
}

/// A batch of robots at one moment of their paths, and what has been measured of them. Places are in the window's axes.
pub(super) struct Sample<'a, const N: usize> {
    pub evaluator: &'a Evaluator<'a>,
    pub robots: &'a Rollout<N>,
    /// The last knot that they have passed.
    pub knot: usize,
    /// Since the root, s.
    pub time: f32,
    /// At [`Stage::Change`]: of speed and of turn rate.
    pub change: [Lanes<N>; 2],
    /// At each step: from the centre to the nearest obstacle, m.
    pub clearance: Lanes<N>,
    /// At each step: from the footprint to the nearest obstacle, as far as that matters, m.
    pub gap: Lanes<N>,
    /// At each step: from the centre to the target, m.
    pub to_goal: Lanes<N>,
    /// At [`Stage::NearPeople`].
    pub danger: Danger<N>,
}

impl<'a, const N: usize> Sample<'a, N> {
    /// With nothing measured yet.
    #[inline(always)]
    pub fn new(evaluator: &'a Evaluator<'a>, robots: &'a Rollout<N>, knot: usize, time: f32) -> Self {
        let (zero, danger) = (Lanes::default(), Danger::default());
        Self {
            evaluator,
            robots,
            knot,
            time,
            change: [zero; 2],
            clearance: zero,
            gap: zero,
            to_goal: zero,
            danger,
        }
    }
}

#[derive(Default)]
struct Weighted<T> {
    term: T,
    weight: f32,
}

/// The terms are fields and not `dyn`, so that the whole sum is inlined and vectorised.
macro_rules! terms {
    ([$($name:ident: $Term:ident,)*]) => {
        $(mod $name;)*

        /// Every term, with its weight.
        #[derive(Default)]
        pub(super) struct Terms {
            $($name: Weighted<$name::$Term>,)*
        }

        impl Terms {
            pub fn prepare(&mut self, setup: &Setup) {
                $(
                    self.$name.weight = setup.problem.weights.$name as f32;
                    self.$name.term.prepare(setup);
                )*
            }

            /// The weighted sum of the terms of one `stage`, times `scale`. Each term's part goes in the `ledger`.
            #[inline(always)]
            pub fn score<const N: usize>(
                &self,
                stage: Stage,
                at: &Sample<N>,
                scale: Lanes<N>,
                ledger: &mut impl Ledger,
            ) -> Lanes<N> {
                let mut sum = Lanes::default();
                $(if $name::$Term::STAGE == stage && self.$name.weight > 0.0 {
                    let cost = self.$name.term.score(at) * self.$name.weight;
                    ledger.book(|breakdown| &mut breakdown.terms.$name, cost * scale);
                    sum += cost;
                })*
                sum * scale
            }
        }
    };
}

with_cost_terms!(terms {});
