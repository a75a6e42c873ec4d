//! Keepout and speed masks, as Nav2's map server and its filter info server publish them.

use super::maps::{GridTopic, News, Reader, Update};
use crate::map::SpeedScale;
use anyhow::Result;
#[cfg(has_nav2_msgs)]
use {crate::ros::topic::Inbox, r2r::nav2_msgs::msg::CostmapFilterInfo};

/// The names in Nav2's tutorials and in its bringup package.
#[cfg(has_nav2_msgs)]
const INFO_TOPICS: [&str; 3] =
    ["costmap_filter_info", "keepout_costmap_filter_info", "speed_costmap_filter_info"];
/// That of Nav2's tutorial: a cell of 30 takes 30% off the top speed.
const USUAL_SCALE: SpeedScale = SpeedScale { base: 100.0, multiplier: -1.0, is_percentage: true };

pub(super) struct Masks {
    keepout: GridTopic,
    speed: GridTopic,
    scale: SpeedScale,
    #[cfg(has_nav2_msgs)]
    infos: Vec<Inbox<CostmapFilterInfo>>,
}

impl Masks {
    pub(super) fn new(reader: &mut Reader) -> Result<Self> {
        Ok(Self {
            keepout: reader.grid_topic("keepout_filter_mask")?,
            speed: reader.grid_topic("speed_filter_mask")?,
            scale: USUAL_SCALE,
            // Both filters' servers may share one topic.
            #[cfg(has_nav2_msgs)]
            infos: INFO_TOPICS.iter().map(|topic| reader.inbox(topic, 4)).collect::<Result<_>>()?,
        })
    }

    /// What one spin delivered.
    pub(super) fn take(&mut self, reader: &mut Reader) -> Vec<News> {
        let mut news = Vec::new();
        #[cfg(has_nav2_msgs)]
        for (index, topic) in INFO_TOPICS.into_iter().enumerate() {
            if let Some(info) = self.infos[index].take() {
                let outcome = self.follow(reader, &info, &mut news);
                news.push((topic.into(), outcome.map(|()| Update::None)));
            }
        }
        news.extend(self.keepout.take(reader, Update::Keepout));
        news.extend(self.speed.take(reader, |mask| Update::Speed(mask, self.scale)));
        news
    }

    /// Subscribes afresh even to the same topic: its latched mask then comes again, and gets the new scale.
    #[cfg(has_nav2_msgs)]
    fn follow(&mut self, reader: &mut Reader, info: &CostmapFilterInfo, news: &mut Vec<News>) -> Result<()> {
        let (base, multiplier) = (f64::from(info.base), f64::from(info.multiplier));
        anyhow::ensure!(info.type_ <= 2, "its type is {}, not 0 (keepout), 1 or 2 (speed)", info.type_);
        anyhow::ensure!(base.is_finite() && multiplier.is_finite(), "its base or multiplier is not finite");
        let scale = SpeedScale { base, multiplier, is_percentage: info.type_ == 1 };
        let is_speed = info.type_ != 0;
        let topic = if is_speed { &mut self.speed } else { &mut self.keepout };
        if topic.name == info.filter_mask_topic && (!is_speed || scale == self.scale) {
            return Ok(());
        }
        let old = std::mem::replace(topic, reader.grid_topic(&info.filter_mask_topic)?);
        news.push((old.name, Ok(Update::None)));
        if is_speed {
            self.scale = scale;
        }
        Ok(())
    }
}
