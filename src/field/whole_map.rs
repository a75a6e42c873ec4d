use super::{SpeedFunction, marcher::Marcher, speed::lattice_over};
use crate::{
    config::Config,
    geometry::Point,
    map::{Grid, OccupancyGrid},
};
use anyhow::{Context, Result, ensure};
use std::time::Instant;

/// The field over a whole map, on the map's own cells.
#[non_exhaustive]
pub struct MapField {
    /// m/s; 0 where impassable.
    pub speed: Grid<f32>,
    /// Seconds to the goal; infinite where impassable or cut off.
    pub time: Grid<f32>,
    /// Spent in the solver alone.
    pub solve_ms: f64,
}

/// Solves every cell of `map` that can reach the cell of `goal`.
pub fn solve_map(config: &Config, map: &OccupancyGrid, goal: Point) -> Result<MapField> {
    let (lattice, speed) = (map.lattice, SpeedFunction::new(config));
    let padded = lattice_over(&lattice, lattice.resolution, 1);
    let pad = |cell: usize| (cell / lattice.width + 1) * padded.width + cell % lattice.width + 1;
    let goal = pad(lattice.index_of(goal).context("the goal is outside the map")?);
    let mut marcher = Marcher::default();
    marcher.slowness = speed.survey(map, padded, speed.radius, &mut Grid::default());

    let began = Instant::now();
    ensure!(
        marcher.start(config.robot.max_speed, [(goal, 0.0)]),
        "the goal is in an obstacle, or too near one for the robot"
    );
    marcher.march_past(0..0, 0.0);
    let solve_ms = began.elapsed().as_secs_f64() * 1e3;

    let crop = |value: &dyn Fn(usize) -> f32| Grid {
        lattice,
        cells: (0..lattice.cell_count()).map(pad).map(value).collect(),
    };
    Ok(MapField {
        speed: crop(&|cell| config.robot.max_speed as f32 / marcher.slowness.cells[cell]),
        time: crop(&|cell| marcher.time().cells[cell]),
        solve_ms,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::Lattice;

    /// The relative error of the time round a wall along x = 5 that ends at y = 6.
    fn error_round_a_wall(side: usize) -> f64 {
        let resolution = 10.0 / side as f64;
        let mut map =
            Grid::filled(Lattice { resolution, width: side, height: side, ..Lattice::default() }, 0);
        (0..side * 6 / 10).for_each(|row| map.cells[row * side + side / 2] = 100);
        let mut config = Config::default();
        config.field.wall_speed = 1.0;
        let field = solve_map(&config, &map, Point::new(1.001, 3.001)).unwrap();
        assert_eq!(field.speed.at(Point::new(4.9, 3.0)), Some(0.0));
        assert_eq!(field.time.at(Point::new(4.9, 3.0)), Some(f32::INFINITY));
        // Two tangents to the circle of the robot's radius about the wall's end, and the arc between.
        let truth = 2.0 * ((25.0f64 - 0.0625).sqrt() + 0.25 * (0.6f64.asin() + 0.05f64.asin()));
        (f64::from(field.time.at(Point::new(9.001, 3.001)).unwrap()) / truth - 1.0).abs()
    }

    #[test]
    fn the_way_round_a_wall_converges_to_the_analytic_one() {
        let (coarse, fine) = (error_round_a_wall(200), error_round_a_wall(400));
        assert!(fine < 0.015 && fine < 0.7 * coarse, "{coarse} then {fine}");
    }
}
