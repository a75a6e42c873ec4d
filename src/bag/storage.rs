//! The files of a bag, and the messages in each: MCAP or SQLite.

use super::message::Kind;
use anyhow::{Context, Result, bail, ensure};
use mcap::{
    records::Record,
    sans_io::linear_reader::{LinearReadEvent, LinearReader, LinearReaderOptions},
};
use rusqlite::{Connection, OpenFlags};
use rustc_hash::FxHashMap;
use std::{
    fs::{self, File},
    io::{BufReader, Read},
    path::{Path, PathBuf},
};

/// The largest MCAP record that is read, in bytes.
const MAX_RECORD: usize = 1 << 28;

/// Takes a message's topic, kind and bytes.
pub type Visit<'a> = &'a mut dyn FnMut(&str, Kind, &[u8]);

/// `bag` itself, or the parts in that folder. They are found by name, since a cut-off bag has no `metadata.yaml`.
pub fn files(bag: &Path) -> Result<Vec<PathBuf>> {
    if !fs::metadata(bag)?.is_dir() {
        return Ok(vec![bag.into()]);
    }
    let mut files: Vec<_> = fs::read_dir(bag)?.flatten().map(|entry| entry.path()).collect();
    files.retain(|file| file.extension().is_some_and(|end| end == "mcap" || end == "db3"));
    ensure!(
        !files.is_empty(),
        "it holds no .mcap or .db3 file; unpack a compressed bag with `zstd -d` first"
    );
    // Part 10 comes after part 9.
    files.sort_by_key(|file| (file.as_os_str().len(), file.clone()));
    Ok(files)
}

/// Visits the messages of known kinds as they were recorded. Those before an error have been visited.
pub fn read(file: &Path, visit: Visit) -> Result<()> {
    ensure!(fs::metadata(file)?.is_file(), "it is not a plain file");
    let mut magic = Vec::new();
    File::open(file)?.take(8).read_to_end(&mut magic)?;
    match magic.as_slice() {
        mcap::MAGIC => read_mcap(file, visit).context("it is cut off or damaged"),
        b"SQLite f" => read_sqlite(file, visit).context("it is cut off or damaged"),
        b"#ROSBAG " => bail!("it is a ROS 1 bag; convert it with `rosbags-convert`"),
        _ => bail!("it is neither MCAP nor SQLite"),
    }
}

/// Reads from the front, since the index at the end is what a cut-off file lacks.
fn read_mcap(file: &Path, visit: Visit) -> Result<()> {
    let mut file = BufReader::new(File::open(file)?);
    let options =
        LinearReaderOptions::default().with_record_length_limit(MAX_RECORD).with_validate_chunk_crcs(true);
    let mut reader = LinearReader::new_with_options(options);
    let (mut kinds, mut channels) = (FxHashMap::default(), FxHashMap::default());
    while let Some(event) = reader.next_event() {
        match event? {
            LinearReadEvent::ReadRequest(wanted) => {
                let count = file.read(reader.insert(wanted.min(1 << 16)))?;
                reader.notify_read(count);
            }
            LinearReadEvent::Record { opcode, data } if is_needed(opcode) => {
                match mcap::parse_record(opcode, data)? {
                    Record::Schema { header, .. } => drop(kinds.insert(header.id, Kind::named(&header.name))),
                    Record::Channel(channel) => {
                        let kind = kinds.get(&channel.schema_id).copied().flatten();
                        channels.insert(channel.id, kind.map(|kind| (channel.topic, kind)));
                    }
                    Record::Message { header, data } => {
                        if let Some(Some((topic, kind))) = channels.get(&header.channel_id) {
                            visit(topic, *kind, &data);
                        }
                    }
                    _ => (),
                }
            }
            LinearReadEvent::Record { .. } => (),
        }
    }
    Ok(())
}

fn is_needed(opcode: u8) -> bool {
    use mcap::records::op;
    matches!(opcode, op::SCHEMA | op::CHANNEL | op::MESSAGE)
}

fn read_sqlite(file: &Path, visit: Visit) -> Result<()> {
    let database = Connection::open_with_flags(file, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    // Without this, SQLite refuses the whole of a file that is shorter than its header says.
    database.execute_batch("PRAGMA writable_schema = ON")?;
    let mut topics = FxHashMap::default();
    let mut query = database.prepare("SELECT id, name, type FROM topics")?;
    let mut rows = query.query([])?;
    while let Some(row) = rows.next()? {
        if let Some(kind) = Kind::named(&row.get::<_, String>(2)?) {
            topics.insert(row.get::<_, i64>(0)?, (row.get::<_, String>(1)?, kind));
        }
    }
    // The order of writing needs no index, whose pages may be lost.
    let mut query = database.prepare("SELECT topic_id, data FROM messages ORDER BY id")?;
    let mut rows = query.query([])?;
    while let Some(row) = rows.next()? {
        if let Some((topic, kind)) = topics.get(&row.get::<_, i64>(0)?) {
            visit(topic, *kind, row.get_ref(1)?.as_blob().unwrap_or_default());
        }
    }
    Ok(())
}
