//! The kernels on one thread, and the paper's sweep against an entry-by-entry one.
//!
//!     cargo bench --features bench --bench kernels

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::Criterion;
use faer::Mat;
use l0precision::paper::{OffDiagonal, diagonal_minimizer, update_inverse};
use l0precision::{Correlation, Method, Settings, bench, solve};
use ndarray::{Array2, Axis, s};

const N: usize = 500;
const P: usize = 1000;

fn main() {
    let samples = tree_samples();
    bench::on_one_thread(|| {
        let mut criterion = Criterion::default()
            .sample_size(10)
            .warm_up_time(Duration::from_millis(300))
            .measurement_time(Duration::from_secs(2))
            .configure_from_args();
        algebra(&mut criterion, &samples);
        moments(&mut criterion, &samples);
        criterion.final_summary();
    })
    .unwrap();
    compare_sweeps(&(samples.t().dot(&samples) / N as f64));
}

/// Standardised samples in which each variable depends on one earlier variable.
fn tree_samples() -> Array2<f64> {
    let mut rng = fastrand::Rng::with_seed(0);
    let mut samples = Array2::from_shape_fn((N, P), |_| rng.f64() - 0.5);
    for j in 1..P {
        let parent = 0.5 * &samples.column(rng.usize(..j));
        samples.column_mut(j).scaled_add(1.0, &parent);
    }
    (&samples - samples.mean_axis(Axis(0)).unwrap()) / samples.std_axis(Axis(0), 0.0)
}

fn algebra(criterion: &mut Criterion, samples: &Array2<f64>) {
    let scores = Mat::from_fn(N, P, |i, j| samples[(i, j)] / (N as f64).sqrt());
    let singular = bench::gram(scores.as_ref()).unwrap();
    let definite = &singular + Mat::<f64>::identity(P, P);
    let rounded = Mat::from_fn(P, P, |i, j| (100.0 * singular[(i, j)]).round() / 100.0);
    let column = |j| singular.col_as_slice(j);
    let mut out = vec![0.0; P];

    criterion
        .bench_function("dot, 1000", |b| b.iter(|| bench::dot(black_box(column(0)), column(1))));
    criterion.bench_function("combine, 8 x 1000", |b| {
        b.iter(|| bench::combine(black_box(&mut out), (0..8).map(|j| (0.5, column(j)))));
    });
    criterion.bench_function("gram, 500 x 1000", |b| b.iter(|| bench::gram(scores.as_ref())));
    criterion.bench_function("cholesky, 1000", |b| {
        b.iter(|| bench::cholesky(definite.clone().as_mut()))
    });
    for (name, matrix) in [("semi-definite", &singular), ("indefinite", &rounded)] {
        criterion.bench_function(&format!("lowest eigenvalue, {name}, 1000"), |b| {
            b.iter(|| bench::is_indefinite(matrix.as_ref()));
        });
    }
}

fn moments(criterion: &mut Criterion, samples: &Array2<f64>) {
    let mut rng = fastrand::Rng::with_seed(1);
    let gappy = samples.mapv(|x| if rng.f64() < 0.05 { f64::NAN } else { x });
    for (correlation, p) in [
        (Correlation::Pearson, P),
        (Correlation::Nonparanormal, P),
        (Correlation::Spearman, 100),
        (Correlation::Kendall, 100),
    ] {
        let mut settings = Settings::default();
        settings.correlation = correlation;
        for (name, table) in [("complete", samples), ("5% missing", &gappy)] {
            criterion.bench_function(&format!("{correlation:?}, {name}, 500 x {p}"), |b| {
                b.iter(|| bench::correlations(table.slice(s![.., ..p]), &settings));
            });
        }
    }
}

/// Times the first sweeps both ways. The column form's time is that of a whole solve, so it
/// includes checking the input and rebuilding the inverse for every sweep.
fn compare_sweeps(covariance: &Array2<f64>) {
    const SWEEPS: usize = 5;
    let mut settings = Settings::default();
    settings.method = Method::Paper;
    settings.n_samples = Some(N);
    settings.max_iter = SWEEPS;
    settings.n_threads = Some(1);

    let (fit, by_column) = best_of_three(|| solve(covariance, &settings).unwrap());
    let (x, by_entry) = best_of_three(|| entry_by_entry(covariance, fit.lam, SWEEPS));
    let gap = (fit.precision.to_dense().unwrap() - x).fold(0.0, |gap, e| e.abs().max(gap));
    assert!(gap < 1e-9, "the two forms differ by {gap}");
    let [by_column, by_entry] = [by_column, by_entry].map(|time| time / SWEEPS as f64);
    println!(
        "one sweep at p = {P}, {} edges: {by_column:.3} s by columns, {by_entry:.3} s entry by \
         entry, ratio {:.1} (the iterates differ by {gap:.0e})",
        fit.precision.upper().len(),
        by_entry / by_column
    );
}

fn best_of_three<T>(work: impl Fn() -> T) -> (T, f64) {
    let timed = |_| {
        let start = Instant::now();
        (work(), start.elapsed().as_secs_f64())
    };
    (0..3).map(timed).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

/// The algorithm as printed, with a vectorised update of the whole inverse after each change.
fn entry_by_entry(s: &Array2<f64>, lam: f64, n_sweeps: usize) -> Array2<f64> {
    let (mut x, mut w) = (Array2::eye(P), Array2::eye(P));
    for (j, i) in (0..n_sweeps).flat_map(|_| (0..P).flat_map(|j| (j..P).map(move |i| (j, i)))) {
        let (x_ij, s_ij, w_ij) = (x[(j, i)], s[(j, i)], w[(j, i)]);
        let new = if i == j {
            diagonal_minimizer(x_ij, s_ij, w_ij)
        } else {
            OffDiagonal { x_ij, s_ij, w_ii: w[(i, i)], w_jj: w[(j, j)], w_ij }.map(lam)
        };
        if new != x_ij {
            update_inverse(w.view_mut(), i, j, new - x_ij).unwrap();
            (x[(i, j)], x[(j, i)]) = (new, new);
        }
    }
    x
}
