//! `heat bench following`.

use super::{arguments::Playing, canteen::play_seeds};
use crate::{cli::output::Report, sim::Escort};
use anyhow::Result;
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// `canteen`, `corridors`, or recordings, each a folder of DIR/crowds
    #[arg(default_values = ["canteen", "corridors"])]
    scenes: Vec<String>,
    /// The folder that holds crowds/
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Runs in each scene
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
    for name in &arguments.scenes {
        let scene = Escort::named(name, arguments.data.as_deref())?;
        play_seeds(
            name,
            [arguments.seed, arguments.seeds],
            &arguments.playing,
            |seed| scene.draw(seed),
            &mut report,
        )?;
    }
    Ok(report)
}
