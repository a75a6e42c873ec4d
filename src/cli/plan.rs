//! `heat plan`.

use super::{
    arguments::{self, MapArgument, Parameters},
    output::{Report, save},
    progress,
};
use crate::{
    config::Config,
    geometry::{Point, Pose, State},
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
    let (states, length) = if found { (plan.path.states(), plan.path.length()) } else { (&[][..], 0.0) };
    let (seconds, plan_ms) = (states.last().map_or(0.0, |(time, _)| *time), plan.field_ms + plan.search_ms);
    let text = match plan.failure {
        None => format!("found a path of {length:.2} m and {seconds:.1} s, in {plan_ms:.1} ms"),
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
        "plan_ms": plan_ms,
        "field_ms": plan.field_ms,
        "search_ms": plan.search_ms,
        "nodes": plan.tree.len(),
        "path": states.iter().map(row).collect::<Vec<_>>(),
    });
    if let Some(file) = &arguments.picture {
        let path = plan.path.states().iter().map(|(_, state)| state.pose.position).collect();
        let view = PlanView { time: 0.0, path, tree: plan.tree, field: Some(plan.field) };
        save(file, report::draw_plan(&map, &view, arguments.goal)?)?;
    }
    Ok(Report { text, json, succeeded: found })
}
