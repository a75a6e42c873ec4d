//! `heat bench meetings`.

use super::{arguments::Playing, canteen::play_seeds};
use crate::{cli::output::Report, sim::draw_meeting};
use anyhow::Result;
use serde_json::json;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// How many meetings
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
    play_seeds("meetings", [arguments.seed, arguments.seeds], &arguments.playing, draw_meeting, &mut report)?;
    Ok(report)
}
