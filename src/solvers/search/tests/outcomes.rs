//! How a solve ends, and what it reports on the way.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::samples;
use crate::{Error, Method, Monitor, Ridge, Settings, Stage, Status, solve_samples};

fn plain() -> Settings {
    Settings { n_threads: Some(1), ridge: Ridge::Fixed(0.0), ..Settings::default() }
}

/// A fit's history is made monotone, but a monitor sees each objective as it was computed.
#[test]
fn the_objective_itself_never_rises() {
    for (method, p) in [(Method::Search, 70), (Method::Search, 20), (Method::Paper, 12)] {
        let reports = Arc::new(Mutex::new(Vec::new()));
        let seen = Arc::clone(&reports);
        let monitor = Monitor::new(move |progress| {
            seen.lock().unwrap().extend((progress.stage == Stage::Iteration).then_some(*progress));
            ControlFlow::Continue(())
        });
        solve_samples(samples(90, p, 3.0, 2), &Settings { method, monitor, ..plain() }).unwrap();
        let reports = reports.lock().unwrap();
        assert!(reports.len() > 3);
        assert!(
            reports
                .windows(2)
                .all(|two| two[1].objective.unwrap() <= two[0].objective.unwrap() + 1e-11)
        );
        assert!(
            method == Method::Paper
                || reports.iter().all(|report| report.total >= Some(report.done))
        );
    }
}

/// Steps on `W` fail when a factor leaves so little variance, and those on `X` must take over.
#[test]
fn nearly_collinear_variables_converge() {
    let fit = solve_samples(samples(30, 70, 300.0, 2), &plain()).unwrap();
    assert_eq!(fit.status, Status::Converged);
}

#[test]
fn max_iter_ends_the_search_early() {
    let x = samples(90, 70, 3.0, 2);
    let [cut, full] =
        [2, 1000].map(|max_iter| solve_samples(&x, &Settings { max_iter, ..plain() }).unwrap());
    assert_eq!((cut.status, cut.n_iter, full.status), (Status::MaxIter, 2, Status::Converged));
    assert!(cut.objective > full.objective);
}

#[test]
fn a_tolerance_below_rounding_stalls() {
    let fit = solve_samples(samples(90, 20, 3.0, 2), &Settings { tol: 1e-300, ..plain() }).unwrap();
    assert_eq!(fit.status, Status::Stalled);
}

#[test]
fn one_refusal_at_any_report_cancels() {
    let x = samples(60, 20, 3.0, 2);
    let refusing = |at: usize, lam: Option<f64>| {
        let count = Arc::new(AtomicUsize::new(0));
        let seen = Arc::clone(&count);
        let monitor = Monitor::new(move |_| {
            if seen.fetch_add(1, Relaxed) == at {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        (solve_samples(&x, &Settings { monitor, lam, ..plain() }), count.load(Relaxed))
    };
    for lam in [None, Some(0.0)] {
        let (_, n_reports) = refusing(usize::MAX, lam);
        for at in (0..n_reports).step_by(1 + n_reports / 12) {
            assert!(matches!(refusing(at, lam).0, Err(Error::Cancelled)), "at {at}");
        }
    }
}
