//! Outside trackers' topics, merged into one report.

use super::{faults::Faults, frames::Frames, side};
use crate::navigator::Navigator;
use crate::people::Person;
use crate::ros::convert::{self, planar, seconds};
use crate::ros::topic::{Inbox, NEWEST};
use anyhow::{Result, ensure};
use r2r::heat_nav::msg::TrackedPeople;
use r2r::std_msgs::msg::Header;

/// A longer report would hold up a command.
const MAX_READ: usize = 100_000;
const TOPICS: [&str; 2] = ["tracked_people", "people"];

pub(super) struct Trackers {
    tracked: Inbox<TrackedPeople>,
    #[cfg(has_people_msgs)]
    named: Inbox<r2r::people_msgs::msg::People>,
    /// Each topic's last stamp and people, in the odometry frame.
    reports: [(f64, Vec<Person>); 2],
}

impl Trackers {
    pub(super) fn new(node: &mut r2r::Node) -> Result<Self> {
        Ok(Self {
            tracked: side::inbox(node, TOPICS[0], NEWEST)?,
            #[cfg(has_people_msgs)]
            named: side::inbox(node, TOPICS[1], NEWEST)?,
            reports: Default::default(),
        })
    }

    pub(super) fn feed(&mut self, frames: &Frames, faults: &mut Faults, navigator: &mut Navigator) {
        if let Some(TrackedPeople { header, people }) = self.tracked.take() {
            faults.note(
                TOPICS[0],
                self.merge(0, &header, people.iter().map(convert::person), frames, navigator),
            );
        }
        #[cfg(has_people_msgs)]
        if let Some(message) = self.named.take() {
            let people = message.people.iter().enumerate().map(named_person);
            faults.note(TOPICS[1], self.merge(1, &message.header, people, frames, navigator));
        }
    }

    fn merge(
        &mut self,
        source: usize,
        header: &Header,
        people: impl ExactSizeIterator<Item = Person>,
        frames: &Frames,
        navigator: &mut Navigator,
    ) -> Result<()> {
        let count = people.len();
        ensure!(count <= MAX_READ, "{count} people are over the limit of {MAX_READ}");
        let (stamp, timeout) = (seconds(&header.stamp), navigator.config().people.timeout);
        let frame = planar(&frames.locate(&frames.names.odom, &header.frame_id, stamp)?);
        self.reports[source] = (stamp, people.map(|person| person.transformed(&frame)).collect());
        let [mut merged, mut more] = self.reports.each_ref().map(|(then, people)| {
            let fresh = people.iter().filter(|_| (stamp - then).abs() <= timeout);
            fresh.map(|person| person.advanced(stamp - then, 0.0)).collect::<Vec<_>>()
        });
        more.retain(|person| {
            merged.len() > Person::MAX_REPORTED || !merged.iter().any(|other| person.coincides_with(other))
        });
        merged.append(&mut more);
        navigator.set_people(stamp, &merged)
    }
}

/// `position.z` holds a yaw, not a height, and the velocity already gives the heading.
#[cfg(has_people_msgs)]
fn named_person((index, message): (usize, &r2r::people_msgs::msg::Person)) -> Person {
    use crate::geometry::Point;
    use std::hash::BuildHasher;
    // A name that is not a number is hashed into the upper half of the outside trackers' ids.
    let half = Person::FIRST_LASER_ID / 2;
    let hash = rustc_hash::FxBuildHasher.hash_one((&message.name, message.name.is_empty().then_some(index)));
    Person {
        id: message.name.parse().unwrap_or(half + hash % half),
        position: Point::new(message.position.x, message.position.y),
        velocity: Point::new(message.velocity.x, message.velocity.y),
        ..Person::default()
    }
}
