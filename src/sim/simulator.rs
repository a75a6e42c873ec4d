use super::{
    Drift, Followed, Pedestrian, Realism, Scenario, Walls, World,
    base::Base,
    building::{Body, Site},
    figure::Figure,
    laser::{Laser, Shape},
    localiser::Localiser,
    throng::Throng,
};
use crate::{
    config::Config,
    geometry::{Disc, Footprint, Limits, Pose, State, Twist},
    map::Scan,
    navigator::Task,
    people::Person,
};
use std::collections::BTreeMap;

/// How far away people are reported, in metres.
const TRACKER_RANGE: f64 = 10.0;
/// What someone pushes has their id plus this.
const PUSHED_ID: u64 = 500_000;

/// A robot in a world, stepped by velocity commands. It holds no navigator.
pub struct Simulator {
    world: World,
    base: Base,
    laser: Laser,
    start: Pose,
    /// `None` if odometry is exact.
    localiser: Option<Localiser>,
    realism: Realism,
    seed: u64,
    /// By id.
    figures: BTreeMap<u64, Figure>,
    time: f64,
    people: Vec<Pedestrian>,
    throng: Throng,
    site: Site,
    /// What the laser meets of a world that another simulator plays.
    borrowed: Vec<Shape>,
    footprint: Footprint,
    /// When the present scenario began.
    staged_at: f64,
    follow: Option<Followed>,
}

impl Simulator {
    /// The step that runs use: odometry comes at 40 Hz.
    pub const STEP: f64 = 0.025;

    /// The scenario at time 0, on ideal hardware. `seed` picks the laser's noise and the diners.
    pub fn new(scenario: &Scenario, seed: u64) -> Self {
        Self::with_realism(scenario, &Realism::default(), seed)
    }

    /// The same, on hardware that has flaws. `seed` also picks each person's build.
    pub fn with_realism(scenario: &Scenario, realism: &Realism, seed: u64) -> Self {
        let Scenario { config, hardware, start, .. } = scenario;

        let mut simulator = Self {
            world: scenario.world.clone(),
            base: Base::new(*start, base_limits(config), hardware.command_delay, realism.base),
            laser: Laser::new(hardware, realism.laser, seed),
            start: *start,
            localiser: (realism.drift != Drift::default())
                .then(|| Localiser::new(*start, realism.drift, seed)),
            realism: realism.clone(),
            seed,
            figures: BTreeMap::new(),
            time: 0.0,
            people: Vec::new(),
            throng: Throng::default(),
            site: Site::default(),
            borrowed: Vec::new(),
            footprint: config.robot.outline(),
            staged_at: 0.0,
            follow: scenario.follow,
        };
        simulator.restage(&scenario.world, realism);
        simulator
    }

    /// Replaces the people and the building, whose clocks start again. The robot stays as it is.
    pub(super) fn restage(&mut self, world: &World, realism: &Realism) {
        let robot = Disc { centre: self.base.state.pose.position, radius: self.footprint.outer_radius() };
        self.throng = Throng::new(world, realism, robot, self.follow == Some(Followed::Diner), self.seed);
        (self.world, self.realism, self.staged_at) = (world.clone(), realism.clone(), self.time);
        (self.site, self.laser.ramps) = (Site::new(&realism.building), realism.building.ramps.clone());
        self.people =
            world.crowd.at(0.0).into_iter().chain(self.site.porters()).chain(self.throng.people()).collect();
        self.figures.clear();
        self.move_figures(0.0);
    }

    /// Sends `command` to the base, and lets a short `dt` pass.
    pub fn step(&mut self, command: Twist, dt: f64) {
        self.base.drive(command, self.time, dt);
        self.time += dt;
        self.site.step(&self.body(), &self.people, dt);
        self.people = self.world.crowd.at(self.time - self.staged_at);
        self.people.extend(self.site.porters());
        let (heedless, radius) = (self.people.len(), self.footprint.outer_radius());
        self.people
            .extend(self.site.as_pedestrians(radius).chain([Pedestrian::of_robot(&self.base.state, radius)]));
        self.throng.step(&self.world, &self.people, dt);
        self.people.truncate(heedless);
        self.people.extend(self.throng.people());
        self.move_figures(dt);
        self.localiser.iter_mut().for_each(|localiser| localiser.follow(&self.base.state, dt));
    }

    /// Takes word that the robot in `state`, this one or another, says that its way is blocked.
    pub(super) fn ask_for_way(&mut self, state: &State) {
        self.throng.ask(&Pedestrian::of_robot(state, self.footprint.outer_radius()));
    }

    /// Shows `peer`, which plays the other robot with this `index`, the world as it is here. Takes that robot's state.
    pub(super) fn meet(&mut self, index: usize, peer: &mut Self) {
        self.site.robots[index] = peer.base.state;
        let robots = self.site.robots.iter().enumerate().filter(|(other, _)| *other != index);
        let robots = robots.map(|(_, state)| Body { pose: state.pose, ..self.body() }).chain([self.body()]);
        let bodies = self.site.fixtures().chain(robots).flat_map(|body| body.shapes());
        peer.borrowed = bodies.chain(self.figures.values().flat_map(|figure| figure.shapes(0.0))).collect();
        peer.people.clone_from(&self.people);
    }

    /// The doors' leaves, the wide movers and the other robots.
    pub(crate) fn bodies(&self) -> impl Iterator<Item = Body> {
        self.site.bodies(&self.footprint)
    }

    /// The gap from the robot to the nearest of those, or `limit` if that is less; negative in contact.
    pub(crate) fn gap_to_bodies(&self, limit: f64) -> f64 {
        self.bodies().fold(limit, |least, body| self.body().gap(&body, least))
    }

    /// Whether any other robot touches a wall, a door, a mover or a third robot.
    pub(super) fn has_a_peer_crashed(&self) -> bool {
        let (bodies, first) = (Vec::from_iter(self.bodies()), self.site.fixtures().count());
        (first..bodies.len()).any(|index| {
            let (robot, before) = (&bodies[index], &bodies[..index]);
            self.world.gap(&robot.footprint, &robot.pose, 0.01) < 0.0
                || before.iter().any(|body| robot.gap(body, 0.01) < 0.0)
        })
    }

    /// What the scenario asks in place of driving to its goal.
    pub(crate) fn task(&self) -> Option<&Task> {
        self.realism.building.task.as_ref()
    }

    fn body(&self) -> Body {
        Body { footprint: self.footprint.clone(), pose: self.base.state.pose }
    }

    fn move_figures(&mut self, dt: f64) {
        let mut known = std::mem::take(&mut self.figures);
        for index in 0..self.people.len() {
            let person = self.people[index];
            let look = self.realism.looks.get(&person.id).copied().unwrap_or(self.realism.look);
            let mut figure =
                known.remove(&person.id).unwrap_or_else(|| Figure::new(look, &person, self.seed));
            figure.step(&person, dt);
            let pushed = figure.pushed(&person.body);
            self.people.extend(pushed.map(|body| Pedestrian {
                id: person.id.saturating_add(PUSHED_ID),
                body,
                ..person
            }));
            self.figures.insert(person.id, figure);
        }
    }

    /// The person to be followed, and whether they have got to where following ends.
    pub fn leader(&self) -> Option<(Pedestrian, bool)> {
        let find = |id| self.people.iter().find(|person| person.id == id).copied();
        match self.follow? {
            Followed::Diner => Some((find(Throng::GUEST_ID)?, self.throng.is_seated(Throng::GUEST_ID))),
            Followed::Walker(id, end) => find(id).map(|person| {
                (person, (person.body.centre - end).norm() < 0.2 && person.velocity.norm() < 0.05)
            }),
        }
    }

    /// Seconds since it began.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The robot's true state, in the map's frame.
    pub fn state(&self) -> State {
        self.base.state
    }

    /// The state that odometry gives. Its frame starts at zero where the robot starts.
    pub fn odometry(&self) -> State {
        let exact = || State { pose: self.start.inverse().compose(&self.base.state.pose), ..self.base.state };
        self.localiser.as_ref().map_or_else(exact, |localiser| localiser.odometry)
    }

    /// The pose of the odometry frame in the map's, as the localiser gives it.
    pub fn odom_in_map(&self) -> Pose {
        self.localiser.as_ref().map_or(self.start, |localiser| localiser.odom_in_map)
    }

    /// Where that frame truly is.
    pub(crate) fn true_odom_in_map(&self) -> Pose {
        let drifted =
            |localiser: &Localiser| self.base.state.pose.compose(&localiser.odometry.pose.inverse());
        self.localiser.as_ref().map_or(self.start, drifted)
    }

    /// Where the localiser puts the robot. No navigator can arrive more exactly.
    pub(super) fn localised_pose(&self) -> Pose {
        let believed = |localiser: &Localiser| localiser.odom_in_map.compose(&localiser.odometry.pose);
        self.localiser.as_ref().map_or(self.base.state.pose, believed)
    }

    /// The laser's model.
    pub(crate) fn laser(&self) -> &super::LaserModel {
        &self.laser.model
    }

    /// Everyone present, seen or not, in the map's frame.
    pub fn people(&self) -> &[Pedestrian] {
        &self.people
    }

    /// The sweep of the laser that ends at [`Self::time`].
    pub fn scan(&mut self) -> Scan {
        let bodies = Vec::from_iter(self.bodies().flat_map(|body| body.shapes()));
        let posts = self
            .world
            .posts
            .iter()
            .copied()
            .map(Shape::Disc)
            .chain(bodies.iter().chain(&self.borrowed).copied());
        let figures = &self.figures;
        let shapes = |age| posts.clone().chain(figures.values().flat_map(move |figure| figure.shapes(age)));
        self.laser.scan(self.time, &self.base.state, self.world.walls.as_deref(), shapes)
    }

    /// What a perfect tracker would report, in the map's frame: the people nearby whom no wall hides.
    pub fn tracked_people(&self) -> Vec<Person> {
        let robot = self.base.state.pose.position;
        let is_seen = |person: &&Pedestrian| {
            let is_hidden = |walls: &Walls| walls.block(robot, person.body.centre);
            (person.body.centre - robot).norm() < TRACKER_RANGE
                && !self.world.walls.as_deref().is_some_and(is_hidden)
        };
        let report = |person: &Pedestrian| Person {
            id: person.id,
            position: person.body.centre,
            velocity: person.velocity,
            radius: person.body.radius,
            ..Person::default()
        };
        self.people.iter().filter(is_seen).map(report).collect()
    }
}

/// The base can do whatever any task may ask of it.
fn base_limits(Config { robot, behaviors, .. }: &Config) -> Limits {
    let mut limits = robot.limits();
    limits.max_reverse_speed = limits.max_reverse_speed.max(behaviors.backup_speed);
    limits.max_turn_rate = limits.max_turn_rate.max(behaviors.spin_rate);
    limits
}
