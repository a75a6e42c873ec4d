//! The `heat` command, run as a user runs it.

use serde_json::{Value, json};
use std::{fs, path::Path, process::Command};
use tempfile::tempdir;

/// Runs `heat LINE --json` in `folder`, and returns the exit code and the result.
fn heat(folder: &Path, line: &str) -> (i32, Value) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_heat"));
    let output = command.current_dir(folder).args(line.split(' ')).arg("--json").output().unwrap();
    let result = serde_json::from_slice(&output.stdout);
    (output.status.code().unwrap(), result.unwrap_or_else(|_| panic!("{output:?}")))
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// A room of 7 by 5 m, with a wall from the bottom up to y = 3 and a sealed corner at the top right.
fn write_room(folder: &Path) {
    let rows = ".....@.\r\n.....@@\r\n...@...\r\n...@...\r\n...@...\r\n";
    fs::write(folder.join("room.map"), format!("type octile\r\nheight 5\r\nwidth 7\r\nmap\r\n{rows}"))
        .unwrap();
}

#[test]
fn sim_with_no_arguments_reaches_the_goal_from_any_folder_and_repeats_exactly() {
    let folder = tempdir().unwrap();
    let (code, result) = heat(folder.path(), "sim");
    assert_eq!((code, &result["outcome"], &result["touched"]), (0, &json!("reached"), &json!(0)), "{result}");
    let read_replay = || fs::read_to_string(folder.path().join("canteen.html")).unwrap();
    let replay = read_replay();
    assert!(replay.contains("\"tree\":[") && !replay.contains("http"));
    assert_eq!(heat(folder.path(), "sim --picture run.png --animation run.svg").1, result);
    let animation = fs::read_to_string(folder.path().join("run.svg")).unwrap();
    // Six people and the robot move, and the robot turns.
    assert_eq!(animation.matches("<animateTransform").count(), 8);
    assert!(read_replay() == replay);
    assert_eq!(image::open(folder.path().join("run.png")).unwrap().width(), 1200);
}

#[test]
fn sim_plays_a_built_in_scenario_by_name() {
    let folder = tempdir().unwrap();
    let (code, result) = heat(folder.path(), "sim no_map");
    assert_eq!((code, &result["name"]), (0, &json!("no_map")), "{result}");
}

#[test]
fn a_run_that_fails_says_why_and_exits_with_1() {
    let folder = tempdir().unwrap();
    write_room(folder.path());
    let scenario = "version: 1\nmap: room.map\nstart: [1, 1, 0]\ngoal: [3.5, 1.5, 0]\n";
    fs::write(folder.path().join("wall.yaml"), scenario).unwrap();
    let (code, result) = heat(folder.path(), "sim wall.yaml");
    assert_eq!((code, &result["outcome"]), (1, &json!("gave_up")));
    assert!(result["reason"].as_str().unwrap().contains("obstacle"));
}

#[test]
fn map_counts_cells_and_edges() {
    let folder = tempdir().unwrap();
    write_room(folder.path());
    let expected = json!({
        "width": 7, "height": 5, "resolution": 1.0, "origin": [0.0, 0.0, 0.0],
        "free": 29, "occupied": 6, "unknown": 0, "warnings": [],
    });
    let (code, result) = heat(folder.path(), "map room.map");
    assert_eq!(code, 0);
    expected.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&result[key], value, "{key}"));
    assert!((number(&result["grid_obstacle_rate"]) - 6.0 / 35.0).abs() < 1e-12);
    assert!((number(&result["edge_obstacle_rate"]) - 16.0 / 140.0).abs() < 1e-12);
}

#[test]
fn plan_goes_round_a_wall_and_finds_no_way_into_a_sealed_corner() {
    let folder = tempdir().unwrap();
    write_room(folder.path());
    let (code, result) = heat(folder.path(), "plan room.map --start=1.5,1,0 --goal=5.5,1 --picture plan.png");
    assert_eq!((code, &result["found"]), (0, &json!(true)), "{result}");
    let path: Vec<_> =
        result["path"].as_array().unwrap().iter().map(|row| (number(&row[0]), number(&row[1]))).collect();
    assert!(path.iter().all(|(x, y)| ((x - 3.5).abs() - 0.5).max(0.0).hypot((y - 3.0).max(0.0)) >= 0.25));
    // The planner works in 32-bit floats.
    assert!((path[0].0 - 1.5).hypot(path[0].1 - 1.0) < 1e-6);
    assert!(path.last().is_some_and(|(x, y)| (x - 5.5).hypot(y - 1.0) <= 0.2));
    // A taut string over the wall is 6 m long.
    assert!((6.0..9.0).contains(&number(&result["length"])), "{}", result["length"]);
    assert!(image::open(folder.path().join("plan.png")).is_ok());

    let (code, result) = heat(folder.path(), "plan room.map --start=1.5,1,0 --goal=6.5,4.5");
    assert_eq!((code, &result["found"], &result["path"]), (1, &json!(false), &json!([])));
}

#[test]
fn field_saves_rows_by_columns_from_the_origin() {
    let folder = tempdir().unwrap();
    write_room(folder.path());
    let (code, result) =
        heat(folder.path(), "field room.map --goal=1.5,1.5 --speed-out s.npy --time-out t.npy");
    assert_eq!((code, &result["reachable"]), (0, &json!(28)));
    let [speed, time] = ["s.npy", "t.npy"].map(|name| {
        let bytes = fs::read(folder.path().join(name)).unwrap();
        let (header, data) = bytes.split_at(10 + usize::from(bytes[8]));
        assert!(header.len() % 64 == 0 && String::from_utf8_lossy(header).contains("'shape': (5, 7)"));
        data.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect::<Vec<_>>()
    });
    let (goal, wall, sealed) = (7 + 1, 3, 4 * 7 + 6);
    assert_eq!((time[goal], time[wall], time[sealed]), (0.0, f32::INFINITY, f32::INFINITY));
    assert!(speed[wall] == 0.0 && speed[sealed] > 0.0 && speed.len() == 35);
}

#[test]
fn bad_input_is_named_and_exits_with_2() {
    let folder = tempdir().unwrap();
    let cases = [
        ("map lost.yaml", "lost.yaml"),
        ("sim kitchen", "canteen"),
        ("sim --set robot.max_sped=1", "robot.max_speed"),
        ("sim --planner best", "hrrt"),
        ("field canteen --goal -5,-5", "outside the map"),
        ("bench episodes lost.jsonl --data .", "lost.jsonl"),
    ];
    for (line, cause) in cases {
        let (code, result) = heat(folder.path(), line);
        assert!(code == 2 && result["error"].as_str().unwrap().contains(cause), "{line}: {result}");
    }
}

#[test]
fn bench_episodes_scores_runs_and_draws_the_failed_ones() {
    let folder = tempdir().unwrap();
    let path = folder.path();
    ["barn/worlds", "crowds/yard"].iter().for_each(|name| fs::create_dir_all(path.join(name)).unwrap());
    fs::write(path.join("barn/worlds/world_0.csv"), "x,y\n2,1\n").unwrap();
    fs::write(path.join("crowds/yard/trajectories.txt"), "0 1 -1 -2\n500 1 6 -2\n0 2 6 3\n500 2 -1 3\n")
        .unwrap();
    let episode = |name: &str, world: &str, y: f64| {
        let task = r#""goal": [4, 0, 0], "tolerance": 0.3, "limit": 20, "best_seconds": 4"#;
        format!(r#"{{"name": "{name}", {world}, "start": [2, {y}, 0], {task}}}"#) + "\n"
    };
    let (barn, crowd) =
        (r#""robot": "jackal", "barn": 0"#, r#""robot": "service", "crowd": "yard", "time": 3"#);
    let episodes = [episode("open", barn, 0.0), episode("on/post", barn, 1.0), episode("yard", crowd, 0.0)];
    fs::write(path.join("set.jsonl"), episodes.concat()).unwrap();
    let (code, result) = heat(path, "bench episodes set.jsonl --data . --out out");
    assert_eq!((code, &result["clean"], &result["crashed"]), (0, &json!(2), &json!(1)), "{result}");
    assert!(number(&result["results"][2]["least_gap"]) > 1.0);
    let mut files: Vec<_> =
        fs::read_dir(path.join("out")).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    files.sort();
    assert_eq!(files, ["on_post.html", "on_post.png"]);
}

#[test]
fn bench_heat_finds_the_way_out_of_the_bug_traps() {
    let (code, result) = heat(Path::new("."), "bench heat --only bug_traps --seeds 2");
    let rows = result["rows"].as_array().unwrap();
    let ours: Vec<_> =
        rows.iter().filter(|row| row["planner"] == "heat").map(|row| &row["successes"]).collect();
    assert_eq!((code, rows.len(), ours), (0, 6, vec![&json!(2); 2]), "{result}");
}

#[test]
fn the_speed_function_trades_length_for_room_as_in_the_paper() {
    let (_, result) = heat(Path::new("."), "bench heat --only speed_function --seeds 2");
    let [uniform, paper] = [0, 1].map(|row| &result["rows"][row]["means"]);
    assert!(
        ["metres", "least_gap"].iter().all(|key| number(&paper[key]) > number(&uniform[key])),
        "{result}"
    );
}

#[test]
fn an_import_that_names_no_type_of_command_takes_that_of_the_distribution() {
    let folder = tempfile::tempdir().unwrap();
    const COSTMAP: &str = "local_costmap: {local_costmap: {ros__parameters: {robot_radius: 0.2,
        obstacle_layer: {observation_sources: scan, scan: {topic: scan}}}}}";
    let is_stamped = |distro: &str, setting: &str| {
        let file = folder.path().join("nav2.yaml");
        std::fs::write(
            &file,
            format!(
                "controller_server: {{ros__parameters: {{controller_frequency: 20.0, {setting}}}}}\n{COSTMAP}"
            ),
        )
        .unwrap();
        let output = Command::new(env!("CARGO_BIN_EXE_heat"))
            .env("ROS_DISTRO", distro)
            .arg("import")
            .arg(file)
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8_lossy(&output.stdout).contains("enable_stamped_cmd_vel: true")
    };
    assert_eq!(
        ["humble", "jazzy", "kilted", "rolling"].map(|distro| is_stamped(distro, "")),
        [false, false, true, true]
    );
    assert!(!is_stamped("kilted", "enable_stamped_cmd_vel: false"));
}

#[test]
fn drawn_meetings_of_robots_all_end_well() {
    let (code, result) = heat(Path::new("."), "bench meetings --seeds 3");
    assert_eq!((code, &result["meetings"]["clean"]), (0, &json!(3)), "{result}");
}

#[test]
#[ignore = "needs HEAT_DATA"]
fn a_short_shift_needs_nobody_to_help() {
    let data = std::env::var_os("HEAT_DATA").expect("HEAT_DATA names the data folder");
    let (code, result) = heat(Path::new(&data), "bench shift --data . --km 0.6");
    assert!(code == 0 && number(&result["goals"]) >= 12.0, "{result}");
    for key in ["helped", "drove_into", "touched_standing", "crashed"] {
        assert_eq!(result[key], 0, "{result}");
    }
}
