//! The public functions that fit. Each names its data and its goal, and runs the pipeline.

use super::data::Data;
use super::run::{run, run_once};
use crate::problem::Goal;
use crate::{AsMatrix, Error, Fit, Grid, Settings};

/// Estimates a sparse precision matrix from a covariance or correlation matrix.
///
/// [`Settings::lam`] or [`Settings::n_samples`] must be set. Show [`Fit::notices`] to the user.
///
/// ```
/// use l0precision::{Settings, solve};
///
/// // The first and the last variable are correlated only through the second.
/// let covariance = ndarray::array![[1.0, 0.6, 0.36], [0.6, 1.0, 0.6], [0.36, 0.6, 1.0]];
/// let mut settings = Settings::default();
/// settings.n_samples = Some(200);
/// let fit = solve(&covariance, &settings)?;
/// assert_eq!(fit.edges().len(), 2);
/// assert_eq!(fit.precision.to_dense()?[(0, 2)], 0.0);
/// # Ok::<(), l0precision::Error>(())
/// ```
///
/// # Errors
/// If the matrix is not square, symmetric and finite with a positive diagonal, if a setting is out
/// of range, if a fixed ridge is too small, if memory is short, or if the monitor cancels.
pub fn solve(covariance: impl AsMatrix, settings: &Settings) -> Result<Fit, Error> {
    run_once(Data::Covariance(covariance.as_matrix().view()), Goal::Graph, settings)
}

/// Estimates a sparse precision matrix from samples, one in each row. NaN is a missing value.
///
/// Beyond a few thousand variables neither the covariance matrix nor the inverse is stored.
///
/// ```
/// let samples = nalgebra::DMatrix::from_fn(50, 4, |i, j| ((i * (j + 2) * 7) % 11 + i * j % 3) as f64);
/// let fit = l0precision::solve_samples(&samples, &Default::default())?;
/// assert!(fit.converged());
/// # Ok::<(), l0precision::Error>(())
/// ```
///
/// # Errors
/// As for [`solve`], and if there are fewer than two samples, an infinite value or a constant column.
pub fn solve_samples(samples: impl AsMatrix, settings: &Settings) -> Result<Fit, Error> {
    run_once(Data::Samples(samples.as_matrix().view()), Goal::Graph, settings)
}

/// Maximum likelihood on a known graph, whose edges are pairs of indices in either order.
///
/// There is no penalty unless [`Settings::lam`] is set, and then it only adds to the objective.
///
/// # Errors
/// As for [`solve`], and if an index is out of range.
pub fn fit_graph(
    covariance: impl AsMatrix,
    edges: &[(usize, usize)],
    settings: &Settings,
) -> Result<Fit, Error> {
    run_once(Data::Covariance(covariance.as_matrix().view()), Goal::KnownGraph(edges), settings)
}

/// Minimises `-log det X + tr(S X) + alpha * (sum of |x_ij|)`: the graphical lasso.
///
/// The sum covers both triangles, and the diagonal if `penalize_diagonal`, as in Marjanovic and
/// Hero's comparison. `alpha` is in the units of `S`, so unlike an l0 fit this one depends on them.
///
/// The warm start, ridge and weights of `settings` apply as in [`solve`]. It stops when
/// a sweep moves the inverse by less than `tol`, on the correlation scale. In the result, `lam` is
/// `alpha`, and `objectives` holds only the start and the end, since the solver works on the dual.
pub fn solve_l1(
    covariance: impl AsMatrix,
    alpha: f64,
    penalize_diagonal: bool,
    settings: &Settings,
) -> Result<Fit, Error> {
    let goal = Goal::Lasso { alpha, penalize_diagonal };
    run_once(Data::Covariance(covariance.as_matrix().view()), goal, settings)
}

/// Fits at falling penalties, from a covariance or correlation matrix. All share one ridge.
///
/// Without [`Grid::lams`], the penalties fall geometrically from the one that just leaves the graph
/// empty. If the number of samples is known they include the default penalty and end at 0.6 of it;
/// otherwise they end at a hundredth of the first. [`Settings::lam`] is not used.
///
/// # Errors
/// As for [`solve`], and if the grid is empty or holds a negative penalty.
pub fn path(
    covariance: impl AsMatrix,
    grid: &Grid,
    settings: &Settings,
) -> Result<Vec<Fit>, Error> {
    run(Data::Covariance(covariance.as_matrix().view()), Goal::Path(grid), settings)
        .map(|run| run.fits)
}

/// [`path`], from samples, one in each row.
///
/// # Errors
/// As for [`solve_samples`] and [`path`].
pub fn path_samples(
    samples: impl AsMatrix,
    grid: &Grid,
    settings: &Settings,
) -> Result<Vec<Fit>, Error> {
    run(Data::Samples(samples.as_matrix().view()), Goal::Path(grid), settings).map(|run| run.fits)
}
