//! The trajectory evaluator: how a batch of robots moves under commands, what they hit, and what that costs.
//!
//! Time is cut at *knots*. From one knot to the next the twist changes steadily towards a command, as far as the
//! acceleration limits allow (eq. 16). Each such span is swept in steps short enough that nothing slips between.

use super::{
    Problem,
    cost::{CostBreakdown, CostHook, Ledger, Sample, Setup, Stage, Terms, score_hooks},
};
use crate::{
    config::Config,
    field::Window,
    geometry::{Lanes, Pose, vectorized},
    safety::{ERROR_PER_SPEED, Hazards, Hull, Rollout, SpeedRules},
};
use std::sync::Arc;

/// Between knots, s. They lie on multiples of this, so one plan's commands fit the next plan's knots.
pub const KNOT: f64 = 0.25;
/// Within this of the least gap, the cost climbs steeply, so that noise seldom spoils a path, m.
pub const CUSHION: f32 = 0.05;
/// The share of each acceleration limit that plans use. The rest is left to the tracking law.
const AUTHORITY: f64 = 0.95;
/// Any fault costs more than any safe path, s.
const FAULT: f32 = 1000.0;
/// A path ends this many cells inside the window, where the field still has a slope.
const EDGE_CELLS: f64 = 5.0;

/// When a plan's knots are.
#[derive(Clone, Copy)]
pub struct Knots {
    /// From the root to the first, s.
    first: f64,
    /// Steps from one knot to the next.
    pub steps: usize,
}

impl Knots {
    /// Seconds from the root to a knot, or to a point between two.
    pub fn time(&self, knot: f64) -> f64 {
        self.first * knot.min(1.0) + KNOT * (knot - 1.0).max(0.0)
    }
}

/// What stays the same from plan to plan, and the memory that each plan reuses.
pub struct Workspace {
    pub config: Config,
    hull: Hull,
    hazards: Hazards,
    terms: Terms,
    /// From one knot to the next.
    steps: usize,
}

impl Workspace {
    pub fn new(config: &Config) -> Self {
        let (footprint, robot) = (config.robot.outline(), &config.robot);
        let hull = Hull::new(&footprint);
        let fastest =
            robot.max_speed.max(robot.max_reverse_speed).max(f64::from(hull.swing()) * robot.max_turn_rate);
        let steps = (KNOT * fastest / (footprint.inner_radius() / 2.0)).ceil().clamp(3.0, 64.0) as usize;
        Self { config: config.clone(), hull, hazards: Hazards::default(), terms: Terms::default(), steps }
    }

    /// Sets up the evaluator for one plan.
    pub fn evaluator<'a>(&'a mut self, problem: &Problem<'a>) -> Evaluator<'a> {
        let Self { config, hull, hazards, terms, steps } = self;
        let (window, target, origin) =
            (problem.window, &problem.target, problem.window.clearance.lattice.origin);
        let to_next = KNOT - problem.time.rem_euclid(KNOT);
        let clock =
            Knots { first: if to_next < 0.2 * KNOT { to_next + KNOT } else { to_next }, steps: *steps };
        let times = (1..).map(|step| clock.time(step as f64 / clock.steps as f64));
        hazards.slice(config, problem.people, &problem.start, &origin, times);
        terms.prepare(&Setup { config, problem, hull, hazards, knots: clock });

        let (root, robot, margin) =
            (Rollout::new(&problem.start, &origin), &config.robot, config.safety.margin as f32);
        let at_centre = window.clearance.patch(root.x, root.y).value();
        let gap_at_root = hull.gap(&window.clearance, &root, at_centre, Lanes([2.0 * margin + 0.01])).0[0];
        let accelerations =
            [robot.max_acceleration, robot.max_turn_acceleration].map(|limit| (AUTHORITY * limit) as f32);
        let has_hybrid_path = problem.hybrid_path.len() > 1;
        Evaluator {
            window,
            origin,
            odom_in_map: problem.odom_in_map,
            root,
            knots: 2 * (problem.horizon / (2.0 * KNOT)).ceil() as usize,
            clock,
            goal: window.local(target.position).cast().into(),
            speeds: [
                -robot.max_reverse_speed.min(problem.reversing.speed(true)) as f32,
                robot.max_speed as f32,
            ],
            turn_rate: robot.max_turn_rate as f32,
            accelerations,
            speed_rules: SpeedRules::new(config, window, hull, &root, accelerations[0], &problem.reversing),
            hull,
            hazards,
            hooks: problem.hooks,
            committed: config.people.ics.then(|| (config.planner.period / KNOT).ceil() as usize),
            // A robot that starts too near something may go anywhere no nearer.
            least_gap: (gap_at_root - 1e-3).min(margin),
            margin,
            goal_heading: target.yaw.filter(|_| has_hybrid_path).map(|yaw| GoalHeading {
                cos: (yaw - origin.yaw).cos() as f32,
                sin: (yaw - origin.yaw).sin() as f32,
                least_cosine: config.goal.yaw_tolerance.cos() as f32,
            }),
            size: window.clearance.lattice.size().cast().into(),
            edge: (EDGE_CELLS * window.clearance.lattice.resolution) as f32,
            goal_radius: target.radius as f32,
            time_weight: problem.weights.time as f32,
            has_hybrid_path,
            config,
            terms,
        }
    }
}

/// The heading that a path along a hybrid A* path must end with.
struct GoalHeading {
    cos: f32,
    sin: f32,
    least_cosine: f32,
}

/// One plan's view of the problem, in the window's own axes.
pub struct Evaluator<'a> {
    pub window: &'a Window,
    pub origin: Pose,
    pub odom_in_map: Pose,
    pub root: Rollout<1>,
    /// Knots after the root, to the horizon. It is even: a tree's edge spans two.
    pub knots: usize,
    pub clock: Knots,
    pub goal: [f32; 2],
    /// Least and greatest, m/s.
    pub speeds: [f32; 2],
    pub turn_rate: f32,
    /// Of driving and of turning.
    pub accelerations: [f32; 2],
    pub speed_rules: SpeedRules<'a>,
    pub hull: &'a Hull,
    pub hazards: &'a Hazards,
    pub hooks: &'a [Arc<dyn CostHook>],
    config: &'a Config,
    terms: &'a Terms,
    /// The knot of [`Stage::Commitment`], if that is scored.
    committed: Option<usize>,
    /// The least gap to obstacles that is no fault, m.
    least_gap: f32,
    margin: f32,
    goal_heading: Option<GoalHeading>,
    /// Of the window, and how far inside its edge paths end, m.
    size: [f32; 2],
    edge: f32,
    goal_radius: f32,
    time_weight: f32,
    has_hybrid_path: bool,
}

impl Evaluator<'_> {
    pub fn config(&self) -> &Config {
        self.config
    }

    /// Whether anyone is near enough for time of arrival to matter.
    pub fn has_people(&self) -> bool {
        !self.hazards.is_empty()
    }

    /// Whether the time to go is that along a hybrid A* path, and not the field's.
    pub fn has_hybrid_path(&self) -> bool {
        self.has_hybrid_path
    }

    /// Seconds from the root to `knot`.
    pub fn time(&self, knot: usize) -> f64 {
        self.clock.time(knot as f64)
    }

    /// Takes `robots` from `knot` to the next under `command`, sweeping and scoring the way.
    pub fn advance<const N: usize>(&self, robots: &mut Rollout<N>, command: [Lanes<N>; 2], knot: usize) {
        // One robot gains nothing from wide registers, and each instruction set costs a long compilation.
        if const { N == 1 } {
            self.trace(robots, command, knot, &mut (), |_, _| ());
        } else {
            vectorized(
                #[inline(always)]
                || self.trace(robots, command, knot, &mut (), |_, _| ()),
            );
        }
    }

    /// [`Self::advance`], booking each cost in a `ledger`, and showing `visit` each step and its time.
    #[inline(always)]
    pub fn trace<const N: usize>(
        &self,
        robots: &mut Rollout<N>,
        command: [Lanes<N>; 2],
        knot: usize,
        ledger: &mut impl Ledger,
        mut visit: impl FnMut(f64, &Rollout<N>),
    ) {
        let (steps, began, mut batch) = (self.clock.steps, self.time(knot), *robots);
        let span = (self.time(knot + 1) - began) as f32;
        let (change, dt) = (self.change(&batch, command, span), span / steps as f32);
        let [dv, dw] = [change[0] * (1.0 / steps as f32), change[1] * (1.0 / steps as f32)];
        let at = Sample { change, ..Sample::new(self, &batch, knot, began as f32) };
        batch.cost += self.terms.score(Stage::Change, &at, batch.live, ledger)
            + self.terms.score(Stage::Knot, &at, batch.live * span, ledger);
        if !self.hooks.is_empty() {
            batch.cost += score_hooks(self, *robots, began, span, ledger);
        }
        for step in 0..steps {
            let time = began + f64::from(dt) * (step + 1) as f64;
            batch.step(dv, dw, dt);

            // Beyond this gap, no term objects.
            let enough = (self.hull.pace(&batch) * ERROR_PER_SPEED).max(CUSHION) + self.margin;
            let clearance = self.window.clearance.patch(batch.x, batch.y).value();
            let gap = self.hull.gap(&self.window.clearance, &batch, clearance, enough);
            let to_goal = (batch.x - self.goal[0]).hypot(batch.y - self.goal[1]);
            batch.fault += batch.live * (-gap + self.least_gap).max(0.0);
            let at = Sample { clearance, gap, to_goal, ..Sample::new(self, &batch, knot, time as f32) };
            batch.cost += self.terms.score(Stage::Step, &at, batch.live * dt, ledger);

            let slice = knot * steps + step;
            if self.hazards.in_slice(slice).is_empty() {
                // Nobody is forecast to be near.
            } else if self.config.people.sections {
                let danger = self.hazards.danger(slice, &batch);
                let at = Sample {
                    clearance,
                    gap,
                    to_goal,
                    danger,
                    ..Sample::new(self, &batch, knot, time as f32)
                };
                if danger.is_anyone_near() {
                    batch.cost += self.terms.score(Stage::NearPeople, &at, batch.live * dt, ledger);
                }
            } else {
                batch.fault += batch.live * self.hazards.overlap(slice, &batch);
            }
            self.end_paths(&mut batch, to_goal, ledger);
            visit(time, &batch);
        }
        if Some(knot + 1) == self.committed {
            let at = Sample::new(self, &batch, knot + 1, began as f32 + span);
            batch.cost += self.terms.score(Stage::Commitment, &at, batch.live, ledger);
        }
        *robots = batch;
    }

    /// Ends the paths that have reached the target or the window's edge.
    #[inline(always)]
    fn end_paths<const N: usize>(
        &self,
        robots: &mut Rollout<N>,
        to_goal: Lanes<N>,
        ledger: &mut impl Ledger,
    ) {
        let arrives = if to_goal.any_below(self.goal_radius) {
            self.arrive(robots, to_goal, ledger)
        } else {
            Lanes::default()
        };

        let inside = robots.x.min(robots.y).min(-robots.x + self.size[0]).min(-robots.y + self.size[1]);
        robots.live = (robots.live - arrives) * Lanes::from(self.edge).below(inside);
    }

    /// 1 for each robot that arrives with this step.
    #[inline(always)]
    fn arrive<const N: usize>(
        &self,
        robots: &mut Rollout<N>,
        to_goal: Lanes<N>,
        ledger: &mut impl Ledger,
    ) -> Lanes<N> {
        let mut arrives = robots.live * to_goal.below(self.goal_radius);
        if let Some(GoalHeading { cos, sin, least_cosine }) = self.goal_heading {
            arrives = arrives * Lanes::from(least_cosine).below(robots.cos * cos + robots.sin * sin);
        }
        // Giving back the time of the step that was spent inside keeps the cost smooth.
        let refund = arrives * (to_goal - self.goal_radius) / robots.v.abs().max(0.5 * self.speeds[1])
            * self.time_weight;
        ledger.book(|breakdown| &mut breakdown.terms.time, refund);
        robots.cost += refund;
        robots.arrived += arrives;
        arrives
    }

    /// Where `robots` would be two knots on, unchecked, at the cost of time and steering alone. It ranks motions before
    /// any is swept.
    #[inline(always)]
    pub fn preview<const N: usize>(
        &self,
        mut robots: Rollout<N>,
        command: [Lanes<N>; 2],
        knot: usize,
    ) -> Rollout<N> {
        for knot in knot..knot + 2 {
            let span = (self.time(knot + 1) - self.time(knot)) as f32;
            let change @ [dv, dw] = self.change(&robots, command, span);
            robots.step(dv, dw, span);
            let at = Sample { change, ..Sample::new(self, &robots, knot, self.time(knot) as f32) };
            robots.cost +=
                self.terms.score(Stage::Change, &at, 1.0.into(), &mut ()) + span * self.time_weight;
        }
        robots
    }

    /// The field's time, and the angle from each robot's heading to the way that it leads, with that angle's cosine.
    #[inline(always)]
    pub fn bearing<const N: usize>(&self, robots: &Rollout<N>) -> (Lanes<N>, Lanes<N>, Lanes<N>) {
        let (time, [down_x, down_y]) = self.window.descent(robots.x, robots.y);
        let ahead = robots.cos * down_x + robots.sin * down_y;
        (time, ahead.acos().copysign(robots.cos * down_y - robots.sin * down_x), ahead)
    }

    /// The cost that is left for paths which end at `knot`.
    pub fn to_go<const N: usize>(&self, robots: &Rollout<N>, knot: usize) -> Lanes<N> {
        vectorized(
            #[inline(always)]
            || self.score_end(robots, knot, &mut ()),
        )
    }

    #[inline(always)]
    fn score_end<const N: usize>(
        &self,
        robots: &Rollout<N>,
        knot: usize,
        ledger: &mut impl Ledger,
    ) -> Lanes<N> {
        let at = Sample::new(self, robots, knot, self.time(knot) as f32);
        self.terms.score(Stage::End, &at, -robots.arrived + 1.0, ledger)
    }

    /// The cost of whole paths that have reached `knot`: what they have cost, what is left, and any fault.
    pub fn total<const N: usize>(&self, robots: &Rollout<N>, knot: usize) -> Lanes<N> {
        robots.cost + self.to_go(robots, knot) + Self::penalty(robots)
    }

    /// Scores the path of these `commands` once more, term by term.
    pub fn itemise(&self, commands: &[[f32; 2]], breakdown: &mut CostBreakdown) {
        let mut robot = self.root;
        breakdown.copy_from(&CostBreakdown::default());
        for (knot, command) in commands.iter().enumerate() {
            self.trace(&mut robot, command.map(Lanes::from), knot, breakdown, |_, _| ());
        }
        self.score_end(&robot, commands.len(), breakdown);
    }

    /// Whether any of these paths may yet end for less than `total`.
    pub fn could_beat(robots: &Rollout, total: f32) -> bool {
        (robots.cost + Self::penalty(robots)).any_below(total)
    }

    #[inline(always)]
    fn penalty<const N: usize>(robots: &Rollout<N>) -> Lanes<N> {
        (Lanes::from(0.0).below(robots.fault) + robots.fault) * FAULT
    }

    /// The change of twist over `span` (eq. 16).
    #[inline(always)]
    pub fn change<const N: usize>(
        &self,
        robots: &Rollout<N>,
        [v, w]: [Lanes<N>; 2],
        span: f32,
    ) -> [Lanes<N>; 2] {
        let (most_dv, most_dw) = (self.accelerations[0] * span, self.accelerations[1] * span);
        [
            (v.clamp(self.speeds[0], self.speeds[1]) - robots.v).clamp(-most_dv, most_dv),
            (w.clamp(-self.turn_rate, self.turn_rate) - robots.w).clamp(-most_dw, most_dw),
        ]
    }
}
