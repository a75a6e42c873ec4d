//! Fills the field's time axis with the risk that people bring to each place.

use crate::{
    field::SpaceTime,
    geometry::vectorized,
    people::Hazard,
    planner::{cost::Setup, evaluator::KNOT},
};

/// The point robot has no heading, so it is taken to cross each person's way at this share of its top speed.
const CROSSING: f32 = 0.7;

/// Each span between knots costs what the people at its end do.
pub fn solve(Setup { config, problem, hazards, knots, .. }: &Setup, time_axis: &mut SpaceTime) {
    time_axis.clear();
    if !config.people.time_axis || hazards.is_empty() {
        return;
    }
    let (window, slices) = (problem.window, (config.people.horizon / KNOT) as usize);
    let (robot, top_speed) = (window.local(problem.start.pose.position), config.robot.max_speed);
    time_axis.solve(window, robot, top_speed * KNOT, slices, |knot, costs| {
        let cost = config.people.risk_cost(knots.time(knot as f64 + 1.0) as f32)
            * KNOT as f32
            * problem.caution as f32;
        vectorized(
            #[inline(always)]
            || {
                for hazard in hazards.in_slice((knot + 1) * knots.steps - 1) {
                    let passing =
                        hazard.velocity[0].hypot(hazard.velocity[1]).hypot(CROSSING * top_speed as f32);
                    let cost = Hazard::exposure(passing.into()) * cost;
                    costs.add(
                        [hazard.x, hazard.y],
                        hazard.extent,
                        #[inline(always)]
                        |[dx, dy]| hazard.risk([dx, dy], dx.hypot(dy)) * cost,
                    );
                }
            },
        );
    });
}
