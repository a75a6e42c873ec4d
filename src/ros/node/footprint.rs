//! The topics on which an application tells Nav2's costmaps of a new footprint, as when the robot lifts a shelf.

use crate::config::{Config, Value};
use crate::navigator::Navigator;
use crate::ros::desk::{Desk, Request};
use crate::ros::topic::RELIABLE;
use anyhow::Result;
use r2r::geometry_msgs::msg::Polygon;
use std::sync::{Arc, Mutex, PoisonError};

const TOPICS: [&str; 2] = ["local_costmap/footprint", "global_costmap/footprint"];

pub(super) fn subscribe(desk: &mut Desk) -> Result<()> {
    let newest = Arc::new(Mutex::new(<[Option<Config>; 2]>::default()));
    for (index, topic) in TOPICS.into_iter().enumerate() {
        let newest = newest.clone();
        desk.forward(topic, RELIABLE.keep_last(1), move |polygon: Polygon| {
            let newest = newest.clone();
            let take = move |navigator: &mut Navigator| {
                let corners = Vec::from_iter(polygon.points.iter().map(|corner| [corner.x, corner.y]));
                let mut config = navigator.config().clone();
                config.set("robot.footprint", Value::Text(format!("{corners:?}")))?;
                let mut newest = newest.lock().unwrap_or_else(PoisonError::into_inner);
                newest[index] = Some(config.clone());
                // If the two topics differ, the one that reaches further holds.
                let robots = newest.iter().flatten().map(|config| &config.robot);
                let largest = robots.max_by(|a, b| a.outer_radius().total_cmp(&b.outer_radius()));
                config.robot.footprint = largest.map(|robot| robot.footprint.clone()).unwrap_or_default();
                if config != *navigator.config() {
                    crate::ros::parameters::log_robot(&config);
                    navigator.reconfigure(config);
                }
                Ok(())
            };
            Request::News(topic, Box::new(take))
        })?;
    }
    Ok(())
}
