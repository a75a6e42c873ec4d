//! The part of a plan that only a robot which is not round needs: its hybrid A* path, and the ways that are too tight for it.

use super::{PlanCycle, field::Refusal};
use crate::{
    behavior::{Failure, VIRTUAL_OBSTACLE_RADIUS},
    field::{Target, Window},
    geometry::Footprint,
    planner::hybrid_astar::{Finding, Request},
    safety::Reversing,
    scene::Source,
};

impl PlanCycle {
    /// Whether the footprint fits on the target with its heading. It is an error if the map alone rules that out.
    pub(super) fn fits_the_target(&self) -> Result<bool, Refusal> {
        let fits_in =
            |window: &Window| self.hybrid.fits_the_target(window, &self.config, &self.request(self.target));
        let fits = fits_in(&self.window);
        let is_permanent = !fits && self.bare_map().is_some_and(|bare| !fits_in(&bare));
        if is_permanent { Err(Refusal::Impossible(Failure::GoalOccupied)) } else { Ok(fits) }
    }

    /// Returns the time to go along the hybrid A* path, if one is needed.
    pub(super) fn update_hybrid_path(&mut self, aim: Target) -> Result<Option<f32>, Refusal> {
        let request = self.request(aim);
        let finding = self.hybrid.update(&mut self.window, &self.config, &request);
        self.has_rerouted |= finding != Finding::Unchanged;
        let Finding::Blocked { furthest, is_shut_in } = finding else {
            return Ok(self.hybrid.steps().first().map(|step| step.to_go));
        };
        // The next field must lead another way.
        let shut = self
            .window
            .ahead_of(furthest.position, self.config.robot.outer_radius() + VIRTUAL_OBSTACLE_RADIUS);
        self.too_tight.extend(
            Footprint::Round(VIRTUAL_OBSTACLE_RADIUS).outline(0.05).into_iter().map(|offset| shut + offset),
        );
        if let Some(mut bare) = is_shut_in.then(|| self.bare_map()).flatten() {
            bare.solve(request.start.position, &request.target, Some(&self.route));
            let finding = self.hybrid.update(
                &mut bare,
                &self.config,
                &Request { reversing: Reversing::FREE, ..request },
            );
            self.hybrid.clear();
            if matches!(finding, Finding::Blocked { is_shut_in: true, .. }) {
                return Err(Refusal::Impossible(Failure::NoRoute));
            }
        }
        Err(Refusal::Blocked(Failure::NoRoute))
    }

    pub(super) fn request(&self, target: Target) -> Request {
        Request { target, time: self.time, start: self.start.pose, reversing: self.reversing }
    }

    /// The window as the map alone has it, if there is a map.
    fn bare_map(&self) -> Option<Window> {
        self.scene.map.as_ref()?;
        let mut window = Window::default();
        window.survey(
            self.window.clearance.lattice,
            &self.config,
            &self.scene,
            Source::is_mapped,
            &self.visibility,
        );
        Some(window)
    }
}
