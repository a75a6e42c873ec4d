use super::Body;
use crate::{
    geometry::{Disc, Point, Pose, line_length},
    sim::Pedestrian,
};

/// The porter stops once the mover would touch a robot within this much more of its way, m.
const STOPS_SHORT: f64 = 0.5;
/// That much of the way is checked in steps of this, m.
const STEP: f64 = 0.1;
/// The porter keeps this gap to a robot, m.
const BERTH: f64 = 0.03;
/// The porter's middle is this far behind the mover, m.
const ARMS: f64 = 0.4;

/// Something wide, such as a bed, that a porter pushes along a path. It is gone when the path ends.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Mover {
    /// Of its middle.
    pub path: Vec<Point>,
    pub length: f64,
    pub width: f64,
    /// m/s.
    pub speed: f64,
    /// When it sets off, s.
    pub start: f64,
}

impl Mover {
    /// `None` once it has `travelled` the whole path.
    pub(super) fn body(&self, travelled: f64) -> Option<Body> {
        Some(Body::rectangle(self.pose(travelled)?, self.length, self.width))
    }

    /// The porter does not swerve for a robot, and stops short of one that the mover would come nearer to.
    pub(super) fn may_move(&self, travelled: f64, robots: &[Body]) -> bool {
        let mut ahead = (1..=(STOPS_SHORT / STEP) as u32)
            .filter_map(|step| self.body(travelled + f64::from(step) * STEP));
        ahead.all(|body| robots.iter().all(|robot| body.gap(robot, BERTH) >= BERTH))
    }

    pub(super) fn porter(&self, id: u64, travelled: f64, speed: f64) -> Option<Pedestrian> {
        let body = Disc { centre: Point::new(-self.length / 2.0 - ARMS, 0.0), radius: Pedestrian::RADIUS };
        Some(Pedestrian { id, ..self.carry(body, travelled, speed)? })
    }

    /// Its ends and its middle, as people see them.
    pub(super) fn discs(&self, travelled: f64, speed: f64) -> impl Iterator<Item = Pedestrian> {
        let end = |side: f64| Disc {
            centre: Point::new(side * (self.length - self.width).max(0.0), 0.0),
            radius: self.width / 2.0,
        };
        [-0.5, 0.0, 0.5].map(end).into_iter().filter_map(move |disc| self.carry(disc, travelled, speed))
    }

    /// A `disc` of its own frame, as it moves along.
    fn carry(&self, disc: Disc, travelled: f64, speed: f64) -> Option<Pedestrian> {
        let pose = self.pose(travelled)?;
        let body = Disc { centre: pose.transform(disc.centre), ..disc };
        Some(Pedestrian { velocity: pose.heading() * speed, ..Pedestrian::standing(0, body) })
    }

    /// It faces along the chord between its ends, and so rounds corners.
    fn pose(&self, travelled: f64) -> Option<Pose> {
        let chord = self.place(travelled + self.length / 2.0)? - self.place(travelled - self.length / 2.0)?;
        let position = self.place(travelled).filter(|_| travelled < line_length(&self.path))?;
        Some(Pose { position, yaw: chord.y.atan2(chord.x) })
    }

    /// Past either end of the path, it is that end.
    fn place(&self, mut along: f64) -> Option<Point> {
        for piece in self.path.windows(2) {
            let length = (piece[1] - piece[0]).norm();
            if along < length {
                return Some(piece[0].lerp(&piece[1], (along / length).max(0.0)));
            }
            along -= length;
        }
        self.path.last().copied()
    }
}
