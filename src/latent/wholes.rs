//! Log ratios lack one number for each row and whole, which is treated as missing.

use faer::Mat;
use nalgebra::DMatrix;

use crate::linalg::dot;
use crate::moments::Moments;
use crate::{Error, SparseSymmetric};

/// For each whole, 1 at its parts among `p` variables.
pub(crate) fn offsets(wholes: &[Vec<usize>], p: usize) -> Vec<Vec<f64>> {
    let mut offsets = vec![vec![0.0; p]; wholes.len()];
    offsets
        .iter_mut()
        .zip(wholes)
        .for_each(|(offset, parts)| parts.iter().for_each(|&j| offset[j] = 1.0));
    offsets
}

/// The expected moments of the log abundances, given the log ratios and the precision matrix `x`:
/// one step of EM. The sum constraints are gone from them. Also returns what the loss of the log
/// ratios has beyond the loss on those moments.
pub(super) fn without_constraints(
    ratios: &Moments,
    x: &SparseSymmetric,
    offsets: &[Vec<f64>],
) -> Result<(Moments, f64), Error> {
    let (p, m, scale) = (x.size(), offsets.len(), &ratios.scale);
    let pulls: Vec<Vec<f64>> = offsets.iter().map(|offset| x.times(offset)).collect();
    let precision = DMatrix::from_fn(m, m, |a, b| dot(&offsets[a], &pulls[b]));
    let Some(factor) = precision.cholesky().filter(|_| m > 0) else {
        return Ok((ratios.clone(), 0.0));
    };
    // In these combinations the missing numbers are independent, with variance 1.
    let whitened = |columns: &[Vec<f64>], power: i32| {
        let mut rows = DMatrix::from_fn(m, p, |a, j| columns[a][j] * scale[j].powi(power));
        factor.l().solve_lower_triangular_mut(&mut rows);
        Mat::from_fn(p, m, |j, a| rows[(a, j)])
    };
    let (along, by) = (whitened(offsets, -1), whitened(&pulls, 1));
    Ok((ratios.projected(along.as_ref(), by.as_ref(), along.as_ref())?, factor.ln_determinant()))
}
