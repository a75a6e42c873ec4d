//! What stands near the leader, and so takes up room and hides them.

use super::situation::Situation;
use crate::geometry::{Disc, Point};

/// Marks this near the leader's outline are their own, m.
const OWN: f64 = 0.15;
/// The radius of a mark or a wall's cell, m.
const GRAIN: f64 = 0.03;
/// A line of sight must pass things by this much, m.
const GLANCE: f64 = 0.1;

pub(super) struct Clutter {
    leader: Point,
    walls: Vec<Disc>,
    /// Marks, and people who stand. One who walks will be gone by the time that the robot is there.
    loose: Vec<Disc>,
}

impl Clutter {
    pub fn round(situation: &Situation, reach: f64) -> Self {
        let Situation { leader, world, .. } = situation;
        let is_near =
            |thing: &Disc| (leader.radius + OWN..reach).contains(&(thing.centre - leader.position).norm());
        let grain = |centre| Disc { centre, radius: GRAIN };
        let bodies =
            situation.bystanders().map(|other| Disc { centre: other.position, radius: other.radius });
        Self {
            leader: leader.position,
            walls: world.walls_near(leader.position, reach).map(grain).filter(is_near).collect(),
            loose: world.perception.marks.points().map(grain).chain(bodies).filter(is_near).collect(),
        }
    }

    /// From `place` to the nearest outline.
    pub fn gap(&self, place: Point) -> f64 {
        self.things().map(|thing| (thing.centre - place).norm() - thing.radius).fold(f64::INFINITY, f64::min)
    }

    pub fn is_walled_off(&self, place: Point) -> bool {
        self.walls.iter().any(|wall| self.hides(wall, place))
    }

    pub fn is_screened(&self, place: Point) -> bool {
        self.loose.iter().any(|thing| self.hides(thing, place))
    }

    /// The direction away from what the leader stands at, if anything is within `reach` of them.
    pub fn leaders_back(&self, reach: f64) -> Option<Point> {
        let near = self.things().filter(|thing| (self.leader - thing.centre).norm() - thing.radius < reach);
        let offsets = near.map(|thing| self.leader - thing.centre);
        offsets.min_by(|a, b| a.norm().total_cmp(&b.norm())).map(|offset| offset.normalize())
    }

    fn things(&self) -> impl Iterator<Item = &Disc> {
        self.walls.iter().chain(&self.loose)
    }

    fn hides(&self, thing: &Disc, from: Point) -> bool {
        let sight = self.leader - from;
        let share = (thing.centre - from).dot(&sight) / sight.norm_squared();
        (0.0..1.0).contains(&share) && (from + sight * share - thing.centre).norm() < thing.radius + GLANCE
    }
}
