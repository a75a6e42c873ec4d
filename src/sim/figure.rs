//! What a laser at shin height meets of someone.

use super::{Pedestrian, laser::Shape};
use crate::geometry::{Disc, Point, Pose, wrap_angle};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use serde::Deserialize;
use std::f64::consts::{PI, TAU};

/// The middle of a pram or a trolley lies this far ahead of whoever pushes it, and it has this radius, m.
const PUSHED: [f64; 2] = [0.6, 0.35];

/// A shoe is three discs, so far ahead of the ankle and of such a radius, m. Its toe points out by this share of that.
const SHOE: [(f64, f64); 3] = [(-0.04, 0.042), (0.04, 0.048), (0.12, 0.04)];
const SPLAY: f64 = 0.2;
/// A foot swings so many times as far as its shin.
const FOOT_SWING: f64 = 1.4;

/// The outline that someone shows to the laser. Contact is judged on their disc all the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
#[non_exhaustive]
pub enum Look {
    /// Their disc.
    #[default]
    Disc,
    /// Two shins.
    Legs,
    /// A hem that hides the legs.
    Coat,
    /// Legs, and a bag beside them.
    Bag,
    /// Legs, and four wheels ahead.
    Pram,
    /// Legs, and a box ahead.
    Trolley,
    /// A long box within their disc.
    Cart,
    /// A square box within their disc.
    Robot,
    /// One of the above but a disc, drawn for each person. Most are legs.
    Mixed,
    /// Two shoes, as a laser near the floor sees them.
    Shoes,
    /// One shin: the other is too dark to give a return.
    Leg,
}

impl TryFrom<String> for Look {
    type Error = String;

    /// Reads a name in any letter case.
    fn try_from(name: String) -> Result<Self, String> {
        use Look::*;
        let all = [Disc, Legs, Coat, Bag, Pram, Trolley, Cart, Robot, Mixed, Shoes, Leg];
        let name_of = |look: Self| format!("{look:?}").to_lowercase();
        let found = all.into_iter().find(|look| name_of(*look).eq_ignore_ascii_case(name.trim()));
        found.ok_or_else(|| format!("`{name}` is no look; choose from {}", all.map(name_of).join(", ")))
    }
}

/// One person's build and gait.
pub(super) struct Figure {
    look: Look,
    shin: f64,
    /// From the line of walking to each shin, m.
    stance: f64,
    /// How far the left foot stands ahead of the middle when at rest, m.
    stagger: f64,
    /// Scales the length of a step.
    height: f64,
    /// 0 for a shin that swings like a pendulum, and 1 for one that stands and then is thrown forward.
    plod: f64,
    yaw: f64,
    /// Of the stride, 0 to 1.
    phase: f64,
    speed: f64,
    /// Each part now, and a moment ago with the seconds since.
    shapes: Vec<Shape>,
    before: (f64, Vec<Shape>),
}

impl Figure {
    pub fn new(look: Look, person: &Pedestrian, seed: u64) -> Self {
        let mut rng = SmallRng::seed_from_u64(seed.rotate_left(32) ^ person.id);
        let look = match (look, rng.random_range(0..100)) {
            (Look::Mixed, ..74) => Look::Legs,
            (Look::Mixed, ..84) => Look::Coat,
            (Look::Mixed, ..94) => Look::Bag,
            (Look::Mixed, ..96) => Look::Pram,
            (Look::Mixed, ..98) => Look::Trolley,
            (Look::Mixed, 98) => Look::Cart,
            (Look::Mixed, _) => Look::Robot,
            (look, _) => look,
        };
        let (velocity, any_way) = (person.velocity, rng.random_range(-PI..PI));
        let mut figure = Self {
            look,
            shin: rng.random_range(0.045..0.085),
            stance: rng.random_range(0.075..0.12),
            stagger: rng.random_range(-0.06..0.06),
            height: rng.random_range(0.85..1.15),
            plod: rng.random::<f64>().max(f64::from(look == Look::Shoes)),
            yaw: if velocity.norm() > 0.1 { velocity.y.atan2(velocity.x) } else { any_way },
            phase: rng.random(),
            speed: velocity.norm(),
            shapes: Vec::new(),
            before: (0.0, Vec::new()),
        };
        figure.outline(&person.body);
        figure
    }

    /// Follows `person`, who has moved on for `dt`.
    pub fn step(&mut self, person: &Pedestrian, dt: f64) {
        let velocity = person.velocity;
        self.speed += (velocity.norm() - self.speed) * (dt / 0.2).min(1.0);
        if velocity.norm() > 0.15 {
            self.yaw += wrap_angle(velocity.y.atan2(velocity.x) - self.yaw).clamp(-4.0 * dt, 4.0 * dt);
        }
        self.phase = (self.phase + self.speed * dt / (2.0 * self.step_length())).fract();
        std::mem::swap(&mut self.shapes, &mut self.before.1);
        self.before.0 = dt;
        self.outline(&person.body);
    }

    /// Each part as it was `age` seconds ago, had it kept its present velocity.
    pub fn shapes(&self, age: f64) -> impl Iterator<Item = Shape> {
        let (dt, before) = &self.before;
        self.shapes.iter().enumerate().map(move |(index, shape)| match before.get(index) {
            Some(earlier) if age > 0.0 && *dt > 0.0 => shape.towards(earlier, age / dt),
            _ => *shape,
        })
    }

    /// What they push, which the robot can touch too.
    pub fn pushed(&self, body: &Disc) -> Option<Disc> {
        let centre = body.centre + Pose::new(0.0, 0.0, self.yaw).heading() * PUSHED[0];
        matches!(self.look, Look::Pram | Look::Trolley).then_some(Disc { centre, radius: PUSHED[1] })
    }

    /// People go faster by longer steps as well as quicker ones.
    fn step_length(&self) -> f64 {
        self.height * 0.6 * self.speed.clamp(0.1, 2.0).sqrt()
    }

    /// How far a shin is ahead of the middle at this `phase` of its stride.
    fn swing(&self, phase: f64) -> f64 {
        /// A foot is on the ground for this share of the stride.
        const STANCE: f64 = 0.6;
        let plodding = match phase {
            ..STANCE => 1.0 - 2.0 * phase / STANCE,
            _ => -(PI * (phase - STANCE) / (1.0 - STANCE)).cos(),
        };
        let swing = self.plod * plodding + (1.0 - self.plod) * (TAU * phase).cos();
        swing * 0.35 * self.step_length() * (self.speed / 0.25).min(1.0)
    }

    fn outline(&mut self, body: &Disc) {
        let place = Pose { position: body.centre, yaw: self.yaw }.transformer();
        let at = |x: f64, y: f64| place(Point::new(x, y));
        let disc = |x, y, radius| Shape::Disc(Disc { centre: at(x, y), radius });
        let block = |x: f64, y: f64, [long, wide]: [f64; 2]| {
            let corners = [(long, wide), (-long, wide), (-long, -wide), (long, -wide), (long, wide)];
            let corners = corners.map(|(dx, dy)| at(x + dx, y + dy));
            (0..4).map(move |side| Shape::Edge([corners[side], corners[side + 1]]))
        };
        let rest = self.stagger * (1.0 - self.speed / 0.25).max(0.0);
        let (left, right) = (self.swing(self.phase) + rest, self.swing((self.phase + 0.5).fract()) - rest);
        let legs = [disc(left, self.stance, self.shin), disc(right, -self.stance, self.shin)];
        let shapes = &mut self.shapes;
        shapes.clear();
        match self.look {
            Look::Disc => shapes.push(Shape::Disc(*body)),
            Look::Legs | Look::Mixed => shapes.extend(legs),
            Look::Leg => shapes.push(legs[0]),
            Look::Shoes => {
                shapes.extend([(left, 1.0), (right, -1.0)].into_iter().flat_map(|(ahead, side)| {
                    let (ankle, stance) = (ahead * FOOT_SWING, self.stance);
                    SHOE.map(|(x, radius)| disc(ankle + x, side * (stance + SPLAY * x), radius * self.height))
                }))
            }
            Look::Coat => shapes.extend([
                disc(0.6 * left, 0.06, 0.14),
                disc(0.0, 0.0, 0.16),
                disc(0.6 * right, -0.06, 0.14),
            ]),
            Look::Bag => shapes.extend(block(0.3 * right, 0.25, [0.16, 0.05]).chain(legs)),
            Look::Pram => {
                let wheels = [(0.2, 0.22), (0.2, -0.22), (-0.2, 0.22), (-0.2, -0.22)];
                shapes.extend(wheels.into_iter().flat_map(|(x, y)| block(PUSHED[0] + x, y, [0.07, 0.02])));
                shapes.extend(legs);
            }
            Look::Trolley => shapes.extend(block(PUSHED[0], 0.0, [0.27, 0.22]).chain(legs)),
            Look::Cart => shapes.extend(block(0.0, 0.0, [0.85 * body.radius, 0.52 * body.radius])),
            Look::Robot => shapes.extend(block(0.0, 0.0, [0.7 * body.radius; 2])),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shins_take_turns_to_lead_at_a_human_cadence_and_stay_with_the_body() {
        for seed in 0..20 {
            let body = Disc { centre: Point::zeros(), radius: 0.2 };
            let mut person = Pedestrian { velocity: Point::new(1.3, 0.0), ..Pedestrian::standing(1, body) };
            let mut figure = Figure::new(Look::Legs, &person, seed);
            let leads = (0..1000).map(|_| {
                person.body.centre += person.velocity * 0.01;
                figure.step(&person, 0.01);
                let [Shape::Disc(left), Shape::Disc(right)] = figure.shapes[..] else { panic!("no legs") };
                assert!((left.centre.lerp(&right.centre, 0.5) - person.body.centre).norm() < 0.08);
                left.centre.x > right.centre.x
            });
            let steps = leads.collect::<Vec<_>>().windows(2).filter(|pair| pair[0] != pair[1]).count();
            // Adults take about 1.9 steps a second at this speed.
            assert!((16..=23).contains(&steps), "{steps} steps in 10 s");
        }
    }
}
