//! Random robots, lasers, worlds, tasks and faults. Whatever else happens, nothing that the robot has seen or mapped is
//! touched, no keepout zone is entered, no success is false, and every task ends.
//! `HEAT_SEEDS=1000..11000` plays other seeds.

use super::*;
use heat_nav::{
    geometry::{Footprint, Twist},
    navigator::{Frame, Input, SensorFault, Task},
    sim::{Crowd, Followed, LaserModel, Outcome, Walker, World},
};
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::IndexedRandom};

/// A task in so small a room that has not ended by now has hung, s.
const HANG: f64 = 400.0;
const SIZE: [f64; 2] = [6.0, 5.0];
const LATTICE: Lattice = Lattice {
    origin: Pose { position: Point::new(0.0, 0.0), yaw: 0.0 },
    resolution: 0.05,
    width: 120,
    height: 100,
};

fn place(rng: &mut SmallRng) -> Point {
    Point::from(SIZE.map(|side| rng.random_range(0.0..side)))
}

/// So many boxes of up to 2 m a side.
fn boxes(rng: &mut SmallRng, count: usize) -> OccupancyGrid {
    let mut draw = |_| (place(rng), Point::from_fn(|_, _| rng.random_range(0.05..1.0_f64).powi(2) + 0.05));
    let boxes = Vec::from_iter((0..count).map(&mut draw));
    let is_wall = |at: Point| boxes.iter().any(|(middle, half)| ((at - middle).abs() - half).max() < 0.0);
    let cells = (0..LATTICE.cell_count()).map(|cell| 100 * i8::from(is_wall(LATTICE.centre(cell))));
    OccupancyGrid { lattice: LATTICE, cells: cells.collect() }
}

fn draw_robot(scenario: &mut Scenario, rng: &mut SmallRng) -> Realism {
    let (robot, mut realism) = (&mut scenario.config.robot, Realism::default());
    let (front, back, half) =
        (rng.random_range(0.12..0.5), rng.random_range(0.12..0.9), rng.random_range(0.12..0.33));
    robot.radius = half;
    robot.footprint = match rng.random_range(0..4) {
        0 => vec![],
        1 => vec![[front, 0.0], [0.0, -half], [-back, -half / 2.0], [-back, half / 2.0], [0.0, half]],
        _ => vec![[front, half], [front, -half], [-back, -half], [-back, half]],
    }
    .into_iter()
    .map(Point::from)
    .collect();
    (robot.max_speed, robot.max_turn_rate) = (rng.random_range(0.3..1.2), rng.random_range(0.7..2.0));
    (robot.max_acceleration, robot.max_turn_acceleration) =
        (rng.random_range(0.5..2.5), rng.random_range(1.5..4.0));
    (scenario.hardware.command_delay, realism.base.lag) =
        (rng.random_range(0.0..0.15), rng.random_range(0.0..0.05));
    robot.latency = scenario.hardware.command_delay + realism.base.lag;
    scenario.hardware.laser_offset =
        rng.random_range(0.0..if robot.footprint.is_empty() { half } else { front });
    realism.laser =
        LaserModel::preset(["utm30", "ust10", "urg04", "rplidar", "lds01"].choose(rng).unwrap()).unwrap();
    realism
}

fn draw_base_fault(fault: &mut Faults, rng: &mut SmallRng) {
    match rng.random_range(0..8) {
        0 => fault.loss = [0.0, rng.random_range(0.2..0.5)],
        1 => (fault.loss, fault.wheels_slide) = ([0.0, rng.random_range(0.2..0.5)], true),
        2 => (fault.loss, fault.wheels_slide) = ([1.0; 2], true),
        3 => fault.loss = [rng.random_range(0.3..0.7); 2],
        4 => fault.refuses_backing = true,
        5 => fault.least_speed_to_turn = 0.04,
        6 => fault.reading_period = rng.random_range(0.05..0.2),
        _ => fault.gyro_bias = rng.random_range(-0.03..0.03),
    }
}

/// Whether the laser, while it worked, had half a second's view of the spot where the robot ended up touching `post`.
fn was_seen(post: &Disc, run: &Run, until: f64, scenario: &Scenario, laser: &LaserModel) -> bool {
    let (frames, outline) = (&run.recording.frames, scenario.config.robot.outline().outline(0.01));
    let outline = outline.into_iter().map(frames.last().unwrap().state.pose.transformer());
    let spot = outline.min_by(|a, b| (a - post.centre).norm().total_cmp(&(b - post.centre).norm())).unwrap();
    let is_in_view = |pose: Pose| {
        let ray = spot - pose.transform(Point::x() * scenario.hardware.laser_offset);
        ray.angle(&pose.heading()) < laser.field_of_view / 2.0
            && ray.angle(&(post.centre - spot)) < 1.3
            && (laser.range[0]..laser.range[1]).contains(&ray.norm())
    };
    frames.iter().filter(|frame| frame.time < until && is_in_view(frame.state.pose)).count() > 20
}

/// How far the robot drove, or what it did wrong.
fn trial(seed: u32) -> Result<f64, String> {
    let (mut scenario, rng) = (open_room(), &mut SmallRng::seed_from_u64(seed.into()));
    let realism = draw_robot(&mut scenario, rng);
    let (footprint, zones) = (scenario.config.robot.outline(), rng.random_range(0..3));
    let mask = Arc::new(boxes(rng, zones));
    let keepout = World { walls: Some(Arc::new(Walls::new((*mask).clone()))), ..scenario.world.clone() };
    scenario.world.walls = Some(Arc::new(Walls::new(boxes(rng, 6))));
    scenario.world.posts =
        (0..4).map(|_| Disc { centre: place(rng), radius: rng.random_range(0.04..0.3) }).collect();
    let gap = |footprint: &Footprint, pose: &Pose| {
        scenario.world.gap(footprint, pose, 1.0).min(keepout.gap(footprint, pose, 1.0))
    };
    // Starts and goals are often near something, since that is where a turn or a step goes wrong.
    let mut pose = |room: f64| loop {
        let pose = Pose { position: place(rng), yaw: rng.random_range(-3.1..3.1) };
        let gap = gap(&footprint, &pose);
        if gap > room && (gap < 0.3 || rng.random_bool(0.3)) {
            return pose;
        }
    };
    let (start, goal, second) = (pose(0.04), pose(-0.1), pose(0.0));
    (scenario.start, scenario.goal, scenario.time_limit, scenario.lead_in) = (start, goal, 10.0, 0.6);
    (scenario.config.goal.patience, scenario.config.field.window) = (rng.random_range(3.0..20.0), 6.0);
    let joystick = Twist { v: rng.random_range(-0.5..1.5), w: rng.random_range(-1.5..1.5) };
    let task = match rng.random_range(0..9) {
        3 => Some(Task::Spin(rng.random_range(-7.0..7.0))),
        4 => Some(Task::DriveOnHeading {
            distance: rng.random_range(-2.0..4.0),
            speed: rng.random_range(0.1..1.5),
        }),
        5 => Some(Task::FollowPath(vec![start, second, goal])),
        6 => Some(Task::AssistedTeleop),
        0 => Some(Task::Goal(Pose { yaw: goal.yaw, ..start })),
        1 => Some(Task::Waypoints(vec![second, goal])),
        2 => {
            let path = vec![start.transform(Point::x() * 1.3), second.position, goal.position];
            let leader =
                Walker { path, speed: rng.random_range(0.3..1.0), start: 0.0, repeat: false, radius: 0.2 };
            scenario.world.crowd = Crowd::Scripted(vec![leader]);
            (scenario.follow, scenario.report_people) =
                (Some(Followed::Walker(0, goal.position)), rng.random());
            None
        }
        _ => None,
    };

    let (mut fault, from) = (Faults::default(), rng.random_range(0.0..4.0));
    let (until, kind) = (from + rng.random_range(0.2..6.0), rng.random_range(0..12));
    match kind {
        0 => fault.silent = [Input::Scan, Input::Odometry, Input::Localisation].choose(rng).copied(),
        1 => fault.sensor = Some(SensorFault::FrozenScan),
        2 => fault.sensor = Some(SensorFault::CoveredLaser),
        3 => fault.sensor = Some(SensorFault::FrozenOdometry),
        4 => fault.dead_band = [f64::INFINITY; 2],
        5 => fault.dead_band = [rng.random_range(0.0..0.15), rng.random_range(0.0..0.9)],
        6 => fault.plan_delay = rng.random_range(0.1..3.0),
        7 => fault.clock_offset = rng.random_range(-100.0..100.0),
        8 => {
            fault.odometry_offset =
                Pose { position: place(rng) + Point::x(), yaw: rng.random_range(-3.0..3.0) }
        }
        9 | 10 => draw_base_fault(&mut fault, rng),
        _ => (),
    }
    // A base keeps its faults, and a reset lasts.
    let (until, localiser_follows) = (if (8..=10).contains(&kind) { f64::INFINITY } else { until }, until);
    let is_endless = scenario.follow.is_some() || task == Some(Task::AssistedTeleop);
    scenario.time_limit = if is_endless { scenario.time_limit } else { HANG };
    let end = match &task {
        Some(Task::Goal(pose)) => Some(pose.position),
        Some(Task::DriveOnHeading { distance, .. }) => Some(start.transform(Point::x() * *distance)),
        Some(Task::Spin(_)) => None,
        _ => Some(goal.position),
    };
    let mut outcome = None;
    let meddle = |time: f64, navigator: &mut Navigator, faults: &mut Faults| {
        if time == 0.0 {
            navigator.set_keepout_mask(mask.clone()).unwrap();
            task.iter().for_each(|task| navigator.start(task.clone(), Frame::Map));
        }
        *faults = if (from..until).contains(&time) { fault } else { Faults::default() };
        (faults.localiser_is_late, outcome) = (time < localiser_follows, navigator.outcome());
        navigator.set_joystick(time + scenario.lead_in + faults.clock_offset, joystick).unwrap();
    };
    let run = Runner::with_realism(&scenario, &realism, &scenario.config, seed)
        .recorded()
        .run_with(meddle)
        .unwrap();

    let frames = &run.recording.frames;
    let entered = frames.iter().find(|frame| keepout.gap(&footprint, &frame.state.pose, 0.1) < 0.0);
    let last = frames.last().unwrap();
    let is_touched =
        |post: &&Disc| footprint.gap(last.state.pose.inverse().transform(post.centre)) < post.radius;
    let blind_from = if matches!(kind, 0..=2) { from } else { f64::INFINITY };
    let is_excused = (scenario.world.posts.iter().find(is_touched))
        .is_some_and(|post| !was_seen(post, &run, blind_from, &scenario, &realism.laser));
    // The localiser corrects sliding wheels only in steps of 0.2 m.
    let slack = if fault.wheels_slide || fault.gyro_bias != 0.0 { 0.2 } else { 0.02 };
    let is_far =
        |end: Point| (end - last.state.pose.position).norm() > scenario.config.goal.tolerance + slack;
    let (what, frame) = match entered {
        Some(frame) => ("entered a keepout zone", frame),
        None if run.metrics.outcome == Outcome::Crashed && !is_excused => ("touched scenery", last),
        None if run.metrics.outcome == Outcome::Timeout && !is_endless => ("hung", last),
        None if outcome == Some(Ok(())) && end.is_some_and(is_far) => ("succeeded falsely", last),
        None => return Ok(run.metrics.distance),
    };
    let left = end.map(|end| (end - frame.state.pose.position).norm());
    let is_post = scenario.world.posts.iter().any(|post| is_touched(&post));
    let (time, twist, beams) = (frame.time, frame.state.twist, realism.laser.beams);
    Err(format!(
        "seed {seed} {what} at {time:.2} s, {twist:.2?}, {left:.3?} m from the end; post: {is_post}; {beams} beams; {task:.1?}; fault {kind} in {from:.2}..{until:.2} s: {fault:.2?}"
    ))
}

#[test]
fn nothing_known_is_touched_no_success_is_false_and_every_task_ends() {
    let results = Vec::from_iter(seeds(0..150).map(trial));
    let faults = Vec::from_iter(results.iter().filter_map(|result| result.clone().err()));
    let driven = results.iter().flatten().sum::<f64>() / results.len() as f64;
    println!("{} runs, {} faults, {driven:.2} m driven in the mean", results.len(), faults.len());
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(driven > 0.7, "a robot that hardly moves proves nothing");
}

#[test]
fn seeds_that_once_failed_pass() {
    let faults = Vec::from_iter(
        [
            1330, 2027, 2070, 4463, 100_973, 100_977, 101_213, 101_234, 101_624, 101_756, 101_829, 102_247,
            200_370,
        ]
        .into_iter()
        .filter_map(|seed| trial(seed).err()),
    );
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
