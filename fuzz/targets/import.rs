//! A Nav2 parameter file. Whatever is made of it must be a valid parameter file of ours.

#![no_main]

use heat_nav::{config::Config, input::parse_yaml};
use heat_nav_fuzz::sow;

const NAV2: &str = "
controller_server: {ros__parameters: {odom_topic: wheels, controller_plugins: [F], goal_checker_plugins: [g],
  g: {xy_goal_tolerance: 0.1, yaw_goal_tolerance: 0.2}, enable_stamped_cmd_vel: true, F: {CONTROLLER}}}
velocity_smoother: {ros__parameters: {max_velocity: [0.5, 0, 1], min_velocity: [-0.2, 0, -1], max_accel: [2, 0, 3]}}
collision_monitor: {ros__parameters: {cmd_vel_in_topic: in, cmd_vel_out_topic: out}}
local_costmap: {local_costmap: {ros__parameters: {robot_radius: 0.2, footprint: '[[1,1],[1,-1],[-1,0]]',
  robot_base_frame: b, global_frame: o, plugins: [v], v: {plugin: 'nav2_costmap_2d::VoxelLayer', observation_sources: s c,
    s: {topic: /scan, data_type: LaserScan}, c: {topic: c, data_type: PointCloud2, max_obstacle_height: 1}}}}}
";
const CONTROLLERS: [&str; 3] = [
    "plugin: 'dwb_core::DWBLocalPlanner', max_vel_x: 1, min_vel_x: -1, max_vel_theta: 1, acc_lim_x: 1",
    "plugin: 'nav2_mppi_controller::MPPIController', vx_max: 1, vx_min: -1, wz_max: 1, motion_model: DiffDrive",
    "plugin: 'nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController', desired_linear_vel: 1",
];

libfuzzer_sys::fuzz_target!(init: sow(|| CONTROLLERS.map(|it| NAV2.replace("CONTROLLER", it).into()).into()), |input: &[u8]| {
    if let Ok(text) = parse_yaml(&String::from_utf8_lossy(input)).and_then(|file| Config::fuzz_import(&file)) {
        parse_yaml(&text).and_then(|file| Config::default().apply(&file)).expect(&text);
    }
});
