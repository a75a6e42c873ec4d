//! Bags written here, of a robot that drives through a round room while someone crosses it.

use super::*;
use proptest::prelude::*;
use std::{collections::BTreeMap, fs, io::Cursor};

const SCANS: u32 = 40;
const TOPICS: [(&str, &str); 3] = [
    ("/scan", "sensor_msgs/msg/LaserScan"),
    ("/odom", "nav_msgs/msg/Odometry"),
    ("/tf_static", "tf2_msgs/msg/TFMessage"),
];

fn robot(time: f64) -> Pose {
    Pose::new(0.4 * time, 0.0, 0.1 * time)
}

fn walker(time: f64) -> Point {
    Point::new(3.0, time - 2.0)
}

/// Appends aligned little-endian fields after the encoding's four bytes.
fn put<const N: usize>(bytes: &mut Vec<u8>, fields: impl IntoIterator<Item = [u8; N]>) {
    bytes.resize(4 + (bytes.len() - 4).next_multiple_of(N), 0);
    bytes.extend(fields.into_iter().flatten());
}

fn stamped(count: Option<u32>, tick: u32, frames: &[&str]) -> Vec<u8> {
    let mut bytes = vec![0, 1, 0, 0];
    put(
        &mut bytes,
        count.into_iter().chain([100 + tick / 10, tick % 10 * 100_000_000]).map(u32::to_le_bytes),
    );
    for frame in frames {
        put(&mut bytes, [(frame.len() as u32 + 1).to_le_bytes()]);
        bytes.extend(frame.bytes().chain([0]));
    }
    bytes
}

fn with_pose(mut bytes: Vec<u8>, Pose { position, yaw }: Pose) -> Vec<u8> {
    let (sin, cos) = (yaw / 2.0).sin_cos();
    put(&mut bytes, [position.x, position.y, 0.0, 0.0, 0.0, sin, cos].map(f64::to_le_bytes));
    bytes
}

/// Each with its index in [`TOPICS`]. The laser sits ahead of the robot's middle, and is turned.
fn messages() -> Vec<(usize, Vec<u8>)> {
    let mount = Pose::new(0.2, 0.0, 0.5);
    let mut messages = vec![(2, with_pose(stamped(Some(1), 0, &["base_link", "laser"]), mount))];
    for tick in 0..SCANS {
        let (time, mut scan) = (f64::from(tick) / 10.0, stamped(None, tick, &["laser"]));
        let laser = robot(time).compose(&mount);
        let range = |beam: u32| {
            let ray = laser.compose(&Pose::new(0.0, 0.0, f64::from(beam) * 0.01 - 2.0)).heading();
            let meet = |centre: Point, radius: f64, side: f64| {
                let offset = centre - laser.position;
                ray.dot(&offset) + side * (radius * radius - ray.perp(&offset).powi(2)).sqrt()
            };
            meet(walker(time), 0.2, -1.0).min(meet(Point::zeros(), 5.0, 1.0)) as f32
        };
        put(&mut scan, [-2.0, 1.99, 0.01, 0.0, 0.1, 0.05, 10.0].map(f32::to_le_bytes));
        put(&mut scan, [400u32.to_le_bytes()]);
        put(&mut scan, (0..400).map(range).map(f32::to_le_bytes));
        messages
            .extend([(0, scan), (1, with_pose(stamped(None, tick, &["odom", "base_link"]), robot(time)))]);
    }
    messages
}

fn mcap(compression: Option<mcap::Compression>) -> Vec<u8> {
    mcap_of(&messages(), compression)
}

fn mcap_of(messages: &[(usize, Vec<u8>)], compression: Option<mcap::Compression>) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let options = mcap::WriteOptions::new().compression(compression).chunk_size(Some(8000));
    let mut writer = options.create(&mut bytes).unwrap();
    let channels = TOPICS.map(|(topic, name)| {
        let schema = writer.add_schema(name, "ros2msg", &[]).unwrap();
        writer.add_channel(schema, topic, "cdr", &BTreeMap::new()).unwrap()
    });
    for (topic, data) in messages {
        let header = mcap::records::MessageHeader {
            channel_id: channels[*topic],
            sequence: 0,
            log_time: 0,
            publish_time: 0,
        };
        writer.write_to_known_channel(&header, data).unwrap();
    }
    writer.finish().unwrap();
    drop(writer);
    bytes.into_inner()
}

fn sqlite() -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let database = rusqlite::Connection::open(folder.path().join("bag")).unwrap();
    let tables = "BEGIN; CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type);
        CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data)";
    database.execute_batch(tables).unwrap();
    for (id, (topic, name)) in (0..).zip(TOPICS) {
        database.execute("INSERT INTO topics VALUES (?, ?, ?)", (id, topic, name)).unwrap();
    }
    for (topic, data) in messages() {
        database.execute("INSERT INTO messages VALUES (NULL, ?, 0, ?)", (topic as i64, data)).unwrap();
    }
    database.execute_batch("COMMIT").unwrap();
    fs::read(folder.path().join("bag")).unwrap()
}

static BAGS: std::sync::LazyLock<[Vec<u8>; 4]> = std::sync::LazyLock::new(|| {
    [sqlite(), mcap(None), mcap(Some(mcap::Compression::Zstd)), mcap(Some(mcap::Compression::Lz4))]
});

fn replay(bytes: &[u8]) -> Result<(Vec<Snapshot>, Vec<String>)> {
    let (folder, config, mut snapshots) = (tempfile::tempdir()?, Config::default(), Vec::new());
    fs::write(folder.path().join("part_0.mcap"), bytes)?;
    let bag = Bag::open(folder.path(), None)?;
    let warnings = bag.track(&config, bag.motion(&config), |snapshot| snapshots.push(snapshot));
    Ok((snapshots, warnings))
}

#[test]
fn a_moving_robot_tracks_the_walker_in_every_kind_of_bag() {
    for bytes in &*BAGS {
        let (snapshots, warnings) = replay(bytes).unwrap();
        assert_eq!((snapshots.len(), warnings), (SCANS as usize, Vec::new()));
        for Snapshot { time, people, .. } in &snapshots[15..] {
            assert!(
                people.len() == 1 && (people[0].position - walker(*time)).norm() < 0.05,
                "{time}: {people:?}"
            );
        }
    }
}

#[test]
fn a_split_bag_is_read_whole_however_each_part_is_packed() {
    let (folder, messages) = (tempfile::tempdir().unwrap(), messages());
    let pack = |bytes: &[u8]| zstd::encode_all(bytes, 1).unwrap();
    let packed = Vec::from_iter(messages[61..].iter().map(|(topic, data)| (*topic, pack(data))));
    let parts = [
        ("a_8.mcap", mcap_of(&messages[..21], None)),
        ("a_9.mcap.zstd", pack(&mcap_of(&messages[21..41], None))),
        ("a_10.mcap", mcap_of(&messages[41..61], None)),
        ("a_10.mcap.zstd", pack(&mcap_of(&messages[41..61], None))),
        ("a_11.mcap", mcap_of(&packed, None)),
        ("metadata.yaml", Vec::new()),
    ];
    parts.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let (bag, mut scans) = (Bag::open(&folder.path().join("metadata.yaml"), None).unwrap(), 0);
    assert!(bag.track(&Config::default(), Motion::Odometry, |_| scans += 1).is_empty());
    assert_eq!((scans, replay(&pack(&sqlite())).unwrap().0.len()), (SCANS, SCANS as usize));
}

#[test]
fn a_cut_off_bag_yields_what_it_holds_with_a_warning() {
    for bytes in &*BAGS {
        let (snapshots, warnings) = replay(&bytes[..bytes.len() * 6 / 10]).unwrap();
        assert!((15..SCANS as usize).contains(&snapshots.len()), "{}", snapshots.len());
        assert!(warnings[0].contains("part_0.mcap: it is cut off"), "{warnings:?}");
    }
}

#[test]
fn a_record_that_runs_past_its_chunk_ends_the_reading() {
    let mut bytes = mcap(None);
    let length = |bytes: &[u8], at: usize| u64::from_le_bytes(*bytes[at..].first_chunk().unwrap());
    let records = std::iter::successors(Some(8), |at| Some(at + 9 + length(&bytes, at + 1) as usize));
    let size_at = records.filter(|at| bytes[*at] == mcap::records::op::CHUNK).nth(1).unwrap() + 41;
    let shorter = length(&bytes, size_at) - 1;
    bytes[size_at..][..8].copy_from_slice(&shorter.to_le_bytes());
    let (snapshots, warnings) = replay(&bytes).unwrap();
    assert!((5..15).contains(&snapshots.len()), "{}", snapshots.len());
    assert!(warnings[0].contains("part_0.mcap: it is cut off or damaged"), "{warnings:?}");
}

#[test]
fn an_endless_view_in_place_of_the_messages_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let tables = "CREATE TABLE topics(id, name, type); CREATE VIEW messages AS
        WITH n(id) AS (SELECT 1 UNION ALL SELECT id FROM n) SELECT id, 1 topic_id, 1 data FROM n WHERE id < 0";
    rusqlite::Connection::open(&file).unwrap().execute_batch(tables).unwrap();
    let error = format!("{:#}", Bag::open(file.path(), None).err().unwrap());
    assert!(error.contains("cut off or damaged"), "{error}");
}

#[test]
fn matching_scans_recovers_the_motion_through_a_square_room() {
    let (config, frames) = (Config::default(), ["odom", "base_link"].map(String::from));
    let mut tracking = Tracking::new(&config, frames, Motion::Matched, Classifier::built_in());
    for stamp in (0..30).map(|tick| f64::from(tick) / 5.0) {
        let truth = robot(stamp);
        // The walls are 3.5 m from (0.5, 0) along x, and 3 m along y.
        let range = |beam: u32| {
            let way = truth.rotate(Pose::new(0.0, 0.0, f64::from(beam) * 0.01).heading());
            ((0.5 + 3.5f64.copysign(way.x) - truth.position.x) / way.x).min(3.0 / way.y.abs()) as f32
        };
        let ranges = (0..628).map(range).collect();
        let scan =
            crate::map::Scan { stamp, angle_increment: 0.01, range_max: 9.0, ranges, ..Default::default() };
        let message =
            message::ScanMessage { frame: "base_link".into(), scan, time_increment: 0.0, logged: stamp };
        let check = |snapshot: Snapshot, _, _: &Tracker| {
            let error = truth.inverse().compose(&snapshot.pose);
            assert!(error.position.norm() < 0.01 && error.yaw.abs() < 0.005, "{error:?}");
        };
        tracking.add(message, check).unwrap();
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_bag_gives_finite_tracks_or_an_error_that_names_it(
        bag in 0..4usize,
        damage in prop::collection::vec((0.0..1.0f64, any::<u8>()), 1..40),
    ) {
        let mut bytes = BAGS[bag].clone();
        for (place, byte) in damage {
            // The cube favours the front, where the structure is.
            bytes[(place.powi(3) * BAGS[bag].len() as f64) as usize] = byte;
        }
        match replay(&bytes) {
            Ok((snapshots, _)) => prop_assert!(snapshots.iter().flat_map(|each| &each.people).all(Person::is_plausible)),
            Err(error) => prop_assert!(error.to_string().starts_with("cannot replay /")),
        }
    }
}
