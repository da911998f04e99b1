//! The edges that chance alone gives.

use statrs::function::beta::checked_beta_reg;

use super::posed::Problem;

/// The chance that two independent Gaussian variables earn an edge: that their `r^2`, which is
/// Beta(1/2, (n - 2)/2), exceeds `1 - exp(-2 lam)`.
pub(crate) fn pair_chance(lam: f64, n: f64) -> f64 {
    checked_beta_reg((n - 2.0) / 2.0, 0.5, (-2.0 * lam).exp()).unwrap_or(1.0)
}

/// How many pairs would earn one if all were independent. A noisy pair's price makes up for its noise.
/// Free edges are the user's claim, and are not counted.
pub(crate) fn expected_edges(problem: &Problem, lam: f64, n: f64) -> f64 {
    let tail = |weight: f64| {
        if weight == 0.0 || weight.is_infinite() { 0.0 } else { pair_chance(lam * weight, n) }
    };
    let rows = problem.weights.iter().flat_map(|weights| weights.exceptions.iter().enumerate());
    let mut weights: Vec<f64> =
        rows.flat_map(|(i, row)| row.iter().filter(move |e| e.0 > i).map(|e| e.1)).collect();
    weights.sort_unstable_by(f64::total_cmp);
    let p = problem.size() as f64;
    let weighted: f64 =
        weights.chunk_by(|a, b| a == b).map(|same| same.len() as f64 * tail(same[0])).sum();
    (p * (p - 1.0) / 2.0 - weights.len() as f64) * tail(1.0) + weighted
}
