use super::Person;
use crate::geometry::Point;

/// Where someone will be if they keep their velocity (Ardiyanto and Miura 2012, eq. 12 and 13).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Forecast {
    pub position: Point,
    pub velocity: Point,
    pub radius: f64,
}

impl Forecast {
    pub fn of(person: &Person) -> Self {
        Self { position: person.position, velocity: person.velocity, radius: person.radius }
    }

    pub fn centre(&self, ahead: f64) -> Point {
        self.position + self.velocity * ahead
    }

    /// From `point` to their outline, `ahead` seconds on.
    pub fn gap(&self, point: Point, ahead: f64) -> f64 {
        (point - self.centre(ahead)).norm() - self.radius
    }
}
