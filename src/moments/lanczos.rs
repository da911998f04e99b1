//! The lowest eigenpair of a symmetric operator, by Lanczos's method.

use nalgebra::DMatrix;

use crate::linalg::{axpy, combine, dot};
use crate::{Error, Monitor};

const MOST_STEPS: usize = 64;

pub(super) struct Eigenpair {
    /// Never below the lowest eigenvalue.
    pub value: f64,
    pub vector: Vec<f64>,
    /// Some eigenvalue is within this of `value`.
    pub residual: f64,
}

/// `apply(v, out)` writes the operator times `v`.
pub(super) fn lowest(
    size: usize,
    monitor: &Monitor,
    apply: impl Fn(&[f64], &mut [f64]),
) -> Result<Eigenpair, Error> {
    let steps = size.min(MOST_STEPS);
    let mut basis: Vec<Vec<f64>> = Vec::with_capacity(steps);
    let mut tridiagonal = DMatrix::<f64>::zeros(steps, steps);
    // Fixed, so that results repeat, and irregular, so that no eigenvector is orthogonal to it.
    let mut next: Vec<f64> = (1..=size).map(|i| (i as f64 * i as f64).sin()).collect();
    let mut length = dot(&next, &next).sqrt();
    for k in 0..steps {
        monitor.check()?;
        basis.push(next.iter().map(|x| x / length).collect());
        apply(&basis[k], &mut next);
        tridiagonal[(k, k)] = dot(&basis[k], &next);
        let before = dot(&next, &next).sqrt();
        // Twice, since once leaves rounding errors that grow.
        for earlier in basis.iter().rev().chain(&basis) {
            let along = dot(earlier, &next);
            axpy(&mut next, -along, earlier);
        }
        length = dot(&next, &next).sqrt();
        if length <= 1e-12 * before || k + 1 == steps {
            break;
        }
        tridiagonal[(k + 1, k)] = length;
    }
    let used = basis.len();
    let eigen = tridiagonal.resize(used, used, 0.0).symmetric_eigen();
    let (at, value) = eigen.eigenvalues.argmin();
    let weights = eigen.eigenvectors.column(at);
    combine(&mut next, (0..used).map(|k| (weights[k], &basis[k][..])));
    Ok(Eigenpair { value, vector: next, residual: length * weights[used - 1].abs() })
}
