use super::{Hardware, LaserModel, Walls, building::Ramp, walls::Ray};
use crate::{
    geometry::{Disc, Point, Pose, State},
    map::Scan,
};
use nalgebra::Isometry3;
use rand::{Rng, SeedableRng, rngs::SmallRng};
use rand_distr::StandardNormal;
use std::{
    f64::consts::{PI, TAU},
    ops::Range,
};

/// A sweep is cast in slices of this long, within which only the laser's heading changes, s.
const SLICE: f64 = 0.008;
/// A beam veils a step in range within these bounds, m. Over a longer one, the two echoes are told apart.
const VEILED_STEPS: Range<f64> = 0.12..1.8;

/// A patch of lost beams is about this wide, rad, and is drawn again with this chance at each scan.
const PATCH_WIDTH: f64 = 0.08;
const PATCH_RENEWAL: f64 = 0.3;

/// Something that a beam can meet.
#[derive(Clone, Copy, Debug)]
pub(super) enum Shape {
    Disc(Disc),
    Edge([Point; 2]),
}

impl Shape {
    /// Moved a `share` of the way to `other`.
    pub fn towards(&self, other: &Self, share: f64) -> Self {
        match (*self, other) {
            (Self::Disc(disc), Self::Disc(to)) => {
                Self::Disc(Disc { centre: disc.centre.lerp(&to.centre, share), ..disc })
            }
            (Self::Edge(ends), Self::Edge(to)) => {
                Self::Edge([0, 1].map(|end| ends[end].lerp(&to[end], share)))
            }
            _ => *self,
        }
    }
}

pub(super) struct Laser {
    pub model: LaserModel,
    pub ramps: Vec<Ramp>,
    offset: f64,
    rng: SmallRng,
    noise: f64,
    /// The first beam's bearing and the step to the next, as the robot's turning has stretched it.
    fan: (f64, f64),
    directions: Vec<Point>,
    ranges: Vec<f64>,
    rays: Vec<Ray>,
    /// Whether each patch of the field of view is lost.
    patches: Vec<bool>,
}

impl Laser {
    pub fn new(hardware: &Hardware, model: LaserModel, seed: u64) -> Self {
        Self {
            model: LaserModel { beams: model.beams.clamp(2, Scan::MAX_BEAMS), ..model },
            ramps: Vec::new(),
            offset: hardware.laser_offset,
            noise: model.noise.unwrap_or(hardware.laser_noise),
            rng: SmallRng::seed_from_u64(seed),
            fan: (0.0, 0.0),
            directions: Vec::new(),
            ranges: Vec::new(),
            rays: Vec::new(),
            patches: Vec::new(),
        }
    }

    /// The sweep that ends at `time`, with the robot in `state`. A beam that hits nothing reads infinity.
    ///
    /// `shapes` gives what stood in the way so many seconds before the end.
    pub fn scan<I: Iterator<Item = Shape>>(
        &mut self,
        time: f64,
        state: &State,
        walls: Option<&Walls>,
        shapes: impl Fn(f64) -> I,
    ) -> Scan {
        let LaserModel { field_of_view, facing, beams, range, sweep, reversed, .. } = self.model;
        let (first, step) = (facing - field_of_view / 2.0, field_of_view / (beams - 1) as f64);
        let tick = self.model.time_increment();
        let age = |beam: f64| if reversed { beam * tick } else { sweep - beam * tick };
        let turn_rate = state.twist.w;
        self.aim((first - turn_rate * age(0.0), step + turn_rate * (age(0.0) - age(1.0))));
        self.ranges.clear();
        self.ranges.resize(beams, range[1]);
        let size = beams.div_ceil((sweep / SLICE).ceil().max(1.0) as usize);
        for slice in (0..beams).step_by(size).map(|start| start..beams.min(start + size)) {
            let age = age(slice.start.midpoint(slice.end) as f64);
            let (back, turned) = (-state.twist.v * age, -turn_rate * age);
            let place = Pose::new(back, back * turned / 2.0, turned).transform(Point::new(self.offset, 0.0));
            let laser = state.pose.compose(&Pose { position: place, yaw: 0.0 });
            let to_laser = laser.inverse().transformer();
            for shape in shapes(age) {
                match shape {
                    Shape::Disc(disc) => self.shade_disc(to_laser(disc.centre), disc.radius, &slice),
                    Shape::Edge(ends) => self.shade_edge(ends.map(&to_laser), &slice),
                }
            }
            for floor in self.ramps.iter().map(|ramp| ramp.range(&laser)) {
                for beam in slice.clone() {
                    self.ranges[beam] =
                        floor(self.directions[beam]).unwrap_or(f64::INFINITY).min(self.ranges[beam]);
                }
            }
            if let Some(walls) = walls {
                walls.cast(&laser, &self.directions[slice.clone()], &mut self.ranges[slice], &mut self.rays);
            }
        }
        self.veil();
        self.lose_patches(step);
        Scan {
            stamp: self.model.stamp_error + if self.model.stamps_end { time } else { time - sweep },
            mount: Isometry3::translation(self.offset, 0.0, 0.0),
            angle_min: first,
            angle_increment: step,
            range_min: range[0],
            range_max: range[1],
            ranges: (0..beams).map(|beam| self.measure(self.ranges[beam])).collect(),
            ..Scan::default()
        }
    }

    fn aim(&mut self, fan @ (first, step): (f64, f64)) {
        if std::mem::replace(&mut self.fan, fan) != fan {
            let direction = |beam| Pose::new(0.0, 0.0, first + beam as f64 * step).heading();
            self.directions.clear();
            self.directions.extend((0..self.model.beams).map(direction));
        }
    }

    /// Shortens those beams of `slice` that pass within `spread` radians of `centre` to what `meet` gives.
    fn shade(
        &mut self,
        centre: Point,
        spread: f64,
        slice: &Range<usize>,
        meet: impl Fn(Point) -> Option<f64>,
    ) {
        let ((first, step), bearing) = (self.fan, centre.y.atan2(centre.x));
        let beam = |angle: f64| (((angle - first) / step + 1.0) as usize).clamp(slice.start, slice.end);
        // Something close by the seam shows at both ends of the sweep.
        for bearing in [bearing - TAU, bearing, bearing + TAU] {
            for beam in beam(bearing - spread)..beam(bearing + spread) {
                let range = &mut self.ranges[beam];
                *range = meet(self.directions[beam]).map_or(*range, |met| range.min(met));
            }
        }
    }

    fn shade_disc(&mut self, centre: Point, radius: f64, slice: &Range<usize>) {
        let tangent_squared = centre.norm_squared() - radius * radius;
        if tangent_squared > 0.0 {
            // The tangent of the half angle is cheap, and never less than the angle.
            self.shade(centre, (radius / tangent_squared.sqrt()).min(PI / 2.0), slice, |direction| {
                let along = centre.dot(&direction);
                let half_chord_squared = along * along - tangent_squared;
                (half_chord_squared >= 0.0).then(|| along - half_chord_squared.sqrt())
            });
        }
    }

    fn shade_edge(&mut self, [from, to]: [Point; 2], slice: &Range<usize>) {
        self.shade(from.normalize() + to.normalize(), from.angle(&to) / 2.0, slice, |direction| {
            Some(from.perp(&to) / direction.perp(&(to - from))).filter(|range| *range > 0.0)
        });
    }

    fn veil(&mut self) {
        let LaserModel { veiling, range: [_, farthest], .. } = self.model;
        let mut before = self.ranges[0];
        for range in self.ranges.iter_mut().skip(1).filter(|_| veiling > 0.0) {
            let (last, step) = (std::mem::replace(&mut before, *range), *range);
            let is_edge = VEILED_STEPS.contains(&(step - last).abs()) && last.max(step) < farthest;
            if is_edge && self.rng.random::<f64>() < veiling {
                *range += (last - step) * self.rng.random::<f64>();
            }
        }
    }

    /// `spacing` is the angle between two beams.
    fn lose_patches(&mut self, spacing: f64) {
        let LaserModel { patches: share, field_of_view, .. } = self.model;
        if share == 0.0 {
            return;
        }
        self.patches.resize((field_of_view / PATCH_WIDTH) as usize + 2, false);
        for patch in &mut self.patches {
            if self.rng.random_bool(PATCH_RENEWAL) {
                *patch = self.rng.random::<f64>() < share;
            }
        }
        for (beam, range) in self.ranges.iter_mut().enumerate() {
            // Edges are ragged.
            let patch = beam as f64 * spacing / PATCH_WIDTH + self.rng.random::<f64>().powi(4);
            if self.patches.get(patch as usize) == Some(&true) {
                *range = f64::INFINITY;
            }
        }
    }

    fn measure(&mut self, range: f64) -> f32 {
        let LaserModel { range: [nearest, farthest], noise_share, dropouts, speckle, .. } = self.model;
        let mut happens = |chance: f64| chance > 0.0 && self.rng.random::<f64>() < chance;
        let (is_lost, is_false) = (happens(dropouts), happens(speckle));
        let range = if is_false { range.min(self.rng.random_range(0.1..2.0)) } else { range };
        if is_lost || !(nearest..farthest).contains(&range) {
            return f32::INFINITY;
        }
        (range + self.noise.hypot(noise_share * range) * self.rng.sample::<f64, _>(StandardNormal)) as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sweep(noise: f64, discs: &[(f64, f64, f64)]) -> Vec<f32> {
        let hardware = Hardware { laser_offset: 0.1, laser_noise: noise, ..Hardware::default() };
        let discs =
            discs.iter().map(|&(x, y, radius)| Shape::Disc(Disc { centre: Point::new(x, y), radius }));
        let state = State::at_rest(Pose::new(0.0, -0.1, PI / 2.0));
        Laser::new(&hardware, LaserModel::default(), 1).scan(0.0, &state, None, |_| discs.clone()).ranges
    }

    #[test]
    fn each_beam_of_a_sweep_meets_a_wall_from_where_the_robot_then_was() {
        let hardware = Hardware { laser_offset: 0.0, laser_noise: 0.0, ..Hardware::default() };
        let wall = Shape::Edge([Point::new(2.0, -9.0), Point::new(2.0, 9.0)]);
        let twist = crate::geometry::Twist { v: 1.0, w: 1.0 };
        for reversed in [false, true] {
            let model = LaserModel { sweep: 0.2, reversed, ..LaserModel::default() };
            let state = State { pose: Pose::default(), twist };
            let scan = Laser::new(&hardware, model, 1).scan(5.0, &state, None, |_| [wall].into_iter());
            assert_eq!(scan.stamp, 4.8);
            for beam in 400..700 {
                let share = beam as f64 / 1080.0;
                let age = 0.2 * if reversed { share } else { 1.0 - share };
                let truth = (2.0 + age.sin()) / ((share - 0.5) * 1.5 * PI - age).cos();
                assert!((f64::from(scan.ranges[beam]) - truth).abs() < 0.008, "beam {beam}");
            }
        }
    }

    #[test]
    fn a_near_disc_hides_a_far_one_and_covers_its_analytic_angle() {
        let ranges = sweep(0.0, &[(0.0, 6.0, 0.2), (0.0, 2.0, 0.2)]);
        assert!((ranges[540] - 1.8).abs() < 1e-6);
        // asin(0.1) is 5.74 degrees, which holds 22 beams each side.
        assert_eq!(ranges.iter().filter(|range| range.is_finite()).count(), 45);
        assert!(ranges.iter().all(|range| *range < 2.0 || range.is_infinite()));
    }

    #[test]
    fn a_disc_close_behind_shows_at_both_ends() {
        let ranges = sweep(0.0, &[(0.0, -0.5, 0.45)]);
        assert!(ranges[0].is_finite() && ranges[1080].is_finite() && ranges[540].is_infinite());
    }

    #[test]
    fn noise_has_the_stated_deviation() {
        let disc = [(0.0, 1.1, 1.0)];
        let pairs = sweep(0.01, &disc).into_iter().zip(sweep(0.0, &disc));
        let squares: Vec<f32> = pairs.map(|(a, b)| (a - b).powi(2)).filter(|e| e.is_finite()).collect();
        assert!(((squares.iter().sum::<f32>() / squares.len() as f32).sqrt() - 0.01).abs() < 0.001);
    }
}
