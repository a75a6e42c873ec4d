//! What the fuzz targets share: a folder to work in, seeds, and the rule for errors.

use serde_json::Value as Tree;
use std::{
    env, fs,
    path::{Path, PathBuf},
    sync::LazyLock,
};

/// Parts an input that stands for two files.
const DIVIDER: &[u8] = b"\n=====\n";
/// A map that loads in no time, and its image, `m.pgm`: 20 m a side, with one wall.
pub const MAP: &str = "image: m.pgm\nresolution: 5\norigin: [0, 0, 0]\nnegate: 0\n\
                       occupied_thresh: 0.65\nfree_thresh: 0.196\n";
pub const IMAGE: &[u8] = b"P2 4 4 9 9 9 9 0 9 9 9 9 9 9 9 9 9 9 9 9\n";

/// libFuzzer runs no destructors, so `scripts/fuzz` removes this with the rest of its `TMPDIR`.
pub static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = std::path::absolute(tempfile::tempdir().unwrap().keep()).unwrap();
    tempfile::env::override_temp_dir(&folder).unwrap();
    folder
});

/// Writes a file in [`FOLDER`].
pub fn write(name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
    let path = FOLDER.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    // Some file systems wait for the disk when a file is written over.
    let _ = fs::remove_file(&path);
    fs::write(&path, bytes).unwrap();
    path
}

pub fn split(input: &[u8]) -> (&[u8], Option<&[u8]>) {
    let at = input.windows(DIVIDER.len()).position(|window| window == DIVIDER);
    at.map_or((input, None), |at| (&input[..at], Some(&input[at + DIVIDER.len()..])))
}

pub fn join(first: impl AsRef<[u8]>, second: impl AsRef<[u8]>) -> Vec<u8> {
    [first.as_ref(), DIVIDER, second.as_ref()].concat()
}

/// Whether any text in it, taken as a file's name, could lead out of [`FOLDER`].
pub fn leads_out(tree: &Tree) -> bool {
    match tree {
        Tree::String(text) => text.trim().starts_with('/') || text.contains(".."),
        Tree::Array(items) => items.iter().any(leads_out),
        Tree::Object(entries) => entries.values().any(leads_out),
        _ => false,
    }
}

pub fn yaml_leads_out(file: &Path) -> bool {
    heat_nav::input::read_yaml(file).is_ok_and(|tree| leads_out(&tree))
}

/// What was read, if anything. A refusal must name the file.
pub fn accepted<T>(file: &Path, result: anyhow::Result<T>) -> Option<T> {
    let name = file.display().to_string();
    result.map_err(|error| assert!(format!("{error:#}").contains(&name), "no file named: {error:#}")).ok()
}

/// The files in one of the repository's folders that have this extension.
pub fn samples(folder: &str, extension: &str) -> Vec<Vec<u8>> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder)).unwrap();
    let files = entries.map(|entry| entry.unwrap().path());
    let files = files.filter(|file| file.extension().is_some_and(|end| end == extension));
    files.map(|file| fs::read(file).unwrap()).collect()
}

/// Puts seeds into the corpus that `HEAT_FUZZ_CORPUS` names, before libFuzzer reads it.
pub fn sow(seeds: impl FnOnce() -> Vec<Vec<u8>>) {
    let Some(corpus) = env::var_os("HEAT_FUZZ_CORPUS") else { return };
    for seed in seeds() {
        fs::write(Path::new(&corpus).join(format!("seed-{:08x}", crc32fast::hash(&seed))), seed).unwrap();
    }
}

/// Whoever was accepted must have a place and a velocity.
pub fn check_crowd(scenario: &heat_nav::sim::Scenario) {
    for person in [0.0, 2.0, scenario.time_limit].into_iter().flat_map(|time| scenario.world.crowd.at(time)) {
        assert!(person.body.centre.iter().chain(&person.velocity).all(|x| x.is_finite()), "{person:?}");
    }
}
