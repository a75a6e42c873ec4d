//! The motion set (Ardiyanto and Miura 2012, section 3.1), derived from the robot's limits.

use crate::geometry::{Lanes, Limits, WIDTH};

/// Forward speeds, as shares of the top speed, fastest first.
const SPEEDS: [f32; 5] = [1.0, 0.7, 0.4, 0.15, 0.0];

/// Up to [`WIDTH`] motions of like speed.
pub struct Batch {
    /// Speeds and turn rates to aim for.
    pub commands: [Lanes; 2],
    /// Lanes from here on repeat the last motion.
    pub count: usize,
}

/// About `count` motions: an odd number of turn rates at each forward speed, and the rest in reverse.
pub fn motion_set(limits: &Limits, count: usize) -> Vec<Batch> {
    let reversing = if limits.max_reverse_speed > 0.0 { count / 12 } else { 0 };
    let turns = ((count - reversing) / SPEEDS.len() - 1) | 1;
    let reverse_turns = if reversing > 0 { ((count - turns * SPEEDS.len()) / 2).max(1) } else { 0 };
    // Turn rates crowd towards zero, where a small difference matters most.
    let fan = |v: f32, turns: usize| {
        (0..turns).map(move |index| {
            let share = (2 * index + 1) as f32 / turns as f32 - 1.0;
            let share = share * turns as f32 / (turns.max(2) - 1) as f32;
            [v, share * (0.35 + 0.65 * share.abs()) * limits.max_turn_rate as f32]
        })
    };
    let forward = SPEEDS.iter().map(|share| fan(share * limits.max_speed as f32, turns).collect());
    let reverse =
        [1.0, 0.4].into_iter().flat_map(|share| fan(-share * limits.max_reverse_speed as f32, reverse_turns));
    let groups: Vec<Vec<[f32; 2]>> = forward.chain([reverse.collect()]).collect();
    let batch = |motions: &[[f32; 2]]| Batch {
        commands: [0, 1].map(|part| Lanes::from_fn(|lane| motions[lane.min(motions.len() - 1)][part])),
        count: motions.len(),
    };
    groups.iter().flat_map(|group| group.chunks(WIDTH)).map(batch).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;

    #[test]
    fn the_default_set_is_85_distinct_mirrored_motions_within_the_limits() {
        let batches = motion_set(&Config::default().robot.limits(), 85);
        let motions: Vec<_> = batches
            .iter()
            .flat_map(|batch| (0..batch.count).map(|lane| batch.commands.map(|part| part.0[lane])))
            .collect();
        assert_eq!(motions.len(), 85);
        assert!(motions.contains(&[0.0, 0.0]) && motions.contains(&[1.0, 0.0]));
        for [v, w] in &motions {
            assert!((-0.3..=1.0).contains(v) && w.abs() <= 1.5701);
            assert_eq!(
                motions.iter().filter(|other| other[0] == *v && (other[1] + w).abs() < 1e-5).count(),
                1
            );
        }
    }
}
