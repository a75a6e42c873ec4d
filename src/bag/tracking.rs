//! Places each scan of a bag, and gives it to the navigator's own tracker.

use super::{Motion, Snapshot, matching::Matcher};
use crate::{
    config::Config,
    geometry::{Footprint, Point, Pose},
    map::{Scan, Sweep},
    navigator::Navigator,
    people::Tracker,
    tf::TfBuffer,
};

/// A stamp this far from the last one comes from another clock, or after a pause, s.
const CLOCK_JUMP: f64 = *Navigator::CLOCK_STEPS.end();

pub struct Tracking<'a> {
    pub tf: TfBuffer,
    /// What had to be assumed or left out, each said once.
    pub warnings: Vec<String>,
    motion: Motion,
    config: &'a Config,
    footprint: Footprint,
    /// The odometry frame and the robot's.
    frames: [String; 2],
    matcher: Matcher,
    sweep: Sweep,
    tracker: Tracker,
    /// The last scan's stamp, and its time since the first scan, jumps left out.
    clock: Option<(f64, f64)>,
}

impl<'a> Tracking<'a> {
    pub fn new(config: &'a Config, frames: [String; 2], motion: Motion) -> Self {
        Self {
            tf: TfBuffer::default(),
            warnings: Vec::new(),
            motion,
            config,
            footprint: config.robot.outline(),
            frames,
            matcher: Matcher::default(),
            sweep: Sweep::default(),
            tracker: Tracker::default(),
            clock: None,
        }
    }

    /// Whether the transforms so far reach `stamp`.
    pub fn is_ready_for(&self, stamp: f64) -> bool {
        let [odom, base] = &self.frames;
        self.motion != Motion::Odometry
            || self.tf.lookup(odom, base, stamp).is_ok_and(|found| found.known_until >= stamp)
    }

    /// `None` if the scan cannot be placed.
    pub fn add(&mut self, frame: &str, mut scan: Scan) -> Option<Snapshot> {
        let pose = self
            .place(frame, &mut scan)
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

        self.sweep.project(&scan, &pose, &self.footprint, self.config.laser.range);
        self.tracker.update(0, &self.sweep, |_| false, &self.config.people);
        let returns = self.sweep.hits.iter().map(|hit| hit.point).collect();
        Some(Snapshot { time: scan.stamp, pose, returns, people: self.tracker.people(scan.stamp).collect() })
    }

    /// Sets the scan's mount, and returns the robot's pose.
    fn place(&mut self, frame: &str, scan: &mut Scan) -> anyhow::Result<Pose> {
        match self.tf.lookup(&self.frames[1], frame, scan.stamp) {
            Ok(found) => scan.mount = found.transform,
            Err(error) if self.motion == Motion::Odometry => {
                self.warn(format!("{error}, so they are taken as one"))
            }
            Err(_) => (),
        }
        scan.validate()?;
        Ok(match self.motion {
            Motion::Standing => Pose::default(),
            Motion::Odometry => {
                let pose = self.tf.lookup(&self.frames[0], &self.frames[1], scan.stamp)?.transform;
                Pose {
                    position: Point::from(pose.translation.vector.xy()),
                    yaw: pose.rotation.euler_angles().2,
                }
            }
            Motion::Matched => {
                self.sweep.project(scan, &Pose::default(), &self.footprint, self.config.laser.range);
                self.matcher.locate(self.sweep.hits.iter().map(|hit| hit.point))
            }
        })
    }

    fn warn(&mut self, warning: String) {
        if self.warnings.len() < 10 && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}
