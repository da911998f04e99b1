mod moves;
mod outcomes;

use ndarray::Array2;

use super::Search;
use crate::linalg::with_threads;
use crate::moments::CorrelationMatrix;
use crate::solvers::Given;
use crate::{PenaltyWeights, Settings, SparseSymmetric, Status, certify_samples};

/// Each variable is noise plus up to two earlier ones, plus a factor that all share.
fn samples(n: usize, p: usize, shared: f64, seed: u64) -> Array2<f64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut x =
        Array2::from_shape_simple_fn((n, p), || rng.f64() + rng.f64() - rng.f64() - rng.f64());
    for j in 1..p {
        for _ in 0..rng.usize(..3) {
            let parent = x.column(rng.usize(..j)).to_owned();
            x.column_mut(j).scaled_add(if rng.bool() { 0.6 } else { -0.6 }, &parent);
        }
    }
    x + Array2::from_shape_simple_fn((n, 1), || shared * rng.f64())
}

#[derive(Debug, PartialEq)]
struct Found {
    precision: SparseSymmetric,
    objective: f64,
    status: Status,
}

fn default_lam(x: &Array2<f64>) -> f64 {
    let (n, p) = (x.nrows() as f64, x.ncols() as f64);
    (n.ln() + 2.0 * p.ln()) / (2.0 * n)
}

/// Fits with `S` and `W` both stored, or neither, and certifies the result.
fn fit(x: &Array2<f64>, settings: &Settings, is_streamed: bool) -> Found {
    let work = || {
        // For the paper's method the columns stay where they are.
        let in_place = Settings { method: crate::Method::Paper, ..settings.clone() };
        let moments = crate::pipeline::moments(x.view(), &in_place).unwrap();
        let (means, root_n) = (moments.location.as_ref().unwrap(), (x.nrows() as f64).sqrt());
        let scores = faer::Mat::from_fn(x.nrows(), x.ncols(), |i, j| {
            (x[(i, j)] - means[j]) / moments.scale[j] / root_n
        });
        let streamed = CorrelationMatrix::Streamed { scores: scores.into(), shrink: 1.0 };
        let correlations = if is_streamed { &streamed } else { &moments.correlations };
        let search = Search::new(&Given::plain(correlations, Some(x.nrows()), settings)).unwrap();
        let init = settings.init.as_ref().map(|init| init.scaled(|i| moments.scale[i]));
        let solution = search.minimize(default_lam(x), init.as_ref()).unwrap();
        let precision = solution.precision.scaled(|i| moments.scale[i].recip());
        let objective = *solution.objectives.last().unwrap();
        Found { precision, objective, status: solution.status }
    };
    let fit = with_threads(settings.n_threads, work).unwrap();
    assert_eq!(fit.status, Status::Converged);
    assert!(certify_samples(x, &fit.precision, settings).unwrap().is_fixed_point());
    assert!(fit.precision.upper.len() > x.ncols() / 3);
    fit
}

/// How much higher the objective is with shortlists, and the penalty.
fn excess_of_shortlists(x: &Array2<f64>) -> (f64, f64) {
    let [stored, streamed] =
        [false, true].map(|is_streamed| fit(x, &Settings::default(), is_streamed));
    (streamed.objective - stored.objective, default_lam(x))
}

#[test]
fn both_representations_give_fixed_points_of_equal_quality() {
    for (n, p, shared, seed) in [(500, 200, 0.0, 0), (60, 150, 0.0, 1), (300, 20, 0.0, 3)] {
        let (excess, lam) = excess_of_shortlists(&samples(n, p, shared, seed));
        assert!(excess.abs() < lam * (p as f64 / 25.0).max(2.0), "{n} x {p}: {excess}");
    }
}

/// A known limit: the largest correlations are then poor candidates for the first graph.
#[test]
fn a_shared_factor_costs_shortlists_little() {
    let (excess, _) = excess_of_shortlists(&samples(400, 90, 2.0, 2));
    assert!(excess < 0.005 * 90.0, "{excess}");
}

#[test]
fn the_order_of_the_variables_changes_nothing() {
    for (n, p, shared) in [(40, 7, 2.0), (200, 24, 2.0), (150, 110, 2.5), (50, 140, 2.5)] {
        let (x, mut order) = (samples(n, p, shared, 4), (0..p).collect::<Vec<_>>());
        fastrand::Rng::with_seed(0).shuffle(&mut order);
        let shuffled = fit(&x.select(ndarray::Axis(1), &order), &Settings::default(), false);
        let expected = fit(&x, &Settings::default(), false).precision.to_dense().unwrap();
        let expected = expected.select(ndarray::Axis(0), &order).select(ndarray::Axis(1), &order);
        let difference = shuffled.precision.to_dense().unwrap() - expected;
        assert!(difference.iter().all(|entry| entry.abs() < 1e-12), "{n} x {p}");
    }
}

#[test]
fn threads_and_restarts_change_nothing() {
    let x = samples(300, 160, 1.5, 7);
    for is_streamed in [false, true] {
        let on = |n_threads| {
            fit(&x, &Settings { n_threads: Some(n_threads), ..Settings::default() }, is_streamed)
        };
        let first = on(1);
        assert_eq!(first, on(3));
        let again = fit(
            &x,
            &Settings { init: Some(first.precision.clone()), ..Settings::default() },
            is_streamed,
        );
        assert_eq!(again.precision.pairs(), first.precision.pairs());
        assert!((again.objective - first.objective).abs() < 1e-10);
    }
}

#[test]
fn shortlists_respect_weights() {
    let x = samples(400, 120, 0.0, 3);
    let plain = fit(&x, &Settings::default(), true);
    let entries = plain.precision.upper.iter();
    let strongest = entries.max_by(|a, b| a.2.abs().total_cmp(&b.2.abs())).unwrap();
    let pairs = [(strongest.0, strongest.1, f64::INFINITY), (3, 117, 0.0), (5, 111, 1e-5)];
    let penalty_weights = Some(PenaltyWeights::from_pairs(120, &pairs).unwrap());
    let weighted = fit(&x, &Settings { penalty_weights, ..Settings::default() }, true);
    for (i, j, weight) in pairs {
        assert_eq!(weighted.precision.pairs().contains(&(i, j)), weight.is_finite());
        assert_eq!(plain.precision.pairs().contains(&(i, j)), weight.is_infinite());
    }
}

/// The hub's degree is beyond what a regression is run for.
#[test]
fn finds_a_star() {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut x = Array2::from_shape_simple_fn((1000, 150), || rng.f64());
    let hub = x.column(0).to_owned();
    (1..150).for_each(|leaf| x.column_mut(leaf).scaled_add(0.7, &hub));
    for is_streamed in [false, true] {
        let pairs = fit(&x, &Settings::default(), is_streamed).precision.pairs();
        assert_eq!(pairs.iter().filter(|pair| pair.0 == 0).count(), 149);
        assert!(pairs.len() < 153);
    }
}
