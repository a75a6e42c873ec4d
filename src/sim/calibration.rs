//! Checks the probability sections against what recorded people really did.

use super::{Crowd, Look, Realism, RecordedCrowd, Scenario, Simulator};
use crate::{
    geometry::{Point, Pose, Twist},
    navigator::Navigator,
};
use anyhow::Result;
use std::{path::Path, sync::Arc};

/// A track this near someone is theirs, m.
const MATCH: f64 = 0.3;
/// Forecasts are taken on every tenth scan.
const SCANS_APART: usize = 10;

/// Stands the simulated laser amid `crowd`, who walk on legs, and forecasts everyone that the real tracker finds.
///
/// For each of `horizons`, returns the probability of the smallest region that held each person then.
pub fn forecast_levels<const N: usize>(crowd: RecordedCrowd, horizons: [f64; N]) -> Result<[Vec<f64>; N]> {
    let ((first, last), crowd) = (crowd.span(), Arc::new(crowd));
    let mut scenario = Scenario::load(Path::new("no_map"))?;
    scenario.world.walls = None;
    scenario.world.posts.clear();
    scenario.world.crowd = Crowd::Recorded { recording: crowd.clone(), start: first };
    scenario.start = Pose { yaw: 0.0, ..crowd.main_flow() };
    let realism = Realism { look: Look::Legs, ..Realism::default() };
    let period = realism.laser.rate.recip();
    let (mut simulator, mut navigator) =
        (Simulator::with_realism(&scenario, &realism, 0), Navigator::new(scenario.config.clone()));
    let mut levels = [const { Vec::new() }; N];
    for scan in 0..((last - first) / period) as usize {
        let now = simulator.time();
        navigator.set_odometry(now, simulator.state())?;
        navigator.add_scan(&simulator.scan())?;
        for (track, forecast) in
            navigator.people().iter().zip(navigator.forecasts()).filter(|_| scan % SCANS_APART == 0)
        {
            let apart = |place: Point| (place - track.position).norm();
            let nearest = simulator
                .people()
                .iter()
                .min_by(|a, b| apart(a.body.centre).total_cmp(&apart(b.body.centre)));
            let Some(person) = nearest.filter(|person| apart(person.body.centre) < MATCH) else { continue };
            for (levels, ahead) in levels.iter_mut().zip(horizons) {
                let later = crowd.at(first + now + ahead).find(|other| other.id == person.id);
                levels.extend(later.map(|later| forecast.section(ahead).level_of(later.body.centre)));
            }
        }
        simulator.step(Twist::ZERO, period);
    }
    Ok(levels)
}
