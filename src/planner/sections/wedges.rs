//! Motion probability sections (II.B): an obstacle's reachable set in one time frame, cut into five wedges.

use crate::geometry::{Limits, Point, Pose};
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

/// The standard deviation of the motion angle, rad. It leaves 4.6% behind, where the paper has "never over 5%".
const SPREAD: f64 = FRAC_PI_4;

/// The rim of a wedge is drawn as so many lines.
const CHORDS: u32 = 6;

/// A moving obstacle as last detected, in the window's own axes.
#[derive(Clone, Copy)]
pub struct Obstacle {
    /// It faces the way that it moves.
    pub pose: Pose,
    pub speed: f64,
    pub radius: f64,
}

#[derive(Clone)]
pub struct Wedges {
    obstacle: Obstacle,
    heading: Point,
    /// How far it gets at its present speed, m.
    reach: f64,
    /// How far back it gets by reversing at once, m. Beyond lies the section of probability 0.
    retreat: f64,
    /// Wedge `i` spans the angles from `i` to `i + 1`: right, front right, front left, left, behind.
    angles: [f64; 6],
    edges: [Point; 6],
    probabilities: [f64; 5],
}

impl Wedges {
    /// The sections of all `obstacles`, which have the robot's `limits`, for the time frame `time`.
    pub fn of_all(obstacles: &[Obstacle], limits: &Limits, time: f64) -> Vec<Self> {
        let alone: Vec<_> = obstacles.iter().map(|obstacle| Self::alone(*obstacle, limits, time)).collect();
        let others = |own: usize| alone[..own].iter().chain(&alone[own + 1..]);
        alone.iter().enumerate().map(|(own, wedges)| wedges.given(others(own))).collect()
    }

    fn alone(obstacle: Obstacle, limits: &Limits, time: f64) -> Self {
        // The chord of the sharpest turn at constant speed.
        let turn = (limits.max_turn_rate * time / 2.0).min(FRAC_PI_2);
        let angles = [-FRAC_PI_2, -turn, 0.0, turn, FRAC_PI_2, 3.0 * FRAC_PI_2];
        let (front, half) = (normal_mass(turn / SPREAD), normal_mass(FRAC_PI_2 / SPREAD));
        Self {
            obstacle,
            heading: obstacle.pose.heading(),
            reach: obstacle.speed * time,
            retreat: obstacle.speed * (time - 2.0 * obstacle.speed / limits.max_acceleration).max(0.0),
            angles,
            edges: angles.map(|angle| Point::new(angle.cos(), angle.sin())),
            probabilities: [half - front, front, front, half - front, 1.0 - 2.0 * half],
        }
    }

    /// The conditional update: P(wedge | no collision) is P(no collision | wedge) P(wedge), normalised.
    fn given<'a>(&self, others: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let weights: [f64; 5] = std::array::from_fn(|wedge| {
            let samples = [(0.25, 0.4), (0.75, 0.4), (0.25, 0.85), (0.75, 0.85)].map(|(round, out)| {
                let angle = self.angles[wedge] + round * (self.angles[wedge + 1] - self.angles[wedge]);
                let place = self.place(angle, out);
                others.clone().map(|other| 1.0 - other.probability(place, self.obstacle.radius)).product()
            });
            self.probabilities[wedge] * samples.iter().sum::<f64>()
        });
        let total: f64 = weights.iter().sum();
        let probabilities =
            if total > 0.0 { weights.map(|weight| weight / total) } else { self.probabilities };
        Self { probabilities, ..self.clone() }
    }

    /// The place at an `angle` from the obstacle's heading, and at this `share` of its reach.
    fn place(&self, angle: f64, share: f64) -> Point {
        let offset = Point::new(angle.cos(), angle.sin()) * share * self.reach;
        self.obstacle.pose.transform(Point::new(offset.x.max(-self.retreat), offset.y))
    }

    /// The lines round each wedge, for drawing.
    pub fn outline(&self) -> impl Iterator<Item = [Point; 2]> {
        self.angles.windows(2).flat_map(move |ends| {
            let at = move |chord: u32| {
                self.place(ends[0] + (ends[1] - ends[0]) * f64::from(chord) / f64::from(CHORDS), 1.0)
            };
            (0..CHORDS)
                .map(move |chord| [at(chord), at(chord + 1)])
                .chain([[self.obstacle.pose.position, at(0)]])
        })
    }

    /// The probability of the likeliest section that comes within `margin` of `point`.
    pub fn probability(&self, point: Point, margin: f64) -> f64 {
        let (offset, margin) = (point - self.obstacle.pose.position, margin + self.obstacle.radius);
        let local = Point::new(self.heading.dot(&offset), self.heading.perp(&offset));
        if offset.norm_squared() > (self.reach + margin).powi(2) || local.x < -self.retreat - margin {
            return 0.0;
        }
        let angle = local.y.atan2(local.x);
        let angle = if angle < -FRAC_PI_2 { angle + 2.0 * PI } else { angle };
        let is_near =
            self.edges.map(|edge| (local - edge * edge.dot(&local).clamp(0.0, self.reach)).norm() <= margin);
        let touches = |wedge: &usize| {
            (self.angles[*wedge]..=self.angles[wedge + 1]).contains(&angle)
                || is_near[*wedge]
                || is_near[wedge + 1]
        };
        (0..5).filter(touches).map(|wedge| self.probabilities[wedge]).fold(0.0, f64::max)
    }
}

/// The standard normal law's mass from 0 to `z`, by Simpson's rule.
fn normal_mass(z: f64) -> f64 {
    let density = |step: u32| (-(z * f64::from(step) / 16.0).powi(2) / 2.0).exp() / (2.0 * PI).sqrt();
    (0..8).map(|pair| density(2 * pair) + 4.0 * density(2 * pair + 1) + density(2 * pair + 2)).sum::<f64>()
        * z
        / 48.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;

    fn sections(poses: &[Pose], time: f64) -> Vec<Wedges> {
        let obstacles: Vec<_> =
            poses.iter().map(|pose| Obstacle { pose: *pose, speed: 1.0, radius: 0.1 }).collect();
        let limits =
            Limits { max_turn_rate: FRAC_PI_4, max_acceleration: 2.0, ..Config::default().robot.limits() };
        Wedges::of_all(&obstacles, &limits, time)
    }

    #[test]
    fn a_lone_obstacle_has_the_masses_of_the_normal_table() {
        // In 2 s it walks 2 m, turns its chord by one deviation, or reverses and gets 1 m back.
        let wedges = &sections(&[Pose::new(0.0, 0.0, FRAC_PI_2)], 2.0)[0];
        let cases = [([0.5, 1.5], 0.3413), ([-1.5, 0.5], 0.1359), ([0.0, -0.9], 0.0455)];
        for (place, mass) in cases.into_iter().chain([([0.0, -1.2], 0.0), ([0.0, 2.2], 0.0)]) {
            assert!((wedges.probability(place.into(), 0.0) - mass).abs() < 1e-4, "{place:?}");
        }
    }

    #[test]
    fn the_outline_parts_what_can_be_reached_from_what_cannot() {
        let wedges = &sections(&[Pose::new(0.0, 0.0, 1.0)], 2.0)[0];
        assert_eq!(wedges.outline().filter(|[from, _]| *from == Point::zeros()).count(), 5);
        for [_, rim] in wedges.outline() {
            assert!(wedges.probability(rim, 0.0) > 0.0 && wedges.probability(rim * 1.2, 0.0) == 0.0, "{rim}");
        }
    }

    #[test]
    fn an_obstacle_ahead_on_the_left_moves_probability_to_the_right_and_behind() {
        let [right, front_right, front_left, _, behind] =
            sections(&[Pose::default(), Pose::new(2.0, 2.2, -2.2)], 2.0)[0].probabilities;
        assert!(front_left < 0.33 && front_right > 0.3413 && right > 0.1359 && behind > 0.0455);
    }
}
