//! The files of `maps/` and `scenarios/`, embedded so that they work from any folder.

use crate::map::{self, LoadedMap};
use anyhow::{Result, bail};
use std::path::Path;

macro_rules! maps {
    ($($name:literal),*) => {
        &[$((
            $name,
            (include_str!(concat!("../../maps/", $name, ".yaml")), include_bytes!(concat!("../../maps/", $name, ".png"))),
        )),*]
    };
}

macro_rules! scenarios {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../scenarios/", $name, ".yaml")))),*]
    };
}

/// A map's YAML and its image.
type MapFiles = (&'static str, &'static [u8]);

const MAPS: &[(&str, MapFiles)] = maps!["canteen", "corridors", "narrow_passage", "bug_traps"];
const SCENARIOS: &[(&str, &str)] = scenarios![
    "canteen",
    "canteen_heedless",
    "canteen_waypoints",
    "canteen_follow",
    "corridors",
    "crossing",
    "narrow_passage",
    "bug_traps",
    "no_map"
];

/// The scenario that runs when none is named.
pub const DEFAULT_SCENARIO: &str = "canteen";

/// The names of the built-in scenarios.
pub fn scenario_names() -> impl Iterator<Item = &'static str> {
    SCENARIOS.iter().map(|(name, _)| *name)
}

/// Loads a map file, or the built-in map of that name.
pub fn load_map(path: &Path) -> Result<LoadedMap> {
    match find(MAPS, "map", path)? {
        Some((yaml, image)) => map::load_embedded(yaml, image),
        None => map::load(path),
    }
}

/// The text of the built-in scenario of that name; `None` if `path` means a file.
pub(super) fn scenario(path: &Path) -> Result<Option<&'static str>> {
    find(SCENARIOS, "scenario", path)
}

fn find<T: Copy>(table: &[(&str, T)], kind: &str, path: &Path) -> Result<Option<T>> {
    if path.extension().is_some() || path.components().count() > 1 || path.is_file() {
        return Ok(None);
    }
    let Some((_, entry)) = table.iter().find(|(name, _)| path.as_os_str().eq_ignore_ascii_case(name)) else {
        let names: Vec<_> = table.iter().map(|(name, _)| *name).collect();
        bail!("`{}` is neither a file nor a built-in {kind} ({})", path.display(), names.join(", "));
    };
    Ok(Some(*entry))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{geometry::Footprint, geometry::Pose, sim::Scenario};

    #[test]
    fn in_every_scenario_the_robot_has_room_and_nobody_walks_through_scenery() {
        for name in scenario_names() {
            let Scenario { world, config, start, goal, .. } = Scenario::load(Path::new(name)).unwrap();
            assert!(
                [start, goal].iter().all(|pose| world.gap(&config.robot.outline(), pose, 1.0) > 0.2),
                "{name}"
            );
            for person in (0..600).flat_map(|step| world.crowd.at(f64::from(step) * 0.1)) {
                let pose = Pose { position: person.body.centre, yaw: 0.0 };
                assert!(
                    world.gap(&Footprint::Round(person.body.radius), &pose, 0.1) > 0.0,
                    "{name}: {person:?}"
                );
            }
        }
    }
}
