//! Which pose of a list is next, and which one the robot aims at.
//!
//! Waypoints that lie within tolerance of each other only draw a line. The aim runs ahead of the robot along it.

use crate::geometry::{Point, Pose, segment_gap};

/// The robot aims no further along such a line, m.
const FURTHEST_AIM: f64 = 3.0;
/// The aim runs ahead by at most this many waypoints.
const MOST_SKIPPED: usize = 500;
/// The share of the tolerance by which the straight way may miss them.
const STRAIGHT: f64 = 0.15;

pub(super) struct Itinerary {
    /// Never empty.
    poses: Vec<Pose>,
    /// From each pose through the rest, m.
    lengths: Vec<f64>,
    /// Both only ever rise, and `aim` is not before `next`.
    next: usize,
    aim: usize,
}

impl Itinerary {
    pub fn new(poses: Vec<Pose>) -> Option<Self> {
        (!poses.is_empty() && poses.iter().all(Pose::is_plausible)).then_some(())?;
        let mut lengths = vec![0.0; poses.len()];
        for index in (1..poses.len()).rev() {
            lengths[index - 1] = lengths[index] + (poses[index].position - poses[index - 1].position).norm();
        }
        Some(Self { poses, lengths, next: 0, aim: 0 })
    }

    pub fn next(&self) -> usize {
        self.next
    }

    pub fn aim(&self) -> Pose {
        self.poses[self.aim]
    }

    pub fn is_last_segment(&self) -> bool {
        self.aim + 1 == self.poses.len()
    }

    /// The angle by which the way of a `robot` bends at the aim, rad.
    pub fn turn_at_aim(&self, robot: Point) -> f64 {
        let aim = self.aim().position;
        self.poses.get(self.aim + 1).map_or(0.0, |next| (aim - robot).angle(&(next.position - aim)))
    }

    pub fn length_beyond_aim(&self) -> f64 {
        self.lengths[self.aim]
    }

    /// Passes the waypoints before the aim that a `robot` has left behind, and moves the aim on along their line.
    /// Tells whether it passed any.
    pub fn keep_up(&mut self, robot: Point, tolerance: f64) -> bool {
        let (before, place) = (self.next, |index: usize| self.poses[index].position);
        let to_aim = |from: Point| (from - place(self.aim)).norm();
        let next =
            (before..self.aim).find(|index| to_aim(place(*index)) <= to_aim(robot)).unwrap_or(self.aim);
        let is_in_line = |end: &usize| {
            let is_straight =
                |index| segment_gap([place(next), place(*end)], place(index)) < STRAIGHT * tolerance;
            (place(*end) - place(end - 1)).norm() < tolerance
                && self.lengths[next] - self.lengths[*end] < FURTHEST_AIM
                && (next..*end).all(is_straight)
        };
        // The line's first waypoint must be come to, as any other.
        let is_on_it = next < self.aim || (place(next) - robot).norm() <= tolerance;
        let further = (self.aim + 1..self.poses.len().min(next + MOST_SKIPPED))
            .take_while(|end| is_on_it && is_in_line(end));
        (self.next, self.aim) = (next, further.last().unwrap_or(self.aim));
        next > before
    }

    /// Passes the aim, which must not be the goal, and takes the next.
    pub fn pass(&mut self) {
        (self.next, self.aim) = (self.aim + 1, self.aim + 1);
    }
}
