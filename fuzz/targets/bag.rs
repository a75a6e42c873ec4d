//! A bag's file if the input begins as one does. Otherwise bare CDR messages, each after a byte for its topic and
//! one for its length in words, which are put into a sound file so that they reach the decoder.

#![no_main]

use heat_nav::{bag::Bag, config::Config};
use heat_nav_fuzz::{FOLDER, accepted, sow, write};
use mcap::{Compression, records::MessageHeader};
use std::{collections::BTreeMap, fs, io::Cursor};

const TOPICS: [(&str, &str); 11] = [
    ("/scan", "sensor_msgs/msg/LaserScan"),
    ("/odom", "nav_msgs/msg/Odometry"),
    ("/tf", "tf2_msgs/msg/TFMessage"),
    ("/tf_static", "tf2_msgs/msg/TFMessage"),
    ("/map", "nav_msgs/msg/OccupancyGrid"),
    ("/plan", "nav_msgs/msg/Path"),
    ("/cmd_vel", "geometry_msgs/msg/Twist"),
    ("/cmd_vel_out", "geometry_msgs/msg/TwistStamped"),
    ("/tracks", "heat_nav/msg/TrackedPeople"),
    ("/local_costmap/published_footprint", "geometry_msgs/msg/PolygonStamped"),
    ("/diagnostics", "diagnostic_msgs/msg/DiagnosticArray"),
];
const MAGICS: [&[u8]; 4] = [b"\x89MCAP", b"SQLite", b"\x28\xb5\x2f\xfd", b"#ROSBAG"];

/// Each with its index in [`TOPICS`].
type Messages = [(u8, Vec<u8>)];

fn mcap(messages: &Messages, chunks: bool, compression: Option<Compression>) -> Vec<u8> {
    // A file with no checksums is valid, and can be changed without being refused for that alone.
    let options = mcap::WriteOptions::new().use_chunks(chunks).compression(compression);
    let options = options.calculate_chunk_crcs(false).emit_summary_records(false).emit_message_indexes(false);
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = options.create(&mut bytes).unwrap();
    let channels = TOPICS.map(|(topic, name)| {
        let schema = writer.add_schema(name, "ros2msg", &[]).unwrap();
        writer.add_channel(schema, topic, "cdr", &BTreeMap::new()).unwrap()
    });
    for (topic, data) in messages {
        let channel_id = channels[usize::from(*topic) % TOPICS.len()];
        let header = MessageHeader { channel_id, sequence: 0, log_time: 0, publish_time: 0 };
        writer.write_to_known_channel(&header, data).unwrap();
    }
    writer.finish().unwrap();
    drop(writer);
    bytes.into_inner()
}

fn sqlite(messages: &Messages) -> Vec<u8> {
    let file = write("seed", []);
    let database = rusqlite::Connection::open(&file).unwrap();
    let tables = "PRAGMA page_size = 512; CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type);
        CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, data)";
    database.execute_batch(tables).unwrap();
    for (id, (topic, name)) in (0..).zip(TOPICS) {
        database.execute("INSERT INTO topics VALUES (?, ?, ?)", (id, topic, name)).unwrap();
    }
    for (topic, data) in messages {
        database.execute("INSERT INTO messages VALUES (NULL, ?, ?)", (topic, data)).unwrap();
    }
    fs::read(file).unwrap()
}

/// A little-endian message: the encoding, a count if it is a list, a stamp, frames, and then `rest`.
fn message(is_list: bool, tick: u32, frames: &[&str], rest: &[u8], alignment: usize) -> Vec<u8> {
    let words = [0x100].into_iter().chain(is_list.then_some(1)).chain([100, tick * 100_000_000]);
    let mut bytes = Vec::from_iter(words.flat_map(u32::to_le_bytes));
    for frame in frames {
        bytes.extend((frame.len() as u32 + 1).to_le_bytes().into_iter().chain(frame.bytes()));
        bytes.resize((bytes.len() + 1).next_multiple_of(4), 0);
    }
    bytes.resize(4 + (bytes.len() - 4).next_multiple_of(alignment), 0);
    [&bytes, rest].concat()
}

fn seeds() -> Vec<Vec<u8>> {
    let pose = [0.1, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0].map(f64::to_le_bytes).concat();
    let mut scan = [-0.3, 0.3, 0.05, 0.0, 0.1, 0.05, 10.0].map(f32::to_le_bytes).concat();
    scan.extend(12u32.to_le_bytes());
    scan.extend([4., 4., 4., 4., 1.1, 1., 1., 1.1, 4., 4., 4., 4.].map(f32::to_le_bytes).concat());
    let pack = |bytes: &[u8]| zstd::encode_all(bytes, 1).unwrap();
    let mut seeds = vec![b"#ROSBAG V2.0\n".to_vec()];
    for motion in [1, 2] {
        let mut messages = vec![(3, message(true, 0, &["base_link", "laser"], &pose, 8))];
        for tick in 0..2 {
            messages.push((0, message(false, tick, &["laser"], &scan, 4)));
            messages.push((motion, message(motion == 2, tick, &["odom", "base_link"], &pose, 8)));
        }
        // A list of one, all zeros, is a fair start for the odometry's twist and for each of a navigator's outputs.
        let filler = [&1u32.to_le_bytes()[..], &[0; 420]].concat();
        let bare = |(topic, data): &(u8, Vec<u8>)| {
            let words = data.len().div_ceil(4);
            [&[*topic, words as u8], &data[..], &vec![0; 4 * words - data.len()]].concat()
        };
        let outputs = (1..TOPICS.len() as u8).map(|topic| (topic, message(false, 0, &["odom"], &filler, 4)));
        seeds.push(messages.iter().cloned().chain(outputs).flat_map(|message| bare(&message)).collect());
        seeds.push(messages.iter().flat_map(bare).collect());
        seeds.extend(messages.iter().map(bare));
        seeds.push(bare(&(0, pack(&messages[1].1))));
        seeds.extend([sqlite(&messages), mcap(&messages, false, None), pack(&mcap(&messages, false, None))]);
        let compressions = [None, Some(Compression::Zstd), Some(Compression::Lz4)];
        seeds.extend(compressions.map(|compression| mcap(&messages, true, compression)));
    }
    seeds
}

fn wrap(mut input: &[u8]) -> Vec<u8> {
    let mut messages = Vec::new();
    while let [topic, length, rest @ ..] = input {
        let data;
        (data, input) = rest.split_at(rest.len().min(4 * usize::from(*length)));
        messages.push((*topic, data.to_vec()));
    }
    mcap(&messages, false, None)
}

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| {
    // SQLite may have left a journal beside the last one.
    let _ = fs::remove_dir_all(FOLDER.join("bag"));
    let is_file = MAGICS.iter().any(|magic| input.starts_with(magic));
    write("bag/part_0.mcap", if is_file { input.into() } else { wrap(input) });
    let (folder, config) = (FOLDER.join("bag"), Config::default());
    Bag::fuzz_story(&folder, &config);
    if let Some(bag) = accepted(&folder, Bag::open(&folder, None)) {
        bag.track(&config, bag.motion(&config), |snapshot| {
            assert!(snapshot.returns.iter().flatten().all(|x| x.is_finite()));
        });
    }
});
