use super::*;
use crate::{
    geometry::{Pose, line_length, wrap_angle},
    map::{Grid, Lattice},
};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use std::fs;

fn open(side: usize, resolution: f64) -> Grid<bool> {
    Grid::filled(Lattice { resolution, width: side, height: side, ..Lattice::default() }, true)
}

fn ask(passable: &Grid<bool>, position: Point, goal: Point) -> Query<'_> {
    Query { passable, start: Pose { position, yaw: 0.0 }, goal, tolerance: 0.2, people: &[] }
}

/// A small tree, pruned as published.
fn published(nss: bool, abbt: bool) -> Config {
    let mut config = Config::default();
    let tree = &mut config.precomputed;
    (tree.depth, tree.memory, tree.nss, tree.abbt, tree.skip_repeats) = (20, 4, nss, abbt, false);
    tree.tries = 0;
    config
}

#[test]
fn the_full_tree_has_the_nodes_of_equation_3() {
    let mut config = published(false, false);
    config.precomputed.msp = false;
    // The root has all eight branches. Growth stops at the last generation that fits whole.
    let fitting = (0..).scan(1, |sum, k| Some(*sum + 8 * 5_usize.pow(k)).inspect(|next| *sum = *next));
    let expected = fitting.take_while(|nodes| nodes * 128 <= 4_000_000).last();
    assert_eq!(Some(Precomputed::new(&config).size().0), expected);
}

#[test]
fn the_seed_decides_the_tree_and_the_budget_bounds_it() {
    let mut config = published(true, false);
    let first = Precomputed::new(&config);
    assert!(first.tree == Precomputed::new(&config).tree);
    assert!((500_000..4_000_000).contains(&first.size().1));
    config.precomputed.seed = 1;
    assert!(first.tree != Precomputed::new(&config).tree);
}

#[test]
fn lines_cut_no_corner_and_each_addition_finds_more() {
    let (mut rng, mut passable, mut line) = (SmallRng::seed_from_u64(3), open(37, 1.0), Vec::new());
    passable.cells.iter_mut().for_each(|cell| *cell = !rng.random_bool(0.1));
    let start = Point::new(18.5, 18.5);
    passable.cells[18 * 37 + 18] = true;
    let found = [(false, false), (true, false), (true, true)].map(|(nss, abbt)| {
        let (mut tree, mut found) = (Precomputed::new(&published(nss, abbt)), 0);
        for goal in (0..37 * 37).map(|cell| passable.lattice.local_centre(cell)) {
            if tree.search(&ask(&passable, start, goal), &mut line) {
                found += 1;
                assert_eq!((line[0], line[line.len() - 1]), (start, goal));
                for (a, b) in line.iter().zip(&line[1..]) {
                    assert!((a - b).amax() <= 1.0);
                    let corners = [*b, Point::new(a.x, b.y), Point::new(b.x, a.y)];
                    assert!(corners.iter().all(|corner| passable.at(*corner) == Some(true)));
                }
            }
        }
        found
    });
    assert!(0 < found[0] && found[0] < found[1] && found[1] < found[2], "{found:?}");
}

#[test]
fn far_goals_are_reached_straight_in_the_open_and_round_a_long_wall() {
    let (mut passable, mut tree, mut line) = (open(300, 1.0), Precomputed::new(&Config::default()), vec![]);
    let (start, goal) = (Point::new(10.5, 100.5), Point::new(290.5, 130.5));
    assert!(tree.first_path(&ask(&passable, start, goal), &mut line));
    assert!((line_length(&line) - (250.0 + 30.0 * 2.0_f64.sqrt())).abs() < 1e-6);
    (0..250).for_each(|row| passable.cells[row * 300 + 150] = false);
    assert!(tree.search(&ask(&passable, start, goal), &mut line));
    assert!(line.iter().all(|point| passable.at(*point) == Some(true)));
    assert!(line.windows(2).all(|pair| (pair[0] - pair[1]).amax() <= 1.0));
    (0..300).for_each(|row| passable.cells[row * 300 + 150] = false);
    for goal in [goal, Point::new(f64::NAN, 0.0), Point::new(1e300, -1e300)] {
        assert!(!tree.search(&ask(&passable, start, goal), &mut line) && line.is_empty());
    }
}

#[test]
fn a_steering_tree_bends_smoothly_round_a_pillar() {
    let (mut config, mut passable, mut line) = (Config::default(), open(200, 0.05), Vec::new());
    (config.precomputed.steering, config.precomputed.memory, config.precomputed.depth) = (true, 8, 12);
    (90..110).for_each(|row| passable.cells[row * 200..][90..110].fill(false));
    let (start, goal) = (Point::new(1.0, 5.0), Point::new(9.0, 5.0));
    assert!(Precomputed::new(&config).search(&ask(&passable, start, goal), &mut line));
    assert!((line[line.len() - 1] - goal).norm() < 0.21 && line_length(&line) < 10.0);
    assert!(line.iter().all(|point| passable.at(*point) == Some(true)));
    let headings: Vec<_> =
        line.windows(2).map(|pair| pair[1] - pair[0]).map(|step| step.y.atan2(step.x)).collect();
    assert!(headings.windows(2).all(|pair| wrap_angle(pair[1] - pair[0]).abs() < 0.3));
}

#[test]
fn the_cache_is_read_back_and_mended_and_may_be_unwritable() {
    let (folder, mut config) = (tempfile::tempdir().unwrap(), published(true, true));
    (config.precomputed.memory, config.precomputed.cache) = (14, Some(folder.path().into()));
    let tree = Precomputed::new(&config).tree;
    let file = fs::read_dir(&folder).unwrap().next().unwrap().unwrap().path();
    let (sound, written) = (fs::read(&file).unwrap(), fs::metadata(&file).unwrap().modified().unwrap());
    assert!(Precomputed::new(&config).tree == tree);
    assert_eq!(fs::metadata(&file).unwrap().modified().unwrap(), written);

    let (mut flipped, mut stale) = (sound.clone(), sound[..sound.len() - 4].to_vec());
    flipped[sound.len() / 2] ^= 1;
    stale["heat_nav tree ".len()] = b'0';
    stale.extend(crc32fast::hash(&stale).to_le_bytes());
    for bytes in [flipped, stale, sound[..3].to_vec()] {
        fs::write(&file, bytes).unwrap();
        assert!(Precomputed::new(&config).tree == tree);
        assert!(fs::read(&file).unwrap() == sound);
    }
    config.precomputed.cache = Some(file.join("below_a_file"));
    assert!(Precomputed::new(&config).tree == tree);
}
