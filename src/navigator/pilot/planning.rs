//! The navigator's side of the plan cycle.

use super::Navigator;
use crate::{
    behavior::PlanRequest,
    navigator::{
        PlanCycle,
        schedule::{Renewal, STRAY},
    },
    scene::Source,
};

impl Navigator {
    /// If a plan is due, copies what it needs into `cycle` and returns `true`.
    pub fn prepare(&mut self, now: f64, cycle: &mut PlanCycle) -> bool {
        self.catch_up(now);
        self.awaited(now).is_none() && self.load(now, cycle).is_some()
    }

    fn load(&mut self, now: f64, cycle: &mut PlanCycle) -> Option<()> {
        let (run, config) = (self.run.as_ref()?, &self.fitted);
        let takes_effect = now + self.schedule.delay + self.lead();
        self.inputs.update_people(takes_effect, config);
        let world = self.inputs.world(now, takes_effect, config, &self.kept_clear)?;
        let mut request = run.behavior.request(&world, &run.context).filter(PlanRequest::is_plausible)?;
        let renewal = if self.schedule.is_on_time(now, config.planner.period.min(request.period), config) {
            Renewal::FieldAndPath
        } else if config.planner.replan_early && run.context.plan.route().is_some() {
            self.schedule.is_early(&world, &self.path, &mut self.gate)?
        } else {
            return None;
        };
        self.schedule.note_start(now, renewal);
        if renewal == Renewal::FieldAndPath {
            self.inputs.align_map(&self.footprint);
        }

        // What a laser sees all the same need not be kept out of the blind sector.
        let world = self.inputs.world(now, takes_effect, config, &self.kept_clear)?;
        let blindness = world.perception.rear_blindness();
        if renewal == Renewal::FieldAndPath {
            for target in [&mut request.target]
                .into_iter()
                .chain(&mut request.waiting_area)
                .chain(&mut request.stopover)
            {
                target.pace = target.pace.into_iter().chain(world.speed_limit).reduce(f64::min);
                target.watch.iter_mut().for_each(|watch| watch.cost *= blindness);
            }
            run.behavior.edit_scene(&world, cycle.load_scene(self.segment, config, &world, &request));
        }
        cycle.load(&world, request, &self.path);
        cycle.reversing = self.gate.reversing(&world, run.behavior.constraints(&world));
        cycle.flow = self.inputs.flow.flow(world.robot.pose.position, world.scene.points(Source::is_sensed));
        cycle.effort = self.schedule.effort(renewal);
        cycle.hooks.clone_from(&self.cost_hooks);
        cycle.flow.iter_mut().for_each(|flow| flow.belief *= blindness);
        Some(())
    }

    /// Takes the result of a `cycle` that has run.
    pub fn accept(&mut self, now: f64, cycle: &PlanCycle) {
        let Some(run) = self.run.as_mut().filter(|_| cycle.segment() == self.segment) else { return };
        self.schedule.note_end(now);
        self.path.copy_from(cycle.path());
        self.inputs.way.clear();
        self.inputs.way.extend(cycle.way());
        (run.context.plan, run.context.is_plan_new) = (cycle.result(), true);

        // A plan that has come late has gone on without the robot.
        let time = now + self.lead();
        let robot = self.inputs.odometry.predict(time, &self.config.robot);
        if let Some(robot) = robot.filter(|robot| self.path.error(time, robot) > STRAY) {
            self.path.delay_for(time, &robot);
        }
    }
}
