//! A cost-to-go with a heading, for a robot whose footprint makes that matter.
//!
//! The field takes the robot for its inner circle. Where facing down the field would not do, a search over poses finds
//! a way, and the time left along that *hybrid A* path* stands in for the field. A round robot never has one.

mod pose_space;
mod search;

use crate::{
    config::Config,
    field::{Target, Window},
    geometry::{Footprint, Lanes, Pose, wrap_angle},
    safety::{Hull, Reversing},
};
use pose_space::PoseSpace;
use search::{Miss, Search};

/// The path is dropped once the field would do with this much more room, m.
const DROP_ROOM: f32 = 0.05;
/// The path is kept while it has lost no more than this of its room, m.
const KEEP_SLACK: f32 = 0.015;
/// A robot that is this far from its hybrid A* path needs a new one, m. So does one that has got no further for so long, s.
const STRAY: f64 = 0.3;
const STALL: f64 = 1.4;
/// A hybrid A* path to the window's edge is renewed when its end comes within this share of the window.
const RENEWAL: f64 = 0.25;
/// Only so many changes in one place excuse a longer time to go, or a robot that dithers would never give up.
const MAX_CHANGES: usize = 6;

/// One pose of a hybrid A* path.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub pose: Pose,
    /// s.
    pub to_go: f32,
    /// Between the footprint and the static obstacles, m.
    pub gap: f32,
}

/// What a hybrid A* path is made for.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub target: Target,
    pub time: f64,
    pub start: Pose,
    pub reversing: Reversing,
}

/// What an update came to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Finding {
    /// The time to go can be compared with the last.
    Unchanged,
    Changed,
    /// No motion leads past `furthest`.
    Blocked {
        furthest: Pose,
        is_shut_in: bool,
    },
}

pub(crate) struct HybridAStar {
    /// `None` for a round robot.
    hull: Option<Hull>,
    /// From the robot on. It is empty while the field will do.
    steps: Vec<Step>,
    /// When the robot last got further along it, or a search last gave up.
    stirred_at: f64,
    has_given_up: bool,
    /// The least that the field has had to go, s, and how often the hybrid A* path has changed since.
    nearest_time: f32,
    changes: usize,
    search: Search,
}

impl HybridAStar {
    pub fn new(footprint: &Footprint) -> Self {
        let hull = matches!(footprint, Footprint::Polygon(_)).then(|| Hull::new(footprint));
        Self {
            hull,
            steps: Vec::new(),
            stirred_at: 0.0,
            has_given_up: false,
            nearest_time: f32::MAX,
            changes: 0,
            search: Search::default(),
        }
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub fn clear(&mut self) {
        self.steps.clear();
        (self.has_given_up, self.nearest_time) = (false, f32::MAX);
    }

    /// Whether the footprint fits on the target, with its heading.
    pub fn fits_the_target(&self, window: &Window, config: &Config, request: &Request) -> bool {
        self.hull.as_ref().is_none_or(|hull| space(window, config, hull, request).fits_the_target())
    }

    /// Keeps the hybrid A* path, drops it, or finds a new one. The `window` must have been solved as far as the robot.
    pub fn update(&mut self, window: &mut Window, config: &Config, request: &Request) -> Finding {
        let finding = self.renew(window, config, request);
        let place = window.local(request.start.position).cast::<f32>();
        let time = window.descent(Lanes([place.x]), Lanes([place.y])).0.0[0];
        if time < self.nearest_time - 1.0 {
            (self.nearest_time, self.changes) = (time, 0);
        }
        self.changes += usize::from(finding == Finding::Changed);
        if finding == Finding::Changed && self.changes > MAX_CHANGES { Finding::Unchanged } else { finding }
    }

    fn renew(&mut self, window: &mut Window, config: &Config, request: &Request) -> Finding {
        let Some(hull) = &self.hull else { return Finding::Unchanged };
        let (start, had_one, now) =
            (&request.start, !self.steps.is_empty(), space(window, config, hull, request));
        let least = now.least_gap(start);
        if now.is_plain(start, least + if had_one { DROP_ROOM } else { 0.0 }) {
            self.steps.clear();
            self.has_given_up = false;
            return if had_one { Finding::Changed } else { Finding::Unchanged };
        }
        let apart = |step: &Step| {
            let turn = wrap_angle(step.pose.yaw - start.yaw) * f64::from(hull.outer_radius);
            (step.pose.position - start.position).norm().hypot(turn)
        };
        let nearest = self.steps.iter().map(apart).enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((passed @ 2.., _)) = nearest {
            self.steps.drain(..passed - 1);
            self.stirred_at = request.time;
        }
        let is_stalled = !(0.0..STALL).contains(&(request.time - self.stirred_at));
        let is_sound = nearest.is_some_and(|(_, apart)| apart < STRAY) && self.holds(&now, start, least);
        if (is_sound || self.has_given_up) && !is_stalled {
            return Finding::Unchanged;
        }

        // The way may first lead far from the goal.
        window.solve_all();
        self.steps.clear();

        let found = self.search.run(
            &space(window, config, hull, request),
            start,
            request.reversing.reversed,
            &mut self.steps,
        );
        (self.stirred_at, self.has_given_up) = (request.time, found == Err(Miss::OutOfNodes));
        match found {
            Err(Miss::Blocked { furthest, is_shut_in }) => Finding::Blocked { furthest, is_shut_in },
            _ if is_sound || !had_one && self.has_given_up => Finding::Unchanged,
            _ => Finding::Changed,
        }
    }

    /// Whether the hybrid A* path is still clear, and still leads to the target or far enough towards it.
    fn holds(&self, space: &PoseSpace, start: &Pose, least: f32) -> bool {
        let leads_there = |end: &Step| match end.to_go {
            0.0 => (end.pose.position - space.target.position).norm() < 1.1 * space.target.radius,
            _ => (end.pose.position - start.position).norm() > RENEWAL * space.config.field.window,
        };
        self.steps.last().is_some_and(leads_there)
            && self.steps.iter().all(|step| space.gap_at(&step.pose) >= least.min(step.gap) - KEEP_SLACK)
    }
}

fn space<'a>(window: &'a Window, config: &'a Config, hull: &'a Hull, request: &'a Request) -> PoseSpace<'a> {
    PoseSpace { window, config, hull, target: &request.target, is_blind_behind: request.reversing.is_blind }
}
