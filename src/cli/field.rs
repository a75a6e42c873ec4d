//! `heat field`.

use super::{
    arguments::{self, MapArgument, Parameters},
    npy,
    output::{Report, save},
    progress,
};
use crate::{config::Config, field, geometry::Point, report, sim::PlanView};
use anyhow::Result;
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    map: MapArgument,
    /// Where the field leads
    #[arg(long, value_name = "X,Y", value_parser = arguments::point, allow_hyphen_values = true)]
    goal: Point,
    /// Save the speeds as a NumPy array; 0 where impassable
    #[arg(long, value_name = "FILE.npy")]
    speed_out: Option<PathBuf>,
    /// Save the arrival times as a NumPy array; inf where impassable or cut off
    #[arg(long, value_name = "FILE.npy")]
    time_out: Option<PathBuf>,
    /// Draw the field
    #[arg(long, value_name = "FILE.png")]
    picture: Option<PathBuf>,
    #[command(flatten)]
    parameters: Parameters,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let _spinner = progress::spinner("solving the field");
    let (config, map) = (arguments.parameters.applied_to(Config::default())?, arguments.map.load()?.grid);
    let field = field::solve_map(&config, &map, arguments.goal)?;
    for (path, grid) in [(&arguments.speed_out, &field.speed), (&arguments.time_out, &field.time)] {
        path.iter().try_for_each(|path| save(path, npy::encode(grid)))?;
    }
    let times = field.time.cells.iter().copied().filter(|time| time.is_finite());
    let (reachable, longest, solve_ms) = (times.clone().count(), times.fold(0.0, f32::max), field.solve_ms);
    if let Some(path) = &arguments.picture {
        let view = PlanView { field: Some(field.time), ..PlanView::default() };
        save(path, report::draw_plan(&map, &view, arguments.goal)?)?;
    }
    Ok(Report {
        text: format!(
            "{reachable} cells reach the goal, the furthest in {longest:.1} s; solved in {solve_ms:.1} ms"
        ),
        json: json!({"solve_ms": solve_ms, "reachable": reachable, "longest_seconds": longest}),
        succeeded: true,
    })
}
