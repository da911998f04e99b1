//! From moments to a fit: choose the penalty and the ridge, run a solver, scale back.

use crate::fit::{Halt, Solution};
use crate::linalg::with_threads;
use crate::moments::{Correlations, Moments};
use crate::problem::Problem;
use crate::ridge::Ridged;
use crate::search::{self, Search};
use crate::{AsMatrix, Error, Fit, Method, Settings, SparseSymmetric};

/// Estimates a sparse precision matrix from a covariance or correlation matrix.
pub fn solve(covariance: impl AsMatrix, settings: &Settings) -> Result<Fit, Error> {
    let covariance = covariance.as_matrix();
    settings.validate()?;
    with_threads(settings.n_threads, || {
        estimate(&Moments::from_covariance(covariance.view(), settings)?, settings)
    })?
}

/// Estimates a sparse precision matrix from samples, one in each row.
pub fn solve_samples(samples: impl AsMatrix, settings: &Settings) -> Result<Fit, Error> {
    let samples = samples.as_matrix();
    settings.validate()?;
    with_threads(settings.n_threads, || {
        estimate(&Moments::from_samples(samples.view(), settings)?, settings)
    })?
}

/// Maximum likelihood on a known graph.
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
