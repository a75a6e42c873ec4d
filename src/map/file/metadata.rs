//! The YAML half of a map_server map.

use crate::{geometry::Pose, input};
use anyhow::{Context, Result, bail, ensure};
use serde_json::Value as Tree;
use std::ops::RangeInclusive;

/// How a pixel becomes a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// Free, occupied or unknown.
    Trinary,
    /// Graded between the thresholds; transparent is unknown.
    Scale,
    /// The grey value is the cell's.
    Raw,
}

#[derive(Clone, Debug)]
pub(super) struct Metadata {
    pub image: String,
    pub resolution: f64,
    pub origin: Pose,
    pub negate: bool,
    pub occupied_thresh: f64,
    pub free_thresh: f64,
    pub mode: Mode,
}

impl Metadata {
    /// Like map_server, it needs every key but `mode`, and passes over keys that it does not know.
    pub fn parse(text: &str) -> Result<Self> {
        let Tree::Object(keys) = input::parse_yaml(text)? else {
            bail!("expected `image`, `resolution` and map_server's other keys as `key: value` lines");
        };
        let find = |key: &str| keys.iter().find(|(name, _)| name.trim().eq_ignore_ascii_case(key));
        let need =
            |key: &str| find(key).map(|(_, value)| value).with_context(|| format!("`{key}` is missing"));
        let image = need("image")?.as_str().map(str::trim).filter(|name| !name.is_empty());
        Ok(Self {
            image: image.context("`image` must be a file's name")?.to_owned(),
            resolution: number("resolution", need("resolution")?, 0.001..=10.0)?,
            origin: origin(need("origin")?)?,
            negate: negate(need("negate")?)?,
            occupied_thresh: number("occupied_thresh", need("occupied_thresh")?, 0.0..=1.0)?,
            free_thresh: number("free_thresh", need("free_thresh")?, 0.0..=1.0)?,
            mode: find("mode").map_or(Ok(Mode::Trinary), |(_, value)| mode(value))?,
        })
    }
}

/// A value as it was written, so that quoted and plain ones read alike.
fn word(value: &Tree) -> String {
    match value {
        Tree::String(text) => text.trim().to_lowercase(),
        Tree::Null => "an empty or non-finite value".into(),
        other => other.to_string(),
    }
}

fn number(key: &str, value: &Tree, range: RangeInclusive<f64>) -> Result<f64> {
    let (word, low, high) = (word(value), range.start(), range.end());
    let number = word.parse().ok().filter(|number| range.contains(number));
    number.with_context(|| format!("`{key}` must be a number from {low} to {high}, not {word}"))
}

fn origin(value: &Tree) -> Result<Pose> {
    let Some([x, y, yaw]) = value.as_array().map(Vec::as_slice) else {
        bail!("`origin` must be [x, y, yaw], not {}", word(value));
    };
    let part = |value| number("origin", value, -5e7..=5e7);
    Ok(Pose::new(part(x)?, part(y)?, part(yaw)?))
}

fn negate(value: &Tree) -> Result<bool> {
    let word = word(value);
    if let Ok(number) = word.parse::<f64>() {
        ensure!(number.fract() == 0.0, "`negate` must be 0 or 1, not {word}");
        return Ok(number != 0.0);
    }
    match word.as_str() {
        "true" | "yes" | "on" => Ok(true),
        "false" | "no" | "off" => Ok(false),
        _ => bail!("`negate` must be 0 or 1, not {word}"),
    }
}

fn mode(value: &Tree) -> Result<Mode> {
    match word(value).as_str() {
        "trinary" => Ok(Mode::Trinary),
        "scale" => Ok(Mode::Scale),
        "raw" => Ok(Mode::Raw),
        other => bail!("`mode` must be trinary, scale or raw, not {other}"),
    }
}
