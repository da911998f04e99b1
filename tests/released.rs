//! A program written against release 0.1.0, naming every public item with its type. It must keep
//! compiling and passing as it stands.

use std::fmt::Debug;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use l0precision::paper::{OffDiagonal, diagonal_minimizer, update_inverse};
use l0precision::{
    AsMatrix, Certificate, Correlation, Edge, Error, Fit, Grid, Method, Missing, Monitor, Notice,
    PenaltyWeights, Progress, Ridge, Settings, SparseSymmetric, Stage, Status, Variable, certify,
    certify_samples, fit_graph, path, path_samples, solve, solve_l1, solve_samples,
};
use ndarray::{Array2, CowArray, Ix2, array};

/// Its inverse has the edges (0, 1) and (1, 2) alone.
fn chain() -> Array2<f64> {
    array![[1.0, 0.5, 0.25], [0.5, 1.0, 0.5], [0.25, 0.5, 1.0]]
}

/// Running sums of independent signs, each combination 25 times: the same graph, and mean zero.
fn samples() -> Array2<f64> {
    let sign = |row: usize, bit: usize| if (row >> bit) & 1 == 0 { 1.0 } else { -1.0 };
    Array2::from_shape_fn((200, 3), |(row, column)| (0..=column).map(|bit| sign(row, bit)).sum())
}

fn with(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

fn pairs(fit: &Fit) -> Vec<(usize, usize)> {
    fit.precision.upper().iter().map(|&(i, j, _)| (i, j)).collect()
}

/// Compiles only if the field has exactly this type.
fn is<T>(_: &T) {}

#[test]
fn settings_keep_their_types_and_defaults() {
    let settings = Settings::default();
    assert_eq!(settings.lam, None::<f64>);
    assert_eq!(settings.n_samples, None::<usize>);
    assert_eq!(settings.n_threads, None::<usize>);
    assert_eq!(settings.names, None::<Vec<String>>);
    assert_eq!(settings.penalty_weights, None::<PenaltyWeights>);
    assert_eq!(settings.init, None::<SparseSymmetric>);
    assert_eq!((settings.gamma, settings.tol, settings.max_iter), (0.5_f64, 1e-8_f64, 1000_usize));
    assert_eq!((settings.assume_centered, settings.drop_constant), (false, false));
    let choices = (Method::Search, Ridge::Auto, Correlation::Pearson, Missing::Pairwise);
    assert_eq!((settings.method, settings.ridge, settings.correlation, settings.missing), choices);
    assert_eq!(<(Method, Ridge, Correlation, Missing)>::default(), choices);
    is::<Monitor>(&settings.monitor);

    let grid = Grid::default();
    assert_eq!(
        (grid.lams, grid.n_lams, grid.max_edges),
        (None::<Vec<f64>>, 30_usize, None::<usize>)
    );
}

#[test]
fn a_fit_has_its_fields() -> Result<(), Error> {
    let fit: Fit = solve_samples(samples(), &Settings::default())?;
    assert_eq!(pairs(&fit), [(0, 1), (1, 2)]);
    assert_eq!(fit.columns, [0_usize, 1, 2]);
    assert_eq!(fit.n_samples, Some(200_usize));
    assert!((fit.lam - (200.0_f64 * 9.0).ln() / 400.0).abs() < 1e-12);
    assert_eq!((fit.ridge, fit.objectives.last()), (0.0_f64, Some(&fit.objective)));
    is::<Vec<f64>>(&fit.objectives);
    is::<Option<Vec<f64>>>(&fit.location);
    is::<Option<f64>>(&fit.ebic);
    is::<usize>(&fit.n_iter);
    is::<Vec<Notice>>(&fit.notices);
    assert!(fit.converged() && fit.status == Status::Converged);
    let statuses = [Status::Converged, Status::MaxIter, Status::Stalled];
    assert_eq!(statuses.map(Status::as_str), ["converged", "max_iter", "stalled"]);

    let edges: Vec<Edge> = fit.edges();
    let Edge { source, target, partial_correlation, precision, .. } = edges[0];
    assert_eq!((source, target), (1_usize, 2_usize));
    assert!((partial_correlation - 0.5_f64.sqrt()).abs() < 1e-6 && (precision + 1.0).abs() < 1e-6);
    let covariance: Array2<f64> = fit.covariance()?;
    assert!((covariance[(2, 2)] - 3.0).abs() < 1e-6);
    Ok(())
}

#[test]
fn every_entry_point_finds_the_chain() -> Result<(), Error> {
    let settings = with(|settings| settings.n_samples = Some(200));
    let mut grid = Grid::default();
    grid.lams = Some(vec![1.0, 0.02]);
    let fit = solve(chain(), &settings)?;
    let paths: [Vec<Fit>; 2] =
        [path(chain(), &grid, &settings)?, path_samples(samples(), &grid, &Settings::default())?];
    let known = fit_graph(chain(), &[(0, 1), (1, 2)], &settings)?;
    let lasso = solve_l1(chain(), 0.3, false, &settings)?;
    for found in [&fit, &paths[0][1], &paths[1][1], &known, &lasso] {
        assert_eq!(pairs(found), [(0, 1), (1, 2)]);
    }

    let certificate: Certificate = certify(chain(), &fit.precision, &settings)?;
    assert!(certificate.is_fixed_point());
    assert_eq!((certificate.lam, certificate.n_edges), (fit.lam, 2_usize));
    is::<[f64; 3]>(&[certificate.objective, certificate.residual, certificate.best_step]);
    is::<Option<(usize, usize)>>(&certificate.best_pair);
    assert!(!certify_samples(samples(), &fit.precision, &Settings::default())?.is_fixed_point());
    Ok(())
}

#[test]
fn any_matrix_type_goes_in() -> Result<(), Error> {
    struct Own;
    impl AsMatrix for Own {
        fn as_matrix(&self) -> CowArray<'_, f64, Ix2> {
            chain().into()
        }
    }
    let (matrix, settings) = (chain(), with(|settings| settings.lam = Some(0.02)));
    let expected = solve(&matrix, &settings)?;
    let other = nalgebra::DMatrix::from_fn(3, 3, |i, j| matrix[(i, j)]);
    assert_eq!(solve(matrix.t(), &settings)?, expected);
    assert_eq!(solve(other, &settings)?, expected);
    assert_eq!(solve(&Own as &dyn AsMatrix, &settings)?, expected);
    Ok(())
}

#[test]
fn every_setting_is_taken() -> Result<(), Error> {
    let start = SparseSymmetric::from_entries(vec![2.0; 3], vec![(2, 1, -0.5)])?;
    assert_eq!((start.size(), start.diagonal()), (3, &[2.0; 3][..]));
    assert_eq!(SparseSymmetric::from_dense(start.to_dense()?)?, start);
    let weights = PenaltyWeights::from_pairs(3, &[(0, 1, f64::INFINITY)])?;
    let mut dense = Array2::<f64>::ones((3, 3));
    (dense[(0, 1)], dense[(1, 0)]) = (f64::INFINITY, f64::INFINITY);
    assert_eq!(PenaltyWeights::from_matrix(dense)?, weights);

    for (method, correlation, missing) in [
        (Method::Paper, Correlation::Spearman, Missing::Drop),
        (Method::Search, Correlation::Kendall, Missing::Error),
        (Method::Search, Correlation::Nonparanormal, Missing::Pairwise),
    ] {
        let settings = with(|settings| {
            (settings.method, settings.correlation) = (method, correlation);
            (settings.missing, settings.ridge) = (missing, Ridge::Fixed(0.1));
            (settings.assume_centered, settings.drop_constant) = (true, true);
            (settings.init, settings.n_threads) = (Some(start.clone()), Some(1));
            settings.penalty_weights = Some(weights.clone());
        });
        let found = pairs(&solve_samples(samples(), &settings)?);
        assert!(found.contains(&(1, 2)) && !found.contains(&(0, 1)));
    }
    Ok(())
}

#[test]
fn a_monitor_watches_and_cancels() {
    use Stage::{Iteration, Moments, Path, Scan, Start, Working};
    is::<[Stage; 6]>(&[Moments, Start, Scan, Iteration, Path, Working]);
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&calls);
    let monitor = Monitor::new(move |progress: &Progress| {
        let Progress { stage, done, total, objective, n_edges, .. } = *progress;
        is::<(Stage, usize, Option<usize>)>(&(stage, done, total));
        is::<(Option<f64>, Option<usize>)>(&(objective, n_edges));
        counter.fetch_add(1, Ordering::Relaxed);
        ControlFlow::Break(())
    });
    let settings = with(|settings| settings.monitor = monitor);
    assert_eq!(solve_samples(samples(), &settings), Err(Error::Cancelled));
    assert!(calls.load(Ordering::Relaxed) > 0);
}

#[test]
fn the_papers_steps_are_public() -> Result<(), Error> {
    assert!((diagonal_minimizer(1.0, 2.0, 1.0) - 0.5).abs() < 1e-12);
    let entry = OffDiagonal { x_ij: 0.0, s_ij: 0.5, w_ii: 1.0, w_jj: 1.0, w_ij: 0.0 };
    assert!((entry.minimizer() - (1.0 - 2.0_f64.sqrt())).abs() < 1e-12);
    assert_eq!((entry.map(0.0), entry.map(1.0)), (entry.minimizer(), 0.0));
    let mut inverse = Array2::<f64>::eye(2);
    assert_eq!(update_inverse(inverse.view_mut(), 0, 1, 0.5)?, entry.determinant_ratio(0.5));
    Ok(())
}

#[test]
fn errors_and_notices_keep_their_fields() {
    let mut flat = samples();
    flat.column_mut(1).fill(7.0);
    let mut settings = with(|s| s.names = Some(["a", "b", "c"].map(String::from).to_vec()));
    let error = solve_samples(&flat, &settings).unwrap_err();
    let variable = &variables_of_error(&error)[0];
    assert_eq!((variable.index, variable.name.clone()), (1_usize, Some("b".to_owned())));
    assert!(error.to_string().contains(&variable.to_string()));

    settings.drop_constant = true;
    let fit = solve_samples(&flat, &settings).unwrap();
    assert_eq!(fit.columns, [0, 2]);
    assert_eq!(variables_of_notice(&fit.notices[0]), variables_of_error(&error));
    assert!(fit.notices[0].to_string().contains(&variable.to_string()));
}

/// The variables, once the other fields have been seen to have type `T`.
fn only<T>(variables: Vec<Variable>, _: T) -> Vec<Variable> {
    variables
}

fn variables_of_error(error: &Error) -> Vec<Variable> {
    type Text = &'static str;
    match error.clone() {
        Error::InvalidSetting { name, value, requirement, .. } => {
            only::<(Text, String, String)>(vec![], (name, value, requirement))
        }
        Error::Empty { what, rows, columns, .. } | Error::NotSquare { what, rows, columns, .. } => {
            only::<(Text, usize, usize)>(vec![], (what, rows, columns))
        }
        Error::SizeMismatch { what, found, expected, .. } => {
            only::<(Text, usize, usize)>(vec![], (what, found, expected))
        }
        Error::NotSymmetric { what, row, column, value, mirror, .. } => {
            only::<(Text, f64, f64)>(vec![row, column], (what, value, mirror))
        }
        Error::InvalidEntry { what, row, column, value, requirement, .. } => {
            only::<(Text, f64, Text)>(vec![row, column], (what, value, requirement))
        }
        Error::NonPositiveVariance { variable, variance: value, .. }
        | Error::ExtremeScale { variable, deviation: value, .. } => {
            only::<f64>(vec![variable], value)
        }
        Error::TooFewSamples { n_samples, .. } => only::<usize>(vec![], n_samples),
        Error::TooFewComplete { n_complete, n_samples, .. } => {
            only::<(usize, usize)>(vec![], (n_complete, n_samples))
        }
        Error::InfiniteSample { sample, variable, .. }
        | Error::MissingSample { sample, variable, .. } => only::<usize>(vec![variable], sample),
        Error::Constant { variables, .. } => variables,
        Error::NotPositiveDefinite { what, variable, .. } => only::<Text>(vec![variable], what),
        Error::Collinear { variables, ridge: value, .. }
        | Error::Indefinite { variables, eigenvalue: value, .. } => only::<f64>(variables, value),
        Error::TooLarge { what, needed, available, cure, .. } => {
            only::<(String, u64, u64, Text)>(vec![], (what, needed, available, cure))
        }
        Error::Threads(cause) => only::<String>(vec![], cause),
        Error::PenaltyUnknown | Error::AllConstant | Error::Cancelled => vec![],
        other => panic!("release 0.1.0 has no {other:?}"),
    }
}

fn variables_of_notice(notice: &Notice) -> Vec<Variable> {
    match notice.clone() {
        Notice::Collinear { variables, ridge, .. } => only::<f64>(variables, ridge),
        Notice::Indefinite { variables, eigenvalue, ridge, .. } => {
            only::<[f64; 2]>(variables, [eigenvalue, ridge])
        }
        Notice::DroppedConstant { variables, .. } => variables,
        Notice::DroppedSamples { n_dropped, n_samples, .. } => {
            only::<[usize; 2]>(vec![], [n_dropped, n_samples])
        }
        Notice::MissingValues { n_missing, n_values, least_overlap, n_samples, .. } => {
            only::<[usize; 4]>(vec![], [n_missing, n_values, least_overlap, n_samples])
        }
        Notice::LittleOverlap { n_pairs, example: [first, second], .. } => {
            only::<usize>(vec![first, second], n_pairs)
        }
        Notice::NotConverged { n_iter, last_change, residual, .. } => {
            only::<(usize, f64, f64)>(vec![], (n_iter, last_change, residual))
        }
        other => panic!("release 0.1.0 has no {other:?}"),
    }
}

/// The traits that callers may rely on, checked when this file compiles.
const _: () = {
    const fn shared<T: Debug + Clone + Send + Sync + 'static>() {}
    const fn compared<T: Debug + Clone + Send + Sync + PartialEq>() {}
    const fn copied<T: Debug + Copy + Send + Sync + PartialEq>() {}
    const fn exact<T: Eq>() {}
    const fn defaulted<T: Default>() {}
    const fn error<T: std::error::Error>() {}
    shared::<(Settings, Monitor)>();
    compared::<(Fit, Grid, Error, Notice, Variable, PenaltyWeights, SparseSymmetric)>();
    copied::<(Edge, Certificate, Progress, OffDiagonal, Ridge)>();
    copied::<(Status, Stage, Method, Correlation, Missing)>();
    exact::<(Status, Stage, Method, Correlation, Missing, Variable)>();
    defaulted::<Monitor>();
    error::<Error>();
};
