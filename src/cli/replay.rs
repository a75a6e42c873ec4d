//! `heat replay`.

use super::{
    arguments::Parameters,
    output::{Report, save},
    progress,
};
use crate::{
    bag::{Bag, Motion, Snapshot},
    config::Config,
    geometry::{State, Twist},
    report,
    sim::{Frame, Recording, Sighting},
};
use anyhow::Result;
use serde_json::json;
use std::{collections::BTreeMap, path::PathBuf};

/// Of a long bag, only so many scans, and so many returns of each, are kept for the page.
const MAX_DRAWN: usize = 3000;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A ROS 2 bag: its folder, or one .mcap or .db3 file
    bag: PathBuf,
    /// The laser's topic [default: scan, or else the one with the most scans]
    #[arg(long)]
    topic: Option<String>,
    /// Find the laser's motion by matching its scans, for a moving one with no odometry in the bag
    #[arg(long)]
    match_scans: bool,
    /// Where to write the replay [default: the bag's name with .html]
    #[arg(long, value_name = "FILE.html")]
    replay: Option<PathBuf>,
    #[command(flatten)]
    parameters: Parameters,
}

/// When one person was first and last tracked, and where.
#[derive(serde::Serialize)]
struct Track {
    id: u64,
    /// Time, x and y.
    first: [f64; 3],
    last: [f64; 3],
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let spinner = progress::spinner("reading");
    let config = arguments.parameters.applied_to(Config::default())?;
    let bag = Bag::open(&arguments.bag, arguments.topic.as_deref())?;
    let motion = if arguments.match_scans { Motion::Matched } else { bag.motion(&config) };
    let (mut recording, mut tracks) = (Recording::default(), BTreeMap::new());
    let (mut scans, mut with_people, mut most, mut seconds) = (0, 0, 0, 0.0);
    let warnings = bag.track(&config, motion, |snapshot| {
        (scans, seconds, most) = (scans + 1, snapshot.time, snapshot.people.len().max(most));
        with_people += usize::from(!snapshot.people.is_empty());
        for person in &snapshot.people {
            let now =
                [seconds, person.position.x, person.position.y].map(|value| (value * 100.0).round() / 100.0);
            tracks.entry(person.id).or_insert(Track { id: person.id, first: now, last: now }).last = now;
        }
        if (scans - 1) % bag.scans.div_ceil(MAX_DRAWN) == 0 {
            record(snapshot, &mut recording);
        }
        spinner.set_message(format!("{scans} of {} scans", bag.scans));
    });
    drop(spinner);
    warnings.iter().for_each(|warning| tracing::warn!("{warning}"));

    let source = match motion {
        Motion::Odometry => "the bag's odometry",
        Motion::Matched => "matched scans",
        Motion::Standing => "no odometry: the laser is taken to stand (if it moves, pass --match-scans)",
    };
    let name = arguments.bag.file_stem().map_or("bag".into(), |stem| stem.to_string_lossy());
    let summary = format!(
        "{} tracks, at most {most} at once, in {with_people} of {scans} scans on {} over {seconds:.1} s; {source}",
        tracks.len(),
        bag.topic
    );
    let replay = arguments.replay.clone().unwrap_or_else(|| format!("{name}.html").into());
    save(&replay, report::replay_sightings(&name, &summary, &recording)?)?;
    let json = json!({
        "topic": bag.topic,
        "motion": motion,
        "scans": scans,
        "seconds": seconds,
        "scans_with_people": with_people,
        "most_at_once": most,
        "tracks": tracks.values().collect::<Vec<_>>(),
        "warnings": warnings,
        "replay": replay.to_string_lossy(),
    });
    let text = format!("{name}: {summary}\nreplay: {} (open it in a browser)", replay.display());
    Ok(Report { text, json, succeeded: scans > 0 })
}

fn record(Snapshot { time, pose, returns, people }: Snapshot, recording: &mut Recording) {
    let twist = recording.frames.last().map_or(Twist::ZERO, |last| {
        let step = last.state.pose.inverse().compose(&pose);
        Twist { v: step.position.x / (time - last.time), w: step.yaw / (time - last.time) }
    });
    recording.frames.push(Frame { time, state: State { pose, twist }, people: Vec::new() });
    let points = returns.iter().copied().step_by(returns.len().div_ceil(MAX_DRAWN).max(1)).collect();
    recording.sightings.push(Sighting { time, tracks: people, points });
}
