//! Spins a second node on a thread of its own, for all that must not hold up control.
//!
//! A large map takes a second to unpack. And each wait of a node costs as much as it has topics and services, while the
//! main one waits many times a second. Requests are only queued here; the thread that commands answers them.

use super::{faults::Faults, masks::Masks, silence};
use crate::config::Config;
use crate::map::{OccupancyGrid, SpeedScale};
use crate::navigator::Navigator;
use crate::ros::convert;
use crate::ros::topic::{Inbox, LATCHED};
use anyhow::{Context, Result};
use r2r::nav_msgs::msg::OccupancyGrid as GridMessage;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Weak};
use std::thread::JoinHandle;
use std::time::Duration;

/// The thread looks this often whether it should end.
const SPIN: Duration = Duration::from_millis(200);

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

/// The second node, which subscribes as the main one would.
pub(super) struct Reader {
    pub(super) node: r2r::Node,
    namespace: String,
    map_frame: String,
}

impl Reader {
    pub(super) fn new(main: &r2r::Node, config: &Config) -> Result<Self> {
        let (name, namespace) = (format!("{}_servers", main.name()?), main.namespace()?);
        let node =
            r2r::Node::create(r2r::Context::create()?, &name, &namespace).context("cannot create a node")?;
        Ok(Self { node, namespace, map_frame: config.frames.map.clone() })
    }

    pub(super) fn inbox<T>(&mut self, topic: &str, depth: usize) -> Result<Inbox<T>>
    where
        T: r2r::WrappedTypesupport + Send + 'static,
    {
        Inbox::new(&mut self.node, &silence::remapped(&self.namespace, topic), LATCHED.keep_last(depth))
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
        let grid = convert::grid_in(&reader.map_frame, self.inbox.take()?)
            .map(|grid| self.last.upgrade().filter(|last| **last == grid).unwrap_or_else(|| Arc::new(grid)))
            .inspect(|grid| self.last = Arc::downgrade(grid));
        Some((self.name.clone(), grid.map(update)))
    }
}

/// The spinning thread's end.
pub(super) struct Maps {
    news: Receiver<News>,
    /// The thread ends once this is dropped.
    thread: Option<(Arc<()>, JoinHandle<()>)>,
    /// When the map in use arrived.
    pub(super) map_time: Option<f64>,
}

impl Maps {
    pub(super) fn start(mut reader: Reader, config: &Config) -> Result<Self> {
        let mut map = config.use_map.then(|| reader.grid_topic("map")).transpose()?;
        let (mut masks, (sender, news), owner) = (Masks::new(&mut reader)?, channel(), Arc::new(()));
        let is_wanted = Arc::downgrade(&owner);
        let thread = std::thread::Builder::new().name("maps".into()).spawn(move || {
            while is_wanted.strong_count() > 0 {
                reader.node.spin_once(SPIN);
                let news = map.as_mut().and_then(|map| map.take(&reader, Update::Map));
                news.into_iter().chain(masks.take(&mut reader)).for_each(|news| _ = sender.send(news));
            }
        })?;
        Ok(Self { news, thread: Some((owner, thread)), map_time: None })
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

impl Drop for Maps {
    /// The middleware must not be torn down under a thread that spins.
    fn drop(&mut self) {
        if let Some((owner, thread)) = self.thread.take() {
            drop(owner);
            thread.join().ok();
        }
    }
}
