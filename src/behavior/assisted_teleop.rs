//! Obeys the joystick, as fast as keeps clear of static obstacles and of where people will be.

use super::{Answer, Behavior, Context, Discontinuity, Failure, Status};
use crate::{
    geometry::{State, Twist},
    safety::Sweep,
    world::World,
};

/// A command must be clear if it were held this long, s.
const PREVIEW: f64 = 1.2;
/// The preview is checked in steps of this, s.
const PREVIEW_STEP: f64 = 0.04;
/// Where the preview ends, walkers must pass with this gap, m.
const WALKER_GAP: f64 = 0.25;
/// Walkers are followed for this long from now, s.
const WALKER_HORIZON: f64 = 3.5;
/// A joystick that falls silent for this long has been let go, s.
const SILENCE: f64 = 0.5;
/// The shares of the command that are tried.
const SHARES: [f64; 8] = [1.0, 0.8, 0.6, 0.45, 0.3, 0.2, 0.1, 0.05];

#[derive(Default)]
pub(super) struct AssistedTeleop {
    sweep: Sweep,
    motion: Vec<(f64, State)>,
}

impl Behavior for AssistedTeleop {
    fn step(&mut self, world: &World, _: &Context) -> Result<Answer, Failure> {
        let fresh = world.joystick.filter(|(stamp, _)| (world.now - stamp).abs() < SILENCE);
        let wanted = world.config.robot.limits().clamp(fresh.unwrap_or_default().1);
        // A robot that may not drive on may still turn away.
        let commands = SHARES.into_iter().map(|share| wanted.scaled(share));
        let mut commands = commands.chain([Twist { v: 0.0, ..wanted }]);
        let command = commands.find(|command| self.is_clear(world, *command)).unwrap_or_default();
        Ok(Answer::velocity(command, if command == wanted { Status::Driving } else { Status::Yielding }))
    }

    fn notice(&mut self, _: Discontinuity) -> Result<(), Failure> {
        Ok(())
    }
}

impl AssistedTeleop {
    fn is_clear(&mut self, world: &World, command: Twist) -> bool {
        let (limits, mut state) = (world.config.robot.limits(), world.robot);
        self.motion.clear();
        self.motion.extend((1..=(PREVIEW / PREVIEW_STEP) as u32).map(|step| {
            state = limits.step(&state, command, PREVIEW_STEP);
            (f64::from(step) * PREVIEW_STEP, state)
        }));
        // A slow robot would else creep into someone's way, and stand there.
        let is_in_the_way =
            gap_to_walkers(world, &state) < WALKER_GAP.min(gap_to_walkers(world, &world.robot) - 1e-3);
        !is_in_the_way && self.sweep.first_conflict(world, &self.motion).is_none()
    }
}

/// The least gap that those who walk would soon leave to a robot that stood in `state`.
fn gap_to_walkers(world: &World, state: &State) -> f64 {
    let times = (0..).map(|step| PREVIEW + f64::from(step) * 0.1).take_while(|time| *time < WALKER_HORIZON);
    let walkers = || world.forecasts.iter().zip(world.people).filter(|(_, person)| !person.is_loitering());
    let gaps = times.flat_map(|time| walkers().map(move |(walker, _)| walker.gap(state.pose.position, time)));
    gaps.fold(f64::INFINITY, f64::min) - world.footprint.outer_radius()
}
