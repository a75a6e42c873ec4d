//! The lasers, point clouds and range sensors that mark either costmap. Their ranges are tuning, and too short for moving people.

use super::{
    Import,
    maps::{Layer, Topics, layers},
    nav2::Nav2,
};
use crate::{config::Value, tf::bare};
use anyhow::{Result, bail, ensure};

struct Source {
    is_cloud: bool,
    topic: String,
    key: String,
    /// The lowest and the highest point that marks, m.
    heights: [Option<f64>; 2],
}

pub(super) fn carry(file: &Nav2, import: &mut Import) -> Result<()> {
    let (mut sources, mut rangers, mut layers) = (Vec::new(), Topics::default(), layers(file)?);
    // The local costmap's sensors are the ones that keep the robot safe, so they come first.
    layers.sort_by_key(|layer| layer.costmap != super::nav2::LOCAL_COSTMAP);
    for layer @ Layer { costmap, name, kind } in &layers {
        if kind.contains("range") {
            let key = format!("{name}.topics");
            file.names(costmap, &key)?
                .into_iter()
                .flatten()
                .for_each(|topic| rangers.add(topic, format!("{costmap}.{key}")));
        }
        for name in file.names(costmap, &format!("{name}.observation_sources"))?.unwrap_or_default() {
            sources.extend(source(file, layer, &name)?);
        }
    }
    ensure!(!sources.is_empty(), "no `observation_sources` of its costmaps names a laser or a point cloud");
    rangers.carry("range.topics", import)?;
    carry_topics(&sources, import)?;
    carry_heights(&sources, import)
}

/// `None` for one that is off, or only clears.
fn source(file: &Nav2, Layer { costmap, name: layer, kind }: &Layer, name: &str) -> Result<Option<Source>> {
    let key = |leaf: &str| format!("{layer}.{name}.{leaf}");
    if [file.flag(costmap, &key("marking"))?, file.flag(costmap, &key("enabled"))?].contains(&Some(false)) {
        return Ok(None);
    }
    let is_cloud = match file.word(costmap, &key("data_type")).as_str() {
        "" => kind.contains("spatio"),
        "laserscan" => false,
        "pointcloud2" => true,
        other => bail!("`{costmap}.{}` must be LaserScan or PointCloud2, not {other:?}", key("data_type")),
    };
    let topic = file.get(costmap, &key("topic")).map(|topic| topic.ros_name()).transpose()?;
    let [least, most] = ["min_obstacle_height", "max_obstacle_height"]
        .map(|leaf| if is_cloud { file.number(costmap, &key(leaf)) } else { Ok(None) });
    Ok(Some(Source {
        is_cloud,
        topic: topic.unwrap_or(name.into()),
        key: format!("{costmap}.{}", key("topic")),
        heights: [least?, most?],
    }))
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
