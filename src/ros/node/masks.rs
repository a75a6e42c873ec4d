//! Keepout and speed masks, as Nav2's map server and its filter info server publish them, and further maps.

use super::maps::{GridTopic, News, Reader, Update};
use crate::config;
use crate::map::{OccupancyGrid, SpeedScale};
use anyhow::Result;
use std::sync::Arc;
#[cfg(has_nav2_msgs)]
use {crate::ros::topic::Inbox, r2r::nav2_msgs::msg::CostmapFilterInfo};

/// The names in Nav2's tutorials and in its bringup package.
#[cfg(has_nav2_msgs)]
const INFO_TOPICS: [&str; 3] =
    ["costmap_filter_info", "keepout_costmap_filter_info", "speed_costmap_filter_info"];
/// That of Nav2's tutorial: a cell of 30 takes 30% off the top speed.
const USUAL_SCALE: SpeedScale = SpeedScale { base: 100.0, multiplier: -1.0, is_percentage: true };

/// Why a topic's walls are kept out of.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    /// It has Nav2's usual name.
    Usual,
    ExtraMap,
    /// The info topic of this index has named it.
    #[cfg(has_nav2_msgs)]
    Info(usize),
}

struct Keepout {
    origin: Origin,
    topic: GridTopic,
    mask: Option<Arc<OccupancyGrid>>,
}

pub(super) struct Masks {
    keepouts: Vec<Keepout>,
    speed: GridTopic,
    scale: SpeedScale,
    #[cfg(has_nav2_msgs)]
    infos: Vec<(String, Inbox<CostmapFilterInfo>)>,
}

impl Masks {
    pub(super) fn new(reader: &mut Reader, options: &config::Maps) -> Result<Self> {
        let extra = options.extra_topics.iter().map(|topic| (Origin::ExtraMap, topic.as_str()));
        let keepouts = extra.chain([(Origin::Usual, "keepout_filter_mask")]);
        let keepouts = keepouts
            .map(|(origin, topic)| Ok(Keepout { origin, topic: reader.grid_topic(topic)?, mask: None }));
        Ok(Self {
            keepouts: keepouts.collect::<Result<_>>()?,
            speed: reader.grid_topic("speed_filter_mask")?,
            scale: USUAL_SCALE,
            // Both filters' servers may share one topic.
            #[cfg(has_nav2_msgs)]
            infos: (INFO_TOPICS.into_iter().chain(options.filter_info_topics.iter().map(String::as_str)))
                .map(|topic| Ok((topic.into(), reader.inbox(topic, 4)?)))
                .collect::<Result<_>>()?,
        })
    }

    /// The first of the further maps that has not arrived.
    pub(super) fn missing(&self) -> Option<&str> {
        let is_missing = |keepout: &&Keepout| keepout.origin == Origin::ExtraMap && keepout.mask.is_none();
        self.keepouts.iter().find(is_missing).map(|keepout| keepout.topic.name.as_str())
    }

    /// What one spin delivered.
    pub(super) fn take(&mut self, reader: &mut Reader) -> Vec<News> {
        let mut news = Vec::new();
        #[cfg(has_nav2_msgs)]
        for index in 0..self.infos.len() {
            if let Some(info) = self.infos[index].1.take() {
                let outcome = self.follow(reader, (index, &info), &mut news);
                news.push((self.infos[index].0.clone(), outcome.map(|()| Update::None)));
            }
        }
        for index in 0..self.keepouts.len() {
            let Some(mask) = self.keepouts[index].topic.take(reader) else { continue };
            news.push((
                self.keepouts[index].topic.name.clone(),
                mask.and_then(|mask| self.merge(index, mask)),
            ));
        }
        let speed = self.speed.take(reader).map(|mask| mask.map(|mask| Update::Speed(mask, self.scale)));
        news.extend(speed.map(|update| (self.speed.name.clone(), update)));
        news
    }

    /// Takes the `mask` of the keepout of this `index`, and makes one mask of all.
    fn merge(&mut self, index: usize, mask: Arc<OccupancyGrid>) -> Result<Update> {
        mask.validate()?;
        let others = self.keepouts.iter().enumerate().filter(|(other, _)| *other != index);
        let all = Vec::from_iter(others.filter_map(|(_, keepout)| keepout.mask.as_deref()).chain([&*mask]));
        let merged = if all.len() == 1 { mask.clone() } else { Arc::new(OccupancyGrid::union(&all)?) };
        self.keepouts[index].mask = Some(mask);
        Ok(Update::Keepout(merged))
    }

    /// Subscribes afresh even to the same topic: its latched mask then comes again, and gets the new scale.
    #[cfg(has_nav2_msgs)]
    fn follow(
        &mut self,
        reader: &mut Reader,
        (index, info): (usize, &CostmapFilterInfo),
        news: &mut Vec<News>,
    ) -> Result<()> {
        let (base, multiplier, name) =
            (f64::from(info.base), f64::from(info.multiplier), &info.filter_mask_topic);
        anyhow::ensure!(info.type_ <= 2, "its type is {}, not 0 (keepout), 1 or 2 (speed)", info.type_);
        anyhow::ensure!(base.is_finite() && multiplier.is_finite(), "its base or multiplier is not finite");
        let scale = SpeedScale { base, multiplier, is_percentage: info.type_ == 1 };
        if info.type_ != 0 && (self.speed.name != *name || scale != self.scale) {
            news.push((std::mem::replace(&mut self.speed, reader.grid_topic(name)?).name, Ok(Update::None)));
            self.scale = scale;
        } else if info.type_ == 0 && self.keepouts.iter().all(|keepout| keepout.topic.name != *name) {
            let new = Keepout { origin: Origin::Info(index), topic: reader.grid_topic(name)?, mask: None };
            let old = self.keepouts.extract_if(.., |old| old.origin == new.origin);
            news.extend(old.map(|old| (old.topic.name, Ok(Update::None))));
            self.keepouts.push(new);
        }
        Ok(())
    }
}
