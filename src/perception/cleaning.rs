//! Decides what each beam of a scan really says.

use crate::map::{Beam, Scan};
use nalgebra::Vector3;

/// Neighbouring ranges lie on one surface if they differ by less than this, plus three beam spacings, m.
const SAME_SURFACE: f32 = 0.05;
/// A beam that points down is trusted up to this share of the way to the floor, since the robot pitches.
const ABOVE_FLOOR: f32 = 0.8;
/// A laser that tf puts lower than this has not been given its height, m.
const LOWEST_MOUNT: f64 = 0.05;

/// A beam as the driver gave it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Echo {
    At(f32),
    Miss,
    /// It cannot see: the robot's own body or a filter is in the way, or something is too near to measure.
    Blocked,
}

impl Echo {
    fn range(self) -> Option<f32> {
        if let Self::At(range) = self { Some(range) } else { None }
    }
}

/// The direction of a beam, in the robot's axes.
pub fn direction(scan: &Scan, beam: usize) -> Vector3<f64> {
    let (sin, cos) = (scan.angle_min + beam as f64 * scan.angle_increment).sin_cos();
    scan.mount.rotation * Vector3::new(cos, sin, 0.0)
}

/// Reads every form of range that drivers give.
pub fn read(scan: &Scan, echoes: &mut Vec<Echo>) {
    echoes.clear();
    echoes.extend(scan.ranges.iter().map(|&range| {
        // Drivers report a miss as infinity, NaN, 0, a tiny error code, or `range_max` itself.
        let is_hit = range > 0.0 && range >= scan.range_min as f32 && range < scan.range_max as f32;
        match is_hit {
            true => Echo::At(range),
            // This means too near to measure (REP 117).
            false if range == f32::NEG_INFINITY => Echo::Blocked,
            false => Echo::Miss,
        }
    }));
}

/// Judges each of `echoes` by those beside it, and by where it would meet the floor.
pub fn clean(scan: &Scan, echoes: &[Echo], beams: &mut Vec<Beam>) {
    let (count, is_ring) = (echoes.len() as isize, scan.is_ring());
    let range_of = |beam: isize| {
        let beam = if is_ring && !(0..count).contains(&beam) { beam.rem_euclid(count) } else { beam };
        echoes.get(beam as usize).and_then(|echo| echo.range())
    };
    beams.clear();
    beams.extend((0..).zip(echoes).map(|(beam, echo)| {
        let beside = |places: isize| range_of(beam + places);
        match *echo {
            Echo::At(range) => judge(range, beside, scan.angle_increment.abs() as f32),
            // A miss beside a hit may be a dropout.
            Echo::Miss => Beam::Clear([-1, 1].into_iter().filter_map(beside).fold(f32::INFINITY, f32::min)),
            Echo::Blocked => Beam::BLIND,
        }
    }));
    let (height, up) = (scan.mount.translation.z, scan.mount.rotation * Vector3::z());
    if height > LOWEST_MOUNT && up.xy().norm() * scan.range_max > height * f64::from(ABOVE_FLOOR) {
        for (index, beam) in beams.iter_mut().enumerate() {
            let trusted = ABOVE_FLOOR * (-height / direction(scan, index).z) as f32;
            if (0.0..beam.reach()).contains(&trusted) {
                *beam = Beam::Clear(trusted);
            }
        }
    }
}

/// `beside` gives the range so many beams on, if there is one.
fn judge(range: f32, beside: impl Fn(isize) -> Option<f32>, spacing: f32) -> Beam {
    let tolerance = SAME_SURFACE + 3.0 * spacing * range;
    let is_alike = |other: Option<f32>| other.is_some_and(|other| (other - range).abs() < tolerance);
    let (left, right) = (beside(-1), beside(1));
    if let Some((left, right)) = left.zip(right).filter(|_| is_alike(left) && is_alike(right)) {
        // Averaging along a surface keeps noise from growing every obstacle by its worst sample.
        let is_smooth = (left - range).abs().max((right - range).abs()) < SAME_SURFACE;
        return Beam::Hit(if is_smooth { (left + range + right) / 3.0 } else { range });
    }
    // One or two returns that hang between a nearer surface and a further one are veiled, unless they continue a
    // wall that is seen at a glancing angle.
    let outer =
        [(left, -2), (right, 2)].map(|(next, places)| if is_alike(next) { beside(places) } else { next });
    if let [Some(a), Some(b)] = outer
        && a.min(b) + tolerance <= range
        && range + tolerance <= a.max(b)
    {
        let step = |places: isize| Some(beside(places + 1)? - beside(places)?);
        let is_even =
            |places| step(places).zip(step(places + 1)).is_some_and(|(a, b)| (0.6..1.6).contains(&(a / b)));
        return if (-2..=0).all(is_even) { Beam::Hit(range) } else { Beam::Clear(a.min(b)) };
    }
    // Two false returns side by side are still too likely. A dropout does not part a surface.
    let company = [-3, -2, -1, 1, 2, 3].into_iter().filter(|places| is_alike(beside(*places)));
    if company.count() >= 2 { Beam::Hit(range) } else { Beam::Lone(range) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{geometry::Footprint, map::test_scans::scan, perception::self_filter::SelfFilter};
    use nalgebra::Isometry3;

    fn cleaned(scan: &Scan) -> Vec<Beam> {
        let (mut echoes, mut beams) = (Vec::new(), Vec::new());
        read(scan, &mut echoes);
        SelfFilter::default().apply(scan, &Footprint::Round(0.25), &mut echoes);
        clean(scan, &echoes, &mut beams);
        beams
    }

    fn fine(ranges: &[f32]) -> Vec<Beam> {
        cleaned(&Scan { angle_increment: 0.004, ranges: ranges.into(), ..scan(0.0, |_| 0.0) })
    }

    #[test]
    fn no_kind_of_miss_marks_an_obstacle() {
        for miss in [f32::INFINITY, f32::NAN, 0.0, 0.01, 5.6, -1.0] {
            let beams = cleaned(&Scan { range_max: 5.6f32.into(), ..scan(0.0, |_| miss) });
            assert_eq!(beams, [Beam::Clear(f32::INFINITY); 181]);
        }
    }

    #[test]
    fn returns_from_the_robots_own_body_are_dropped() {
        assert_eq!(cleaned(&scan(0.0, |_| 0.2)), [Beam::BLIND; 181]);
    }

    #[test]
    fn veiled_returns_see_only_as_far_as_the_edge() {
        for veil in [[1.3, 1.7], [1.5, 1.51], [1.6, 2.0]] {
            assert_eq!(fine(&[1.0, 1.0, veil[0], veil[1], 2.0, 2.0])[2], Beam::Clear(1.0));
        }
    }

    #[test]
    fn a_thin_leg_is_lone_and_a_glancing_wall_is_a_surface() {
        assert_eq!(fine(&[3.0, 3.0, 1.0, 3.0, 3.0])[2], Beam::Lone(1.0));
        assert_eq!(fine(&[4.0, 4.2, 4.42, 4.66, 4.92])[2], Beam::Hit(4.42));
    }

    #[test]
    fn the_floor_marks_nothing_and_what_stands_on_it_does() {
        let mount = Isometry3::new(Vector3::z() * 0.15, Vector3::y() * 0.05);
        let ahead = |range: f32| cleaned(&Scan { mount, ..scan(0.0, |_| range) })[90];
        assert!(matches!(ahead(0.15 / 0.05f32.sin()), Beam::Clear(2.3..2.5)));
        assert_eq!(ahead(2.0), Beam::Hit(2.0));
    }
}
