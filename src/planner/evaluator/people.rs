//! The cost of going near people, and of states from which the robot could not brake clear of them.

use super::Evaluator;
use crate::{geometry::Lanes, safety::Rollout};

/// Each point of risk over the limit costs this many times the usual cost. It is a cost and not a fault, so that
/// with no safe motion left, the cheapest path is still the one of least risk and harm.
const OVER_LIMIT: f32 = 4.0;
/// Later plans steer away from a small risk, and often cannot from a large one, such as a gap between two people.
/// So the cost of each point of risk rises by this for each whole unit.
const ENTRAPMENT: f32 = 14.0;
/// For a robot that holds its ground: what a risk counts for, and what it adds for each m/s of driving at the person.
const HOLDING_GROUND: [f32; 2] = [0.06, 2.0];

impl Evaluator<'_> {
    /// Costs `robots` for `dt` in one `slice`, which is `time` ahead.
    #[inline(always)]
    pub(super) fn meet_people<const N: usize>(
        &self,
        robots: &mut Rollout<N>,
        clearance: Lanes<N>,
        slice: usize,
        time: f32,
        dt: f32,
    ) {
        let (hazards, options) = (&self.workspace.hazards, &self.workspace.config.people);
        if hazards.in_slice(slice).is_empty() {
            return;
        }
        if !options.sections {
            robots.fault += robots.live * hazards.overlap(slice, robots);
            return;
        }
        let mut danger = hazards.danger(slice, robots);
        let (mut manners, mut aside) = (Lanes::default(), Lanes::from(1.0));
        if self.holds_its_ground {
            let [passive, active] = HOLDING_GROUND;
            danger.risk = danger.risk * passive + danger.harm * active;
            danger.rate = danger.rate * passive + danger.harm * active;
        } else {
            manners = self.near_pass(robots, danger.gap + options.margin as f32, time);
            aside = self.risk_left_aside(robots, clearance);
        }
        let mut cost = (danger.rate * aside + danger.harm * options.harm_weight as f32)
            * (danger.risk * ENTRAPMENT + 1.0)
            * self.caution;
        if time <= options.risk_time as f32 {
            cost += (danger.risk - options.risk_limit as f32).max(0.0) * OVER_LIMIT;
        }
        robots.cost += robots.live * (cost * options.risk_cost(time) + manners) * dt;
    }

    /// Costs `robots` at `knot` if they are in an inevitable collision state (Hebecker and Ortmeier 2015, II.C.3):
    /// if braking straight on, hard left and hard right all exceed the risk limit before they stop.
    #[inline(always)]
    pub(super) fn check_inevitable<const N: usize>(&self, robots: &mut Rollout<N>, knot: usize) {
        let (steps, options) = (self.workspace.steps, &self.workspace.config.people);
        let dt = super::KNOT as f32 / steps as f32;
        let mut least = Lanes::from(f32::MAX);
        for turn in [0.0, self.turn_rate, -self.turn_rate] {
            let (mut braking, mut worst, mut slice) = (*robots, Lanes::default(), knot * steps);
            while (-braking.v.abs() * braking.live).any_below(-1e-3)
                && !self.workspace.hazards.in_slice(slice).is_empty()
            {
                let is_moving = Lanes::from(1e-3).below(braking.v.abs());
                let [dv, dw] = self.change(&braking, [0.0.into(), turn.into()], dt);
                braking.step(dv, dw, dt);
                worst = worst.max(self.workspace.hazards.danger(slice, &braking).risk * is_moving);
                slice += 1;
            }
            least = least.min(worst);
            if !(-least).any_below(-options.risk_limit as f32) {
                return;
            }
        }
        robots.cost += robots.live * (least - options.risk_limit as f32).max(0.0) * options.risk_cost(0.0);
    }
}
