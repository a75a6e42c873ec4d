//! Reads the map and the masks on a node and a thread of their own. A large one takes a second to unpack.

use super::{faults::Faults, masks::Masks, side, side::Spinner};
use crate::config::Config;
use crate::map::{OccupancyGrid, SpeedScale};
use crate::navigator::Navigator;
use crate::ros::convert;
use crate::ros::topic::{Inbox, LATCHED, NEWEST, RELIABLE};
use anyhow::{Result, anyhow};
use r2r::nav_msgs::msg::OccupancyGrid as GridMessage;
use r2r::qos::{DurabilityPolicy, ReliabilityPolicy};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

/// The publishers of a topic that has given nothing are looked up this often.
const REVIEW: Duration = Duration::from_millis(500);

pub(super) enum Update {
    Map(Arc<OccupancyGrid>),
    Keepout(Arc<OccupancyGrid>),
    Speed(Arc<OccupancyGrid>, SpeedScale),
    /// The topic is sound, and has nothing for the navigator.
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
        Ok(GridTopic {
            name: name.into(),
            inbox: self.inbox(name, 1)?,
            last: Weak::new(),
            reviewed: Some(Instant::now()),
        })
    }
}

pub(super) struct GridTopic {
    pub(super) name: String,
    inbox: Inbox<GridMessage>,
    last: Weak<OccupancyGrid>,
    /// `None` once the subscription is known to match.
    reviewed: Option<Instant>,
}

impl GridTopic {
    /// A grid that comes again unchanged is not kept twice.
    pub(super) fn take(&mut self, reader: &mut Reader) -> Option<Result<Arc<OccupancyGrid>>> {
        let Some(message) = self.inbox.take() else {
            return self.match_publishers(reader.node).err().map(Err);
        };
        self.reviewed = None;
        let grid = convert::grid_in(reader.map_frame, message)
            .map(|grid| self.last.upgrade().filter(|last| **last == grid).unwrap_or_else(|| Arc::new(grid)));
        Some(grid.inspect(|grid| self.last = Arc::downgrade(grid)))
    }

    /// A latched subscription gets nothing from a publisher that is not latched, so this then makes another.
    fn match_publishers(&mut self, node: &mut r2r::Node) -> Result<()> {
        if self.reviewed.is_none_or(|then| then.elapsed() < REVIEW) {
            return Ok(());
        }
        self.reviewed = Some(Instant::now());
        let name = super::silence::remapped(&node.namespace()?, &self.name);
        let offers = node.get_publishers_info_by_topic(&name, false).unwrap_or_default();
        let is_reliable =
            offers.iter().all(|offer| offer.qos_profile.reliability == ReliabilityPolicy::Reliable);
        let is_latched = is_reliable
            && offers.iter().any(|offer| offer.qos_profile.durability == DurabilityPolicy::TransientLocal);
        if !offers.is_empty() && !is_latched {
            (self.inbox, self.reviewed) =
                (Inbox::new(node, &name, if is_reliable { RELIABLE.keep_last(1) } else { NEWEST })?, None);
        }
        Ok(())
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
        let (mut masks, (sender, news)) = (Masks::new(&mut reader, &config.maps)?, channel());
        let mut held_back = None;
        let read = move |node: &mut r2r::Node| {
            let mut reader = Reader { node, map_frame: &map_frame };
            let mut news = masks.take(&mut reader);
            match map.as_mut().and_then(|map| map.take(&mut reader)) {
                Some(Ok(map)) => {
                    held_back = Some(map);
                    news.extend(masks.missing().map(|topic| {
                        (
                            "map".into(),
                            Err(anyhow!("nothing has arrived on {topic}, which maps.extra_topics names")),
                        )
                    }));
                }
                Some(Err(error)) => news.push(("map".into(), Err(error))),
                None => (),
            }
            // With only some of its walls, the robot would drive through the others.
            news.extend(
                held_back
                    .take_if(|_| masks.missing().is_none())
                    .map(|map| ("map".into(), Ok(Update::Map(map)))),
            );
            news.into_iter().for_each(|news| _ = sender.send(news));
        };
        Ok(Self { news, _spinner: Spinner::start("maps", node, read)?, map_time: None })
    }

    pub(super) fn feed(&mut self, now: f64, faults: &mut Faults, navigator: &mut Navigator) {
        for (topic, update) in self.news.try_iter() {
            let outcome = update.and_then(|update| match update {
                Update::Map(map) => navigator.set_map(map).map(|()| self.map_time = Some(now)),
                Update::Keepout(mask) => navigator.set_keepout_mask(mask),
                Update::Speed(mask, scale) => navigator.set_speed_mask(mask, scale),
                Update::None => Ok(()),
            });
            faults.note(&topic, outcome);
        }
    }
}
