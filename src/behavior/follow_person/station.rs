//! Where to wait by a leader who stands: at the set distance, with room round the robot and a view of them.

use crate::{
    geometry::{Footprint, Point, segment_gap},
    people::Person,
    scene::Source,
    world::World,
};

/// Places are tried this far apart. A line of sight must pass things by half of it, m.
const SPACING: f64 = 0.25;
/// More room than this round the robot's footprint is worth nothing, m. A view of the leader is worth half.
const ROOMY: f64 = 1.2;
/// A metre less to drive, or from the last choice, is worth this much room.
const PER_METRE: f64 = 0.1;
/// A place serves while it is within this of the set distance, m.
pub(super) const SLACK: f64 = 0.35;

/// The best place for a `robot` whose `last` choice is given, if there is any.
///
/// The longer the leader has been `settled_for`, the less a better place is worth the drive.
pub(super) fn choose(
    world: &World,
    leader: &Person,
    distance: f64,
    [robot, last]: [Point; 2],
    settled_for: f64,
) -> Option<Point> {
    let (centre, radius) = (leader.position, world.footprint.outer_radius());
    let reach = distance + SLACK + radius + ROOMY;
    let is_around = |point: &Point| (leader.radius + SPACING / 2.0..reach).contains(&(point - centre).norm());
    let sensed = Vec::from_iter(world.scene.points(Source::is_sensed).filter(is_around));
    let walls = Vec::from_iter(world.scene.walls_near(centre, reach));
    let standing = world.people.iter().filter(|other| other.id != leader.id && other.is_loitering());
    let points = sensed.iter().chain(&walls).map(|point| (*point, 0.0));
    let things = points.chain(standing.map(|other| (other.position, other.radius)));

    let cost = |place: Point| {
        let hides = |(thing, size): (Point, f64)| segment_gap([place, centre], thing) < size + SPACING / 2.0;
        let gaps = things.clone().map(|(thing, size)| (thing - place).norm() - size - radius);
        let room = gaps.fold(ROOMY, f64::min);
        let is_in_view = !walls.iter().any(|wall| hides((*wall, 0.0)));
        let drive = ((place - robot).norm() + (place - last).norm())
            * PER_METRE
            * (1.0 + settled_for.max(0.0)).powi(2);
        is_in_view.then(|| ROOMY / 2.0 * f64::from(things.clone().any(hides)) - room + drive)
    };
    let ring = Footprint::Round(distance).outline(SPACING).into_iter().map(|offset| centre + offset);
    let kept = [robot, last].into_iter().filter(|place| ((place - centre).norm() - distance).abs() < SLACK);
    world.scene.best_free_place(kept.chain(ring), radius + world.config.safety.margin, cost)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{config::Config, world::Stage};

    /// The leader stands at the origin, and the robot 1.2 m off along -y, with `others` standing about.
    fn station(others: &[[f64; 2]]) -> Point {
        let person = |(id, place): (u64, &[f64; 2])| Person {
            id,
            position: (*place).into(),
            radius: 0.2,
            ..Person::default()
        };
        let (stage, people) = (Stage::new(Config::default()), Vec::from_iter((1..).zip(others).map(person)));
        choose(
            &World { people: &people, ..stage.world() },
            &person((0, &[0.0; 2])),
            1.2,
            [Point::new(0.0, -1.2); 2],
            0.0,
        )
        .unwrap()
    }

    #[test]
    fn the_robot_stays_put_in_the_open_and_steps_out_of_a_queue() {
        assert_eq!(station(&[]), Point::new(0.0, -1.2));
        let beside = station(&[[0.0, 0.7], [0.0, -0.6], [0.0, -1.9]]);
        assert!(beside.x.abs() > 0.9 && (beside.norm() - 1.2).abs() < 1e-9, "{beside}");
    }
}
