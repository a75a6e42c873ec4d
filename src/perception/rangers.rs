//! Sonar and infrared sensors. They tell how far something is, and not where in their cone.

use super::cadence::Cadence;
use crate::{
    geometry::{Footprint, Point, Pose},
    map::Range,
    people::Person,
    scene::{Scene, Source},
};

/// Further off, a cone is so wide that its echo would shut doors, m.
const REACH: f64 = 2.0;
/// Between the points of an echo's arc, m.
const SPACING: f64 = 0.04;
/// Ranges that differ by less than this are the same, m.
const SLACK: f64 = 0.1;
/// An arc mostly covers free space, so out of the cone it lasts only this share of `laser.memory`.
const MEMORY_SHARE: f64 = 0.2;

#[derive(Default)]
struct Ranger {
    cadence: Cadence,
    /// In the odometry frame, each with when it was seen.
    points: Vec<(Point, f64)>,
}

#[derive(Default)]
pub struct Rangers([Option<Ranger>; Range::MAX_SENSORS]);

impl Rangers {
    /// Takes a valid `reading` of a robot at `pose`. An echo that the `scene` or the `people` explain marks nothing.
    pub fn update(
        &mut self,
        reading: &Range,
        (pose, footprint): (&Pose, &Footprint),
        scene: &Scene,
        people: &[Person],
        memory: f64,
    ) {
        let (ranger, now) = (self.0[reading.sensor].get_or_insert_default(), reading.stamp);
        ranger.cadence.note(now);
        // NaN, or a number under the least range, is the driver's word for an error.
        let range = if reading.range == f64::NEG_INFINITY { reading.min_range } else { reading.range };
        if range.is_nan() || range < reading.min_range {
            return;
        }
        let axis = reading.mount.rotation * nalgebra::Vector3::x();
        let sensor = pose
            .compose(&Pose { position: reading.mount.translation.vector.xy(), yaw: axis.y.atan2(axis.x) });
        let (to_sensor, to_robot, half) =
            (sensor.inverse().transformer(), pose.inverse().transformer(), reading.field_of_view / 2.0);
        let range_in_cone = |point: Point, size: f64| {
            let point = to_sensor(point);
            (point.y.atan2(point.x).abs() <= half + size / point.norm()).then(|| point.norm() - size)
        };
        let is_hit = reading.range < reading.max_range && range < REACH;
        let seen_to = range.min(reading.max_range) + if is_hit { SLACK } else { 0.0 };
        ranger.points.retain(|(point, seen_at)| {
            let is_kept =
                now - seen_at < MEMORY_SHARE * memory || footprint.gap(to_robot(*point)) < 2.0 * SLACK;
            is_kept && range_in_cone(*point, SPACING / 4.0).is_none_or(|apart| apart > seen_to)
        });

        let gives_echo = |point: Point, size: f64| {
            range_in_cone(point, size).is_some_and(|apart| (apart - range).abs() < SLACK)
        };
        let mut is_explained = people.iter().any(|person| gives_echo(person.position, person.radius));
        let is_other = |source| !matches!(source, Source::Range(_) | Source::Keepout | Source::Virtual);
        if is_hit && !is_explained {
            scene.visit_obstacles(is_other, sensor.position, range + SLACK, SPACING, |point| {
                is_explained |= gives_echo(point, 0.0)
            });
        }
        if is_hit && !is_explained {
            let steps = (half * range / SPACING).ceil().max(1.0);
            let bearings = (-steps as i32..=steps as i32).map(|step| half * f64::from(step) / steps);
            let arc =
                bearings.map(|bearing| sensor.transform(Pose::new(0.0, 0.0, bearing).heading() * range));
            ranger
                .points
                .extend(arc.filter(|point| footprint.gap(to_robot(*point)) > 0.0).map(|point| (point, now)));
        }
    }

    pub fn renew_layers(&self, scene: &mut Scene) {
        scene.clear(|source| matches!(source, Source::Range(_)));
        for (sensor, ranger) in
            self.0.iter().enumerate().filter_map(|(sensor, ranger)| Some((sensor, ranger.as_ref()?)))
        {
            scene.layer(Source::Range(sensor)).extend(ranger.points.iter().map(|(point, _)| point));
        }
    }

    /// Drops the points that were last seen `before` a time, where it `is_cleared`.
    pub fn forget(&mut self, before: f64, is_cleared: impl Fn(Point) -> bool) {
        for ranger in self.0.iter_mut().flatten() {
            ranger.points.retain(|(point, seen_at)| *seen_at > before || !is_cleared(*point));
        }
    }

    /// `moved` is the pose of the odometry frame from now on, in the one so far. Only the points beside the robot will last.
    pub fn carry_over(&mut self, moved: &Pose) {
        let carry = moved.inverse().transformer();
        let points = self.0.iter_mut().flatten().flat_map(|ranger| &mut ranger.points);
        points.for_each(|(point, seen_at)| (*point, *seen_at) = (carry(*point), f64::NEG_INFINITY));
    }

    /// Of the sensor heard least lately.
    pub fn stamp(&self) -> Option<f64> {
        self.0.iter().flatten().map(|ranger| ranger.cadence.stamp).reduce(f64::min)
    }

    /// Whether the first so many sensors, and every other that has ever been heard, have been within `timeout` of `now`.
    pub fn are_fresh(&self, now: f64, timeout: f64, count: usize) -> bool {
        self.0.iter().take(count).all(Option::is_some)
            && self.0.iter().flatten().all(|it| it.cadence.is_fresh(now, timeout))
    }
}
