//! The motion monitor. For each axis it compares the commands, the odometry and the motion that the scans show.
//!
//! | Commands | Odometry | Scans | Verdict |
//! |---|---|---|---|
//! | small | stands | stand | a dead band |
//! | large | stands | stand | held, or this one motion is refused if driving forward works |
//! | any | stands | move | odometry is frozen |
//! | any | moves | stand | the wheels slip |
//! | any | leaps | | odometry was reset, or has two sources if it leaps again and again |
//!
//! Where all three move, their ratios are the gains, and their timing gives the delay and the lag. Every verdict lapses.

mod axis;
mod dead_band;
mod response;

pub(super) use response::Response;

use super::{Failure, Input, SensorFault};
use crate::geometry::{Limits, Pose, State, Twist};
use axis::{Axis, SCALES};

/// A command that has not been answered this long after it was due has been ignored, s.
const PATIENCE: f64 = 0.5;
/// What has been learnt of a fault is tested again after this long, s.
const MEMORY: f64 = 30.0;
/// A robot that has stopped for its odometry tries again after this long, s.
const RETRY: f64 = 10.0;
/// A held base is probed for so long and so often. A probe is short, since odometry may be frozen unnoticed, s.
const PROBE_DURATION: f64 = 0.3;
const PROBE_PERIOD: f64 = 1.5;
/// A probe turns no faster than this, rad/s.
const PROBE_TURN_RATE: f64 = 0.4;
/// A gain that is within this of 1 is left to path tracking.
const GAIN_TOLERANCE: f64 = 0.25;
/// Until it has shown otherwise, a base may turn only this share of what it is told.
const SKID_STEER: f64 = 0.5;
/// The wheels slip if the scans show less than this share of odometry's motion.
const SLIP: f64 = 0.35;

/// A motion that a base may refuse while it makes the others.
#[derive(Clone, Copy, PartialEq)]
enum Refusable {
    Backing,
    TurningOnTheSpot,
}

#[derive(Clone, Copy)]
struct Hold {
    since: f64,
    /// The motion in whose place the robot last tried driving forward.
    replaced: Option<Refusable>,
    /// Whether driving forward has been ignored too, so that the hold is not of the robot's own making.
    is_total: bool,
}

/// What planner and gate must know of the base.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Fitness {
    /// Commands are divided by these.
    pub gains: [f64; 2],
    pub refuses_backing: bool,
    /// Odometry overstates or understates the turns, so no path can be tracked well.
    pub skids: bool,
}

impl Default for Fitness {
    fn default() -> Self {
        Self { gains: [1.0; 2], refuses_backing: false, skids: false }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Monitor {
    axes: [Axis; 2],
    pub fitness: Fitness,
    /// Whether the scans would show it if the robot moved.
    is_witnessed: bool,
    /// The newest news from odometry.
    last: Option<(f64, State)>,
    /// The velocity that the commands call for by now.
    expected: Twist,
    /// When odometry last showed a real motion.
    moved_at: f64,
    /// Until when the robot must still be rolling, though odometry stopped dead.
    rolls_until: Option<f64>,
    /// Whether odometry's pose is exactly that of the message before.
    stands: bool,
    /// Whether commands have gone unanswered since the last real motion.
    is_unanswered: bool,
    hold: Option<Hold>,
    /// By motion: how often it has been refused lately, and when last.
    refusals: [(u8, f64); 2],
    /// With its time.
    verdict: Option<(SensorFault, f64)>,
    reset_at: Option<f64>,
    /// How far the driver's repeats of one message reach past it, s.
    repeated_for: f64,
    /// The mean share by which odometry has misjudged the last turns.
    turn_error: f64,
    /// Whether a collision monitor says that it stops the robot.
    pub is_in_stop_zone: bool,
}

impl Monitor {
    /// Whether a message only repeats the last, as between two readings of the wheels. It is then no news.
    pub fn is_repeat(&mut self, stamp: f64, state: &State) -> bool {
        let repeated =
            self.last.filter(|(then, last)| stamp > *then && last == state && !state.twist.is_at_rest());
        self.repeated_for = repeated.map_or(0.0, |(then, _)| stamp - then);
        repeated.is_some()
    }

    /// Takes news from odometry, and the command that was `due` at the wheels by then.
    pub fn take_odometry(&mut self, now: f64, state: &State, due: Twist, limits: &Limits) {
        let Some((then, before)) = self.last.replace((now, *state)).filter(|(then, _)| *then < now) else {
            return;
        };
        if now - then > PATIENCE {
            // The scans of that time were laid by a guess.
            self.axes.iter_mut().for_each(Axis::forget_scans);
        }
        let (dt, step) = ((now - then).min(PATIENCE), before.pose.inverse().compose(&state.pose));
        self.expected = limits.accelerate(self.expected, due, dt);
        self.stands = state.pose == before.pose;
        let braking = limits.braking_time(before.twist) - limits.braking_time(state.twist);
        if self.stands && braking > PATIENCE / 2.0 + dt {
            self.rolls_until = Some(now + braking + PATIENCE);
        }
        self.rolls_until.take_if(|until| now > *until || !self.stands);

        let (due, steps) = ([due.v, due.w], [step.position.x, step.yaw]);
        let speeds = steps.map(|step| step / dt);
        // Odometry veers a little with each metre. Down a long corridor, that would add up to a turn that was never made.
        self.axes[1].fade_stretch(steps[0].abs());
        for (index, scale) in SCALES.iter().enumerate() {
            let answered = self.axes[index].take_odometry(dt, due[index], steps[index], scale);
            // Drift can pass for the answer to a tiny command.
            let is_answered = answered.is_some_and(|command| !twist_of(index, command).is_at_rest());
            // A hold ends at any plain motion, also one that comes sooner than the learnt delay has it.
            if is_answered || self.hold.is_some() && speeds[index].abs() > scale.widest_band / 2.0 {
                self.note_motion(now, due[0].max(speeds[0]) > 0.0);
            }
            self.is_unanswered |= self.axes[index].is_late(scale) && now - self.moved_at > PATIENCE / 2.0;
            if let Some(hold) = &mut self.hold {
                hold.is_total |= self.axes[0].owed(&SCALES[0]).is_some_and(|owed| owed > 0.0);
            } else if let Some(size) = self.axes[index].take_ignored(scale) {
                self.note_ignored(now, index, size);
            }
        }
        let has_moved = steps[0].abs() + steps[1].abs() > 0.0 && !state.twist.is_at_rest();
        self.verdict.take_if(|(fault, at)| {
            now - *at > RETRY + RETRY / 2.0 || *fault == SensorFault::FrozenOdometry && has_moved
        });
        self.learn_fitness(now);
    }

    /// Takes a scan's `correction` of odometry, in the robot's frame, and whether the scan shows fixed things.
    pub fn take_scan(&mut self, correction: &Pose, is_witnessed: bool) {
        self.is_witnessed = is_witnessed;
        let Some((now, state)) = self.last.filter(|_| is_witnessed) else { return };
        let (expected, corrections) =
            ([self.expected.v, self.expected.w], [correction.position.x, correction.yaw]);
        for (index, scale) in SCALES.iter().enumerate() {
            let is_due = expected[index] != 0.0 && self.doubt().is_some();
            let heading = if is_due { expected[index].signum() } else { 0.0 };
            let axis = &mut self.axes[index];
            let share = axis.take_scan(corrections[index], heading, !state.twist.is_at_rest(), scale);
            if axis.moves_unreported(scale) && (self.is_unanswered || self.rolls_until.is_some()) {
                self.verdict = Some((SensorFault::FrozenOdometry, now));
            } else if share.is_some_and(|share| share < SLIP) {
                self.verdict = Some((SensorFault::WheelSlip, now));
            } else if let Some(share) = share.filter(|_| index == 1) {
                self.turn_error = self.turn_error.midpoint(share - 1.0);
            }
        }
        if self.fault().is_some() {
            self.axes.iter_mut().for_each(Axis::forget_scans);
        }
    }

    /// Takes word that odometry has leapt, or that its clock has. What has been learnt of the base still holds.
    ///
    /// Only a robot that `has_task` minds a second leap. One that is idle may be put in its place again and again.
    pub fn restart(&mut self, reset_at: Option<f64>, has_task: bool) {
        let is_again =
            reset_at.zip(self.reset_at).filter(|(now, then)| has_task && (now - then).abs() < PROBE_PERIOD);
        let Self { mut axes, fitness, turn_error, is_in_stop_zone, .. } = *self;
        axes.iter_mut().for_each(Axis::forget_scans);
        *self = Self { axes, fitness, turn_error, is_in_stop_zone, reset_at, ..Self::default() };
        self.verdict = is_again.map(|(now, _)| (SensorFault::LeapingOdometry, now));
    }

    /// Gives odometry and the base another chance.
    pub fn trust_again(&mut self) {
        (self.verdict, self.hold, self.is_unanswered) = (None, None, false);
    }

    /// What is wrong with odometry, for as long as the robot stands for that.
    pub fn fault(&self) -> Option<SensorFault> {
        let age = |at: f64| self.last.map_or(0.0, |(now, _)| now - at);
        let standing = self.verdict.filter(|(fault, at)| {
            age(*at) < if *fault == SensorFault::LeapingOdometry { PROBE_PERIOD } else { RETRY }
        });
        standing
            .map(|(fault, _)| fault)
            .or((self.repeated_for > PATIENCE).then_some(SensorFault::FrozenOdometry))
    }

    pub fn is_trusted(&self) -> bool {
        self.fault().is_none() && self.rolls_until.is_none()
    }

    /// Whether odometry is known or feared to be frozen.
    pub fn may_be_frozen(&self) -> bool {
        let is_unexplained = self.stands && self.is_unanswered && self.hold.is_none();
        self.rolls_until.is_some()
            || is_unexplained
            || matches!(self.verdict, Some((SensorFault::FrozenOdometry, _)))
    }

    pub fn is_held(&self) -> bool {
        self.hold.is_some()
    }

    /// The failure that the present state becomes if it lasts. Only a base that surely is held from outside has none.
    pub fn trouble(&self) -> Option<Failure> {
        match (self.verdict, self.hold) {
            (Some((SensorFault::WheelSlip, _)), _) => Some(Failure::WheelSlip),
            (Some((SensorFault::FrozenOdometry, _)), _) => Some(Failure::Missing(Input::Odometry)),
            (_, Some(_)) if self.is_in_stop_zone => Some(Failure::StopZone),
            (_, Some(_)) if !self.is_witnessed => Some(Failure::Missing(Input::Odometry)),
            (_, Some(Hold { is_total: false, .. })) => Some(Failure::BaseRefuses),
            _ => None,
        }
    }

    /// The velocity that the robot may have though odometry stands.
    pub fn hidden_velocity(&self) -> Option<Twist> {
        (self.stands && self.expected != Twist::ZERO).then_some(self.expected)
    }

    /// While odometry stands under commands: how far from its pose a scan may lie, m and rad.
    pub fn doubt(&self) -> Option<[f64; 2]> {
        let is_doubted = self.hidden_velocity().is_some() || self.is_unanswered || self.rolls_until.is_some();
        let [v, w] = SCALES.each_ref().map(|scale| scale.widest_band / 2.0);
        let span = PATIENCE / 2.0;
        is_doubted.then_some([self.expected.v.abs().max(v) * span, self.expected.w.abs().max(w) * span / 2.0])
    }

    /// The least speed and turn rate that the base is known to obey; 0 if it has ignored none.
    pub fn dead_band(&self) -> [f64; 2] {
        self.axes.map(|axis| axis.dead_band.proven())
    }

    pub fn gains(&self) -> [f64; 2] {
        [0, 1].map(|index| self.axes[index].gain(&SCALES[index]))
    }

    /// The least share of a commanded turn that the base may make, beyond what its commands make up for.
    pub fn least_turn_share(&self) -> f64 {
        let [driving, turning] = [0, 1].map(|index| self.axes[index].gain_range(&SCALES[index]));
        let on_its_curve = |[least, _]: [f64; 2]| least / driving.map_or(1.0, |[_, most]| most.min(1.0));
        let share = turning.map_or(0.0, on_its_curve) / self.fitness.gains[1] * (1.0 + self.turn_error);
        share.clamp(SKID_STEER, 1.0)
    }

    /// The shares of the commands that a base which is slow on both axes leaves undone.
    pub fn shortfall(&self) -> [f64; 2] {
        let is_slow = self.gains()[0] < 1.0 - GAIN_TOLERANCE;
        [0, 1].map(|axis| (1.0 - self.gains()[axis] / self.fitness.gains[axis]).max(0.0) * f64::from(is_slow))
    }

    /// Whether the turns so far suggest that the base makes much less of them than its commands make up for.
    pub fn understeers(&self) -> bool {
        self.axes[1].gain_range(&SCALES[1]).is_some() && self.least_turn_share() < 1.0 - GAIN_TOLERANCE
    }

    /// Whether the base follows its commands well enough for their timing to be learnt.
    pub fn is_obeying(&self) -> bool {
        let gains = self.gains().into_iter().zip(self.fitness.gains);
        !self.is_unanswered
            && !self.understeers()
            && self.axes.iter().zip(&SCALES).all(|(axis, scale)| axis.owed(scale).is_none())
            && gains.into_iter().all(|(gain, applied)| (gain / applied - 1.0).abs() < GAIN_TOLERANCE)
    }

    /// What a base in its present state should be asked in place of the `wanted` velocity.
    pub fn restrain(&mut self, now: f64, wanted: Twist, limits: &Limits) -> Twist {
        let [v, w] = SCALES.each_ref().map(|scale| scale.widest_band);
        let slow = |w: f64| Twist { v: wanted.v.clamp(-v, v), w: wanted.w.clamp(-w, w) };
        let is_on_the_spot = wanted.v.abs() < v / 2.0 && !Twist { v: 0.0, ..wanted }.is_at_rest();
        let must_roll = is_on_the_spot && self.refuses(Refusable::TurningOnTheSpot);
        match &mut self.hold {
            Some(hold) => {
                // A gentle robot needs longer to get as far.
                let duration = PROBE_DURATION.max((v * PROBE_DURATION / limits.max_acceleration).sqrt());
                let probes = (now - hold.since) / PROBE_PERIOD;
                if probes.fract() * PROBE_PERIOD > duration {
                    return Twist::ZERO;
                }
                // A zone that depends on the velocity may let the robot back out.
                if self.is_in_stop_zone && (probes as u64).is_multiple_of(2) {
                    return Twist { v: -v, w: 0.0 };
                }
                let motion = match wanted.v {
                    _ if is_on_the_spot => Some(Refusable::TurningOnTheSpot),
                    ..0.0 => Some(Refusable::Backing),
                    _ => None,
                };
                hold.replaced = motion.filter(|_| (probes as u64).is_multiple_of(2));
                let probe = slow(PROBE_TURN_RATE.max(self.axes[1].dead_band.proven()));
                if hold.replaced.is_some() { Twist { v, w: 0.0 } } else { probe }
            }
            None if must_roll => Twist { v: v / 2.0, ..wanted },
            // A base that does not answer needs no more, and the robot may be moving blind.
            None if self.is_unanswered => slow(w),
            None => wanted,
        }
    }

    /// Makes pulses of what lies in the dead band, for a base that will by then have the `coming` velocity.
    pub fn pulse(&mut self, wanted: Twist, [measured, coming]: [Twist; 2], dt: f64) -> Twist {
        let ([driving, turning], [v_gain, w_gain]) = (&mut self.axes, self.fitness.gains);
        Twist {
            v: driving.dead_band.pulse(wanted.v / v_gain, [measured.v / v_gain, coming.v / v_gain], dt)
                * v_gain,
            w: turning.dead_band.pulse(wanted.w / w_gain, [measured.w / w_gain, coming.w / w_gain], dt)
                * w_gain,
        }
    }

    fn note_motion(&mut self, now: f64, is_forward: bool) {
        (self.moved_at, self.is_unanswered) = (now, false);
        // A hold that ends just then looks the same, so it takes two refusals.
        if let Some(motion) = self.hold.take().and_then(|hold| hold.replaced).filter(|_| is_forward) {
            let (count, at) = &mut self.refusals[motion as usize];
            (*count, *at) = (count.saturating_add(1), now);
        }
    }

    fn note_ignored(&mut self, now: f64, index: usize, size: f64) {
        let (widest, dead_band) = (SCALES[index].widest_band, &mut self.axes[index].dead_band);
        let is_large = size.abs().max(dead_band.in_use()) > widest * (1.0 - GAIN_TOLERANCE / 2.0);
        dead_band.note_ignored(size.abs(), widest);
        if is_large && now - self.moved_at > PATIENCE {
            self.axes.iter_mut().for_each(|axis| axis.dead_band.note_held());
            self.hold = Some(Hold { since: now, replaced: None, is_total: index == 0 && size > 0.0 });
        }
    }

    fn refuses(&self, motion: Refusable) -> bool {
        self.refusals[motion as usize].0 >= 2
    }

    fn learn_fitness(&mut self, now: f64) {
        self.refusals.iter_mut().filter(|(_, at)| now - at > MEMORY).for_each(|(count, _)| *count = 0);
        // A base that is slow on both axes keeps to its curve, and may be slowed on purpose. That is not made up for.
        let [driving, turning] = self.gains();
        let wanted =
            [driving.max(1.0), if turning < 1.0 { (turning / driving.min(1.0)).min(1.0) } else { turning }];
        for (applied, wanted) in self.fitness.gains.iter_mut().zip(wanted) {
            let slack = if *applied == 1.0 { GAIN_TOLERANCE } else { GAIN_TOLERANCE / 2.0 };
            if (wanted / *applied - 1.0).abs() > slack {
                *applied = if (wanted - 1.0).abs() < GAIN_TOLERANCE { 1.0 } else { wanted };
            }
        }
        self.fitness.refuses_backing = self.refuses(Refusable::Backing);
        self.fitness.skids =
            self.turn_error.abs() > GAIN_TOLERANCE / if self.fitness.skids { 2.0 } else { 1.0 };
    }
}

/// A velocity along one axis.
fn twist_of(index: usize, size: f64) -> Twist {
    if index == 0 { Twist { v: size, w: 0.0 } } else { Twist { v: 0.0, w: size } }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;

    /// The fault within 100 s at 1 m/s straight on, while odometry turns by `veer`, rad/m.
    fn fault_with(veer: f64) -> Option<SensorFault> {
        let (mut monitor, limits, dt) = (Monitor::default(), Config::default().robot.limits(), 0.05);
        let mut state = State { twist: Twist { v: 1.0, w: veer }, ..State::default() };
        (0..2000).find_map(|step| {
            state = limits.step(&state, state.twist, dt);
            monitor.take_odometry(f64::from(step) * dt, &state, state.twist, &limits);
            monitor.take_scan(&Pose::new(0.0, 0.0, -veer * dt), true);
            monitor.fault()
        })
    }

    #[test]
    fn a_slow_veer_is_no_slip_however_far_the_robot_drives() {
        assert_eq!([0.03, 0.8].map(fault_with), [None, Some(SensorFault::WheelSlip)]);
    }
}
