//! The lasers and point clouds that mark either costmap. Their ranges are tuning, and too short for moving people.

use super::{
    Import,
    nav2::{COSTMAPS, GLOBAL_COSTMAP, Nav2},
};
use crate::{config::Value, tf::bare};
use anyhow::{Result, bail, ensure};

/// The layers of a costmap whose file names none.
const USUAL_LAYERS: [&str; 3] = ["static_layer", "obstacle_layer", "inflation_layer"];

struct Source {
    is_cloud: bool,
    topic: String,
    key: String,
    /// The lowest and the highest point that marks, m.
    heights: [Option<f64>; 2],
}

pub(super) fn carry(file: &Nav2, import: &mut Import) -> Result<()> {
    let (mut sources, mut has_map) = (Vec::new(), !file.has(GLOBAL_COSTMAP));
    for costmap in COSTMAPS {
        for layer in file.names(costmap, "plugins")?.unwrap_or(USUAL_LAYERS.map(String::from).into()) {
            if file.flag(costmap, &format!("{layer}.enabled"))? == Some(false) {
                continue;
            }
            let kind = file.word(costmap, &format!("{layer}.plugin")) + &layer.to_lowercase();
            has_map |= costmap == GLOBAL_COSTMAP && kind.contains("static");
            if kind.contains("rangesensor") {
                import
                    .notes
                    .push(format!("heat_nav reads no range sensors, so it misses what only `{layer}` sees."));
            }
            for name in file.names(costmap, &format!("{layer}.observation_sources"))?.unwrap_or_default() {
                sources.extend(source(file, costmap, &layer, &name)?);
            }
        }
        if file.names(costmap, "filters")?.is_some_and(|filters| !filters.is_empty()) {
            import
                .notes
                .push("Keep the servers of your masks running. heat_nav reads the same topics.".into());
        }
    }
    ensure!(!sources.is_empty(), "no `observation_sources` of its costmaps names a laser or a point cloud");
    if !has_map {
        import.set("use_map", Value::Bool(false), format!("{GLOBAL_COSTMAP} has no static layer"))?;
    }
    carry_topics(&sources, import)?;
    carry_heights(&sources, import)
}

/// `None` for one that only clears.
fn source(file: &Nav2, costmap: &str, layer: &str, name: &str) -> Result<Option<Source>> {
    let key = |leaf: &str| format!("{layer}.{name}.{leaf}");
    if file.flag(costmap, &key("marking"))? == Some(false) {
        return Ok(None);
    }
    let is_cloud = match file.word(costmap, &key("data_type")).as_str() {
        "" | "laserscan" => false,
        "pointcloud2" => true,
        other => bail!("`{costmap}.{}` must be LaserScan or PointCloud2, not {other:?}", key("data_type")),
    };
    let Some(topic) = file.get(costmap, &key("topic")) else {
        bail!("`{costmap}.{}` is missing", key("topic"))
    };
    let [least, most] = ["min_obstacle_height", "max_obstacle_height"]
        .map(|leaf| if is_cloud { file.number(costmap, &key(leaf)) } else { Ok(None) });
    Ok(Some(Source { is_cloud, topic: topic.ros_name()?, key: topic.key(), heights: [least?, most?] }))
}

fn carry_topics(sources: &[Source], import: &mut Import) -> Result<()> {
    let mut different: Vec<&Source> = Vec::new();
    for source in sources {
        if different.iter().all(|other| bare(&other.topic) != bare(&source.topic)) {
            different.push(source);
        }
    }
    for (name, is_cloud) in [("laser.topics", false), ("cloud.topics", true)] {
        let ours = different.iter().filter(|source| source.is_cloud == is_cloud);
        let topics = Vec::from_iter(ours.clone().map(|source| source.topic.as_str())).join(" ");
        match ours.map(|source| source.key.clone()).next() {
            Some(key) => import.set(name, Value::Text(topics), key)?,
            None if is_cloud => (),
            None => import.set(name, Value::Text(topics), "the costmaps read no laser".into())?,
        }
    }
    if different.len() > 1 {
        let topics = Vec::from_iter(different.iter().map(|source| source.topic.as_str())).join(", ");
        import
            .notes
            .push(format!("The robot moves only while all of {topics} report. Take out any that it lacks."));
    }
    Ok(())
}

/// The band that covers those of all clouds. Under our own floor, noise would mark the ground.
fn carry_heights(sources: &[Source], import: &mut Import) -> Result<()> {
    let clouds = || sources.iter().filter(|source| source.is_cloud);
    let floor = clouds().map(|cloud| cloud.heights[0].unwrap_or(0.0)).reduce(f64::min);
    if let Some(floor) = floor.filter(|floor| *floor > import.config.cloud.floor) {
        import.set("cloud.floor", Value::Float(floor), "min_obstacle_height".into())?;
    }
    if let Some(height) = clouds().filter_map(|cloud| cloud.heights[1]).reduce(f64::max) {
        import.set("robot.height", Value::Float(height.min(5.0)), "max_obstacle_height".into())?;
    }
    Ok(())
}
