//! The three tests of a waypoint (II.C): safety distance, reachability, and inevitable collision.

use super::{
    view::View,
    wedges::{Obstacle, Wedges},
};
use crate::{
    config::Config,
    geometry::{Limits, Point, Pose, State, Twist},
};
use std::{cell::OnceCell, f64::consts::PI};

/// Time frames are rounded up to one of this many, so that each one's sections are found once.
const FRAMES: usize = 96;
/// Points checked along a trajectory.
const SAMPLES: u32 = 6;
/// Room beyond the margin, since pursuit rounds a line's corners, m.
const SPARE: f64 = 0.06;

pub struct Criteria<'a> {
    view: View<'a>,
    config: &'a Config,
    obstacles: &'a [Obstacle],
    limits: Limits,
    /// The robot's initial speed, v_0, and the least at which it is taken to drive, v_bound.
    speed: f64,
    bound: f64,
    /// Seconds from the obstacles' detection until the robot is at the grid's middle.
    elapsed: f64,
    /// Half the robot's greatest extent, m.
    half_length: f64,
    frame_spacing: f64,
    frames: Vec<OnceCell<Vec<Wedges>>>,
    /// Points of the sharpest left turn while slowing to v_bound, from the origin along x.
    sharpest_turn: Vec<Point>,
    /// Full braking straight on, to the left and to the right: each point with its time.
    escapes: [Vec<(f64, Point)>; 3],
}

impl<'a> Criteria<'a> {
    pub fn new(
        config: &'a Config,
        view: View<'a>,
        obstacles: &'a [Obstacle],
        speed: f64,
        elapsed: f64,
    ) -> Self {
        let (limits, share) = (config.robot.limits(), config.sections.reach_share);
        let bound = share * limits.max_speed;
        let gentle = Limits { max_acceleration: share * limits.max_acceleration, ..limits };
        let half_turn = PI / limits.max_turn_rate;
        let sharpest_turn = trajectory(&gentle, speed, speed.min(bound), limits.max_turn_rate, half_turn, 32);
        let (cruise, rate) = (speed.max(bound), limits.max_turn_rate);
        let stop = cruise / limits.max_acceleration;
        Self {
            view,
            config,
            obstacles,
            limits,
            speed,
            bound,
            elapsed,
            half_length: config.robot.outer_radius(),
            frame_spacing: (config.sections.range / bound + stop) / FRAMES as f64,
            frames: vec![OnceCell::new(); FRAMES + 1],
            sharpest_turn: sharpest_turn.into_iter().map(|(_, point)| point).collect(),
            escapes: [0.0, rate, -rate].map(|turn| trajectory(&limits, cruise, 0.0, turn, stop, SAMPLES)),
        }
    }

    /// Whether the robot fits at `point`, in view and clear of static obstacles.
    pub fn is_free(&self, point: Point) -> bool {
        self.view.clearance(point) >= self.half_length + self.config.safety.margin
            && self.view.shows(point, self.half_length)
    }

    /// Whether the way between two waypoints has room to spare, or at least no less than at its start.
    pub fn has_room_between(&self, from: Point, to: Point) -> bool {
        let least = (self.half_length + self.config.safety.margin + SPARE).min(self.view.clearance(from));
        (1..=SAMPLES)
            .all(|step| self.view.clearance(from.lerp(&to, f64::from(step) / f64::from(SAMPLES))) >= least)
    }

    /// II.C.1: no section of a probability above zero, nor anything static or hidden, within d_safe (eq. 1).
    pub fn keeps_distance(&self, waypoint: &Pose) -> bool {
        let frame = self.time_frame(waypoint.position);
        let time = frame.min(self.speed / self.limits.max_acceleration);
        let braking =
            waypoint.heading() * (self.speed * time - self.limits.max_acceleration / 2.0 * time * time);
        (0..=SAMPLES).all(|step| {
            self.risk(waypoint.position + braking * f64::from(step) / f64::from(SAMPLES), frame) == 0.0
        })
    }

    /// II.C.2: whether `point` lies between the sharpest turns from `from`, and within d_reach.
    pub fn is_reachable(&self, from: &Pose, point: Point) -> bool {
        let local = from.inverse().transform(point);
        let reach = (self.speed.max(self.bound) * PI / self.limits.max_turn_rate)
            .max(2.0 * self.config.sections.ring_width);
        // A turn that curls up short of the point lets the robot face any way first.
        let edge = self.sharpest_turn.iter().find(|edge| edge.norm() >= local.norm());
        local.norm() <= reach && edge.is_none_or(|edge| local.y.abs().atan2(local.x) <= edge.y.atan2(edge.x))
    }

    /// II.C.3: whether all three ways of braking exceed the risk limit.
    pub fn is_inevitable(&self, waypoint: &Pose) -> bool {
        let (frame, place) = (self.time_frame(waypoint.position), waypoint.transformer());
        let is_risky = |(time, point): &(f64, Point)| {
            self.risk(place(*point), frame + time) > self.config.people.risk_limit
        };
        self.escapes.iter().all(|escape| escape.iter().any(is_risky))
    }

    /// t_frame: how long the robot may take to get to `point`.
    fn time_frame(&self, point: Point) -> f64 {
        (point - self.view.origin).norm() / self.bound
    }

    /// The collision risk of a robot at `point` within the time frame `time`.
    fn risk(&self, point: Point, time: f64) -> f64 {
        if !self.is_free(point) {
            return 1.0;
        }
        let frame = ((time / self.frame_spacing).ceil() as usize).min(FRAMES);
        let sections = self.frames[frame].get_or_init(|| {
            Wedges::of_all(self.obstacles, &self.limits, self.elapsed + frame as f64 * self.frame_spacing)
        });
        sections.iter().map(|wedges| wedges.probability(point, self.half_length)).sum()
    }
}

/// Eq. 2 for `duration`, from the origin along x, at a steady `turn` rate while slowing from `speed` to `least`.
fn trajectory(
    limits: &Limits,
    speed: f64,
    least: f64,
    turn: f64,
    duration: f64,
    steps: u32,
) -> Vec<(f64, Point)> {
    let dt = duration / f64::from(steps);
    let mut state = State { pose: Pose::default(), twist: Twist { v: speed, w: turn } };
    let advance = |step| {
        state = limits.step(&state, Twist { v: least, w: turn }, dt);
        (f64::from(step) * dt, state.pose.position)
    };
    (1..=steps).map(advance).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::{Grid, Lattice};

    /// Judges from (5, 5), at 1 m/s, in a field that ends in a wall at x = 8.
    fn judge(obstacles: &[Obstacle], check: impl Fn(&Criteria)) {
        let lattice = Lattice { resolution: 0.05, width: 200, height: 200, ..Lattice::default() };
        let cells =
            (0..lattice.cell_count()).map(|cell| (8.0 - lattice.centre(cell).x).clamp(0.0, 0.6) as f32);
        let (clearance, config) = (Grid { lattice, cells: cells.collect() }, Config::default());
        let view = View::new(Point::new(5.0, 5.0), 4.5, &clearance, obstacles);
        check(&Criteria::new(&config, view, obstacles, 1.0, 0.0));
    }

    #[test]
    fn the_safety_distance_holds_the_braking_distance_only_in_the_direction_of_motion() {
        // Braking takes a third of a metre, and radius and margin 0.28 m.
        judge(&[], |criteria| {
            let keeps = |x, yaw| criteria.keeps_distance(&Pose::new(x, 5.0, yaw));
            assert!(keeps(7.35, 0.0) && !keeps(7.45, 0.0) && keeps(7.65, PI / 2.0));
            assert!(criteria.is_inevitable(&Pose::new(7.6, 5.0, 0.0)));
            assert!(!criteria.is_inevitable(&Pose::new(7.6, 5.0, PI / 2.0)));
        });
    }

    #[test]
    fn a_point_inside_the_turning_circle_is_not_reachable() {
        judge(&[], |criteria| {
            let reaches = |x, y| criteria.is_reachable(&Pose::default(), Point::new(x, y));
            assert!(reaches(0.4, 0.1) && reaches(0.4, -0.1) && !reaches(0.3, 0.3) && !reaches(-0.3, 0.0));
        });
    }

    #[test]
    fn the_shadow_of_an_obstacle_and_any_section_above_zero_are_refused() {
        let standing = Obstacle { pose: Pose::new(5.0, 7.0, 0.0), speed: 0.0, radius: 0.2 };
        let leaving = Obstacle { pose: Pose::new(4.0, 3.0, PI), speed: 0.5, radius: 0.2 };
        judge(&[standing, leaving], |criteria| {
            assert!(!criteria.is_free(Point::new(5.0, 8.5)) && criteria.is_free(Point::new(6.0, 8.5)));
            assert!(!criteria.keeps_distance(&Pose::new(5.0, 3.0, 0.0)));
            assert!(criteria.keeps_distance(&Pose::new(6.5, 4.5, 0.0)));
        });
    }
}
