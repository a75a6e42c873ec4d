//! A building's keys in a scenario file. `docs/simulator.md` explains each.

use super::{Door, Mover, Peer, Ramp};
use crate::{
    geometry::{Point, Pose, line_length},
    navigator::Task,
    sim::numbers::{points, pose, within},
};
use anyhow::{Result, bail, ensure};
use serde::Deserialize;
use std::{f64::consts::TAU, ops::RangeInclusive};

const TIMES: RangeInclusive<f64> = 0.0..=3600.0;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DoorEntry {
    between: [[f64; 2]; 2],
    opens_within: Option<f64>,
    shut_from: Option<f64>,
    shut_until: Option<f64>,
}

impl DoorEntry {
    pub fn read(&self) -> Result<Door> {
        let ends = points("between", &self.between)?;
        within("between", (ends[1] - ends[0]).norm(), 0.1..=20.0)
            .map_err(|error| error.context("the door's width"))?;
        let from = within("shut_from", self.shut_from.unwrap_or(0.0), TIMES)?;
        let until =
            self.shut_until.map(|until| within("shut_until", until, from..=*TIMES.end())).transpose()?;
        let opens_within =
            self.opens_within.map(|reach| within("opens_within", reach, 0.1..=20.0)).transpose()?;
        Ok(Door { ends: [ends[0], ends[1]], shut: from..until.unwrap_or(f64::INFINITY), opens_within })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GroupEntry {
    at: [f64; 3],
    count: usize,
    radius: Option<f64>,
    pub leaves_at: Option<f64>,
    leaves_to: Option<[f64; 2]>,
}

impl GroupEntry {
    /// The path of each of them: where they stand, and where they go if they leave.
    pub fn paths(&self) -> Result<Vec<Vec<[f64; 2]>>> {
        let (middle, radius) =
            (pose("at", self.at)?, within("radius", self.radius.unwrap_or(0.5), 0.2..=3.0)?);
        let count = within("count", self.count as f64, 1.0..=12.0)?;
        ensure!(
            self.leaves_at.is_some() == self.leaves_to.is_some(),
            "`leaves_at` and `leaves_to` go together"
        );
        within("leaves_at", self.leaves_at.unwrap_or_default(), TIMES)?;
        let path = |index| {
            let offset = Pose::new(0.0, 0.0, middle.yaw + TAU * index as f64 / count).heading() * radius;
            let places = [middle.position].into_iter().chain(self.leaves_to.map(Point::from));
            places.map(|place| (place + offset).into()).collect()
        };
        Ok((0..self.count).map(path).collect())
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MoverEntry {
    path: Vec<[f64; 2]>,
    size: Option<[f64; 2]>,
    speed: Option<f64>,
    start: Option<f64>,
}

impl MoverEntry {
    pub fn read(&self) -> Result<Mover> {
        let ([length, width], path) = (self.size.unwrap_or([2.1, 1.0]), points("path", &self.path)?);
        ensure!(line_length(&path) > 0.0 && path.len() <= 1000, "`path` needs 2 to 1,000 points that differ");
        Ok(Mover {
            path,
            length: within("size", length, 0.2..=10.0)?,
            width: within("size", width, 0.2..=10.0)?,
            speed: within("speed", self.speed.unwrap_or(0.6), 0.01..=3.0)?,
            start: within("start", self.start.unwrap_or(0.0), TIMES)?,
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RampEntry {
    foot: [f64; 3],
    length: f64,
    width: Option<f64>,
    slope: Option<f64>,
}

impl RampEntry {
    pub fn read(&self) -> Result<Ramp> {
        Ok(Ramp {
            foot: pose("foot", self.foot)?,
            length: within("length", self.length, 0.1..=100.0)?,
            width: within("width", self.width.unwrap_or(4.0), 0.1..=100.0)?,
            slope: within("slope", self.slope.unwrap_or(1.0 / 12.0), 0.0..=0.5)?,
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RobotEntry {
    start: [f64; 3],
    goals: Vec<[f64; 3]>,
    pause: Option<f64>,
}

impl RobotEntry {
    pub fn read(&self) -> Result<Peer> {
        let pause = within("pause", self.pause.unwrap_or(0.0), TIMES)?;
        Ok(Peer { start: pose("start", self.start)?, goals: poses("goals", &self.goals)?, pause })
    }
}

/// Exactly one of the keys is given.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TaskEntry {
    spin: Option<f64>,
    drive: Option<[f64; 2]>,
    wait: Option<f64>,
    path: Option<Vec<[f64; 3]>>,
    visit: Option<Vec<[f64; 3]>>,
}

impl TaskEntry {
    /// The task of a robot that is at `start`, and the pose in which it must end.
    pub fn read(&self, start: Pose) -> Result<(Task, Pose)> {
        let with_end = |poses: Vec<Pose>| (poses.last().copied().unwrap_or(start), poses);
        Ok(match (self.spin, self.drive, self.wait, &self.path, &self.visit) {
            (Some(angle), None, None, None, None) => (
                Task::Spin(within("spin", angle, -100.0..=100.0)?),
                start.compose(&Pose::new(0.0, 0.0, angle)),
            ),
            (None, Some([distance, speed]), None, None, None) => {
                let (distance, speed) =
                    (within("drive", distance, -1e3..=1e3)?, within("drive", speed, 0.01..=5.0)?);
                (Task::DriveOnHeading { distance, speed }, start.compose(&Pose::new(distance, 0.0, 0.0)))
            }
            (None, None, Some(seconds), None, None) => (Task::Wait(within("wait", seconds, TIMES)?), start),
            (None, None, None, Some(rows), None) => {
                let (end, poses) = with_end(poses("path", rows)?);
                (Task::FollowPath(poses), end)
            }
            (None, None, None, None, Some(rows)) => {
                let (end, poses) = with_end(poses("visit", rows)?);
                (Task::Visit { poses, first: 0, repeats: 0 }, end)
            }
            _ => bail!("it needs exactly one of `spin`, `drive`, `wait`, `path` and `visit`"),
        })
    }
}

fn poses(key: &str, rows: &[[f64; 3]]) -> Result<Vec<Pose>> {
    ensure!(!rows.is_empty(), "`{key}` needs at least one pose");
    rows.iter().map(|row| pose(key, *row)).collect()
}
