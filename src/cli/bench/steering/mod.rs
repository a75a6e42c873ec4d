//! `heat bench steering`: the experiments of Suzuki (2010, chapter 5). `docs/benchmarks.md` gives the method.

mod boards;
mod pedestrian;

use crate::{
    cli::output::{Report, save},
    config::{Config, PlannerKind},
    geometry::{Point, Pose},
    map::{Lattice, OccupancyGrid},
};
use anyhow::Result;
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// Pedestrians to cross, and repeats of each timed search
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    seeds: u32,
    /// Draw the paths between the two boards
    #[arg(long, value_name = "FILE.svg")]
    picture: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let (boards, plot) = boards::run(arguments.seeds)?;
    let pedestrian = pedestrian::run(arguments.seeds);
    if let Some(file) = &arguments.picture {
        save(file, plot.svg()?)?;
    }
    let json = json!({"seeds": arguments.seeds, "boards": boards.json, "pedestrian": pedestrian.json});
    Ok(Report { text: format!("{}\n{}", boards.text, pedestrian.text), json, succeeded: true })
}

/// Penguin II, at the speeds of table 2.
fn penguin(planner: PlannerKind) -> Config {
    let mut config = Config::default();
    (config.robot.radius, config.robot.axle) = (0.3, 0.45);
    (config.robot.max_speed, config.robot.max_turn_rate) = (0.4, 90_f64.to_radians());
    config.planner.name = planner;
    config
}

/// The 8 m square, in cells of 10 cm.
fn area(is_wall: impl Fn(Point) -> bool) -> OccupancyGrid {
    let lattice = Lattice { origin: Pose::new(-0.05, -0.05, 0.0), resolution: 0.1, width: 81, height: 81 };
    let cells = (0..lattice.cell_count()).map(|cell| 100 * i8::from(is_wall(lattice.centre(cell))));
    OccupancyGrid { lattice, cells: cells.collect() }
}
