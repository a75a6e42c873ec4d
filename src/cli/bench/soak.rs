//! `heat bench soak`.

use crate::{
    cli::{arguments::Parameters, output::Report, progress},
    sim::{Scenario, soak},
};
use anyhow::{Result, ensure};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// Gives the map and the people, who are seen by the laser alone
    #[arg(default_value = "canteen_heedless")]
    scenario: PathBuf,
    /// Simulated hours
    #[arg(long, default_value_t = 24.0)]
    hours: f64,
    /// Picks the goals, the dropouts and the noise
    #[arg(long, default_value_t = 0)]
    seed: u32,
    #[command(flatten)]
    parameters: Parameters,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    ensure!(arguments.hours > 0.0 && arguments.hours <= 1e4, "--hours must be above 0 and at most 10,000");
    let (mut scenario, realism) = Scenario::load_with_realism(&arguments.scenario)?;
    (scenario.config, scenario.report_people) = (arguments.parameters.applied_to(scenario.config)?, false);
    let (spinner, mut memory) = (progress::spinner("soaking"), Vec::new());
    let tally = soak(&scenario, &realism, arguments.hours * 3600.0, arguments.seed, |seconds| {
        spinner.set_message(format!("{:.1} of {} hours", seconds / 3600.0, arguments.hours));
        if seconds / 3600.0 >= (memory.len() + 1) as f64 {
            memory.push(super::resident_mb());
        }
    })?;
    let json = json!({ "hours": arguments.hours, "tasks": tally, "memory_mb_each_hour": memory });
    Ok(Report { text: json.to_string(), json, succeeded: tally.crashed + tally.hung == 0 })
}
