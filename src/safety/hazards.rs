//! People in time slices (Ardiyanto and Miura 2012, section 3.2), laid out for batches of robots.

use super::Rollout;
use crate::{
    config::Config,
    geometry::{Lanes, Pose, State},
    people::Forecast,
};

/// One person in one slice.
struct Hazard {
    x: f32,
    y: f32,
    /// The robot's centre must keep this far away.
    reach: f32,
}

#[derive(Default)]
pub struct Hazards {
    hazards: Vec<Hazard>,
    /// Where each slice starts in `hazards`, and where the last one ends.
    bounds: Vec<usize>,
}

impl Hazards {
    /// Makes a slice at each of `times`, with those of `people` whom a robot leaving `start` could meet by then.
    pub fn slice(
        &mut self,
        config: &Config,
        people: &[Forecast],
        start: &State,
        origin: &Pose,
        times: impl Iterator<Item = f64>,
    ) {
        let (to_window, radius) =
            (origin.inverse().transformer(), config.robot.outer_radius() + config.safety.margin);
        self.hazards.clear();
        self.bounds.clear();
        self.bounds.push(0);
        for time in times.take_while(|time| *time <= config.people.horizon) {
            let near = people.iter().filter(|person| {
                person.gap(start.pose.position, time) < radius + config.robot.max_speed * time
            });
            self.hazards.extend(near.map(|person| {
                let centre = to_window(person.centre(time));
                Hazard { x: centre.x as f32, y: centre.y as f32, reach: (person.radius + radius) as f32 }
            }));
            self.bounds.push(self.hazards.len());
        }
    }

    pub fn is_empty(&self) -> bool {
        self.hazards.is_empty()
    }

    /// How deep each robot is inside people in this slice, m.
    #[inline(always)]
    pub fn overlap<const N: usize>(&self, slice: usize, robot: &Rollout<N>) -> Lanes<N> {
        let mut overlap = Lanes::default();
        if let Some(&[first, end]) = self.bounds.get(slice..slice + 2) {
            for hazard in &self.hazards[first..end] {
                overlap += (-(robot.x - hazard.x).hypot(robot.y - hazard.y) + hazard.reach).max(0.0);
            }
        }
        overlap
    }
}
