//! Map files: map_server's YAML with its image, and MovingAI's `.map`.

mod metadata;
mod movingai;
mod raster;
#[cfg(test)]
mod tests;

use super::OccupancyGrid;
use crate::input;
use anyhow::{Context, Result, bail, ensure};
use metadata::Metadata;
use std::{
    fs::File,
    io::{BufReader, Cursor},
    path::{Path, PathBuf},
};

/// A map, and what its user should know about how it was read.
#[derive(Clone, Debug)]
pub struct LoadedMap {
    /// As map_server would publish it.
    pub grid: OccupancyGrid,
    /// One sentence each.
    pub warnings: Vec<String>,
}

/// Loads a map_server YAML file or a MovingAI `.map`. The error names the file and the cause.
pub fn load(path: &Path) -> Result<LoadedMap> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let load = || match extension.as_str() {
        "map" => {
            let grid = movingai::parse(&input::read_text(path, movingai::MAX_BYTES)?)?;
            Ok(LoadedMap { grid, warnings: Vec::new() })
        }
        "pgm" | "png" | "bmp" => bail!("this is an image; give the YAML file that names it"),
        _ => load_yaml(path),
    };
    load().with_context(|| format!("map {}", path.display()))
}

/// Loads a map whose YAML and image are both in memory.
pub(crate) fn load_embedded(yaml: &str, image: &[u8]) -> Result<LoadedMap> {
    raster::read(Cursor::new(image), &Metadata::parse(yaml)?)
}

fn load_yaml(path: &Path) -> Result<LoadedMap> {
    let metadata = Metadata::parse(&input::read_text(path, input::MAX_YAML_BYTES)?)?;
    let (image, warning) = find_image(path, &metadata.image)?;
    let read = || raster::read(BufReader::new(File::open(&image)?), &metadata);
    let mut map = read().with_context(|| format!("`image`: cannot read {}", image.display()))?;
    map.warnings.extend(warning);
    Ok(map)
}

/// Old map savers wrote absolute paths, which break as soon as the map is copied to another computer.
fn find_image(yaml: &Path, name: &str) -> Result<(PathBuf, Option<String>)> {
    let folder = yaml.parent().unwrap_or(Path::new(""));
    let named = folder.join(name);
    if named.is_file() {
        return Ok((named, None));
    }
    let is_absolute = name.starts_with(['/', '~', '\\']) || name.get(1..2) == Some(":");
    let beside = folder.join(name.rsplit(['/', '\\']).next().unwrap_or(name));
    ensure!(is_absolute && beside.is_file(), "`image`: there is no file {}", named.display());
    let warning = format!("the image {name} does not exist, so {} is used", beside.display());
    Ok((beside, Some(warning)))
}
