//! One navigator kept busy for a long time, with random goals and inputs that drop out.

use super::{Faults, Realism, Runner, Scenario, Simulator};
use crate::{
    geometry::Pose,
    map::Occupancy,
    navigator::{Frame, Input, Task},
};
use anyhow::{Context, Result};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use serde::Serialize;

/// A task that has not ended after this long has hung, s.
const HANG: f64 = 600.0;
/// The mean time between dropouts, and the longest one, s.
const DROPOUTS: [f64; 2] = [60.0, 3.0];

/// What happened in a soak.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Tally {
    reached: u32,
    failed: u32,
    dropouts: u32,
    /// Tasks that never ended.
    pub hung: u32,
    /// Tasks in which the robot touched scenery.
    pub crashed: u32,
}

/// Plays `seconds` of `scenario`'s world, showing `progress` the time after each task.
pub fn soak(
    scenario: &Scenario,
    realism: &Realism,
    seconds: f64,
    seed: u32,
    mut progress: impl FnMut(f64),
) -> Result<Tally> {
    let (map, footprint) =
        (scenario.world.map().context("a soak needs a map")?, scenario.config.robot.outline());
    let (mut runner, mut rng) = (
        Runner::with_realism(scenario, realism, &scenario.config, seed),
        SmallRng::seed_from_u64(seed.into()),
    );
    let (mut tally, mut silent_until) = (Tally::default(), 0.0);
    runner.send_map()?;
    while runner.simulator.time() < seconds {
        let cells = std::iter::repeat_with(|| rng.random_range(0..map.cells.len())).take(10_000);
        let mut goals = cells
            .filter(|cell| Occupancy::of(map.cells[*cell]) == Occupancy::Free)
            .map(|cell| Pose { position: map.lattice.centre(cell), yaw: cell as f64 });
        let goal = goals
            .find(|goal| scenario.world.gap(&footprint, goal, 0.2) > 0.1)
            .context("the robot fits nowhere")?;
        runner.navigator.start(Task::Goal(goal), Frame::Map);

        let (began, mut has_crashed) = (runner.simulator.time(), false);
        while runner.navigator.has_task() && runner.simulator.time() < began + HANG {
            if runner.simulator.time() > silent_until {
                runner.faults = Faults::default();
                if rng.random_bool(Simulator::STEP / DROPOUTS[0]) {
                    runner.faults.silent =
                        Some([Input::Scan, Input::Odometry, Input::Localisation][rng.random_range(0..3)]);
                    silent_until = runner.simulator.time() + rng.random_range(0.0..DROPOUTS[1]);
                    tally.dropouts += 1;
                }
            }
            runner.step()?;
            has_crashed |= scenario.world.gap(&footprint, &runner.simulator.state().pose, 0.01) < 0.0;
        }
        tally.crashed += u32::from(has_crashed);
        *match runner.navigator.outcome() {
            Some(Ok(())) => &mut tally.reached,
            Some(Err(_)) => &mut tally.failed,
            None => &mut tally.hung,
        } += 1;
        progress(runner.simulator.time());
    }
    Ok(tally)
}
