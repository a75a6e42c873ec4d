//! `heat train`.

use super::{
    output::{Report, save},
    progress,
};
use crate::{
    perception::{Classifier, Example},
    training::{self, Source},
};
use anyhow::Result;
use serde_json::json;
use std::{path::PathBuf, sync::Arc};

/// Beliefs steer the tracker a little, so a second round learns from the tracks that the first one's give.
const ROUNDS: u64 = 2;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// ROS 2 bags of a laser that moves through rooms with nobody in them
    #[arg(long, value_name = "BAG", num_args = 1..)]
    empty: Vec<PathBuf>,
    /// ROS 2 bags, with odometry, of a laser that moves through rooms where people seldom pass
    #[arg(long, value_name = "BAG", num_args = 1..)]
    quiet: Vec<PathBuf>,
    /// ROS 2 bags of people who pass a standing laser
    #[arg(long, value_name = "BAG", num_args = 1..)]
    people: Vec<PathBuf>,
    /// Simulated scenes
    #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..=5000))]
    scenes: u32,
    /// Where to write the weights
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let groups: [(&str, f64, Vec<_>); 4] = [
        ("simulated", 0.5, (0..arguments.scenes).map(|seed| Source::Scene(seed.into())).collect()),
        ("empty rooms", 0.2, arguments.empty.iter().cloned().map(Source::EmptyRooms).collect()),
        ("quiet rooms", 0.2, arguments.quiet.iter().cloned().map(Source::QuietRooms).collect()),
        ("passers-by", 0.1, arguments.people.iter().cloned().map(Source::PassersBy).collect()),
    ];
    let (mut classifier, mut sets) = (Arc::new(Classifier::untrained()), Vec::new());
    for round in 0..ROUNDS {
        sets.clear();
        for (name, _, sources) in &groups {
            let found =
                progress::in_parallel(name, sources, None, |source| training::examples(source, &classifier));
            sets.push(found.into_iter().collect::<Result<Vec<Vec<Example>>>>()?.concat());
        }
        let _spinner = progress::spinner("fitting");
        let shares =
            Vec::from_iter(groups.iter().zip(&sets).map(|((_, share, _), set)| (*share, set.as_slice())));
        classifier = Arc::new(Classifier::fit(&shares, round));
    }
    save(&arguments.out, classifier.to_string())?;

    let rows = Vec::from_iter(groups.iter().zip(&sets).map(|((name, ..), set)| {
        let [others, people] = [false, true].map(|truth| {
            let examples = set.iter().filter(|example| example.truth[0] == Some(truth));
            let taken = examples.clone().filter(|example| classifier.judge(&example.features)[0] > 0.5);
            [taken.count(), examples.count()]
        });
        json!({ "source": name, "people_taken_for_people": people, "others_taken_for_people": others })
    }));
    let text = rows.iter().map(|row| format!("{row}\n")).collect();
    Ok(Report { text, json: json!({ "rows": rows }), succeeded: true })
}
