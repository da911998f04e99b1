//! Large dense kernels: faer's sequential routines, tiled over the thread pool.

use std::sync::atomic::{AtomicUsize, Ordering};

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{LltError, cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::prelude::*;
use faer::{Accum, Par};
use rayon::prelude::*;

use super::try_zeros;
use crate::{Error, Monitor, Stage};

/// Columns in one thread's share of a factorisation.
const PANEL: usize = 96;

/// `factor * a^T a`, exactly symmetric.
pub(crate) fn gram(a: MatRef<f64>, factor: f64, monitor: &Monitor) -> Result<Mat<f64>, Error> {
    const DEPTH: usize = 2048;
    let (n, p) = a.shape();
    let width = match p {
        ..200 => 24,
        200..=2000 => 96,
        _ => 384,
    };
    let mut product = try_zeros(p, p, "a matrix of inner products", "use fewer variables")?;
    let done = AtomicUsize::new(0);
    let panels: Vec<_> = column_panels(product.as_mut(), width);
    let total = panels.len();
    panels.into_iter().enumerate().par_bridge().try_for_each(|(index, mut panel)| {
        let first = index * width;
        for start in (0..n).step_by(DEPTH) {
            let rows = a.subrows(start, DEPTH.min(n - start));
            let (left, right) = (rows.get(.., first..), rows.subcols(first, panel.ncols()));
            matmul(
                panel.rb_mut().get_mut(first.., ..),
                Accum::Add,
                left.transpose(),
                right,
                factor,
                Par::Seq,
            );
            monitor.check()?;
        }
        monitor.step(Stage::Moments, done.fetch_add(1, Ordering::Relaxed) + 1, total)
    })?;
    mirror_lower(product.as_mut());
    Ok(product)
}

/// Cuts a matrix into panels of `width` columns, to be shared among threads.
pub(crate) fn column_panels(mut matrix: MatMut<f64>, width: usize) -> Vec<MatMut<f64>> {
    let mut panels = Vec::new();
    while matrix.ncols() > 0 {
        let cut = width.min(matrix.ncols());
        let (panel, rest) = matrix.split_at_col_mut(cut);
        panels.push(panel);
        matrix = rest;
    }
    panels
}

/// Copies the lower triangle over the upper.
pub(crate) fn mirror_lower(mut matrix: MatMut<f64>) {
    let size = matrix.nrows();
    if size <= 16 {
        for j in 0..size {
            for i in 0..j {
                matrix[(i, j)] = matrix[(j, i)];
            }
        }
        return;
    }
    let (first, upper, lower, last) = matrix.split_at_mut(size / 2, size / 2);
    if size < 256 {
        mirror_lower(first);
        mirror_lower(last);
        transpose_into(upper, lower.rb());
    } else {
        rayon::join(
            || transpose_into(upper, lower.rb()),
            || rayon::join(|| mirror_lower(first), || mirror_lower(last)),
        );
    }
}

fn transpose_into(mut to: MatMut<f64>, from: MatRef<f64>) {
    let (rows, columns) = to.shape();
    if rows * columns <= 48 * 48 {
        to.copy_from(from.transpose());
    } else if rows > columns {
        let ((top, bottom), (left, right)) =
            (to.split_at_row_mut(rows / 2), from.split_at_col(rows / 2));
        transpose_into(top, left);
        transpose_into(bottom, right);
    } else {
        let ((left, right), (top, bottom)) =
            (to.split_at_col_mut(columns / 2), from.split_at_row(columns / 2));
        if rows < 256 {
            transpose_into(left, top);
            transpose_into(right, bottom);
        } else {
            rayon::join(|| transpose_into(left, top), || transpose_into(right, bottom));
        }
    }
}

/// Overwrites the lower triangle with its Cholesky factor, or names the pivot that is not positive.
/// The upper triangle is left unspecified.
pub(crate) fn cholesky(matrix: MatMut<f64>) -> Result<(), usize> {
    unwatched(|monitor| cholesky_watched(matrix, monitor))
}

/// Runs work that can fail only by being cancelled, with nobody to cancel it.
pub(crate) fn unwatched<T>(work: impl FnOnce(&Monitor) -> Result<T, Error>) -> T {
    work(&Monitor::default()).expect("the default monitor never cancels")
}

/// [`cholesky`], which the monitor may cancel between panels.
pub(crate) fn cholesky_watched(
    mut matrix: MatMut<f64>,
    monitor: &Monitor,
) -> Result<Result<(), usize>, Error> {
    let size = matrix.nrows();
    let step = if size < 3 * PANEL { size } else { 2 * PANEL };
    let mut scratch =
        MemBuffer::new(cholesky_in_place_scratch::<f64>(step, Par::Seq, Default::default()));
    for start in (0..size).step_by(step.max(1)) {
        let width = step.min(size - start);
        let (mut corner, _, mut below, rest) =
            matrix.rb_mut().get_mut(start.., start..).split_at_mut(width, width);
        let factored = cholesky_in_place(
            corner.rb_mut(),
            Default::default(),
            Par::Seq,
            MemStack::new(&mut scratch),
            Default::default(),
        );
        if let Err(LltError::NonPositivePivot { index }) = factored {
            return Ok(Err(start + index));
        }
        for_each_panel(below.rb_mut().transpose_mut(), monitor, |_, rows| {
            solve_lower_triangular_in_place(corner.rb(), rows, Par::Seq)
        })?;
        for_each_panel(rest, monitor, |first, panel| {
            let right = below.rb().subrows(first, panel.ncols()).transpose();
            matmul(
                panel.get_mut(first.., ..),
                Accum::Add,
                below.rb().get(first.., ..),
                right,
                -1.0,
                Par::Seq,
            );
        })?;
    }
    Ok(Ok(()))
}

/// Calls `work(first column, panel)` for each panel of columns, in order and in parallel.
fn for_each_panel(
    matrix: MatMut<f64>,
    monitor: &Monitor,
    work: impl Fn(usize, MatMut<f64>) + Sync,
) -> Result<(), Error> {
    if (1..=PANEL).contains(&matrix.ncols()) {
        work(0, matrix);
    } else if matrix.ncols() > 0 {
        let panels = column_panels(matrix, PANEL).into_iter().enumerate().par_bridge();
        panels
            .try_for_each(|(index, panel)| monitor.check().map(|()| work(index * PANEL, panel)))?;
    }
    Ok(())
}

/// The log determinant of the matrix that has this Cholesky factor.
pub(crate) fn log_det_of_factor(factor: MatRef<f64>) -> f64 {
    2.0 * factor.diagonal().column_vector().iter().map(|d| d.ln()).sum::<f64>()
}

/// Multiplies `vector` by the inverse of the matrix that has this Cholesky factor.
pub(crate) fn solve_with_factor(factor: MatRef<f64>, vector: &mut [f64]) {
    let mut column = ColMut::from_slice_mut(vector).as_mat_mut();
    solve_lower_triangular_in_place(factor, column.rb_mut(), Par::Seq);
    solve_upper_triangular_in_place(factor.transpose(), column, Par::Seq);
}

/// The inverse, exactly symmetric, of the matrix whose Cholesky factor is in this lower triangle.
pub(crate) fn invert_factor(factor: MatRef<f64>, monitor: &Monitor) -> Result<Mat<f64>, Error> {
    let size = factor.nrows();
    let (mut half, mut inverse) = (Mat::zeros(size, size), Mat::zeros(size, size));
    half.diagonal_mut().fill(1.0);
    for_each_panel(half.as_mut(), monitor, |first, panel| {
        solve_lower_triangular_in_place(
            factor.get(first.., first..),
            panel.get_mut(first.., ..),
            Par::Seq,
        );
    })?;
    for_each_panel(inverse.as_mut(), monitor, |first, panel| {
        let (left, right) = (
            half.get(first.., first..).transpose(),
            half.get(first.., first..first + panel.ncols()),
        );
        let (full, upper) = (BlockStructure::Rectangular, BlockStructure::TriangularUpper);
        triangular::matmul(
            panel.get_mut(first.., ..),
            full,
            Accum::Replace,
            left,
            upper,
            right,
            full,
            1.0,
            Par::Seq,
        );
    })?;
    mirror_lower(inverse.as_mut());
    Ok(inverse)
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use super::*;
    use crate::linalg::with_threads;

    /// The matrix `rho^|i - j|` has a known factor, determinant and inverse.
    fn autoregression(size: usize, rho: f64) -> Mat<f64> {
        Mat::from_fn(size, size, |i, j| rho.powi(i.abs_diff(j) as i32))
    }

    #[test]
    fn factors_and_inverts_within_one_panel_and_across_many() {
        let rho = 0.99f64;
        let check = |size: usize| {
            let mut factor = autoregression(size, rho);
            cholesky(factor.as_mut()).unwrap();
            let log_det = (size - 1) as f64 * (1.0 - rho * rho).ln();
            assert!((log_det_of_factor(factor.as_ref()) - log_det).abs() < 1e-8);
            let expected = Mat::from_fn(size, size, |i, j| match i.abs_diff(j) {
                0 if i == 0 || i == size - 1 => 1.0,
                0 => 1.0 + rho * rho,
                1 => -rho,
                _ => 0.0,
            } / (1.0 - rho * rho));
            let inverse = invert_factor(factor.as_ref(), &Monitor::default()).unwrap();
            assert!((&inverse - &expected).norm_max() < 1e-8);
            assert_eq!(inverse, inverse.transpose());
            let mut last: Vec<f64> = (0..size).map(|i| f64::from(i == size - 1)).collect();
            solve_with_factor(factor.as_ref(), &mut last);
            assert!((ColRef::from_slice(&last) - expected.col(size - 1)).norm_max() < 1e-8);
        };
        with_threads(Some(2), || [2, 17, 97, 4 * PANEL + 5].map(check)).unwrap();
    }

    #[test]
    fn names_a_late_pivot_and_can_be_cancelled() {
        let mut matrix = autoregression(3 * PANEL + 9, 0.5);
        matrix[(250, 250)] = 0.2;
        let stop = Monitor::new(|_| ControlFlow::Break(()));
        with_threads(Some(1), || {
            assert_eq!(cholesky(matrix.clone().as_mut()), Err(250));
            assert!(matches!(cholesky_watched(matrix.as_mut(), &stop), Err(Error::Cancelled)));
        })
        .unwrap();
    }

    #[test]
    fn gram_equals_the_plain_sums() {
        for (n, p) in [(2100, 3), (5, 200)] {
            let a = Mat::from_fn(n, p, |i, j| ((i * 7 + j * j) % 11) as f64 - 5.0);
            let found = with_threads(Some(2), || gram(a.as_ref(), 0.5, &Monitor::default()));
            let sum = |i, j| (0..n).map(|k| 0.5 * a[(k, i)] * a[(k, j)]).sum::<f64>();
            assert_eq!(found.unwrap().unwrap(), Mat::from_fn(p, p, sum));
        }
    }
}
