//! A cost term of your own: keep off a wet floor, unless the way round is long.

mod common;

use anyhow::{Result, ensure};
use heat_nav::{
    geometry::{Point, Pose},
    navigator::Task,
    planner::{CostHook, StateBatch},
    scene::Frame,
};

struct WetFloor {
    centre: Point,
    radius: f64,
}

impl CostHook for WetFloor {
    fn name(&self) -> &'static str {
        "wet_floor"
    }

    fn score(&self, batch: &StateBatch, rates: &mut [f32]) {
        for (place, rate) in batch.positions(Frame::Odom).zip(rates) {
            // A cost that rises towards the middle shows the search which way is out.
            *rate = 20.0 * (self.radius - (place - self.centre).norm()).max(0.0) as f32;
        }
    }
}

fn main() -> Result<()> {
    let (mut robot, mut navigator) = common::robot_among(Vec::new())?;
    let centre = Point::new(3.0, 0.1);
    navigator.add_cost(WetFloor { centre, radius: 0.8 });
    navigator.start(Task::Goal(Pose::new(6.0, 0.0, 0.0)), Frame::Odom);

    let mut first_costs = None;
    let trace = common::drive(&mut robot, &mut navigator, |navigator| {
        first_costs = first_costs.take().or(navigator.path().costs().cloned());
    })?;
    let costs = Vec::from_iter(first_costs.iter().flat_map(|costs| costs.entries()));
    costs.iter().for_each(|(name, seconds)| println!("cost.{name}: {seconds:.2} s"));
    let nearest = trace.iter().map(|place| (place - centre).norm()).fold(f64::INFINITY, f64::min);
    println!("kept {nearest:.2} m from the middle of the wet floor");
    ensure!(nearest > 0.7 && costs.iter().any(|(name, _)| *name == "wet_floor"));
    Ok(())
}
