//! `heat bench canteen`: the two tasks of Ardiyanto and Miura (2012, 4.1), over many lunch crowds.

use super::{
    arguments::{Playing, save_run},
    mean,
};
use crate::{
    cli::{output::Report, progress},
    sim::{Metrics, Outcome, Realism, Run, Runner, Scenario},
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
    let playing = &arguments.playing;
    let seeds: Vec<_> = (0..arguments.seeds).map(|index| arguments.seed.wrapping_add(index)).collect();
    let (mut text, mut json) = (String::new(), json!({}));
    for path in &arguments.scenarios {
        let (mut scenario, realism) = Scenario::load_with_realism(path)?;
        scenario.config = playing.parameters.applied_to(scenario.config)?;
        scenario.report_people = playing.tracked;
        let name = &scenario.name;
        let runs = progress::in_parallel(name, &seeds, playing.jobs, |seed| {
            play(&scenario, &realism, *seed, playing)
        });
        let runs = runs.into_iter().collect::<Result<Vec<_>>>()?;
        let faulty = seeds.iter().zip(&runs).filter(|(_, metrics)| !metrics.is_clean());
        text.extend(faulty.map(|(seed, metrics)| format!("{name}, seed {seed}: {metrics}\n")));
        json[name] = summarise(&runs);
        text += &format!("{name}: {}\n", json[name]);
    }
    Ok(Report { text, json, succeeded: true })
}

fn play(scenario: &Scenario, realism: &Realism, seed: u32, playing: &Playing) -> Result<Metrics> {
    let runner = || Runner::with_realism(scenario, realism, &scenario.config, seed);
    let metrics = runner().run(|_| ())?.metrics;
    if let Some(folder) = playing.out.as_ref().filter(|_| !metrics.is_clean()) {
        // Runs repeat exactly, so only those worth a look pay for a recording.
        let Run { recording, .. } = runner().recorded().run(|_| ())?;
        save_run(folder, &format!("{}-{seed}", scenario.name), scenario, &recording, &metrics)?;
    }
    Ok(metrics)
}

fn summarise(runs: &[Metrics]) -> Value {
    let succeeded = || runs.iter().filter(|metrics| metrics.outcome == Outcome::Reached);
    json!({
        "runs": runs.len(),
        "succeeded": succeeded().count(),
        "clean": runs.iter().filter(|metrics| metrics.is_clean()).count(),
        "touched": runs.iter().map(|metrics| metrics.touches.len()).sum::<usize>(),
        "drove_into": runs.iter().map(Metrics::drove_into).sum::<usize>(),
        "seconds": mean(succeeded().map(|metrics| metrics.seconds)),
        "adcp": mean(succeeded().map(|metrics| metrics.measures.adcp)),
        "transit_length": mean(succeeded().map(|metrics| metrics.measures.transit_length)),
        "mw": mean(succeeded().filter_map(|metrics| metrics.measures.mw)),
    })
}
