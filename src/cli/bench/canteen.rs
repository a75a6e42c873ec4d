//! `heat bench canteen`: the two tasks of Ardiyanto and Miura (2012, 4.1), over many lunch crowds.

use super::{
    arguments::{Playing, save_run},
    mean,
};
use crate::{
    cli::{output::Report, progress},
    sim::{Metrics, Outcome, Realism, Runner, Scenario},
};
use anyhow::Result;
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// The scenarios to play
    #[arg(default_values = ["canteen_waypoints", "canteen_follow"])]
    scenarios: Vec<PathBuf>,
    /// How many crowds each meets
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    seeds: u32,
    /// The first seed
    #[arg(long, default_value_t = 0)]
    seed: u32,
    #[command(flatten)]
    playing: Playing,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let mut report = Report { text: String::new(), json: json!({}), succeeded: true };
    for path in &arguments.scenarios {
        let scene = Scenario::load_with_realism(path)?;
        play_seeds(
            &scene.0.name,
            [arguments.seed, arguments.seeds],
            &arguments.playing,
            |_| Ok(scene.clone()),
            &mut report,
        )?;
    }
    Ok(report)
}

/// Plays what `draw` gives for so many seeds from the first, and adds the runs that went wrong and a summary to `report`.
pub(super) fn play_seeds(
    name: &str,
    [first, count]: [u32; 2],
    playing: &Playing,
    draw: impl Fn(u32) -> Result<(Scenario, Realism)> + Sync,
    Report { text, json, .. }: &mut Report,
) -> Result<()> {
    let seeds: Vec<_> = (0..count).map(|index| first.wrapping_add(index)).collect();
    let runs = progress::in_parallel(name, &seeds, playing.jobs, |seed| {
        let (scenario, realism) = draw(*seed)?;
        let config = playing.parameters.applied_to(scenario.config.clone())?;
        play(
            &Scenario { name: name.into(), config, report_people: playing.tracked, ..scenario },
            &realism,
            *seed,
            playing,
        )
    });
    let runs = runs.into_iter().collect::<Result<Vec<_>>>()?;
    let faulty = seeds.iter().zip(&runs).filter(|(_, metrics)| !metrics.is_clean());
    text.extend(faulty.map(|(seed, metrics)| format!("{name}, seed {seed}: {metrics}\n")));
    json[name] = summarise(&runs);
    *text += &format!("{name}: {}\n", json[name]);
    Ok(())
}

fn play(scenario: &Scenario, realism: &Realism, seed: u32, playing: &Playing) -> Result<Metrics> {
    let runner = || Runner::with_realism(scenario, realism, &scenario.config, seed);
    let metrics = runner().run(|_| ())?.metrics;
    if let Some(folder) = playing.out.as_ref().filter(|_| !metrics.is_clean()) {
        // Runs repeat exactly, so only those worth a look pay for a recording.
        let (run, extras) = runner().recorded().run_with_extras(|_, _, _| ())?;
        save_run(folder, &format!("{}-{seed}", scenario.name), scenario, &run, &extras)?;
    }
    Ok(metrics)
}

fn summarise(runs: &[Metrics]) -> Value {
    let succeeded = || runs.iter().filter(|metrics| metrics.outcome == Outcome::Reached);
    json!({
        "runs": runs.len(),
        "succeeded": succeeded().count(),
        "clean": runs.iter().filter(|metrics| metrics.is_clean()).count(),
        "crashed": runs.iter().filter(|metrics| metrics.outcome == Outcome::Crashed).count(),
        "touched": runs.iter().map(|metrics| metrics.touches.len()).sum::<usize>(),
        "drove_into": runs.iter().map(Metrics::drove_into).sum::<usize>(),
        "seconds": mean(succeeded().map(|metrics| metrics.seconds)),
        "adcp": mean(succeeded().map(|metrics| metrics.measures.adcp)),
        "transit_length": mean(succeeded().map(|metrics| metrics.measures.transit_length)),
        "mw": mean(succeeded().filter_map(|metrics| metrics.measures.mw)),
    })
}
