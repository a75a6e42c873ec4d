//! A working day: one robot, goal after goal on a real map, and whatever a building puts in its way.

mod trouble;
mod way;

use super::{Effect, Extras, LaserModel, Outcome, Realism, Run, Runner, Scenario, Walls};
use crate::{
    config::Config,
    geometry::{Point, Pose},
};
use anyhow::{Context, Result};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use std::{borrow::Cow, sync::Arc};
use trouble::Stage;
use way::Ways;

/// A goal that has not ended after this long, and so many times its way at top speed, has hung, s.
const HANG: f64 = 300.0;
const HANG_PER_SECOND: f64 = 4.0;
/// The robot looks round for this long before each goal, s.
const LEAD_IN: f64 = 0.5;

/// One robot's day.
pub struct Shift {
    pub name: String,
    pub walls: Arc<Walls>,
    pub config: Config,
    pub seed: u32,
    /// The day ends once its goals add up to this, by their shortest ways, m.
    pub metres: f64,
    pub is_recorded: bool,
}

/// One goal of a shift, and how it went.
pub struct Trip {
    pub scenario: Scenario,
    /// What stood in the way.
    pub trouble: &'static str,
    /// Whether any way was left open for good, with room for the robot to turn all along it.
    pub can_be_reached: bool,
    /// The shortest way's time at top speed, s.
    pub best_seconds: f64,
    pub run: Run,
    pub extras: Extras,
}

impl Trip {
    /// Whether a person would have had to come: for a crash, a hang, or a goal that was given up though it was possible.
    pub fn needed_help(&self) -> bool {
        match self.run.metrics.outcome {
            Outcome::Reached => false,
            Outcome::GaveUp => self.can_be_reached,
            Outcome::Crashed | Outcome::Timeout => true,
        }
    }
}

impl Shift {
    /// Shows `report` each trip as it ends. The goals and the troubles depend on the seed, and not on the driving.
    pub fn play(&self, mut report: impl FnMut(Trip) -> Result<()>) -> Result<()> {
        let rng = &mut SmallRng::seed_from_u64(
            u64::from(self.seed) << 32 | u64::from(crc32fast::hash(self.name.as_bytes())),
        );
        let (ways, mut day) = (Ways::new(&self.walls, &self.config), Scenario::load("no_map".as_ref())?);
        (day.config, day.world.walls) = (self.config.clone(), Some(self.walls.clone()));
        (day.report_people, day.lead_in) = (false, LEAD_IN);
        let laser = LaserModel::preset(["utm30", "ust10", "rplidar"][rng.random_range(0..3)])?;
        let effects = [Effect::Belongings, Effect::Flaws, Effect::Sweep, Effect::Drift, Effect::Lag];
        let hardware = Realism::draw(laser, &effects, &mut day.hardware.command_delay, rng);

        let (mut metres, mut runner) = (0.0, None);
        day.goal = ways
            .first_place(rng)
            .with_context(|| format!("{}: no way is long and wide enough", self.name))?;
        for number in 0.. {
            if metres >= self.metres {
                break;
            }
            day.start = day.goal;
            let way = ways
                .draw(day.start.position, rng)
                .with_context(|| format!("{}: no goal was found", self.name))?;
            day.goal = Pose { position: way.end(), yaw: rng.random_range(-3.1..3.1) };
            metres += way.length();
            let best_seconds = way.length() / self.config.robot.max_speed;
            let (name, time_limit) =
                (format!("{}-{number}", self.name), HANG + HANG_PER_SECOND * best_seconds);
            let mut stage =
                Stage::new(Scenario { name, time_limit, ..day.clone() }, hardware.clone(), &ways, &way);
            let trouble = stage.draw(&mut SmallRng::from_rng(rng));
            let Stage { scenario, realism, .. } = stage;

            let robot = match &mut runner {
                Some(runner) => runner,
                None => runner.insert(self.switch_on(&day, &hardware, number)?),
            };
            robot.restage(scenario.clone(), &realism);
            let (run, extras) = robot.play(|_, _, _| ())?;
            // Whoever comes to a robot that has not arrived takes it to its goal, so that the day goes on as drawn.
            runner.take_if(|_| run.metrics.outcome != Outcome::Reached);
            let shut = realism
                .building
                .doors
                .iter()
                .filter(|door| door.shut.end.is_infinite() && door.opens_within.is_none());
            let shut: Vec<[Point; 2]> = shut.map(|door| door.ends).collect();
            let can_be_reached =
                shut.is_empty() || ways.time(day.start.position, day.goal.position, &shut).is_finite();
            report(Trip { scenario, trouble, can_be_reached, best_seconds, run, extras })?;
        }
        Ok(())
    }

    fn switch_on(&self, day: &Scenario, hardware: &Realism, number: u32) -> Result<Runner<'static>> {
        let runner =
            Runner::of(Cow::Owned(day.clone()), hardware, &self.config, self.seed.wrapping_add(number));
        let mut runner = if self.is_recorded { runner.recorded() } else { runner };
        runner.send_map()?;
        Ok(runner)
    }
}
