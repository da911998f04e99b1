//! The dense rows of a sparse matrix.

use std::io;

use crate::SparseSymmetric;

/// Hands over each full row in turn, so that the dense matrix is never stored.
pub(super) fn for_each_row(
    matrix: &SparseSymmetric,
    mut visit: impl FnMut(usize, &[f64]) -> io::Result<()>,
) -> io::Result<()> {
    let mut row = vec![0.0; matrix.size()];
    for (i, entries) in matrix.neighbours().iter().enumerate() {
        row.fill(0.0);
        row[i] = matrix.diagonal()[i];
        entries.iter().for_each(|&(j, value)| row[j] = value);
        visit(i, &row)?;
    }
    Ok(())
}
