//! What the robot knows of itself and its surroundings, and how fresh that is.

use super::{Input, SensorFault, localisation::Localisation, monitor::Monitor, odometry::Odometry};
use crate::{
    config::Config,
    geometry::{Disc, Footprint, Point, Pose, State, Twist},
    map::{Cloud, OccupancyGrid, Range, Scan, Sight},
    people::{FlowEstimator, Forecast, Person, Predictor, Report, Widening},
    perception::{Observation, Perception, Rangers},
    scene::{Bystander, ExternalSources, Scene, Source},
    world::World,
};
use anyhow::{Context, Result, ensure};
use std::sync::Arc;

/// Someone reported who is slower leaves obstacle points, as a static obstacle does, m/s.
const STILL: f64 = 0.1;
/// A return this near a person's footprint is taken to be that person, m.
const PERSON_SLACK: f64 = 0.12;
/// Obstacle points within this of the robot's outer circle outlast a reset of the clock or the odometry, m.
const KEPT: f64 = 1.0;
/// A bystander who has not been seen for this long is out of view, s.
const UNSEEN: f64 = 1.0;
/// A scan shows the robot's motion if this share of it lies on the ones before.
const MATCHED: f64 = 0.3;
/// A robot that is lost, or unsure of its turns, drives no faster than this, m/s.
const UNSURE_SPEED: f64 = 0.3;

#[derive(Default)]
pub(super) struct Inputs {
    pub scene: Scene,
    /// The newest, even if `use_map` keeps it out of the scene.
    pub map: Option<Arc<OccupancyGrid>>,
    pub external: ExternalSources,
    pub predictor: Option<Box<dyn Predictor>>,
    pub localisation: Localisation,
    pub odometry: Odometry,
    pub monitor: Monitor,
    pub rangers: Rangers,
    /// Set from outside, m/s.
    pub speed_limit: Option<f64>,
    /// The operator's newest command, and when it came.
    pub joystick: Option<(f64, Twist)>,
    pub perception: Perception,
    pub sight: Sight,
    /// Everyone known, as of the last [`Self::update_people`].
    pub people: Vec<Person>,
    /// How many of `people` came from outside.
    reported: usize,
    /// How many of `people` are surely people. The rest may be, and are given room too.
    pub confirmed: usize,
    pub people_time: f64,
    pub forecasts: Vec<Forecast>,
    pub flow: FlowEstimator,
    pub widening: Widening,
    pub report: Report,
    /// Of the newest plan.
    pub way: Vec<Point>,
    /// Where those reported walk.
    walkers: Vec<Disc>,
    /// The newest cloud as a scan, for a robot that has no laser.
    flattened: Scan,
}

impl Inputs {
    pub fn check_sanity(stamp: f64, state: &State) -> Result<()> {
        let is_sane = state.pose.is_plausible() && state.twist.v.abs() < 50.0 && state.twist.w.abs() < 50.0;
        ensure!(stamp.is_finite() && is_sane, "the odometry holds a NaN or absurd value");
        Ok(())
    }

    pub fn set_odometry(&mut self, stamp: f64, mut state: State, config: &Config) {
        // One wild speed would have the gate sweep a way of hundreds of metres. A true one gets through step by step.
        let (last, robot) = (self.odometry.latest().unwrap_or_default().1.twist, &config.robot);
        let [v, w] = [last.v.abs() + 2.0 * robot.max_speed, last.w.abs() + 2.0 * robot.max_turn_rate];
        state.twist = Twist { v: state.twist.v.clamp(-v, v), w: state.twist.w.clamp(-w, w) };
        if self.monitor.is_repeat(stamp, &state) {
            return;
        }
        self.odometry.learn_response(stamp, state.twist, self.monitor.is_obeying(), robot);
        self.odometry.add_state(stamp, state);
        self.monitor.take_odometry(
            stamp,
            &state,
            self.as_sent(self.odometry.due(stamp, robot)),
            &robot.braking_limits(),
        );
        self.odometry.shortfall = self.monitor.shortfall();
        self.localisation.note_odometry(&state.pose);
    }

    /// Folds a scan into the scene and the record of what has been seen.
    pub fn add_scan(
        &mut self,
        scan: &Scan,
        time_increment: f64,
        footprint: &Footprint,
        config: &Config,
    ) -> Result<()> {
        scan.validate()?;
        let (heard_at, latest) = self.odometry.latest().context("no odometry has arrived")?;
        let reported =
            self.report.at(scan.stamp, &config.people).filter(|person| person.velocity.norm() > STILL);
        self.walkers.clear();
        self.walkers.extend(reported.map(|person| body(&person)));
        let limits = config.robot.limits();
        let observation = Observation {
            scan,
            time_increment,
            pose_at: &|time| self.odometry.pose_at(time, &limits).unwrap_or(latest.pose),
            doubt: self.monitor.doubt(),
            map: self.scene.map.as_deref().zip(self.localisation.stamp.map(|_| self.scene.odom_in_map)),
            reported: &self.walkers,
        };
        let drift = self.perception.drift;
        let (_, pose) = self.perception.update(&observation, footprint, config);
        let Some(sweep) = self.perception.sweep(scan.laser) else { return Ok(()) };
        self.sight.update(sweep, &pose, footprint);
        let correction = drift.compose(&pose).inverse().compose(&self.perception.drift.compose(&pose));
        // While odometry is silent, the scan's pose is a guess that says nothing of the wheels or the localiser.
        if scan.stamp - heard_at < config.safety.odom_timeout {
            self.monitor.take_scan(&correction, sweep.agreement > MATCHED || sweep.has_stood);
            if sweep.has_stood {
                self.localisation.slipped += correction.position.norm();
            }
            self.scene.map.iter().for_each(|map| self.localisation.judge(sweep, map));
        }
        self.renew_sensed_layers();
        self.update_people(scan.stamp, config);
        self.widening.update(scan.stamp, &self.people[..self.confirmed]);
        self.flow.update(scan.stamp, &self.people[..self.confirmed], config.robot.max_speed);
        Ok(())
    }

    /// Folds a cloud into the scene. With no laser, it serves as a scan too.
    pub fn add_cloud(&mut self, cloud: &Cloud, footprint: &Footprint, config: &Config) -> Result<()> {
        cloud.validate()?;
        let pose =
            self.odometry.pose_at(cloud.stamp, &config.robot.limits()).context("no odometry has arrived")?;
        let Some(depth) = self.perception.read_cloud(cloud, &pose, footprint, config) else { return Ok(()) };
        if !has_laser(config) {
            let mut scan = Scan { laser: cloud.sensor, ..std::mem::take(&mut self.flattened) };
            depth.flatten(config, &mut scan);
            self.add_scan(&scan, 0.0, footprint, config)?;
            self.flattened = scan;
        }
        if self.perception.fault().is_none() {
            self.update_people(cloud.stamp, config);
            self.walkers.clear();
            self.walkers.extend(self.people.iter().filter(|person| person.velocity.norm() > STILL).map(body));
            self.perception.mark_cloud(cloud.sensor, &pose, &self.walkers, config);
            self.renew_sensed_layers();
        }
        Ok(())
    }

    /// Folds the reading of a sonar or an infrared sensor into the scene.
    pub fn add_range(&mut self, range: &Range, footprint: &Footprint, config: &Config) -> Result<()> {
        range.validate()?;
        let pose =
            self.odometry.pose_at(range.stamp, &config.robot.limits()).context("no odometry has arrived")?;
        self.rangers.update(range, (&pose, footprint), &self.scene, &self.people, config.laser.memory);
        self.rangers.renew_layers(&mut self.scene);
        Ok(())
    }

    /// Drops what no laser has seen for a moment, unless it is right beside the `robot`.
    pub fn forget_unseen(&mut self, now: f64, robot: Point) {
        self.perception.marks.forget_unseen(now, robot);
        self.perception.forget_bystanders(now - UNSEEN, |place| (place - robot).norm() > KEPT);
        self.renew_sensed_layers();
    }

    /// Drops the obstacle points that were last seen `before` a time, where it `is_cleared`.
    pub fn forget_obstacles(&mut self, before: f64, is_cleared: impl Fn(Point) -> bool) {
        self.perception.forget_bystanders(before, &is_cleared);
        self.perception.trust_lasers_again();
        self.rangers.forget(before, &is_cleared);
        self.rangers.renew_layers(&mut self.scene);
        // The next command or plan lays the rest anew.
        self.scene.layer(Source::People).retain(|point| !is_cleared(*point));
        self.perception.marks.forget(before, is_cleared);
        self.renew_sensed_layers();
    }

    fn renew_sensed_layers(&mut self) {
        let (marks, to_odom) = (&self.perception.marks, self.perception.marks.frame.transformer());
        self.scene.clear(|source| matches!(source, Source::Laser(_) | Source::Cloud(_)));
        let of_lasers = marks.of_lasers().map(|(laser, point)| (Source::Laser(laser), point));
        let of_clouds = marks.columns.points().map(|(sensor, point)| (Source::Cloud(sensor), point));
        of_lasers.chain(of_clouds).for_each(|(source, point)| self.scene.layer(source).push(to_odom(point)));
    }

    /// Gives the scene what the parameters say of the map.
    pub fn configure(&mut self, config: &Config) {
        self.scene.map = self.map.clone().filter(|_| config.use_map);
        self.scene.forbids_unknown = !config.field.allow_unknown;
    }

    /// Asks the obstacle sources from outside, and fences the map if the robot is on it.
    pub fn update_scene(&mut self, now: f64, footprint: &Footprint) {
        let Some((_, robot)) = self.odometry.latest() else { return };
        self.scene.fence =
            (!self.scene.is_off_the_map(robot.pose.position)).then(|| footprint.outer_radius());
        self.external.poll(now, &robot.pose, &mut self.scene);
    }

    /// The command under which the base makes this `motion`.
    pub fn as_sent(&self, motion: Twist) -> Twist {
        let [driving, turning] = self.monitor.fitness.gains;
        Twist { v: motion.v / driving, w: motion.w / turning }
    }

    /// The state at `time` of a robot that has obeyed its commands since the last scan, though odometry stands.
    pub fn if_unreported(&self, time: f64, config: &Config) -> Option<State> {
        let (twist, (stamp, state)) = (self.monitor.hidden_velocity()?, self.odometry.latest()?);
        let seen_at =
            self.perception.sweeps().map(|sweep| sweep.stamp).reduce(f64::max).unwrap_or(stamp).min(stamp);
        let state = config.robot.limits().step(&State { twist, ..state }, twist, stamp - seen_at);
        Some(self.odometry.predict_from((stamp, state), time, &config.robot))
    }

    /// The fault of a sensor, if one has any.
    pub fn fault(&self) -> Option<SensorFault> {
        let of_clouds = self.perception.frozen_cloud().map(|_| SensorFault::FrozenCloud);
        self.monitor.fault().or(self.perception.fault().map(|(_, fault)| fault)).or(of_clouds)
    }

    /// The world that a command will meet at `time`, for which the people must have been updated.
    pub fn world<'a>(
        &'a self,
        now: f64,
        time: f64,
        config: &'a Config,
        footprint: &'a Footprint,
    ) -> Option<World<'a>> {
        let is_unsure = self.localisation.is_lost || self.monitor.fitness.skids || self.monitor.understeers();
        Some(World {
            config,
            footprint,
            now,
            time,
            robot: self.odometry.predict(time, &config.robot)?,
            measured: self.odometry.latest()?.1,
            perception: &self.perception,
            sight: &self.sight,
            people: &self.people,
            reported: self.reported,
            confirmed: self.confirmed,
            forecasts: &self.forecasts,
            scene: &self.scene,
            way: &self.way,
            speed_limit: self
                .speed_limit
                .into_iter()
                .chain(is_unsure.then_some(UNSURE_SPEED))
                .reduce(f64::min),
            least_turn_share: self.monitor.least_turn_share(),
            joystick: self.joystick,
        })
    }

    /// Fits the map near the robot to the newest scans.
    pub fn align_map(&mut self, footprint: &Footprint) {
        let Scene { map, alignment, odom_in_map, .. } = &mut self.scene;
        if let Some((map, (_, robot))) = map.as_ref().zip(self.odometry.latest()) {
            let robot = (footprint, &odom_in_map.compose(&robot.pose));
            alignment.update(map, robot, odom_in_map, self.perception.sweeps());
        }
    }

    /// Brings `people` and `forecasts` to `time`.
    pub fn update_people(&mut self, time: f64, config: &Config) {
        self.people_time = time;
        self.people.clear();
        self.people.extend(self.report.at(time, &config.people));
        self.reported = self.people.len();
        let renumber =
            |track: Person| Person { id: track.id.wrapping_add(self.report.first_free_id()), ..track };
        merge(&mut self.people, self.reported, self.perception.people(time).map(renumber));
        self.confirmed = self.people.len();
        merge(&mut self.people, self.reported, self.perception.suspects(time).map(renumber));
        let reported = self.people[..self.reported].iter().filter(|person| person.velocity.norm() <= STILL);
        let reported = reported.map(|person| Bystander {
            body: Disc { centre: person.position, radius: person.radius },
            probability: 1.0,
        });
        let is_new = |seen: &Bystander| !reported.clone().any(|other| other.body.holds(seen.body.centre));
        self.scene.bystanders.clear();
        self.scene.bystanders.extend(reported.clone().chain(self.perception.bystanders().filter(is_new)));
        let centre = self.odometry.latest().unwrap_or_default().1.pose.position;
        self.scene.make_room_for_bystanders(
            config.people.margin,
            &Disc { centre, radius: config.robot.outer_radius() },
        );
        self.forecasts.clear();
        self.forecasts.extend(self.people.iter().map(|person| {
            let usual = self.widening.forecast(person);
            let own = self.predictor.as_ref().map(|predictor| predictor.predict(person, usual, &self.scene));
            own.filter(Forecast::is_plausible).unwrap_or(usual)
        }));
    }

    /// The stamp of the input's newest message; of the laser heard least lately, for scans.
    pub fn stamp(&self, input: Input) -> Option<f64> {
        match input {
            Input::Odometry => self.odometry.latest().map(|(stamp, _)| stamp),
            Input::Scan => self.perception.stamp(),
            Input::Localisation => self.localisation.stamp,
            Input::Range => self.rangers.stamp(),
            Input::Cloud => self.perception.cloud_stamp(),
            Input::Map | Input::ObstacleSource => None,
        }
    }

    fn is_fresh(&self, input: Input, now: f64, timeout: f64) -> bool {
        // A stamp far in the future comes from another clock, and says nothing of freshness.
        self.stamp(input).is_some_and(|stamp| (now - stamp).abs() <= timeout)
    }

    /// The first input that is missing, stale or faulty.
    pub fn awaited(&self, now: f64, needs_localisation: bool, config: &Config) -> Option<Input> {
        let is_fresh = |input, timeout| self.is_fresh(input, now, timeout);
        let is_sound = self.perception.fault().is_none();
        let (safety, needs_localisation) = (
            &config.safety,
            needs_localisation
                || config.use_map
                || !self.scene.masks.is_empty()
                || self.external.use_the_map_frame(),
        );
        [
            (Input::Odometry, is_fresh(Input::Odometry, safety.odom_timeout) && self.monitor.is_trusted()),
            (
                Input::Scan,
                !has_laser(config) || self.perception.is_fresh(now, safety.scan_timeout) && is_sound,
            ),
            (
                Input::Cloud,
                self.perception.are_clouds_fresh(now, safety.scan_timeout, config.cloud.topics.len())
                    && is_sound
                    && self.perception.frozen_cloud().is_none(),
            ),
            (Input::Range, self.rangers.are_fresh(now, safety.scan_timeout, config.range.topics.len())),
            (Input::Map, !config.use_map || self.map.is_some()),
            (
                Input::Localisation,
                !needs_localisation || is_fresh(Input::Localisation, safety.localisation_timeout),
            ),
            (Input::ObstacleSource, self.external.fault.is_none()),
        ]
        .into_iter()
        .find_map(|(input, is_there)| (!is_there).then_some(input))
    }

    /// Drops everything that has a stamp, but for the obstacle points beside the robot, which it may be unable to see again.
    ///
    /// `moved` is the pose of the odometry frame from now on, in the one so far.
    pub fn forget_the_past(&mut self, moved: &Pose, footprint: &Footprint) {
        let Self {
            scene,
            map,
            external,
            predictor,
            speed_limit,
            monitor,
            localisation,
            odometry,
            mut rangers,
            mut perception,
            ..
        } = std::mem::take(self);
        let robot = odometry.latest().unwrap_or_default().1.pose.position;
        perception
            .marks
            .forget(f64::INFINITY, |point| (point - robot).norm() > footprint.outer_radius() + KEPT);
        self.perception.drift = perception.drift.compose(moved);
        self.perception.marks = perception.marks;
        self.perception.marks.frame = self.perception.drift.inverse();
        (self.scene, self.map, self.speed_limit) = (scene.as_mapped(), map, speed_limit);
        (self.external, self.predictor) = (external, predictor);
        self.renew_sensed_layers();
        rangers.carry_over(moved);
        rangers.renew_layers(&mut self.scene);
        (self.monitor, self.localisation, self.odometry.response, self.rangers) =
            (monitor, localisation, odometry.response, rangers);
        self.scene.odom_in_map = localisation.odom_in_map();
    }
}

/// Whether the robot needs one. It does if it has no other sensor.
fn has_laser(config: &Config) -> bool {
    !config.laser.topics.is_empty() || config.cloud.topics.is_empty()
}

/// All that a sensor could meet of someone.
fn body(person: &Person) -> Disc {
    Disc { centre: person.position, radius: person.radius + PERSON_SLACK }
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
                *twin = Person { id: twin.id, hidden_for: 0.0, ..track }
            }
            Some(_) => (),
            None => people.push(track),
        }
    }
}
