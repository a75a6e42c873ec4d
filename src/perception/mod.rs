//! From raw scans to marks and tracks. Each scan is cleaned and placed once, and both are made from the result.
//!
//! Odometry drifts, and scenery would seem to move with it. So marks and tracks are kept in a *steady frame*, in which
//! each scan lies on the ones before. They are handed out in the odometry frame.

mod blind_sectors;
mod bystanders;
mod cadence;
mod cleaning;
mod depth;
mod health;
mod matching;
mod rangers;
mod repeats;
mod self_filter;
mod timing;
mod tracker;

pub use health::SensorFault;
pub(crate) use rangers::Rangers;
pub(crate) use tracker::{Classifier, Example, Features, Tracker};

use crate::{
    config::Config,
    geometry::{Disc, Footprint, Point, Pose},
    map::{Beam, Cloud, Fan, Marks, OccupancyGrid, Scan, Sweep},
    people::Person,
    scene::Bystander,
};
use blind_sectors::BlindSectors;
use bystanders::Bystanders;
use cadence::Cadence;
use cleaning::Echo;
use depth::Depth;
use health::Health;
use matching::Matcher;
use self_filter::SelfFilter;
use timing::Timing;

/// A return this near a mapped wall is taken to be that wall, m.
const WALL_SLACK: f64 = 0.1;
/// Wheel odometry and its stamps err by up to about this share of the distance and the turning together.
const SLIP: f64 = 0.1;

/// A scan, and what else is known of its moment. Poses are in the odometry frame.
pub(crate) struct Observation<'a> {
    /// It must be valid.
    pub scan: &'a Scan,
    pub time_increment: f64,
    pub pose_at: &'a dyn Fn(f64) -> Pose,
    /// If the poses are only guessed: by how much they may be wrong, m and rad.
    pub doubt: Option<[f64; 2]>,
    /// With the odometry frame's pose in it.
    pub map: Option<(&'a OccupancyGrid, Pose)>,
    /// Where an outside tracker says that people walk.
    pub reported: &'a [Disc],
}

#[derive(Default)]
struct Laser {
    cadence: Cadence,
    /// In the odometry frame, between two updates.
    sweep: Sweep,
    /// Of the robot in that frame, at the middle of the sweep.
    pose: Pose,
    blind_sectors: BlindSectors,
    self_filter: SelfFilter,
    health: Health,
    timing: Timing,
    matcher: Matcher,
}

#[derive(Default)]
pub(crate) struct Perception {
    pub marks: Marks,
    pub tracker: Tracker,
    bystanders: Bystanders,
    /// The pose of the odometry frame in the steady one.
    pub drift: Pose,
    lasers: [Option<Laser>; Scan::MAX_LASERS],
    depths: [Option<Depth>; Cloud::MAX_SENSORS],
    echoes: Vec<Echo>,
    beams: Vec<Beam>,
}

impl Perception {
    /// Takes a scan. Returns it as laid in the odometry frame, with the robot's pose at its middle.
    ///
    /// One that has a [fault](Self::fault), or is outdated, changes no mark and no track.
    pub fn update(&mut self, seen: &Observation, footprint: &Footprint, config: &Config) -> (&Sweep, Pose) {
        let Observation { scan, time_increment, pose_at, .. } = *seen;
        let lasers = self.sweeps().count().max(1);
        let laser = self.lasers[scan.laser].get_or_insert_default();
        let range = config.laser.range.min(scan.range_max);

        // Decide what each beam says.
        let pose = pose_at(laser.timing.times(scan, time_increment)[1]);
        let has_wall = seen.map.map(|(map, odom_in_map)| map.wall_test(&odom_in_map.compose(&pose)));
        let near =
            self.marks.within(pose.transform(scan.mount.translation.vector.xy()), scan.range_min + 0.1);
        cleaning::read(scan, &mut self.echoes);
        laser.self_filter.apply(scan, footprint, &mut self.echoes);
        laser.blind_sectors.apply(scan, &config.laser.blind_sectors, has_wall, range, &mut self.echoes);
        let is_sightless = health::is_sightless(&self.echoes);
        blind_sectors::block_too_near(scan, near.map(pose.inverse().transformer()), &mut self.echoes);
        cleaning::clean(scan, &self.echoes, &mut self.beams);

        // Give each beam its own pose.
        if seen.doubt.is_none() {
            laser.timing.learn(scan, time_increment, &self.beams, pose_at);
        }
        let times = laser.timing.times(scan, time_increment);
        let (poses, sweep) = (times.map(pose_at), &mut laser.sweep);
        laser.cadence.note(scan.stamp);
        (sweep.laser, sweep.stamp, sweep.height) =
            (scan.laser, times[1] - laser.timing.odometry_delay(), scan.mount.translation.z);
        sweep.tick = (times[2] - times[0]) / scan.ranges.len() as f64;
        sweep.project(&self.beams, Fan::new(scan, poses), range);
        let is_mapped = |point: Point| {
            seen.map.is_some_and(|(map, odom)| map.has_wall_near(odom.transform(point), WALL_SLACK))
        };
        laser.health.judge((scan, &self.beams, is_sightless), sweep, &poses[1], is_mapped);
        if laser.health.fault.is_some() || laser.health.repeats.is_outdated {
            return (sweep, poses[1]);
        }

        // Lay the scan on the ones before.
        sweep.transform(&self.drift);
        let step = std::mem::replace(&mut laser.pose, poses[1]).inverse().compose(&poses[1]);
        let slip = SLIP * (step.position.norm() + step.yaw.abs());
        let doubt = seen.doubt.unwrap_or_default().map(|doubt| doubt.max(slip));
        let correction = laser.matcher.correction(sweep, doubt);
        let standstill = laser
            .matcher
            .standstill(&correction, &self.drift.compose(&poses[1]))
            .filter(|_| seen.doubt.is_none());
        let correction = standstill.unwrap_or(correction);
        sweep.has_stood = standstill.is_some();
        sweep.transform(&correction);
        sweep.agreement = laser.matcher.agreement;
        self.drift = correction.compose(&self.drift);

        // What moves is predicted, so it must not also stay behind as a wall.
        let to_odom = self.drift.inverse();
        let in_odom = to_odom.transformer();
        if config.people.track {
            self.tracker.update(scan.laser, sweep, |point| is_mapped(in_odom(point)), &config.people);
            self.bystanders.update(
                sweep,
                self.tracker.standing(sweep),
                |place| self.tracker.is_swept(place),
                config.laser.memory,
            );
        }
        let is_reported = |point: Point| seen.reported.iter().any(|body| body.holds(in_odom(point)));
        sweep.hits.iter_mut().for_each(|hit| hit.is_moving |= is_reported(hit.point));
        self.marks.frame = to_odom;
        self.marks.blind_reach =
            scan.range_min.max(footprint.outer_radius() + scan.mount.translation.vector.xy().norm());
        if laser.health.is_doubtful() {
            self.marks.forget(sweep.stamp - config.laser.memory, |_| true);
        } else {
            self.marks.update(
                sweep,
                |point| is_reported(point) || self.tracker.is_swept(point),
                config.laser.memory,
                lasers,
            );
        }
        laser.matcher.remember(sweep, &self.drift.compose(&poses[1]));
        sweep.transform(&to_odom);
        // A cloud that serves as a scan proves by the floor that it sees.
        if !config.laser.topics.is_empty() && !laser.health.is_doubtful() {
            laser.health.remember(sweep);
        }
        (sweep, poses[1])
    }

    /// Takes a valid `cloud` from `pose`. Returns what it saw, which [`Self::mark_cloud`] then marks, unless it is outdated.
    pub fn read_cloud(
        &mut self,
        cloud: &Cloud,
        pose: &Pose,
        footprint: &Footprint,
        config: &Config,
    ) -> Option<&Depth> {
        let depth = self.depths[cloud.sensor].get_or_insert_default();
        depth.update(cloud, pose, footprint, config);
        (!depth.repeats.is_outdated).then_some(depth)
    }

    /// The number of the first sensor whose clouds are frozen.
    pub fn frozen_cloud(&self) -> Option<usize> {
        self.depths.iter().position(|depth| depth.as_ref().is_some_and(|depth| depth.repeats.is_frozen))
    }

    /// Ends the alarm of a laser that seems covered because all round it has gone.
    pub fn trust_lasers_again(&mut self) {
        self.lasers.iter_mut().flatten().for_each(|laser| laser.health.forget());
    }

    /// Marks the newest cloud of a `sensor`, taken from `pose`, except where the `walkers` are.
    pub fn mark_cloud(&mut self, sensor: usize, pose: &Pose, walkers: &[Disc], config: &Config) {
        let Some(depth) = &self.depths[sensor] else { return };
        let (pose, now, in_odom) =
            (self.drift.compose(pose), depth.cadence.stamp, self.drift.inverse().transformer());
        let (to_steady, to_robot) = (pose.transformer(), pose.inverse().transformer());
        let is_swept = |point: Point| walkers.iter().any(|body| body.holds(in_odom(point)));
        self.marks.columns.clear(now, |point| depth.sees_past(to_robot(point.xy()).push(point.z)));
        self.marks.age_columns(now, pose.position, is_swept, config.laser.memory);
        for (point, range) in &depth.obstacles {
            let place = to_steady(point.xy());
            if !is_swept(place) {
                self.marks.columns.add(sensor, now, place.push(point.z), *range, config.robot.height);
            }
        }
    }

    /// Whatever is taken for a person or seen to move, as of `time`.
    pub fn people(&self, time: f64) -> impl Iterator<Item = Person> {
        self.tracker.confirmed(time).map(|person| person.transformed(&self.marks.frame))
    }

    /// What may be such a thing. It is given room, and not reported.
    pub fn suspects(&self, time: f64) -> impl Iterator<Item = Person> {
        self.tracker.tentative(time).map(|person| person.transformed(&self.marks.frame))
    }

    /// Whatever stands and may be a person.
    pub fn bystanders(&self) -> impl Iterator<Item = Bystander> {
        let to_odom = self.marks.frame.transformer();
        self.bystanders
            .all()
            .map(move |one| Bystander { body: Disc { centre: to_odom(one.body.centre), ..one.body }, ..one })
    }

    /// Forgets the bystanders who were last seen `before` a time, where it `is_cleared`.
    pub fn forget_bystanders(&mut self, before: f64, is_cleared: impl Fn(Point) -> bool) {
        let to_odom = self.marks.frame.transformer();
        self.bystanders.forget(before, |place| is_cleared(to_odom(place)));
    }

    /// The newest of each laser.
    pub fn sweeps(&self) -> impl Iterator<Item = &Sweep> + Clone {
        self.lasers.iter().flatten().map(|laser| &laser.sweep)
    }

    /// The newest of one `laser`, if it was sound.
    pub fn sweep(&self, laser: usize) -> Option<&Sweep> {
        let Laser { sweep, health, .. } = self.lasers.get(laser)?.as_ref()?;
        (health.fault.is_none() && !health.repeats.is_outdated).then_some(sweep)
    }

    /// Of the laser heard least lately.
    pub fn stamp(&self) -> Option<f64> {
        self.lasers.iter().flatten().map(|laser| laser.cadence.stamp).reduce(f64::min)
    }

    /// Whether every laser has been heard within `timeout` of `now`.
    pub fn is_fresh(&self, now: f64, timeout: f64) -> bool {
        let mut lasers = self.lasers.iter().flatten().peekable();
        lasers.peek().is_some() && lasers.all(|laser| laser.cadence.is_fresh(now, timeout))
    }

    /// The same for the first so many sensors that give clouds.
    pub fn are_clouds_fresh(&self, now: f64, timeout: f64, count: usize) -> bool {
        let is_fresh =
            |depth: &Option<Depth>| depth.as_ref().is_some_and(|depth| depth.cadence.is_fresh(now, timeout));
        self.depths.iter().take(count).all(is_fresh)
    }

    /// Of the sensor of clouds heard least lately.
    pub fn cloud_stamp(&self) -> Option<f64> {
        self.depths.iter().flatten().map(|depth| depth.cadence.stamp).reduce(f64::min)
    }

    /// The number and the fault of the first laser that has one.
    pub fn fault(&self) -> Option<(usize, SensorFault)> {
        self.lasers
            .iter()
            .enumerate()
            .find_map(|(number, laser)| Some((number, laser.as_ref()?.health.fault?)))
    }

    /// The share of the quarter turn behind the robot that no laser sees.
    pub fn rear_blindness(&self) -> f64 {
        BlindSectors::rear_share(self.lasers.iter().flatten().map(|laser| laser.blind_sectors.rear_view))
    }
}
