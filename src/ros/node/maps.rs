//! Reads the map and the masks on a node and a thread of their own. A large one takes a second to unpack.

use super::{faults::Faults, masks::Masks, side, side::Spinner};
use crate::config::Config;
use crate::map::{OccupancyGrid, SpeedScale};
use crate::navigator::Navigator;
use crate::ros::convert;
use crate::ros::topic::{Inbox, LATCHED};
use anyhow::Result;
use r2r::nav_msgs::msg::OccupancyGrid as GridMessage;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Weak};

pub(super) enum Update {
    Map(Arc<OccupancyGrid>),
    Keepout(Arc<OccupancyGrid>),
    Speed(Arc<OccupancyGrid>, SpeedScale),
    /// The topic is sound, and has nothing for the navigator.
    #[cfg(has_nav2_msgs)]
    None,
}

/// A topic's name, and what came of its newest message.
pub(super) type News = (String, Result<Update>);

/// Subscribes as the main node would.
pub(super) struct Reader<'a> {
    node: &'a mut r2r::Node,
    map_frame: &'a str,
}

impl Reader<'_> {
    pub(super) fn inbox<T>(&mut self, topic: &str, depth: usize) -> Result<Inbox<T>>
    where
        T: r2r::WrappedTypesupport + Send + 'static,
    {
        side::inbox(self.node, topic, LATCHED.keep_last(depth))
    }

    pub(super) fn grid_topic(&mut self, name: &str) -> Result<GridTopic> {
        Ok(GridTopic { name: name.into(), inbox: self.inbox(name, 1)?, last: Weak::new() })
    }
}

pub(super) struct GridTopic {
    pub(super) name: String,
    inbox: Inbox<GridMessage>,
    last: Weak<OccupancyGrid>,
}

impl GridTopic {
    /// A grid that comes again unchanged is not kept twice.
    pub(super) fn take(
        &mut self,
        reader: &Reader,
        update: impl FnOnce(Arc<OccupancyGrid>) -> Update,
    ) -> Option<News> {
        let grid = convert::grid_in(reader.map_frame, self.inbox.take()?)
            .map(|grid| self.last.upgrade().filter(|last| **last == grid).unwrap_or_else(|| Arc::new(grid)))
            .inspect(|grid| self.last = Arc::downgrade(grid));
        Some((self.name.clone(), grid.map(update)))
    }
}

/// The spinning thread's end.
pub(super) struct Maps {
    news: Receiver<News>,
    _spinner: Spinner,
    /// When the map in use arrived.
    pub(super) map_time: Option<f64>,
}

impl Maps {
    pub(super) fn start(main: &r2r::Node, config: &Config) -> Result<Self> {
        let (mut node, map_frame) = (side::node(main, "_{}_maps")?, config.frames.map.clone());
        let mut reader = Reader { node: &mut node, map_frame: &map_frame };
        let mut map = config.use_map.then(|| reader.grid_topic("map")).transpose()?;
        let (mut masks, (sender, news)) = (Masks::new(&mut reader)?, channel());
        let read = move |node: &mut r2r::Node| {
            let mut reader = Reader { node, map_frame: &map_frame };
            let news = map.as_mut().and_then(|map| map.take(&reader, Update::Map));
            news.into_iter().chain(masks.take(&mut reader)).for_each(|news| _ = sender.send(news));
        };
        Ok(Self { news, _spinner: Spinner::start("maps", node, read)?, map_time: None })
    }

    pub(super) fn feed(&mut self, now: f64, faults: &mut Faults, navigator: &mut Navigator) {
        for (topic, update) in self.news.try_iter() {
            let outcome = update.and_then(|update| match update {
                Update::Map(map) => navigator.set_map(map).map(|()| self.map_time = Some(now)),
                Update::Keepout(mask) => navigator.set_keepout_mask(mask),
                Update::Speed(mask, scale) => navigator.set_speed_mask(mask, scale),
                #[cfg(has_nav2_msgs)]
                Update::None => Ok(()),
            });
            faults.note(&topic, outcome);
        }
    }
}
