//! `heat bench draw`.

use super::arguments::Recordings;
use crate::{
    cli::{output::Report, progress},
    geometry::Pose,
    sim::{Crossing, Effect, LaserModel, RecordedCrowd},
};
use anyhow::{Context, Result};
use rand::{SeedableRng, rngs::SmallRng};
use serde_json::json;

/// A recording in which this many tries find no crossing has none to give.
const TRIES: usize = 2000;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    #[command(flatten)]
    recordings: Recordings,
    /// Episodes from each recording
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    count: u32,
    /// Another seed draws other episodes
    #[arg(long, default_value_t = 0)]
    seed: u32,
    /// The lasers that the episodes take turns with
    #[arg(long, value_delimiter = ',', ignore_case = true, default_values = LaserModel::PRESETS.map(|(name, _)| name),
          value_parser = LaserModel::PRESETS.map(|(name, _)| name))]
    laser: Vec<String>,
    /// How the hardware and the people differ from the ideal
    #[arg(
        long,
        value_delimiter = ',',
        ignore_case = true,
        default_value = "legs,belongings,flaws,sweep,drift,lag"
    )]
    real: Vec<Effect>,
    /// An exact robot with a UTM-30LX, among discs
    #[arg(long, conflicts_with_all = ["laser", "real"])]
    ideal: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let Recordings { scenes, data } = &arguments.recordings;
    let (mut episodes, numbers) = (Vec::new(), Vec::from_iter(0..arguments.count));
    for (index, scene) in (0u64..).zip(scenes) {
        let crowd = RecordedCrowd::of_scene(data, scene)?;
        let crossings = progress::in_parallel(scene, &numbers, None, |number| {
            let mut rng =
                SmallRng::seed_from_u64(u64::from(arguments.seed) << 32 | index << 20 | u64::from(*number));
            (0..TRIES).find_map(|_| Crossing::draw(&crowd, &mut rng))
        });
        for (number, crossing) in crossings.into_iter().enumerate() {
            let crossing =
                crossing.with_context(|| format!("{scene} has no crossing that is both blocked and fair"))?;
            let round = |value: f64| (value * 1e3).round() / 1e3;
            let row = |pose: Pose| [pose.position.x, pose.position.y, pose.yaw].map(round);
            let mut episode = json!({
                "name": format!("{scene}-{}-{number:03}", arguments.seed),
                "robot": "service",
                "crowd": scene,
                "time": round(crossing.time),
                "start": row(crossing.start),
                "goal": row(crossing.goal),
                "tolerance": Crossing::TOLERANCE,
                "limit": Crossing::LIMIT,
                "best_seconds": crossing.best_seconds,
            });
            if !arguments.ideal {
                episode["laser"] = json!(arguments.laser.get(episodes.len() % arguments.laser.len().max(1)));
                episode["real"] = json!(arguments.real);
            }
            episodes.push(episode);
        }
    }
    let text = episodes.iter().map(|episode| format!("{episode}\n")).collect();
    Ok(Report { text, json: json!({ "episodes": episodes }), succeeded: true })
}
