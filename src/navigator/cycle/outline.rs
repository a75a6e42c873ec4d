//! The part of a plan that only a robot which is not round needs: its guide, and the ways that are too tight for it.

use super::PlanCycle;
use crate::{
    behavior::{BAR, Failure},
    field::Window,
    geometry::Footprint,
    planner::guide::{Finding, Quest},
    safety::Reversing,
};

impl PlanCycle {
    /// Whether the outline fits on the target with its heading. It is an error if the map alone rules that out.
    pub(super) fn fits_the_target(&mut self) -> Result<bool, Failure> {
        let quest = self.quest();
        let fits = self.guide.fits_the_target(&self.window, &self.config, &quest);
        if let Some(bare) = (!fits).then(|| self.bare_map()).flatten() {
            self.is_hopeless = !self.guide.fits_the_target(&bare, &self.config, &quest);
        }
        if self.is_hopeless { Err(Failure::GoalOccupied) } else { Ok(fits) }
    }

    /// Returns the time to go along the guide, if one is needed.
    pub(super) fn update_guide(&mut self) -> Result<Option<f32>, Failure> {
        let quest = self.quest();
        let finding = self.guide.update(&mut self.window, &self.config, &quest);
        self.rerouted |= finding != Finding::Unchanged;
        let Finding::Blocked { furthest, is_shut_in } = finding else {
            return Ok(self.guide.steps().first().map(|step| step.to_go));
        };
        // The next field must lead another way.
        let bar = self.window.ahead_of(furthest.position, self.config.robot.outer_radius() + BAR);
        self.too_tight.extend(Footprint::Round(BAR).outline(0.05).into_iter().map(|offset| bar + offset));
        if let Some(mut bare) = is_shut_in.then(|| self.bare_map()).flatten() {
            bare.solve(quest.start.position, &quest.target, Some(&self.route));
            let finding =
                self.guide.update(&mut bare, &self.config, &Quest { reversing: Reversing::FREE, ..quest });
            self.is_hopeless = matches!(finding, Finding::Blocked { is_shut_in: true, .. });
            self.guide.clear();
        }
        Err(Failure::NoRoute)
    }

    fn quest(&self) -> Quest {
        Quest { target: self.target, time: self.start.0, start: self.start.1.pose, reversing: self.reversing }
    }

    /// The window as the map alone has it, if there is a map.
    fn bare_map(&mut self) -> Option<Window> {
        self.surroundings.map.as_ref()?;
        let (mut window, marks) = (Window::default(), std::mem::take(&mut self.surroundings.marks));
        window.survey(self.window.clearance.lattice, &self.config, &self.surroundings);
        self.surroundings.marks = marks;
        Some(window)
    }
}
