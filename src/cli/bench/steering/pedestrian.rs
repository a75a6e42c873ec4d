//! One plan across the way of a pedestrian (5.5), with and without time slices.

use super::{super::mean, area, penguin};
use crate::{
    cli::output::Report,
    config::PlannerKind,
    geometry::{Point, Pose, line_length},
    navigator::plan_once,
    people::Person,
    planner::grid::steering::CRUISE,
};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use serde_json::json;

pub fn run(seeds: u32) -> Report {
    let (config, map) = (penguin(PlannerKind::Steering), area(|_| false));
    let (start, goal) = (Pose::new(1.0, 4.0, 0.0), Point::new(7.0, 4.0));
    let speed = CRUISE * config.robot.max_speed;
    let (mut text, mut rows) =
        (format!("{:22} found touched length\n", format!("{seeds} pedestrians")), Vec::new());
    for (name, horizon) in [("not predicted", 0.0), ("in time slices", 10.0)] {
        let mut config = config.clone();
        config.people.horizon = horizon;
        let trial = |seed| {
            let person = pedestrian(seed, start, speed);
            let plan = plan_once(&config, &map, start, goal, &[person]);
            let mut time = 0.0;
            let touches = plan.line.windows(2).any(|pair| {
                time += (pair[1] - pair[0]).norm() / speed;
                (person.position + person.velocity * time - pair[1]).norm()
                    < person.radius + config.robot.radius
            });
            plan.failure.is_none().then(|| (touches, line_length(&plan.line)))
        };
        let trials: Vec<_> = (0..seeds).filter_map(trial).collect();
        let (found, touched) = (trials.len(), trials.iter().filter(|(touches, _)| *touches).count());
        let length = mean(trials.iter().map(|(_, length)| *length));
        text += &format!("{name:22} {found:5} {touched:7} {:6.2}\n", length.unwrap_or(f64::NAN));
        rows.push(json!({"people": name, "found": found, "touched": touched, "length": length}));
    }
    Report { text, json: json!(rows), succeeded: true }
}

/// Someone who would meet a robot that drove straight on, from the front or either side.
fn pedestrian(seed: u32, start: Pose, speed: f64) -> Person {
    let mut rng = SmallRng::seed_from_u64(seed.into());
    let (meeting, way) = (rng.random_range(4.0..8.0), Pose::new(0.0, 0.0, rng.random_range(1.5..4.8)));
    let velocity = way.heading() * rng.random_range(0.5..1.4);
    let position = start.position + (start.heading() * speed - velocity) * meeting;
    Person { position, velocity, radius: 0.2, ..Person::default() }
}
