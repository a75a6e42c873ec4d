//! The static layers and the filters of both costmaps. No wall of theirs may be lost.

use super::{
    Import,
    nav2::{COSTMAPS, GLOBAL_COSTMAP, Nav2},
};
use crate::{config::Value, tf::bare};
use anyhow::Result;

/// The layers of a costmap whose file names none.
const USUAL_LAYERS: [&str; 3] = ["static_layer", "obstacle_layer", "inflation_layer"];
/// Parts of the types of Nav2's layers that hold no wall, or whose walls are carried over.
const KNOWN: [&str; 9] =
    ["static", "keepout", "speed", "inflation", "obstacle", "voxel", "range", "denoise", "container"];
/// The node reads these anyway.
const USUAL_INFO_TOPICS: [&str; 3] =
    ["costmap_filter_info", "keepout_costmap_filter_info", "speed_costmap_filter_info"];

/// A layer or a filter that is enabled.
pub(super) struct Layer {
    pub costmap: &'static str,
    pub name: String,
    /// Its type in lower case, or its name if the file gives none.
    pub kind: String,
}

/// Those of the global costmap come first. A container is followed by the layers in it.
pub(super) fn layers(file: &Nav2) -> Result<Vec<Layer>> {
    let mut layers = Vec::new();
    for costmap in COSTMAPS.into_iter().rev().filter(|costmap| file.has(costmap)) {
        let usual =
            USUAL_LAYERS.into_iter().filter(|name| costmap == GLOBAL_COSTMAP || !name.contains("static"));
        let mut names = file.names(costmap, "plugins")?.unwrap_or(usual.map(String::from).collect());
        names.extend(file.names(costmap, "filters")?.unwrap_or_default());
        for name in names {
            if file.flag(costmap, &format!("{name}.enabled"))? == Some(false) {
                continue;
            }
            let inner = file.names(costmap, &format!("{name}.plugins"))?.unwrap_or_default();
            for name in [name.clone()].into_iter().chain(inner.iter().map(|inner| format!("{name}.{inner}")))
            {
                let kind =
                    Some(file.word(costmap, &format!("{name}.plugin"))).filter(|kind| !kind.is_empty());
                layers.push(Layer { costmap, kind: kind.unwrap_or(name.to_lowercase()), name });
            }
        }
    }
    Ok(layers)
}

/// Topics that differ, each with the key that named it.
#[derive(Default)]
pub(super) struct Topics(pub Vec<(String, String)>);

impl Topics {
    pub fn add(&mut self, topic: String, key: String) {
        if self.0.iter().all(|(other, _)| bare(other) != bare(&topic)) {
            self.0.push((topic, key));
        }
    }

    /// Sets the parameter `name` to them, if there are any.
    pub fn carry(&self, name: &'static str, import: &mut Import) -> Result<()> {
        let topics = Vec::from_iter(self.0.iter().map(|(topic, _)| topic.as_str())).join(" ");
        self.0.first().map_or(Ok(()), |(_, key)| import.set(name, Value::Text(topics), key.clone()))
    }
}

pub(super) fn carry(file: &Nav2, import: &mut Import) -> Result<()> {
    let (mut maps, mut infos, mut has_filter) = (Topics::default(), Topics::default(), false);
    for Layer { costmap, name, kind } in layers(file)? {
        let key = |leaf: &str| file.get(costmap, &format!("{name}.{leaf}"));
        let is_foreign =
            kind.contains([':', '/']) && !kind.starts_with("nav2_") && key("observation_sources").is_none();
        if is_foreign || !KNOWN.iter().any(|known| kind.contains(known)) {
            import.notes.push(format!(
                "heat_nav does not know `{costmap}.{name}` ({kind}). Obstacles that only this layer adds may be lost."
            ));
        }
        if kind.contains("static") {
            let setting =
                key("map_topic").filter(|topic| !topic.text().is_empty()).or(file.get(costmap, "map_topic"));
            let topic = setting.map(|topic| topic.ros_name()).transpose()?;
            maps.add(
                topic.unwrap_or("map".into()),
                setting.map_or(format!("{costmap}.{name}"), |topic| topic.key()),
            );
        } else if kind.contains("keepout") || kind.contains("speed") {
            has_filter = true;
            if let Some(topic) = key("filter_info_topic") {
                infos.add(topic.ros_name()?, topic.key());
            }
        }
    }
    if has_filter {
        import.notes.push("Keep the servers of your masks running. heat_nav reads the same topics.".into());
    }
    infos.0.retain(|(topic, _)| !USUAL_INFO_TOPICS.contains(&topic.as_str()));
    infos.carry("maps.filter_info_topics", import)?;

    if maps.0.is_empty() {
        let is_known = file.has(GLOBAL_COSTMAP);
        return if is_known {
            import.set("use_map", Value::Bool(false), "the costmaps have no static layer".into())
        } else {
            Ok(())
        };
    }
    // The main map is the one that the localiser fits, which is nearly always `map`.
    let (main, _) = maps.0.remove(maps.0.iter().position(|(topic, _)| bare(topic) == "map").unwrap_or(0));
    import.launch_arguments.extend((main != "map").then(|| format!("map_topic:={main}")));
    maps.carry("maps.extra_topics", import)
}
