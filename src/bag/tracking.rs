//! Places each scan of a bag, and gives it to the navigator's own tracker.

use super::{
    Motion, Snapshot,
    message::{ScanMessage, planar},
};
use crate::{
    config::Config,
    geometry::{Footprint, Pose},
    map::Scan,
    navigator::Navigator,
    perception::{Classifier, Observation, Perception, Tracker},
    tf::TfBuffer,
};
use std::sync::Arc;

/// A stamp this far from the last one comes from another clock, or after a pause, s.
const CLOCK_JUMP: f64 = *Navigator::CLOCK_STEPS.end();
/// With no odometry, a laser that is taken to keep its velocity may be this far out by the next scan, m and rad.
const UNFORESEEN: [f64; 2] = [0.1, 0.1];

pub struct Tracking<'a> {
    pub tf: TfBuffer,
    /// What had to be assumed or left out, each said once.
    pub warnings: Vec<String>,
    motion: Motion,
    config: &'a Config,
    footprint: Footprint,
    /// The odometry frame and the robot's.
    frames: [String; 2],
    perception: Perception,
    /// With no odometry: the time of the last match, the pose that was guessed and the one found, and the motion
    /// in a second.
    reckoning: (f64, [Pose; 2], Pose),
    /// The last scan's stamp, and its time since the first scan, jumps left out.
    clock: Option<(f64, f64)>,
}

impl<'a> Tracking<'a> {
    pub fn new(config: &'a Config, frames: [String; 2], motion: Motion, classifier: Arc<Classifier>) -> Self {
        let mut perception = Perception::default();
        perception.tracker = Tracker::new(classifier);
        Self {
            tf: TfBuffer::default(),
            warnings: Vec::new(),
            motion,
            config,
            footprint: config.robot.outline(),
            frames,
            perception,
            reckoning: Default::default(),
            clock: None,
        }
    }

    /// Whether the transforms so far reach the end of this scan.
    pub fn is_ready_for(&self, ScanMessage { scan, time_increment, .. }: &ScanMessage) -> bool {
        let ([odom, base], stamp) =
            (&self.frames, scan.stamp + (time_increment * scan.ranges.len() as f64).max(0.0));
        self.motion != Motion::Odometry
            || self.tf.lookup(odom, base, stamp).is_ok_and(|found| found.known_until >= stamp)
    }

    /// Shows `visit` the result. `None` if the scan cannot be placed.
    pub fn add(&mut self, message: ScanMessage, visit: impl FnOnce(Snapshot, f64, &Tracker)) -> Option<()> {
        let ScanMessage { frame, mut scan, time_increment, logged } = message;
        let pose = self
            .place(&frame, &mut scan)
            .map_err(|error| self.warn(format!("scans were left out: {error}")))
            .ok()?;
        let (last_stamp, last_time) = self.clock.unwrap_or((scan.stamp, 0.0));
        let (step, stamp) = (scan.stamp - last_stamp, scan.stamp);
        if step.abs() > CLOCK_JUMP {
            self.warn("the scans' stamps jump, and the replay leaves the gap out".into());
        } else if step <= 0.0 && self.clock.is_some() {
            self.warn("scans were left out: their stamps do not advance".into());
            return None;
        }
        if step < -CLOCK_JUMP {
            self.tf.forget_motion();
        }
        scan.stamp = last_time + if step.abs() > CLOCK_JUMP { CLOCK_JUMP } else { step };
        self.clock = Some((stamp, scan.stamp));

        let (is_matched, (then, [guessed, found], rate)) = (self.motion == Motion::Matched, self.reckoning);
        let pose_at = |time: f64| match self.motion {
            Motion::Standing => pose,
            Motion::Odometry => odometry(&self.tf, &self.frames, stamp + time - scan.stamp).unwrap_or(pose),
            Motion::Matched => guessed.compose(&scaled(&rate, (time - then).min(1.0))),
        };
        let doubt = is_matched.then_some(UNFORESEEN);
        let seen =
            Observation { scan: &scan, time_increment, pose_at: &pose_at, doubt, map: None, reported: &[] };
        let (sweep, pose) = self.perception.update(&seen, &self.footprint, self.config);
        let (time, mut returns) = (sweep.stamp, Vec::from_iter(sweep.hits.iter().map(|hit| hit.point)));

        // Guesses make no frame worth showing, so matched scans are shown in the steady one.
        let frame = if is_matched { self.perception.drift } else { Pose::default() };
        let shown = frame.compose(&pose);
        let rate = scaled(&found.inverse().compose(&shown), (time - then).max(0.01).recip());
        self.reckoning = (time, [pose, shown], rate);
        returns.iter_mut().for_each(|point| *point = frame.transform(*point));
        let people = self.perception.people(scan.stamp).map(|person| person.transformed(&frame)).collect();
        visit(Snapshot { time: scan.stamp, pose: shown, returns, people }, logged, &self.perception.tracker);
        Some(())
    }

    /// Sets the scan's mount, and returns the robot's pose as far as the bag gives it.
    fn place(&mut self, frame: &str, scan: &mut Scan) -> anyhow::Result<Pose> {
        match self.tf.lookup(&self.frames[1], frame, scan.stamp) {
            Ok(found) => scan.mount = found.transform,
            Err(error) if self.motion == Motion::Odometry => {
                self.warn(format!("{error}, so they are taken as one"))
            }
            Err(_) => (),
        }
        scan.validate()?;
        if self.motion == Motion::Odometry {
            odometry(&self.tf, &self.frames, scan.stamp)
        } else {
            Ok(Pose::default())
        }
    }

    fn warn(&mut self, warning: String) {
        if self.warnings.len() < 10 && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

fn odometry(tf: &TfBuffer, [odom, base]: &[String; 2], stamp: f64) -> anyhow::Result<Pose> {
    Ok(planar(&tf.lookup(odom, base, stamp)?.transform))
}

fn scaled(step: &Pose, factor: f64) -> Pose {
    Pose { position: step.position * factor, yaw: step.yaw * factor }
}
