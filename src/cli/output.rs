//! What commands print and save.

use anyhow::{Context, Result};
use std::{
    fs,
    io::{ErrorKind, Write},
    path::Path,
    process::ExitCode,
};

/// A command's result, for people and for programs.
pub(super) struct Report {
    pub text: String,
    pub json: serde_json::Value,
    pub succeeded: bool,
}

impl Report {
    pub fn print(self, as_json: bool) -> Result<ExitCode> {
        let text = if as_json { self.json.to_string() } else { self.text };
        match writeln!(std::io::stdout(), "{}", text.trim_end()) {
            // A reader such as `head` may leave early.
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(error).context("cannot print the result")
            }
            _ => Ok(if self.succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE }),
        }
    }
}

/// Writes a file, making its folder if need be.
pub(super) fn save(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    folder
        .and_then(|()| fs::write(path, contents))
        .with_context(|| format!("cannot write {}", path.display()))
}
