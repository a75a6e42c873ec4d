//! Examples from simulated scenes: a robot wanders among clutter, people and carts, all drawn at random.

use super::MOVING;
use crate::{
    geometry::{Disc, Point, Pose, Twist},
    map::{Lattice, OccupancyGrid},
    perception::{Classifier, Example, Observation, Perception, Tracker},
    sim::{Crowd, Effect, LaserModel, Look, Realism, Scenario, Simulator, Walker, Walls},
};
use anyhow::Result;
use rand::{Rng, SeedableRng, rngs::SmallRng};
use std::{path::Path, sync::Arc};

/// Of a scene, s, and half the side of its ground, m.
const LENGTH: f64 = 12.0;
const HALF: f64 = 7.0;
/// Examples of one track are much alike, so only this share is kept.
const KEPT: f64 = 0.15;
/// A track within the first gap of someone's outline is theirs, and beyond the second is not, m.
const GAPS: [f64; 2] = [0.05, 0.3];

pub fn examples(seed: u64, classifier: &Arc<Classifier>) -> Result<Vec<Example>> {
    let rng = &mut SmallRng::seed_from_u64(seed);
    let (scenario, realism) = draw(rng)?;
    let (config, footprint) = (&scenario.config, scenario.config.robot.outline());
    let (mut simulator, mut perception) =
        (Simulator::with_realism(&scenario, &realism, seed), Perception::default());
    perception.tracker = Tracker::new(classifier.clone());
    let (mut examples, mut poses, mut command) = (Vec::new(), vec![Pose::default()], Twist::ZERO);
    let map = scenario.world.map().filter(|_| rng.random());
    for step in 1..(LENGTH / Simulator::STEP) as u64 {
        if rng.random_bool(Simulator::STEP) {
            command = Twist {
                v: rng.random_range(-0.5..2.0f64).max(0.0),
                w: rng.random_range(-1.3..1.3f64).powi(3),
            };
        }
        let ahead = simulator.state().pose.compose(&Pose::new(0.6, 0.0, 0.0));
        let is_blocked = scenario.world.gap(&footprint, &ahead, 0.2) < 0.1 || ahead.position.amax() > HALF;
        simulator.step(if is_blocked { Twist { v: 0.0, w: 1.5 } } else { command }, Simulator::STEP);
        poses.push(simulator.odometry().pose);
        if !step.is_multiple_of(realism.laser.steps()) {
            continue;
        }
        let pose_at = |time: f64| {
            let at = (time / Simulator::STEP).clamp(0.0, step as f64);
            poses[at as usize].interpolate(&poses[at.ceil() as usize], at.fract())
        };
        let (scan, map) = (&simulator.scan(), map.map(|map| (map, simulator.odom_in_map())));
        let time_increment = realism.laser.time_increment();
        let seen = Observation { scan, time_increment, pose_at: &pose_at, doubt: None, map, reported: &[] };
        let age = simulator.time() - perception.update(&seen, &footprint, config).0.stamp;
        let to_map = simulator.true_odom_in_map().compose(&perception.drift.inverse()).transformer();
        for (track, features) in perception.tracker.features().filter(|_| rng.random_bool(KEPT)) {
            let gaps = simulator.people().iter().map(|person| {
                let offset = person.body.centre - person.velocity * age - to_map(track.position);
                (offset.norm() - person.body.radius, person.velocity.norm() > MOVING)
            });
            let (gap, moves) = gaps.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, false));
            if !(GAPS[0]..GAPS[1]).contains(&gap) {
                examples.push(Example { features, truth: [gap < GAPS[0], gap < GAPS[0] && moves].map(Some) });
            }
        }
    }
    Ok(examples)
}

fn draw(rng: &mut SmallRng) -> Result<(Scenario, Realism)> {
    let mut scenario = Scenario::load(Path::new("no_map"))?;
    (scenario.start, scenario.config.robot.max_speed) = (Pose::default(), 2.0);
    let mut laser = LaserModel::PRESETS[rng.random_range(0..LaserModel::PRESETS.len())].1;
    laser.speckle = if rng.random_bool(0.1) { 0.01 } else { 0.0 };
    laser.patches = if rng.random_bool(0.3) { rng.random_range(0.1..0.6) } else { 0.0 };
    laser.stamp_error = if rng.random_bool(0.2) { rng.random_range(-0.05..0.15) } else { 0.0 };
    let effects = [Effect::Belongings, Effect::Flaws, Effect::Sweep, Effect::Drift];
    let effects = Vec::from_iter(effects.into_iter().filter(|_| rng.random_bool(0.85)));
    let mut realism = Realism::draw(laser, &effects, &mut 0.0, rng);
    realism.look = match rng.random_range(0..20) {
        ..4 => Look::Shoes,
        4 => Look::Leg,
        _ => realism.look,
    };
    scenario.world.walls = rng.random_bool(0.75).then(|| Arc::new(walls(rng)));
    scenario.world.posts = (0..rng.random_range(0..24)).flat_map(|_| clutter(rng)).collect();
    scenario.world.posts.retain(|post| post.centre.norm() > 0.5 + post.radius);
    let mut walkers = Vec::new();
    for _ in 0..rng.random_range(0..16) {
        let mut walker = walker(rng);
        if rng.random_bool(0.12) {
            (walker.radius, walker.start) = (rng.random_range(0.25..0.8), walker.start.min(0.0));
            realism
                .looks
                .insert(walkers.len() as u64, [Look::Disc, Look::Cart, Look::Robot][rng.random_range(0..3)]);
        } else if rng.random_bool(0.3) {
            let aside =
                Pose::new(0.0, 0.0, rng.random_range(-3.2..3.2)).heading() * rng.random_range(0.5..0.9);
            walkers.push(Walker { path: walker.path.iter().map(|point| point + aside).collect(), ..walker });
        }
        walkers.push(walker);
    }
    scenario.world.crowd = Crowd::Scripted(walkers);
    Ok((scenario, realism))
}

fn anywhere(rng: &mut SmallRng) -> Point {
    Point::from_fn(|_, _| rng.random_range(-HALF..HALF))
}

/// A room at a slant to the robot, with cupboards and partitions in it.
fn walls(rng: &mut SmallRng) -> Walls {
    let (resolution, side) = (0.05, (2.0 * (HALF + 1.0) / 0.05) as usize);
    let origin = Pose::new(0.0, 0.0, rng.random()).compose(&Pose::new(-HALF - 1.0, -HALF - 1.0, 0.0));
    let mut map = OccupancyGrid::filled(Lattice { origin, resolution, width: side, height: side }, 100);
    map.cells.chunks_mut(side).take(side - 2).skip(2).for_each(|row| row[2..side - 2].fill(0));
    for _ in 0..rng.random_range(0..14) {
        let [left, bottom] = [(); 2].map(|()| rng.random_range(0..side));
        let [width, height] = [(); 2].map(|()| rng.random_range(0.5..4.2f64).exp() as usize);
        let spares_robot = !(left.saturating_sub(15)..left + width + 15).contains(&(side / 2))
            || !(bottom.saturating_sub(15)..bottom + height + 15).contains(&(side / 2));
        for row in map.cells.chunks_mut(side).skip(bottom).take(height).filter(|_| spares_robot) {
            row[left..side.min(left + width)].fill(100);
        }
    }
    Walls::new(map)
}

/// A post, the legs of a chair or a table, or a thicket of cylinders.
fn clutter(rng: &mut SmallRng) -> Vec<Disc> {
    let place = Pose { position: anywhere(rng), yaw: rng.random_range(0.0..7.0) }.transformer();
    let disc = |x: f64, y: f64, radius| Disc { centre: place(Point::new(x, y)), radius };
    match rng.random_range(0..10) {
        ..4 => vec![disc(0.0, 0.0, rng.random_range(-4.5..-0.6f64).exp())],
        4..8 => {
            let (x, y, radius) =
                (rng.random_range(0.15..0.6), rng.random_range(0.15..0.4), rng.random_range(0.008..0.035));
            [(x, y), (x, -y), (-x, y), (-x, -y)].map(|(x, y)| disc(x, y, radius)).into()
        }
        _ => {
            let (radius, density) = (rng.random_range(0.05..0.1), rng.random_range(0.05..0.35));
            let cells = (0..144).filter(|_| rng.random_bool(density));
            cells
                .map(|cell| {
                    disc(f64::from(cell % 12) * 2.0 * radius, f64::from(cell / 12) * 2.0 * radius, radius)
                })
                .collect()
        }
    }
}

/// Someone who walks on, sets off later, comes to a stop, stands, or shuffles about one place.
fn walker(rng: &mut SmallRng) -> Walker {
    let (points, stride, speeds) = match rng.random_range(0..20) {
        ..10 => (12, 3.0, 0.5..2.0),
        10..13 => (3, 1.5, 0.3..1.4),
        13..17 => (1, 0.0, 0.5..1.0),
        _ => (20, 0.4, 0.15..0.6),
    };
    let mut pose = Pose { position: anywhere(rng), yaw: rng.random_range(0.0..7.0) };
    let mut step = |_| {
        let inward = (-pose.position.y).atan2(-pose.position.x);
        pose.yaw = if pose.position.amax() > HALF - 2.0 { inward } else { pose.yaw }
            + rng.random_range(-1.0..1.0) / (stride + 0.01);
        pose.position += pose.heading() * stride;
        pose.position
    };
    let path = (0..points).map(&mut step).collect();
    let start = if rng.random_bool(0.75) { -1.0 } else { rng.random_range(0.0..LENGTH) };
    Walker { path, speed: rng.random_range(speeds), start, repeat: false, radius: 0.2 }
}
