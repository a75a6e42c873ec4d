//! `heat sim`.

use super::{
    arguments::Parameters,
    output::{Report, save},
    progress,
};
use crate::{
    report,
    sim::{Metrics, Run, Runner, Scenario, builtin},
};
use anyhow::Result;
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(default_value = builtin::DEFAULT_SCENARIO, help = scenario_help())]
    scenario: PathBuf,
    /// Where to write the replay [default: the scenario's name with .html]
    #[arg(long, value_name = "FILE.html")]
    replay: Option<PathBuf>,
    /// Draw the run
    #[arg(long, value_name = "FILE.png")]
    picture: Option<PathBuf>,
    /// Draw the run as a picture that plays
    #[arg(long, value_name = "FILE.svg")]
    animation: Option<PathBuf>,
    /// Varies the laser's noise, the diners and the planner's draws
    #[arg(long, default_value_t = 0)]
    seed: u32,
    #[command(flatten)]
    parameters: Parameters,
}

fn scenario_help() -> String {
    format!(
        "A scenario file, or a built-in scenario: {}",
        builtin::scenario_names().collect::<Vec<_>>().join(", ")
    )
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let spinner = progress::spinner("loading");
    let (mut scenario, realism) = Scenario::load_with_realism(&arguments.scenario)?;
    scenario.config = arguments.parameters.applied_to(scenario.config)?;
    let runner =
        Runner::with_realism(&scenario, &realism, &scenario.config, arguments.seed).with_clouds().recorded();
    let (Run { metrics, recording, .. }, extras) =
        runner.run_with_extras(|time, _, _| spinner.set_message(format!("{time:.0} s simulated")))?;

    let replay = arguments.replay.clone().unwrap_or_else(|| format!("{}.html", scenario.name).into());
    save(&replay, report::replay_with(&scenario, &recording, &metrics, &extras)?)?;
    if let Some(path) = &arguments.picture {
        save(path, report::draw_run_with(&scenario, &recording, &metrics, &extras)?)?;
    }
    if let Some(path) = &arguments.animation {
        save(path, report::animate(&scenario, &recording)?)?;
    }
    let mut json = describe(&scenario, &metrics);
    json["replay"] = json!(replay.to_string_lossy());
    let text = format!("{}: {metrics}\nreplay: {} (open it in a browser)", scenario.name, replay.display());
    Ok(Report { text, json, succeeded: metrics.is_clean() })
}

/// A run's result as a JSON object.
pub(super) fn describe(scenario: &Scenario, metrics: &Metrics) -> Value {
    let mut json = json!(metrics);
    json["name"] = json!(scenario.name);
    json["clean"] = json!(metrics.is_clean());
    json["touched"] = json!(metrics.touches.len());
    json["drove_into"] = json!(metrics.drove_into());
    json
}
