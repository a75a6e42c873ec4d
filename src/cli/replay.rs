//! `heat replay`.

use super::{
    arguments::Parameters,
    output::{Report, save},
    progress,
};
use crate::{
    bag::{Bag, Event, Motion, Snapshot, Story},
    config::Config,
    geometry::{State, Twist},
    perception::Classifier,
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

/// What the tracker made of a bag's scans.
#[derive(Default)]
struct Tracked {
    recording: Recording,
    tracks: BTreeMap<u64, Track>,
    scans: usize,
    with_people: usize,
    most: usize,
    seconds: f64,
    warnings: Vec<String>,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let spinner = progress::spinner("reading");
    let config = arguments.parameters.applied_to(Config::default())?;
    let story = Story::read(&arguments.bag, &config).ok().filter(Story::is_of_a_run);
    // A run may have failed for the very lack of scans.
    let (bag, lack) = match Bag::open(&arguments.bag, arguments.topic.as_deref()) {
        Err(error) if story.is_some() && arguments.topic.is_none() => {
            (None, Some(error.root_cause().to_string()))
        }
        bag => (Some(bag?), None),
    };
    let own_motion = bag.as_ref().map_or(Motion::Odometry, |bag| bag.motion(&config));
    let motion = if arguments.match_scans { Motion::Matched } else { own_motion };
    let mut tracked = Tracked { warnings: Vec::from_iter(lack), ..Tracked::default() };
    if let Some(bag) = &bag {
        let warnings = bag.track_with(&config, motion, Classifier::built_in(), |snapshot, logged, _| {
            let is_drawn = tracked.scans.is_multiple_of(bag.scans.div_ceil(MAX_DRAWN));
            let snapshot = match &story {
                Some(story) => story.adopt(snapshot, logged),
                None => snapshot,
            };
            tracked.count(&snapshot);
            is_drawn.then(|| record(snapshot, &mut tracked.recording));
            spinner.set_message(format!("{} of {} scans", tracked.scans, bag.scans));
        });
        tracked.warnings = warnings;
    }
    drop(spinner);
    let Tracked { mut recording, tracks, scans, with_people, most, seconds, warnings } = tracked;
    warnings.iter().for_each(|warning| tracing::warn!("{warning}"));

    let source = match motion {
        Motion::Odometry => "the bag's odometry",
        Motion::Matched => "matched scans",
        Motion::Standing => "no odometry: the laser is taken to stand (if it moves, pass --match-scans)",
    };
    let name = arguments.bag.file_stem().map_or("bag".into(), |stem| stem.to_string_lossy());
    let topic = bag.as_ref().map_or("no topic", |bag| &bag.topic);
    let mut summary = format!(
        "{} tracks, at most {most} at once, in {with_people} of {scans} scans on {topic} over {seconds:.1} s; {source}",
        tracks.len()
    );
    let page = match &story {
        Some(story) => {
            if scans == 0 {
                recording.sightings.extend(story.tracks.iter().map(|(time, tracks)| Sighting {
                    time: *time,
                    tracks: tracks.clone(),
                    points: Vec::new(),
                }));
            }
            let outcome = outcome(story);
            summary = format!("{outcome}\n{summary}");
            report::replay_story(&name, &outcome, story, &config, recording)?
        }
        None => report::replay_sightings(&name, &summary, &recording)?,
    };
    let replay = arguments.replay.clone().unwrap_or_else(|| format!("{name}.html").into());
    save(&replay, page)?;
    let json = json!({
        "topic": bag.as_ref().map(|bag| &bag.topic),
        "motion": motion,
        "scans": scans,
        "seconds": seconds,
        "scans_with_people": with_people,
        "most_at_once": most,
        "tracks": tracks.values().collect::<Vec<_>>(),
        "events": story.as_ref().map_or(&[][..], |story| story.journal.events()),
        "warnings": warnings,
        "replay": replay.to_string_lossy(),
    });
    let text = format!("{name}: {summary}\nreplay: {} (open it in a browser)", replay.display());
    Ok(Report { text, json, succeeded: scans > 0 || story.is_some() })
}

/// The last failure, or else the last thing that the navigator said.
fn outcome(Story { journal, seconds, .. }: &Story) -> String {
    let events = journal.events();
    match events.iter().rfind(|event| event.level == 2).or(events.last()) {
        Some(Event { time, text, .. }) => format!("at {time:.1} s of {seconds:.1}: {text}"),
        None => format!("a run of {seconds:.1} s; record `diagnostics` too, to see why the robot stops"),
    }
}

impl Tracked {
    fn count(&mut self, Snapshot { time, people, .. }: &Snapshot) {
        (self.scans, self.seconds, self.most) = (self.scans + 1, *time, people.len().max(self.most));
        self.with_people += usize::from(!people.is_empty());
        for person in people {
            let now =
                [*time, person.position.x, person.position.y].map(|value| (value * 100.0).round() / 100.0);
            self.tracks.entry(person.id).or_insert(Track { id: person.id, first: now, last: now }).last = now;
        }
    }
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
