//! What a navigator did during a bag, and what it said. All is by the time of recording, since stamps may be the fault.

use super::{
    Snapshot,
    cdr::Cdr,
    journal::{Journal, Series, is_due},
    message::{Kind, Message, header, planar},
    outputs::{self, Framed},
    storage,
};
use crate::{
    config::Config,
    geometry::{Point, Pose, State, Twist},
    map::OccupancyGrid,
    people::Person,
    tf::TfBuffer,
};
use anyhow::Result;
use std::path::Path;

/// Of each path, so many points are kept.
const MAX_POINTS: usize = 100;

/// Times are since its first message. Places are in the map frame once the bag has linked that to the odometry's.
#[derive(Default)]
pub struct Story {
    /// When the first message was recorded.
    start: Option<f64>,
    pub seconds: f64,
    pub map: Option<OccupancyGrid>,
    /// In the robot's frame.
    pub outline: Vec<Point>,
    pub states: Series<State>,

    pub plans: Series<Vec<Point>>,
    pub routes: Series<Vec<Point>>,
    pub tracks: Series<Vec<Person>>,
    pub journal: Journal,
    localisation: Series<Pose>,
    tf: TfBuffer,
    twist: Twist,
}

impl Story {
    /// What is damaged is left out. [`super::Bag`] warns of it.
    pub fn read(bag: &Path, config: &Config) -> Result<Self> {
        let (mut story, files) = (Self::default(), storage::files(bag)?);
        for file in &files {
            let _ = storage::read(file, &mut |topic, kind, logged, bytes| {
                // A clock that was set back must not put things out of order.
                story.seconds = story.seconds.max(logged - *story.start.get_or_insert(logged));
                story.take(config, topic.rsplit('/').next().unwrap_or_default(), kind, bytes);
            });
        }
        // The first poses may have come before the first localisation.
        let states = std::mem::take(&mut story.states).into_iter();
        let place = |(time, state): (f64, State)| {
            (time, State { pose: story.odom_at(time).compose(&state.pose), ..state })
        };
        story.states = states.map(place).collect();

        Ok(story)
    }

    /// Whether a navigator ran, and not only a laser.
    pub fn is_of_a_run(&self) -> bool {
        !self.journal.events().is_empty() || !self.journal.commands.is_empty()
    }

    /// Puts a snapshot that was recorded at `logged` on this clock and in this frame. The navigator's own tracks
    /// take the place of those found now.
    pub fn adopt(&self, mut snapshot: Snapshot, logged: f64) -> Snapshot {
        snapshot.time = (logged - self.start.unwrap_or(logged)).clamp(0.0, self.seconds);
        let odom = self.odom_at(snapshot.time);
        snapshot.pose = odom.compose(&snapshot.pose);
        snapshot.returns.iter_mut().for_each(|point| *point = odom.transform(*point));
        snapshot.people.iter_mut().for_each(|person| *person = person.transformed(&odom));
        latest(&self.tracks, snapshot.time).inspect(|tracks| snapshot.people.clone_from(tracks));
        snapshot
    }

    /// The pose of the odometry frame.
    fn odom_at(&self, time: f64) -> Pose {
        latest(&self.localisation, time).copied().unwrap_or_default()
    }

    fn take(&mut self, config: &Config, topic: &str, kind: Kind, bytes: &[u8]) -> Option<()> {
        let (time, cdr) = (self.seconds, &mut Cdr::new(bytes)?);
        let (odom, map) = (self.odom_at(time), &config.frames.map);
        let frame = |name: &str| if name == map { Pose::default() } else { odom };
        let line = |(name, points): Framed<Point>| {
            let thinned =
                points.iter().step_by(points.len().div_ceil(MAX_POINTS).max(1)).chain(points.last());
            thinned.copied().map(frame(&name).transformer()).collect()
        };
        match kind {
            Kind::Odometry | Kind::Transforms => self.follow(config, topic, kind, bytes)?,
            Kind::Grid if topic == "map" => self.map = Some(outputs::grid(cdr)?),
            Kind::Path if topic == "plan" => self.plans.push((time, line(outputs::path(cdr)?))),
            Kind::Path if topic == "route" => self.routes.push((time, line(outputs::path(cdr)?))),
            Kind::Twist | Kind::StampedTwist if topic.contains("cmd_vel") && !topic.contains("teleop") => {
                (kind == Kind::Twist || header(cdr).is_some()).then_some(())?;
                self.journal.note_command(time, outputs::twist(cdr)?);
            }
            Kind::People if topic == "tracks" && is_due(&self.tracks, time) => {
                let (name, people) = outputs::people(cdr)?;
                self.tracks
                    .push((time, people.iter().map(|person| person.transformed(&frame(&name))).collect()));
            }
            // It comes in the odometry frame, so it is matched to the pose while the robot is slow.
            Kind::Polygon
                if topic == "published_footprint"
                    && (self.outline.is_empty() || self.twist == Twist::ZERO) =>
            {
                let to_robot = self.states.last()?.1.pose.inverse().transformer();
                self.outline = outputs::polygon(cdr)?.into_iter().map(to_robot).take(MAX_POINTS).collect();
            }
            Kind::Diagnostics => {
                outputs::diagnoses(cdr)?.into_iter().for_each(|diagnosis| self.journal.hear(time, diagnosis))
            }
            _ => (),
        }
        Some(())
    }

    fn follow(&mut self, config: &Config, topic: &str, kind: Kind, bytes: &[u8]) -> Option<()> {
        let (time, frames, mut reported) = (self.seconds, &config.frames, None);
        match kind.decode(bytes)? {
            Message::Transforms(links) => links.iter().for_each(|link| {
                // Only the newest of each link is wanted, whatever its stamp.
                let _ = self.tf.insert(
                    &link.parent,
                    &link.child,
                    (topic != "tf_static").then_some(time),
                    link.pose,
                );
            }),
            Message::Odometry(link) => {
                (self.twist, reported) =
                    (outputs::odometry_twist(&mut Cdr::new(bytes)?)?, Some(planar(&link.pose)));
            }
            _ => (),
        }
        let newest =
            |parent, child| Some(planar(&self.tf.lookup(parent, child, f64::INFINITY).ok()?.transform));
        if is_due(&self.states, time) {
            let (pose, odom) =
                (newest(&frames.odom, &frames.base).or(reported)?, newest(&frames.map, &frames.odom));
            self.localisation.extend(odom.map(|odom| (time, odom)));
            self.states.push((time, State { pose, twist: self.twist }));
        }
        Some(())
    }
}

/// The last value up to `time`, or else the first.
fn latest<T>(series: &[(f64, T)], time: f64) -> Option<&T> {
    series.get(series.partition_point(|(then, _)| *then <= time).saturating_sub(1)).map(|(_, value)| value)
}
