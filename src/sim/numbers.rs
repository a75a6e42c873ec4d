//! The numbers of scenario, episode and crowd files, checked. An error names the key or the line.

use crate::geometry::{Disc, Point, Pose};
use anyhow::{Context, Result, bail, ensure};
use std::ops::RangeInclusive;

const COORDINATES: RangeInclusive<f64> = -5e7..=5e7;

pub(super) fn within(key: &str, value: f64, range: RangeInclusive<f64>) -> Result<f64> {
    ensure!(range.contains(&value), "`{key}` must be from {} to {}, not {value}", range.start(), range.end());
    Ok(value)
}

pub(super) fn pose(key: &str, [x, y, yaw]: [f64; 3]) -> Result<Pose> {
    Ok(Pose { position: point(key, x, y)?, yaw: within(key, yaw, -7.0..=7.0).context("yaw is in radians")? })
}

pub(super) fn posts(key: &str, rows: &[[f64; 3]]) -> Result<Vec<Disc>> {
    let post = |&[x, y, radius]: &[f64; 3]| {
        Ok(Disc { centre: point(key, x, y)?, radius: within(key, radius, 0.005..=100.0).context("radius")? })
    };
    rows.iter().map(post).collect()
}

pub(super) fn points(key: &str, rows: &[[f64; 2]]) -> Result<Vec<Point>> {
    rows.iter().map(|&[x, y]| point(key, x, y)).collect()
}

fn point(key: &str, x: f64, y: f64) -> Result<Point> {
    Ok(Point::new(within(key, x, COORDINATES)?, within(key, y, COORDINATES)?))
}

/// A table of numbers parted by commas or spaces. A first line of words is its header.
pub(super) fn number_rows<const N: usize>(text: &str) -> Result<Vec<[f64; N]>> {
    let mut rows = Vec::new();
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()) {
        let words = line.split([',', ' ', '\t']).filter(|word| !word.is_empty());
        let row: Option<Vec<f64>> =
            words.map(|word| word.parse().ok().filter(|x: &f64| x.abs() < 1e8)).collect();
        match row.and_then(|row| row.try_into().ok()) {
            Some(row) => rows.push(row),
            None if number == 1 && line.starts_with(char::is_alphabetic) => {}
            None => bail!("line {number}: expected {N} numbers"),
        }
    }
    Ok(rows)
}
