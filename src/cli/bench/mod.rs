//! `heat bench`, one file a benchmark.

mod episodes;
mod heat;

use super::output::Report;
use anyhow::Result;

#[derive(clap::Subcommand)]
pub(super) enum Benchmark {
    /// Set HeAT beside RRT and hRRT, as Ardiyanto and Miura (2011, 2012) do
    Heat(heat::Arguments),
    /// Play a file of episodes on public maps, recorded crowds or BARN worlds
    Episodes(episodes::Arguments),
}

pub(super) fn run(benchmark: &Benchmark) -> Result<Report> {
    match benchmark {
        Benchmark::Heat(arguments) => heat::run(arguments),
        Benchmark::Episodes(arguments) => episodes::run(arguments),
    }
}

/// To three decimals; `None` of nothing.
fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| (sum / count * 1e3_f64).round() / 1e3)
}
