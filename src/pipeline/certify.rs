//! Judging a precision matrix against the objective that a fit would minimise.

use super::data::Data;
use super::run::settle;
use crate::gaussian::{Verdict, judge};
use crate::linalg::with_threads;
use crate::moments::Noise;
use crate::problem::{Goal, solve};
use crate::{AsMatrix, Certificate, Error, Ridge, Settings, SparseSymmetric};

/// Judges a precision matrix against a covariance or correlation matrix.
///
/// The penalty and its weights come from `settings`, as for a fit. [`Ridge::Auto`] counts as no
/// ridge: to judge a fit that used one, set `Ridge::Fixed(fit.ridge)`.
///
/// # Errors
/// On bad input, which includes a precision matrix that is not positive definite.
pub fn certify(
    covariance: impl AsMatrix,
    precision: &SparseSymmetric,
    settings: &Settings,
) -> Result<Certificate, Error> {
    certificate(Data::Covariance(covariance.as_matrix().view()), precision, settings)
}

/// Judges a precision matrix against samples, one in each row, as [`certify`] does.
///
/// With factors, Student weights or another remedy, it repeats the fit to find what that was solved for.
pub fn certify_samples(
    samples: impl AsMatrix,
    precision: &SparseSymmetric,
    settings: &Settings,
) -> Result<Certificate, Error> {
    certificate(Data::Samples(samples.as_matrix().view()), precision, settings)
}

pub(crate) fn certificate(
    data: Data,
    precision: &SparseSymmetric,
    settings: &Settings,
) -> Result<Certificate, Error> {
    settings.validate()?;
    with_threads(settings.n_threads, || {
        // With remedies, only a fit can tell what it was solved for.
        let settings = &Settings { checks: false, ..settings.clone() };
        let mut problem = settle(data, Goal::Graph, settings)?.problem;
        let doubts = problem.moments.noise.as_ref().and_then(Noise::doubts);
        if settings.ridge == Ridge::Auto && doubts.is_some() {
            problem.moments.correlations = solve(&problem, Goal::Graph)?.ridged.unridged;
        }
        let lam = problem.lam()?;
        let ridge = match settings.ridge {
            Ridge::Auto => 0.0,
            Ridge::Fixed(ridge) => ridge,
        };
        let what = "the precision matrix";
        let x = problem.standardize(what, &problem.arranged(what, precision)?, ridge)?;
        let correlations = problem.moments.correlations.with_ridge(ridge)?;
        let penalty = problem.given(&correlations).penalty(lam);
        let Verdict { loss, residual, best_step, best_pair } =
            judge(&correlations, &x, |i, j| penalty.edge(i, j), &settings.monitor)?;
        let columns = &problem.moments.origin.columns;
        let row = |j: usize| columns.iter().filter(|&&other| other < columns[j]).count();
        let best_pair = best_pair.map(|(i, j)| (row(i).min(row(j)), row(i).max(row(j))));
        let objective = loss + penalty.total(&x) + problem.units_offset(ridge);
        Ok(Certificate { lam, objective, n_edges: x.upper.len(), residual, best_step, best_pair })
    })?
}
