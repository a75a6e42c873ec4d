//! A predictor of your own: at this site, everyone who comes up to the counter stops there.

mod common;

use anyhow::{Result, ensure};
use heat_nav::{
    geometry::{Point, Pose},
    navigator::Task,
    people::{Forecast, Person, Predictor},
    scene::{Frame, Scene},
    sim::Walker,
};

/// The counter runs along the line with this y, in the odometry frame.
const COUNTER: f64 = -1.2;

struct StopsAtTheCounter;

impl Predictor for StopsAtTheCounter {
    fn predict(&self, person: &Person, usual: Forecast, _: &Scene) -> Forecast {
        let seconds = (COUNTER - person.position.y) / person.velocity.y;
        if seconds > 0.0 { usual.turning_after(seconds, Point::zeros()) } else { usual }
    }
}

/// How long the trip takes while someone who seems about to cross it walks up to the counter.
fn trip(has_predictor: bool) -> Result<f64> {
    let path = vec![Point::new(5.0, -5.2), Point::new(5.0, COUNTER)];
    let customer = Walker { path, speed: 1.0, start: 0.0, repeat: false, radius: 0.2 };
    let (mut robot, mut navigator) = common::robot_among(vec![customer])?;
    if has_predictor {
        navigator.set_predictor(StopsAtTheCounter);
    }
    navigator.start(Task::Goal(Pose::new(9.0, 0.0, 0.0)), Frame::Odom);
    common::drive(&mut robot, &mut navigator, |_| ())?;
    println!("predictor: {has_predictor}; the trip took {:.1} s", robot.time());
    Ok(robot.time())
}

fn main() -> Result<()> {
    ensure!(trip(true)? < trip(false)?);
    Ok(())
}
