//! `heat bench`, one file a benchmark.

mod arguments;
mod canteen;
mod draw;
mod episodes;
mod following;
mod forecasts;
mod heat;
mod meetings;
mod precomputed;
mod sections;
mod shift;
mod soak;
mod speed;
mod steering;

use super::output::Report;
use anyhow::Result;

#[derive(clap::Subcommand)]
pub(super) enum Benchmark {
    /// Set HeAT beside RRT and hRRT, as Ardiyanto and Miura (2011, 2012) do
    Heat(heat::Arguments),
    /// Set probability sections beside PMP, as Hebecker and Ortmeier (2015) do
    Sections(sections::Arguments),
    /// Set steering sets beside A*, as Suzuki (2010) does
    Steering(steering::Arguments),
    /// Set the precomputed tree beside forward search, as Suzuki (2010) does
    Precomputed(precomputed::Arguments),
    /// Pass waypoints and follow a diner in the canteen, among many lunch crowds
    Canteen(canteen::Arguments),
    /// Follow someone on the laser alone, on legs, in the canteen, in corridors with doors or through a recorded crowd
    Following(following::Arguments),
    /// Play a file of episodes on public maps, recorded crowds or BARN worlds
    Episodes(episodes::Arguments),
    /// Print fresh episodes that cross recorded crowds, one a line
    Draw(draw::Arguments),
    /// Count how often recorded people stay inside their probability sections
    Forecasts(forecasts::Arguments),
    /// Keep one navigator busy for hours, with random goals, people and dropouts
    Soak(soak::Arguments),
    /// Play a working day of goals on real maps, among doors, groups, beds, ramps and other robots
    Shift(shift::Arguments),
    /// Let two to four robots meet at drawn corridors, doors and crossings
    Meetings(meetings::Arguments),
    /// Time the plan cycle beside its scalar version, and with ten times the cells, beams and people
    Speed,
}

pub(super) fn run(benchmark: &Benchmark) -> Result<Report> {
    match benchmark {
        Benchmark::Heat(arguments) => heat::run(arguments),
        Benchmark::Sections(arguments) => sections::run(arguments),
        Benchmark::Steering(arguments) => steering::run(arguments),
        Benchmark::Precomputed(arguments) => precomputed::run(arguments),
        Benchmark::Canteen(arguments) => canteen::run(arguments),
        Benchmark::Following(arguments) => following::run(arguments),
        Benchmark::Episodes(arguments) => episodes::run(arguments),
        Benchmark::Soak(arguments) => soak::run(arguments),
        Benchmark::Shift(arguments) => shift::run(arguments),
        Benchmark::Meetings(arguments) => meetings::run(arguments),
        Benchmark::Speed => speed::run(),
        Benchmark::Draw(arguments) => draw::run(arguments),
        Benchmark::Forecasts(arguments) => forecasts::run(arguments),
    }
}

/// To three decimals; `None` of nothing.
fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| (sum / count * 1e3_f64).round() / 1e3)
}

/// This process's resident memory; `None` where there is no `/proc`.
fn resident_mb() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some((kilobytes.parse::<f64>().ok()? * 0.01024).round() / 10.0)
}
