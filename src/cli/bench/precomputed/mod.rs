//! `heat bench precomputed`: chapters 4 and 6 of Suzuki (2010). `docs/precomputed.md` gives the method.

mod plots;
mod scenes;
mod trials;

use crate::{
    cli::{output::Report, progress},
    config::Config,
    planner::grid::{AStar, Auto, Precomputed, steering::Steering},
};
use anyhow::Result;
use scenes::Shape;
use serde_json::{Value, json};
use std::{path::PathBuf, time::Instant};
use trials::{Contender, Row, compare};

/// Sides of the maps, in cells. They are odd, to have a middle cell.
const GRID_SIDE: i32 = 55;
const STEERING_SIDE: i32 = 111;

/// Name, NSS, ABBT, and whether repeats are skipped.
const TREES: [(&str, bool, bool, bool); 5] = [
    ("MSP", false, false, false),
    ("MSP+NSS", true, false, false),
    ("MSP+ABBT", false, true, false),
    ("MSP+NSS+ABBT", true, true, false),
    ("default", true, true, true),
];

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// Goals for each kind of map
    #[arg(long, default_value_t = 700, value_parser = clap::value_parser!(u32).range(10..=100_000))]
    goals: u32,
    /// Draw the plots into this folder
    #[arg(long, value_name = "FOLDER")]
    plots: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let (_spinner, goals) = (progress::spinner("searching"), arguments.goals);
    let (mut config, mut trees) = (Config::default(), Vec::new());

    let mut grid: Vec<Contender> = vec![("A*", Box::new(AStar::default()))];
    grid.extend(grow(&config, &mut trees));
    // With no thresholds, its time shows where they belong.
    (config.auto.max_grid_rate, config.auto.max_edge_rate) = (1.0, 1.0);
    grid.push(("tree, then A*", Box::new(Auto::new(&config))));
    let mut on_grid = |(shape, rate)| compare(&mut grid, shape, GRID_SIDE, rate, goals);
    let rates = [0.0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35];
    let scattered: Vec<Row> = rates.into_iter().flat_map(|rate| on_grid((Shape::Square(1), rate))).collect();
    let strewn = [Shape::Square(5), Shape::Square(15), Shape::Long(5), Shape::Long(20)];
    let strewn = strewn.into_iter().flat_map(|shape| [0.05, 0.1, 0.2, 0.3].map(|rate| (shape, rate)));
    let single = [Shape::Concave(0), Shape::Concave(12), Shape::Convex].map(|shape| (shape, 0.0));
    let shapes: Vec<Row> = strewn.chain(single).flat_map(on_grid).collect();

    // Section 6.2: 30 generations of branches two cells long.
    (config.precomputed.steering, config.precomputed.depth, config.steering.length) = (true, 30, 0.2);
    let mut curved: Vec<Contender> = vec![("forward", Box::new(Steering::new(&config)))];
    curved.extend(grow(&config, &mut trees));
    let among_squares = |rate| compare(&mut curved, Shape::Square(4), STEERING_SIDE, rate, goals);
    let steering: Vec<Row> = [0.0, 0.05, 0.1, 0.13, 0.2].into_iter().flat_map(among_squares).collect();

    if let Some(folder) = &arguments.plots {
        plots::draw(folder, &scattered, &shapes, &steering)?;
    }
    let text = [("grid", &scattered), ("shapes", &shapes), ("steering", &steering)].map(table).join("\n");
    let json = json!({"trees": trees, "grid": scattered, "shapes": shapes, "steering": steering});
    Ok(Report { text, json, succeeded: true })
}

/// Each of [`TREES`], to be used once a search as published. Notes what growing it took in `trees`.
fn grow(config: &Config, trees: &mut Vec<Value>) -> [Contender; 5] {
    TREES.map(|(name, nss, abbt, skip_repeats)| -> Contender {
        let mut config = config.clone();
        let recipe = &mut config.precomputed;
        (recipe.nss, recipe.abbt, recipe.skip_repeats, recipe.tries) = (nss, abbt, skip_repeats, 0);
        let began = Instant::now();
        let tree = Precomputed::new(&config);
        let ((nodes, bytes), grow_ms) = (tree.size(), began.elapsed().as_secs_f64() * 1e3);
        let steering = config.precomputed.steering;
        trees.push(
            json!({"tree": name, "steering": steering, "nodes": nodes, "bytes": bytes, "grow_ms": grow_ms}),
        );
        (name, Box::new(tree))
    })
}

fn table((title, rows): (&str, &Vec<Row>)) -> String {
    let mut text = format!("{title:17}  GR%  ER% search         found% length%       µs speed-up\n");
    for Row { obstacles, grid_rate, edge_rate, search, success, length, microseconds, speed_up, .. } in rows {
        text += &format!("{obstacles:17} {grid_rate:4.1} {edge_rate:4.1} {search:14} ");
        text += &format!("{success:6.1} {length:7.1} {microseconds:8.2} {speed_up:8.2}\n");
    }
    text
}
