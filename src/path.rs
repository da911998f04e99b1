//! A sequence of fits at falling penalties, each started from the one before.

use std::ops::ControlFlow;

use crate::fit::{Halt, Solution};
use crate::moments::Moments;
use crate::problem::{Problem, pose};
use crate::ridge::Ridged;
use crate::search::Search;
use crate::settings::non_negative;
use crate::{AsMatrix, Error, Fit, Method, Settings, SparseSymmetric, Stage, paper};

/// Which penalties a [`path`] visits.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The penalties, visited from the largest down. The default, `None`, takes them from the data.
    pub lams: Option<Vec<f64>>,
    /// The most penalties to take from the data. Default 30.
    pub n_lams: usize,
    /// The path ends before the first fit with more edges than this, but keeps at least one fit.
    /// The default, `None`, sets no limit on penalties that are given. Otherwise it is 20 edges a
    /// variable, or 4 if the number of samples is unknown, and at least 200.
    pub max_edges: Option<usize>,
}

impl Default for Grid {
    fn default() -> Self {
        Self { lams: None, n_lams: 30, max_edges: None }
    }
}

/// Fits at falling penalties, from a covariance or correlation matrix. All share one ridge.
///
/// Without [`Grid::lams`], the penalties fall geometrically from the one that just leaves the graph
/// empty. If the number of samples is known they include the default penalty and end at 0.6 of it;
/// otherwise they end at a hundredth of the first. [`Settings::lam`] is not used.
///
/// # Errors
/// As for [`solve`](crate::solve), and if the grid is empty or holds a negative penalty.
pub fn path(
    covariance: impl AsMatrix,
    grid: &Grid,
    settings: &Settings,
) -> Result<Vec<Fit>, Error> {
    grid.validate()?;
    pose(Moments::from_covariance, covariance, settings, |problem| fit_all(problem, grid))
}

/// [`path`], from samples, one in each row.
///
/// # Errors
/// As for [`solve_samples`](crate::solve_samples) and [`path`].
pub fn path_samples(
    samples: impl AsMatrix,
    grid: &Grid,
    settings: &Settings,
) -> Result<Vec<Fit>, Error> {
    grid.validate()?;
    pose(Moments::from_samples, samples, settings, |problem| fit_all(problem, grid))
}

fn fit_all(problem: &Problem, grid: &Grid) -> Result<Vec<Fit>, Error> {
    Ridged::solve(problem, |ridged| follow(problem, ridged, grid))
}

fn follow(problem: &Problem, ridged: &Ridged, grid: &Grid) -> Result<Vec<Fit>, Halt> {
    let search = Search::new(problem, &ridged.correlations)?;
    let (lams, budget) = (grid.penalties(problem, &search), grid.budget(problem));
    let mut init =
        problem.init(ridged.ridge)?.unwrap_or_else(|| SparseSymmetric::identity(problem.size()));
    let mut fits = Vec::new();
    let mut visit = |lam: f64, solution: Solution| {
        if solution.precision.upper.len() > budget && !fits.is_empty() {
            return Ok(ControlFlow::Break(()));
        }
        fits.push(problem.fit(&solution, lam, ridged.ridge, &ridged.notices));
        problem
            .settings
            .monitor
            .step(Stage::Path, fits.len(), lams.len())
            .map(ControlFlow::Continue)
    };
    match problem.settings.method {
        Method::Search => search.follow(&lams, &init, visit)?,
        Method::Paper => {
            for &lam in &lams {
                let solution = paper::descend(problem, &ridged.correlations, lam, Some(&init))?;
                init.clone_from(&solution.precision);
                if visit(lam, solution)?.is_break() {
                    break;
                }
            }
        }
    }
    Ok(fits)
}

impl Grid {
    fn validate(&self) -> Result<(), Error> {
        match &self.lams {
            Some(lams) if lams.is_empty() => {
                Err(Error::setting("lams", "empty", "at least one penalty"))
            }
            Some(lams) => lams.iter().try_for_each(|&lam| non_negative("a penalty in lams", lam)),
            None if (1..=100_000).contains(&self.n_lams) => Ok(()),
            None => Err(Error::setting("n_lams", self.n_lams, "from 1 to 100000")),
        }
    }

    fn penalties(&self, problem: &Problem, search: &Search) -> Vec<f64> {
        if let Some(mut lams) = self.lams.clone() {
            lams.sort_by(|a, b| b.total_cmp(a));
            return lams;
        }
        let default = problem.ebic_lam();
        let first = (1.001 * search.largest_useful_lam()).max(default.unwrap_or(1e-12));
        let last = default.map_or(0.01 * first, |default| 0.6 * default);
        let step = (last / first).ln() / (self.n_lams - 1).max(1) as f64;
        let mut lams: Vec<f64> =
            (0..self.n_lams).map(|k| first * (step * k as f64).exp()).collect();
        if let Some(default) = default.filter(|&default| default < first && self.n_lams > 1) {
            let nearest = ((default / first).ln() / step).round() as usize;
            lams[nearest.clamp(1, self.n_lams - 1)] = default;
        }
        lams
    }

    fn budget(&self, problem: &Problem) -> usize {
        let per_variable = if problem.moments.n_samples.is_some() { 20 } else { 4 };
        let suited =
            if self.lams.is_some() { usize::MAX } else { (per_variable * problem.size()).max(200) };
        self.max_edges.unwrap_or(suited)
    }
}
