//! `heat import`.

use super::output::Report;
use crate::{import::Import, input::read_yaml};
use anyhow::{Context, Result};
use serde_json::json;
use std::{io::Write, path::PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Notes go to standard error. Save the rest: heat import nav2_params.yaml > heat.yaml")]
pub(super) struct Arguments {
    /// A Nav2 parameter file
    file: PathBuf,
}

pub(super) fn run(Arguments { file }: &Arguments) -> Result<Report> {
    let import =
        Import::of(&read_yaml(file)?).with_context(|| format!("cannot import {}", file.display()))?;
    let dropped =
        import.dropped.iter().map(|(node, names)| format!("dropped from {node}: {}", names.join(", ")));
    let untouched = (!import.untouched.is_empty())
        .then(|| format!("not replaced, so keep your Nav2 file for: {}", import.untouched.join(", ")));
    let notes = import.notes.iter().map(|note| format!("check: {note}"));
    // What matters most comes last, where it stays on the screen.
    for line in dropped.chain(untouched).chain(notes).chain([format!("start with: {}", import.launch_line())])
    {
        writeln!(std::io::stderr(), "{}", line.replace(char::is_control, " ")).ok();
    }
    let text = import.to_yaml();
    let json = json!({
        "parameters": text,
        "launch_arguments": import.launch_arguments,
        "notes": import.notes,
        "dropped": import.dropped,
        "not_replaced": import.untouched,
    });
    Ok(Report { text, json, succeeded: true })
}
