//! Whether odometry that stands tells the truth. The base may be held, or odometry frozen, and only the scans can tell.

use super::drive::Drive;
use crate::geometry::{Limits, Pose, State, Twist};

/// While odometry is suspect, a scan may lie this far from where odometry puts it, m.
pub(super) const UNKNOWN_SHIFT: f64 = 0.08;
/// The scan may also be turned by this much, rad.
pub(super) const UNKNOWN_TURN: f64 = 0.04;
/// It is frozen once the scans show this much more motion, m and rad together.
const UNREPORTED: f64 = 0.1;
/// A scan counts if this share of it lies on the ones before.
const MATCHED: f64 = 0.3;
/// A driver may repeat a pose for this long between two readings of the wheels, s.
const REPEATS: f64 = 0.11;

#[derive(Default)]
pub(super) struct OdometryHealth {
    pub is_frozen: bool,
    /// Whether the scans would show it if the robot moved.
    pub is_witnessed: bool,
    /// Its pose stopped dead, where the robot must still be rolling.
    is_abrupt: bool,
    /// The last state with a new pose, and its stamp.
    last_motion: (f64, State),
    /// The robot's pose among the scans, when odometry became suspect.
    suspect_since: Option<Pose>,
}

impl OdometryHealth {
    pub fn is_trusted(&self) -> bool {
        !self.is_frozen && !self.is_abrupt
    }

    pub fn take_state(&mut self, stamp: f64, state: &State, limits: &Limits, drive: &mut Drive) {
        if state.pose != self.last_motion.1.pose {
            self.last_motion = (stamp, *state);
        }
        let (stood, braking) = (stamp - self.last_motion.0, limits.braking_time(self.last_motion.1.twist));
        self.is_abrupt = braking > REPEATS && (REPEATS..REPEATS + braking).contains(&stood);
        if self.is_abrupt {
            drive.suspect();
        }
    }

    /// Takes the robot's `pose` among the scans, and the share of the newest that matched there.
    pub fn take_scan(&mut self, drive: &Drive, pose: &Pose, agreement: f64) {
        self.is_witnessed = agreement > MATCHED;
        self.suspect_since = drive.is_suspect().then(|| self.suspect_since.unwrap_or(*pose));
        let motion = self.suspect_since.map_or(Pose::default(), |then| then.inverse().compose(pose));
        self.is_frozen |= self.is_witnessed && motion.position.norm() + motion.yaw.abs() > UNREPORTED;
    }

    /// Takes the `measured` twist, after each command. The fault ends when odometry moves.
    pub fn review(&mut self, drive: &Drive, measured: Twist) {
        // A driver that repeats its last message claims a speed, and gets nowhere.
        let claims_speed = drive.is_held() && measured.v.abs() > UNREPORTED;
        self.is_frozen = drive.is_suspect() && (self.is_frozen || claims_speed);
    }
}
