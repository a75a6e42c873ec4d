use super::{Pedestrian, Simulator};
use crate::{
    geometry::{Point, State},
    map::Grid,
    people::Person,
};

/// What happened in a run, for pictures and replays. Places are in the map's frame.
#[derive(Clone, Debug, Default)]
pub struct Recording {
    /// In order of time.
    pub frames: Vec<Frame>,
    /// In order of time.
    pub plans: Vec<PlanView>,
    /// In order of time.
    pub sightings: Vec<Sighting>,
}

/// What the robot made of its surroundings at one moment.
#[derive(Clone, Debug, Default)]
pub struct Sighting {
    /// On the clock of the frames.
    pub time: f64,
    /// Everyone that it tracked.
    pub tracks: Vec<Person>,
    /// The laser's returns. A simulated run leaves them out, since it shows the world itself.
    pub points: Vec<Point>,
}

/// The true state of the world at one moment.
#[derive(Clone, Debug)]
pub struct Frame {
    /// Seconds since the goal was sent.
    pub time: f64,
    /// The robot.
    pub state: State,
    /// Everyone present.
    pub people: Vec<Pedestrian>,
}

impl Frame {
    /// The simulator as it is now, `time` seconds after the goal was sent.
    pub fn of(simulator: &Simulator, time: f64) -> Self {
        Self { time, state: simulator.state(), people: simulator.people().to_vec() }
    }
}

/// What there is to draw of one plan.
#[derive(Clone, Debug, Default)]
pub struct PlanView {
    /// Seconds since the goal was sent.
    pub time: f64,
    /// Empty if none was found.
    pub path: Vec<Point>,
    /// The tree's edges.
    pub tree: Vec<[Point; 2]>,
    /// Arrival times. A plan without them is shown over the tree and the field of the one before.
    pub field: Option<Grid<f32>>,
}
