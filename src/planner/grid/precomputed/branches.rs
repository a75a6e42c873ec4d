//! The two branch sets that a tree can be grown from.

use crate::{
    config::Config,
    geometry::{Point, Pose},
    planner::grid::steering::SteeringSet,
};
use std::f64::consts::{PI, SQRT_2, TAU};

/// The eight steps of the grid, counter-clockwise.
const STEPS: [[f32; 2]; 8] =
    [[1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [-1.0, 1.0], [-1.0, 0.0], [-1.0, -1.0], [0.0, -1.0], [1.0, -1.0]];

/// One branch of a steering set, in its parent's frame, m.
#[derive(Clone, Debug)]
pub(super) struct Curve {
    pub end: Pose,
    pub length: f64,
    /// Along it, without its start and with its end.
    pub points: Vec<Point>,
}

/// A node's pose in the root's frame: x, y, and the cosine and sine of its heading.
pub(super) type Place = [f32; 4];

pub(super) const ROOT: Place = [0.0, 0.0, 1.0, 0.0];

#[derive(Clone, Debug)]
pub(super) enum Branches {
    /// The five neighbours of the extended A* (fig. 17). The tree's unit is one cell.
    Grid,
    /// At most 64 curves (fig. 52). The tree's unit is one metre.
    Steering(Vec<Curve>),
}

impl Branches {
    /// The set that the `steering` parameters describe.
    pub fn steering(config: &Config) -> Self {
        let curves = SteeringSet::of(config).branches().map(|(_, branch)| Curve {
            end: branch.at(1.0),
            length: branch.length,
            points: branch.points(config.field.resolution).collect(),
        });
        Self::Steering(curves.collect())
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Grid => STEPS.len(),
            Self::Steering(curves) => curves.len(),
        }
    }

    /// The branches that may follow `last`, which is `None` at the root.
    pub fn after(&self, last: Option<u8>) -> impl ExactSizeIterator<Item = u8> + use<> {
        let count = self.count() as u8;
        let range = match (self, last) {
            (Self::Grid, Some(last)) => last + 6..last + 11,
            _ => 0..count,
        };
        range.map(move |branch| branch % count)
    }

    pub fn length(&self, branch: u8) -> f32 {
        match self {
            Self::Grid => [1.0, SQRT_2 as f32][usize::from(branch % 2)],
            Self::Steering(curves) => curves[usize::from(branch)].length as f32,
        }
    }

    /// The StraightLength of algorithm 1.
    pub fn straight_length(&self) -> f32 {
        match self {
            Self::Grid => 1.0,
            Self::Steering(curves) => {
                curves.iter().map(|curve| curve.end.position.x as f32).fold(1e-3, f32::max)
            }
        }
    }

    /// Where `branch` leads from `place`.
    pub fn follow(&self, [x, y, cos, sin]: Place, branch: u8) -> Place {
        match self {
            Self::Grid => [x + STEPS[usize::from(branch)][0], y + STEPS[usize::from(branch)][1], cos, sin],
            Self::Steering(curves) => {
                let end = curves[usize::from(branch)].end;
                let (step, turn) = (end.position.cast::<f32>(), end.heading().cast::<f32>());
                let (x, y) = (x + cos * step.x - sin * step.y, y + sin * step.x + cos * step.y);
                [x, y, cos * turn.x - sin * turn.y, sin * turn.x + cos * turn.y]
            }
        }
    }

    /// The same for nodes between which a path may switch: one cell of the grid, or one pose of a steering set,
    /// to a hundredth of a branch and half a degree, so that curves still join tangentially.
    pub fn junction_key(&self, [x, y, cos, sin]: Place) -> u64 {
        let (scale, heading) = match self {
            Self::Grid => (1.0, 0),
            Self::Steering(_) => {
                let turns = (f64::from(sin.atan2(cos)) + PI) / TAU;
                (100.0 / self.straight_length(), (turns * 720.0).round() as u64 % 720)
            }
        };
        let part = |coordinate: f32| u64::from((coordinate * scale).round() as i32 as u32 & 0xff_ffff);
        part(x) << 40 | part(y) << 16 | heading
    }
}
