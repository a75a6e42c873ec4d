use super::*;
use crate::{
    geometry::Disc,
    map::{Grid, Lattice},
};
use rand::{Rng, SeedableRng, rngs::SmallRng};

/// The map has a wall from x = 4 on, and the mask a zone below y = 1. A laser has seen a post at (2, 3).
/// All is given in the map frame, in which the odometry frame has this pose.
fn scene(odom_in_map: Pose) -> Scene {
    let lattice = Lattice { resolution: 0.05, width: 100, height: 100, ..Lattice::default() };
    let grid = |is_wall: fn(Point) -> bool| {
        let cells = (0..lattice.cell_count()).map(|cell| 100 * i8::from(is_wall(lattice.centre(cell))));
        Some(Arc::new(Grid { lattice, cells: cells.collect() }))
    };
    let masks = Masks { keepout: grid(|at| at.y < 1.0), speed: None };
    let mut scene = Scene { map: grid(|at| at.x > 4.0), masks, odom_in_map, ..Scene::default() };
    scene.layer(Source::Laser(1)).push(odom_in_map.inverse().transform(Point::new(2.0, 3.0)));
    scene
}

#[test]
fn points_and_the_distance_transform_both_give_the_distance_to_the_nearest_layer() {
    let mut rng = SmallRng::seed_from_u64(1);
    for _ in 0..20 {
        let [x, y, yaw] = [0; 3].map(|_| rng.random_range(-9.0..9.0));
        let (scene, mut distances) = (scene(Pose::new(x, y, yaw)), Grid::default());
        let origin = scene.odom_from(Frame::Map).compose(&Pose::new(1.0, 1.0, 0.0));
        let lattice = Lattice { origin, resolution: 0.15, width: 20, height: 20 };
        scene.distance_transform(|_| true, lattice, 0.9, Scene::FINE, &mut distances);
        for (cell, distance) in distances.cells.iter().enumerate() {
            let at = lattice.local_centre(cell).add_scalar(1.0);
            let truth = (4.0 - at.x).min(at.y - 1.0).min((at - Point::new(2.0, 3.0)).norm()).min(0.9);
            assert!((f64::from(*distance) - truth).abs() < 1e-3, "{distance} for {truth}");
            assert!((scene.clearance(lattice.centre(cell), 0.9) - truth).abs() < 1e-3);
        }
    }
}

#[test]
fn a_layer_is_read_only_where_its_source_is_chosen() {
    let (scene, mut seen) = (scene(Pose::default()), Vec::new());
    scene.visit_obstacles(Source::is_sensed, Point::new(2.0, 2.0), 9.0, 0.05, |point| seen.push(point));
    assert_eq!(seen, [Point::new(2.0, 3.0)]);
    assert_eq!(scene.points(|source| source == Source::Laser(0)).count(), 0);
}

#[test]
fn the_nearest_free_place_is_clear_of_walls_zones_points_and_people() {
    let (mut scene, corner) = (scene(Pose::default()), Point::new(4.0, 1.0));
    let nearest = |scene: &Scene| {
        scene.best_free_place(rings(corner, 0.02, 1.5), 0.3, |place| Some((place - corner).norm())).unwrap()
    };
    assert!((nearest(&scene) - Point::new(3.7, 1.3)).norm() < 0.04);
    scene
        .bystanders
        .push(Bystander { body: Disc { centre: Point::new(3.7, 1.3), radius: 0.2 }, probability: 1.0 });
    scene.make_room_for_bystanders(0.04, &Disc::default());
    assert!((0.535..0.58).contains(&(nearest(&scene) - Point::new(3.7, 1.3)).norm()));
    assert!(!scene.has_room(Point::new(2.0, 3.29), 0.3) && scene.has_room(Point::new(2.0, 3.31), 0.3));
}
