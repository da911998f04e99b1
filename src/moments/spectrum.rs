//! Whether a correlation matrix is indefinite, by how much, and where.

use faer::linalg::matmul::matmul;
use faer::prelude::*;
use faer::{Accum, Par};

use super::lanczos::lowest;
use crate::linalg::{cholesky_watched, solve_with_factor, try_zeros};
use crate::{Error, Monitor};

/// A variable with less than this share of its variance unexplained counts as collinear: the
/// Hessian's condition number, the inverse square of it, is then near the limit of `f64`.
pub(crate) const COLLINEAR_VARIANCE: f64 = 1e-6;

/// `None` if the matrix is positive semi-definite up to rounding. Otherwise its lowest eigenvalue,
/// to about 1%, and the variables that weigh most in the eigenvector.
pub(crate) fn negative_direction(
    correlations: MatRef<f64>,
    monitor: &Monitor,
) -> Result<Option<(f64, Vec<usize>)>, Error> {
    let p = correlations.nrows();
    let what = "testing the correlations for a negative eigenvalue";
    let mut factor = try_zeros(p, p, what, "give complete samples, or fewer variables")?;
    // An eigenvalue nearer zero than this is left to the solver, which finds it collinear.
    let mut shift = COLLINEAR_VARIANCE;
    if factor_shifted(correlations, shift, factor.as_mut(), monitor)? {
        return Ok(None);
    }

    let direct = lowest(p, monitor, |v, out| {
        let (v, out) = (ColRef::from_slice(v), ColMut::from_slice_mut(out));
        matmul(out.as_mat_mut(), Accum::Replace, correlations, v.as_mat(), 1.0, Par::Seq);
    })?;
    if direct.residual < -0.005 * direct.value {
        return Ok(Some((direct.value, heaviest(&direct.vector))));
    }
    // The eigenvalue is small beside the others. In the inverse of a matrix shifted just past it,
    // it is the largest.
    shift = (4.0 * shift).max(-1.5 * direct.value);
    while !factor_shifted(correlations, shift, factor.as_mut(), monitor)? {
        shift *= 4.0;
    }
    let inverted = lowest(p, monitor, |v, out| {
        out.iter_mut().zip(v).for_each(|(out, v)| *out = -v);
        solve_with_factor(factor.as_ref(), out);
    })?;
    let eigenvalue = (-inverted.value.recip() - shift).min(-COLLINEAR_VARIANCE);
    Ok(Some((eigenvalue, heaviest(&inverted.vector))))
}

/// Writes the Cholesky factor of `matrix + shift I` and says whether there is one.
fn factor_shifted(
    matrix: MatRef<f64>,
    shift: f64,
    mut factor: MatMut<f64>,
    monitor: &Monitor,
) -> Result<bool, Error> {
    factor.copy_from_triangular_lower(matrix);
    (0..matrix.nrows()).for_each(|k| factor[(k, k)] += shift);
    Ok(cholesky_watched(factor, monitor)?.is_ok())
}

/// The entries at least half as large as the largest, and at least two, the largest first.
fn heaviest(vector: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..vector.len()).collect();
    order.sort_by(|&a, &b| vector[b].abs().total_cmp(&vector[a].abs()));
    let heavy = order.partition_point(|&i| 2.0 * vector[i].abs() >= vector[order[0]].abs());
    order.truncate(heavy.max(2));
    order
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::{gram, with_threads};

    fn direction(matrix: &Mat<f64>) -> Option<(f64, Vec<usize>)> {
        with_threads(None, || negative_direction(matrix.as_ref(), &Monitor::default()))
            .unwrap()
            .unwrap()
    }

    #[test]
    fn an_impossible_triangle_is_named() {
        let mut matrix = Mat::identity(6, 6);
        for (i, j) in [(1, 3), (3, 4), (1, 4)] {
            (matrix[(i, j)], matrix[(j, i)]) = (-0.9, -0.9);
        }
        let (eigenvalue, mut along) = direction(&matrix).unwrap();
        along.sort_unstable();
        assert!((eigenvalue + 0.8).abs() < 1e-12);
        assert_eq!(along, [1, 3, 4]);
    }

    #[test]
    fn rounding_a_singular_matrix_gives_its_lowest_eigenvalue() {
        let (n, p, mut rng) = (140, 150, fastrand::Rng::with_seed(3));
        let samples = Mat::from_fn(n, p, |_, _| rng.f64() - 0.3);
        let product = || gram(samples.as_ref(), 1.0 / 17.0, &Monitor::default());
        let singular = with_threads(None, product).unwrap().unwrap();
        assert_eq!(direction(&singular), None);
        for unit in [1e-1, 1e-2, 1e-5] {
            let entry = |i, j| (singular[(i, j)] / unit).round() * unit;
            let exact = nalgebra::DMatrix::from_fn(p, p, entry).symmetric_eigen().eigenvalues.min();
            let (found, _) = direction(&Mat::from_fn(p, p, entry)).unwrap();
            assert!((found / exact - 1.0).abs() < 0.01, "{found} against {exact}");
        }
    }
}
