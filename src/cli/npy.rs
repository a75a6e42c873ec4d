//! NumPy's array file, version 1.0.

use crate::map::Grid;

/// Rows by columns of 32-bit floats. Row 0 is the one at the map's origin.
pub(super) fn encode(grid: &Grid<f32>) -> Vec<u8> {
    // With the ten bytes before it, the header must fill a multiple of 64.
    const HEADER_BYTES: u16 = 118;
    let (rows, columns) = (grid.lattice.height, grid.lattice.width);
    let header = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
    let mut bytes = b"\x93NUMPY\x01\x00".to_vec();
    bytes.extend(HEADER_BYTES.to_le_bytes());
    bytes.extend(format!("{header:width$}\n", width = usize::from(HEADER_BYTES) - 1).bytes());
    bytes.extend(grid.cells.iter().flat_map(|value| value.to_le_bytes()));
    bytes
}
