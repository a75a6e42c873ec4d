use super::{Followed, Pedestrian, Scenario, Walls, World, base::Base, laser::Laser, throng::Throng};
use crate::{
    geometry::{Disc, Pose, State, Twist},
    map::Scan,
    people::Person,
};

/// How far away people are reported, in metres.
const TRACKER_RANGE: f64 = 10.0;

/// A robot in a world, stepped by velocity commands. It holds no navigator.
pub struct Simulator {
    world: World,
    base: Base,
    laser: Laser,
    start: Pose,
    time: f64,
    people: Vec<Pedestrian>,
    throng: Throng,
    /// The robot as people see it.
    radius: f64,
    follow: Option<Followed>,
}

impl Simulator {
    /// The step that runs use: odometry comes at 40 Hz.
    pub const STEP: f64 = 0.025;
    /// Scans come at 20 Hz.
    pub(crate) const STEPS_A_SCAN: u64 = 2;
    pub(crate) const SCAN_PERIOD: f64 = Self::STEPS_A_SCAN as f64 * Self::STEP;

    /// The scenario at time 0. `seed` picks the laser's noise and the diners.
    pub fn new(scenario: &Scenario, seed: u64) -> Self {
        let robot = Disc { centre: scenario.start.position, radius: scenario.config.robot.outer_radius() };
        let throng = Throng::new(&scenario.world, robot, scenario.follow == Some(Followed::Diner), seed);
        Self {
            world: scenario.world.clone(),
            base: Base::new(scenario.start, scenario.config.robot.limits(), scenario.hardware.command_delay),
            laser: Laser::new(&scenario.hardware, seed),
            start: scenario.start,
            time: 0.0,
            people: scenario.world.crowd.at(0.0).into_iter().chain(throng.people()).collect(),
            throng,
            radius: robot.radius,
            follow: scenario.follow,
        }
    }

    /// Sends `command` to the base, and lets a short `dt` pass.
    pub fn step(&mut self, command: Twist, dt: f64) {
        self.base.drive(command, self.time, dt);
        self.time += dt;
        self.people = self.world.crowd.at(self.time);
        let State { pose, twist } = self.base.state;
        let robot = Pedestrian::standing(0, Disc { centre: pose.position, radius: self.radius });
        self.people.push(Pedestrian { velocity: pose.heading() * twist.v, ..robot });
        self.throng.step(&self.world, &self.people, dt);
        self.people.pop();
        self.people.extend(self.throng.people());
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

    /// The same in the odometry frame, which starts at zero where the robot starts.
    pub fn odometry(&self) -> State {
        State { pose: self.start.inverse().compose(&self.base.state.pose), ..self.base.state }
    }

    /// The pose of the odometry frame in the map's.
    pub fn odom_in_map(&self) -> Pose {
        self.start
    }

    /// Everyone present, seen or not, in the map's frame.
    pub fn people(&self) -> &[Pedestrian] {
        &self.people
    }

    /// A sweep of the laser, stamped with [`Self::time`].
    pub fn scan(&mut self) -> Scan {
        let discs = self.world.posts.iter().copied().chain(self.people.iter().map(|person| person.body));
        self.laser.scan(self.time, &self.base.state.pose, self.world.walls.as_deref(), discs)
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
