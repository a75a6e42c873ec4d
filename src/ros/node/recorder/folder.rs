//! The folder of bags, kept within its budget by deleting the oldest of our own.

use anyhow::{Result, ensure};
use std::fs;
use std::io::Write;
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
    /// Fails now, and not at the first failure, if nothing can be written there.
    pub(super) fn open(path: &Path, budget: u64) -> Result<Self> {
        let in_home = path.strip_prefix("~").ok().and_then(|rest| Some(std::env::home_dir()?.join(rest)));
        let path = std::path::absolute(in_home.as_deref().unwrap_or(path))?;
        fs::create_dir_all(&path)?;
        tempfile::tempfile_in(&path)?;
        Ok(Self { path, budget })
    }

    /// Bytes, before compression.
    pub(super) fn largest_bag(&self) -> usize {
        (self.budget / FEWEST) as usize
    }

    pub(super) fn save(&self, bag: &[u8]) -> Result<PathBuf> {
        let own = fs::read_dir(&self.path)?.flatten().filter_map(|entry| {
            let name = entry.file_name().into_string().ok()?;
            let number: u32 = name.strip_prefix(NAME.0)?.strip_suffix(NAME.1)?.parse().ok()?;
            Some((u64::from(number), entry.path(), entry.metadata().ok()?.len()))
        });
        let (mut own, mut total) = (Vec::from_iter(own), bag.len() as u64);
        ensure!(total <= self.budget, "its {total} bytes are over `record.budget`");
        own.sort();
        for (_, path, size) in own.iter().rev() {
            total += size;
            if total > self.budget {
                fs::remove_file(path)?;
            }
        }
        let path =
            self.path.join(format!("{}{:05}{}", NAME.0, own.last().map_or(1, |last| last.0 + 1), NAME.1));
        let mut file = fs::File::create_new(&path)?;
        file.write_all(bag)?;
        // A robot that has failed is often switched off next.
        file.sync_all()?;
        Ok(path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_bags_make_room_and_other_files_stay() {
        let place = tempfile::tempdir().unwrap();
        fs::write(place.path().join("mine.mcap"), [0; 500]).unwrap();
        let folder = Folder::open(place.path(), 100).unwrap();
        (0..5).for_each(|_| drop(folder.save(&[0; 40]).unwrap()));
        assert!(folder.save(&[0; 101]).is_err());
        let mut names =
            Vec::from_iter(fs::read_dir(place.path()).unwrap().map(|entry| entry.unwrap().file_name()));
        names.sort();
        assert_eq!(names, ["heat_recording_00004.mcap", "heat_recording_00005.mcap", "mine.mcap"]);
    }
}
