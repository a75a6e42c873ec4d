//! `heat bench episodes`.

use super::{
    arguments::{Playing, save_run},
    mean,
};
use crate::{
    cli::{output::Report, progress, sim::describe},
    config::Config,
    sim::{Episode, Outcome, Realism, Run, Runner},
};
use anyhow::{Context, Result};
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// One episode a line, as JSON
    episodes: PathBuf,
    /// The folder that holds maps/, crowds/, barn/ and dynabarn/
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// Play and list only the episodes whose name contains this
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
    /// Varies the laser's noise and the planner's draws
    #[arg(long, default_value_t = 0)]
    seed: u32,
    /// Charge each plan this many times the real time that it takes, as a slower computer would
    #[arg(long, value_name = "FACTOR", default_value_t = 0, value_parser = clap::value_parser!(u32).range(..=1000))]
    slowdown: u32,
    #[command(flatten)]
    playing: Playing,
}

impl Arguments {
    fn lists(&self, run: &Run) -> bool {
        self.only.is_some() || !run.metrics.is_clean()
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let playing = &arguments.playing;
    let (config, only) = (playing.parameters.with_file(Config::default())?, arguments.only.as_deref());
    let mut episodes =
        Episode::load_with_realism(&arguments.episodes, &arguments.data, only.unwrap_or_default(), &config)?;
    episodes.iter_mut().for_each(|(episode, _)| episode.scenario.report_people |= playing.tracked);
    let runs = progress::in_parallel("episodes", &episodes, playing.jobs, |(episode, realism)| {
        play(episode, realism, arguments)
    });
    let (runs, brushed): (Vec<_>, Vec<_>) = runs.into_iter().collect::<Result<_>>()?;
    let played: Vec<_> = episodes.iter().map(|(episode, _)| episode).zip(runs).collect();

    let listed = played.iter().filter(|(_, run)| arguments.lists(run));
    let lines: String =
        listed.map(|(episode, run)| format!("{}: {}\n", episode.scenario.name, run.metrics)).collect();
    let mut json = summarise(&played);
    json["brushed"] = json!(brushed.iter().sum::<usize>());
    let text = format!("{lines}{json}");
    let result = |((episode, run), brushed): (&(&Episode, Run), usize)| {
        let mut result = describe(&episode.scenario, &run.metrics);
        result["best_seconds"] = json!(episode.best_seconds);
        result["brushed"] = json!(brushed);
        result
    };
    json["results"] = played.iter().zip(brushed).map(result).collect();
    Ok(Report { text, json, succeeded: true })
}

/// The run, and how many people it brushed.
fn play(episode: &Episode, realism: &Realism, arguments: &Arguments) -> Result<(Run, usize)> {
    let (scenario, playing) = (&episode.scenario, &arguments.playing);
    let config = playing.parameters.with_settings(scenario.config.clone())?;
    let runner = Runner::with_realism(scenario, realism, &config, arguments.seed);
    let runner = if playing.out.is_some() { runner.recorded() } else { runner };
    let (mut run, extras) = runner
        .run_with_extras(|_, _, faults| faults.plan_slowdown = arguments.slowdown.into())
        .with_context(|| scenario.name.clone())?;

    if let Some(folder) = playing.out.as_ref().filter(|_| arguments.lists(&run)) {
        save_run(folder, &scenario.name, scenario, &run, &extras)?;
    }
    run.recording = Default::default();
    Ok((run, extras.brushed))
}

fn summarise(played: &[(&Episode, Run)]) -> Value {
    let metrics = || played.iter().map(|(_, run)| &run.metrics);
    let reached = || played.iter().filter(|(_, run)| run.metrics.outcome == Outcome::Reached);
    let mut shares: Vec<_> = played.iter().map(|(_, run)| run.compute_share).collect();
    shares.sort_by(f64::total_cmp);
    let mut summary = json!({
        "episodes": played.len(),
        "clean": metrics().filter(|metrics| metrics.is_clean()).count(),
        "reached": reached().count(),
        "crashed": metrics().filter(|metrics| metrics.outcome == Outcome::Crashed).count(),
        "touched": metrics().map(|metrics| metrics.touches.len()).sum::<usize>(),
        "drove_into": metrics().map(|metrics| metrics.drove_into()).sum::<usize>(),
        "time_over_best": mean(reached().map(|(episode, run)| run.metrics.seconds / episode.best_seconds)),
        "adcp": mean(reached().map(|(_, run)| run.metrics.measures.adcp)),
        "transit_length": mean(reached().map(|(_, run)| run.metrics.measures.transit_length)),
        "mw": mean(reached().filter_map(|(_, run)| run.metrics.measures.mw)),
        "least_clearance": metrics().map(|metrics| (metrics.least_clearance * 1e3).round() / 1e3).reduce(f64::min),
        "compute_share": shares.get(shares.len() / 2).map(|median| (median * 1e4).round() / 1e4),
    });
    if played.iter().all(|(episode, _)| episode.is_barn) {
        summary["barn_score"] = json!(mean(played.iter().map(|(episode, run)| barn_score(episode, run))));
    }
    summary
}

/// The BARN challenge's score, which is at most 0.5.
fn barn_score(episode: &Episode, run: &Run) -> f64 {
    let best = episode.best_seconds;
    if run.metrics.is_clean() { best / run.metrics.seconds.clamp(2.0 * best, 8.0 * best) } else { 0.0 }
}
