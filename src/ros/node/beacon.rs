//! The places of whom `follow_object` follows, from a topic of poses or a frame of tf.

use super::{faults::Faults, frames::Frames, side};
use crate::navigator::Navigator;
use crate::ros::actions::BeaconSource;
use crate::ros::convert::{self, planar, seconds};
use crate::ros::topic::{Inbox, NEWEST};
use anyhow::{Result, ensure};
use r2r::geometry_msgs::msg::PoseStamped;

/// r2r ends a subscription only with its node, so their number is bounded.
const MAX_TOPICS: usize = 32;

#[derive(Default)]
pub(super) struct Beacon {
    inboxes: Vec<(String, Inbox<PoseStamped>)>,
    /// Of the last sighting.
    stamp: Option<f64>,
}

impl Beacon {
    pub(super) fn feed(
        &mut self,
        (source, node): (Option<&BeaconSource>, &mut r2r::Node),
        (frames, faults): (&Frames, &mut Faults),
        navigator: &mut Navigator,
    ) {
        let mut message = None;
        for (topic, inbox) in &mut self.inboxes {
            let newest = inbox.take_newest();
            message =
                message
                    .or(newest
                        .filter(|_| matches!(source, Some(BeaconSource::Topic(wanted)) if wanted == topic)));
        }
        let outcome = match (source, message) {
            (_, Some(message)) => self.sight(&message, frames, navigator),
            (Some(BeaconSource::Frame(frame)), _) => self.look_up(frame, frames, navigator),
            (Some(BeaconSource::Topic(topic)), _) if self.inboxes.iter().all(|(known, _)| known != topic) => {
                self.subscribe(topic, node)
            }
            (Some(_), _) => return,
            (None, _) => Ok(()),
        };
        faults.note("follow_object", outcome);
    }

    fn subscribe(&mut self, topic: &str, node: &mut r2r::Node) -> Result<()> {
        ensure!(self.inboxes.len() < MAX_TOPICS, "goals have named over {MAX_TOPICS} different topics");
        self.inboxes.push((topic.into(), side::inbox(node, topic, NEWEST)?));
        Ok(())
    }

    fn sight(
        &mut self,
        PoseStamped { header, pose }: &PoseStamped,
        frames: &Frames,
        navigator: &mut Navigator,
    ) -> Result<()> {
        let stamp = seconds(&header.stamp);
        let frame = frames.locate(&frames.names.odom, &header.frame_id, stamp)?;
        navigator.set_beacon(stamp, planar(&(frame * convert::placement(pose))).position)
    }

    fn look_up(&mut self, frame: &str, frames: &Frames, navigator: &mut Navigator) -> Result<()> {
        let (stamp, place) = frames.newest(frame)?;
        // A static frame is always where it is.
        let stamp = stamp.min(navigator.stamp(crate::navigator::Input::Odometry).unwrap_or_default());
        if self.stamp.replace(stamp) == Some(stamp) { Ok(()) } else { navigator.set_beacon(stamp, place) }
    }
}
