//! Keepout and speed masks, as Nav2's map server and its filter info server publish them.

use super::faults::Faults;
use crate::map::{OccupancyGrid, SpeedScale};
use crate::navigator::Navigator;
use crate::ros::convert;
use crate::ros::topic::{Inbox, LATCHED};
use anyhow::Result;
use r2r::nav_msgs::msg::OccupancyGrid as GridMessage;
#[cfg(has_nav2_msgs)]
use r2r::nav2_msgs::msg::CostmapFilterInfo;
use std::sync::Arc;

/// The names in Nav2's tutorials and in its bringup package.
#[cfg(has_nav2_msgs)]
const INFO_TOPICS: [&str; 3] =
    ["costmap_filter_info", "keepout_costmap_filter_info", "speed_costmap_filter_info"];
/// That of Nav2's tutorial: a cell of 30 takes 30% off the top speed.
const USUAL_SCALE: SpeedScale = SpeedScale { base: 100.0, multiplier: -1.0, is_percentage: true };

struct MaskTopic {
    name: String,
    inbox: Inbox<GridMessage>,
}

pub(super) struct Masks {
    keepout: MaskTopic,
    speed: MaskTopic,
    scale: SpeedScale,
    #[cfg(has_nav2_msgs)]
    infos: Vec<Inbox<CostmapFilterInfo>>,
}

impl Masks {
    pub(super) fn new(node: &mut r2r::Node) -> Result<Self> {
        Ok(Self {
            keepout: MaskTopic::new(node, "keepout_filter_mask")?,
            speed: MaskTopic::new(node, "speed_filter_mask")?,
            scale: USUAL_SCALE,
            // Both filters' servers may share one topic.
            #[cfg(has_nav2_msgs)]
            infos: INFO_TOPICS
                .iter()
                .map(|topic| Inbox::new(node, topic, LATCHED.keep_last(4)))
                .collect::<Result<_>>()?,
        })
    }

    #[cfg_attr(not(has_nav2_msgs), expect(unused_variables, reason = "only a filter info needs the node"))]
    pub(super) fn feed(&mut self, node: &mut r2r::Node, faults: &mut Faults, navigator: &mut Navigator) {
        #[cfg(has_nav2_msgs)]
        for (index, topic) in INFO_TOPICS.into_iter().enumerate() {
            if let Some(info) = self.infos[index].take() {
                let outcome = self.follow(node, &info, faults);
                faults.note(topic, outcome);
            }
        }
        if let Some(mask) = self.keepout.take(navigator) {
            faults.note(&self.keepout.name, mask.and_then(|mask| navigator.set_keepout_mask(mask)));
        }
        if let Some(mask) = self.speed.take(navigator) {
            faults.note(&self.speed.name, mask.and_then(|mask| navigator.set_speed_mask(mask, self.scale)));
        }
    }

    /// Subscribes afresh even to the same topic: its latched mask then comes again, and gets the new scale.
    #[cfg(has_nav2_msgs)]
    fn follow(&mut self, node: &mut r2r::Node, info: &CostmapFilterInfo, faults: &mut Faults) -> Result<()> {
        let (base, multiplier) = (f64::from(info.base), f64::from(info.multiplier));
        anyhow::ensure!(info.type_ <= 2, "its type is {}, not 0 (keepout), 1 or 2 (speed)", info.type_);
        anyhow::ensure!(base.is_finite() && multiplier.is_finite(), "its base or multiplier is not finite");
        let scale = SpeedScale { base, multiplier, is_percentage: info.type_ == 1 };
        let is_speed = info.type_ != 0;
        let topic = if is_speed { &mut self.speed } else { &mut self.keepout };
        if topic.name == info.filter_mask_topic && (!is_speed || scale == self.scale) {
            return Ok(());
        }
        let old = std::mem::replace(topic, MaskTopic::new(node, &info.filter_mask_topic)?);
        faults.note(&old.name, Ok(()));
        if is_speed {
            self.scale = scale;
        }
        Ok(())
    }
}

impl MaskTopic {
    fn new(node: &mut r2r::Node, name: &str) -> Result<Self> {
        Ok(Self { name: name.into(), inbox: Inbox::new(node, name, LATCHED)? })
    }

    fn take(&mut self, navigator: &Navigator) -> Option<Result<Arc<OccupancyGrid>>> {
        let message = self.inbox.take()?;
        Some(convert::grid_in(&navigator.config().frames.map, message).map(Arc::new))
    }
}
