//! A small neural network that judges a track by its features, and how it is fitted.

use super::Features;
use anyhow::{Context, Result, ensure};
use nalgebra::{SMatrix, SVector};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use std::{
    fmt,
    sync::{Arc, LazyLock},
};

const HEADER: &str = "heat_nav classifier 1";
/// The features, and a constant 1.
const INPUTS: usize = size_of::<Features>() / size_of::<f32>() + 1;
/// Rectified linear units. The last is a constant 1 too.
const HIDDEN: usize = 64;
/// Steps of Adam (Kingma and Ba 2015), examples in each, the first learning rate, and the weight decay.
const STEPS: usize = 100_000;
const BATCH: usize = 128;
const RATE: f32 = 0.004;
const DECAY: f32 = 0.03;

/// A track's features, and the truth where it is known.
#[derive(Clone, Copy)]
pub struct Example {
    pub features: Features,
    /// Whether it is a person or a mover, and whether it moves now.
    pub truth: [Option<bool>; 2],
}

/// One row for each hidden unit: its weights on the inputs, and then those of the two outputs on it.
type Weights = SMatrix<f32, HIDDEN, { INPUTS + 2 }>;

pub struct Classifier(Weights);

impl Classifier {
    /// With every weight zero, it gives each track even odds.
    pub fn untrained() -> Self {
        Self(Weights::zeros())
    }

    /// The one that `scripts/train` last wrote. A test checks that the file is sound.
    pub fn built_in() -> Arc<Self> {
        static BUILT_IN: LazyLock<Arc<Classifier>> = LazyLock::new(|| {
            Arc::new(
                Classifier::parse(include_str!("classifier.txt")).unwrap_or_else(|_| Classifier::untrained()),
            )
        });
        BUILT_IN.clone()
    }

    fn parse(text: &str) -> Result<Self> {
        let numbers =
            text.strip_prefix(HEADER).context("it is no classifier of this version")?.split_whitespace();
        let numbers = numbers.map(str::parse).collect::<Result<Vec<f32>, _>>()?;
        ensure!(numbers.len() == Weights::zeros().len(), "it was trained on other features");
        Ok(Self(Weights::from_row_slice(&numbers)))
    }

    /// The probabilities of the two things that [`Example::truth`] names.
    pub fn judge(&self, features: &Features) -> [f64; 2] {
        self.outputs(&self.hidden(features)).map(f64::from)
    }

    fn hidden(&self, features: &Features) -> SVector<f32, HIDDEN> {
        // Plain arrays, since these loops become vector code.
        let (columns, mut sums) = (&self.0.data.0, self.0.data.0[INPUTS - 1]);
        for (weights, feature) in columns.iter().zip(features) {
            (0..HIDDEN).for_each(|unit| sums[unit] += weights[unit] * feature);
        }
        sums[HIDDEN - 1] = 1.0;
        sums.map(|sum| sum.max(0.0)).into()
    }

    fn outputs(&self, hidden: &SVector<f32, HIDDEN>) -> [f32; 2] {
        [0, 1].map(|output| 1.0 / (1.0 + (-self.0.column(INPUTS + output).dot(hidden)).exp()))
    }

    /// Lowers the cross entropy. Each example is drawn from one of `sets`, which is picked by its share.
    pub fn fit(sets: &[(f64, &[Example])], seed: u64) -> Self {
        let mut rng = SmallRng::seed_from_u64(seed);
        let mut model = Self(Weights::from_fn(|_, _| rng.random_range(-0.2..0.2)));
        let (mut mean, mut square) = (Weights::zeros(), Weights::repeat(1.0));
        for step in 0..STEPS {
            let mut gradient = Weights::zeros();
            for (share, examples) in sets.iter().filter(|(_, examples)| !examples.is_empty()) {
                for _ in 0..(share * BATCH as f64).round() as usize {
                    model.add_gradient(&examples[rng.random_range(0..examples.len())], &mut gradient);
                }
            }
            mean += (gradient - mean) * 0.1;
            square += (gradient.component_mul(&gradient) - square) * 0.002;
            let rate = RATE * (1.0 - step as f32 / STEPS as f32);
            model.0 -= (mean.zip_map(&square, |mean, square| mean / (square.sqrt() + 1e-3))
                + model.0 * DECAY)
                * rate;
        }
        // As it will be read back, so that the next round of training sees what the node will.
        Self(model.0.map(|weight| (weight * 1e3).round() / 1e3))
    }

    fn add_gradient(&self, Example { features, truth }: &Example, gradient: &mut Weights) {
        let (hidden, mut back) = (self.hidden(features), SVector::<f32, HIDDEN>::zeros());
        for (column, (output, truth)) in (INPUTS..).zip(self.outputs(&hidden).into_iter().zip(truth)) {
            let error = truth.map_or(0.0, |truth| output - f32::from(truth));
            gradient.column_mut(column).axpy(error, &hidden, 1.0);
            back += self.0.column(column) * error;
        }
        back.zip_apply(&hidden, |back, unit| *back *= f32::from(unit > 0.0));
        back[HIDDEN - 1] = 0.0;
        for (slopes, input) in gradient.data.0.iter_mut().zip(features.iter().chain(&[1.0])) {
            (0..HIDDEN).for_each(|unit| slopes[unit] += back.data.0[0][unit] * input);
        }
    }
}

impl fmt::Display for Classifier {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "{HEADER}")?;
        self.0.row_iter().try_for_each(|row| {
            writeln!(formatter, "{}", Vec::from_iter(row.iter().map(f32::to_string)).join(" "))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_built_in_weights_fit_the_features() {
        let text = include_str!("classifier.txt");
        assert_eq!(Classifier::parse(text).unwrap().to_string(), text);
    }

    #[test]
    fn the_gradient_matches_finite_differences() {
        let mut rng = SmallRng::seed_from_u64(2);
        let model = Classifier(Weights::from_fn(|_, _| rng.random_range(-0.2..0.2)));
        let example =
            Example { features: [0.0; _].map(|_: f32| rng.random()), truth: [Some(true), Some(false)] };
        let loss = |weights: Weights| {
            let [person, moves] = Classifier(weights).judge(&example.features);
            -person.ln() - (1.0 - moves).ln()
        };
        let mut gradient = Weights::zeros();
        model.add_gradient(&example, &mut gradient);
        for index in (0..gradient.len()).step_by(7) {
            let mut nudge = Weights::zeros();
            nudge[index] = 1e-3;
            let slope = (loss(model.0 + nudge) - loss(model.0 - nudge)) / 2e-3;
            assert!((slope - f64::from(gradient[index])).abs() < 2e-3, "weight {index}");
        }
    }
}
