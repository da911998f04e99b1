//! A sequence of fits at falling penalties, each started from the one before.

use std::ops::ControlFlow;

use super::posed::Problem;
use crate::gaussian::{Halt, Solution};
use crate::solvers::search::Search;
use crate::solvers::{Given, paper};
use crate::{Grid, Method, SparseSymmetric, Stage};

/// Each penalty that was visited, with its solution.
pub(crate) fn follow(
    problem: &Problem,
    given: &Given,
    grid: &Grid,
    init: Option<SparseSymmetric>,
) -> Result<Vec<(f64, Solution)>, Halt> {
    let search = Search::new(given)?;
    let (lams, budget) = (grid.penalties(problem, &search), grid.budget(problem));
    let mut init = init.unwrap_or_else(|| SparseSymmetric::identity(problem.size()));
    let mut fits = Vec::new();
    let mut visit = |lam: f64, solution: Solution| {
        if solution.precision.upper.len() > budget && !fits.is_empty() {
            return Ok(ControlFlow::Break(()));
        }
        fits.push((lam, solution));
        problem
            .settings
            .monitor
            .step(Stage::Path, fits.len(), lams.len())
            .map(ControlFlow::Continue)
    };
    match problem.settings.method {
        Method::Search => search.follow(&lams, problem.ebic_lam(), &init, visit)?,
        Method::Paper => {
            for &lam in &lams {
                let solution = paper::descend(given, lam, Some(&init))?;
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
