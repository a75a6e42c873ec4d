//! What the robot knows of itself and its surroundings, and how fresh that is.

use super::{Input, odometry::Odometry};
use crate::{
    config::Config,
    geometry::{Disc, Footprint, Point, Pose, State},
    map::{Alignment, Masks, Occupancy, OccupancyGrid, Scan, Sight, Sweep},
    people::{Flow, Forecast, Person, Report, Widening},
    perception::{Observation, Perception},
    safety::blind_corners,
};
use anyhow::{Context, Result, ensure};
use std::sync::Arc;

/// Someone reported who is slower leaves marks, as scenery does, m/s.
const STILL: f64 = 0.1;
/// A return this near a person's outline is taken to be that person, m.
const PERSON_SLACK: f64 = 0.12;

#[derive(Default)]
pub(super) struct Inputs {
    pub map: Option<Arc<OccupancyGrid>>,
    pub alignment: Alignment,
    pub masks: Masks,
    /// The odometry frame's pose in the map, and its stamp.
    pub localisation: Option<(f64, Pose)>,
    pub odometry: Odometry,
    pub perception: Perception,
    pub sight: Sight,
    /// Everyone known, as of the last [`Self::update_people`].
    pub people: Vec<Person>,
    /// How many of `people` are surely people. The rest may be, and are given room too.
    pub proven: usize,
    pub people_time: f64,
    pub forecasts: Vec<Forecast>,
    pub flow: Flow,
    pub widening: Widening,
    pub report: Report,
    /// Where those reported walk.
    walkers: Vec<Disc>,
}

impl Inputs {
    pub fn set_odometry(&mut self, stamp: f64, state: State, config: &Config) -> Result<()> {
        let is_sane = state.pose.is_plausible() && state.twist.v.abs() < 50.0 && state.twist.w.abs() < 50.0;
        ensure!(stamp.is_finite() && is_sane, "the odometry holds a NaN or absurd value");
        self.odometry.learn_response(stamp, state.twist, &config.robot);
        self.odometry.add_state(stamp, state);
        Ok(())
    }

    /// Folds a scan into the marks and the record of what has been seen.
    pub fn add_scan(
        &mut self,
        scan: &Scan,
        time_increment: f64,
        footprint: &Footprint,
        config: &Config,
    ) -> Result<()> {
        scan.validate()?;
        let (_, latest) = self.odometry.latest().context("no odometry has arrived")?;
        let reported =
            self.report.at(scan.stamp, &config.people).filter(|person| person.velocity.norm() > STILL);
        self.walkers.clear();
        self.walkers.extend(
            reported.map(|person| Disc { centre: person.position, radius: person.radius + PERSON_SLACK }),
        );
        let (limits, map) = (config.robot.limits(), self.map_in_use(config).cloned());
        let observation = Observation {
            scan,
            time_increment,
            pose_at: &|time| self.odometry.pose_at(time, &limits).unwrap_or(latest.pose),
            doubt: None,
            map: map.as_deref().zip(self.localisation.map(|(_, pose)| pose)),
            reported: &self.walkers,
        };
        let (sweep, pose) = self.perception.update(&observation, footprint, config);
        self.sight.update(sweep, pose.position, footprint.outer_radius());
        self.update_people(scan.stamp, config);
        self.widening.update(scan.stamp, &self.people[..self.proven]);
        self.flow.update(scan.stamp, &self.people[..self.proven], config.robot.max_speed);
        Ok(())
    }

    /// Fits the map near the robot to the newest scans.
    pub fn align_map(&mut self, footprint: &Footprint, config: &Config) {
        if let Some((map, (_, robot))) = self.map_in_use(config).cloned().zip(self.odometry.latest()) {
            let odom = self.odom_in_map();
            self.alignment.update(
                &map,
                (footprint, &odom.compose(&robot.pose)),
                &odom,
                self.perception.sweeps(),
            );
        }
    }

    /// Brings `people` and `forecasts` to `time`.
    pub fn update_people(&mut self, time: f64, config: &Config) {
        self.people_time = time;
        self.people.clear();
        self.people.extend(self.report.at(time, &config.people));
        let reported = self.people.len();
        merge(&mut self.people, reported, self.perception.people(time));
        self.proven = self.people.len();
        merge(&mut self.people, reported, self.perception.suspects(time));
        self.forecasts.clear();
        self.forecasts.extend(self.people.iter().map(|person| self.widening.forecast(person)));
    }

    pub fn map_in_use(&self, config: &Config) -> Option<&Arc<OccupancyGrid>> {
        self.map.as_ref().filter(|_| config.use_map)
    }

    /// The newest of each laser.
    pub fn sweeps(&self) -> impl Iterator<Item = &Sweep> {
        self.perception.sweeps()
    }

    /// The two frames are taken as one until a localisation arrives.
    pub fn odom_in_map(&self) -> Pose {
        self.localisation.map(|(_, pose)| pose).unwrap_or_default()
    }

    /// The middles of the map's occupied cells, and the keepout mask's, in the square that has this `reach`.
    pub fn walls_near(&self, centre: Point, reach: f64, config: &Config) -> impl Iterator<Item = Point> {
        let odom_in_map = self.odom_in_map();
        let maps = self.map_in_use(config).into_iter().chain(&self.masks.keepout);
        let walls = maps.flat_map(move |map| map.walls_near(odom_in_map.transform(centre), reach));
        walls.map(odom_in_map.inverse().transformer())
    }

    /// Whether the map, if one is in use, and the keepout mask let the robot be at `place`.
    pub fn allows(&self, place: Point, config: &Config) -> bool {
        let place = self.odom_in_map().transform(place);
        !self.masks.forbid(place, 0.0)
            && self.map_in_use(config).is_none_or(|map| match map.at(place).map(Occupancy::of) {
                Some(Occupancy::Free) => true,
                Some(Occupancy::Unknown) => config.field.allow_unknown,
                Some(Occupancy::Occupied) | None => false,
            })
    }

    pub fn blind_corners(&self) -> impl Iterator<Item = Point> {
        self.sweeps().flat_map(blind_corners)
    }

    /// The stamp of the input's newest message; of the laser heard least lately, for scans.
    pub fn stamp(&self, input: Input) -> Option<f64> {
        match input {
            Input::Odometry => self.odometry.latest().map(|(stamp, _)| stamp),
            Input::Scan => self.perception.stamp(),
            Input::Localisation => self.localisation.map(|(stamp, _)| stamp),
            Input::Map => None,
        }
    }

    /// The first input that is missing or stale.
    pub fn awaited(&self, now: f64, needs_localisation: bool, config: &Config) -> Option<Input> {
        // A stamp far in the future comes from another clock, and says nothing of freshness.
        let is_fresh = |input, timeout| self.stamp(input).is_some_and(|stamp| (now - stamp).abs() <= timeout);
        let (safety, needs_localisation) =
            (&config.safety, needs_localisation || config.use_map || !self.masks.is_empty());
        [
            (Input::Odometry, is_fresh(Input::Odometry, safety.odom_timeout)),
            (Input::Scan, is_fresh(Input::Scan, safety.scan_timeout)),
            (Input::Map, !config.use_map || self.map.is_some()),
            (
                Input::Localisation,
                !needs_localisation || is_fresh(Input::Localisation, safety.localisation_timeout),
            ),
        ]
        .into_iter()
        .find_map(|(input, is_there)| (!is_there).then_some(input))
    }

    /// Drops everything that has a stamp.
    pub fn forget_the_past(&mut self) {
        let response = std::mem::take(&mut self.odometry.response);
        *self = Self { map: self.map.take(), masks: self.masks.clone(), ..Self::default() };
        self.odometry.response = response;
    }
}

/// Adds the laser's `tracks` to `people`, whose first `reported` came from outside.
fn merge(people: &mut Vec<Person>, reported: usize, tracks: impl Iterator<Item = Person>) {
    for track in tracks {
        // Someone known both ways keeps the reported id, and the estimate of the source that is surer of it.
        let apart = |other: &Person| (other.position - track.position).norm();
        let twin = people[..reported]
            .iter_mut()
            .filter(|other| track.coincides_with(other))
            .min_by(|a, b| apart(a).total_cmp(&apart(b)));
        match twin {
            Some(twin) if track.covariance.trace() < twin.covariance.trace() => {
                *twin = Person { id: twin.id, ..track }
            }
            Some(_) => (),
            None => people.push(Person { id: track.id + Person::FIRST_LASER_ID, ..track }),
        }
    }
}
