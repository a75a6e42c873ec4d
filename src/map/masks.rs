//! Nav2's costmap filters: where the robot may not go, and where it must go slowly. Masks lie in the map frame.

use super::{Grid, Lattice, Occupancy, OccupancyGrid};
use crate::geometry::{Point, Pose};
use std::sync::Arc;

/// The side of a cell of [`Masks::speed_limits`], m.
const CELL: f64 = 0.1;

/// How a speed mask's cells turn into limits: `base + multiplier * cell`. A cell of 0 or unknown sets none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpeedScale {
    /// The limit that a cell of 0 would give.
    pub base: f64,
    /// Its change for each unit of a cell.
    pub multiplier: f64,
    /// Whether limits are percentages of the top speed, and not m/s.
    pub is_percentage: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Masks {
    /// Its occupied cells count as walls.
    pub keepout: Option<Arc<OccupancyGrid>>,
    pub speed: Option<(Arc<OccupancyGrid>, SpeedScale)>,
}

impl Masks {
    pub fn is_empty(&self) -> bool {
        self.keepout.is_none() && self.speed.is_none()
    }

    /// Whether any keepout cell lies within `reach` of `point`.
    pub fn forbid(&self, point: Point, reach: f64) -> bool {
        self.keepout.as_ref().is_some_and(|mask| mask.has_wall_near(point, reach))
    }

    /// Whether a robot at `point` is in a keepout zone, or so near that a field of this `resolution` has no cell from
    /// which to lead it away.
    pub fn hold(&self, point: Point, resolution: f64) -> bool {
        self.forbid(point, 1.5 * resolution)
    }

    /// Whether all within `reach` of `point` is kept out of.
    pub fn enclose(&self, point: Point, reach: f64) -> bool {
        let is_all_wall =
            |mask: &Arc<OccupancyGrid>| mask.near(point, reach).all(|cell| cell == Occupancy::Occupied);
        self.forbid(point, 0.0) && self.keepout.as_ref().is_some_and(is_all_wall)
    }

    /// The limit at `point`, m/s; infinite where there is none.
    pub fn speed_limit(&self, point: Point, top_speed: f64) -> f64 {
        let limit = |(mask, scale): &(Arc<OccupancyGrid>, SpeedScale)| {
            let limit = scale.base + scale.multiplier * f64::from(mask.at(point).filter(|cell| *cell > 0)?);
            (limit > 0.0).then_some(if scale.is_percentage { limit * top_speed / 100.0 } else { limit })
        };
        self.speed.as_ref().and_then(limit).unwrap_or(f64::INFINITY)
    }

    /// Fills `limits` over `area`, in that lattice's own axes. It is left empty if there is no speed mask.
    pub fn speed_limits(&self, area: &Lattice, odom_in_map: &Pose, top_speed: f64, limits: &mut Grid<f32>) {
        let (cells, to_map) = (area.size() / CELL, odom_in_map.compose(&area.origin).transformer());
        let lattice = Lattice {
            origin: Pose::default(),
            resolution: CELL,
            width: cells.x as usize,
            height: cells.y as usize,
        };
        limits.lattice = lattice;
        limits.cells.clear();
        let count = self.speed.as_ref().map_or(0, |_| lattice.cell_count());
        limits.cells.extend(
            (0..count).map(|cell| self.speed_limit(to_map(lattice.local_centre(cell)), top_speed) as f32),
        );
    }
}
