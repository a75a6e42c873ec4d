//! A plan on open ground, in which a test can score one term alone.

use super::{CostTerm, Sample, Setup};
use crate::{
    config::Config,
    field::{Target, Window},
    geometry::{Point, Pose, State, Twist},
    map::{Grid, Lattice},
    people::{Flow, Forecast, Person},
    planner::{Path, Problem, evaluator::Workspace},
    safety::{Reversing, Rollout},
    scene::Bystander,
};

/// The default robot: 0.25 m in radius, with 1 m/s, 1.5 m/s², 1.57 rad/s and 3 rad/s².
pub struct Fixture {
    pub config: Config,
    /// At first it rests at the origin, and faces along x.
    pub robot: State,
    /// At first it lies 5 m straight ahead, and its nearest cell is 4.85 m off.
    pub target: Target,
    pub people: Vec<Forecast>,
    pub bystanders: Vec<Bystander>,
    pub flow: Option<Flow>,
    pub caution: f64,
    pub reversing: Reversing,
    /// Whether the robot has a laser that has seen nothing.
    pub is_blind: bool,
}

impl Fixture {
    /// With a robot that has this speed and turn rate.
    pub fn moving(v: f64, w: f64) -> Self {
        Self {
            config: Config::default(),
            robot: State { pose: Pose::default(), twist: Twist { v, w } },
            target: Target::within(0.22, Point::new(5.0, 0.0)),
            people: Vec::new(),
            bystanders: Vec::new(),
            flow: None,
            caution: 1.0,
            reversing: Reversing::FREE,
            is_blind: false,
        }
    }

    /// Adds someone of radius 0.2 m.
    pub fn with_person(mut self, position: [f64; 2], velocity: [f64; 2]) -> Self {
        let person =
            Person { position: position.into(), velocity: velocity.into(), radius: 0.2, ..Person::default() };
        self.people.push(Forecast::of(&person));
        self
    }

    /// Checks that the term gives what was `expected`, for a sample that `measure` fills in.
    #[track_caller]
    pub fn assert_score<T: CostTerm>(&self, expected: f32, measure: impl FnOnce(&mut Sample<1>)) {
        let score = self.score::<T>(measure);
        assert!((score - expected).abs() <= 1e-4 * (1.0 + expected), "{score}, and not {expected}");
    }

    pub fn score<T: CostTerm>(&self, measure: impl FnOnce(&mut Sample<1>)) -> f32 {
        let (config, mut window, last_path) = (&self.config, Window::default(), Path::default());
        // The robot and the target each lie in the middle of a cell.
        let lattice =
            Lattice { origin: Pose::new(-3.025, -3.025, 0.0), resolution: 0.05, width: 200, height: 120 };
        window.survey_map(config, &Grid::filled(lattice, 0));
        window.solve(self.robot.pose.position, &self.target, None);
        if self.is_blind {
            window.seen = Grid::filled(Lattice { origin: Pose::default(), ..lattice }, f32::INFINITY);
        }
        let problem = Problem {
            people: &self.people,
            bystanders: &self.bystanders,
            flow: self.flow,
            caution: self.caution,
            reversing: self.reversing,
            ..Problem::new(&window, config, self.robot, self.target, &last_path)
        };
        let (mut workspace, mut term) = (Workspace::new(config), T::default());
        let evaluator = &workspace.evaluator(&problem);
        let (hull, hazards, knots) = (evaluator.hull, evaluator.hazards, evaluator.clock);
        term.prepare(&Setup { config, problem: &problem, hull, hazards, knots });
        let robot = Rollout::new(&self.robot, &evaluator.origin);
        let far = 5.0.into();
        let mut sample =
            Sample { clearance: far, gap: far, to_goal: far, ..Sample::new(evaluator, &robot, 0, 0.0) };
        measure(&mut sample);
        term.score(&sample).0[0]
    }
}
