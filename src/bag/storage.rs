//! The files of a bag, and the messages in each: MCAP or SQLite.

use super::message::Kind;
use anyhow::{Context, Result, bail, ensure};
use mcap::{
    records::Record,
    sans_io::linear_reader::{LinearReadEvent, LinearReader, LinearReaderOptions},
};
use rustc_hash::FxHashMap;
use std::{
    fs::{self, File},
    io::{self, BufReader, Read},
    path::{Path, PathBuf},
};

/// The largest MCAP record that is read, in bytes.
const MAX_RECORD: usize = 1 << 28;
/// The largest part that is unpacked, in bytes.
const MAX_UNPACKED: u64 = 1 << 35;
const ZSTD_MAGIC: [u8; 4] = zstd::zstd_safe::MAGICNUMBER.to_le_bytes();

/// Takes a message's topic, kind, time of recording and bytes.
pub type Visit<'a> = &'a mut dyn FnMut(&str, Kind, f64, &[u8]);

/// `bag` itself, or the parts in that folder. They are found by name, since a cut-off bag has no `metadata.yaml`.
pub fn files(bag: &Path) -> Result<Vec<PathBuf>> {
    if bag.file_name().is_some_and(|name| name.eq_ignore_ascii_case("metadata.yaml")) && bag.is_file() {
        return files(bag.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new(".")));
    }
    if !fs::metadata(bag)?.is_dir() {
        return Ok(vec![bag.into()]);
    }
    let mut files: Vec<_> = fs::read_dir(bag)?.flatten().map(|entry| entry.path()).collect();
    let plain = |file: &Path| {
        if file.extension().is_some_and(|end| end == "zstd") { file.with_extension("") } else { file.into() }
    };
    files.retain(|file| plain(file).extension().is_some_and(|end| end == "mcap" || end == "db3"));
    ensure!(!files.is_empty(), "it holds no .mcap or .db3 file, nor one of those as .zstd");
    // Part 10 comes after part 9. Of a part that is there both ways, the plain one is read.
    files.sort_by_key(|file| (plain(file).as_os_str().len(), plain(file), file.clone()));
    files.dedup_by_key(|file| plain(file));
    Ok(files)
}

/// Visits the messages of known kinds as they were recorded. Those before an error have been visited.
pub fn read(file: &Path, visit: Visit) -> Result<()> {
    ensure!(fs::metadata(file)?.is_file(), "it is not a plain file");
    // A message that cannot be unpacked is passed on as it is, and so counts as damaged.
    let visit: Visit = &mut |topic, kind, logged, bytes| {
        let mut unpacked = Vec::new();
        let is_packed =
            bytes.starts_with(&ZSTD_MAGIC) && unpack(bytes, MAX_RECORD as u64, &mut unpacked).is_ok();
        visit(topic, kind, logged, if is_packed { &unpacked } else { bytes });
    };
    if !magic(file)?.starts_with(&ZSTD_MAGIC) {
        return read_plain(file, visit);
    }
    // SQLite reads only from a file.
    let mut unpacked =
        tempfile::NamedTempFile::new().context("there is no temporary folder to unpack it in")?;
    let outcome =
        unpack(File::open(file)?, MAX_UNPACKED, &mut unpacked).context("it cannot be unpacked whole");
    outcome.and(read_plain(unpacked.path(), visit))
}

fn unpack(packed: impl Read, limit: u64, target: &mut impl io::Write) -> Result<()> {
    let size = io::copy(&mut zstd::Decoder::new(packed)?.take(limit + 1), target)?;
    ensure!(size <= limit, "it unpacks to over {limit} bytes");
    Ok(())
}

fn magic(file: &Path) -> Result<Vec<u8>> {
    let mut magic = Vec::new();
    File::open(file)?.take(8).read_to_end(&mut magic)?;
    Ok(magic)
}

fn read_plain(file: &Path, visit: Visit) -> Result<()> {
    match magic(file)?.as_slice() {
        mcap::MAGIC => read_mcap(file, visit).context("it is cut off or damaged"),
        #[cfg(feature = "sqlite")]
        b"SQLite f" => super::sqlite::read(file, visit).context("it is cut off or damaged"),
        #[cfg(not(feature = "sqlite"))]
        b"SQLite f" => {
            bail!("this build reads only MCAP; `source scripts/env.sh` or `cargo install` builds it all")
        }
        b"#ROSBAG " => bail!("it is a ROS 1 bag; convert it with `rosbags-convert`"),
        _ => bail!("it is neither MCAP nor SQLite"),
    }
}

/// Reads from the front, since the index at the end is what a cut-off file lacks.
fn read_mcap(file: &Path, visit: Visit) -> Result<()> {
    let end = overrun(&mut BufReader::new(File::open(file)?)).unwrap_or(u64::MAX);
    let mut file = BufReader::new(File::open(file)?).take(end);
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
                            visit(topic, *kind, header.log_time as f64 * 1e-9, &data);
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

/// Where the first record begins that runs past the end of its uncompressed chunk. `mcap` overflows on one.
fn overrun(file: &mut BufReader<File>) -> Option<u64> {
    const HEAD: u64 = 9;
    const CHUNK_HEAD: usize = 40;
    let mut position = 0;
    // Only heads are read, and a relative seek keeps the buffer.
    let mut read = |at: u64, bytes: &mut [u8]| {
        file.seek_relative(at.checked_sub(position)?.try_into().ok()?).ok()?;
        position = at.checked_add(bytes.len() as u64)?;
        file.read_exact(bytes).ok()
    };
    // Within a chunk: where its records end, and where it does.
    let (mut at, mut chunk) = (mcap::MAGIC.len() as u64, None);
    loop {
        if let Some((_, end)) = chunk.take_if(|(records_end, _)| *records_end == at) {
            at = end;
        }
        let (mut head, mut fields) = ([0; HEAD as usize], [0; CHUNK_HEAD]);
        read(at, &mut head)?;
        let [opcode, length @ ..] = head;
        let mut next = (at + HEAD).saturating_add(u64::from_le_bytes(length));
        match chunk {
            Some((records_end, _)) if next > records_end => return Some(at),
            None if opcode == mcap::records::op::CHUNK => {
                read(at + HEAD, &mut fields)?;
                // They end with the length of the compression's name, and that of the records.
                if let Some([0, 0, 0, 0, size @ ..]) = fields.last_chunk::<12>() {
                    let first = at + HEAD + CHUNK_HEAD as u64;
                    (chunk, next) = (Some((first.saturating_add(u64::from_le_bytes(*size)), next)), first);
                }
            }
            _ => (),
        }
        at = next;
    }
}

fn is_needed(opcode: u8) -> bool {
    use mcap::records::op;
    matches!(opcode, op::SCHEMA | op::CHANNEL | op::MESSAGE)
}
