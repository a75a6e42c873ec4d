//! The folder of bags, kept within its budget by deleting the oldest of our own.

use anyhow::{Context, Result, ensure};
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// A bag's name holds its number between these. A robot's clock may be wrong, so the number gives the order.
const NAME: (&str, &str) = ("heat_recording_", ".mcap");
/// The budget has room for at least so many bags.
const FEWEST: u64 = 4;

pub(super) struct Folder {
    path: PathBuf,
    /// Bytes.
    budget: u64,
}

impl Folder {
    pub(super) fn new(path: &Path, budget: u64) -> Result<Self> {
        let in_home = path.strip_prefix("~").ok().and_then(|rest| Some(std::env::home_dir()?.join(rest)));
        let path = std::path::absolute(in_home.as_deref().unwrap_or(path))?;
        Ok(Self { path, budget })
    }

    /// Makes the folder if it is missing, and fails if nothing can be written there.
    pub(super) fn check(&self) -> Result<()> {
        let made = fs::create_dir_all(&self.path).and_then(|()| tempfile::tempfile_in(&self.path));
        made.map(drop).with_context(|| format!("cannot write in {}", self.path.display()))
    }

    /// Bytes, before compression.
    pub(super) fn largest_bag(&self) -> usize {
        (self.budget / FEWEST) as usize
    }

    pub(super) fn save(&self, bag: &[u8]) -> Result<PathBuf> {
        self.check()?;
        let own = fs::read_dir(&self.path)?.flatten().filter_map(|entry| {
            let name = entry.file_name().into_string().ok()?;
            let number: u32 = name.strip_prefix(NAME.0)?.strip_suffix(NAME.1)?.parse().ok()?;
            Some((u64::from(number), entry.path(), entry.metadata().ok()?.len()))
        });
        let (mut own, mut total) = (Vec::from_iter(own), bag.len() as u64);
        ensure!(total <= self.budget, "its {total} bytes are over `record.budget`");
        own.sort();
        let path =
            self.path.join(format!("{}{:05}{}", NAME.0, own.last().map_or(1, |last| last.0 + 1), NAME.1));
        total += own.iter().map(|(.., size)| size).sum::<u64>();
        let mut oldest = own.iter();
        // Old bags go only once the new one is safe, or if the disk has no room for it.
        while let Err(error) = write(&path, bag) {
            let is_full = matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded);
            let (_, old, size) =
                oldest.next().filter(|_| is_full).ok_or(error).with_context(|| path.display().to_string())?;
            fs::remove_file(old)?;
            total -= size;
        }
        while let Some((_, old, size)) = oldest.next().filter(|_| total > self.budget) {
            fs::remove_file(old)?;
            total -= size;
        }
        Ok(path)
    }
}

/// Leaves no file behind if it fails.
fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = fs::File::create_new(path)?;
    // A robot that has failed is often switched off next.
    file.write_all(bytes).and_then(|()| file.sync_all()).inspect_err(|_| _ = fs::remove_file(path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_bags_make_room_and_other_files_stay() {
        let place = tempfile::tempdir().unwrap();
        fs::write(place.path().join("mine.mcap"), [0; 500]).unwrap();
        let folder = Folder::new(place.path(), 100).unwrap();
        (0..5).for_each(|_| drop(folder.save(&[0; 40]).unwrap()));
        assert!(folder.save(&[0; 101]).is_err());
        let mut names =
            Vec::from_iter(fs::read_dir(place.path()).unwrap().map(|entry| entry.unwrap().file_name()));
        names.sort();
        assert_eq!(names, ["heat_recording_00004.mcap", "heat_recording_00005.mcap", "mine.mcap"]);
    }
}
