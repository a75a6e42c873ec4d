//! The part of a plan that only a robot which is not round needs: its hybrid A* path, and the ways that are too tight for it.

use super::PlanCycle;
use crate::{
    behavior::{BAR, Failure},
    field::Window,
    geometry::Footprint,
    planner::hybrid_astar::{Finding, Request},
    safety::Reversing,
    scene::Source,
};

impl PlanCycle {
    /// Whether the footprint fits on the target with its heading. It is an error if the map alone rules that out.
    pub(super) fn fits_the_target(&mut self) -> Result<bool, Failure> {
        let request = self.request();
        let fits = self.hybrid.fits_the_target(&self.window, &self.config, &request);
        if let Some(bare) = (!fits).then(|| self.bare_map()).flatten() {
            self.is_permanent = !self.hybrid.fits_the_target(&bare, &self.config, &request);
        }
        if self.is_permanent { Err(Failure::GoalOccupied) } else { Ok(fits) }
    }

    /// Returns the time to go along the hybrid A* path, if one is needed.
    pub(super) fn update_hybrid_path(&mut self) -> Result<Option<f32>, Failure> {
        let request = self.request();
        let finding = self.hybrid.update(&mut self.window, &self.config, &request);
        self.rerouted |= finding != Finding::Unchanged;
        let Finding::Blocked { furthest, is_shut_in } = finding else {
            return Ok(self.hybrid.steps().first().map(|step| step.to_go));
        };
        // The next field must lead another way.
        let bar = self.window.ahead_of(furthest.position, self.config.robot.outer_radius() + BAR);
        self.too_tight.extend(Footprint::Round(BAR).outline(0.05).into_iter().map(|offset| bar + offset));
        if let Some(mut bare) = is_shut_in.then(|| self.bare_map()).flatten() {
            bare.solve(request.start.position, &request.target, Some(&self.route));
            let finding = self.hybrid.update(
                &mut bare,
                &self.config,
                &Request { reversing: Reversing::FREE, ..request },
            );
            self.is_permanent = matches!(finding, Finding::Blocked { is_shut_in: true, .. });
            self.hybrid.clear();
        }
        Err(Failure::NoRoute)
    }

    fn request(&self) -> Request {
        Request {
            target: self.target,
            time: self.start.0,
            start: self.start.1.pose,
            reversing: self.reversing,
        }
    }

    /// The window as the map alone has it, if there is a map.
    fn bare_map(&self) -> Option<Window> {
        self.scene.map.as_ref()?;
        let (mut window, is_mapped) =
            (Window::default(), |source| matches!(source, Source::Map | Source::Keepout));
        window.survey(self.window.clearance.lattice, &self.config, &self.scene, is_mapped, &self.visibility);
        Some(window)
    }
}
