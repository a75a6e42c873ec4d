//! Following a person: they are the planner's goal, and the gap to them sets the pace.

mod clutter;
mod flank;
mod leader;
mod lingering;
mod queue;
mod situation;
mod station;
mod vigil;

use super::{
    Answer, Behavior, Failure, Feedback, Frame, Outlook, PlanRequest, Status, Upset, Whom,
    spin::turn_towards, travel::Travel,
};
use crate::{
    config::Config,
    field::Target,
    geometry::{Point, Pose, State, Twist, wrap_angle},
    people::Person,
    safety::Care,
    world::World,
};
use flank::Flank;
use leader::Leader;
use lingering::Lingering;
use queue::Queue;
use situation::Situation;
use station::Station;
use vigil::Vigil;

/// Someone unseen for longer is lost, s.
const LOST: f64 = 0.8;
/// The pace rises by this for each metre too far behind, 1/s.
const GAIN: f64 = 0.9;
/// The robot stops when the pace falls below the first, and sets off above the second, m/s.
const PACES: [f64; 2] = [0.1, 0.25];
/// Someone slower was standing, m/s.
const WALKING: f64 = 0.3;
/// A path ends with this gap to the leader, so that their own body never blocks it, m.
const ROOM: f64 = 0.3;
/// A leader who walks away from further than this is leaving the robot behind, m.
const LEAVING: f64 = 1.5;
/// The pace to a station is at least this, to be there before the next in line, m/s.
const TO_STATION: f64 = 1.0;
/// Someone this near the leader is company, m.
const COMPANY: f64 = 6.0;
/// Company is remembered for this long, s.
const COMPANY_MEMORY: f64 = 10.0;
/// The robot has come to its station within the first, and has left it beyond the second, m.
const ON_STATION: [f64; 2] = [0.2, 0.35];
/// A lost walker's last place is reached this near, m.
const LAST_PLACE: f64 = 0.4;
/// A standing robot lets the leader be this far off its heading, rad.
const FACING: f64 = 0.1;
/// Behind a leader the time to go need not fall, so driving this far counts too, m.
const HEADWAY: f64 = 1.0;
/// A leader moves, so plans to reach them come at least this often, s.
const PLAN_PERIOD: f64 = 0.25;

pub(super) struct FollowPerson {
    whom: Whom,
    frame: Frame,
    travel: Travel,
    /// Where the robot last made headway.
    milestone: Point,
    leader: Leader,
    /// When anyone taken for the leader was last in view, or else when the task began.
    seen_at: Option<f64>,
    now: f64,
    /// The speed that keeps the distance, m/s.
    pace: f64,
    is_holding: bool,
    may_look_away: bool,
    company_until: f64,
    lingering: Lingering,
    /// Kept while the leader lingers.
    station: Option<Station>,
    queue: Queue,
    flank: Flank,
    vigil: Vigil,
}

impl Behavior for FollowPerson {
    fn step(&mut self, world: &World, outlook: &Outlook) -> Result<Answer, Failure> {
        self.travel.review(world, outlook)?;
        let answer = self.advance(world, outlook)?;
        let robot = world.measured.pose.position;
        if self.is_with_leader(robot, world.config) || (robot - self.milestone).norm() > HEADWAY {
            self.milestone = robot;
            self.travel.note_headway(outlook);
        }
        Ok(if self.is_lost() { Answer { status: Status::Searching, ..answer } } else { answer })
    }

    fn request(&self, world: &World, outlook: &Outlook) -> Option<PlanRequest> {
        // A follower's heading is the leader's to choose.
        let request = self.travel.request(self.target(world.config)?, outlook);
        Some(PlanRequest { period: PLAN_PERIOD, watches_lanes: false, ..request })
    }

    fn bar(&self, world: &World, places: &mut Vec<Point>) {
        places.extend(self.travel.barred());
        places.extend(self.queue.marks(world.robot.pose.position, world.footprint.outer_radius()));
    }

    fn care(&self, world: &World) -> Care {
        // A better place by the leader is not worth backing blind for.
        Care {
            is_among_people: true,
            never_backs_blind: self.is_with_leader(world.robot.pose.position, world.config),
        }
    }

    fn feedback(&self) -> Feedback {
        Feedback { leader: self.leader(), recoveries: self.travel.recoveries(), ..Feedback::default() }
    }

    /// After the clock has been set, a leader is sought where they last were.
    fn notice(&mut self, upset: Upset) -> Result<(), Failure> {
        self.travel.notice(upset);
        if upset != Upset::LocalisationJump {
            let last = self.leader().map(|leader| (Whom::Nearest(leader.position), Frame::Odom));
            let (whom, frame) = last.unwrap_or((self.whom, self.frame));
            let fresh = Self::new(whom, frame).ok_or(Failure::PersonLost)?;
            *self = Self { travel: std::mem::take(&mut self.travel), ..fresh };
        }
        self.frame.outlasts(upset)
    }
}

impl FollowPerson {
    pub fn new(whom: Whom, frame: Frame) -> Option<Self> {
        let is_absurd =
            matches!(whom, Whom::Nearest(position) if !Pose { position, yaw: 0.0 }.is_plausible());
        (!is_absurd).then(|| Self {
            whom,
            frame,
            travel: Travel::default(),
            milestone: Point::zeros(),
            leader: Leader::new(),
            seen_at: None,
            now: 0.0,
            pace: 0.0,
            is_holding: true,
            may_look_away: false,
            company_until: f64::MIN,
            lingering: Lingering::default(),
            station: None,
            queue: Queue::default(),
            flank: Flank::default(),
            vigil: Vigil::default(),
        })
    }

    /// The leader as last seen.
    fn leader(&self) -> Option<Person> {
        self.leader.last_seen().map(|last| last.person)
    }

    /// Whether a robot at `robot` is doing its task, even if it cannot get to a better place.
    fn is_with_leader(&self, robot: Point, config: &Config) -> bool {
        let is_near = |place: Point| (place - robot).norm() <= config.follow.distance;
        self.is_holding || !self.is_lost() && self.place().is_some_and(is_near)
    }

    fn is_lost(&self) -> bool {
        self.leader.last_seen().is_none_or(|last| self.now - last.time > LOST)
    }

    /// Where the leader is, or was when they were lost.
    fn place(&self) -> Option<Point> {
        let last = self.leader.last_seen()?;
        Some(last.person.position + last.person.velocity * (self.now - last.time).min(LOST / 2.0))
    }

    /// How near to [`Self::place`] the robot should stop.
    fn distance(&self, leader: &Person, config: &Config) -> f64 {
        match self.is_lost() && leader.velocity.norm() > WALKING {
            true => LAST_PLACE,
            false => config.follow.distance.max(reach(leader, config) + 0.1),
        }
    }

    fn target(&self, config: &Config) -> Option<Target> {
        let leader = self.leader().filter(|_| !self.is_holding)?;
        let place = self.place()?;
        let (position, radius, speed, pace) = match self.station() {
            Some(station) => (station, ON_STATION[0] / 2.0, 0.0, Some(self.pace.max(TO_STATION))),
            None => {
                let radius = reach(&leader, config).min(self.distance(&leader, config));
                (place + self.flank.offset, radius, self.pace, Some(self.pace.max(PACES[1])))
            }
        };
        let watch = self.vigil.watch(self.now, place).filter(|_| !self.is_lost() && !self.may_look_away);
        Some(Target { position, radius, speed, pace, watch, holds_its_ground: true })
    }

    fn station(&self) -> Option<Point> {
        self.station.as_ref()?.place
    }

    fn advance(&mut self, world: &World, outlook: &Outlook) -> Result<Answer, Failure> {
        let (&World { now, config, .. }, robot) = (world, &world.robot);
        let whom = self.whom.transformed(&self.frame.in_odom(world));
        let dt = (now - std::mem::replace(&mut self.now, now)).max(0.0);
        // What only looks like someone standing may be the leader who has stopped, but is never picked as them.
        let suspects = if self.leader().is_some() { world.people } else { &world.people[..world.proven] };
        self.leader.update(now, whom, suspects, &leader::view(world));
        let seen_at =
            self.seen_at.unwrap_or(now).max(self.leader.last_seen().map_or(f64::MIN, |last| last.time));
        self.seen_at = Some(seen_at);
        if now - seen_at > config.follow.patience {
            return Err(self.leader().map_or(Failure::PersonNotFound, |_| Failure::PersonLost));
        }
        let Some((leader, place)) = self.leader().zip(self.place()) else {
            return Ok(Answer::velocity(Twist::ZERO, Status::Waiting));
        };
        self.queue.update(now, robot.pose.position, &leader, world.people);

        let (offset, was_holding) = (place - robot.pose.position, self.is_holding);
        self.keep_distance(&leader, offset, config);
        self.keep_to_the_open_side(dt, &leader, offset, world);
        let braking = config.robot.limits().braking_distance(robot.twist.v);
        let at_rest = robot.pose.position + robot.pose.heading() * braking;
        self.keep_station(leader, at_rest, world);
        if let Some(station) = self.station() {
            self.is_holding = (station - at_rest).norm() < ON_STATION[usize::from(was_holding)];
        }
        self.vigil.keep_ahead(robot, Some(&leader).filter(|_| !self.is_lost()));
        self.is_holding |= self.vigil.turn_to.is_some();
        self.keep_watch(&leader, offset, robot, config);
        Ok(match (was_holding, self.target(config)) {
            (_, None) => Answer::velocity(self.hold(&leader, offset, robot, config), Status::Waiting),
            (true, Some(_)) => self.travel.start_leg(world, outlook),
            (false, Some(target)) => self.travel.drive(world, outlook, target.position, false),
        })
    }

    /// Sets the pace for a leader at `offset` from the robot, and whether to hold still.
    fn keep_distance(&mut self, leader: &Person, offset: Point, config: &Config) {
        let excess = offset.norm() - self.distance(leader, config);
        let receding =
            if self.is_lost() { 0.2 } else { leader.velocity.dot(&offset) / offset.norm().max(1e-3) };
        let stoppable = (config.robot.max_acceleration * excess.max(0.0)).sqrt();
        self.pace = (receding + (GAIN * excess).min(stoppable)).clamp(0.0, config.robot.max_speed.max(0.3));
        let has_come = excess < 0.05 && (self.is_lost() || receding < WALKING);
        self.is_holding = has_come || self.pace < PACES[usize::from(self.is_holding)];
    }

    fn keep_to_the_open_side(&mut self, dt: f64, leader: &Person, offset: Point, world: &World) {
        let is_trailing =
            self.now < self.company_until && !self.is_lost() && leader.velocity.norm() > WALKING;
        let walls = is_trailing.then(|| world.walls_near(leader.position, flank::RANGE));
        let way = offset.try_normalize(1e-6).unwrap_or_default();
        self.flank.update(dt, way, walls.into_iter().flatten().map(|wall| wall - leader.position));
    }

    fn keep_station(&mut self, leader: Person, robot: Point, world: &World) {
        let config = world.config;
        let is_company =
            |other: &Person| other.id != leader.id && (other.position - leader.position).norm() < COMPANY;
        if world.people.iter().any(is_company) {
            self.company_until = self.now + COMPANY_MEMORY;
        }
        let mut situation = Situation {
            now: self.now,
            robot,
            leader,
            is_lost: self.is_lost(),
            is_in_company: self.now < self.company_until,
            distance: self.distance(&leader, config),
            world,
            config,
        };
        match self.lingering.update(&situation) {
            Some(stop) => {
                situation.leader.position = stop;
                self.station.get_or_insert_with(|| Station::new(robot)).review(&situation);
            }
            None => self.station = None,
        }
    }

    fn keep_watch(&mut self, leader: &Person, offset: Point, robot: &State, config: &Config) {
        let is_leaving = offset.norm() > LEAVING && leader.velocity.dot(&offset.normalize()) > WALKING;
        let is_left_behind =
            is_leaving || self.station.is_none() && self.pace >= 0.95 * config.robot.max_speed;
        let is_by_a_queue = self.station.as_ref().is_some_and(Station::is_by_a_queue);
        let is_cramped = self.station.as_ref().is_some_and(|station| station.is_cramped);
        // One left behind may have to get out of a dead end. One that is cramped would else circle the leader.
        self.may_look_away = is_left_behind || is_cramped && !is_by_a_queue;
        self.vigil.update(
            self.now,
            (!self.is_holding).then_some(robot.twist.v),
            offset.norm(),
            is_by_a_queue,
        );
    }

    /// Turns towards the leader or, where a walker was lost, the way that they went.
    fn hold(&self, leader: &Person, offset: Point, robot: &State, config: &Config) -> Twist {
        let view = if self.is_lost() && leader.velocity.norm() > WALKING { leader.velocity } else { offset };
        let view = self.vigil.turn_to.unwrap_or(view);
        let bearing = view.y.atan2(view.x);
        let slack = if robot.twist.is_at_rest() { FACING } else { FACING / 3.0 };
        let error = wrap_angle(bearing - robot.pose.yaw);
        Twist { v: 0.0, w: if error.abs() < slack { 0.0 } else { turn_towards(bearing, robot, config).w } }
    }
}

fn reach(leader: &Person, config: &Config) -> f64 {
    leader.radius + config.robot.outer_radius() + ROOM
}
