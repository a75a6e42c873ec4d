//! The loader against public maps. Set `HEAT_DATA` to the data folder of `docs/simulator.md`, and pass `--ignored`.

use heat_nav::map::{self, OccupancyGrid};
use std::{
    fs,
    path::{Path, PathBuf},
};

fn data(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("HEAT_DATA").expect("HEAT_DATA names the data folder")).join(name)
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let visit = |path: PathBuf| match path.is_dir() {
        true => files(&path, extension),
        false => Vec::from_iter(path.extension().is_some_and(|other| other == extension).then_some(path)),
    };
    fs::read_dir(folder).unwrap().flat_map(|entry| visit(entry.unwrap().path())).collect()
}

fn load_image(image: &str, free_thresh: f64, mode: &str) -> OccupancyGrid {
    let folder = tempfile::tempdir().unwrap();
    let (yaml, image) = (folder.path().join("map.yaml"), data(image).canonicalize().unwrap());
    let keys = "resolution: 0.1\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65";
    fs::write(&yaml, format!("image: {image:?}\n{keys}\nfree_thresh: {free_thresh}\nmode: {mode}")).unwrap();
    map::load(&yaml).unwrap().grid
}

fn expected(folder: &str) -> Vec<i8> {
    let text = fs::read_to_string(data(folder).join("expected.txt")).unwrap();
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

fn count(grid: &OccupancyGrid, cells: std::ops::RangeInclusive<i8>) -> usize {
    grid.cells.iter().filter(|cell| cells.contains(cell)).count()
}

#[test]
#[ignore = "needs HEAT_DATA"]
fn the_test_maps_of_map_server_give_its_expected_cells() {
    for format in ["png", "bmp", "pgm"] {
        let grid = load_image(&format!("maps/nav2_testmap/testmap.{format}"), 0.196, "trinary");
        assert_eq!(grid.cells, expected("maps/nav2_testmap"), "{format}");
    }
    for (folder, file, yaw) in
        [("nav2_testmap", "testmap", 1.0), ("ros1_testmap2_spectrum", "testmap2", -1.0)]
    {
        let grid = map::load(&data(&format!("maps/{folder}/{file}.yaml"))).unwrap().grid;
        assert_eq!((grid.cells, grid.lattice.origin.yaw), (expected(&format!("maps/{folder}")), yaw));
    }
}

#[test]
#[ignore = "needs HEAT_DATA"]
fn the_spectrum_divides_as_upstream_expects() {
    let load = |mode| load_image("maps/ros1_testmap2_spectrum/spectrum.png", 0.1, mode);
    let tally = |grid| [100..=100, 0..=0, 1..=99, -1..=-1].map(|cells| count(&grid, cells));
    assert_eq!(tally(load("trinary")), [90, 26, 0, 140]);
    // ROS 1 keeps the 140 between the thresholds within 1 to 99. By Nav2's rule grey 229 is 0.36, so 0.
    assert_eq!(tally(load("scale")), [90, 27, 139, 0]);
    assert_eq!(tally(load("raw")), [1, 1, 99, 155]);
}

#[test]
#[ignore = "needs HEAT_DATA"]
fn every_map_loads_with_its_published_size_and_grey_is_warned_of() {
    let sizes = [
        ("aws_bookstore", 384, 384),
        ("aws_hospital", 531, 1164),
        ("aws_small_house", 500, 500),
        ("aws_warehouse", 286, 423),
        ("f1tenth_columbia_ascii", 435, 350),
        ("forzaeth_block_yaml", 269, 783),
        ("grupp_modes", 1422, 562),
        ("mir_maze_rgba", 400, 400),
        ("mit_stata_basement", 1730, 1300),
        ("nav2_depot", 604, 307),
        ("nav2_tb3_sandbox", 384, 384),
        ("nav2_warehouse", 1006, 1674),
        ("willow", 566, 608),
    ];
    for (folder, width, height) in sizes {
        let yamls = files(&data("maps").join(folder), "yaml");
        assert!(!yamls.is_empty(), "{folder}");
        for yaml in yamls {
            let map = map::load(&yaml).unwrap();
            assert_eq!((map.grid.lattice.width, map.grid.lattice.height), (width, height), "{yaml:?}");
            let frees_grey = fs::read_to_string(&yaml).unwrap().contains("free_thresh: 0.25");
            assert!(!frees_grey || map.warnings.len() == 1 && count(&map.grid, -1..=-1) == 0, "{yaml:?}");
        }
    }
    let error = format!("{:#}", map::load(&data("maps/nav2_testmap/invalid_image.yaml")).unwrap_err());
    assert!(error.contains("`image`") && error.contains("invalid.png"), "{error}");
}

#[test]
#[ignore = "needs HEAT_DATA"]
fn the_shares_of_free_occupied_and_unknown_match_the_images_histograms() {
    let percentages = [
        ("aws_bookstore/map.yaml", [42, 3, 55]),
        ("aws_small_house/map.yaml", [25, 1, 73]),
        ("nav2_depot/depot.yaml", [97, 3, 0]),
        ("nav2_depot/depot_keepout.yaml", [83, 17, 0]),
        ("nav2_tb3_sandbox/tb3_sandbox.yaml", [5, 1, 94]),
    ];
    for (name, expected) in percentages {
        let grid = map::load(&data("maps").join(name)).unwrap().grid;
        let percent =
            |cell| (100.0 * count(&grid, cell..=cell) as f64 / grid.cells.len() as f64).round() as i32;
        assert_eq!([0, 100, -1].map(percent), expected, "{name}");
    }
}

#[test]
#[ignore = "needs HEAT_DATA"]
fn every_published_movingai_start_and_goal_is_free() {
    let maps = files(&data("movingai"), "map");
    assert!(!maps.is_empty());
    for path in maps {
        let OccupancyGrid { lattice, cells } = map::load(&path).unwrap().grid;
        for line in fs::read_to_string(path.with_extension("map.scen")).unwrap().lines().skip(1) {
            let numbers: Vec<usize> =
                line.split('\t').skip(2).take(6).map(|word| word.parse().unwrap()).collect();
            assert_eq!(numbers[..2], [lattice.width, lattice.height]);
            // Their rows count from the top.
            let is_free =
                |place: &[usize]| cells[(lattice.height - 1 - place[1]) * lattice.width + place[0]] == 0;
            assert!(numbers[2..].chunks(2).all(is_free), "{path:?}: {line}");
        }
    }
}
