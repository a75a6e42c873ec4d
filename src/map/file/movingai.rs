//! The grid benchmark format of Sturtevant (2012): one metre a cell, origin at the lower left.

use crate::{
    geometry::Pose,
    map::{Grid, Lattice, OccupancyGrid},
};
use anyhow::{Context, Result, bail, ensure};

/// Room for the largest map with its line ends.
pub(super) const MAX_BYTES: u64 = Lattice::MAX_CELLS as u64 + (1 << 20);

pub(super) fn parse(text: &str) -> Result<OccupancyGrid> {
    let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    let lattice = header(&mut lines)?;
    let Lattice { width, height, .. } = lattice;
    let rows: Vec<_> = lines.take(height + 1).collect();
    ensure!(rows.len() <= height, "`height` is {height}, but more rows follow");
    ensure!(rows.len() == height, "`height` is {height}, but only {} rows follow", rows.len());
    let mut cells = Vec::new();
    for (number, row) in rows.into_iter().rev() {
        for terrain in row.chars() {
            cells.push(match terrain.to_ascii_uppercase() {
                '.' | 'G' | 'S' => 0,
                '@' | 'O' | 'T' | 'W' => 100,
                _ => bail!("line {number}: {terrain:?} is no terrain; expected one of .GS@OTW"),
            });
        }
        ensure!(row.len() == width, "line {number} has {} cells, but `width` is {width}", row.len());
    }
    Ok(Grid { lattice, cells })
}

fn header<'a>(lines: &mut impl Iterator<Item = (usize, &'a str)>) -> Result<Lattice> {
    let (mut width, mut height) = (None, None);
    loop {
        let (number, line) = lines.next().context("the line `map` is missing")?;
        let (key, value) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let count = || {
            let count = value.trim().parse::<usize>().ok().filter(|count| *count > 0);
            count.with_context(|| format!("line {number}: `{key}` must be a whole number above 0"))
        };
        match key.to_lowercase().as_str() {
            "type" => {}
            "width" => width = Some(count()?),
            "height" => height = Some(count()?),
            "map" => break,
            _ => bail!("line {number}: expected `type`, `height`, `width` or `map`"),
        }
    }
    let (width, height) = (width.context("`width` is missing")?, height.context("`height` is missing")?);
    let limit = Lattice::MAX_CELLS;
    ensure!(width.saturating_mul(height) <= limit, "it is {width} x {height}; the limit is {limit} cells");
    Ok(Lattice { origin: Pose::default(), resolution: 1.0, width, height })
}
