//! The types of every released function, field and constant. This file passes by compiling.
//!
//! `cargo-semver-checks` sees items that go missing, but not types that change.

#![allow(dead_code, deprecated, clippy::type_complexity, clippy::extra_unused_lifetimes)]

use anyhow::Result;
use heat_nav::*;
use serde_json::Value as Tree;
use std::{ops::Range, sync::Arc};

macro_rules! fields {
    ($owner:ty { $($name:ident: $type:ty),* }) => {
        $(let _: fn(&$owner) -> &$type = |owner| &owner.$name;)*
    };
}

fn items_that_take_or_give_closures(bag: &bag::Bag, runners: [sim::Runner; 2], config: &config::Config) {
    let _: Vec<String> = bag.track(config, bag::Motion::Standing, |_: bag::Snapshot| ());
    let _: geometry::Point = geometry::Pose::default().transformer()(geometry::Point::zeros());
    let _: Option<&'static str> = sim::builtin::scenario_names().next();
    let [one, other] = runners;
    let _: Result<sim::Run> = one.run(|_: f64| ());
    let _: Result<sim::Run> = other.run_with(|_: f64, _: &mut navigator::Navigator, _: &mut sim::Faults| ());
}

#[cfg(feature = "ros")]
fn ros_items() {
    let _: [fn() -> std::process::ExitCode; 2] = [ros::heat_node, ros::heat_sim];
}

fn bag_items<'a>() {
    fields!(bag::Bag { topic: String, scans: usize });
    let _: fn(&'a std::path::Path, Option<&'a str>) -> Result<bag::Bag> = bag::Bag::open;
    let _: fn(&'a bag::Bag, &'a config::Config) -> bag::Motion = bag::Bag::motion;
    fields!(bag::Snapshot {
        time: f64, pose: geometry::Pose, returns: Vec<geometry::Point>, people: Vec<people::Person>
    });
}

fn cli_items() {
    let _: fn() -> std::process::ExitCode = cli::main;
}

fn config_items<'a>() {
    fields!(config::Auto { max_grid_rate: f64, max_edge_rate: f64, max_detour: f64 });
    fields!(config::Config {
        version: usize,
        use_sim_time: bool,
        enable_stamped_cmd_vel: bool,
        use_map: bool,
        frames: config::Frames,
        robot: config::Robot,
        goal: config::Goal,
        follow: config::Follow,
        control: config::Control,
        safety: config::Safety,
        laser: config::Laser,
        field: config::Field,
        planner: config::Planner,
        heat: config::Heat,
        precomputed: config::Precomputed,
        auto: config::Auto,
        sections: config::Sections,
        steering: config::Steering,
        people: config::People
    });
    let _: fn() -> Result<config::Config> = config::Config::paper;
    let _: fn(&'a mut config::Config, &'a Tree) -> Result<()> = config::Config::apply;
    let _: fn(&'a config::Config) -> Vec<(&'static str, config::Value)> = config::Config::entries;
    let _: fn(&'a str) -> bool = config::Config::needs_restart;
    let _: fn(&'a mut config::Config, &'a str, config::Value) -> Result<(), config::ConfigError> =
        config::Config::set;
    fields!(config::Control { rate: f64 });
    fields!(config::Field {
        window: f64,
        resolution: f64,
        comfort: f64,
        wall_speed: f64,
        unknown_speed: f64,
        allow_unknown: bool
    });
    fields!(config::Follow { distance: f64, patience: f64 });
    fields!(config::Frames { map: String, odom: String, base: String });
    fields!(config::Goal { tolerance: f64, yaw_tolerance: f64, waypoint_tolerance: f64, patience: f64 });
    fields!(config::Heat {
        threshold_gain: f64,
        arrival_weight: f64,
        target_weight: f64,
        heading_weight: f64,
        work_weight: f64,
        initial_heading: bool,
        best_first: bool,
        reuse_path: bool,
        precomputed_first: bool,
        switch_gain: f64,
        polish_rounds: usize,
        manoeuvre_rounds: usize
    });
    fields!(config::Laser { topics: Vec<String>, range: f64, memory: f64 });
    fields!(config::People {
        track: bool,
        radius: f64,
        margin: f64,
        memory: f64,
        timeout: f64,
        horizon: f64,
        sections: bool,
        risk_weight: f64,
        risk_half_life: f64,
        harm_weight: f64,
        risk_limit: f64,
        risk_time: f64,
        flow_weight: f64,
        ics: bool,
        time_axis: bool
    });
    fields!(config::Planner {
        name: config::PlannerKind,
        period: f64,
        replan_early: bool,
        horizon: f64,
        motions: usize,
        max_nodes: usize,
        patience: usize,
        seed: usize
    });
    let _: &'a [(config::PlannerKind, &'a str)] = config::PlannerKind::ALL;
    let _: fn(config::PlannerKind) -> &'static str = config::PlannerKind::name;
    fields!(config::Precomputed {
        steering: bool, depth: usize, memory: usize, msp: bool, nss: bool, exchange_ratio: f64, abbt: bool,
        skip_repeats: bool, tries: usize, seed: usize, cache: Option<std::path::PathBuf>
    });
    fields!(config::Robot {
        radius: f64, footprint: Vec<geometry::Point>, max_speed: f64, max_reverse_speed: f64,
        max_turn_rate: f64, max_acceleration: f64, max_turn_acceleration: f64, axle: f64, latency: f64
    });
    let _: fn(&'a config::Robot) -> geometry::Footprint = config::Robot::outline;
    let _: fn(&'a config::Robot) -> f64 = config::Robot::inner_radius;
    let _: fn(&'a config::Robot) -> f64 = config::Robot::outer_radius;
    let _: fn(&'a config::Robot) -> geometry::Limits = config::Robot::limits;
    fields!(config::Safety {
        margin: f64,
        scan_timeout: f64,
        odom_timeout: f64,
        localisation_timeout: f64,
        leave_keepout: bool,
        corner_speed: f64,
        unseen_speed: f64,
        unseen_reverse_distance: f64
    });
    fields!(config::Sections { range: f64, ring_width: f64, sectors: usize, reach_share: f64 });
    fields!(config::Steering {
        arcs: usize,
        angle: f64,
        length: f64,
        greed: f64,
        berth: f64,
        max_nodes: usize
    });
    let _: fn(bool) -> config::Value = config::Value::Bool;
    let _: fn(i64) -> config::Value = config::Value::Integer;
    let _: fn(f64) -> config::Value = config::Value::Float;
    let _: fn(String) -> config::Value = config::Value::Text;
    let _: fn(&'a str) -> config::Value = config::Value::parse;
}

fn field_items<'a>() {
    fields!(field::MapField { speed: map::Grid<f32>, time: map::Grid<f32>, solve_ms: f64 });
    let _: fn(&'a config::Config, &'a map::OccupancyGrid, geometry::Point) -> Result<field::MapField> =
        field::solve_map;
}

fn geometry_items<'a>() {
    fields!(geometry::Disc { centre: geometry::Point, radius: f64 });
    let _: fn(&'a geometry::Disc, geometry::Point) -> bool = geometry::Disc::holds;
    let _: fn(f64) -> geometry::Footprint = geometry::Footprint::Round;
    let _: fn(Vec<geometry::Point>) -> geometry::Footprint = geometry::Footprint::Polygon;
    let _: f64 = geometry::Footprint::COVER_TOLERANCE;
    let _: fn(&'a geometry::Footprint, geometry::Point) -> f64 = geometry::Footprint::gap;
    let _: fn(&'a geometry::Footprint) -> f64 = geometry::Footprint::inner_radius;
    let _: fn(&'a geometry::Footprint) -> f64 = geometry::Footprint::outer_radius;
    let _: fn(&'a geometry::Footprint, f64) -> Vec<geometry::Point> = geometry::Footprint::outline;
    let _: fn(&'a geometry::Footprint) -> Vec<geometry::Disc> = geometry::Footprint::cover;
    fields!(geometry::Limits {
        max_speed: f64,
        max_reverse_speed: f64,
        max_turn_rate: f64,
        max_acceleration: f64,
        max_turn_acceleration: f64
    });
    let _: fn(&'a geometry::Limits, geometry::Twist) -> geometry::Twist = geometry::Limits::clamp;
    let _: fn(&'a geometry::Limits, geometry::Twist, geometry::Twist, f64) -> geometry::Twist =
        geometry::Limits::accelerate;
    let _: fn(&'a geometry::Limits, &'a geometry::State, geometry::Twist, f64) -> geometry::State =
        geometry::Limits::step;
    let _: fn(&'a geometry::Limits, geometry::Twist) -> f64 = geometry::Limits::braking_time;
    fields!(geometry::Measures { adcp: f64, discontinuities: usize, transit_length: f64, mw: Option<f64> });
    let _: fn(&'a [(f64, geometry::State)], f64) -> geometry::Measures = geometry::Measures::of_states;
    let _: fn(&'a [geometry::Point], f64) -> geometry::Measures = geometry::Measures::of_line;
    fields!(geometry::Pose { position: geometry::Point, yaw: f64 });
    let _: fn(f64, f64, f64) -> geometry::Pose = geometry::Pose::new;
    let _: fn(&'a geometry::Pose) -> geometry::Point = geometry::Pose::heading;
    let _: fn(&'a geometry::Pose, geometry::Point) -> geometry::Point = geometry::Pose::rotate;
    let _: fn(&'a geometry::Pose, geometry::Point) -> geometry::Point = geometry::Pose::transform;
    let _: fn(&'a geometry::Pose, &'a geometry::Pose) -> geometry::Pose = geometry::Pose::compose;
    let _: fn(&'a geometry::Pose) -> geometry::Pose = geometry::Pose::inverse;
    let _: fn(&'a geometry::Pose, &'a geometry::Pose, f64) -> geometry::Pose = geometry::Pose::interpolate;
    let _: fn(&'a geometry::Pose) -> bool = geometry::Pose::is_plausible;
    fields!(geometry::State { pose: geometry::Pose, twist: geometry::Twist });
    let _: fn(geometry::Pose) -> geometry::State = geometry::State::at_rest;
    fields!(geometry::Twist { v: f64, w: f64 });
    let _: geometry::Twist = geometry::Twist::ZERO;
    let _: fn(&'a geometry::Twist) -> bool = geometry::Twist::is_at_rest;
    let _: fn(&'a [geometry::Point]) -> f64 = geometry::line_length;
    let _: fn(f64) -> f64 = geometry::wrap_angle;
}

fn input_items<'a>() {
    let _: u64 = input::MAX_YAML_BYTES;
    let _: fn(&'a str) -> Result<i8> = input::parse_yaml;
    let _: fn(&'a std::path::Path, u64) -> Result<String> = input::read_text;
    let _: fn(&'a std::path::Path) -> Result<i8> = input::read_yaml;
}

fn map_items<'a>() {
    fields!(map::Grid<i8> { lattice: map::Lattice, cells: Vec<i8> });
    let _: fn(map::Lattice, i8) -> map::Grid<i8> = map::Grid::filled;
    let _: fn(&'a mut map::Grid<i8>, map::Lattice, i8) = map::Grid::reset;
    let _: fn(&'a map::Grid<i8>, geometry::Point) -> Option<i8> = map::Grid::at;
    let _: fn(&'a map::Grid<i8>) -> Result<()> = map::Grid::validate;
    fields!(map::Lattice { origin: geometry::Pose, resolution: f64, width: usize, height: usize });
    let _: usize = map::Lattice::MAX_CELLS;
    let _: fn(&'a map::Lattice) -> usize = map::Lattice::cell_count;
    let _: fn(&'a map::Lattice) -> geometry::Point = map::Lattice::size;
    let _: fn(&'a map::Lattice, geometry::Point) -> Option<usize> = map::Lattice::index_of;
    let _: fn(&'a map::Lattice, geometry::Point) -> Option<usize> = map::Lattice::index_of_local;
    let _: fn(&'a map::Lattice, usize) -> geometry::Point = map::Lattice::centre;
    let _: fn(&'a map::Lattice, usize) -> geometry::Point = map::Lattice::local_centre;
    let _: fn(&'a map::Lattice, geometry::Point, f64) -> [Range<usize>; 2] = map::Lattice::span;
    fields!(map::LoadedMap { grid: map::OccupancyGrid, warnings: Vec<String> });
    fields!(map::ObstacleRates { grid: f64, edge: f64 });
    let _: fn(&'a map::OccupancyGrid) -> map::ObstacleRates = map::ObstacleRates::of;
    let _: fn(i8) -> map::Occupancy = map::Occupancy::of;
    fields!(map::Scan {
        stamp: f64, laser: usize, mount: nalgebra::Isometry3<f64>, angle_min: f64, angle_increment: f64,
        range_min: f64, range_max: f64, ranges: Vec<f32>
    });
    let _: usize = map::Scan::MAX_BEAMS;
    let _: usize = map::Scan::MAX_LASERS;
    let _: fn(&'a map::Scan) -> Result<()> = map::Scan::validate;
    fields!(map::SpeedScale { base: f64, multiplier: f64, is_percentage: bool });
    let _: fn(&'a std::path::Path) -> Result<map::LoadedMap> = map::load;
}

fn navigator_items<'a>() {
    let _: fn(navigator::Input) -> navigator::Failure = navigator::Failure::Missing;
    let _: fn(&'a mut navigator::Navigator, f64) -> geometry::Twist = navigator::Navigator::command;
    let _: fn(&'a mut navigator::Navigator, Arc<map::OccupancyGrid>) -> Result<()> =
        navigator::Navigator::set_map;
    let _: fn(&'a mut navigator::Navigator, f64, geometry::Pose) -> Result<()> =
        navigator::Navigator::set_localisation;
    let _: fn(&'a mut navigator::Navigator, f64, geometry::State) -> Result<()> =
        navigator::Navigator::set_odometry;
    let _: fn(&'a mut navigator::Navigator, &'a map::Scan) -> Result<()> = navigator::Navigator::add_scan;
    let _: fn(&'a mut navigator::Navigator, f64, &'a [people::Person]) -> Result<()> =
        navigator::Navigator::set_people;
    let _: fn(&'a mut navigator::Navigator, Arc<map::OccupancyGrid>) -> Result<()> =
        navigator::Navigator::set_keepout_mask;
    let _: fn(&'a mut navigator::Navigator, Arc<map::OccupancyGrid>, map::SpeedScale) -> Result<()> =
        navigator::Navigator::set_speed_mask;
    let _: fn(&'a mut navigator::Navigator, Option<f64>) -> Result<()> =
        navigator::Navigator::set_speed_limit;
    let _: fn(&'a mut navigator::Navigator, f64, &'a mut navigator::PlanCycle) -> bool =
        navigator::Navigator::prepare;
    let _: fn(&'a mut navigator::Navigator, f64, &'a navigator::PlanCycle) = navigator::Navigator::accept;
    let _: fn(config::Config) -> navigator::Navigator = navigator::Navigator::new;
    let _: fn(&'a mut navigator::Navigator, config::Config) = navigator::Navigator::reconfigure;
    let _: fn(&'a mut navigator::Navigator, navigator::Task, navigator::Frame) = navigator::Navigator::start;
    let _: fn(&'a mut navigator::Navigator) = navigator::Navigator::cancel;
    let _: fn(&'a navigator::Navigator) -> navigator::Status = navigator::Navigator::status;
    let _: fn(&'a navigator::Navigator, f64) -> Option<navigator::Input> = navigator::Navigator::awaited;
    let _: fn(&'a navigator::Navigator, navigator::Input) -> Option<f64> = navigator::Navigator::stamp;
    let _: fn(&'a navigator::Navigator) -> &'a planner::Path = navigator::Navigator::path;
    let _: fn(&'a navigator::Navigator) -> &'a [people::Person] = navigator::Navigator::people;
    let _: fn(&'a navigator::Navigator) -> f64 = navigator::Navigator::people_time;
    let _: fn(&'a navigator::Navigator) -> Option<f64> = navigator::Navigator::time_to_go;
    let _: fn(&'a navigator::Navigator) -> Option<f64> = navigator::Navigator::distance_to_go;
    let _: fn(&'a navigator::Navigator) -> usize = navigator::Navigator::recoveries;
    let _: fn(&'a navigator::Navigator) -> Option<usize> = navigator::Navigator::waypoint_index;
    let _: fn(&'a navigator::Navigator) -> Option<people::Person> = navigator::Navigator::leader;
    let _: fn(&'a navigator::Navigator) -> &'a config::Config = navigator::Navigator::config;
    let _: fn(&'a config::Config) -> navigator::PlanCycle = navigator::PlanCycle::new;
    let _: fn(&'a mut navigator::PlanCycle) = navigator::PlanCycle::run;
    let _: fn(&'a navigator::PlanCycle) -> &'a map::Grid<f32> = navigator::PlanCycle::field;
    let _: fn(&'a navigator::PlanCycle) -> Vec<[geometry::Point; 2]> = navigator::PlanCycle::tree;
    let _: fn(&'a navigator::PlanCycle) -> &'a planner::Path = navigator::PlanCycle::path;
    fields!(navigator::SinglePlan {
        failure: Option<navigator::Failure>, line: Vec<geometry::Point>, path: planner::Path,
        tree: Vec<[geometry::Point; 2]>, field: map::Grid<f32>, field_ms: f64, search_ms: f64
    });
    let _: fn(navigator::Input) -> navigator::Status = navigator::Status::Awaiting;
    let _: fn(navigator::Failure) -> navigator::Status = navigator::Status::Blocked;
    let _: fn(navigator::Remedy) -> navigator::Status = navigator::Status::Recovering;
    let _: fn(navigator::Failure) -> navigator::Status = navigator::Status::Failed;
    let _: fn(&'a navigator::Status) -> bool = navigator::Status::is_active;
    let _: fn(geometry::Pose) -> navigator::Task = navigator::Task::Goal;
    let _: fn(Vec<geometry::Pose>) -> navigator::Task = navigator::Task::Waypoints;
    let _: fn(navigator::Whom) -> navigator::Task = navigator::Task::Follow;
    let _: fn(u64) -> navigator::Whom = navigator::Whom::Id;
    let _: fn(geometry::Point) -> navigator::Whom = navigator::Whom::Nearest;
    let _: fn(
        &'a config::Config,
        &'a map::OccupancyGrid,
        geometry::Pose,
        geometry::Point,
        &'a [people::Person],
    ) -> navigator::SinglePlan = navigator::plan_once;
}

fn people_items<'a>() {
    fields!(people::Forecast { position: geometry::Point, velocity: geometry::Point, radius: f64 });
    let _: fn(&'a people::Person) -> people::Forecast = people::Forecast::of;
    let _: fn(&'a people::Forecast, f64) -> geometry::Point = people::Forecast::centre;
    let _: fn(&'a people::Forecast, geometry::Point, f64) -> f64 = people::Forecast::gap;
    let _: fn(&'a people::Forecast, f64) -> people::Section = people::Forecast::section;
    fields!(people::Person {
        id: u64, position: geometry::Point, velocity: geometry::Point, radius: f64,
        covariance: nalgebra::Matrix4<f64>, hidden_for: f64
    });
    let _: u64 = people::Person::FIRST_LASER_ID;
    let _: usize = people::Person::MAX_REPORTED;
    let _: fn(&'a people::Person, &'a geometry::Pose) -> people::Person = people::Person::transformed;
    let _: fn(&'a people::Person) -> bool = people::Person::is_plausible;
    fields!(people::Section { centre: geometry::Pose, scales: [f64; 2] });
    let _: fn(&'a people::Section, f64) -> [f64; 2] = people::Section::half_axes;
    let _: fn(&'a people::Section, geometry::Point) -> f64 = people::Section::level_of;
}

fn planner_items<'a>() {
    let _: fn(&'a planner::Path) -> &'a [(f64, geometry::State)] = planner::Path::states;
    let _: fn(&'a planner::Path) -> bool = planner::Path::arrives;
}

fn report_items<'a>() {
    let _: fn(&'a map::OccupancyGrid, &'a sim::PlanView, geometry::Point) -> Result<Vec<u8>> =
        report::draw_plan;
    let _: fn(&'a sim::Scenario, &'a sim::Recording, &'a sim::Metrics) -> Result<Vec<u8>> = report::draw_run;
    let _: fn(&'a sim::Scenario, &'a sim::Recording, &'a sim::Metrics) -> Result<String> = report::replay;
    let _: fn(&'a str, &'a str, &'a sim::Recording) -> Result<String> = report::replay_sightings;
}

fn sim_items<'a>() {
    fields!(sim::Canteen {
        entrance: sim::Place, queue: Vec<sim::Place>, counter: Vec<sim::Place>, seats: Vec<sim::Place>,
        tray_return: sim::Place, exit: sim::Place, diners_a_minute: f64, open_for: f64
    });
    let _: fn(Vec<sim::Walker>) -> sim::Crowd = sim::Crowd::Scripted;
    let _: fn(&'a sim::Crowd, f64) -> Vec<sim::Pedestrian> = sim::Crowd::at;
    fields!(sim::Episode { scenario: sim::Scenario, best_seconds: f64, is_barn: bool });
    let _: fn(
        &'a std::path::Path,
        &'a std::path::Path,
        &'a str,
        &'a config::Config,
    ) -> Result<Vec<sim::Episode>> = sim::Episode::load_all;
    let _: fn(&'a sim::Scenario) -> sim::Errand = sim::Errand::new;
    let _: fn(&'a sim::Errand, &'a sim::Simulator) -> navigator::Task = sim::Errand::task;
    let _: fn(&'a sim::Errand, &'a sim::Simulator) -> geometry::Point = sim::Errand::offset;
    let _: fn(&'a mut sim::Errand, &'a sim::Simulator, Option<Result<(), String>>) -> Option<sim::Ending> =
        sim::Errand::check;
    fields!(sim::Faults {
        silent: Option<navigator::Input>, localisation_error: geometry::Pose, clock_offset: f64
    });
    let _: fn(u64, geometry::Point) -> sim::Followed = sim::Followed::Walker;
    let _: fn(&'a sim::Followed) -> u64 = sim::Followed::id;
    fields!(sim::Frame { time: f64, state: geometry::State, people: Vec<sim::Pedestrian> });
    let _: fn(&'a sim::Simulator, f64) -> sim::Frame = sim::Frame::of;
    fields!(sim::Hardware { command_delay: f64, laser_offset: f64, laser_noise: f64 });
    let _: fn(&'a sim::Scenario) -> sim::Judge = sim::Judge::new;
    let _: fn(&'a mut sim::Judge, &'a sim::Frame) = sim::Judge::observe;
    let _: fn(&'a sim::Judge) -> bool = sim::Judge::has_crashed;
    let _: fn(sim::Judge, sim::Outcome, Option<String>) -> sim::Metrics = sim::Judge::finish;
    fields!(sim::Metrics {
        outcome: sim::Outcome, reason: Option<String>, seconds: f64, distance: f64,
        touches: Vec<sim::Touch>, least_gap: Option<f64>, least_clearance: f64, measures: geometry::Measures
    });
    let _: fn(&'a sim::Metrics) -> bool = sim::Metrics::is_clean;
    let _: fn(&'a sim::Metrics) -> usize = sim::Metrics::drove_into;
    fields!(sim::Pedestrian { id: u64, body: geometry::Disc, velocity: geometry::Point, age: f64 });
    let _: f64 = sim::Pedestrian::RADIUS;
    fields!(sim::Place { position: geometry::Point });
    let _: fn(geometry::Point) -> sim::Place = sim::Place::new;
    fields!(sim::PlanView {
        time: f64, path: Vec<geometry::Point>, tree: Vec<[geometry::Point; 2]>,
        field: Option<map::Grid<f32>>
    });
    let _: fn(&'a std::path::Path, &'a str) -> Result<sim::RecordedCrowd> = sim::RecordedCrowd::of_scene;
    let _: fn(&'a sim::RecordedCrowd) -> (geometry::Point, geometry::Point) = sim::RecordedCrowd::bounds;
    fields!(sim::Recording {
        frames: Vec<sim::Frame>, plans: Vec<sim::PlanView>, sightings: Vec<sim::Sighting>
    });
    fields!(sim::Run { metrics: sim::Metrics, recording: sim::Recording, compute_share: f64 });
    let _: fn(&'a sim::Scenario, &'a config::Config, u32) -> sim::Runner<'a> = sim::Runner::new;
    let _: fn(sim::Runner<'a>) -> sim::Runner<'a> = sim::Runner::recorded;
    fields!(sim::Scenario {
        name: String, config: config::Config, hardware: sim::Hardware, world: sim::World,
        start: geometry::Pose, waypoints: Vec<geometry::Point>, goal: geometry::Pose,
        follow: Option<sim::Followed>, finish_radius: Option<f64>, lead_in: f64, time_limit: f64,
        report_people: bool
    });
    let _: fn(&'a std::path::Path) -> Result<sim::Scenario> = sim::Scenario::load;
    fields!(sim::Sighting { time: f64, tracks: Vec<people::Person>, points: Vec<geometry::Point> });
    let _: f64 = sim::Simulator::STEP;
    let _: fn(&'a sim::Scenario, u64) -> sim::Simulator = sim::Simulator::new;
    let _: fn(&'a mut sim::Simulator, geometry::Twist, f64) = sim::Simulator::step;
    let _: fn(&'a sim::Simulator) -> Option<(sim::Pedestrian, bool)> = sim::Simulator::leader;
    let _: fn(&'a sim::Simulator) -> f64 = sim::Simulator::time;
    let _: fn(&'a sim::Simulator) -> geometry::State = sim::Simulator::state;
    let _: fn(&'a sim::Simulator) -> geometry::State = sim::Simulator::odometry;
    let _: fn(&'a sim::Simulator) -> geometry::Pose = sim::Simulator::odom_in_map;
    let _: fn(&'a sim::Simulator) -> &'a [sim::Pedestrian] = sim::Simulator::people;
    let _: fn(&'a mut sim::Simulator) -> map::Scan = sim::Simulator::scan;
    let _: fn(&'a sim::Simulator) -> Vec<people::Person> = sim::Simulator::tracked_people;
    fields!(sim::Touch { time: f64, person: u64, drove_into: bool });
    fields!(sim::Venue { roamers: Vec<(sim::Walker, Vec<sim::Place>)>, canteen: Option<sim::Canteen> });
    fields!(sim::Walker { path: Vec<geometry::Point>, speed: f64, start: f64, repeat: bool, radius: f64 });
    let _: fn(map::OccupancyGrid) -> sim::Walls = sim::Walls::new;
    let _: fn(&'a sim::Walls) -> &'a map::OccupancyGrid = sim::Walls::map;
    fields!(sim::World {
        walls: Option<Arc<sim::Walls>>, posts: Vec<geometry::Disc>, crowd: sim::Crowd,
        venue: Arc<sim::Venue>
    });
    let _: fn(&'a sim::World) -> Option<&'a map::OccupancyGrid> = sim::World::map;
    let _: fn(&'a sim::World, &'a geometry::Footprint, &'a geometry::Pose, f64) -> f64 = sim::World::gap;
    let _: &'a str = sim::builtin::DEFAULT_SCENARIO;
    let _: fn(&'a std::path::Path) -> Result<map::LoadedMap> = sim::builtin::load_map;
}

/// The items of 7f71df8 that have since been renamed.
fn renamed_items<'a>(navigator: &mut navigator::Navigator) {
    use navigator::{
        Failure, Navigator,
        Remedy::{self, BackOff},
        Scenery, Status,
    };
    let _: fn(Remedy) -> Status = Status::Recovering;
    let _: Remedy = BackOff;
    let _: fn(&'a Navigator, f64) -> Result<Scenery, Failure> = Navigator::scenery;
    let _: fn(&'a Scenery, geometry::Pose, &'a [geometry::Pose]) -> Result<Vec<geometry::Pose>, Failure> =
        Scenery::path;
    let _: [fn(&Scenery) -> map::Grid<u8>; 2] = [Scenery::global_costmap, Scenery::local_costmap];
    navigator.clear_marks(|_: geometry::Point| true);
}
