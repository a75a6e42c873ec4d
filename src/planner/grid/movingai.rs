//! The published optimal lengths of Sturtevant (2012), from the folder that `HEAT_DATA` names.

use super::{Query, build, passable_cells};
use crate::{
    config::{Config, PlannerKind},
    geometry::{Point, Pose, line_length},
};
use std::path::PathBuf;

/// Solves every scenario, and checks that no line touches a blocked cell. Returns each length over the optimum.
fn ratios(planner: PlannerKind) -> Vec<f64> {
    let folder = PathBuf::from(std::env::var("HEAT_DATA").unwrap()).join("movingai");
    let mut config = Config::default();
    (config.robot.radius, config.planner.name) = (0.05, planner);
    let (mut search, mut line, mut ratios) = (build(&config).unwrap(), Vec::new(), Vec::new());
    for name in ["16room_000", "64room_000", "maze512-8-0", "random512-10-0", "Berlin_0_256"] {
        let map = crate::map::load(&folder.join(format!("{name}.map"))).unwrap().grid;
        let passable = passable_cells(&config, &map);
        for row in std::fs::read_to_string(folder.join(format!("{name}.map.scen"))).unwrap().lines().skip(1) {
            let numbers: Vec<f64> =
                row.split_whitespace().skip(4).map(|word| word.parse().unwrap()).collect();
            let [start, goal] =
                [0, 2].map(|at| Point::new(numbers[at] + 0.5, map.lattice.size().y - numbers[at + 1] - 0.5));
            let query = Query {
                passable: &passable,
                start: Pose { position: start, yaw: 0.0 },
                goal,
                tolerance: 0.15,
                people: &[],
            };
            assert!(search.search(&query, &mut line), "{row}");
            assert_eq!([line[0], line[line.len() - 1]], [start, goal], "{row}");
            for middle in line.windows(2).map(|pair| pair[0].lerp(&pair[1], 0.5)) {
                let round = [[-0.05, -0.05], [-0.05, 0.05], [0.05, -0.05], [0.05, 0.05]]
                    .map(|by| middle + Point::from(by));
                assert!(
                    round.iter().all(|point| map.cells[map.lattice.index_of_local(*point).unwrap()] == 0),
                    "{row}"
                );
            }
            ratios.push(line_length(&line) / numbers[4]);
        }
    }
    assert_eq!(ratios.len(), 12_580);
    ratios
}

#[test]
#[ignore = "needs HEAT_DATA"]
fn astar_gives_every_published_length() {
    // They are published to six digits.
    assert!(ratios(PlannerKind::AStar).iter().all(|ratio| (ratio - 1.0).abs() < 1e-5));
}

#[test]
#[ignore = "needs HEAT_DATA"]
fn auto_solves_every_scenario_within_15_percent() {
    assert!(ratios(PlannerKind::Auto).iter().all(|ratio| (1.0 - 1e-5..=1.15).contains(ratio)));
}
