use crate::geometry::{Lanes, Point, Pose, State, Twist, WIDTH};

/// A batch of robots part way along their paths, in a window's own axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rollout<const N: usize = WIDTH> {
    pub x: Lanes<N>,
    pub y: Lanes<N>,
    pub cos: Lanes<N>,
    pub sin: Lanes<N>,
    pub v: Lanes<N>,
    pub w: Lanes<N>,
    /// The cost of the path so far, s.
    pub cost: Lanes<N>,
    /// Above zero once the path has broken a safety rule; larger the deeper and longer it has.
    pub fault: Lanes<N>,
    /// 1 until the path ends, then 0, which stops its time.
    pub live: Lanes<N>,
    /// 1 if it ended at the target.
    pub arrived: Lanes<N>,
}

impl<const N: usize> Rollout<N> {
    /// Moves on by `dt` while the twist changes by `dv` and `dw`: [`crate::geometry::Limits::step`] for a batch.
    #[inline(always)]
    pub fn step(&mut self, dv: Lanes<N>, dw: Lanes<N>, dt: f32) {
        let (dv, dw, dt) = (dv * self.live, dw * self.live, self.live * dt);
        let (distance, half) = ((self.v + dv * 0.5) * dt, (self.w + dw * 0.5) * dt * 0.5);
        // The Cayley form turns by exactly a unit complex number, so the heading keeps its length.
        let tan = half * (half.squared() * (1.0 / 24.0) + 0.5);
        let scale = Lanes::from(2.0) / (tan.squared() + 1.0);
        let (cos, sin) = (scale - 1.0, scale * tan);
        self.turn(cos, sin);
        self.x += self.cos * distance;
        self.y += self.sin * distance;
        self.turn(cos, sin);
        self.v += dv;
        self.w += dw;
    }

    #[inline(always)]
    fn turn(&mut self, cos: Lanes<N>, sin: Lanes<N>) {
        (self.cos, self.sin) = (self.cos * cos - self.sin * sin, self.sin * cos + self.cos * sin);
    }

    #[inline(always)]
    pub fn any_is_live(&self) -> bool {
        (-self.live).any_below(0.0)
    }

    /// One robot of the batch, as a batch of its own or copied to every lane.
    #[inline(always)]
    pub fn lane<const M: usize>(&self, lane: usize) -> Rollout<M> {
        let pick = |lanes: &Lanes<N>| Lanes::from(lanes.0[lane]);
        Rollout {
            x: pick(&self.x),
            y: pick(&self.y),
            cos: pick(&self.cos),
            sin: pick(&self.sin),
            v: pick(&self.v),
            w: pick(&self.w),
            cost: pick(&self.cost),
            fault: pick(&self.fault),
            live: pick(&self.live),
            arrived: pick(&self.arrived),
        }
    }
}

impl Rollout<1> {
    /// The start of a path at `state`, for a window whose corner is `origin`.
    pub fn new(state: &State, origin: &Pose) -> Self {
        let pose = origin.inverse().compose(&state.pose);
        let (position, heading, Twist { v, w }) = (pose.position, pose.heading(), state.twist);
        let [x, y, cos, sin, v, w, live] =
            [position.x, position.y, heading.x, heading.y, v, w, 1.0].map(|value| Lanes([value as f32]));
        Self { x, y, cos, sin, v, w, live, ..Self::default() }
    }

    /// Back in the frame that holds `origin`.
    pub fn state(&self, origin: &Pose) -> State {
        let pose =
            Pose { position: self.position(), yaw: f64::from(self.sin.0[0]).atan2(self.cos.0[0].into()) };
        State { pose: origin.compose(&pose), twist: Twist { v: self.v.0[0].into(), w: self.w.0[0].into() } }
    }

    pub fn position(&self) -> Point {
        Point::new(self.x.0[0].into(), self.y.0[0].into())
    }

    pub fn twist(&self) -> [f32; 2] {
        [self.v.0[0], self.w.0[0]]
    }

    pub fn is_live(&self) -> bool {
        self.live.0[0] > 0.0
    }

    pub fn is_safe(&self) -> bool {
        self.fault.0[0] == 0.0
    }

    pub fn has_arrived(&self) -> bool {
        self.arrived.0[0] > 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{config::Config, geometry::vectorized};
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    #[test]
    fn every_lane_follows_the_plain_scalar_model() {
        let (mut rng, limits) = (SmallRng::seed_from_u64(5), Config::default().robot.limits());
        let (origin, start) = (Pose::new(-3.0, 2.0, 0.4), State::at_rest(Pose::new(1.0, 1.0, -2.0)));
        let (mut batch, mut plain) = (Rollout::new(&start, &origin).lane::<WIDTH>(0), [start; WIDTH]);
        for _ in 0..60 {
            let next = plain.map(|state| {
                limits.step(
                    &state,
                    Twist { v: rng.random_range(-0.3..2.0), w: rng.random_range(-2.0..3.0) },
                    0.1,
                )
            });
            let dv = Lanes::from_fn(|lane| (next[lane].twist.v - plain[lane].twist.v) as f32);
            let dw = Lanes::from_fn(|lane| (next[lane].twist.w - plain[lane].twist.w) as f32);
            vectorized(|| batch.step(dv, dw, 0.1));
            plain = next;
        }
        for (lane, truth) in plain.iter().enumerate() {
            let error = truth.pose.inverse().compose(&batch.lane::<1>(lane).state(&origin).pose);
            assert!(error.position.norm() < 1e-3 && error.yaw.abs() < 1e-3, "{error:?}");
        }
    }
}
