//! The messages that tell what a navigator did. Each decoder gives `None` for a damaged one.

use super::{
    cdr::Cdr,
    message::{header, isometry, planar},
};
use crate::{
    geometry::{Point, Twist},
    map::{Lattice, OccupancyGrid},
    people::Person,
};
use nalgebra::Matrix4;
use std::collections::BTreeMap;

/// Things, and the frame that they are in.
pub type Framed<T> = (String, Vec<T>);

/// One `DiagnosticStatus`.
pub struct Diagnosis {
    pub level: u8,
    pub name: String,
    pub message: String,
    pub values: BTreeMap<String, String>,
}

pub fn twist(cdr: &mut Cdr) -> Option<Twist> {
    let [v, _, _, _, _, w] = cdr.plausible()?;
    Some(Twist { v, w })
}

/// The velocity in an odometry message.
pub fn odometry_twist(cdr: &mut Cdr) -> Option<Twist> {
    header(cdr).and(cdr.string())?;
    // The pose and its covariance.
    (0..7 + 36).try_for_each(|_| cdr.f64().map(drop))?;
    twist(cdr)
}

pub fn grid(cdr: &mut Cdr) -> Option<OccupancyGrid> {
    // The header, and the time of loading.
    header(cdr).and(cdr.u32()).and(cdr.u32())?;
    let (resolution, width, height) = (cdr.f32()?.into(), cdr.u32()? as usize, cdr.u32()? as usize);
    let lattice = Lattice { origin: planar(&isometry(cdr)?), resolution, width, height };
    let grid = OccupancyGrid { lattice, cells: cdr.bytes()?.iter().map(|cell| *cell as i8).collect() };
    grid.validate().is_ok().then_some(grid)
}

pub fn path(cdr: &mut Cdr) -> Option<Framed<Point>> {
    let place =
        |cdr: &mut Cdr| header(cdr).and(cdr.plausible()).map(|[x, y, _, _, _, _, _]| Point::new(x, y));
    Some((header(cdr)?.1, cdr.sequence(place)?))
}

pub fn polygon(cdr: &mut Cdr) -> Option<Vec<Point>> {
    header(cdr)?;
    cdr.sequence(|cdr| {
        let [x, y, _] = [cdr.f32()?, cdr.f32()?, cdr.f32()?].map(f64::from);
        (x + y).is_finite().then(|| Point::new(x, y))
    })
}

pub fn people(cdr: &mut Cdr) -> Option<Framed<Person>> {
    let person = |cdr: &mut Cdr| {
        let (id, [x, y, _, vx, vy, _, radius], covariance) =
            (cdr.u64()?, cdr.plausible()?, cdr.plausible::<16>()?);
        let (position, velocity, covariance) =
            (Point::new(x, y), Point::new(vx, vy), Matrix4::from_row_slice(&covariance));
        Some(Person { id, position, velocity, radius, covariance, hidden_for: 0.0 })
    };
    Some((header(cdr)?.1, cdr.sequence(person)?))
}

pub fn diagnoses(cdr: &mut Cdr) -> Option<Vec<Diagnosis>> {
    header(cdr)?;
    cdr.sequence(|cdr| {
        let (level, name, message, _hardware) = (cdr.u8()?, cdr.string()?, cdr.string()?, cdr.string()?);
        let values = cdr.sequence(|cdr| Some((cdr.string()?, cdr.string()?)))?.into_iter().collect();
        Some(Diagnosis { level, name, message, values })
    })
}
