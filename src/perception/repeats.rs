//! Whether a laser or a camera repeats one measurement under fresh stamps.

use crate::geometry::Pose;

/// Some drivers send a measurement twice, so a repeat is a fault only once the robot has got this far, m and rad together.
const MOVED: f64 = 0.15;
/// Ranges are noisy if this share of them zigzag by more than rounding does, m. White noise gives over half.
const ZIGZAG: f64 = 0.3;
const ROUNDING: f32 = 2e-4;

/// Of one sensor.
#[derive(Default)]
pub struct Repeats {
    pub is_frozen: bool,
    /// The newest measurement repeats one from another place. That may be no fault yet, but it must not be used.
    pub is_outdated: bool,
    /// The last ranges as bits, so that a NaN equals itself, and the robot's pose when they first came.
    ranges: Vec<u32>,
    first_pose: Pose,
}

impl Repeats {
    /// Takes the `ranges` that were measured from `pose`.
    ///
    /// Noise never repeats. A sensor with none does so along a bare corridor, so `should_differ` judges those, given the first pose.
    pub fn judge(
        &mut self,
        ranges: impl Iterator<Item = f32> + Clone,
        pose: &Pose,
        should_differ: impl FnOnce(&Pose) -> bool,
    ) {
        let bits = ranges.map(f32::to_bits);
        if !bits.clone().eq(self.ranges.iter().copied()) {
            self.ranges.clear();
            self.ranges.extend(bits);
            (self.first_pose, self.is_frozen) = (*pose, false);
        }
        let motion = self.first_pose.inverse().compose(pose);
        self.is_outdated = self.is_frozen
            || *pose != self.first_pose && (self.is_noisy() || should_differ(&self.first_pose));
        self.is_frozen |= self.is_outdated && motion.position.norm() + motion.yaw.abs() > MOVED;
    }

    fn is_noisy(&self) -> bool {
        let runs = self.ranges.windows(4).map(|run| [0, 1, 2, 3].map(|index| f32::from_bits(run[index])));
        let runs = runs.filter(|run| run.iter().all(|range| range.is_normal()) && run[0] != run[3]);
        let (count, zigzags) = runs.fold((0.0, 0.0), |(count, zigzags), [a, b, c, d]| {
            let bends = [a - 2.0 * b + c, b - 2.0 * c + d];
            (
                count + 1.0,
                zigzags
                    + f64::from(bends[0] * bends[1] < 0.0 && bends[0].abs().min(bends[1].abs()) > ROUNDING),
            )
        });
        zigzags > ZIGZAG * count
    }
}
