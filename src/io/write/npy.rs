//! Writing NumPy's .npy format.

use std::io::{Result, Write};

use super::rows::for_each_row;
use crate::SparseSymmetric;

pub(crate) const NPY_MAGIC: &[u8] = b"\x93NUMPY";

/// With the ten bytes before it, the header ends on a multiple of 64, as the format asks.
const HEADER_LENGTH: u16 = 118;

pub(super) fn matrix(out: &mut dyn Write, matrix: &SparseSymmetric) -> Result<()> {
    let size = matrix.size();
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({size}, {size}), }}");
    out.write_all(&[NPY_MAGIC, &[1, 0], &HEADER_LENGTH.to_le_bytes()].concat())?;
    writeln!(out, "{header:width$}", width = usize::from(HEADER_LENGTH) - 1)?;
    let mut bytes = Vec::new();
    for_each_row(matrix, |_, row| {
        bytes.clear();
        bytes.extend(row.iter().flat_map(|value| value.to_le_bytes()));
        out.write_all(&bytes)
    })
}
