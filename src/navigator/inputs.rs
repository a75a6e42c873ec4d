//! What the robot knows of itself and its surroundings, and how fresh that is.

use super::{Input, odometry::Odometry};
use crate::{
    config::Config,
    geometry::{Footprint, Pose, State},
    map::{Marks, OccupancyGrid, Scan, Sight, Sweep},
    people::{Forecast, Person},
};
use anyhow::{Context, Result, ensure};
use std::sync::Arc;

/// The most people that one report may hold.
const MAX_PEOPLE: usize = 2000;
/// A return this near a person's outline is taken to be that person, m.
const PERSON_SLACK: f64 = 0.12;

#[derive(Default)]
pub(super) struct Inputs {
    pub map: Option<Arc<OccupancyGrid>>,
    /// The odometry frame's pose in the map, and its stamp.
    pub localisation: Option<(f64, Pose)>,
    pub odometry: Odometry,
    pub marks: Marks,
    pub sight: Sight,
    /// Everyone known, as of the last [`Self::update_people`].
    pub people: Vec<Person>,
    pub forecasts: Vec<Forecast>,
    /// The newest sweep of each laser.
    sweeps: [Option<Sweep>; Scan::MAX_LASERS],
    reported: Vec<Person>,
    reported_at: f64,
}

impl Inputs {
    pub fn set_odometry(&mut self, stamp: f64, state: State) -> Result<()> {
        let is_sane = state.pose.is_plausible() && state.twist.v.abs() < 50.0 && state.twist.w.abs() < 50.0;
        ensure!(stamp.is_finite() && is_sane, "the odometry holds a NaN or absurd value");
        self.odometry.add_state(stamp, state);
        Ok(())
    }

    pub fn set_people(&mut self, stamp: f64, people: &[Person]) -> Result<()> {
        ensure!(people.len() <= MAX_PEOPLE, "{} people are over the limit of {MAX_PEOPLE}", people.len());
        ensure!(stamp.is_finite(), "the people's stamp is not finite");
        self.reported.clear();
        self.reported.extend(people.iter().filter(|person| person.is_plausible()));
        self.reported_at = stamp;
        let dropped = people.len() - self.reported.len();
        ensure!(dropped == 0, "{dropped} of {} people hold a NaN or absurd value", people.len());
        Ok(())
    }

    /// Folds a scan into the marks and the record of what has been seen.
    pub fn add_scan(&mut self, scan: &Scan, footprint: &Footprint, config: &Config) -> Result<()> {
        scan.validate()?;
        let pose =
            self.odometry.pose_at(scan.stamp, &config.robot.limits()).context("no odometry has arrived")?;
        self.update_people(scan.stamp, config);
        let sweep = self.sweeps[scan.laser].get_or_insert_default();
        sweep.project(scan, &pose, footprint, config.laser.range);
        // People are predicted, so they must not also stay behind as walls.
        let is_person = |point| self.forecasts.iter().any(|person| person.gap(point, 0.0) < PERSON_SLACK);
        self.marks.update(sweep, is_person, config.laser.memory);
        self.sight.update(sweep, pose.position, footprint.outer_radius());
        Ok(())
    }

    /// Brings `people` and `forecasts` to `time`.
    pub fn update_people(&mut self, time: f64, config: &Config) {
        let age = time - self.reported_at;
        self.people.clear();
        if age.abs() <= config.people.timeout {
            self.people.extend(self.reported.iter().map(|person| Person {
                position: person.position + person.velocity * age,
                radius: if person.radius > 0.0 { person.radius } else { config.people.radius },
                ..*person
            }));
        }
        self.forecasts.clear();
        self.forecasts.extend(self.people.iter().map(Forecast::of));
    }

    /// The stamp of the input's newest message; of the laser heard least lately, for scans.
    pub fn stamp(&self, input: Input) -> Option<f64> {
        match input {
            Input::Odometry => self.odometry.latest().map(|(stamp, _)| stamp),
            Input::Scan => self.sweeps.iter().flatten().map(|sweep| sweep.stamp).reduce(f64::min),
            Input::Localisation => self.localisation.map(|(stamp, _)| stamp),
            Input::Map => None,
        }
    }

    /// The first input that is missing or stale.
    pub fn awaited(&self, now: f64, needs_localisation: bool, config: &Config) -> Option<Input> {
        // A stamp far in the future comes from another clock, and says nothing of freshness.
        let is_fresh = |input, timeout| self.stamp(input).is_some_and(|stamp| (now - stamp).abs() <= timeout);
        let (safety, needs_localisation) = (&config.safety, needs_localisation || config.use_map);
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
        *self = Self { map: self.map.take(), ..Self::default() };
    }
}
