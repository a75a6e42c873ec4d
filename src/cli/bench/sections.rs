//! `heat bench sections`: the scene of Hebecker and Ortmeier (2015, III). `docs/benchmarks.md` gives the method.

use super::mean;
use crate::{
    cli::{output::Report, progress},
    config::{Config, PlannerKind},
    geometry::{Point, Pose},
    map::{Lattice, OccupancyGrid},
    navigator,
    sim::{Crowd, Metrics, Outcome, Runner, Scenario, Simulator, Walker, Walls},
};
use anyhow::{Context, Result};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use serde_json::json;
use std::{num::NonZeroUsize, sync::Arc};

const PLANNERS: [PlannerKind; 3] = [PlannerKind::Pmp, PlannerKind::Sections, PlannerKind::Heat];
/// Of the room, m.
const SIDE: f64 = 8.0;
/// A KUKA youBot's half length and half width, m.
const YOUBOT: [f64; 2] = [0.29, 0.19];
const TIME_LIMIT: f64 = 90.0;
/// A single plan is driven blind for this long, s.
const BLIND: f64 = 5.0;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// Runs of each planner
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    seeds: u32,
    /// Run one planner alone
    #[arg(long, value_parser = PLANNERS.map(PlannerKind::name))]
    planner: Option<String>,
    /// Runs at once [default: one a core]
    #[arg(long)]
    jobs: Option<NonZeroUsize>,
}

struct Trial {
    /// Whether the first plan, driven blind, meets an obstacle while moving; and how far it gets, m.
    blind: (bool, f64),
    driven: Metrics,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let seeds: Vec<u32> = (0..arguments.seeds).collect();
    let mut text = format!(
        "{} seeds  | first plan: hits metres | driving: reached clean drove_into seconds\n",
        seeds.len()
    );
    let (room, mut rows) = (room()?, Vec::new());
    for planner in
        PLANNERS.into_iter().filter(|each| arguments.planner.as_ref().is_none_or(|name| name == each.name()))
    {
        let trials = progress::in_parallel(planner.name(), &seeds, arguments.jobs, |seed| {
            trial(&room, planner, *seed)
        });
        let trials: Vec<Trial> = trials.into_iter().collect::<Result<_>>()?;
        let count = |test: fn(&Trial) -> bool| trials.iter().filter(|trial| test(trial)).count();
        let reached = || trials.iter().filter(|trial| trial.driven.outcome == Outcome::Reached);
        let (hits, metres) = (count(|trial| trial.blind.0), mean(trials.iter().map(|trial| trial.blind.1)));
        let (clean, drove_into) =
            (count(|trial| trial.driven.is_clean()), count(|trial| trial.driven.drove_into() > 0));
        let (name, arrived, seconds) =
            (planner.name(), reached().count(), mean(reached().map(|trial| trial.driven.seconds)));
        text += &format!(
            "{name:10} {hits:18} {:6.2} {arrived:18} {clean:5} {drove_into:10} {:7.1}\n",
            metres.unwrap_or(f64::NAN),
            seconds.unwrap_or(f64::NAN)
        );
        rows.push(json!({
            "planner": name,
            "first_plan": {"hits": hits, "metres": metres},
            "driving": {
                "reached": arrived,
                "clean": clean,
                "drove_into": drove_into,
                "seconds": seconds,
                "adcp": mean(reached().map(|trial| trial.driven.measures.adcp)),
                "transit_length": mean(reached().map(|trial| trial.driven.measures.transit_length)),
                "mw": mean(reached().filter_map(|trial| trial.driven.measures.mw)),
            },
        }));
    }
    Ok(Report { text, json: json!({"seeds": seeds.len(), "rows": rows}), succeeded: true })
}

/// The empty room, and the robot of III.A.
fn room() -> Result<Scenario> {
    let origin = Pose::new(-0.1, -0.1, 0.0);
    let lattice = Lattice { origin, resolution: 0.05, width: 164, height: 164 };
    let is_wall = |cell| lattice.centre(cell).iter().any(|part| !(0.0..SIDE).contains(part));
    let cells = (0..lattice.cell_count()).map(|cell| 100 * i8::from(is_wall(cell))).collect();
    let mut config = Config::default();
    let corners = [[1.0, 1.0], [1.0, -1.0], [-1.0, -1.0], [-1.0, 1.0]];
    config.robot.footprint = corners.map(|[x, y]| Point::new(x * YOUBOT[0], y * YOUBOT[1])).to_vec();
    (config.robot.max_speed, config.robot.max_acceleration, config.laser.range) = (0.8, 0.2, 5.0);
    config.goal.patience = TIME_LIMIT;

    let mut scenario = Scenario::load("bug_traps".as_ref())?;
    scenario.world.walls = Some(Arc::new(Walls::new(OccupancyGrid { lattice, cells })));
    (scenario.start, scenario.goal) = (Pose::new(1.0, 4.0, 0.0), Pose::new(7.0, 4.0, 0.0));
    Ok(Scenario {
        config,
        finish_radius: Some(0.4),
        time_limit: TIME_LIMIT,
        lead_in: 0.0,
        report_people: true,
        ..scenario
    })
}

/// It drives straight for 1 to 3 m, then turns by up to a right angle, or by more where a wall is in the way.
fn obstacle(speed: f64, rng: &mut SmallRng) -> Walker {
    let mut pose =
        Pose::new(rng.random_range(3.0..7.0), rng.random_range(1.0..7.0), rng.random_range(0.0..6.3));
    let mut path = vec![pose.position];
    while (path.len() as f64) < speed * TIME_LIMIT + 2.0 {
        pose.yaw += rng.random_range(-1.57..1.57);
        let next = pose.position + pose.heading() * rng.random_range(1.0..3.0);
        if next.iter().all(|part| (0.5..SIDE - 0.5).contains(part)) {
            pose.position = next;
            path.push(next);
        }
    }
    Walker { path, speed, start: 0.0, repeat: false, radius: YOUBOT[0] }
}

fn trial(room: &Scenario, planner: PlannerKind, seed: u32) -> Result<Trial> {
    let (mut scenario, mut rng) = (room.clone(), SmallRng::seed_from_u64(seed.into()));
    let walkers = (0..3).map(|_| obstacle(0.75 * room.config.robot.max_speed, &mut rng));
    scenario.world.crowd = Crowd::Scripted(walkers.collect());
    scenario.config.planner.name = planner;
    if planner == PlannerKind::Pmp {
        scenario.config.planner.max_nodes = 50;
    }
    let driven = Runner::new(&scenario, &scenario.config, seed).run(|_| ())?.metrics;
    Ok(Trial { blind: drive_blind(&scenario, seed)?, driven })
}

fn drive_blind(scenario: &Scenario, seed: u32) -> Result<(bool, f64)> {
    let mut config = scenario.config.clone();
    config.planner.seed = seed as usize;
    let map = scenario.world.map().context("the room has no map")?;
    let people = Simulator::new(scenario, 0).tracked_people();
    let plan = navigator::plan_once(&config, map, scenario.start, scenario.goal.position, &people);
    let (footprint, mut hits, mut metres) = (config.robot.outline(), false, 0.0);
    for (time, state) in
        plan.path.states().iter().filter(|(time, state)| *time <= BLIND && state.twist.v.abs() > 0.03)
    {
        let to_robot = state.pose.inverse().transformer();
        let people = scenario.world.crowd.at(*time);
        hits |= people.iter().any(|person| footprint.gap(to_robot(person.body.centre)) < person.body.radius);
        metres = (state.pose.position - scenario.start.position).norm();
    }
    Ok((hits, metres))
}
