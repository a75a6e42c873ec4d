//! Every flag of `heat`, and the keys of its JSON.

use serde_json::Value;
use std::{fs, path::Path, process::Command};

const MEASURES: &str = "adcp discontinuities mw transit_length";
const RUN: &str = "name outcome clean seconds distance touched touches drove_into least_gap least_clearance";

fn heat(folder: &Path, line: &str) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_heat")).current_dir(folder).args(line.split(' ')).output();
    let output = output.unwrap();
    assert!(output.status.success(), "{line}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn every_flag_is_still_offered() {
    let commands = [
        ("sim", "replay picture animation seed params node set planner"),
        ("import", ""),
        ("train", "empty quiet people scenes out"),
        ("bench following", "data seeds seed tracked jobs out params node set planner"),
        ("plan", "start goal picture params node set planner"),
        ("field", "goal speed-out time-out picture params node set planner"),
        ("map", "window"),
        ("replay", "topic match-scans replay params node set planner"),
        ("bench heat", "seeds only planner jobs"),
        ("bench sections", "seeds planner jobs"),
        ("bench steering", "seeds picture"),
        ("bench precomputed", "goals plots"),
        ("bench canteen", "seeds seed tracked jobs out params node set planner"),
        ("bench episodes", "data only seed tracked jobs out params node set planner"),
        ("bench draw", "data count seed laser real ideal"),
        ("bench forecasts", "data"),
        ("bench soak", "hours seed params node set planner"),
        ("bench speed", ""),
    ];
    for (command, flags) in commands {
        let help = heat(Path::new("."), &format!("{command} --help"));
        let offered: Vec<_> = help.lines().filter_map(|line| line.split_whitespace().next()).collect();
        for flag in flags.split_whitespace().chain(["json"]) {
            assert!(offered.contains(&format!("--{flag}").as_str()), "{command} --{flag}");
        }
    }
}

#[test]
fn every_json_key_is_still_given() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    fs::create_dir_all(path.join("barn/worlds")).unwrap();
    fs::write(path.join("barn/worlds/world_0.csv"), "x,y\n2,1\n").unwrap();
    // Once in 8 s someone crosses the middle along x, and someone else along y.
    let crossings = (0..16).map(|id| {
        let (frame, [x, y]) = (id * 100, [[6, 0], [0, 5]][id % 2]);
        format!("{frame} {id} {} {}\n{} {id} {x} {y}\n", -x, -y, frame + 300)
    });
    fs::create_dir_all(path.join("crowds/yard")).unwrap();
    fs::write(path.join("crowds/yard/trajectories.txt"), crossings.collect::<String>()).unwrap();
    let episode = r#"{"name": "a", "robot": "jackal", "barn": 0, "mirrored": true, "unmapped": [[9, 9, 0.1]],
        "time": 0, "start": [2, 0, 0], "goal": [4, 0, 0], "tolerance": 0.3, "limit": 20, "best_seconds": 4}"#;
    fs::write(path.join("set.jsonl"), episode.replace('\n', "")).unwrap();

    let nav2 = "controller_server: {ros__parameters: {FollowPath: {vx_max: 0.5}}}\n\
                local_costmap: {local_costmap: {ros__parameters: {robot_radius: 0.3, plugins: [seen], \
                seen: {plugin: \"nav2_costmap_2d::ObstacleLayer\", observation_sources: scan, scan: {topic: scan}}}}}";
    fs::write(path.join("nav2.yaml"), nav2).unwrap();

    let canteen = "runs succeeded clean touched drove_into seconds adcp mw transit_length";
    let summary = "episodes clean reached crashed touched drove_into time_over_best adcp transit_length mw \
                   least_clearance compute_share barn_score brushed";
    let plan = "found reason planner length seconds nodes plan_ms field_ms search_ms path";
    let map =
        "width height resolution origin free occupied unknown grid_obstacle_rate edge_obstacle_rate warnings";
    let commands: [(&str, &[(&str, &str)]); 14] = [
        ("import nav2.yaml", &[("", "parameters launch_arguments notes dropped not_replaced")]),
        ("bench following canteen --seeds 1", &[("/canteen", canteen)]),
        ("sim no_map", &[("", RUN), ("", MEASURES), ("", "replay")]),
        ("plan canteen --start=1.2,1.5,0 --goal=4,3.8", &[("", plan), ("", MEASURES)]),
        ("field canteen --goal=4,3.8", &[("", "solve_ms reachable longest_seconds")]),
        ("map canteen", &[("", map)]),
        (
            "bench heat --only bug_traps --seeds 1 --planner heat",
            &[
                ("", "seeds"),
                ("/rows/0", "experiment parameters planner successes"),
                ("/rows/0/means", "nodes plan_ms seconds"),
            ],
        ),
        (
            "bench sections --seeds 1 --planner heat",
            &[
                ("", "seeds"),
                ("/rows/0/driving", "adcp clean drove_into mw reached seconds transit_length"),
                ("/rows/0/first_plan", "hits metres"),
            ],
        ),
        (
            "bench steering --seeds 1",
            &[
                ("/boards/0", "driven found length planner search_ms seconds turning_seconds"),
                ("/boards/0/measures", MEASURES),
                ("/pedestrian/0", "found length people touched"),
            ],
        ),
        ("bench canteen --seeds 1", &[("/canteen_follow", canteen), ("/canteen_waypoints", canteen)]),
        (
            "bench soak --hours 0.01",
            &[("", "hours memory_mb_each_hour"), ("/tasks", "crashed dropouts failed hung reached")],
        ),
        (
            "bench draw yard --data . --count 1",
            &[("/episodes/0", "name robot crowd time start goal tolerance limit best_seconds")],
        ),
        ("bench forecasts yard --data .", &[("", "regions"), ("/rows/0", "scene ahead forecasts held")]),
        (
            "bench episodes set.jsonl --data .",
            &[
                ("", summary),
                ("/results/0", RUN),
                ("/results/0", MEASURES),
                ("/results/0", "best_seconds brushed"),
            ],
        ),
    ];
    for (line, objects) in commands {
        let result: Value = serde_json::from_str(&heat(path, &format!("{line} --json"))).unwrap();
        for (object, keys) in objects {
            for key in keys.split_whitespace() {
                assert!(result.pointer(&format!("{object}/{key}")).is_some(), "{line}: {object}/{key}");
            }
        }
    }
}

#[test]
fn a_recording_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(crate::stored::stored("7f71df8/recording.mcap"), folder.path().join("run.mcap")).unwrap();
    let result: Value = serde_json::from_str(&heat(folder.path(), "replay run.mcap --json")).unwrap();
    for key in
        "topic motion scans seconds scans_with_people most_at_once tracks events warnings replay".split(' ')
    {
        assert!(result.get(key).is_some(), "{key}");
    }
    assert_eq!((&result["scans"], &result["warnings"]), (&33.into(), &Value::Array(Vec::new())));
    let events = result["events"].as_array().unwrap();
    let last = serde_json::json!({
        "time": 1.27, "level": 2, "state": "failed", "text": "failed: the robot has made no progress"
    });
    assert_eq!((events.len(), events.last()), (12, Some(&last)));

    let page = fs::read_to_string(folder.path().join("run.html")).unwrap();
    let data = page.split_once("application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    let data: Value = serde_json::from_str(data).unwrap();
    assert!(data["map"].is_object());
    for series in ["frames", "commands", "plans", "routes", "sightings", "outline"] {
        assert!(!data[series].as_array().unwrap().is_empty(), "{series}");
    }
}
