use std::fmt;

/// An input that the robot will not move without.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input {
    /// The robot's own motion.
    Odometry,
    /// Every laser that has ever reported.
    Scan,
    /// The occupancy grid, if `use_map` is on.
    Map,
    /// The transform from the map to the odometry frame.
    Localisation,
    /// Each of `cloud.topics`.
    Cloud,
    /// Each [`ObstacleSource`](crate::scene::ObstacleSource) that has been added.
    ObstacleSource,
    /// Each of `range.topics`.
    Range,
}

/// Why a task was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// A pose was NaN or absurd, or there was none.
    #[error("the task holds no usable pose")]
    InvalidTask,
    /// The robot is off the map.
    #[error("the robot is outside the map")]
    StartOutsideMap,
    /// The goal is off the map.
    #[error("the goal is outside the map")]
    GoalOutsideMap,
    /// The robot does not fit where it is said to be.
    #[error("the robot is in an obstacle")]
    StartOccupied,
    /// The robot is in a keepout zone, and `safety.leave_keepout` is off.
    #[error("the robot is in a keepout zone")]
    InKeepout,
    /// The robot fits nowhere within tolerance of the goal.
    #[error("the goal is in an obstacle, or too near one for the robot")]
    GoalOccupied,
    /// Nothing that the robot fits through leads there.
    #[error("no route leads to the goal")]
    NoRoute,
    /// A route exists, but the robot got no further along it.
    #[error("the robot has made no progress")]
    NoProgress,
    /// Nobody matched the task.
    #[error("the person to follow was not found")]
    PersonNotFound,
    /// The leader stayed out of view.
    #[error("the person was lost from view, and not found again")]
    PersonLost,
    /// An input stayed away.
    #[error("no fresh {0} arrived")]
    Missing(Input),
    /// The odometry jumped, so places in its frame are lost.
    #[error("the odometry was reset, and the task was fixed in its frame")]
    OdometryReset,
    /// A path was asked for that is past the limits.
    #[error("the path would be over 5 km long, or lead through over 1,000 poses")]
    TooLong,
    /// The safety gate had to brake.
    #[error("something is in the way")]
    CollisionAhead,
    /// A safety rule allows no such motion here.
    #[error(
        "the robot may not move so here: see max_reverse_speed, unseen_reverse_distance and keepout zones"
    )]
    Forbidden,
    /// The scans show that the robot did not move as its wheels did.
    #[error("the wheels slip: odometry shows motion that the scans do not")]
    WheelSlip,
    /// The base ignored a motion, and no other could be tried.
    #[error("the base does not make the motion that is needed, and there is no room for another")]
    BaseRefuses,
    /// The robot is not where the localisation has it.
    #[error("the localisation is wrong: the scan does not fit the map")]
    Lost,
    /// Something has stayed in a stop zone of Nav2's collision monitor.
    #[error("the collision monitor keeps the robot stopped")]
    StopZone,
    /// The ways round what is on a given path would leave too much of it out.
    #[error("over a quarter of the path has no room for the robot")]
    PathBlocked,
}

/// What a blocked robot tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recovery {
    /// Drop the obstacle points that the laser cannot see now.
    Forget,
    /// Turn to each side, to see what is behind.
    Turn,
    /// Reverse a little.
    BackOff,
    /// Shut the way ahead, so that the field finds another.
    Reroute,
}

/// What the robot is doing, and if it is not moving, why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It has no task.
    Idle,
    /// Stopped until this input is fresh.
    Awaiting(Input),
    /// Stopped until the first path is ready.
    Planning,
    /// Following its path.
    Driving,
    /// Giving way to someone, or standing since no motion is better for now.
    Yielding,
    /// The safety gate has replaced the command.
    Braking,
    /// Stopped for this cause, which becomes the failure if it lasts.
    Blocked(Failure),
    /// Manoeuvring, having got no nearer for a while.
    Recovering(Recovery),
    /// At the goal, stopping and turning to its heading.
    Arriving,
    /// Near enough to the leader, standing and facing them.
    Waiting,
    /// The leader is out of view. It goes to where they were last seen, and looks.
    Searching,
    /// The last task was done.
    Succeeded,
    /// The last task was given up.
    Failed(Failure),
    /// The base does not follow its commands. The task goes on once it does.
    Held,
    /// Standing for as long as it was asked to.
    Pausing,
    /// Standing at a shut way, since waiting should be quicker than the way round.
    Obstructed,
}

impl Status {
    /// One word for programs to read: as a rule, the variant's name.
    pub(crate) fn word(&self) -> String {
        match self {
            Self::Obstructed => "blocked".into(),
            _ => format!("{self:?}")
                .chars()
                .take_while(char::is_ascii_alphabetic)
                .collect::<String>()
                .to_lowercase(),
        }
    }

    /// As in diagnostics: 0 if all is well, 1 for a warning, and 2 for a failure.
    pub(crate) fn level(&self) -> u8 {
        match self {
            Self::Failed(_) => 2,
            Self::Awaiting(_) | Self::Blocked(_) | Self::Held => 1,
            _ => 0,
        }
    }

    /// Whether a task is under way.
    pub fn is_active(&self) -> bool {
        !matches!(self, Self::Idle | Self::Succeeded | Self::Failed(_))
    }
}

impl fmt::Display for Input {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Odometry => "odometry",
            Self::Scan => "scan",
            Self::Map => "map",
            Self::Cloud => "cloud",
            Self::Range => "range",
            Self::ObstacleSource => "layer of obstacles",
            Self::Localisation => "localisation (transform from map to odom)",
        })
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Idle => write!(formatter, "idle: no task"),
            Self::Awaiting(input) => write!(formatter, "stopped: awaiting a fresh {input}"),
            Self::Planning => write!(formatter, "planning"),
            Self::Driving => write!(formatter, "driving"),
            Self::Yielding => write!(formatter, "yielding: letting others go first"),
            Self::Braking => write!(formatter, "braking: the planned command left no way to stop clear"),
            Self::Blocked(cause) => write!(formatter, "blocked: {cause}"),
            Self::Recovering(Recovery::Turn) => write!(formatter, "recovering: turning to look round"),
            Self::Recovering(_) => write!(formatter, "recovering: backing off"),
            Self::Arriving => write!(formatter, "arriving: lining up with the goal"),
            Self::Waiting => write!(formatter, "waiting: near enough to the person"),
            Self::Searching => write!(formatter, "searching: the person is out of view"),
            Self::Held => write!(
                formatter,
                "held: odometry shows no motion; is an emergency stop or a mux holding the base?"
            ),
            Self::Pausing => write!(formatter, "pausing: standing for the time asked"),
            Self::Obstructed => write!(formatter, "blocked: waiting should be quicker than the way round"),
            Self::Succeeded => write!(formatter, "succeeded"),
            Self::Failed(cause) => write!(formatter, "failed: {cause}"),
        }
    }
}
