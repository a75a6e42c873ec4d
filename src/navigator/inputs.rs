//! What the robot knows of itself and its surroundings, and how fresh that is.

use super::{Input, odometry::Odometry};
use crate::{
    config::Config,
    geometry::{Disc, Footprint, Point, Pose, State},
    map::{Marks, Masks, Occupancy, OccupancyGrid, Scan, Sight, Sweep},
    people::{Flow, Forecast, Person, Report, Tracker},
    safety::blind_corners,
};
use anyhow::{Context, Result, ensure};
use std::sync::Arc;

/// A return this near a mapped wall is taken to be that wall, m.
const WALL_SLACK: f64 = 0.1;
/// Someone reported who is slower leaves marks, as scenery does, m/s.
const STILL: f64 = 0.1;
/// A return this near a person's outline is taken to be that person, m.
const PERSON_SLACK: f64 = 0.12;

#[derive(Default)]
pub(super) struct Inputs {
    pub map: Option<Arc<OccupancyGrid>>,
    pub masks: Masks,
    /// The odometry frame's pose in the map, and its stamp.
    pub localisation: Option<(f64, Pose)>,
    pub odometry: Odometry,
    pub marks: Marks,
    pub sight: Sight,
    /// Everyone known, as of the last [`Self::update_people`].
    pub people: Vec<Person>,
    /// How many of `people` are surely people. The rest only look like someone standing.
    pub proven: usize,
    pub people_time: f64,
    pub forecasts: Vec<Forecast>,
    pub flow: Flow,
    /// The newest sweep of each laser.
    sweeps: [Option<Sweep>; Scan::MAX_LASERS],
    pub report: Report,
    tracker: Tracker,
    walkers: Vec<Disc>,
}

impl Inputs {
    pub fn set_odometry(&mut self, stamp: f64, state: State) -> Result<()> {
        let is_sane = state.pose.is_plausible() && state.twist.v.abs() < 50.0 && state.twist.w.abs() < 50.0;
        ensure!(stamp.is_finite() && is_sane, "the odometry holds a NaN or absurd value");
        self.odometry.add_state(stamp, state);
        Ok(())
    }

    /// Folds a scan into the marks and the record of what has been seen.
    pub fn add_scan(&mut self, scan: &Scan, footprint: &Footprint, config: &Config) -> Result<()> {
        scan.validate()?;
        let pose =
            self.odometry.pose_at(scan.stamp, &config.robot.limits()).context("no odometry has arrived")?;
        let map = self.map_in_use(config).cloned().zip(self.localisation);
        let sweep = self.sweeps[scan.laser].get_or_insert_default();
        sweep.project(scan, &pose, footprint, config.laser.range);
        if config.people.track {
            let is_mapped = |point| {
                map.as_ref()
                    .is_some_and(|(map, (_, odom))| map.has_wall_near(odom.transform(point), WALL_SLACK))
            };
            self.tracker.update(scan.laser, sweep, is_mapped, &config.people);
        }
        // Walkers are predicted, so they must not also stay behind as walls. Those who stand are scenery too.
        let reported =
            self.report.at(scan.stamp, &config.people).filter(|person| person.velocity.norm() > STILL);
        self.walkers.clear();
        self.walkers.extend(
            reported
                .chain(self.tracker.walkers(scan.stamp))
                .map(|person| Disc { centre: person.position, radius: person.radius + PERSON_SLACK }),
        );
        let is_walker = |point: Point| self.walkers.iter().any(|body| body.holds(point));
        self.marks.update(sweep, is_walker, config.laser.memory);
        self.sight.update(sweep, pose.position, footprint.outer_radius());
        self.update_people(scan.stamp, config);
        self.flow.update(scan.stamp, &self.people[..self.proven], config.robot.max_speed);
        Ok(())
    }

    /// Brings `people` and `forecasts` to `time`.
    pub fn update_people(&mut self, time: f64, config: &Config) {
        self.people_time = time;
        self.people.clear();
        self.people.extend(self.report.at(time, &config.people));
        let reported = self.people.len();
        merge(&mut self.people, reported, self.tracker.people(time));
        self.proven = self.people.len();
        merge(&mut self.people, reported, self.tracker.bystanders(time));
        self.forecasts.clear();
        self.forecasts.extend(self.people.iter().map(Forecast::of));
    }

    pub fn map_in_use(&self, config: &Config) -> Option<&Arc<OccupancyGrid>> {
        self.map.as_ref().filter(|_| config.use_map)
    }

    /// The newest of each laser.
    pub fn sweeps(&self) -> impl Iterator<Item = &Sweep> {
        self.sweeps.iter().flatten()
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

    /// Of scenery only: a row of walkers has ends too, but they will not stay there.
    pub fn blind_corners(&self) -> impl Iterator<Item = Point> {
        self.sweeps()
            .flat_map(blind_corners)
            .filter(|corner| !self.walkers.iter().any(|body| body.holds(*corner)))
    }

    /// The stamp of the input's newest message; of the laser heard least lately, for scans.
    pub fn stamp(&self, input: Input) -> Option<f64> {
        match input {
            Input::Odometry => self.odometry.latest().map(|(stamp, _)| stamp),
            Input::Scan => self.sweeps().map(|sweep| sweep.stamp).reduce(f64::min),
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
        *self = Self { map: self.map.take(), masks: self.masks.clone(), ..Self::default() };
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
