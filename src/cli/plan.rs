//! `heat plan`.

use super::{
    arguments::{self, MapArgument, Parameters},
    output::{Report, save},
    progress,
};
use crate::{
    config::Config,
    geometry::{Measures, Point, Pose, State, line_length},
    navigator, report,
    sim::PlanView,
};
use anyhow::Result;
use serde_json::json;
use std::{path::PathBuf, sync::Arc};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    map: MapArgument,
    /// Where the robot stands
    #[arg(long, value_name = "X,Y,YAW", value_parser = arguments::pose, allow_hyphen_values = true)]
    start: Pose,
    /// Where it is to go
    #[arg(long, value_name = "X,Y", value_parser = arguments::point, allow_hyphen_values = true)]
    goal: Point,
    /// Draw the field, the tree and the path
    #[arg(long, value_name = "FILE.png")]
    picture: Option<PathBuf>,
    #[command(flatten)]
    parameters: Parameters,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let _spinner = progress::spinner("planning");
    let (config, map) = (arguments.parameters.applied_to(Config::default())?, arguments.map.load()?.grid);
    let map = Arc::new(map);
    let plan = navigator::plan_once(&config, &map, arguments.start, arguments.goal, &[]);
    let found = plan.failure.is_none();
    let (states, line) = if found { (plan.path.states(), plan.line.as_slice()) } else { Default::default() };
    let (length, seconds) = (line_length(line), states.last().map(|(time, _)| *time));
    let (plan_ms, lasting) =
        (plan.field_ms + plan.search_ms, seconds.map(|seconds| format!(" and {seconds:.1} s")));
    let measures = match states {
        [] => Measures::of_line(line, config.robot.axle),
        _ => Measures::of_states(states, config.robot.axle),
    };
    let text = match plan.failure {
        None => format!(
            "found a path of {length:.2} m{}, in {plan_ms:.1} ms; {measures}",
            lasting.unwrap_or_default()
        ),
        Some(cause) => format!("no path: {cause}"),
    };
    let row = |(time, State { pose, twist }): &(f64, State)| {
        [pose.position.x, pose.position.y, pose.yaw, *time, twist.v, twist.w]
    };
    let json = json!({
        "found": found,
        "reason": plan.failure.map(|cause| cause.to_string()),
        "planner": config.planner.name.name(),
        "length": length,
        "seconds": seconds,
        "adcp": measures.adcp,
        "discontinuities": measures.discontinuities,
        "transit_length": measures.transit_length,
        "mw": measures.mw,
        "plan_ms": plan_ms,
        "field_ms": plan.field_ms,
        "search_ms": plan.search_ms,
        "nodes": plan.tree.len(),
        "path": match states {
            [] => json!(line.iter().map(|point| [point.x, point.y]).collect::<Vec<_>>()),
            _ => json!(states.iter().map(row).collect::<Vec<_>>()),
        },
    });
    if let Some(file) = &arguments.picture {
        let field = Some(plan.field).filter(|field| !field.cells.is_empty());
        let view = PlanView { time: 0.0, path: plan.line, tree: plan.tree, field };
        save(file, report::draw_plan(&map, &view, arguments.goal)?)?;
    }
    Ok(Report { text, json, succeeded: found })
}
