//! `heat import`.

use super::output::Report;
use crate::{import::Import, input::read_yaml};
use anyhow::{Context, Result};
use serde_json::json;
use std::{io::Write, path::PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Notes go to standard error. Save the rest: heat import nav2_params.yaml > heat.yaml")]
pub(super) struct Arguments {
    /// A Nav2 parameter file, and any overlays. Where they differ, the later one holds
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Also list each key that is left behind
    #[arg(long)]
    dropped: bool,
}

pub(super) fn run(Arguments { files, dropped }: &Arguments) -> Result<Report> {
    let documents = files.iter().map(|file| read_yaml(file)).collect::<Result<Vec<_>>>()?;
    let names = Vec::from_iter(files.iter().map(|file| file.display().to_string())).join(" with ");
    let import = Import::of(&documents).with_context(|| format!("cannot import {names}"))?;
    let mut lines = Vec::from_iter(import.notes.iter().map(|note| format!("check: {note}")));
    if !import.untouched.is_empty() {
        lines.push(format!("not replaced, so keep your Nav2 file for: {}", import.untouched.join(", ")));
    }
    if *dropped {
        lines.extend(
            import.dropped.iter().map(|(node, names)| format!("dropped from {node}: {}", names.join(", "))),
        );
    } else {
        let count: usize = import.dropped.values().map(Vec::len).sum();
        lines.push(format!("{count} keys of Nav2's tuning are left behind; --dropped lists them"));
    }
    for line in lines.into_iter().chain([format!("start with: {}", import.launch_line())]) {
        writeln!(std::io::stderr(), "{}", line.replace(char::is_control, " ")).ok();
    }
    let text = import.to_yaml();
    let json = json!({
        "parameters": text,
        "launch_arguments": import.launch_arguments,
        "notes": import.notes,
        "dropped": import.dropped,
        "not_replaced": import.untouched,
        "has_own_tree": import.has_own_tree,
    });
    Ok(Report { text, json, succeeded: true })
}
