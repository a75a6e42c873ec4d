//! `heat bench heat`: the comparisons of Ardiyanto and Miura. `docs/benchmarks.md` gives the method.

use super::mean;
use crate::{
    cli::{output::Report, progress},
    config::{Config, PlannerKind},
    geometry::{Point, Pose, line_length},
    map::{Lattice, OccupancyGrid},
    navigator,
    sim::{Crowd, Outcome, Runner, Scenario, Simulator, Walls},
};
use anyhow::{Context, Result};
use clap::ValueEnum;
use rand::{Rng, SeedableRng, rngs::SmallRng};
use serde_json::{Map, Value, json};
use std::{num::NonZeroUsize, sync::Arc};

const PLANNERS: [PlannerKind; 3] = [PlannerKind::Rrt, PlannerKind::Hrrt, PlannerKind::Heat];

const BUDGETS: [usize; 5] = [30, 100, 300, 1000, 3000];

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// Runs of each planner with each set of parameters
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    seeds: u32,
    /// Run one experiment alone
    #[arg(long)]
    only: Option<Experiment>,
    /// Run one planner alone
    #[arg(long, value_parser = PLANNERS.map(PlannerKind::name))]
    planner: Option<String>,
    /// Runs at once [default: one a core]
    #[arg(long)]
    jobs: Option<NonZeroUsize>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
#[value(rename_all = "snake_case")]
enum Experiment {
    /// One plan among walking people (2011, table I)
    Crossing,
    /// One plan through a narrow passage (2012, fig. 13)
    NarrowPassage,
    /// One plan out of and into bug traps (2012, fig. 14)
    BugTraps,
    /// Driving along waypoints among people (2012, table 2)
    Corridors,
    /// One plan past a block, with a narrow and a wide way round (2012, fig. 1)
    SpeedFunction,
    /// One plan to a goal behind the robot (2012, fig. 5)
    InitialHeading,
    /// One plan among walking people, by the budget of nodes (2012, fig. 12)
    Budget,
    /// Driving along waypoints among people on our defaults, with and without the random tree
    RandomTree,
}

/// What one successful run measured, by name.
type Figures = Vec<(&'static str, f64)>;

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let (mut text, mut rows) = (String::new(), Vec::new());
    let is_wanted =
        |planner: &PlannerKind| arguments.planner.as_ref().is_none_or(|name| name == planner.name());
    let seeds: Vec<u32> = (0..arguments.seeds).collect();
    let chosen =
        Experiment::value_variants().iter().filter(|each| arguments.only.is_none_or(|only| only == **each));
    for experiment in chosen {
        let value = experiment.to_possible_value().unwrap_or_default();
        let (name, help) = (value.get_name(), value.get_help().cloned().unwrap_or_default());
        let mut scenario = experiment.scenario(name)?;
        text += &format!("\n{name}: {help}; means are over successful runs\n");
        for (settings, config) in experiment.settings()? {
            for planner in experiment.planners().iter().copied().filter(is_wanted) {
                scenario.config = config.clone();
                scenario.config.planner.name = planner;
                let title = format!("{name}, {settings}, {}", planner.name());
                let trials = progress::in_parallel(&title, &seeds, arguments.jobs, |seed| {
                    experiment.trial(&scenario, *seed)
                });
                let successes: Vec<_> =
                    trials.into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
                let (successes, means) = (successes.len(), means(&successes));
                text += &format!("  {settings:10} {:5} {successes:4} of {}", planner.name(), seeds.len());
                text.extend(means.iter().map(|(figure, mean)| format!("  {figure} {:<8}", mean.to_string())));
                text += "\n";
                rows.push(json!({
                    "experiment": name,
                    "parameters": settings,
                    "planner": planner.name(),
                    "successes": successes,
                    "means": means,
                }));
            }
        }
    }
    Ok(Report {
        text: text.trim_start().into(),
        json: json!({"seeds": seeds.len(), "rows": rows}),
        succeeded: true,
    })
}

impl Experiment {
    /// The first four are named after their built-in scenarios.
    fn scenario(self, name: &str) -> Result<Scenario> {
        let past_a_block = |start, goal| {
            let mut scenario = Scenario::load("narrow_passage".as_ref())?;
            scenario.world.walls = Some(Arc::new(Walls::new(room_with_a_block())));
            Ok(Scenario { start, goal, ..scenario })
        };
        match self {
            Self::SpeedFunction => past_a_block(Pose::new(1.0, 2.0, 0.0), Pose::new(11.0, 2.0, 0.0)),
            Self::InitialHeading => past_a_block(Pose::new(7.0, 6.0, 0.0), Pose::new(2.0, 5.0, 0.0)),
            Self::Budget => Scenario::load("crossing".as_ref()),
            Self::RandomTree => Scenario::load("corridors".as_ref()),
            _ => Scenario::load(name.as_ref()),
        }
    }

    fn planners(self) -> &'static [PlannerKind] {
        match self {
            Self::SpeedFunction | Self::InitialHeading | Self::RandomTree => &[PlannerKind::Heat],
            _ => &PLANNERS,
        }
    }

    /// The parameters that are compared, by name.
    fn settings(self) -> Result<Vec<(String, Config)>> {
        let (paper, usual) =
            (("paper".to_string(), Config::paper()?), ("default".to_string(), Config::default()));
        let changed = |name: &str, mut config: Config, change: &dyn Fn(&mut Config)| {
            change(&mut config);
            (name.to_string(), config)
        };
        let with_budget =
            |nodes| changed(&format!("{nodes} nodes"), paper.1.clone(), &|it| it.planner.max_nodes = nodes);
        Ok(match self {
            Self::SpeedFunction => {
                vec![changed("uniform", paper.1.clone(), &|it| it.field.wall_speed = 1.0), paper]
            }
            Self::InitialHeading => {
                vec![changed("without", paper.1.clone(), &|it| it.heat.initial_heading = false), paper]
            }
            Self::Budget => BUDGETS.map(with_budget).into(),
            Self::RandomTree => {
                vec![changed("no tree", usual.1.clone(), &|it| it.planner.max_nodes = 0), usual]
            }
            _ => vec![paper, usual],
        })
    }

    /// `None` if the planner failed.
    fn trial(self, scenario: &Scenario, seed: u32) -> Result<Option<Figures>> {
        match self {
            // The 2011 paper allows 1000 nodes, and the 2012 one grows about 3000 in its time limit.
            Self::Crossing => plan(&shuffled(scenario, seed, 2.0), seed, 1000),
            Self::Budget => plan(&shuffled(scenario, seed, 2.0), seed, scenario.config.planner.max_nodes),
            Self::NarrowPassage | Self::BugTraps | Self::SpeedFunction | Self::InitialHeading => {
                plan(scenario, seed, 3000)
            }
            Self::Corridors | Self::RandomTree => drive(&shuffled(scenario, seed, 60.0), seed),
        }
    }
}

/// 12 m by 8 m. A lane of 0.75 m leads straight through the block, and there is open floor above it.
fn room_with_a_block() -> OccupancyGrid {
    let lattice = Lattice { resolution: 0.05, width: 240, height: 160, ..Lattice::default() };
    let is_solid = |at: Point| (3.0..9.0).contains(&at.x) && at.y < 3.6 && !(1.6..2.35).contains(&at.y);
    let cells = (0..lattice.width * lattice.height)
        .map(|cell| 100 * i8::from(is_solid(lattice.centre(cell))))
        .collect();
    OccupancyGrid { lattice, cells }
}

/// Gives each walker a head start of up to `seconds`, so that each seed meets them differently.
fn shuffled(scenario: &Scenario, seed: u32, seconds: f64) -> Scenario {
    let (mut scenario, mut rng) = (scenario.clone(), SmallRng::seed_from_u64(seed.into()));
    if let Crowd::Scripted(walkers) = &mut scenario.world.crowd {
        walkers.iter_mut().for_each(|walker| walker.start -= rng.random_range(0.0..seconds));
    }
    scenario
}

fn plan(scenario: &Scenario, seed: u32, max_nodes: usize) -> Result<Option<Figures>> {
    let mut config = scenario.config.clone();
    (config.planner.seed, config.planner.max_nodes) = (seed as usize, max_nodes);
    let map = Arc::new(scenario.world.map().context("the scenario has no map")?.clone());
    let people = Simulator::new(scenario, 0).tracked_people();
    let plan = navigator::plan_once(&config, &map, scenario.start, scenario.goal.position, &people);
    // The baselines need no field, so they are not charged for it.
    let field_ms = if config.planner.name == PlannerKind::Heat { plan.field_ms } else { 0.0 };
    let places = Vec::from_iter(plan.path.states().iter().map(|(_, state)| state.pose.position));
    let footprint = config.robot.outline();
    let gaps = plan.path.states().iter().map(|(_, state)| scenario.world.gap(&footprint, &state.pose, 1.0));
    let figures = vec![
        ("plan_ms", field_ms + plan.search_ms),
        ("nodes", plan.tree.len() as f64),
        ("seconds", plan.path.states().last().map_or(0.0, |(time, _)| *time)),
        ("metres", line_length(&places)),
        ("least_gap", gaps.fold(f64::INFINITY, f64::min)),
    ];
    Ok(plan.failure.is_none().then_some(figures))
}

fn drive(scenario: &Scenario, seed: u32) -> Result<Option<Figures>> {
    let metrics = Runner::new(scenario, &scenario.config, seed).run(|_| ())?.metrics;
    let figures = vec![
        ("seconds", metrics.seconds),
        ("touched", metrics.touches.len() as f64),
        ("adcp", metrics.measures.adcp),
        ("transit_length", metrics.measures.transit_length),
        ("mw", metrics.measures.mw.unwrap_or_default()),
    ];
    Ok((metrics.outcome == Outcome::Reached).then_some(figures))
}

fn means(runs: &[Figures]) -> Map<String, Value> {
    let names = runs.first().into_iter().flatten().map(|(name, _)| name.to_string());
    names
        .enumerate()
        .map(|(column, name)| (name, json!(mean(runs.iter().map(|run| run[column].1)))))
        .collect()
}
