//! Grids as images.

use crate::map::{Grid, Lattice, Occupancy, OccupancyGrid};
use anyhow::Result;
use image::{
    ExtendedColorType, ImageEncoder,
    codecs::png::{CompressionType, FilterType, PngEncoder},
};

pub(super) type Rgba = [u8; 4];

const CLEAR: Rgba = [0; 4];

/// One pixel a cell, each opaque or clear.
pub(super) type Layer = Grid<Rgba>;

/// Walls dark and unknown space grey, at most `max_side` pixels a side. No wall is lost in shrinking.
pub(super) fn map_layer(map: &OccupancyGrid, max_side: usize) -> Layer {
    let Grid { lattice, cells } = shrink(map, max_side, i8::MIN, i8::max);
    let colour = |cell| match Occupancy::of(cell) {
        Occupancy::Free => CLEAR,
        Occupancy::Occupied => [38, 44, 56, 255],
        Occupancy::Unknown => [214, 217, 222, 255],
    };
    Grid { lattice, cells: cells.into_iter().map(colour).collect() }
}

/// Arrival times in bands, from yellow at the earliest to blue at the latest.
pub(super) fn field_layer(times: &Grid<f32>, max_side: usize) -> Layer {
    const BANDS: f32 = 24.0;
    const STOPS: [Rgba; 3] = [[255, 240, 170, 255], [170, 222, 200, 255], [160, 176, 228, 255]];
    let Grid { lattice, cells } = shrink(times, max_side, f32::INFINITY, f32::min);
    let finite = || cells.iter().copied().filter(|time| time.is_finite());
    let (first, last) = (finite().fold(f32::INFINITY, f32::min), finite().fold(0.0, f32::max));
    let colour = |time: &f32| match time.is_finite() {
        true => ramp(&STOPS, f64::from(((time - first) / (last - first).max(1e-6) * BANDS).floor() / BANDS)),
        false => CLEAR,
    };
    Grid { lattice, cells: cells.iter().map(colour).collect() }
}

/// The colour a `share` of the way through three stops.
pub(super) fn ramp(stops: &[Rgba; 3], share: f64) -> Rgba {
    let place = share.clamp(0.0, 1.0) * 2.0;
    let (from, to, share) =
        if place < 1.0 { (stops[0], stops[1], place) } else { (stops[1], stops[2], place - 1.0) };
    std::array::from_fn(|i| (f64::from(from[i]) * (1.0 - share) + f64::from(to[i]) * share).round() as u8)
}

pub(super) fn encode_png(rgba: &[u8], width: usize, height: usize) -> Result<Vec<u8>> {
    let mut png = Vec::new();
    let encoder = PngEncoder::new_with_quality(&mut png, CompressionType::Default, FilterType::Up);
    encoder.write_image(rgba, width.try_into()?, height.try_into()?, ExtendedColorType::Rgba8)?;
    Ok(png)
}

fn shrink<T: Copy>(grid: &Grid<T>, max_side: usize, empty: T, merge: impl Fn(T, T) -> T) -> Grid<T> {
    let Lattice { origin, resolution, width, height } = grid.lattice;
    let factor = width.max(height).div_ceil(max_side).max(1);
    let (resolution, columns) = (resolution * factor as f64, width.div_ceil(factor));
    let mut small =
        Grid::filled(Lattice { origin, resolution, width: columns, height: height.div_ceil(factor) }, empty);
    for (row, cells) in grid.cells.chunks(width.max(1)).enumerate() {
        for (merged, block) in small.cells[row / factor * columns..].iter_mut().zip(cells.chunks(factor)) {
            *merged = block.iter().copied().fold(*merged, &merge);
        }
    }
    small
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_single_wall_cell_survives_shrinking_in_its_place() {
        let mut map = OccupancyGrid::filled(
            Lattice { resolution: 0.1, width: 101, height: 50, ..Lattice::default() },
            0,
        );
        map.cells[4140] = 100;
        let layer = map_layer(&map, 10);
        assert_eq!(layer.cells.iter().filter(|pixel| **pixel != CLEAR).count(), 1);
        assert_ne!(layer.at(map.lattice.centre(4140)).unwrap(), CLEAR);
    }
}
