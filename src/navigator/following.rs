//! Following a person: they are the planner's goal, and the gap to them sets the pace.

use super::{
    Failure, Whom,
    leader::{Leader, is_in_view},
    mission::{Phase, turn_towards},
};
use crate::{
    config::Config,
    field::Target,
    geometry::{Footprint, Point, State, Twist, wrap_angle},
    people::Person,
};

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
/// Kept round a bystander, m.
const ELBOW_ROOM: f64 = 0.05;
/// Two who stand this near each other are in a queue, m, and still are for this long while it moves up, s.
const QUEUE: [f64; 2] = [0.95, 2.0];
/// A robot that waits by a queue lets the leader get this much further off, rather than be shut in, m.
const QUEUE_SLACK: f64 = 1.3;
/// A lost walker's last place is reached this near, m.
const LAST_PLACE: f64 = 0.4;
/// A standing robot lets the leader be this far off its heading, rad.
const FACING: f64 = 0.1;

pub(super) struct Following {
    pub whom: Whom,
    leader: Leader,
    began: Option<f64>,
    now: f64,
    /// The speed that keeps the distance, m/s.
    pace: f64,
    is_holding: bool,
    /// When the leader last stood next to someone who stood too.
    queued_at: f64,
}

impl Following {
    pub fn new(whom: Whom) -> Self {
        Self {
            whom,
            leader: Leader::default(),
            began: None,
            now: 0.0,
            pace: 0.0,
            is_holding: true,
            queued_at: f64::NEG_INFINITY,
        }
    }

    /// The leader as last seen.
    pub fn leader(&self) -> Option<Person> {
        self.leader.last_seen().map(|last| last.person)
    }

    pub fn is_holding(&self) -> bool {
        self.is_holding
    }

    pub fn is_lost(&self) -> bool {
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

    pub fn target(&self, config: &Config) -> Option<Target> {
        let leader = self.leader().filter(|_| !self.is_holding)?;
        let radius = reach(&leader, config).min(self.distance(&leader, config));
        Some(Target {
            position: self.place()?,
            radius,
            speed: self.pace,
            pace: Some(self.pace.max(PACES[1])),
        })
    }

    /// The outlines of the others who stand or shuffle. A leader leads into queues, and a field that took the gaps
    /// in one for a way through would keep the robot waiting at them.
    pub fn bystanders(&self, people: &[Person]) -> impl Iterator<Item = Point> {
        let leader = self.leader().map(|leader| leader.id);
        let stands = move |person: &&Person| {
            Some(person.id) != leader && person.velocity.norm() < WALKING && is_in_view(person)
        };
        people.iter().filter(stands).flat_map(|person| {
            let outline = Footprint::Round(person.radius + ELBOW_ROOM).outline(0.08);
            outline.into_iter().map(|point| person.position + point)
        })
    }

    /// Takes everyone known at `now`, and `whom` in their frame.
    pub fn advance(
        &mut self,
        now: f64,
        robot: &State,
        whom: Whom,
        people: &[Person],
        config: &Config,
    ) -> Phase {
        self.now = now;
        self.leader.update(now, whom, people);
        let seen_at = self.leader.last_seen().map_or(*self.began.get_or_insert(now), |last| last.time);
        if now - seen_at > config.follow.patience {
            return Phase::Fail(self.leader().map_or(Failure::PersonNotFound, |_| Failure::PersonLost));
        }
        let Some((leader, place)) = self.leader().zip(self.place()) else { return Phase::Hold(Twist::ZERO) };
        let offset = place - robot.pose.position;
        let excess = offset.norm() - self.distance(&leader, config);
        let receding =
            if self.is_lost() { 0.2 } else { leader.velocity.dot(&offset) / offset.norm().max(1e-3) };
        let stoppable = (config.robot.max_acceleration * excess.max(0.0)).sqrt();
        self.pace = (receding + (GAIN * excess).min(stoppable)).clamp(0.0, config.robot.max_speed.max(0.3));

        let was_holding = self.is_holding;
        let has_come = excess < 0.05 && (self.is_lost() || receding < WALKING);
        let stands_by = |other: &Person| {
            other.id != leader.id
                && other.velocity.norm() < WALKING
                && (other.position - place).norm() < QUEUE[0]
        };
        if leader.velocity.norm() < WALKING && people.iter().any(stands_by) {
            self.queued_at = now;
        }
        let waits_by_queue =
            was_holding && !self.is_lost() && now - self.queued_at < QUEUE[1] && excess < QUEUE_SLACK;
        self.is_holding = has_come || waits_by_queue || self.pace < PACES[usize::from(was_holding)];
        if !self.is_holding {
            return if was_holding { Phase::SetOff } else { Phase::Travel };
        }
        // Where a walker was lost, the robot looks the way that they went.
        let view = if self.is_lost() && leader.velocity.norm() > WALKING { leader.velocity } else { offset };
        let bearing = view.y.atan2(view.x);
        let slack = if robot.twist.is_at_rest() { FACING } else { FACING / 3.0 };
        let is_facing = wrap_angle(bearing - robot.pose.yaw).abs() < slack;
        Phase::Hold(if is_facing { Twist::ZERO } else { turn_towards(bearing, robot, config) })
    }
}

fn reach(leader: &Person, config: &Config) -> f64 {
    leader.radius + config.robot.outer_radius() + ROOM
}
