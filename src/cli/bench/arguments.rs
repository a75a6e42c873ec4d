//! Arguments that several benchmarks share.

use crate::{
    cli::{arguments::Parameters, output::save},
    report,
    sim::{Extras, Run, Scenario},
};
use anyhow::Result;
use std::{
    num::NonZeroUsize,
    path::{Path, PathBuf},
};

#[derive(clap::Args)]
pub(super) struct Recordings {
    /// Recordings, each a folder of DIR/crowds
    #[arg(required = true)]
    pub scenes: Vec<String>,
    /// The folder that holds crowds/
    #[arg(long, value_name = "DIR")]
    pub data: PathBuf,
}

#[derive(clap::Args)]
pub(super) struct Playing {
    /// Report people to the navigator, besides showing them to the laser
    #[arg(long)]
    pub tracked: bool,
    /// Runs played at once [default: one a core]
    #[arg(long)]
    pub jobs: Option<NonZeroUsize>,
    /// Write a picture and a replay of each listed run here
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub parameters: Parameters,
}

/// Writes the picture and the replay that `--out` asks for. Whatever `name` holds, they stay inside `folder`.
pub(super) fn save_run(
    folder: &Path,
    name: &str,
    scenario: &Scenario,
    Run { recording, metrics, .. }: &Run,
    extras: &Extras,
) -> Result<()> {
    let file = |extension| folder.join(format!("{}.{extension}", name.replace(['/', '\\'], "_")));
    save(&file("png"), report::draw_run_with(scenario, recording, metrics, extras)?)?;
    save(&file("html"), report::replay_with(scenario, recording, metrics, extras)?)
}
