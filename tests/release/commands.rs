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
        ("sim", "replay picture seed params set planner"),
        ("plan", "start goal picture params set planner"),
        ("field", "goal speed-out time-out picture params set planner"),
        ("map", "window"),
        ("replay", "topic match-scans replay params set planner"),
        ("bench heat", "seeds only planner jobs"),
        ("bench sections", "seeds planner jobs"),
        ("bench steering", "seeds picture"),
        ("bench precomputed", "goals plots"),
        ("bench canteen", "seeds seed tracked jobs out params set planner"),
        ("bench episodes", "data only seed tracked jobs out params set planner"),
        ("bench draw", "data count seed"),
        ("bench forecasts", "data"),
        ("bench soak", "hours seed params set planner"),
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

    let canteen = "runs succeeded clean touched drove_into seconds adcp mw transit_length";
    let summary = "episodes clean reached crashed touched drove_into time_over_best adcp transit_length mw \
                   least_clearance compute_share barn_score";
    let plan = "found reason planner length seconds nodes plan_ms field_ms search_ms path";
    let map =
        "width height resolution origin free occupied unknown grid_obstacle_rate edge_obstacle_rate warnings";
    let commands: [(&str, &[(&str, &str)]); 12] = [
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
            &[("", summary), ("/results/0", RUN), ("/results/0", MEASURES), ("/results/0", "best_seconds")],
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
