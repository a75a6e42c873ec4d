//! The image half of a map_server map.

use super::{
    LoadedMap,
    metadata::{Metadata, Mode},
};
use crate::map::{Grid, Lattice};
use anyhow::{Result, ensure};
use image::{DynamicImage, ImageDecoder, ImageReader, Limits};
use std::io::{BufRead, Seek};

/// The most memory that a decoded image may take, in bytes.
const MAX_BYTES: u64 = 1 << 30;
/// The grey that map savers write for unknown space, out of 255.
const UNKNOWN_GREY: u32 = 205;

/// Decodes PGM, PNG or BMP, going by the content and not by the name.
pub(super) fn read(source: impl BufRead + Seek, metadata: &Metadata) -> Result<LoadedMap> {
    let mut reader = ImageReader::new(source).with_guessed_format()?;
    ensure!(reader.format().is_some_and(|format| format.reading_enabled()), "it is not PGM, PNG or BMP");
    let mut limits = Limits::default();
    limits.max_alloc = Some(MAX_BYTES);
    reader.limits(limits);
    let decoder = reader.into_decoder()?;
    let (width, height) = (decoder.dimensions().0 as usize, decoder.dimensions().1 as usize);
    ensure!(
        (1..=Lattice::MAX_CELLS).contains(&width.saturating_mul(height))
            && decoder.total_bytes() <= MAX_BYTES,
        "it is {width} x {height}; a map must have 1 to {} cells, and decode to at most 1 GiB",
        Lattice::MAX_CELLS
    );
    let lattice = Lattice { origin: metadata.origin, resolution: metadata.resolution, width, height };
    let image = DynamicImage::from_decoder(decoder)?;
    let channels = usize::from(image.color().channel_count());
    let map = match image.as_flat_samples_u16() {
        Some(deep) => convert(deep.samples, channels, u16::MAX, lattice, metadata),
        None => convert(image.as_bytes(), channels, u8::MAX, lattice, metadata),
    };
    map.grid.validate()?;
    Ok(map)
}

fn convert<T: Copy + Into<u32>>(
    samples: &[T],
    channels: usize,
    white: T,
    lattice: Lattice,
    metadata: &Metadata,
) -> LoadedMap {
    let (white, has_alpha): (u32, _) = (white.into(), channels.is_multiple_of(2));
    let brightest = 3 * white;
    let table: Vec<i8> =
        (0..=brightest).map(|sum| cell(f64::from(sum) / f64::from(brightest), metadata)).collect();
    let (mut cells, mut freed) = (Vec::with_capacity(lattice.cell_count()), 0usize);
    // An image starts at its top row, and a grid at its bottom one.
    for row in samples.chunks_exact(lattice.width * channels).rev() {
        cells.extend(row.chunks_exact(channels).map(|pixel| {
            let colour = match channels {
                ..=2 => 3 * pixel[0].into(),
                _ => pixel[0].into() + pixel[1].into() + pixel[2].into(),
            };
            let alpha = if has_alpha { pixel[channels - 1].into() } else { white };
            if metadata.mode != Mode::Raw && alpha != white {
                return -1;
            }
            let cell = table[colour as usize];
            freed += usize::from(cell == 0 && colour == 3 * UNKNOWN_GREY * (white / 255));
            cell
        }));
    }
    let warning = (freed > 0 && metadata.mode == Mode::Trinary).then(|| {
        format!(
            "{freed} cells of unknown grey ({UNKNOWN_GREY}) load as free, as in map_server, \
             since `free_thresh` is {}; make it 0.196 to keep them unknown",
            metadata.free_thresh
        )
    });
    let turned = (lattice.origin.yaw != 0.0).then(|| {
        format!(
            "`origin` has a yaw of {}, which is honoured here, but which AMCL ignores",
            lattice.origin.yaw
        )
    });
    LoadedMap { grid: Grid { lattice, cells }, warnings: warning.into_iter().chain(turned).collect() }
}

/// The cell for a brightness from 0 to 1.
fn cell(shade: f64, metadata: &Metadata) -> i8 {
    let Metadata { negate, occupied_thresh, free_thresh, mode, .. } = *metadata;
    let (occupancy, grey) = (if negate { shade } else { 1.0 - shade }, (shade * 255.0).round());
    match mode {
        Mode::Raw if grey <= 100.0 => grey as i8,
        Mode::Raw => -1,
        _ if occupancy > occupied_thresh => 100,
        _ if occupancy < free_thresh => 0,
        Mode::Trinary => -1,
        Mode::Scale => {
            ((occupancy - free_thresh) / (occupied_thresh - free_thresh) * 100.0).round_ties_even() as i8
        }
    }
}
