//! The posterior, on the same plan as a single fit: settle, solve, draw, and scale back.

use ndarray::{Array2, ArrayView2};

use super::data::Data;
use super::result::{Places, scale_back};
use super::run::{Run, run_once, settle};
use crate::api::choices::Purpose;
use crate::api::posterior::Graph;
use crate::api::settings::non_negative;
use crate::linalg::with_threads;
use crate::posterior::{Summary, Target, draw, probable_edges, require_room};
use crate::problem::{Goal, Problem, solve};
use crate::{
    AsMatrix, Error, Evidence, Fit, Monitor, Notice, Posterior, Sampling, Settings, SparseSymmetric,
};

/// Every other chain starts from the graph that is found at this many times the penalty.
const SPARSER: f64 = 2.0;

/// Averages over graphs, from a covariance or correlation matrix. [`Settings::n_samples`] must be set.
///
/// The penalty only chooses where the chains start. Show [`Posterior::notice`] and the fit's notices.
///
/// ```
/// use l0precision::{Evidence, Sampling, Settings, solve_posterior};
///
/// let covariance = ndarray::array![[1.0, 0.6, 0.36], [0.6, 1.0, 0.6], [0.36, 0.6, 1.0]];
/// let mut settings = Settings::default();
/// settings.n_samples = Some(500);
/// let posterior = solve_posterior(&covariance, &Sampling::default(), &settings)?;
/// assert_eq!(posterior.pairs()[0].evidence, Evidence::Present);
/// assert!(posterior.probability[(0, 2)] < 0.2);
/// assert_eq!(posterior.select(0.05, 0.0)?.edges().len(), 2);
/// # Ok::<(), l0precision::Error>(())
/// ```
///
/// # Errors
/// As for [`solve`](crate::solve). If memory would not suffice, it refuses before it starts.
pub fn solve_posterior(
    covariance: impl AsMatrix,
    sampling: &Sampling,
    settings: &Settings,
) -> Result<Posterior, Error> {
    posterior(Data::Covariance(covariance.as_matrix().view()), sampling, settings)
        .map(|found| found.0)
}

/// [`solve_posterior`], from samples, one in each row.
///
/// # Errors
/// As for [`solve_samples`](crate::solve_samples) and [`solve_posterior`].
pub fn solve_posterior_samples(
    samples: impl AsMatrix,
    sampling: &Sampling,
    settings: &Settings,
) -> Result<Posterior, Error> {
    posterior(Data::Samples(samples.as_matrix().view()), sampling, settings).map(|found| found.0)
}

/// With the run of the fit that it starts from.
pub(crate) fn posterior(
    data: Data,
    sampling: &Sampling,
    settings: &Settings,
) -> Result<(Posterior, Run), Error> {
    sampling.validate()?;
    settings.validate()?;
    if matches!(data, Data::Covariance(_))
        && settings.n_samples.is_none()
        && settings.n_effective.is_none()
    {
        return Err(Error::setting("n_samples", "not given", "given for a posterior"));
    }
    let settings = &Settings { purpose: Purpose::Posterior, ..settings.clone() };
    require_room(data.n_columns(), sampling)?;
    with_threads(settings.n_threads, || {
        let mut settled = settle(data, Goal::Graph, settings)?;
        let solved = solve(&settled.problem, Goal::Graph)?;
        settled.findings.after_solve(&settled.problem, Goal::Graph, &solved);
        let (problem, ridged, (lam, found)) =
            (&settled.problem, &solved.ridged, &solved.solutions[0]);
        // Correlations that were shrunk to fit together would pass for evidence of absence.
        let correlations = problem.moments.correlations.with_ridge(ridged.ridge)?;
        let target = Target::new(problem, &correlations, &found.precision)?;
        let quiet = Settings { monitor: Monitor::silent(&settings.monitor), ..settings.clone() };
        let sparser =
            Problem { settings: &quiet, lam: Some(SPARSER * lam), start: None, ..problem.clone() };
        let mut starts = vec![found.precision.clone()];
        // One start is enough where the second diverges. If it was cancelled, the chains will be too.
        starts.extend(
            Goal::Graph.solve(&sparser, ridged).into_iter().flatten().map(|own| own.1.precision),
        );
        let draws = draw(&target, &starts, sampling)?;

        let (summary, places, fits) = (
            Summary::new(&target, &draws),
            Places::new(problem),
            scale_back(&settled, Goal::Graph, &solved),
        );
        let (size, rows) = (fits[0].columns.len(), places.rows_of_variables());
        let mut posterior = Posterior {
            fit: fits[0].clone(),
            probability: Array2::zeros((size, size)),
            partial_correlation: Array2::eye(size),
            precision: places.precision(
                summary.precision.scaled(|j| problem.deviation(j, ridged.ridge).recip()),
                ridged.ridge,
            ),
            n_draws: draws.n_draws,
            notice: draws.disagreement.map(|disagreement| Notice::ChainsDisagree {
                n_draws: draws.n_draws,
                disagreement,
            }),
            bounds: Array2::zeros((size, size)),
            evidence: Array2::from_elem((size, size), Evidence::Inconclusive),
            graphs: summary.graphs.iter().map(|graph| in_rows(graph, &rows)).collect(),
            covariance: places.solved_for(problem, &solved).covariance()?,
        };
        posterior.covariance.diag_mut().mapv_inplace(|variance| variance * (1.0 + ridged.ridge));
        for (j, &row) in rows.iter().enumerate() {
            settings.monitor.check()?;
            for (i, &other) in rows[..j].iter().enumerate() {
                let ([probability, partial, lower, upper], evidence) = summary.pair(i, j);
                let (above, below) =
                    ((row.min(other), row.max(other)), (row.max(other), row.min(other)));
                for (at, bound) in [(above, upper), (below, lower)] {
                    (posterior.probability[at], posterior.partial_correlation[at]) =
                        (probability, partial);
                    (posterior.bounds[at], posterior.evidence[at]) = (bound, evidence);
                }
            }
        }
        Ok((
            posterior,
            Run { fits, plan: settled.plan.clone(), transforms: settled.transforms.clone() },
        ))
    })?
}

fn in_rows(graph: &Graph, rows: &[usize]) -> Graph {
    SparseSymmetric::new(Vec::new(), graph.iter().map(|&(i, j, x)| (rows[i], rows[j], x)).collect())
        .upper
}

impl Posterior {
    /// One graph, with weights by maximum likelihood: the most pairs that are each more likely than not
    /// to be edges with a partial correlation of `at_least` in size, and of which at most the share
    /// `fdr` is expected not to be. [`Fit::expected_false_edges`] is that expected number.
    ///
    /// # Errors
    /// If `fdr` is not between 0 and 1, or `at_least` is negative.
    pub fn select(&self, fdr: f64, at_least: f64) -> Result<Fit, Error> {
        let settings = Settings { lam: Some(self.fit.lam), ..Settings::default() };
        let Fit { precision, objective, objectives, n_iter, status, expected_false_edges, .. } =
            select(
                [self.covariance.view(), self.probability.view()],
                &self.graphs,
                [fdr, at_least],
                &settings,
            )?;
        Ok(Fit {
            precision,
            objective,
            objectives,
            n_iter,
            status,
            expected_false_edges,
            ebic: None,
            ..self.fit.clone()
        })
    }
}

pub(crate) fn select(
    [covariance, probability]: [ArrayView2<f64>; 2],
    graphs: &[Graph],
    [fdr, at_least]: [f64; 2],
    settings: &Settings,
) -> Result<Fit, Error> {
    if !(0.0..=1.0).contains(&fdr) {
        return Err(Error::setting("fdr", fdr, "from 0 to 1"));
    }
    non_negative("at_least", at_least)?;
    let (edges, expected) = probable_edges(probability, graphs, fdr, at_least);
    let settings = Settings { checks: false, ..settings.clone() };
    let fit = run_once(Data::Solved(covariance), Goal::KnownGraph(&edges), &settings)?;
    Ok(Fit { expected_false_edges: Some(expected), ..fit })
}
