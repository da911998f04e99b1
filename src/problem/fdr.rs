//! The penalty that holds the chance edges to a share of all.

use super::chance::expected_edges;
use super::goal::Goal;
use super::posed::Problem;
use super::solve::solve;
use crate::Error;

/// Solves, each at the penalty that suits the last one's number of edges.
const MOST_ROUNDS: usize = 12;
/// The part of the rate that is left for chance. The rest is for edges that join a variable to its
/// neighbour's neighbour, which with few rows are as many.
const FOR_CHANCE: f64 = 0.5;
/// A pair is judged given the neighbours of both its ends. Each costs a degree of freedom, and
/// more for having been chosen.
const ROWS_PER_NEIGHBOUR: f64 = 5.0;
/// It is not worth another solve to allow this much more.
const LITTLE_MORE: f64 = 1.1;
/// The penalties among which one is sought, and the halvings that find it to eleven digits.
const RANGE: (f64, f64) = (1e-12, 300.0);
const HALVINGS: usize = 40;

/// Benjamini and Hochberg's rule: lowers the penalty for as long as the expected chance edges stay
/// within `fdr` of the edges that are found. The result has it, and a warm start.
pub(crate) fn control(mut problem: Problem, fdr: f64) -> Result<Problem, Error> {
    let n = problem
        .moments
        .n_samples
        .ok_or_else(|| Error::setting("n_samples", "not given", "given with fdr"))?;
    let n_free = problem.penalty(1.0).free_pairs(problem.size()).len();
    let (mut n_edges, mut was_within) = (problem.size().max(1), false);
    for _ in 0..MOST_ROUNDS {
        let degree = 2.0 * n_edges as f64 / problem.size() as f64;
        let rows = (n - ROWS_PER_NEIGHBOUR * degree).max(n / 2.0).max(3.0);
        problem.lam = Some(penalty_for(&problem, FOR_CHANCE * fdr * n_edges as f64, rows));
        let solved = solve(&problem, Goal::Graph)?;
        let found = solved.solutions[0].1.precision.upper.len().saturating_sub(n_free).max(1);
        let is_within = found >= n_edges;
        // From a denser graph, chance edges would hold each other in place.
        problem.start = if is_within { Some(solved.precision(&problem)) } else { None };
        if is_within
            && (was_within && found as f64 <= LITTLE_MORE * n_edges as f64 || found == n_edges)
        {
            break;
        }
        (n_edges, was_within) = (found, is_within);
    }
    Ok(problem)
}

fn penalty_for(problem: &Problem, expected: f64, n: f64) -> f64 {
    let (mut low, mut high) = RANGE;
    for _ in 0..HALVINGS {
        let middle = (low * high).sqrt();
        *(if expected_edges(problem, middle, n) > expected { &mut low } else { &mut high }) =
            middle;
    }
    high
}
