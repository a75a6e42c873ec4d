//! Reads an even sample of a `PointCloud2`. Neighbouring pixels of a depth image say much the same.

use anyhow::{Context, Result, ensure};
use nalgebra::Vector3;
use r2r::sensor_msgs::msg::{PointCloud2, PointField};

/// At most about so many points are read, from so many rows. No lidar has more rings, so none loses one.
const POINTS: usize = 20_000;
const ROWS: usize = 128;

/// Replaces `points` with the sample. Each `turn` takes other points, so that nothing thin is missed for long.
pub(super) fn sample(message: &PointCloud2, turn: usize, points: &mut Vec<Vector3<f32>>) -> Result<()> {
    let [width, height, point_step] =
        [message.width, message.height, message.point_step].map(|size| size as usize);
    points.clear();
    if width == 0 || height == 0 {
        return Ok(());
    }
    // Some drivers leave `row_step` at 0.
    let row_step = (message.row_step as usize).max(width.saturating_mul(point_step));
    let size = (height - 1).saturating_mul(row_step).saturating_add(width.saturating_mul(point_step));
    let bytes = message.data.len();
    ensure!(size <= bytes, "it has {bytes} bytes, too few for {width} x {height} points of {point_step}");
    let axes = [Axis::find(message, "x")?, Axis::find(message, "y")?, Axis::find(message, "z")?];

    // In the clouds of Velodyne and RoboSense, the columns are the rings.
    let is_transposed = width <= ROWS && height > width;
    let [width, height, point_step, row_step] = if is_transposed {
        [height, width, row_step, point_step]
    } else {
        [width, height, point_step, row_step]
    };
    let rows = height.div_ceil(ROWS);
    // An odd stride meets every ring of a lidar that lists them in turn.
    let columns = (width * height.div_ceil(rows)).div_ceil(POINTS) | usize::from(height == 1);
    for row in (turn % rows..height).step_by(rows) {
        let starts = (turn / rows % columns..width)
            .step_by(columns)
            .map(|column| row * row_step + column * point_step);
        points
            .extend(starts.map(|start| Vector3::from_fn(|axis, _| axes[axis].read(&message.data[start..]))));
    }
    Ok(())
}

/// Of bytes from all over the cloud. The stride is a prime, so that it meets every field.
pub(super) fn checksum(message: &PointCloud2) -> u32 {
    crc32fast::hash(&Vec::from_iter(message.data.iter().copied().step_by(1021)))
}

/// Where one coordinate lies in a point, and in what form.
struct Axis {
    offset: usize,
    is_double: bool,
    is_big_endian: bool,
}

impl Axis {
    fn find(message: &PointCloud2, name: &str) -> Result<Self> {
        let field = message.fields.iter().find(|field| field.name.eq_ignore_ascii_case(name));
        let PointField { offset, datatype, .. } =
            *field.with_context(|| format!("it has no field '{name}'"))?;
        let (offset, is_double) = (offset as usize, datatype == PointField::FLOAT64 as u8);
        ensure!(
            is_double || datatype == PointField::FLOAT32 as u8,
            "its field '{name}' is no float32 or float64"
        );
        let end = offset.saturating_add(if is_double { 8 } else { 4 });
        ensure!(end <= message.point_step as usize, "its field '{name}' lies beyond point_step");
        Ok(Self { offset, is_double, is_big_endian: message.is_bigendian })
    }

    fn read(&self, point: &[u8]) -> f32 {
        let bytes = &point[self.offset..];
        let value = match (self.is_double, self.is_big_endian) {
            (false, false) => bytes.first_chunk().map(|bytes| f32::from_le_bytes(*bytes)),
            (false, true) => bytes.first_chunk().map(|bytes| f32::from_be_bytes(*bytes)),
            (true, false) => bytes.first_chunk().map(|bytes| f64::from_le_bytes(*bytes) as f32),
            (true, true) => bytes.first_chunk().map(|bytes| f64::from_be_bytes(*bytes) as f32),
        };
        value.unwrap_or(f32::NAN)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn fields(datatype: u8, size: u32) -> Vec<PointField> {
        let field = |(index, name): (u32, &str)| PointField {
            name: name.into(),
            offset: index * size,
            datatype,
            count: 1,
        };
        (0..).zip(["x", "y", "z"]).map(field).collect()
    }

    #[test]
    fn sixteen_turns_read_each_pixel_of_a_depth_image_once() {
        let pixel = |index: u32| [index % 640, index / 640, 7].map(f64::from).map(f64::to_be_bytes);
        let data = (0..640 * 480).flat_map(pixel).flatten().collect();
        let (fields, is_bigendian) = (fields(PointField::FLOAT64 as u8, 8), true);
        let message = PointCloud2 {
            width: 640,
            height: 480,
            point_step: 24,
            fields,
            is_bigendian,
            data,
            ..Default::default()
        };
        let (mut counts, mut points) = (vec![0; 640 * 480], Vec::new());
        for turn in 0..16 {
            sample(&message, turn, &mut points).unwrap();
            points
                .iter()
                .for_each(|point| counts[point.y as usize * 640 + point.x as usize] += point.z as u32);
        }
        assert!(counts.iter().all(|count| *count == 7));
    }

    #[test]
    fn a_velodyne_keeps_every_ring_of_every_second_firing() {
        let point = |index: u32| [index % 16, index / 16, 1].map(|part| (part as f32).to_le_bytes());
        let (data, fields) =
            ((0..16 * 1824).flat_map(point).flatten().collect(), fields(PointField::FLOAT32 as u8, 4));
        let mut points = Vec::new();
        sample(
            &PointCloud2 { width: 16, height: 1824, point_step: 12, fields, data, ..Default::default() },
            0,
            &mut points,
        )
        .unwrap();
        assert!(points.len() == 16 * 912 && points.iter().all(|point| point.y % 2.0 == 0.0));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn a_cloud_is_read_whole_or_refused(
            sizes in prop::array::uniform4(prop_oneof![4 => 0..20_u32, 1 => any::<u32>()]),
            datatype in 6..9_u8,
            bytes in 0..3000_usize,
        ) {
            let ([width, height, point_step, row_step], mut points) = (sizes, Vec::new());
            let (fields, data) = (fields(datatype, 4), vec![0; bytes]);
            let message = PointCloud2 { width, height, point_step, row_step, fields, data, ..Default::default() };
            if sample(&message, 0, &mut points).is_ok() {
                prop_assert_eq!(points, vec![Vector3::zeros(); width as usize * height as usize]);
            }
        }
    }
}
