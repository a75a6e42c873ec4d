//! The two-board course (5.4, table 2), for A* and for several steering sets.

use super::{area, penguin};
use crate::{
    cli::output::Report,
    config::{Config, PlannerKind},
    geometry::{Measures, Point, Pose, line_length},
    navigator::plan_once,
    report::Plot,
    sim::{Runner, Scenario, Walls},
};
use anyhow::Result;
use serde_json::json;
use std::sync::Arc;

/// Each board's x, and the y of its ends, m.
const BOARDS: [[f64; 3]; 2] = [[3.0, 2.0, 3.2], [5.0, 4.8, 6.0]];
/// Arcs to each side, the sharpest turn in degrees, and the length in metres. The first is the paper's octant set.
const SETS: [(usize, f64, f64); 6] =
    [(1, 45.0, 0.4), (1, 45.0, 0.2), (1, 45.0, 0.8), (1, 90.0, 0.4), (1, 22.5, 0.4), (2, 45.0, 0.4)];
/// The first rows, which are drawn.
const DRAWN: usize = 2;

pub fn run(repeats: u32) -> Result<(Report, Plot<'static>)> {
    let map = area(|at| {
        BOARDS
            .iter()
            .any(|[x, low, high]| (at.x - x).abs() < 0.05 && (low - 0.05..high - 0.05).contains(&at.y))
    });
    let (start, goal) = (Pose::new(1.0, 2.0, 0.0), Pose::new(7.0, 6.0, 0.0));
    let mut scenario =
        Scenario { start, goal, time_limit: 90.0, lead_in: 0.0, ..Scenario::load("bug_traps".as_ref())? };
    scenario.world.walls = Some(Arc::new(Walls::new(map.clone())));

    let mut plot =
        Plot { title: "The two-board course", x_label: "x, m", y_label: "y, m", ..Plot::default() };
    let mut text = format!("{:22} length transit ADCP corners seconds search_ms | driven\n", "two boards");
    let mut rows = Vec::new();
    for (name, config) in rivals() {
        let plan = || plan_once(&config, &map, start, goal.position, &[]);
        let (first, search_ms) =
            (plan(), (0..repeats).map(|_| plan().search_ms).fold(f64::INFINITY, f64::min));
        if let Some(cause) = first.failure {
            text += &format!("{name:22} no path: {cause}\n");
            rows.push(json!({"planner": name, "found": false}));
            continue;
        }
        let (length, measures) =
            (line_length(&first.line), Measures::of_line(&first.line, config.robot.axle));
        let Measures { adcp, discontinuities, transit_length, .. } = measures;
        let turning = (adcp * discontinuities as f64).to_radians() / config.robot.max_turn_rate;
        let seconds = length / config.robot.max_speed + turning;
        scenario.config = config;
        let driven = Runner::new(&scenario, &scenario.config, 0).run(|_| ())?.metrics;
        text += &format!(
            "{name:22} {length:6.2} {transit_length:7.2} {adcp:4.0} {discontinuities:7} {seconds:7.1} {search_ms:9.3} | {driven}\n"
        );
        rows.push(json!({
            "planner": name,
            "found": true,
            "length": length,
            "measures": measures,
            "turning_seconds": turning,
            "seconds": seconds,
            "search_ms": search_ms,
            "driven": driven,
        }));
        if rows.len() <= DRAWN {
            plot.lines.push((name, first.line.iter().map(|point: &Point| [point.x, point.y]).collect()));
        }
    }
    plot.lines.extend(BOARDS.map(|[x, low, high]| (String::new(), vec![[x, low], [x, high]])));
    Ok((Report { text, json: json!(rows), succeeded: true }, plot))
}

fn rivals() -> impl Iterator<Item = (String, Config)> {
    let sets = SETS.map(|(arcs, degrees, length)| {
        let mut config = penguin(PlannerKind::Steering);
        (config.steering.arcs, config.steering.angle) = (arcs, degrees.to_radians());
        config.steering.length = length;
        (format!("{} x {length} m, {degrees}°", 2 * arcs + 1), config)
    });
    std::iter::once(("astar".into(), penguin(PlannerKind::AStar))).chain(sets)
}
