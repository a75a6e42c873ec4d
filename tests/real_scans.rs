//! The tracker on real scans. Set `HEAT_DATA` to the data folder of `docs/benchmarks.md`, and pass `--ignored`.
//!
//! `rosbags-convert` must be on `PATH`; `.ci/run` puts it there. `--nocapture` shows the rates.
//! Every scan used here is one that `scripts/train` leaves out.

use heat_nav::{
    bag::{Bag, Motion, Snapshot},
    config::Config,
    geometry::Point,
};
use std::{
    collections::{HashMap, HashSet},
    path::{Path, PathBuf},
    process::Command,
};

/// A track this near a return accounts for it, m.
const NEAR: f64 = 0.5;
/// The seconds of the empty rooms that `scripts/train` uses.
const TRAINED_ON: f64 = 29.0;

fn data(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("HEAT_DATA").expect("HEAT_DATA names the data folder"))
        .join("laser")
        .join(name)
}

fn track(bag: &Path, topic: Option<&str>, motion: Motion) -> Vec<Snapshot> {
    let mut snapshots = Vec::new();
    let mut config = Config::default();
    if motion == Motion::Matched {
        // Things within a metre travel with these lasers, and so are no part of the room.
        config.robot.radius = 1.1;
    }
    Bag::open(bag, topic).unwrap().track(&config, motion, |snapshot| snapshots.push(snapshot));
    snapshots
}

/// One of the ROS 1 bags of Leigh et al. (2015), as a ROS 2 bag in `folder`.
fn converted(name: &str, folder: &Path) -> PathBuf {
    let mut command = Command::new("rosbags-convert");
    command
        .env_remove("PYTHONPATH")
        .arg("--src")
        .arg(data(&format!("leg_tracker/{name}.bag")))
        .arg("--dst")
        .arg(folder.join(name));
    assert!(command.output().expect("rosbags-convert is on PATH").status.success());
    folder.join(name)
}

/// Model labels for a standing laser, with hindsight: in each scan, the returns of things that are seldom there.
fn passers_by(snapshots: &[Snapshot]) -> Vec<Vec<Point>> {
    let cell = |point: &Point| [point.x, point.y].map(|part| (part / 0.1).floor() as i32);
    let mut scans_near = HashMap::<_, usize>::new();
    for snapshot in snapshots {
        let round = |[x, y]: [i32; 2]| (0..9).map(move |index| [x + index % 3 - 1, y + index / 3 - 1]);
        let cells: HashSet<_> = snapshot.returns.iter().map(cell).flat_map(round).collect();
        cells.into_iter().for_each(|cell| *scans_near.entry(cell).or_default() += 1);
    }
    let label = |snapshot: &Snapshot| {
        let is_rare = |point: &&Point| scans_near[&cell(point)] * 4 < snapshots.len();
        let rare: Vec<_> = snapshot.returns.iter().filter(is_rare).copied().collect();
        let is_solid =
            |point: &&Point| rare.iter().filter(|other| (*other - *point).norm() < 0.1).count() >= 4;
        rare.iter().filter(is_solid).copied().collect()
    };
    snapshots.iter().map(label).collect()
}

#[test]
#[ignore = "needs HEAT_DATA"]
fn people_who_pass_a_standing_laser_are_found() {
    let folder = tempfile::tempdir().unwrap();
    let (mut tracks, mut all_ghosts) = (0, 0);
    for bag in [data("tamu_2024/07"), converted("demo_stationary_simple_environment", folder.path())] {
        let snapshots = track(&bag, None, Motion::Standing);
        let (mut found, mut labelled, mut is_real) = (0, 0, HashMap::<u64, bool>::new());
        for (Snapshot { people, .. }, labels) in snapshots.iter().zip(passers_by(&snapshots)) {
            let is_near = |a: &Point, b: &Point| (a - b).norm() < NEAR;
            labelled += labels.len();
            found += labels
                .iter()
                .filter(|label| people.iter().any(|person| is_near(label, &person.position)))
                .count();
            for person in people {
                *is_real.entry(person.id).or_default() |=
                    labels.iter().any(|label| is_near(label, &person.position));
            }
        }
        let (share, ghosts) =
            (found as f64 / labelled as f64, is_real.values().filter(|is_real| !**is_real).count());
        println!(
            "{:?}: {} scans, {share:.3} found, {} tracks, {ghosts} false",
            bag.file_name(),
            snapshots.len(),
            is_real.len()
        );
        assert!(share >= 0.8, "{bag:?}");
        (tracks, all_ghosts) = (tracks + is_real.len(), all_ghosts + ghosts);
    }
    assert!(all_ghosts * 10 <= tracks, "{all_ghosts} of {tracks} are false");
}

#[test]
#[ignore = "needs HEAT_DATA"]
fn an_empty_room_stays_empty_for_a_standing_laser() {
    assert!(
        track(&data("tamu_2024/10-03"), None, Motion::Standing).iter().all(|each| each.people.is_empty())
    );
}

#[test]
#[ignore = "needs HEAT_DATA"]
fn a_laser_that_moves_through_empty_rooms_reports_someone_in_at_most_2_percent_of_scans() {
    let folder = tempfile::tempdir().unwrap();
    let bag = converted("negative_2", folder.path());
    let shares = ["left_scan", "rear_scan", "right_scan"].map(|topic| {
        let mut snapshots = track(&bag, Some(topic), Motion::Matched);
        snapshots.retain(|snapshot| snapshot.time > TRAINED_ON);
        let haunted = snapshots.iter().filter(|snapshot| !snapshot.people.is_empty()).count();
        let ghosts: HashSet<_> =
            snapshots.iter().flat_map(|each| &each.people).map(|person| person.id).collect();
        println!("{topic}: {} false tracks, in {haunted} of {} scans", ghosts.len(), snapshots.len());
        haunted as f64 / snapshots.len() as f64
    });
    assert!(shares.iter().sum::<f64>() / 3.0 <= 0.02, "{shares:?}");
}

/// The positions in each `PoseArray` of a converted bag.
fn marked_legs(bag: &Path, name: &str) -> Vec<Vec<Point>> {
    let database = rusqlite::Connection::open(bag.join(format!("{name}.db3"))).unwrap();
    let sql = "SELECT data FROM messages JOIN topics ON topics.id = topic_id
        WHERE name = '/leg_cluster_positions' ORDER BY messages.id";
    let legs = |bytes: Vec<u8>| {
        // The header is shorter than a pose, which is seven doubles.
        let number = |bytes: &[u8]| f64::from_le_bytes(bytes.try_into().unwrap());
        bytes.rchunks_exact(56).map(|pose| Point::new(number(&pose[..8]), number(&pose[8..16]))).collect()
    };
    let mut query = database.prepare(sql).unwrap();
    query.query_map([], |row| row.get(0)).unwrap().map(|row| legs(row.unwrap())).collect()
}

/// The person of `positive_4` shuffles.
#[test]
#[ignore = "needs HEAT_DATA"]
fn four_in_five_of_the_legs_that_leigh_et_al_marked_are_found() {
    let folder = tempfile::tempdir().unwrap();
    let shares = ["positive_2_extracted", "positive_4_extracted", "positive_7_extracted"].map(|name| {
        let bag = converted(name, folder.path());
        let (snapshots, legs) = (track(&bag, None, Motion::Standing), marked_legs(&bag, name));
        assert_eq!(snapshots.len(), legs.len());
        let found = snapshots.iter().zip(&legs).map(|(Snapshot { people, .. }, legs)| {
            legs.iter()
                .filter(|leg| people.iter().any(|person| (person.position - *leg).norm() < NEAR))
                .count()
        });
        let share = found.sum::<usize>() as f64 / legs.concat().len() as f64;
        println!("{name}: {} scans, {share:.3} found", snapshots.len());
        share
    });
    assert!(shares.iter().all(|share| *share >= 0.8), "{shares:?}");
}
