//! A cost-to-go with a heading, for a robot whose outline makes that matter.
//!
//! The field takes the robot for its inner circle. Where facing down the field would not do, a search over poses finds
//! a way, and the time left along that *guide* stands in for the field. A round robot never has one.

mod ground;
mod search;

use crate::{
    config::Config,
    field::{Target, Window},
    geometry::{Footprint, Lanes, Pose, wrap_angle},
    safety::{Hull, Reversing},
};
use ground::Ground;
use search::{Miss, Search};

/// A guide is dropped once the field would do with this much more room, and kept though it has this much less, m.
const HYSTERESIS: [f32; 2] = [0.05, 0.015];
/// A robot that is this far from its guide needs a new one, m. So does one that has got no further for so long, s.
const STRAY: f64 = 0.3;
const STALL: f64 = 1.4;
/// A guide to the window's edge is renewed when its end comes within this share of the window.
const RENEWAL: f64 = 0.25;
/// Only so many changes in one place excuse a longer time to go, or a robot that dithers would never give up.
const MAX_CHANGES: usize = 6;

/// One pose of a guide.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub pose: Pose,
    /// s.
    pub to_go: f32,
    /// Between the outline and the scenery, m.
    pub gap: f32,
}

/// What a guide is made for.
#[derive(Clone, Copy)]
pub(crate) struct Quest {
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

pub(crate) struct Guide {
    /// `None` for a round robot.
    hull: Option<Hull>,
    /// From the robot on. It is empty while the field will do.
    steps: Vec<Step>,
    /// When the robot last got further along it, or a search last gave up.
    stirred_at: f64,
    has_given_up: bool,
    /// The least that the field has had to go, s, and how often the guide has changed since.
    nearest_time: f32,
    changes: usize,
    search: Search,
}

impl Guide {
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

    /// Whether the outline fits on the target, with its heading.
    pub fn fits_the_target(&self, window: &Window, config: &Config, quest: &Quest) -> bool {
        self.hull.as_ref().is_none_or(|hull| ground(window, config, hull, quest).fits_the_target())
    }

    /// Keeps the guide, drops it, or finds a new one. The `window` must have been solved as far as the robot.
    pub fn update(&mut self, window: &mut Window, config: &Config, quest: &Quest) -> Finding {
        let finding = self.renew(window, config, quest);
        let place = window.local(quest.start.position).cast::<f32>();
        let time = window.descent(Lanes([place.x]), Lanes([place.y])).0.0[0];
        if time < self.nearest_time - 1.0 {
            (self.nearest_time, self.changes) = (time, 0);
        }
        self.changes += usize::from(finding == Finding::Changed);
        if finding == Finding::Changed && self.changes > MAX_CHANGES { Finding::Unchanged } else { finding }
    }

    fn renew(&mut self, window: &mut Window, config: &Config, quest: &Quest) -> Finding {
        let Some(hull) = &self.hull else { return Finding::Unchanged };
        let (start, had_one, now) =
            (&quest.start, !self.steps.is_empty(), ground(window, config, hull, quest));
        let least = now.least_gap(start);
        if now.is_plain(start, least + if had_one { HYSTERESIS[0] } else { 0.0 }) {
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
            self.stirred_at = quest.time;
        }
        let is_stalled = !(0.0..STALL).contains(&(quest.time - self.stirred_at));
        let is_sound = nearest.is_some_and(|(_, apart)| apart < STRAY) && self.holds(&now, start, least);
        if (is_sound || self.has_given_up) && !is_stalled {
            return Finding::Unchanged;
        }

        // The way may first lead far from the goal.
        window.solve_all();
        self.steps.clear();
        let allowance = quest.reversing.unseen_distance as f32;
        let found = self.search.run(&ground(window, config, hull, quest), start, allowance, &mut self.steps);
        (self.stirred_at, self.has_given_up) = (quest.time, found == Err(Miss::OutOfNodes));
        match found {
            Err(Miss::Blocked { furthest, is_shut_in }) => Finding::Blocked { furthest, is_shut_in },
            _ if is_sound || !had_one && self.has_given_up => Finding::Unchanged,
            _ => Finding::Changed,
        }
    }

    /// Whether the guide is still clear, and still leads to the target or far enough towards it.
    fn holds(&self, ground: &Ground, start: &Pose, least: f32) -> bool {
        let leads_there = |end: &Step| match end.to_go {
            0.0 => (end.pose.position - ground.target.position).norm() < 1.1 * ground.target.radius,
            _ => (end.pose.position - start.position).norm() > RENEWAL * ground.config.field.window,
        };
        self.steps.last().is_some_and(leads_there)
            && self.steps.iter().all(|step| ground.gap_at(&step.pose) >= least.min(step.gap) - HYSTERESIS[1])
    }
}

fn ground<'a>(window: &'a Window, config: &'a Config, hull: &'a Hull, quest: &'a Quest) -> Ground<'a> {
    Ground { window, config, hull, target: &quest.target, is_blind_behind: quest.reversing.is_blind }
}
