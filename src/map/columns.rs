//! The obstacles that point clouds have found, as upright columns of a few layers each.

use crate::geometry::Point;
use nalgebra::Vector3;
use rustc_hash::FxHashMap;

/// The side of a column, m.
const SIDE: f64 = 0.05;
/// The robot's height is cut into so many layers, each of which is marked and cleared alone.
const LAYERS: usize = 8;
/// A column of fewer points may be noise, and lasts only this long, s.
const UNPROVEN: (u8, f64) = (2, 0.3);

struct Column {
    /// The nearest to the sensor of its points in the last cloud that had any.
    point: Point,
    range: f64,
    /// The number of the sensor that gave that point.
    sensor: usize,
    /// Of one point in each layer that holds any, m.
    heights: [Option<f32>; LAYERS],
    points: u8,
    born_at: f64,
    seen_at: f64,
}

#[derive(Default)]
pub struct Columns(FxHashMap<[i64; 2], Column>);

impl Columns {
    /// Adds a `point` that a `sensor` saw at this `range`. Its height is under `top`.
    pub fn add(&mut self, sensor: usize, stamp: f64, point: Vector3<f64>, range: f64, top: f64) {
        let cell = [point.x, point.y].map(|coordinate| (coordinate / SIDE).floor() as i64);
        let column = self.0.entry(cell).or_insert(Column {
            point: point.xy(),
            range,
            sensor,
            heights: [None; LAYERS],
            points: 0,
            born_at: stamp,
            seen_at: stamp,
        });
        if std::mem::replace(&mut column.seen_at, stamp) != stamp || range < column.range {
            (column.point, column.range, column.sensor) = (point.xy(), range, sensor);
        }
        column.heights[((point.z / top * LAYERS as f64) as usize).min(LAYERS - 1)] = Some(point.z as f32);
        column.points = column.points.saturating_add(1);
    }

    /// Clears each layer that a sensor `sees_past`, and the columns that this leaves empty.
    pub fn clear(&mut self, now: f64, sees_past: impl Fn(Vector3<f64>) -> bool) {
        self.0.retain(|_, column| {
            for height in &mut column.heights {
                height.take_if(|height| sees_past(column.point.push((*height).into())));
            }
            column.heights.iter().any(Option::is_some)
                && (column.points >= UNPROVEN.0 || now - column.seen_at < UNPROVEN.1)
        });
    }

    /// Keeps the columns that `is_kept` wants, given the place of each and when it was first and last seen.
    pub fn retain(&mut self, is_kept: impl Fn(Point, [f64; 2]) -> bool) {
        self.0.retain(|_, column| is_kept(column.point, [column.born_at, column.seen_at]));
    }

    /// Moves all their times on by `step`.
    pub fn shift(&mut self, step: f64) {
        for column in self.0.values_mut().filter(|_| step != 0.0) {
            (column.born_at, column.seen_at) = (column.born_at + step, column.seen_at + step);
        }
    }

    /// Each with the number of the sensor that saw it last.
    pub fn points(&self) -> impl Iterator<Item = (usize, Point)> {
        self.0
            .values()
            .filter(|column| column.points >= UNPROVEN.0)
            .map(|column| (column.sensor, column.point))
    }
}
