//! Faults of the base and of the navigator's inputs, which can come and go during a run.

use crate::{
    geometry::{Limits, Pose, State, Twist},
    navigator::{Input, SensorFault},
    sim::Simulator,
};

/// The localiser takes out what the wheels have slid each time that odometry has moved this much, m and rad together.
const CORRECTED: f64 = 0.2;

/// What is wrong with the navigator's inputs.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Faults {
    /// This input does not arrive.
    pub silent: Option<Input>,
    /// Where the localisation puts the true map frame.
    pub localisation_error: Pose,
    /// Added to the clock and to every stamp.
    pub clock_offset: f64,
    /// This sensor has a fault, though its stamps are fresh.
    pub sensor: Option<SensorFault>,
    /// Where odometry puts its first frame. A change is a reset, which the localisation follows at once.
    pub odometry_offset: Pose,
    /// The base takes a speed or a turn rate under this as zero. With both infinite, it is held.
    pub dead_band: [f64; 2],
    /// How long a plan takes to come back, s.
    pub plan_delay: f64,
    /// A plan is also charged so many times the real time that it took. Runs then no longer repeat exactly.
    pub plan_slowdown: f64,
    /// The shares of the commanded speed and turn rate that the base fails to make.
    pub loss: [f64; 2],
    /// Whether odometry counts that lost motion too, as wheels that slip or skid do.
    pub wheels_slide: bool,
    /// The base ignores a command to reverse.
    pub refuses_backing: bool,
    /// It ignores every other command, as behind a collision monitor whose zone depends on the velocity.
    pub only_backs: bool,
    /// The base turns only while it is told to roll at least this fast, m/s.
    pub least_speed_to_turn: f64,
    /// Odometry's heading drifts by this, rad/s.
    pub gyro_bias: f64,
    /// The driver reads the wheels only this often, and repeats itself in between, s.
    pub reading_period: f64,
    /// The localiser has not followed `odometry_offset`.
    pub localiser_is_late: bool,
}

impl Faults {
    /// What the wheels do of a `command`.
    fn at_the_wheels(&self, Twist { v, w }: Twist) -> Twist {
        let obeyed = |part: f64, band: f64| if part.abs() < band { 0.0 } else { part };
        let (v, w) = if self.only_backs && v >= 0.0 { (0.0, 0.0) } else { (v, w) };
        let v = obeyed(if self.refuses_backing { v.max(0.0) } else { v }, self.dead_band[0]);
        Twist { v, w: obeyed(w, self.dead_band[1]) * f64::from(v.abs() >= self.least_speed_to_turn) }
    }
}

/// The odometry of a base that has [`Faults`].
#[derive(Default)]
pub(super) struct Wheels {
    /// The motion that odometry makes up.
    phantom: Twist,
    /// How that has moved its frame, and how far the localiser knows of it.
    slid: Pose,
    corrected: Pose,
    corrected_at: Pose,
    /// The last reading, with its time.
    reading: (f64, State),
}

impl Wheels {
    /// Takes one step's `command`, and returns the one that the simulator's base gets.
    pub fn obey(&mut self, command: Twist, faults: &Faults, limits: &Limits) -> Twist {
        let wheels = faults.at_the_wheels(command);
        let lost = Twist { v: wheels.v * faults.loss[0], w: wheels.w * faults.loss[1] };
        let slides = faults.wheels_slide || faults.sensor == Some(SensorFault::WheelSlip);
        let lost = if faults.sensor == Some(SensorFault::WheelSlip) { wheels } else { lost };
        self.phantom = limits.accelerate(self.phantom, lost.scaled(slides.into()), Simulator::STEP);
        Twist { v: wheels.v - lost.v, w: wheels.w - lost.w }
    }

    /// What odometry reports at `time`, where one with no faults would give `sound`. It is called once a step.
    pub fn odometry(&mut self, time: f64, sound: State, faults: &Faults) -> State {
        let Twist { v, w } = Twist { w: self.phantom.w + faults.gyro_bias, ..self.phantom };
        if (v, w) != (0.0, 0.0) {
            let made_up = Pose::new(v * Simulator::STEP, 0.0, w * Simulator::STEP);
            self.slid = self.slid.compose(&sound.pose).compose(&made_up).compose(&sound.pose.inverse());
        }
        let pose = self.slid.compose(&sound.pose);
        let moved = self.corrected_at.inverse().compose(&pose);
        if moved.position.norm() + moved.yaw.abs() > CORRECTED {
            (self.corrected, self.corrected_at) = (self.slid, pose);
        }
        if faults.sensor == Some(SensorFault::FrozenOdometry) {
            return State::at_rest(self.reading.1.pose);
        }
        if time - self.reading.0 >= faults.reading_period - 1e-6 {
            let is_other_source = faults.sensor == Some(SensorFault::LeapingOdometry)
                && (time / Simulator::STEP).round() % 2.0 == 0.0;
            let frame = Pose::new(f64::from(is_other_source), 0.0, 0.0).compose(&self.frame(faults));
            let twist = Twist { v: sound.twist.v + v, w: sound.twist.w + w };
            self.reading = (time, State { pose: frame.compose(&sound.pose), twist });
        }
        self.reading.1
    }

    /// Where odometry puts the frame that one with no faults would have.
    pub fn frame(&self, faults: &Faults) -> Pose {
        faults.odometry_offset.compose(&self.slid)
    }

    /// The same, as far as the localiser has found out.
    pub fn known_frame(&self, faults: &Faults) -> Pose {
        if faults.localiser_is_late {
            self.corrected
        } else {
            faults.odometry_offset.compose(&self.corrected)
        }
    }
}
