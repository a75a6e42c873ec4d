//! A task under way: where to head, and whether the robot is getting there.

use super::{
    Failure, Frame, Task, Whom, following::Following, inputs::Inputs, itinerary::Itinerary,
    progress::Progress,
};
use crate::{
    config::Config,
    field::Target,
    geometry::{Point, Pose, State, Twist, wrap_angle},
};

/// Behind a leader the time to go need not fall, so driving this far counts too, m.
const HEADWAY: f64 = 1.0;

pub(super) struct Mission {
    pub frame: Frame,
    aim: Aim,
    pub progress: Progress,
    /// Where the robot last made headway.
    milestone: Point,
}

enum Aim {
    Poses(Itinerary),
    Person(Box<Following>),
}

/// What a mission asks of the robot at this moment.
pub(super) enum Phase {
    Travel,
    /// A waypoint has just been passed, so the path is out of date.
    NextLeg,
    /// The leader has moved off, so a path is needed at once.
    SetOff,
    /// Stop and turn to the goal's heading, by this command.
    Arrive(Twist),
    /// Stop and face the leader, by this command.
    Hold(Twist),
    Done,
    Fail(Failure),
}

impl Mission {
    pub fn new(task: Task, frame: Frame) -> Option<Self> {
        let aim = match task {
            Task::Goal(pose) => Aim::Poses(Itinerary::new(vec![pose])?),
            Task::Waypoints(poses) => Aim::Poses(Itinerary::new(poses)?),
            Task::Follow(Whom::Nearest(position)) if !(Pose { position, yaw: 0.0 }).is_plausible() => {
                return None;
            }
            Task::Follow(whom) => Aim::Person(Box::new(Following::new(whom))),
        };
        Some(Self { frame, aim, progress: Progress::default(), milestone: Point::zeros() })
    }

    pub fn waypoint_index(&self) -> Option<usize> {
        match &self.aim {
            Aim::Poses(itinerary) => Some(itinerary.index()),
            Aim::Person(_) => None,
        }
    }

    /// Whether it is heading for a goal, and not for a waypoint or a person.
    pub fn is_last_leg(&self) -> bool {
        matches!(&self.aim, Aim::Poses(itinerary) if itinerary.is_last_leg())
    }

    pub fn length_after_this_leg(&self) -> f64 {
        match &self.aim {
            Aim::Poses(itinerary) => itinerary.length_after_this_leg(),
            Aim::Person(_) => 0.0,
        }
    }

    pub fn following(&self) -> Option<&Following> {
        match &self.aim {
            Aim::Poses(_) => None,
            Aim::Person(following) => Some(following),
        }
    }

    fn frame_in_odom(&self, odom_in_map: &Pose) -> Pose {
        match self.frame {
            Frame::Map => odom_in_map.inverse(),
            Frame::Odom => Pose::default(),
        }
    }

    /// Where the planner should head; `None` while the robot only turns on the spot.
    pub fn target(&self, odom_in_map: &Pose, config: &Config) -> Option<Target> {
        match &self.aim {
            Aim::Poses(itinerary) if itinerary.is_arriving() => None,
            Aim::Poses(itinerary) => Some(itinerary.target(&self.frame_in_odom(odom_in_map), config)),
            Aim::Person(following) => following.target(config),
        }
    }

    /// Moves the mission on, given the robot's measured state and the one that the next command will meet.
    pub fn advance(
        &mut self,
        now: f64,
        [measured, coming]: [&State; 2],
        odom_in_map: &Pose,
        inputs: &Inputs,
        config: &Config,
    ) -> Phase {
        let (frame, waypoint) = (self.frame_in_odom(odom_in_map), self.waypoint_index());
        let (phase, has_progressed) = match &mut self.aim {
            Aim::Poses(itinerary) => {
                let phase = itinerary.advance(now, [measured, coming], &frame, inputs, config);
                (phase, Some(itinerary.index()) != waypoint)
            }
            Aim::Person(following) => {
                let whom = following.whom.transformed(&frame);
                let phase = following.advance(now, coming, whom, inputs, config);
                let robot = measured.pose.position;
                (phase, following.is_with_leader(robot, config) || (robot - self.milestone).norm() > HEADWAY)
            }
        };
        if has_progressed {
            (self.progress, self.milestone) = (Progress::default(), measured.pose.position);
        }
        phase
    }

    /// Takes the news that the robot fits nowhere at the target.
    pub fn note_target_occupied(&mut self) {
        if let Aim::Poses(itinerary) = &mut self.aim {
            itinerary.is_taken = true;
        }
    }

    /// After the clock has jumped back, nothing stamped can be trusted. A leader is sought where they last were.
    pub fn forget_the_past(&mut self) {
        self.progress = Progress::default();
        if let Aim::Person(following) = &mut self.aim {
            let mut whom = following.whom;
            if let Some(leader) = following.leader() {
                (whom, self.frame) = (Whom::Nearest(leader.position), Frame::Odom);
            }
            **following = Following::new(whom);
        }
    }
}

/// Turns on the spot, no faster than the robot can stop at `yaw`.
pub(super) fn turn_towards(yaw: f64, state: &State, config: &Config) -> Twist {
    /// Softens the last few degrees, where the braking curve is too steep for the control rate, 1/s.
    const GAIN: f64 = 4.0;
    let error = wrap_angle(yaw - state.pose.yaw);
    let stoppable = (config.robot.max_turn_acceleration * error.abs()).sqrt();
    Twist { v: 0.0, w: stoppable.min(GAIN * error.abs()).min(config.robot.max_turn_rate).copysign(error) }
}
