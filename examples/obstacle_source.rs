//! An obstacle source of your own: a glass wall that the laser cannot see.

mod common;

use anyhow::{Result, ensure};
use heat_nav::{
    geometry::{Point, Pose},
    navigator::Task,
    scene::{Frame, ObstacleSource},
};

struct GlassWall {
    ends: [Point; 2],
}

impl ObstacleSource for GlassWall {
    fn frame(&self) -> Frame {
        Frame::Odom
    }

    fn obstacles(&mut self, _now: f64, _robot: &Pose, points: &mut Vec<Point>) -> Result<()> {
        let [from, to] = self.ends;
        points.extend((0..=100).map(|step| from.lerp(&to, f64::from(step) / 100.0)));
        Ok(())
    }
}

fn main() -> Result<()> {
    let (mut robot, mut navigator) = common::robot_among(Vec::new())?;
    navigator.add_obstacle_source(GlassWall { ends: [Point::new(3.0, -1.0), Point::new(3.0, 1.0)] });
    navigator.start(Task::Goal(Pose::new(6.0, 0.0, 0.0)), Frame::Odom);

    let trace = common::drive(&mut robot, &mut navigator, |_| ())?;
    let to_wall = |place: &Point| (place.x - 3.0).hypot((place.y.abs() - 1.0).max(0.0));
    let gap = trace.iter().map(to_wall).fold(f64::INFINITY, f64::min) - navigator.config().robot.radius;
    println!("passed the glass wall with {gap:.2} m to spare");
    ensure!(gap > 0.0);
    Ok(())
}
