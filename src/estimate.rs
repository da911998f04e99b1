//! From moments to a fit: choose the penalty and the ridge, run a solver, scale back.

use crate::fit::{Halt, Solution};
use crate::linalg::with_threads;
use crate::moments::{Correlations, Moments};
use crate::problem::Problem;
use crate::ridge::Ridged;
use crate::search::{self, Search};
use crate::{AsMatrix, Error, Fit, Method, Settings, SparseSymmetric};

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
    let covariance = covariance.as_matrix();
    settings.validate()?;
    with_threads(settings.n_threads, || {
        estimate(&Moments::from_covariance(covariance.view(), settings)?, settings)
    })?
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
    let samples = samples.as_matrix();
    settings.validate()?;
    with_threads(settings.n_threads, || {
        estimate(&Moments::from_samples(samples.view(), settings)?, settings)
    })?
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
    let covariance = covariance.as_matrix();
    settings.validate()?;
    with_threads(settings.n_threads, || {
        let moments = Moments::from_covariance(covariance.view(), settings)?;
        let problem = Problem::new(&moments, settings)?;
        let size = problem.size();
        if let Some(edge) = edges.iter().find(|&&(i, j)| i.max(j) >= size) {
            return Err(Error::setting(
                "an edge",
                format!("{edge:?}"),
                format!("a pair of indices below {size}"),
            ));
        }
        let edges: Vec<_> =
            edges.iter().filter(|(i, j)| i != j).map(|&(i, j)| (i.min(j), i.max(j))).collect();
        let mut ridged = Ridged::new(&problem)?;
        let solution = ridged.solve(&problem, |ridged| {
            let init = problem.init(ridged.ridge)?;
            search::fit_graph(&problem, &ridged.correlations, edges.clone(), init.as_ref())
        })?;
        Ok(problem.fit(&solution, settings.lam.unwrap_or(0.0), ridged.ridge, &ridged.notices))
    })?
}

fn estimate(moments: &Moments, settings: &Settings) -> Result<Fit, Error> {
    let problem = Problem::new(moments, settings)?;
    let lam = problem.lam()?;
    let mut ridged = Ridged::new(&problem)?;
    let solution = ridged.solve(&problem, |ridged| {
        let init = problem.init(ridged.ridge)?;
        minimize(&problem, &ridged.correlations, lam, init.as_ref())
    })?;
    Ok(problem.fit(&solution, lam, ridged.ridge, &ridged.notices))
}

/// Runs the chosen method on the correlation scale.
pub(crate) fn minimize(
    problem: &Problem,
    correlations: &Correlations,
    lam: f64,
    init: Option<&SparseSymmetric>,
) -> Result<Solution, Halt> {
    let (penalty, settings) = (problem.penalty(lam), problem.settings);
    match settings.method {
        Method::Search => Search::new(problem, correlations)?.minimize(lam, init),

        Method::Paper => {
            let stored = correlations.stored(&settings.monitor)?;
            crate::paper::descend(stored.as_ref().as_ref(), penalty, init, settings)
        }
    }
}
