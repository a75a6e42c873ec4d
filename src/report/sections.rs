//! How probability sections are drawn, the same in pictures, replays and RViz.

use crate::{
    geometry::{Point, Pose},
    people::Forecast,
};
use std::f64::consts::TAU;

/// Sections are drawn this far ahead, s.
pub(crate) const TIMES: [f64; 3] = [1.0, 2.0, 3.0];
/// The probability that each ring holds, and its colour. The widest comes first.
pub(crate) const LEVELS: [(f64, [u8; 3]); 3] =
    [(0.95, [240, 200, 40]), (0.8, [245, 130, 30]), (0.5, [215, 40, 40])];
const CORNERS: u32 = 24;

/// For each of [`TIMES`], the closed ring that holds the person's middle with `probability`.
pub(crate) fn rings(forecast: &Forecast, probability: f64) -> [Vec<Point>; TIMES.len()] {
    TIMES.map(|ahead| {
        let section = forecast.section(ahead);
        let axes = Point::from(section.half_axes(probability));
        let corner = |index| Pose::new(0.0, 0.0, TAU * f64::from(index) / f64::from(CORNERS)).heading();
        (0..=CORNERS).map(|index| section.centre.transform(corner(index).component_mul(&axes))).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::people::Person;

    #[test]
    fn a_ring_lies_on_its_level_of_the_law() {
        let person = Person { velocity: Point::new(0.6, -0.9), ..Person::default() };
        for (ring, ahead) in rings(&Forecast::of(&person), 0.8).iter().zip(TIMES) {
            let section = Forecast::of(&person).section(ahead);
            assert!(ring.iter().all(|point| (section.level_of(*point) - 0.8).abs() < 1e-9));
        }
    }
}
