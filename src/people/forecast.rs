//! Where someone will be: probability sections (Hebecker and Ortmeier 2015, II.B), fitted to real walkers.
//!
//! The paper leaves the spread open. Here a section is an ellipse about the constant-velocity prediction. Its length
//! comes from changes of speed, and its width from changes of heading, times the distance walked. The errors of real
//! crowds have heavy tails, so the law is Student's t with 4 degrees of freedom. `heat bench forecasts` checks it.

use super::Person;
use crate::geometry::{Point, Pose};

/// The scale of the error after 1 s, for someone standing and added for each m/s, along and across their heading, m.
const DRIFT: [[f64; 2]; 2] = [[0.064, 0.026], [0.036, 0.06]];
/// Errors grow as this power of time.
const GROWTH: f64 = 1.5;
/// The share of the estimate's own standard deviation that counts as scale.
const FILTER_SHARE: f64 = 0.15;
/// How far a section to avoid leans forward, in seconds of walking.
const LEAD: f64 = 0.1;
/// How long that of someone standing grows, s.
const STANDING_HORIZON: f64 = 1.0;

/// Someone's future, from one moment on.
#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    /// Of their middle, at that moment.
    pub position: Point,
    /// m/s.
    pub velocity: Point,
    /// Of their body.
    pub radius: f64,
    /// The variance of position, its covariance with velocity, and the variance of velocity, averaged over x and y.
    uncertainty: [f64; 3],
    /// A factor on how far they may stray.
    widening: f64,
    /// After so many seconds, they go on at this other velocity.
    turn: Option<(f64, Point)>,
}

/// The spread of someone's middle at one time.
#[derive(Clone, Copy, Debug)]
pub struct Section {
    /// The likeliest place, and the way that they walk.
    pub centre: Pose,
    /// The law's scale along and across that way, m.
    pub scales: [f64; 2],
}

impl Forecast {
    /// From the moment of this estimate.
    pub fn of(person: &Person) -> Self {
        let mean =
            |row, column| (person.covariance[(row, column)] + person.covariance[(row + 1, column + 1)]) / 2.0;
        let uncertainty = [mean(0, 0), mean(0, 2), mean(2, 2)].map(|entry: f64| entry.clamp(0.0, 4.0));
        Self {
            position: person.position,
            velocity: person.velocity,
            radius: person.radius,
            uncertainty,
            widening: 1.0,
            turn: None,
        }
    }

    /// The same for someone who strays `widening` times as far as is usual.
    pub fn widened(self, widening: f64) -> Self {
        Self { widening, ..self }
    }

    /// The same for someone who changes to `velocity` after so many `seconds`. With no velocity, they stop there.
    pub fn turning_after(self, seconds: f64, velocity: Point) -> Self {
        Self { turn: Some((seconds.max(0.0), velocity)), ..self }
    }

    /// Whether every number is finite and could belong to something that walks or rolls.
    pub(crate) fn is_plausible(&self) -> bool {
        let (position, radius) = (self.position, self.radius);
        let moves_so = |velocity| Person { position, velocity, radius, ..Person::default() }.is_plausible();
        moves_so(self.velocity)
            && moves_so(self.velocity_at(f64::INFINITY))
            && (0.0..100.0).contains(&self.widening)
    }

    /// The likeliest velocity `ahead` seconds on.
    pub fn velocity_at(&self, ahead: f64) -> Point {
        self.turn.filter(|(after, _)| ahead > *after).map_or(self.velocity, |(_, velocity)| velocity)
    }

    /// The same, carried from `frame` into its parent.
    pub(crate) fn transformed(&self, frame: &Pose) -> Self {
        let turn = self.turn.map(|(after, velocity)| (after, frame.rotate(velocity)));
        Self {
            position: frame.transform(self.position),
            velocity: frame.rotate(self.velocity),
            turn,
            ..*self
        }
    }

    /// The likeliest place `ahead` seconds on (Ardiyanto and Miura 2012, eq. 12 and 13).
    pub fn centre(&self, ahead: f64) -> Point {
        match self.turn {
            Some((after, velocity)) if ahead > after => {
                self.position + self.velocity * after + velocity * (ahead - after)
            }
            _ => self.position + self.velocity * ahead,
        }
    }

    /// From `point` to their likeliest outline, `ahead` seconds on.
    pub fn gap(&self, point: Point, ahead: f64) -> f64 {
        (point - self.centre(ahead)).norm() - self.radius
    }

    /// The spread `ahead` seconds on.
    pub fn section(&self, ahead: f64) -> Section {
        let [position, both, velocity] = self.uncertainty;
        let estimated = FILTER_SHARE.powi(2) * (position + 2.0 * both * ahead + velocity * ahead * ahead);
        let (speed, growth) = (self.velocity.norm(), self.widening * ahead.powf(GROWTH));
        let velocity = self.velocity_at(ahead);
        Section {
            centre: Pose { position: self.centre(ahead), yaw: velocity.y.atan2(velocity.x) },
            scales: DRIFT.map(|[standing, walking]| {
                (((standing + walking * speed) * growth).powi(2) + estimated + 1e-4).sqrt()
            }),
        }
    }

    /// The spread that a plan keeps clear of, which allows for what later plans can still do.
    ///
    /// A robot that passes behind someone can always brake, but one that cuts in front at top speed has no answer if
    /// they hurry, so the section leans forward. Someone standing is seen to set off long before they get anywhere,
    /// so theirs stops growing.
    pub(crate) fn section_to_avoid(&self, ahead: f64) -> Section {
        let velocity = self.velocity_at(ahead);
        let lead = velocity * LEAD * ahead.min(1.0);
        let [along, across] =
            self.section(ahead.min(STANDING_HORIZON + 10.0 * self.velocity.norm_squared())).scales;
        let centre = Pose { position: self.centre(ahead) + lead, yaw: velocity.y.atan2(velocity.x) };
        Section { centre, scales: [along + lead.norm() / 2.0, across] }
    }
}

impl Section {
    /// The half axes of the smallest region that holds their middle with `probability`, which must be under 1.
    pub fn half_axes(&self, probability: f64) -> [f64; 2] {
        self.scales.map(|scale| scale * 2.0 * ((1.0 - probability).powf(-0.5) - 1.0).sqrt())
    }

    /// The probability of the smallest region that holds `point`.
    pub fn level_of(&self, point: Point) -> f64 {
        let offset = self.centre.inverse().transform(point);
        1.0 - (1.0 + ((offset.x / self.scales[0]).powi(2) + (offset.y / self.scales[1]).powi(2)) / 4.0)
            .powi(-2)
    }
}
