//! The first half of a plan: the arrival time field, and whether it leads to the target.

use super::PlanCycle;
use crate::{
    behavior::{
        self, Blockage, Failure, PlanResult, ShutWay, VIRTUAL_OBSTACLE_RADIUS, WAY_BACK_ONTO_THE_MAP,
    },
    field::{Route, Target, Window},
    geometry::{Disc, Point},
    map::{Occupancy, OccupancyGrid},
    planner::hybrid_astar::Finding,
    scene::{Scene, Source},
};

/// The window may differ by this much from what the route promised, before the route is solved again, s.
const DETOUR: f32 = 2.0;

/// Unless the behavior says where, the robot stops this far from what shuts its only way, m.
const SHORT_OF_IT: f64 = 1.0;

/// Why there is no way to drive.
pub(super) enum Refusal {
    /// For now.
    Blocked(Failure),
    Impossible(Failure),
}

impl From<Refusal> for PlanResult {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Blocked(cause) => Self::Blocked(Blockage { cause, approach: None, shut: None }),
            Refusal::Impossible(cause) => Self::Impossible(cause),
        }
    }
}

impl PlanCycle {
    pub(super) fn update_field(&mut self) -> Result<PlanResult, Refusal> {
        self.aim = None;
        self.check_ends()?;
        let (config, robot) = (&*self.config.clone(), self.start.pose.position);
        let is_new_segment = std::mem::replace(&mut self.routed_segment, self.segment) != self.segment;
        if is_new_segment {
            if self.result.failure() == Some(Failure::NoRoute) && self.scene.map.is_none() {
                // With no map the route keeps what it learns, until that shuts the robot in.
                self.route = Route::default();
            }
            self.hybrid.clear();
            self.too_tight.clear();
        }
        self.scene.layer(Source::Virtual).extend(&self.too_tight);

        // The whole-map field is kept, and solved only as far as the robot.
        self.has_rerouted = self.route.aim(config, &self.scene, robot, &self.target, is_new_segment);
        if self.has_rerouted {
            // What the sensors show from here on can then be told from what was known.
            self.route.solve_for(robot);
            self.way.follow(None, &self.route, robot);
            self.delay = 0.0;
        }
        self.window.survey(
            Window::lattice_round(robot, config),
            config,
            &self.scene,
            |_| true,
            &self.visibility,
        );
        self.window.exchange(&mut self.route, &Disc { centre: robot, radius: config.robot.outer_radius() });
        let promised = self.route.solve_for(robot);

        let is_occupied = !self.fits_the_target()?
            || self.window.excludes(&self.target)
            || self.window.encloses(&self.target, robot);
        let cause = if is_occupied { Failure::GoalOccupied } else { Failure::NoRoute };
        let aim = if is_occupied { self.waiting_area.ok_or(Refusal::Blocked(cause))? } else { self.target };

        // The window is solved afresh, from the whole-map field at its edge.
        let mut time_to_go = self.window.solve(robot, &aim, Some(&self.route));
        let is_longer = time_to_go > promised + DETOUR || time_to_go.is_infinite();
        if self.route.is_stale() && (is_longer || time_to_go < promised - DETOUR) {
            self.route.repair();
            self.route.solve_for(robot);
            time_to_go = self.window.solve(robot, &aim, Some(&self.route));
            self.has_rerouted = true;
        }
        let shut = self.find_shut_way(time_to_go.into());
        let ahead = self.window.ahead_of(robot, config.robot.outer_radius() + 2.0 * VIRTUAL_OBSTACLE_RADIUS);
        match self.stopover {
            Some(stopover) => self.aim = self.lead_to(stopover),
            None if time_to_go.is_finite() => {
                time_to_go = self.update_hybrid_path(aim)?.unwrap_or(time_to_go);
                self.aim = Some(aim);
            }
            // The robot drives on towards what shuts the only way, while the behavior makes up its mind.
            None => {
                self.aim = shut.and_then(|shut| {
                    self.lead_to(Target {
                        position: shut.place,
                        radius: SHORT_OF_IT + config.robot.outer_radius(),
                        pace: aim.pace,
                        ..Target::default()
                    })
                })
            }
        }
        let route = time_to_go.is_finite().then(|| behavior::Route {
            time_to_go: time_to_go.into(),
            length: self.route.length_from(robot).max((aim.position - robot).norm()),
            has_changed: self.has_rerouted,
            ahead,
            shut,
        });
        Ok(match route {
            Some(route) if !is_occupied => PlanResult::Found(route),
            approach => PlanResult::Blocked(Blockage { cause, approach, shut }),
        })
    }

    /// What makes the way take `time_to_go` and not less. Once nothing does, the way is the route's again.
    fn find_shut_way(&mut self, time_to_go: f64) -> Option<ShutWay> {
        let robot = self.start.pose.position;
        let shut = self.way.time_if_open(robot, self.config.robot.max_speed).and_then(|time_if_open| {
            // A robot that has been told of the delay, and does not wait, is on the way round.
            let is_awaited = self.stopover.is_some() || time_to_go.is_infinite();
            let least = f64::from(DETOUR) + if is_awaited { 0.0 } else { self.delay };
            let delay = Some(time_to_go - time_if_open).filter(|delay| *delay > least)?;
            Some(ShutWay {
                place: self.way.obstruction(&self.window, &self.route, robot, delay)?,
                time_if_open,
                delay,
            })
        });
        self.has_rerouted |= shut.is_some();
        self.delay = shut.map_or(0.0, |shut| shut.delay);
        if shut.is_none() && time_to_go.is_finite() {
            self.way.follow(Some(&self.window), &self.route, robot);
        }
        shut
    }

    /// Makes the window's field lead to a `place` within it, if any way does.
    fn lead_to(&mut self, place: Target) -> Option<Target> {
        self.window.solve(self.start.pose.position, &place, None).is_finite().then_some(())?;
        let request = self.request(place);
        let finding = self.hybrid.update(&mut self.window, &self.config, &request);
        (!matches!(finding, Finding::Blocked { .. })).then_some(place)
    }

    /// What the map and the masks can say against the start and the target.
    fn check_ends(&self) -> Result<(), Refusal> {
        let (Scene { map, masks, odom_in_map, .. }, config) = (&self.scene, &self.config);
        let [robot, goal] = [self.start.pose.position, self.target.position].map(odom_in_map.transformer());
        if masks.enclose(goal, self.target.radius) {
            return Err(Refusal::Impossible(Failure::GoalOccupied));
        }
        let against =
            map.as_ref().and_then(|map| Some((map, check_ends(map, robot, goal, self.target.radius).err()?)));
        match against {
            Some((_, cause @ (Failure::GoalOutsideMap | Failure::GoalOccupied))) => {
                Err(Refusal::Impossible(cause))
            }
            // The robot is there, so what the map has under it is not, unless it is a wall that goes on all round.
            Some((map, cause @ Failure::StartOccupied))
                if map
                    .near(robot, config.robot.outer_radius() + config.field.resolution)
                    .all(|cell| cell == Occupancy::Occupied) =>
            {
                Err(Refusal::Blocked(cause))
            }
            _ if masks.hold(robot, config.field.resolution) => Err(Refusal::Blocked(Failure::InKeepout)),
            Some((_, cause @ Failure::StartOutsideMap))
                if (goal - robot).norm() > WAY_BACK_ONTO_THE_MAP + self.target.radius =>
            {
                Err(Refusal::Blocked(cause))
            }
            _ => Ok(()),
        }
    }
}

/// What the map alone can say against a start, and a goal with its tolerance.
pub(in crate::navigator) fn check_ends(
    map: &OccupancyGrid,
    start: Point,
    goal: Point,
    radius: f64,
) -> Result<(), Failure> {
    map.at(goal).ok_or(Failure::GoalOutsideMap)?;
    if map.near(goal, radius).all(|cell| cell == Occupancy::Occupied) {
        return Err(Failure::GoalOccupied);
    }
    match Occupancy::of(map.at(start).ok_or(Failure::StartOutsideMap)?) {
        Occupancy::Occupied => Err(Failure::StartOccupied),
        _ => Ok(()),
    }
}
