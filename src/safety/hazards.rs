//! People in time slices (Ardiyanto and Miura 2012, section 3.2), laid out for batches of robots.

use super::Rollout;
use crate::{
    config::Config,
    geometry::{Lanes, Pose, State, vectorized},
    people::{Forecast, Hazard},
};

/// [`Danger::gap`] is exact up to this, m.
pub const NEAR_PASS: f32 = 0.4;

/// The gap where nobody is near, m.
const NOBODY: f32 = 1e9;

#[derive(Default)]
pub struct Hazards {
    hazards: Vec<Hazard>,
    /// Where each slice starts in `hazards`, and where the last one ends.
    bounds: Vec<usize>,
}

/// What a batch of robots risks in one slice.
#[derive(Clone, Copy, Default)]
pub struct Danger<const N: usize> {
    /// The expected number of people touched.
    pub risk: Lanes<N>,
    /// The same, weighted by [`Hazard::exposure`].
    pub rate: Lanes<N>,
    /// The risk, with each person weighted by the speed at which the robot drives at them, m/s.
    pub harm: Lanes<N>,
    /// To where the nearest person is likeliest to be, m. It is large if nobody is near.
    pub gap: Lanes<N>,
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
        let (to_window, radius) = (origin.inverse(), config.robot.outer_radius() + config.people.margin);
        self.hazards.clear();
        self.bounds.clear();
        self.bounds.push(0);
        for time in times.take_while(|time| *time <= config.people.horizon) {
            let travel = radius + config.robot.max_speed * time + 0.5 + 0.3 * time;
            let near = people.iter().filter(|person| person.gap(start.pose.position, time) < travel);
            self.hazards.extend(
                near.map(|person| {
                    Hazard::new(person, &person.section_to_avoid(time), time, radius, &to_window)
                }),
            );
            self.bounds.push(self.hazards.len());
        }
    }

    pub fn is_empty(&self) -> bool {
        self.hazards.is_empty()
    }

    /// Nobody is predicted past the last slice.
    #[inline(always)]
    pub fn in_slice(&self, slice: usize) -> &[Hazard] {
        match self.bounds.get(slice..slice + 2) {
            Some(&[first, end]) => &self.hazards[first..end],
            _ => &[],
        }
    }

    /// How deep each robot is inside people who keep their velocity exactly, m.
    #[inline(always)]
    pub fn overlap<const N: usize>(&self, slice: usize, robots: &Rollout<N>) -> Lanes<N> {
        let mut overlap = Lanes::default();
        for hazard in self.in_slice(slice) {
            overlap += (-(robots.x - hazard.x).hypot(robots.y - hazard.y) + hazard.reach).max(0.0);
        }
        overlap
    }

    /// It is kept out of line, and goes lane by lane: in a larger body, or with whole-batch operations, the compiler
    /// splits the vectors up.
    #[inline(never)]
    pub fn danger<const N: usize>(&self, slice: usize, robots: &Rollout<N>) -> Danger<N> {
        vectorized(
            #[inline(always)]
            || {
                let mut danger = Danger { gap: NOBODY.into(), ..Danger::default() };
                let (vx, vy) = (robots.v * robots.cos, robots.v * robots.sin);
                for hazard in self.in_slice(slice) {
                    let (dx, dy) = (robots.x - hazard.x, robots.y - hazard.y);
                    if (dx.squared() + dy.squared())
                        .any_below(hazard.extent.max(hazard.reach + NEAR_PASS).powi(2))
                    {
                        for lane in 0..N {
                            let pick = |lanes: &Lanes<N>| Lanes([lanes.0[lane]]);
                            danger.add(lane, hazard, [pick(&dx), pick(&dy)], [pick(&vx), pick(&vy)]);
                        }
                    }
                }
                danger
            },
        )
    }
}

impl<const N: usize> Danger<N> {
    /// Whether any robot of the batch is near enough to anyone for that to matter.
    #[inline(always)]
    pub fn is_anyone_near(&self) -> bool {
        self.gap.any_below(NOBODY)
    }

    /// Adds a `hazard` for the robot in one `lane`, given its offset from the hazard and its velocity.
    #[inline(always)]
    fn add(&mut self, lane: usize, hazard: &Hazard, [dx, dy]: [Lanes<1>; 2], [vx, vy]: [Lanes<1>; 2]) {
        let distance = dx.hypot(dy);
        let risk = hazard.risk([dx, dy], distance);
        let exposure = Hazard::exposure((vx - hazard.velocity[0]).hypot(vy - hazard.velocity[1]));
        let closing = (-(vx * dx + vy * dy)).max(0.0) / (distance + 1e-3);
        self.gap.0[lane] = (distance - hazard.reach).min(self.gap.0[lane]).0[0];
        self.risk.0[lane] += risk.0[0];
        self.rate.0[lane] += (risk * exposure).0[0];
        self.harm.0[lane] += (risk * closing).0[0];
    }
}
