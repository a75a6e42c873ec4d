//! The one merge of all layers: as points, or as a distance transform.

use super::{Scene, Source};
use crate::{
    geometry::Point,
    map::{Alignment, Clearance, Grid, Lattice, OccupancyGrid},
};

impl Scene {
    /// Between the points along a wall, for exact checks. A square corner reaches half of this in between two, m.
    pub(crate) const FINE: f64 = 0.02;

    /// Shows `visit` each obstacle of the `chosen` sources that lies within `reach` of `centre`.
    ///
    /// A wall comes as points along its faces, at most `spacing` apart.
    pub(crate) fn visit_obstacles(
        &self,
        chosen: impl Fn(Source) -> bool,
        centre: Point,
        reach: f64,
        spacing: f64,
        mut visit: impl FnMut(Point),
    ) {
        let mut offer = |point: Point| {
            if (point - centre).norm_squared() < reach * reach {
                visit(point);
            }
        };
        let (in_map, odom_from_map) =
            (self.odom_in_map.transform(centre), self.odom_in_map.inverse().transformer());
        let mut offer_mapped = |point| offer(odom_from_map(point));
        if let Some(map) = self.map.as_ref().filter(|_| chosen(Source::Map)) {
            self.alignment.visit_faces(map, in_map, reach, spacing, &mut offer_mapped);
            let fence = self.fence.map(|outside| map.lattice.fence(in_map, outside, reach, spacing));
            fence.into_iter().flatten().for_each(&mut offer_mapped);
        }
        if let Some(mask) = self.masks.keepout.as_ref().filter(|_| chosen(Source::Keepout)) {
            Alignment::default().visit_faces(mask, in_map, reach, spacing, offer_mapped);
        }
        self.points(chosen).for_each(offer);
    }

    /// The gap from `place` to the nearest obstacle of any source, or `limit` if that is less, m.
    pub fn clearance(&self, place: Point, limit: f64) -> f64 {
        self.clearance_of(|_| true, place, limit)
    }

    /// The same for the `chosen` sources.
    pub(crate) fn clearance_of(&self, chosen: impl Fn(Source) -> bool, place: Point, limit: f64) -> f64 {
        let mut least = limit;
        self.visit_obstacles(chosen, place, limit, Self::FINE, |point| {
            least = least.min((point - place).norm())
        });
        least
    }

    /// Fills `distances` over `lattice` with the distance to the nearest obstacle of the `chosen` sources, up to `cap`.
    pub(crate) fn distance_transform(
        &self,
        chosen: impl Fn(Source) -> bool,
        lattice: Lattice,
        cap: f64,
        spacing: f64,
        distances: &mut Grid<f32>,
    ) {
        let (middle, reach) =
            (lattice.origin.transform(lattice.size() / 2.0), lattice.size().norm() / 2.0 + cap);
        let (mut transform, to_lattice) =
            (Clearance::begin(distances, lattice, cap), lattice.origin.inverse().transformer());
        self.visit_obstacles(chosen, middle, reach, spacing, |point| transform.add(to_lattice(point)));
        transform.finish();
    }

    /// The obstacle points of the `chosen` sources. The map and the keepout mask are grids, and have none.
    pub fn points(&self, chosen: impl Fn(Source) -> bool) -> impl Iterator<Item = Point> {
        let layers = self.layers.iter().filter(move |layer| chosen(layer.source));
        layers.flat_map(|layer| &layer.points).copied()
    }

    /// The map and the keepout mask, whose occupied cells are walls. They lie in the map frame.
    pub(crate) fn grids(&self) -> impl Iterator<Item = &OccupancyGrid> {
        self.map.iter().chain(&self.masks.keepout).map(|grid| &**grid)
    }

    /// The middles of their occupied cells, in the square that has this `reach`.
    pub(crate) fn walls_near(&self, centre: Point, reach: f64) -> impl Iterator<Item = Point> {
        let centre = self.odom_in_map.transform(centre);
        let walls = self.grids().flat_map(move |grid| grid.walls_near(centre, reach));
        walls.map(self.odom_in_map.inverse().transformer())
    }
}
