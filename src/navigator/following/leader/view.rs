//! What the lasers and the map say of where someone hidden can be.

use super::whereabouts::Scene;
use crate::{
    config::Config,
    geometry::Point,
    map::{Occupancy, OccupancyGrid},
    navigator::inputs::Inputs,
};
use nalgebra::Isometry2;

/// Someone would be seen if every beam within this of their middle passed it, m.
const CORE: f64 = 0.08;

pub struct View<'a> {
    inputs: &'a Inputs,
    /// The map, and the odometry frame in its lattice's.
    map: Option<(&'a OccupancyGrid, Isometry2<f64>)>,
}

impl<'a> View<'a> {
    pub fn new(inputs: &'a Inputs, config: &Config) -> Self {
        let map = inputs.map_in_use(config).map(|map| {
            let odom = map.lattice.origin.inverse().compose(&inputs.odom_in_map());
            (&**map, Isometry2::new(odom.position, odom.yaw))
        });
        Self { inputs, map }
    }
}

impl Scene for View<'_> {
    fn is_exposed(&self, place: Point) -> bool {
        self.inputs.sweeps().any(|sweep| sweep.sees_round(place, CORE).is_some_and(|beyond| beyond > 0.0))
    }

    fn is_wall(&self, place: Point) -> bool {
        self.map.is_some_and(|(map, odom)| {
            let cell = map.lattice.index_of_local(odom.transform_point(&place.into()).coords);
            cell.is_some_and(|cell| Occupancy::of(map.cells[cell]) == Occupancy::Occupied)
        })
    }
}
