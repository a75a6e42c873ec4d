//! `heat bench shift`.

use super::{
    arguments::{Playing, save_run},
    mean,
};
use crate::{
    cli::{output::Report, progress},
    config::Config,
    geometry::Point,
    map,
    sim::{Outcome, Shift, Trip, Walls},
};
use anyhow::{Result, ensure};
use serde_json::{Value, json};
use std::{collections::BTreeSet, path::PathBuf, sync::Arc};

const MAPS: [&str; 3] = [
    "aws_hospital/hospital.yaml",
    "mit_stata_basement/stata_basement.yaml",
    "willow/willow-2010-02-18-0.10.yaml",
];
/// A cart of 0.9 by 0.6 m.
const LONG: [[f64; 2]; 4] = [[0.45, 0.3], [0.45, -0.3], [-0.45, -0.3], [-0.45, 0.3]];

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// The folder that holds maps/
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// The goals' shortest ways add up to this, shared among the maps and a round and a long robot
    #[arg(long, default_value_t = 2.0)]
    km: f64,
    /// Picks the goals, what is in their way, and the hardware
    #[arg(long, default_value_t = 0)]
    seed: u32,
    /// A map under DIR/maps; give it once for each
    #[arg(long = "map", value_name = "FILE", default_values = MAPS)]
    maps: Vec<PathBuf>,
    #[command(flatten)]
    playing: Playing,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let Arguments { data, km, seed, maps, playing } = arguments;
    ensure!(*km > 0.0 && *km <= 1e4, "--km must be above 0 and at most 10,000");
    ensure!(!playing.tracked, "a shift is played on the laser alone, so --tracked does not apply");
    let mut shifts = Vec::new();
    for path in maps {
        let walls = Arc::new(Walls::new(map::load(&data.join("maps").join(path))?.grid));
        for (robot, corners) in [("long", &LONG[..]), ("round", &[])] {
            let mut config = Config::default();
            config.robot.footprint = corners.iter().copied().map(Point::from).collect();
            shifts.push(Shift {
                name: format!("{}-{robot}", path.file_stem().unwrap_or_default().to_string_lossy()),
                walls: walls.clone(),
                config: playing.parameters.applied_to(config)?,
                seed: *seed,
                metres: km * 1e3 / (2 * maps.len()) as f64,
                is_recorded: playing.out.is_some(),
            });
        }
    }
    let days = progress::in_parallel("shifts", &shifts, playing.jobs, |shift| play(shift, playing));
    let trips: Vec<_> = days.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();

    let incidents = Vec::from_iter(trips.iter().filter(|trip| is_incident(trip)).map(describe));
    let mut json = summarise(trips.iter());
    let mut text: String = incidents.iter().map(|line| format!("{line}\n")).collect();
    let summary = json.to_string();
    for trouble in BTreeSet::from_iter(trips.iter().map(|trip| trip.trouble)) {
        json["troubles"][trouble] = summarise(trips.iter().filter(|trip| trip.trouble == trouble));
        text += &format!("{trouble}: {}\n", json["troubles"][trouble]);
    }
    json["incidents"] = json!(incidents);
    Ok(Report { text: text + &summary, json, succeeded: true })
}

/// The day's trips, without their recordings.
fn play(shift: &Shift, playing: &Playing) -> Result<Vec<Trip>> {
    let mut trips = Vec::new();
    shift.play(|mut trip| {
        if let Some(folder) = playing.out.as_ref().filter(|_| is_incident(&trip)) {
            save_run(folder, &trip.scenario.name, &trip.scenario, &trip.run, &trip.extras)?;
        }
        (trip.run.recording, trip.extras.journal, trip.extras.bodies) = Default::default();
        trips.push(trip);
        Ok(())
    })?;
    Ok(trips)
}

fn is_incident(trip: &Trip) -> bool {
    trip.needed_help() || !trip.run.metrics.touches.is_empty() || trip.extras.alarms > 0
}

fn describe(Trip { scenario, trouble, run, extras, .. }: &Trip) -> String {
    format!("{}, {trouble}: {}; alarms: {}", scenario.name, run.metrics, extras.alarms)
}

fn summarise<'a>(trips: impl Iterator<Item = &'a Trip> + Clone) -> Value {
    let sum = |count: fn(&Trip) -> usize| trips.clone().map(count).sum::<usize>();
    let reached =
        trips.clone().filter(|trip| trip.can_be_reached && trip.run.metrics.outcome == Outcome::Reached);
    json!({
        "goals": sum(|trip| trip.can_be_reached.into()),
        "reached": reached.clone().count(),
        "impossible": sum(|trip| (!trip.can_be_reached).into()),
        "helped": sum(|trip| trip.needed_help().into()),
        "km": trips.clone().map(|trip| trip.run.metrics.distance).sum::<f64>().round() / 1e3,
        "hours": (trips.clone().map(|trip| trip.run.metrics.seconds).sum::<f64>() / 36.0).round() / 100.0,
        "touched": sum(|trip| trip.run.metrics.touches.len()),
        "touched_standing": sum(|trip| trip.extras.touched_standing),
        "drove_into": sum(|trip| trip.run.metrics.drove_into()),
        "crashed": sum(|trip| (trip.run.metrics.outcome == Outcome::Crashed).into()),
        "alarms": sum(|trip| trip.extras.alarms),
        "dead_bands": sum(|trip| trip.extras.has_dead_band.into()),
        "time_over_best": mean(reached.map(|trip| trip.run.metrics.seconds / trip.best_seconds)),
    })
}
