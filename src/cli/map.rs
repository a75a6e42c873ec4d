//! `heat map`.

use super::{
    arguments::{self, MapArgument},
    output::Report,
    progress,
};
use crate::{
    geometry::Point,
    map::{Lattice, LoadedMap, ObstacleRates, Occupancy},
};
use anyhow::{Context, Result, ensure};
use serde_json::json;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    map: MapArgument,
    /// Count only the square of this side about this point, such as the robot's window
    #[arg(long, value_name = "X,Y,SIDE", value_parser = square, allow_hyphen_values = true)]
    window: Option<(Point, f64)>,
}

fn square(text: &str) -> Result<(Point, f64)> {
    let (centre, side) = text.rsplit_once(',').context("expected X,Y,SIDE")?;
    let side: f64 = side.trim().parse()?;
    ensure!(side > 0.0, "the side must be above 0");
    Ok((arguments::point(centre)?, side))
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let _spinner = progress::spinner("reading the map");
    let LoadedMap { grid, warnings } = arguments.map.load()?;
    let grid = match arguments.window {
        Some((centre, side)) => grid.cropped(centre, side / 2.0).context("the window is outside the map")?,
        None => grid,
    };
    let count = |kind| grid.cells.iter().filter(|cell| Occupancy::of(**cell) == kind).count();
    let [free, occupied, unknown] = [Occupancy::Free, Occupancy::Occupied, Occupancy::Unknown].map(count);
    let (Lattice { origin, resolution, width, height }, size) = (grid.lattice, grid.lattice.size());
    let (origin, rates) = ([origin.position.x, origin.position.y, origin.yaw], ObstacleRates::of(&grid));
    let text = format!(
        "size            {width} x {height} cells of {resolution} m ({:.1} x {:.1} m)\n\
         origin          {origin:?}\n\
         cells           {free} free, {occupied} occupied, {unknown} unknown\n\
         obstacle rates  {:.2}% of cells, {:.2}% of edges",
        size.x,
        size.y,
        100.0 * rates.grid,
        100.0 * rates.edge,
    );
    let json = json!({
        "width": width,
        "height": height,
        "resolution": resolution,
        "origin": origin,
        "free": free,
        "occupied": occupied,
        "unknown": unknown,
        "grid_obstacle_rate": rates.grid,
        "edge_obstacle_rate": rates.edge,
        "warnings": warnings,
    });
    Ok(Report { text, json, succeeded: true })
}
