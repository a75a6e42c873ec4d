//! The speed function (eq. 9), as slowness: top speed over the field's speed.
//!
//! The paper's function grows without bound and lets the front through obstacles. This one levels off at the
//! comfort gap, and is impassable where the robot does not fit.

use super::marcher::MAX_SLOWNESS;
use crate::{
    config::Config,
    geometry::{Lanes, Pose, vectorized},
    map::{Clearance, Grid, Lattice, Occupancy, OccupancyGrid},
    scene::{Scene, Source},
};

/// A passage with less than this beyond the margin must be crept through, if it can be passed at all, m.
const TIGHT: f64 = 0.06;
/// The extra slowness of such a passage at its tightest, in units of that of a wall.
const SQUEEZE: f32 = 8.0;
/// What lies beyond a map counts as occupied.
const OFF_THE_MAP: i8 = 100;

#[derive(Clone, Copy, Debug, Default)]
pub struct SpeedFunction {
    /// The robot's inner radius: a polygon may fit wherever this circle does.
    pub radius: f32,
    /// The slowness of unknown space; infinite if a map's is forbidden.
    pub unknown: f32,
    /// Clearances need be known up to here.
    pub cap: f64,
    comfort: f32,
    tight: f32,
    at_wall: f32,
}

impl SpeedFunction {
    pub fn new(config: &Config) -> Self {
        let (field, robot) = (&config.field, &config.robot);
        let is_allowed = field.allow_unknown || !config.use_map;
        Self {
            radius: robot.inner_radius() as f32,
            unknown: if is_allowed { 1.0 / field.unknown_speed as f32 } else { f32::INFINITY },
            cap: (robot.inner_radius() + field.comfort)
                .max(robot.outer_radius() + config.safety.margin + 0.3),
            comfort: field.comfort as f32,
            tight: (config.safety.margin + TIGHT) as f32,
            at_wall: 1.0 / field.wall_speed as f32,
        }
    }

    /// For a robot whose centre is `clearance` from the nearest obstacle, if it fits.
    #[inline(always)]
    pub fn slowness<const N: usize>(&self, clearance: Lanes<N>) -> Lanes<N> {
        let hindrance =
            self.shortfall(clearance, self.comfort) + self.shortfall(clearance, self.tight) * SQUEEZE;
        hindrance * (self.at_wall - 1.0) + 1.0
    }

    /// The square of the share of a `wanted` gap that is lacking.
    #[inline(always)]
    fn shortfall<const N: usize>(&self, clearance: Lanes<N>, wanted: f32) -> Lanes<N> {
        ((-clearance + (self.radius + wanted)) * (1.0 / wanted)).clamp(0.0, 1.0).squared()
    }

    /// [`Self::slowness`], but infinite with less than `least` clearance.
    #[inline(always)]
    pub fn slowness_from(&self, least: f32, clearance: f32) -> f32 {
        if clearance < least {
            f32::INFINITY
        } else {
            self.slowness(Lanes([clearance])).min(MAX_SLOWNESS).0[0]
        }
    }

    /// The slowness of a map, on a `lattice` that has the map's axes. `clearance` is filled on the way.
    pub fn survey(
        &self,
        map: &OccupancyGrid,
        lattice: Lattice,
        least: f32,
        clearance: &mut Grid<f32>,
    ) -> Grid<f32> {
        let mut transform = Clearance::begin(clearance, lattice, self.cap.max(least.into()) + 1e-3);
        transform.add_walls(map, &Pose::default(), lattice.resolution.min(self.radius.into()));
        transform.finish();
        let shift = map.lattice.origin.inverse().transform(lattice.origin.position);
        // The axes are the map's, so each row reads the same columns of one row of it.
        let under = |index: usize, shift: f64, count: usize| {
            let place = ((index as f64 + 0.5) * lattice.resolution + shift) / map.lattice.resolution;
            if (0.0..count as f64).contains(&place) { place as usize } else { count }
        };
        let Lattice { width, height, .. } = map.lattice;
        let columns = Vec::from_iter((0..lattice.width).map(|column| under(column, shift.x, width)));
        let (mut ground, mut cells) = (Vec::new(), Vec::with_capacity(lattice.cell_count()));
        for (row, clearances) in clearance.cells.chunks_mut(lattice.width).enumerate() {
            let of_map = map.cells[under(row, shift.y, height) * width..].get(..width).unwrap_or_default();
            ground.clear();
            ground.extend(columns.iter().map(|column| of_map.get(*column).copied().unwrap_or(OFF_THE_MAP)));
            cells.resize(cells.len() + lattice.width, 0.0);
            self.survey_row(least, &ground, clearances, &mut cells[row * lattice.width..]);
        }
        Grid { lattice, cells }
    }

    /// Fills in the `slowness` of cells that lie on `ground`, and leaves no `clearance` inside a wall.
    fn survey_row(self, least: f32, ground: &[i8], clearance: &mut [f32], slowness: &mut [f32]) {
        vectorized(
            #[inline(always)]
            move || {
                for ((ground, clearance), slowness) in ground.iter().zip(clearance).zip(slowness) {
                    let is_wall = Occupancy::of(*ground) == Occupancy::Occupied;
                    let is_unknown = Occupancy::of(*ground) == Occupancy::Unknown;
                    let own = if is_wall { f32::INFINITY } else { self.slowness_from(least, *clearance) };
                    *slowness = slower(own, if is_unknown { self.unknown } else { 1.0 });
                    *clearance = if is_wall { 0.0 } else { *clearance };
                }
            },
        );
    }

    /// Slows and shuts `slowness` by all but the map of a `scene` in the map frame.
    pub fn exclude(&self, scene: &Scene, least: f32, slowness: &mut Grid<f32>, clearance: &mut Grid<f32>) {
        let lattice = slowness.lattice;
        let (cap, spacing) = (self.cap.max(least.into()) + 1e-3, lattice.resolution.min(self.radius.into()));
        scene.distance_transform(|source| source != Source::Map, lattice, cap, spacing, clearance);
        let has_wall = scene.masks.keepout.as_ref().map(|mask| mask.wall_test(&lattice.origin));
        for (index, (slowness, clearance)) in slowness.cells.iter_mut().zip(&clearance.cells).enumerate() {
            let is_inside = has_wall.as_ref().is_some_and(|has_wall| has_wall(lattice.local_centre(index)));
            *slowness = slowness.max(self.slowness_from(least, if is_inside { 0.0 } else { *clearance }));
        }
    }
}

/// Two slownesses at once, within what the solver takes.
#[inline(always)]
fn slower(one: f32, other: f32) -> f32 {
    if (one * other).is_finite() { (one * other).min(MAX_SLOWNESS) } else { f32::INFINITY }
}

/// A lattice over `area` and `border` cells more on every side, with cells of side `resolution`.
pub fn lattice_over(area: &Lattice, resolution: f64, border: usize) -> Lattice {
    let cells = (area.size() / resolution).map(|count| (count - 1e-6).ceil() as usize + 2 * border);
    let back = -(border as f64) * resolution;
    Lattice {
        origin: area.origin.compose(&Pose::new(back, back, 0.0)),
        resolution,
        width: cells.x,
        height: cells.y,
    }
}
