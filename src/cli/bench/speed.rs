//! `heat bench speed`: the paper's cycle beside its scalar version, and how costs grow.

use super::resident_mb;
use crate::{
    cli::{output::Report, progress},
    config::Config,
    geometry::{Point, Pose},
    map::{Lattice, OccupancyGrid, Scan},
    navigator::{Frame, Navigator, PlanCycle, Task, plan_with},
    planner::{self, Planner},
    sim::{Crowd, Scenario, Simulator, Walker},
};
use anyhow::{Context, Result};
use serde::Serialize;
use serde_json::json;
use std::{path::Path, sync::Arc, time::Instant};

/// Each case drives for this many scans, 10 s.
const SCANS: usize = 200;

/// A name, the map's side in cells, how many times the usual beams, and the number of people.
const CASES: [(&str, usize, usize, u32); 5] = [
    ("usual", 600, 1, 10),
    ("10 x beams", 600, 10, 10),
    ("10 x people", 600, 1, 100),
    ("10 x cells", 1900, 1, 10),
    ("4000 x 4000 cells", 4000, 1, 10),
];

/// Milliseconds, but for the memory.
#[derive(Serialize)]
struct Costs {
    case: &'static str,
    /// The first plan, which surveys the map and solves the route. It runs beside control.
    first_plan: f64,
    plan: f64,
    /// All that runs on the control thread for one scan.
    control: f64,
    control_at_new_goal: f64,
    added_mb: Option<f64>,
}

pub(super) fn run() -> Result<Report> {
    let _spinner = progress::spinner("timing");
    let (batched, scalar) = (paper_cycle(planner::build)?, paper_cycle(planner::scalar_heat)?);
    let mut text = format!(
        "The paper's cycle: {batched:.1} ms; scalar {scalar:.1} ms, {:.1} times as long\n\n\
         | Case | First plan, ms | Later plans | Control, a scan | Control, at the new goal | Memory added, MB |\n\
         |---|---|---|---|---|---|\n",
        scalar / batched
    );
    let rows = CASES.into_iter().map(drive).collect::<Result<Vec<_>>>()?;
    for Costs { case, first_plan, plan, control, control_at_new_goal, added_mb } in &rows {
        let memory = added_mb.map_or("-".into(), |added| format!("{added:.0}"));
        text += &format!(
            "| {case} | {first_plan:.0} | {plan:.2} | {control:.2} | {control_at_new_goal:.2} | {memory} |\n"
        );
    }
    Ok(Report {
        text,
        json: json!({ "cycle_ms": batched, "scalar_cycle_ms": scalar, "growth": rows }),
        succeeded: true,
    })
}

/// Distances, field and 3000 random extensions on a map of 200 by 200 cells; the least of five.
fn paper_cycle(build: fn(&Config) -> Box<dyn Planner>) -> Result<f64> {
    let (scenario, config) = (Scenario::load(Path::new("narrow_passage"))?, Config::paper()?);
    let map = scenario.world.map().context("the scenario has no map")?;
    let plans =
        (0..5).map(|_| plan_with(build(&config), &config, map, scenario.start, scenario.goal.position, &[]));
    Ok(plans.map(|plan| plan.field_ms + plan.search_ms).fold(f64::INFINITY, f64::min))
}

/// Sets off across a map of pillars 3 m apart, to its far corner, while people circle nearby.
fn drive((case, side, beams, people): (&'static str, usize, usize, u32)) -> Result<Costs> {
    let mut scenario = Scenario::load(Path::new("no_map"))?;
    (scenario.config, scenario.start) = (Config::default(), Pose::new(1.6, 1.6, 0.8));
    scenario.world.posts.clear();
    scenario.world.crowd = Crowd::Scripted(
        (0..people).map(|index| circler(f64::from(index) / f64::from(people), index)).collect(),
    );
    let mut simulator = Simulator::new(&scenario, 0);

    let memory = resident_mb();
    let lattice = Lattice { resolution: 0.05, width: side, height: side, ..Lattice::default() };
    let cells =
        (0..side * side).map(|cell| 100 * i8::from(cell % side % 60 < 6 && cell / side % 60 < 6)).collect();
    let (mut cycle, mut navigator) = (PlanCycle::new(&scenario.config), Navigator::new(scenario.config));
    navigator.set_map(Arc::new(OccupancyGrid { lattice, cells }))?;
    let corner = (side / 60 * 3) as f64 - 1.4;
    navigator.start(Task::Goal(Pose::new(corner, corner, 0.0)), Frame::Map);

    let (mut plans, mut controls) = (Vec::new(), Vec::new());
    for _ in 0..SCANS {
        let (now, scan) = (simulator.time(), refined(simulator.scan(), beams));
        let began = Instant::now();
        navigator.set_localisation(now, simulator.odom_in_map())?;
        navigator.set_odometry(now, simulator.odometry())?;
        navigator.add_scan(&scan)?;
        let (is_due, command) = (navigator.prepare(now, &mut cycle), navigator.command(now));
        controls.push(began.elapsed().as_secs_f64() * 1e3);
        if is_due {
            let began = Instant::now();
            cycle.run();
            plans.push(began.elapsed().as_secs_f64() * 1e3);
            navigator.accept(now, &cycle);
        }
        simulator.step(command, 2.0 * Simulator::STEP);
    }
    let added_mb = resident_mb().zip(memory).map(|(after, before)| after - before);
    let (first_plan, control_at_new_goal) = (*plans.first().context("no plan was made")?, controls[0]);
    Ok(Costs {
        case,
        first_plan,
        plan: median(plans),
        control: median(controls),
        control_at_new_goal,
        added_mb,
    })
}

/// Someone who walks round a square, `share` of the way out from the smallest to the largest.
fn circler(share: f64, index: u32) -> Walker {
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
    let path =
        corners.map(|corner| Point::new(8.0, 8.0) + Point::from(corner) * (1.0 + 4.0 * share)).to_vec();
    Walker { path, speed: 1.0, start: -7.3 * f64::from(index), repeat: true, radius: 0.2 }
}

/// The scan that a laser with `times` the beams would give, near enough.
fn refined(scan: Scan, times: usize) -> Scan {
    let ranges = scan.ranges.iter().flat_map(|range| std::iter::repeat_n(*range, times)).collect();
    Scan { ranges, angle_increment: scan.angle_increment / times as f64, ..scan }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
