//! The first half of a plan: the arrival time field, and whether it leads to the target.

use super::PlanCycle;
use crate::{
    behavior::{self, Blockage, Failure, PlanResult, VIRTUAL_OBSTACLE_RADIUS, WAY_BACK_ONTO_THE_MAP},
    field::{Route, Window},
    geometry::{Disc, Point},
    map::{Occupancy, OccupancyGrid},
    scene::{Scene, Source},
};

/// The window may promise this much more time than the route before the route counts as blocked, s.
const DETOUR: f32 = 2.0;

/// An answer with no way to drive.
pub(super) fn blocked(cause: Failure) -> PlanResult {
    PlanResult::Blocked(Blockage { cause, approach: None })
}

impl PlanCycle {
    /// The error is an answer too: one with no way to drive.
    pub(super) fn update_field(&mut self) -> Result<PlanResult, PlanResult> {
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
        let aim = if is_occupied { self.waiting_area.ok_or(blocked(cause))? } else { self.target };

        // The window is solved afresh, from the whole-map field at its edge.
        let mut time_to_go = self.window.solve(robot, &aim, Some(&self.route));
        if (time_to_go > promised + DETOUR || time_to_go.is_infinite()) && self.route.repair() {
            self.route.solve_for(robot);
            time_to_go = self.window.solve(robot, &aim, Some(&self.route));
            self.has_rerouted = true;
        }
        if time_to_go.is_finite() {
            time_to_go = self.update_hybrid_path(aim)?.unwrap_or(time_to_go);
        }
        let route = behavior::Route {
            time_to_go: time_to_go.into(),
            length: self.route.length_from(robot).max((aim.position - robot).norm()),
            has_changed: self.has_rerouted,
            ahead: self.window.ahead_of(robot, config.robot.outer_radius() + 2.0 * VIRTUAL_OBSTACLE_RADIUS),
        };
        match (time_to_go.is_finite(), is_occupied) {
            (false, _) => Err(blocked(cause)),
            (true, true) => Ok(PlanResult::Blocked(Blockage { cause, approach: Some(route) })),
            (true, false) => Ok(PlanResult::Found(route)),
        }
    }

    /// What the map and the masks can say against the start and the target.
    fn check_ends(&self) -> Result<(), PlanResult> {
        let (Scene { map, masks, odom_in_map, .. }, config) = (&self.scene, &self.config);
        let [robot, goal] = [self.start.pose.position, self.target.position].map(odom_in_map.transformer());
        if masks.enclose(goal, self.target.radius) {
            return Err(PlanResult::Impossible(Failure::GoalOccupied));
        }
        let against =
            map.as_ref().and_then(|map| Some((map, check_ends(map, robot, goal, self.target.radius).err()?)));
        match against {
            Some((_, cause @ (Failure::GoalOutsideMap | Failure::GoalOccupied))) => {
                Err(PlanResult::Impossible(cause))
            }
            // The robot is there, so what the map has under it is not, unless it is a wall that goes on all round.
            Some((map, cause @ Failure::StartOccupied))
                if map
                    .near(robot, config.robot.outer_radius() + config.field.resolution)
                    .all(|cell| cell == Occupancy::Occupied) =>
            {
                Err(blocked(cause))
            }
            _ if masks.hold(robot, config.field.resolution) => Err(blocked(Failure::InKeepout)),
            Some((_, cause @ Failure::StartOutsideMap))
                if (goal - robot).norm() > WAY_BACK_ONTO_THE_MAP + self.target.radius =>
            {
                Err(blocked(cause))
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
