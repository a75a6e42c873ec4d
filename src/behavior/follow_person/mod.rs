//! Follows a person: they are the planner's goal, and the gap to them sets the pace.

mod leader;
mod station;

use super::{
    Answer, Behavior, Context, Discontinuity, Failure, Feedback, Frame, PlanRequest, Status, Whom,
    spin::turn_towards,
    travel::{Pace, Travel},
};
use crate::{
    config::{Config, Costs},
    field::{Target, Watch},
    geometry::{Point, Pose, Twist, wrap_angle},
    people::Person,
    safety::SafetyConstraints,
    scene::Scene,
    world::World,
};
use leader::Leader;
use station::SLACK;

/// Someone unseen for longer is lost, s.
const LOST: f64 = 0.8;
/// The pace rises by this for each metre too far behind, 1/s.
const GAIN: f64 = 0.9;
/// The robot stops when the pace falls below this, m/s.
const STOPPING_PACE: f64 = 0.1;
/// The robot sets off when the pace rises above this, m/s.
const STARTING_PACE: f64 = 0.25;
/// Someone slower is standing, m/s.
const WALKING: f64 = 0.3;
/// A path ends with this gap to the leader, so that their own body never blocks it, m.
const ROOM: f64 = 0.3;
/// A standing robot lets the leader be this far off its heading, rad.
const FACING: f64 = 0.1;
/// The robot turns after a leader who is about to pass this bearing, rad.
const ASTERN: f64 = 1.8;
/// The turn ends when the leader is within this bearing, rad.
const BACK_IN_VIEW: f64 = 1.3;
/// The cost of turning its back on the leader, s per s.
const UNWATCHED: f64 = 10.0;
/// The leader lingers while they are this near to where they stood, or to someone who stands, m.
const COMPANY: f64 = 1.8;
/// Someone who has stood this long is not about to walk on, s.
const SETTLING: f64 = 4.0;
/// Behind a leader the time to go need not fall, so driving this far counts too, m.
const HEADWAY: f64 = 1.0;
/// A leader moves, so plans and the choice of a station are renewed this often, s.
const PERIOD: f64 = 0.25;

pub(super) struct FollowPerson {
    whom: Whom,
    frame: Frame,
    leader: Leader,
    /// When anyone taken for the leader was last in view, or else when the task began.
    seen_at: Option<f64>,
    now: f64,
    /// The speed that keeps the distance, m/s.
    pace: f64,
    is_holding: bool,
    /// While the leader stands: where to wait, and when that was chosen.
    station: Option<(Point, f64)>,
    /// When they last walked.
    walked_at: f64,
    /// Where they last stood, until they have left it.
    stood: Option<Point>,
    /// It has stopped to keep them in view.
    is_turning: bool,
    travel: Travel,
    /// Where the robot last made headway.
    milestone: Point,
}

impl Behavior for FollowPerson {
    fn step(&mut self, world: &World, context: &Context) -> Result<Answer, Failure> {
        self.travel.review(world, context)?;
        let answer = self.advance(world, context)?;
        let robot = world.measured.pose.position;
        if self.is_with_leader(robot, world.config) || (robot - self.milestone).norm() > HEADWAY {
            self.milestone = robot;
            self.travel.note_headway(context);
        }
        Ok(if self.is_lost() { Answer { status: Status::Searching, ..answer } } else { answer })
    }

    fn request(&self, world: &World, context: &Context) -> Option<PlanRequest> {
        let request = self.travel.request(world, self.target(world)?, context);
        // A follower holds its ground among people, its heading is the leader's to choose, and it is better waiting
        // at the gate than turning away.
        let weights = Costs {
            risk: 0.0,
            near_pass: 0.0,
            bystander: 0.0,
            keep_side: 0.0,
            blind_spot: 0.0,
            blind_reverse: 0.0,
            ..world.config.costs
        };
        Some(PlanRequest { period: PERIOD, weights, ..request })
    }

    fn edit_scene(&self, world: &World, scene: &mut Scene) {
        self.travel.edit_scene(world, scene);
    }

    fn constraints(&self, world: &World) -> SafetyConstraints {
        // A better place by the leader is not worth backing blind for.
        SafetyConstraints {
            is_among_people: true,
            slows_for_everyone: true,
            never_backs_blind: self.is_with_leader(world.robot.pose.position, world.config),
            ..SafetyConstraints::default()
        }
    }

    fn feedback(&self) -> Feedback {
        Feedback { leader: self.leader().map(|leader| (leader, !self.is_lost())), ..self.travel.feedback() }
    }

    /// After the clock has been set, a leader is sought where they last were.
    fn notice(&mut self, discontinuity: Discontinuity) -> Result<(), Failure> {
        self.travel.notice(discontinuity);
        if discontinuity != Discontinuity::LocalisationJump {
            let last = self.leader().map(|leader| (Whom::Nearest(leader.position), Frame::Odom));
            let (whom, frame) = last.unwrap_or((self.whom, self.frame));
            let fresh = Self::new(whom, frame).ok_or(Failure::PersonLost)?;
            *self = Self { travel: std::mem::take(&mut self.travel), ..fresh };
        }
        self.frame.outlasts(discontinuity)
    }
}

impl FollowPerson {
    pub fn new(whom: Whom, frame: Frame) -> Option<Self> {
        let is_absurd =
            matches!(whom, Whom::Nearest(position) if !Pose { position, yaw: 0.0 }.is_plausible());
        (!is_absurd).then(|| Self {
            whom,
            frame,
            leader: Leader::new(),
            seen_at: None,
            now: 0.0,
            pace: 0.0,
            is_holding: true,
            station: None,
            walked_at: 0.0,
            stood: None,
            is_turning: false,
            travel: Travel::default(),
            milestone: Point::zeros(),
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

    /// Whether the `leader` walked out of view. The robot then goes right to where they were last, and looks on.
    fn has_walked_off(&self, leader: &Person) -> bool {
        self.is_lost() && leader.velocity.norm() > WALKING
    }

    /// How near to [`Self::place`] the robot should stop.
    fn distance(&self, leader: &Person, config: &Config) -> f64 {
        if self.has_walked_off(leader) { ROOM } else { set_distance(leader, config) }
    }

    fn target(&self, world: &World) -> Option<Target> {
        let (leader, place, config) =
            (self.leader().filter(|_| !self.is_holding)?, self.place()?, world.config);
        let (position, radius, speed) = match self.station {
            Some((station, _)) => (station, SLACK / 3.0, 0.0),
            None => (place, reach(&leader, config).min(self.distance(&leader, config)), self.pace),
        };
        let pace = self.station.is_none().then_some(self.pace.max(STARTING_PACE));
        // One left behind may have to get out of a dead end. One too near a leader who stays would else circle them.
        let excess = (place - world.robot.pose.position).norm() - self.distance(&leader, config);
        // With nobody else about, it can mistake nobody for them meanwhile.
        let is_alone = is_alone(world, &leader);
        let is_cramped =
            excess < -SLACK && self.now - self.walked_at > if is_alone { LOST } else { SETTLING };
        let may_look_away = self.is_lost() || is_cramped || excess > HEADWAY && self.walked_at == self.now;
        let watch = (!may_look_away).then_some(Watch { place, cost: UNWATCHED });
        Some(Target { position, radius, yaw: None, speed, pace, watch })
    }

    fn advance(&mut self, world: &World, context: &Context) -> Result<Answer, Failure> {
        self.now = world.now;
        // What only looks like someone standing may be the leader who has stopped, but is never picked as them.
        let suspects = if self.leader().is_some() { world.people } else { &world.people[..world.confirmed] };
        let whom = self.whom.transformed(&world.scene.odom_from(self.frame));
        self.leader.update(world.now, whom, suspects, &leader::view(world));
        let seen_at =
            self.seen_at.unwrap_or(world.now).max(self.leader.last_seen().map_or(f64::MIN, |last| last.time));
        self.seen_at = Some(seen_at);
        if world.now - seen_at > world.config.follow.patience {
            return Err(self.leader().map_or(Failure::PersonNotFound, |_| Failure::PersonLost));
        }
        let Some((leader, place)) = self.leader().zip(self.place()) else {
            return Ok(Answer::velocity(Twist::ZERO, Status::Waiting));
        };
        let (offset, was_holding) = (place - world.robot.pose.position, self.is_holding);
        self.keep_distance(&leader, offset, world.config);
        self.keep_station(world, &leader, was_holding);
        self.keep_ahead(world, &leader, offset);
        Ok(match (was_holding, self.target(world)) {
            (_, None) => Answer::velocity(self.face(world, &leader, offset), Status::Waiting),
            (true, Some(_)) => self.travel.start_segment(world, context),
            (false, Some(target)) => {
                let answer = self.travel.trail(world, context, target.position);
                let walks_on = self.walked_at == self.now && self.station.is_none() && leader.is_in_view();
                let straight =
                    walks_on.then(|| Pace { ahead: place, speed: self.pace }.command(world)).flatten();
                straight.map_or(answer, |command| Answer::velocity(command, Status::Driving))
            }
        })
    }

    /// Sets the pace for a leader at `offset` from the robot, and whether to hold still.
    fn keep_distance(&mut self, leader: &Person, offset: Point, config: &Config) {
        let excess = offset.norm() - self.distance(leader, config);
        let receding = if self.is_lost() {
            STOPPING_PACE * 2.0
        } else {
            leader.velocity.dot(&offset) / offset.norm().max(1e-3)
        };
        let stoppable = (config.robot.max_acceleration * excess.max(0.0)).sqrt();
        self.pace =
            (receding + (GAIN * excess).min(stoppable)).clamp(0.0, config.robot.max_speed.max(WALKING));
        let has_come = excess < SLACK / 3.0 && (self.is_lost() || receding < WALKING);
        self.is_holding = has_come || self.pace < if self.is_holding { STARTING_PACE } else { STOPPING_PACE };
    }

    /// Straight behind a leader who lingers or joins others is often the next place in a queue, which would then close
    /// round the robot. So it waits at a station.
    fn keep_station(&mut self, world: &World, leader: &Person, was_holding: bool) {
        let (robot, config, now) = (&world.robot, world.config, world.now);
        let is_near = |place: &Point| (place - leader.position).norm() < COMPANY;
        if leader.velocity.norm() > WALKING {
            (self.walked_at, self.stood) = (now, self.stood.filter(is_near));
        } else {
            self.stood = Some(leader.position);
        }
        let stands_by =
            |other: &Person| other.id != leader.id && other.is_loitering() && is_near(&other.position);
        // With nobody else about, no queue can form behind a leader who has set off.
        let walks_alone = self.walked_at == now && is_alone(world, leader);
        let lingers = self.stood.is_some() && !walks_alone || world.people.iter().any(stands_by);
        // A station sees more of someone who is hidden among others than their last place would.
        let is_sought = self.has_walked_off(leader) && self.seen_at.is_some_and(|time| now - time > SETTLING);
        let at_rest = robot.pose.position
            + robot.pose.heading() * config.robot.limits().braking_distance(robot.twist.v);
        self.station = match self.station {
            _ if !lingers || is_sought => None,
            Some((_, chosen_at)) if now - chosen_at < PERIOD => self.station,
            last => {
                let (distance, settled_for) = (set_distance(leader, config), now - self.walked_at - SETTLING);
                station::choose(
                    world,
                    leader,
                    distance,
                    [at_rest, last.map_or(at_rest, |last| last.0)],
                    settled_for,
                )
                .zip(Some(now))
            }
        };
        if let Some((station, _)) = self.station {
            self.is_holding = (station - at_rest).norm() < if was_holding { SLACK } else { SLACK / 2.0 };
        }
    }

    /// Stops the robot, to turn, while a leader who walks close by is about to pass behind it.
    fn keep_ahead(&mut self, World { robot, config, .. }: &World, leader: &Person, offset: Point) {
        let soon = offset + (leader.velocity - robot.pose.heading() * robot.twist.v) * (LOST / 2.0);
        let is_astern =
            robot.pose.heading().angle(&soon) > if self.is_turning { BACK_IN_VIEW } else { ASTERN };
        let is_close = !self.is_lost() && offset.norm() < set_distance(leader, config) + SLACK / 3.0;
        self.is_turning = is_astern && is_close && (self.is_turning || leader.velocity.norm() > WALKING);
        self.is_holding |= self.is_turning;
    }

    /// Turns towards the leader or, where a walker was lost, the way that they went.
    fn face(&self, World { robot, config, .. }: &World, leader: &Person, offset: Point) -> Twist {
        let view =
            if self.has_walked_off(leader) && self.station.is_none() { leader.velocity } else { offset };
        let (bearing, slack) =
            (view.y.atan2(view.x), if robot.twist.is_at_rest() { FACING } else { FACING / 3.0 });
        if wrap_angle(bearing - robot.pose.yaw).abs() < slack {
            Twist::ZERO
        } else {
            turn_towards(bearing, robot, config)
        }
    }
}

fn is_alone(world: &World, leader: &Person) -> bool {
    world.people[..world.confirmed].iter().all(|other| other.id == leader.id)
}

fn set_distance(leader: &Person, config: &Config) -> f64 {
    config.follow.distance.max(reach(leader, config) + SLACK / 3.0)
}

fn reach(leader: &Person, config: &Config) -> f64 {
    leader.radius + config.robot.outer_radius() + ROOM
}
