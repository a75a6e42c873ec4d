//! The chance that a robot touches one person at one time, for a batch of robots.

use super::{Forecast, Section};
use crate::geometry::{Lanes, Pose};

/// A probability section in a window's own axes, grown by the robot's size.
#[derive(Clone, Copy)]
pub struct Hazard {
    pub x: f32,
    pub y: f32,
    /// m/s.
    pub velocity: [f32; 2],
    /// A robot whose centre is this near to theirs touches them.
    pub reach: f32,
    /// Beyond this distance the risk is taken as none.
    pub extent: f32,
    /// Rows that turn an offset into units of scale, along and across.
    whiten: [[f32; 2]; 2],
    /// Accounts for their passing to one side, when the spread is wider than `reach`.
    peak: f32,
}

/// The risk is cut off this many scales out, where it has fallen to 0.1%.
const CUTOFF: f32 = 7.0;
const RISK_AT_CUTOFF: f32 = 0.0011;

impl Hazard {
    /// The `section` of `person` that is `ahead` seconds on, for a robot of `radius`. `frame` carries their frame into the window's.
    pub fn new(person: &Forecast, section: &Section, ahead: f64, radius: f64, frame: &Pose) -> Self {
        let (centre, [along, across], reach) =
            (frame.compose(&section.centre), section.scales, person.radius + radius);
        let heading = centre.heading();
        // Makes the risk exact at the centre, where it is the law's mass within the circle of contact.
        let inside = reach * reach / (along * across);
        let at_centre = f64::from(tail(Lanes([-(inside / (inside / 4.0 + 1.0)).sqrt() as f32])).0[0]);
        let peak = (1.0 - (1.0 + inside / 4.0).powi(-2)) / at_centre;
        Self {
            x: centre.position.x as f32,
            y: centre.position.y as f32,
            velocity: frame.rotate(person.velocity_at(ahead)).cast().into(),
            reach: reach as f32,
            extent: reach as f32 + CUTOFF * along.max(across) as f32,
            whiten: [[heading.x / along, heading.y / along], [-heading.y / across, heading.x / across]]
                .map(|row| row.map(|entry| entry as f32)),
            peak: peak as f32,
        }
    }

    /// Turns a chance of touching into touches per second, for robots that pass at `relative_speed`.
    ///
    /// A touch that is over quickly is no less a touch, so it is the distance passed that counts, more than the time.
    #[inline(always)]
    pub fn exposure<const N: usize>(relative_speed: Lanes<N>) -> Lanes<N> {
        relative_speed + 0.15
    }

    /// The chance of touching, for robots at an offset `[dx, dy]` from the section's centre, of length `distance`.
    ///
    /// It is the law's tail beyond the tangent to the circle of contact, in closed form for 4 degrees of freedom.
    #[inline(always)]
    pub fn risk<const N: usize>(&self, [dx, dy]: [Lanes<N>; 2], distance: Lanes<N>) -> Lanes<N> {
        let [along, across] = self.whiten;
        let whitened =
            (dx * along[0] + dy * along[1]).squared() + (dx * across[0] + dy * across[1]).squared() + 1e-6;
        let gap = distance - self.reach;
        let scaled = gap.squared() * whitened;
        let x = (scaled / (scaled * 0.25 + distance.squared() + 1e-9)).sqrt().copysign(gap);
        (tail(x) - RISK_AT_CUTOFF).max(0.0) * self.peak
    }
}

/// The chance that t with 4 degrees of freedom exceeds z, given z / √(1 + z²/4).
#[inline(always)]
fn tail<const N: usize>(x: Lanes<N>) -> Lanes<N> {
    (x.squared() * (1.0 / 32.0) - 0.375) * x + 0.5
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{geometry::Point, people::Person};
    use rand::{Rng, SeedableRng, rngs::SmallRng};
    use rand_distr::{ChiSquared, StandardNormal};

    #[test]
    fn sections_and_risks_agree_with_draws_from_the_law() {
        let forecast =
            Forecast::of(&Person { velocity: Point::new(0.6, 0.8), radius: 0.2, ..Person::default() });
        let mut rng = SmallRng::seed_from_u64(7);
        for ahead in [0.5, 1.0, 2.0, 3.0] {
            let (section, hazard) = (
                forecast.section(ahead),
                Hazard::new(&forecast, &forecast.section(ahead), ahead, 0.25, &Pose::default()),
            );
            let mut draw = || {
                let stretch = (4.0 / rng.sample(ChiSquared::<f64>::new(4.0).unwrap())).sqrt();
                section.centre.transform(
                    section.scales.map(|scale| scale * stretch * rng.sample::<f64, _>(StandardNormal)).into(),
                )
            };
            let places: Vec<Point> = (0..20_000).map(|_| draw()).collect();
            let share = |test: &dyn Fn(Point) -> bool| {
                places.iter().filter(|place| test(**place)).count() as f64 / 20_000.0
            };
            assert!((share(&|place| section.level_of(place) < 0.95) - 0.95).abs() < 0.01);
            assert!(
                (section.level_of(section.centre.transform(Point::new(section.half_axes(0.8)[0], 0.0)))
                    - 0.8)
                    .abs()
                    < 1e-9
            );
            for offset in [0.1, 0.45, 0.7, 1.0] {
                let truth =
                    share(&|place| (place - section.centre.position - Point::new(offset, 0.0)).norm() < 0.45);
                let risk = f64::from(
                    hazard.risk([Lanes([offset as f32]), Lanes([0.0])], Lanes([offset as f32])).0[0],
                );
                assert!(
                    (risk - truth).abs() < 0.25 * truth + 0.01,
                    "{risk} for {truth}, {offset} m off at {ahead} s"
                );
            }
        }
    }
}
