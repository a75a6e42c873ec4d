use super::*;
use crate::input::parse_yaml;

const COSTMAP: &str = "
local_costmap:
  local_costmap:
    ros__parameters:
      robot_radius: 0.3
      obstacle_layer: {observation_sources: front, front: {topic: /front/scan, obstacle_max_range: 2.5}}
";

/// A file with this controller, and `more` nodes.
fn import(controller: &str, more: &str) -> Result<Import> {
    let text =
        format!("controller_server: {{ros__parameters: {{FollowPath: {{{controller}}}}}}}{COSTMAP}{more}");
    Import::of(&[parse_yaml(&text)?])
}

fn limits(import: &Import) -> [f64; 5] {
    let robot = &import.config.robot;
    [
        robot.max_speed,
        robot.max_reverse_speed,
        robot.max_turn_rate,
        robot.max_acceleration,
        robot.max_turn_acceleration,
    ]
}

#[test]
fn each_limit_is_the_lowest_along_controller_and_smoother() {
    let smoother = "velocity_smoother: {ros__parameters: {max_velocity: [0.6, 0, 2.0], min_velocity: [-0.1, 0, -1.2], \
                    max_accel: [2.0, 0, 3.0], max_decel: [-0.9, 0, -3.0]}}";
    let mppi = "plugin: MPPIController, vx_max: 0.8, vx_min: -0.3, wz_max: 1.5, ax_max: 1.0, az_max: 2.2, vy_max: 0.5";
    assert_eq!(limits(&import(mppi, smoother).unwrap()), [0.6, 0.1, 1.2, 0.9, 2.2]);
    let dwb = "plugin: DWBLocalPlanner, max_vel_x: 0.9, max_speed_xy: 0.4, min_vel_x: 0.1, max_vel_theta: 1, \
               acc_lim_x: 1, decel_lim_x: -0.7, acc_lim_theta: 2, decel_lim_theta: -1.5";
    assert_eq!(limits(&import(dwb, smoother).unwrap()), [0.4, 0.0, 1.0, 0.7, 1.5]);
}

#[test]
fn where_the_file_is_silent_the_defaults_of_nav2_hold() {
    let pursuit = import("plugin: RegulatedPurePursuitController", "").unwrap();
    assert_eq!(limits(&pursuit)[..3], [0.5, 0.0, 1.8]);
    assert!(pursuit.notes.iter().any(|note| note.contains("`robot.max_acceleration`")));
    let smoother = "velocity_smoother: {ros__parameters: {feedback: OPEN_LOOP}}";
    assert_eq!(limits(&import("plugin: MPPIController, vx_max: 2.0", smoother).unwrap())[..2], [0.5, 0.35]);
}

#[test]
fn tuning_is_listed_as_dropped_and_the_result_reads_back_whole() {
    let more = "bt_navigator: {ros__parameters: {odom_topic: wheel/odom}}\n\
                collision_monitor: {ros__parameters: {enable_stamped_cmd_vel: True, source_timeout: 1.0}}";
    let import = import("max_vel_x: 0.4, sim_time: 1.7", more).unwrap();
    assert_eq!(import.dropped["local_costmap"], ["obstacle_layer.front.obstacle_max_range"]);
    assert_eq!(import.dropped["controller_server"], ["FollowPath.sim_time"]);
    assert_eq!(import.untouched, ["collision_monitor"]);
    assert_eq!(import.launch_arguments, ["odom:=wheel/odom", "cmd_vel:=cmd_vel_smoothed"]);
    let mut read = Config::default();
    read.apply_document(&parse_yaml(&import.to_yaml()).unwrap()).unwrap();
    assert_eq!(read, import.config);
    assert_eq!(read.laser.topics, ["/front/scan"]);
    assert!(read.enable_stamped_cmd_vel && read.laser.range == Config::default().laser.range);
}

#[test]
fn the_wider_outline_is_taken_and_a_costmap_with_no_static_layer_means_no_map() {
    let global = "global_costmap: {global_costmap: {ros__parameters: {plugins: [inflation], global_frame: odom, \
                  footprint: '[[0.5, 0.2], [0.5, -0.2], [-0.2, 0]]'}}}";
    let config = import("max_vel_x: 0.4", global).unwrap().config;
    assert_eq!((config.robot.footprint.len(), config.use_map, config.frames.map.as_str()), (3, false, "map"));
}

#[test]
fn other_bases_and_bad_values_are_refused_with_the_cause() {
    let hybrid = "planner_server: {ros__parameters: {GridBased: {plugin: SmacPlannerHybrid}}}";
    for (controller, more, words) in [
        ("motion_model: Ackermann", "", "car-like"),
        ("min_turning_radius: 0.8", "", "car-like"),
        ("use_rotate_to_heading: false", hybrid, "car-like"),
        ("max_vel_x: fast", "", "`controller_server.FollowPath.max_vel_x` must be a number"),
        ("max_vel_x: 0.001", "", "`controller_server.FollowPath.max_vel_x` cannot be carried over"),
    ] {
        let error = format!("{:#}", import(controller, more).err().unwrap());
        assert!(error.contains(words), "{error}");
    }
    for text in ["", "image: map.pgm", include_str!("../../config/heat.yaml")] {
        assert!(Import::of(&[parse_yaml(text).unwrap()]).err().unwrap().to_string().contains("not a Nav2"));
    }
}

fn says(import: &Import, words: &str) -> bool {
    import.notes.iter().any(|note| note.contains(words))
}

#[test]
fn an_omnidirectional_base_and_an_unknown_controller_import_with_a_note_under_the_smoothers_defaults() {
    for controller in ["motion_model: Omni, vx_max: 2.0", "max_vel_y: 0.3"] {
        let import = import(controller, "").unwrap();
        assert!(says(&import, "omnidirectional") && import.config.robot.max_speed == 0.5);
    }
    let import = import("plugin: 'acme::GracefulController'", "").unwrap();
    assert!(says(&import, "`robot.max_speed`") && limits(&import) == [0.5, 0.5, 2.5, 2.5, 3.2]);
}

#[test]
fn backup_and_spin_owe_nothing_to_the_controller() {
    let server = "behavior_server: {ros__parameters: {max_rotational_vel: 0.7}}";
    let config =
        import("plugin: DWBLocalPlanner, max_vel_x: 0.4, max_vel_theta: 0.3", server).unwrap().config;
    assert_eq!(
        [config.robot.max_reverse_speed, config.behaviors.backup_speed, config.behaviors.spin_rate],
        [0.0, 0.5, 0.7]
    );
}

#[test]
fn every_wall_is_carried_over_or_named_and_an_overlay_wins() {
    let global = "global_costmap: {global_costmap: {ros__parameters: {
        plugins: [stairs, floor, lanes, sonar], filters: [zones], global_frame: odom,
        stairs: {plugin: 'nav2_costmap_2d::StaticLayer', map_topic: /drops}, floor: {plugin: 'nav2_costmap_2d::StaticLayer'},
        lanes: {plugin: 'acme::Lanes'}, sonar: {plugin: 'nav2_costmap_2d::RangeSensorLayer', topics: [/left, /right]},
        zones: {plugin: 'nav2_costmap_2d::KeepoutFilter', filter_info_topic: /zone_info}}}}";
    let base = format!(
        "controller_server: {{ros__parameters: {{FollowPath: {{max_vel_x: 0.4}}}}}}{COSTMAP}{global}"
    );
    let overlay = "controller_server: {ros__parameters: {FollowPath: {max_vel_x: 0.45}}}";
    let import = Import::of(&[&base, overlay].map(|text| parse_yaml(text).unwrap())).unwrap();
    let Config { maps, range, robot, frames, .. } = &import.config;
    assert_eq!(
        [&maps.extra_topics[..], &maps.filter_info_topics, &range.topics].concat(),
        ["/drops", "/zone_info", "/left", "/right"]
    );
    assert!(says(&import, "global_costmap.lanes") && robot.max_speed == 0.45 && frames.map == "map");
}

#[test]
fn the_stop_zone_holds_the_footprint_and_each_fixed_zone_that_stops() {
    use crate::geometry::{Footprint, Point};
    let monitor = "collision_monitor: {ros__parameters: {polygons: [front, rear, slow, varying],
        front: {type: polygon, action_type: stop, points: '[[0.6, 0.3], [0.6, -0.3], [0, -0.3], [0, 0.3]]'},
        rear: {type: polygon, action_type: stop, points: [-0.5, 0.1, -0.5, -0.1, 0, 0]},
        slow: {type: circle, action_type: slowdown, radius: 1.0}, varying: {type: velocity_polygon, action_type: stop}}}";
    let import = import("max_vel_x: 0.4", monitor).unwrap();
    let zone = Footprint::Polygon(import.config.safety.stop_zone.clone());
    assert!(
        [[0.6, 0.3], [-0.5, -0.1], [-0.21, 0.21]].iter().all(|corner| zone.gap(Point::from(*corner)) < 1e-3)
    );
    assert!(zone.outer_radius() < 0.68 && says(&import, "`varying`"));
}

#[test]
fn a_line_break_in_a_key_stays_in_its_comment() {
    let mut import = Import::default();
    import.set("robot.radius", Value::Float(0.3), "a\n      max_speed: 5.0".into()).unwrap();
    assert!(import.to_yaml().lines().all(|line| !line.trim_start().starts_with("max_speed")));
}
