//! From moments to a fit: choose the penalty and the ridge, run a solver, scale back.

use crate::fit::{Halt, Solution};
use crate::moments::Moments;
use crate::problem::{Problem, pose};
use crate::ridge::Ridged;
use crate::search::{self, Search};
use crate::{AsMatrix, Error, Fit, Method, Settings, SparseSymmetric, paper};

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
    pose(Moments::from_covariance, covariance, settings, estimate)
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
    pose(Moments::from_samples, samples, settings, estimate)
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
    pose(Moments::from_covariance, covariance, settings, |problem| {
        let (size, lam) = (problem.size(), settings.lam.unwrap_or(0.0));
        if let Some(edge) = edges.iter().find(|&&(i, j)| i.max(j) >= size) {
            let requirement = format!("a pair of indices below {size}");
            return Err(Error::setting("an edge", format!("{edge:?}"), requirement));
        }
        let edges: Vec<_> =
            edges.iter().filter(|(i, j)| i != j).map(|&(i, j)| (i.min(j), i.max(j))).collect();
        fit_by(problem, lam, |ridged, init| {
            search::fit_graph(problem, &ridged.correlations, lam, edges.clone(), init)
        })
    })
}

fn estimate(problem: &Problem) -> Result<Fit, Error> {
    let lam = problem.lam()?;
    fit_by(problem, lam, |ridged, init| match problem.settings.method {
        Method::Search => Search::new(problem, &ridged.correlations)?.minimize(lam, init),
        Method::Paper => paper::descend(problem, &ridged.correlations, lam, init),
    })
}

/// Runs a solver from the warm start, with the ridge that it needs, and scales its solution back.
pub(crate) fn fit_by(
    problem: &Problem,
    lam: f64,
    solver: impl Fn(&Ridged, Option<&SparseSymmetric>) -> Result<Solution, Halt>,
) -> Result<Fit, Error> {
    Ridged::solve(problem, |ridged| {
        let solution = solver(ridged, problem.init(ridged.ridge)?.as_ref())?;
        Ok(problem.fit(&solution, lam, ridged.ridge, &ridged.notices))
    })
}
