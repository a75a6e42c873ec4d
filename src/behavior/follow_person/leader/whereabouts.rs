//! Where someone out of view may be: a particle filter whose only measurement is that they have not been seen.

use crate::{
    behavior::follow_person::WALKING,
    geometry::{Point, Pose},
    people::Person,
};
use rand::{Rng, rngs::SmallRng};
use rand_distr::StandardNormal;
use std::{f64::consts::TAU, ops::Range};

/// The standard deviation of a track's position as it ends, m.
const LAST_POSITION_SD: f64 = 0.04;
/// The same for its velocity, m/s.
const LAST_VELOCITY_SD: f64 = 0.12;
/// How often a walker stops, how often they turn sharply, and how often someone standing sets off, 1/s.
const CHANGES: f64 = 0.6;
/// The spread after 1 s of a walker's heading, rad.
const WANDER: f64 = 0.4;
/// Of someone who sets off, m/s.
const SPEEDS: Range<f64> = 0.4..1.3;
/// People take up a new velocity with this time constant, s.
const INERTIA: f64 = 0.25;
/// Nobody's middle comes this near another's, m.
const ELBOWS: f64 = 0.45;
/// A particle in plain view fades with this time constant, s.
const NOTICE: f64 = 0.05;
/// Below this chance of being still hidden, the search ends.
const HOPELESS: f64 = 1e-4;
/// Each particle stands for places this near, m.
const KERNEL: f64 = 0.12;

/// What bounds where hidden people are.
pub trait Visibility {
    /// Whether someone at `place` would be seen.
    fn is_exposed(&self, place: Point) -> bool;
    fn is_wall(&self, place: Point) -> bool;
    /// Whether an outside tracker gave this id.
    fn is_reported(&self, id: u64) -> bool;
}

#[derive(Clone, Copy)]
struct Particle {
    position: Point,
    velocity: Point,
    wish: Point,
    weight: f64,
}

impl Particle {
    fn change_mind(&mut self, dt: f64, rng: &mut SmallRng) {
        let (wish, event) = (self.wish, rng.random::<f64>() / dt);
        self.wish = match wish == Point::zeros() {
            true if event < CHANGES => {
                turned(Point::x(), rng.random_range(0.0..TAU)) * rng.random_range(SPEEDS)
            }
            true => wish,
            false if event < CHANGES => Point::zeros(),
            false if event < 2.0 * CHANGES => {
                turned(wish.normalize(), rng.sample(StandardNormal)) * rng.random_range(SPEEDS)
            }
            false => wish + Point::new(-wish.y, wish.x) * (WANDER * dt.sqrt() * jitter(rng)),
        };
    }

    /// At a wall they stop, and then try another way.
    fn step_to(&mut self, place: Point, visibility: &impl Visibility, rng: &mut SmallRng) {
        if visibility.is_wall(place) && !visibility.is_wall(self.position) {
            self.velocity = Point::zeros();
            self.wish = turned(self.wish, rng.random_range(-1.5..1.5)) * 0.8;
        } else {
            self.position = place;
        }
    }
}

/// The weights add up to the chance of having stayed unseen for so long.
pub(super) struct Whereabouts {
    particles: Vec<Particle>,
}

impl Whereabouts {
    pub fn new(person: &Person, count: usize, rng: &mut SmallRng) -> Self {
        let mut noise = || Point::from_fn(|_, _| rng.sample(StandardNormal));
        let draw = |_| {
            let velocity = person.velocity + noise() * LAST_VELOCITY_SD;
            Particle {
                position: person.position + noise() * LAST_POSITION_SD,
                velocity,
                wish: if velocity.norm() < WALKING { Point::zeros() } else { velocity },
                weight: 1.0 / count as f64,
            }
        };
        Self { particles: (0..count).map(draw).collect() }
    }

    pub fn chance_unseen(&self) -> f64 {
        self.particles.iter().map(|particle| particle.weight).sum()
    }

    /// Lets `dt` pass, among `others` who are in view.
    pub fn advance(&mut self, dt: f64, visibility: &impl Visibility, others: &[Point], rng: &mut SmallRng) {
        let (fade, haste) = ((-dt / NOTICE).exp(), 1.0 - (-dt / INERTIA).exp());
        for particle in &mut self.particles {
            particle.change_mind(dt, rng);
            particle.velocity = particle.velocity.lerp(&particle.wish, haste);
            let sway = Point::from_fn(|_, _| jitter(rng)) * (LAST_POSITION_SD * dt.sqrt());
            let place = particle.position + particle.velocity * dt + sway;
            let clear = clear_of(others, place);
            particle.step_to(clear.unwrap_or(place), visibility, rng);
            if clear.is_none() || visibility.is_exposed(particle.position) {
                particle.weight *= fade;
            }
        }
        self.resample(rng);
    }

    /// The density, over place and velocity, of their being `person`, whose velocity has this `error`.
    pub fn density(&self, person: &Person, error: f64) -> f64 {
        let fit = |particle: &Particle| {
            particle.weight
                * student(person.position - particle.position, KERNEL)
                * student(person.velocity - particle.velocity, error)
        };
        self.particles.iter().map(fit).sum()
    }

    /// Systematic resampling, once half of the particles count for nothing.
    fn resample(&mut self, rng: &mut SmallRng) {
        let (total, count) = (self.chance_unseen(), self.particles.len() as f64);
        let squares: f64 = self.particles.iter().map(|particle| particle.weight.powi(2)).sum();
        if total < HOPELESS {
            self.particles = Vec::new();
        } else if total * total < 0.5 * count * squares {
            let (weight, mut due) = (total / count, rng.random::<f64>());
            let copies = |particle: &Particle| {
                due += particle.weight / weight;
                let whole = due.floor();
                due -= whole;
                std::iter::repeat_n(Particle { weight, ..*particle }, whole as usize)
            };
            self.particles = self.particles.iter().flat_map(copies).collect();
        }
    }
}

/// `place`, moved out to elbow room from the nearest of `others`; `None` if it is theirs.
fn clear_of(others: &[Point], place: Point) -> Option<Point> {
    let offsets = others.iter().map(|other| place - other);
    match offsets.min_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared())) {
        Some(offset) if offset.norm() < ELBOWS - KERNEL => None,
        Some(offset) if offset.norm() < ELBOWS => Some(place + offset * (ELBOWS / offset.norm() - 1.0)),
        _ => Some(place),
    }
}

fn turned(vector: Point, angle: f64) -> Point {
    Pose::new(0.0, 0.0, angle).rotate(vector)
}

/// Noise of about unit variance, and cheaper than a normal draw.
fn jitter(rng: &mut SmallRng) -> f64 {
    rng.random_range(-1.7..1.7)
}

/// The density of Student's t in the plane, with 8 degrees of freedom.
pub(super) fn student(error: Point, scale: f64) -> f64 {
    (1.0 + error.norm_squared() / (8.0 * scale * scale)).powi(-5) / (TAU * scale * scale)
}

#[cfg(test)]
mod tests {
    use super::{super::tests::Stage, *};
    use rand::SeedableRng;

    /// After 2 s, for someone who went out of view at the origin at 1 m/s along x.
    fn searched(stage: &Stage) -> Whereabouts {
        let mut rng = SmallRng::seed_from_u64(2);
        let mut hidden =
            Whereabouts::new(&Person { velocity: Point::x(), ..Person::default() }, 500, &mut rng);
        (0..40).for_each(|_| hidden.advance(0.05, stage, &[], &mut rng));
        hidden
    }

    #[test]
    fn the_kernel_is_a_density() {
        let grid = (-200..200).flat_map(|x| (-200..200).map(move |y| Point::new(x.into(), y.into()) * 0.02));
        assert!((grid.map(|point| student(point, 0.2) * 0.02 * 0.02).sum::<f64>() - 1.0).abs() < 1e-3);
    }

    #[test]
    fn a_wall_holds_them_and_a_place_seen_empty_does_not() {
        let walled = searched(&Stage { hides: |_| true, wall: |place| (1.0..1.2).contains(&place.x) });
        assert!((walled.chance_unseen() - 1.0).abs() < 1e-9);
        assert!(walled.particles.iter().all(|particle| particle.position.x < 1.0));

        // Only those stay hidden who stop or turn within about a second.
        let watched = searched(&Stage { hides: |place| place.x < 1.0, wall: |_| false });
        let (stopped, either) = (1.0 - (-CHANGES * 0.7).exp(), 1.0 - (-CHANGES - CHANGES).exp());
        assert!((0.8 * stopped..either).contains(&watched.chance_unseen()), "{}", watched.chance_unseen());
    }
}
