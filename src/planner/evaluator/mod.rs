//! What happens to a batch of robots that obey commands: how they move, what they hit, and what it costs.
//!
//! Time is cut at *knots*. From one knot to the next the twist changes steadily towards a command, as far as the
//! acceleration limits allow (eq. 16). Each such span is swept in steps short enough that nothing slips between.
//! Every cost is in seconds, so that it adds to the arrival time field.

mod arrival;
mod blind;
mod guided;
mod keep_side;
mod near_pass;
mod pace;
mod people;
mod stand_aside;
mod to_go;

use super::Problem;
use crate::{
    config::Config,
    field::{SpaceTime, Window},
    geometry::{Lanes, Point, Pose, vectorized},
    people::Hazard,
    safety::{Hazards, Hull, Rollout},
};

/// Between knots, s. They lie on multiples of this, so one plan's commands fit the next plan's knots.
pub const KNOT: f64 = 0.25;
/// The share of each acceleration limit that plans use. The rest is left to the tracking law.
const AUTHORITY: f64 = 0.95;
/// Any fault costs more than any safe path, s.
const FAULT: f32 = 1000.0;

/// What stays the same from plan to plan, and the memory that each reuses.
pub struct Workspace {
    pub config: Config,
    hull: Hull,
    hazards: Hazards,
    space_time: SpaceTime,
    guided: guided::Guided,
    oncoming: Vec<keep_side::Oncoming>,
    /// Steps between two knots.
    steps: usize,
}

impl Workspace {
    pub fn new(config: &Config) -> Self {
        let (footprint, robot) = (config.robot.outline(), &config.robot);
        let hull = Hull::new(&footprint);
        let fastest =
            robot.max_speed.max(robot.max_reverse_speed).max(f64::from(hull.swing()) * robot.max_turn_rate);
        let steps = (KNOT * fastest / (footprint.inner_radius() / 2.0)).ceil().clamp(3.0, 64.0) as usize;
        Self {
            config: config.clone(),
            hull,
            hazards: Hazards::default(),
            space_time: SpaceTime::default(),
            guided: Default::default(),
            oncoming: Vec::new(),
            steps,
        }
    }

    /// Lays out the evaluator for one plan.
    pub fn evaluator<'a>(&'a mut self, problem: &Problem<'a>) -> Evaluator<'a> {
        let (window, origin) = (problem.window, problem.window.clearance.lattice.origin);
        let to_next = KNOT - problem.time.rem_euclid(KNOT);
        let first = if to_next < 0.2 * KNOT { to_next + KNOT } else { to_next };
        let steps = self.steps;
        let times = (1..).map(|step| knot_time(first, step as f64 / steps as f64));
        self.hazards.slice(&self.config, problem.people, &problem.start, &origin, times);
        self.oncoming.clear();
        self.oncoming.extend(keep_side::oncoming(&self.config, problem));
        self.solve_time_axis(
            window,
            window.local(problem.start.pose.position),
            first,
            problem.caution as f32,
        );

        self.guided.lay_out(
            problem.hybrid_path,
            &origin,
            self.hull.outer_radius,
            self.config.robot.max_speed as f32,
        );
        let (root, robot, goal) = (
            Rollout::new(&problem.start, &origin),
            &self.config.robot,
            window.local(problem.target.position),
        );
        let margin = self.config.safety.margin as f32;
        let at_centre = window.clearance.patch(root.x, root.y).value();
        Evaluator {
            window,
            origin,
            root,
            knots: 2 * (problem.horizon / (2.0 * KNOT)).ceil() as usize,
            first,
            committed: usize::from(self.config.people.ics)
                * (self.config.planner.period / KNOT).ceil() as usize,
            // A robot that starts too near something may go anywhere no nearer.
            floor: (self.hull.gap(&window.clearance, &root, at_centre, Lanes([2.0 * margin + 0.01])).0[0]
                - 1e-3)
                .min(margin),
            speeds: [-robot.max_reverse_speed.min(problem.reversing.anywhere) as f32, robot.max_speed as f32],
            turn_rate: robot.max_turn_rate as f32,
            accelerations: [robot.max_acceleration, robot.max_turn_acceleration]
                .map(|limit| (AUTHORITY * limit) as f32),
            goal: [goal.x as f32, goal.y as f32],
            goal_heading: (problem.target.yaw.filter(|_| !problem.hybrid_path.is_empty())).map(|yaw| {
                [(yaw - origin.yaw).cos(), (yaw - origin.yaw).sin(), self.config.goal.yaw_tolerance.cos()]
                    .map(|part| part as f32)
            }),
            goal_radius: problem.target.radius as f32,
            goal_speed: problem.target.speed as f32,
            goal_pace: problem.target.pace.map_or(f32::MAX, |pace| pace as f32),
            unseen_reverse_speed: Some(problem.reversing.into_unseen as f32)
                .filter(|speed| *speed > 0.0 || problem.target.holds_its_ground)
                .unwrap_or(-robot.max_speed as f32),
            lane: problem
                .flow
                .map(|lane| (origin.inverse().rotate(lane.axis).cast().into(), lane.belief as f32)),
            watch: problem
                .target
                .watch
                .map(|watch| (window.local(watch.place).cast().into(), watch.cost as f32)),
            caution: problem.caution as f32,
            holds_its_ground: problem.target.holds_its_ground,
            workspace: self,
        }
    }

    /// Costs each span between knots by the people at its end.
    fn solve_time_axis(&mut self, window: &Window, robot: Point, first: f64, caution: f32) {
        let Self { config, hazards, space_time, steps, .. } = self;
        space_time.clear();
        if !config.people.time_axis || hazards.is_empty() {
            return;
        }
        let slices = (config.people.horizon / KNOT) as usize;
        space_time.solve(window, robot, config.robot.max_speed * KNOT, slices, |knot, costs| {
            let cost =
                config.people.risk_cost(knot_time(first, knot as f64 + 1.0) as f32) * KNOT as f32 * caution;
            vectorized(
                #[inline(always)]
                || {
                    for hazard in hazards.in_slice((knot + 1) * *steps - 1) {
                        // The point robot has no heading, so it is taken to cross their way at a usual speed.
                        let passing = hazard.velocity[0]
                            .hypot(hazard.velocity[1])
                            .hypot(0.7 * config.robot.max_speed as f32);
                        let cost = Hazard::exposure(passing.into()) * cost;
                        costs.add(
                            [hazard.x, hazard.y],
                            hazard.extent,
                            #[inline(always)]
                            |[dx, dy]| hazard.risk([dx, dy], dx.hypot(dy)) * cost,
                        );
                    }
                },
            );
        });
    }
}

/// The time of a knot, or of a point between two, when the span to the first lasts `first`.
fn knot_time(first: f64, knot: f64) -> f64 {
    first * knot.min(1.0) + KNOT * (knot - 1.0).max(0.0)
}

/// One plan's view of the problem, in the window's own axes.
pub struct Evaluator<'a> {
    pub window: &'a Window,
    pub origin: Pose,
    pub root: Rollout<1>,
    /// Knots after the root, to the horizon. It is even: a tree's edge spans two.
    pub knots: usize,
    pub goal: [f32; 2],
    /// Least and greatest.
    pub speeds: [f32; 2],
    pub turn_rate: f32,
    workspace: &'a Workspace,
    first: f64,
    /// The knot to which the path will be driven before the next plan, if it is to be checked for ICS; else 0.
    committed: usize,
    /// The least gap to static obstacles that is no fault, m.
    floor: f32,
    accelerations: [f32; 2],
    /// The axis of a [`crate::people::Flow`], and the belief in it.
    lane: Option<([f32; 2], f32)>,
    caution: f32,
    holds_its_ground: bool,
    /// The place of a [`crate::field::Watch`], and its cost.
    watch: Option<([f32; 2], f32)>,
    /// The heading that a guided path must end with, and the cosine of its tolerance.
    goal_heading: Option<[f32; 3]>,
    goal_radius: f32,
    goal_speed: f32,
    goal_pace: f32,
    /// Below zero where the robot may not back into unseen space. At zero a short creep would still be worth its
    /// cost, and then stop at the gate. That suits only a follower, who is better waiting than turning away.
    unseen_reverse_speed: f32,
}

impl Evaluator<'_> {
    pub fn config(&self) -> &Config {
        &self.workspace.config
    }

    /// Whether anyone is near enough for time of arrival to matter.
    pub fn has_people(&self) -> bool {
        !self.workspace.hazards.is_empty()
    }

    /// Whether the time to go is that of a hybrid A* path, and not the field's.
    pub fn has_hybrid_path(&self) -> bool {
        !self.workspace.guided.is_empty()
    }

    /// Seconds from the root to `knot`.
    pub fn time(&self, knot: usize) -> f64 {
        knot_time(self.first, knot as f64)
    }

    /// Takes `robots` from `knot` to the next under `command`, sweeping and costing the way.
    pub fn advance<const N: usize>(&self, robots: &mut Rollout<N>, command: [Lanes<N>; 2], knot: usize) {
        vectorized(
            #[inline(always)]
            || self.trace(robots, command, knot, |_, _| ()),
        );
    }

    /// [`Self::advance`], showing `visit` each step and its time.
    #[inline(always)]
    pub fn trace<const N: usize>(
        &self,
        robots: &mut Rollout<N>,
        command: [Lanes<N>; 2],
        knot: usize,
        mut visit: impl FnMut(f64, &Rollout<N>),
    ) {
        let (steps, began, mut batch) = (self.workspace.steps, self.time(knot), *robots);
        let span = (self.time(knot + 1) - began) as f32;
        let ([dv, dw], dt) = (self.change(&batch, command, span), span / steps as f32);
        batch.cost += batch.live
            * (self.work(dv, dw)
                + (self.back_to_the_flow(&batch)
                    + self.back_to_the_watched(&batch)
                    + self.in_the_way(&batch, began as f32))
                    * span);
        for step in 0..steps {
            let time = began + f64::from(dt) * (step + 1) as f64;
            batch.step(dv * (1.0 / steps as f32), dw * (1.0 / steps as f32), dt);

            let clearance = self.window.clearance.patch(batch.x, batch.y).value();
            let gap =
                self.workspace.hull.gap(&self.window.clearance, &batch, clearance, self.gap_wanted(&batch));
            let to_goal = (batch.x - self.goal[0]).hypot(batch.y - self.goal[1]);
            let allowed = self
                .speed_in_gap(&batch, gap)
                .min(self.speed_in_sight(&batch, time as f32))
                .min(self.speed_with_blind_tail(&batch))
                .min(self.speed_at_corners(&batch))
                .min(self.speed_in_zone(&batch))
                .min(self.speed_to_stop(to_goal));

            batch.fault += batch.live * (-gap + self.floor).max(0.0);
            batch.cost += batch.live
                * dt
                * (self.discomfort(&batch, clearance, gap) + self.haste(&batch, allowed) + 1.0);
            self.meet_people(&mut batch, clearance, knot * steps + step, time as f32, dt);
            self.end_paths(&mut batch, to_goal);
            visit(time, &batch);
        }
        if knot + 1 == self.committed {
            self.check_inevitable(&mut batch, knot + 1);
        }
        *robots = batch;
    }

    /// Where `robots` would be two knots on, unchecked and costed by time alone. It ranks motions before any is swept.
    #[inline(always)]
    pub fn preview<const N: usize>(
        &self,
        mut robots: Rollout<N>,
        command: [Lanes<N>; 2],
        knot: usize,
    ) -> Rollout<N> {
        for knot in knot..knot + 2 {
            let span = (self.time(knot + 1) - self.time(knot)) as f32;
            let [dv, dw] = self.change(&robots, command, span);
            robots.step(dv, dw, span);
            robots.cost += self.work(dv, dw) + span;
        }
        robots
    }

    /// The cost of whole paths that have reached `knot`: what they have cost, what is left, and any fault.
    pub fn total<const N: usize>(&self, robots: &Rollout<N>, knot: usize) -> Lanes<N> {
        robots.cost + self.to_go(robots, knot) + Self::penalty(robots)
    }

    /// Whether any of these paths may yet end for less than `total`.
    pub fn could_beat(robots: &Rollout, total: f32) -> bool {
        (robots.cost + Self::penalty(robots)).any_below(total)
    }

    #[inline(always)]
    pub fn penalty<const N: usize>(robots: &Rollout<N>) -> Lanes<N> {
        (Lanes::from(0.0).below(robots.fault) + robots.fault) * FAULT
    }

    /// The change of twist over `span` (eq. 16).
    #[inline(always)]
    fn change<const N: usize>(&self, robots: &Rollout<N>, [v, w]: [Lanes<N>; 2], span: f32) -> [Lanes<N>; 2] {
        let (most_dv, most_dw) = (self.accelerations[0] * span, self.accelerations[1] * span);
        [
            (v.clamp(self.speeds[0], self.speeds[1]) - robots.v).clamp(-most_dv, most_dv),
            (w.clamp(-self.turn_rate, self.turn_rate) - robots.w).clamp(-most_dw, most_dw),
        ]
    }

    /// MW (eq. 23), and its like for speed.
    #[inline(always)]
    fn work<const N: usize>(&self, dv: Lanes<N>, dw: Lanes<N>) -> Lanes<N> {
        (dw.abs() + dv.abs() * (0.5 / self.speeds[1])) * self.workspace.config.heat.work_weight as f32
    }
}
