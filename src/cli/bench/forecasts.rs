//! `heat bench forecasts`.

use super::{arguments::Recordings, mean};
use crate::{
    cli::{output::Report, progress},
    sim::{RecordedCrowd, forecast_levels},
};
use anyhow::Result;
use serde_json::json;

const HORIZONS: [f64; 3] = [1.0, 2.0, 3.0];
const REGIONS: [f64; 3] = [0.5, 0.8, 0.95];

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    #[command(flatten)]
    recordings: Recordings,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let Recordings { scenes, data } = &arguments.recordings;
    let levels = progress::in_parallel("scenes", scenes, None, |scene| {
        forecast_levels(RecordedCrowd::of_scene(data, scene)?, HORIZONS)
    });
    let (mut text, mut rows) =
        ("scene         ahead  forecasts  held by the 50%, 80% and 95% regions\n".to_owned(), Vec::new());
    for (scene, levels) in scenes.iter().zip(levels) {
        for (ahead, levels) in HORIZONS.iter().zip(levels?) {
            let held = REGIONS.map(|region| mean(levels.iter().map(|level| f64::from(*level < region))));
            let shares = held.map(|share| share.map_or("-".into(), |share| format!("{:.1}%", 100.0 * share)));
            text += &format!("{scene:13} {ahead} s    {:9}  {}\n", levels.len(), shares.join("  "));
            rows.push(json!({ "scene": scene, "ahead": ahead, "forecasts": levels.len(), "held": held }));
        }
    }
    Ok(Report { text, json: json!({ "regions": REGIONS, "rows": rows }), succeeded: true })
}
