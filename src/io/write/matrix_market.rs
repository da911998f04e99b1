//! Writing the MatrixMarket format: the non-zero entries of the lower triangle.

use std::io::{Result, Write};

use crate::SparseSymmetric;

pub(super) fn matrix(out: &mut dyn Write, matrix: &SparseSymmetric, names: &[&str]) -> Result<()> {
    writeln!(out, "%%MatrixMarket matrix coordinate real symmetric")?;
    for (i, name) in (1..).zip(names) {
        writeln!(out, "% {i} {}", serde_json::Value::from(*name))?;
    }
    let size = matrix.size();
    writeln!(out, "{size} {size} {}", size + matrix.upper().len())?;
    let diagonal = matrix.diagonal().iter().enumerate().map(|(i, &value)| (i, i, value));
    for (i, j, value) in diagonal.chain(matrix.upper().iter().copied()) {
        writeln!(out, "{} {} {value:?}", j + 1, i + 1)?;
    }
    Ok(())
}
