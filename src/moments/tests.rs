use ndarray::{Array2, ArrayView2, array, s};

use super::*;
use crate::linalg::with_threads;
use crate::{Error, Missing, Settings};

const NAN: f64 = f64::NAN;

fn of_samples(samples: ArrayView2<f64>, settings: &Settings) -> Result<Moments, Error> {
    with_threads(settings.n_threads, || crate::pipeline::moments(samples, settings))?
}

fn of_covariance(covariance: Array2<f64>, settings: &Settings) -> Result<Moments, Error> {
    with_threads(None, || Moments::from_covariance(covariance.view(), settings))?
}

fn dense(moments: &Moments) -> Array2<f64> {
    let at: Vec<usize> = moments.origin.positions().into_iter().flatten().collect();
    Array2::from_shape_fn((at.len(), at.len()), |(i, j)| moments.correlations.entry(at[i], at[j]))
}

fn named() -> Settings {
    Settings { names: Some(vec!["a".into(), "b".into()]), ..Settings::default() }
}

/// Small integers, so that shifting them is exact.
fn integers() -> Array2<f64> {
    let mut rng = fastrand::Rng::with_seed(4);
    Array2::from_shape_fn((301, 37), |_| f64::from(rng.i8(..)))
}

#[test]
fn layout_units_and_means_leave_the_correlations_alone() {
    let (x, settings) = (integers(), Settings::default());
    let centred = &x - x.mean_axis(ndarray::Axis(0)).unwrap();
    let expected = dense(&of_covariance(centred.t().dot(&centred), &settings).unwrap());
    let fortran = x.t().as_standard_layout().into_owned().reversed_axes();
    let others = [&x * 1e140, &x * 1e-140, &x + 1e14];
    let views = [x.view(), fortran.view(), x.slice(s![..;-1, ..])];
    for view in views.into_iter().chain(others.iter().map(|other| other.view())) {
        let gap = dense(&of_samples(view, &settings).unwrap()) - &expected;
        assert!(gap.iter().all(|gap| gap.abs() < 1e-14));
    }
}

/// This is what keeps a search on streamed scores from depending on the order of the file.
#[test]
fn a_shuffled_table_gives_the_same_moments_to_the_bit() {
    let (x, settings) = (integers() / 7.0, Settings::default());
    let [shuffled, given] =
        [x.slice(s![..;-1, ..;-1]), x.view()].map(|x| of_samples(x, &settings).unwrap());
    assert_eq!(shuffled.scale, given.scale);
    assert!((0..37).all(|j| shuffled.correlations.entry(0, j) == given.correlations.entry(0, j)));
}

#[test]
fn constant_columns_are_dropped_on_request() {
    let mut x = integers();
    x.column_mut(0).fill(NAN);
    x.column_mut(1).fill(0.3);
    x[(5, 1)] = 0.1 + 0.2;
    let settings = Settings { drop_constant: true, ..Settings::default() };
    let moments = of_samples(x.view(), &settings).unwrap();
    let is_kept = moments.origin.positions().into_iter().map(|at| at.is_some());
    assert!(is_kept.eq((0..37).map(|column| column >= 2)));
    assert_eq!(dense(&moments), dense(&of_samples(x.slice(s![.., 2..]), &settings).unwrap()));
    assert_eq!(moments.notices.len(), 1);
    assert_eq!(of_samples(x.slice(s![.., ..2]), &settings).unwrap_err(), Error::AllConstant);
}

#[test]
fn bad_samples_are_named() {
    for (samples, missing, expected) in [
        (array![[1.0, 2.0]], Missing::Pairwise, "1 sample"),
        (Array2::zeros((3, 0)), Missing::Pairwise, "empty (3 x 0)"),
        (Array2::eye(3), Missing::Pairwise, "names has size 2, but there are 3"),
        (array![[1.0, 2.0], [3.0, 2.0]], Missing::Pairwise, "no variance in 'b'"),
        (array![[1.0, 2.0], [3.0, 1e308]], Missing::Pairwise, "deviation of 'b' is 5.0e307"),
        (
            array![[1.0, 2.0], [3.0, f64::NEG_INFINITY]],
            Missing::Pairwise,
            "'b' is infinite in sample 1",
        ),
        (array![[1.0, 2.0], [NAN, 3.0]], Missing::Error, "'a' is missing (NaN) in sample 1"),
        (array![[1.0, 2.0], [NAN, 3.0]], Missing::Drop, "only 1 of 2"),
    ] {
        let error = of_samples(samples.view(), &Settings { missing, ..named() }).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn bad_covariances_are_named() {
    for (covariance, expected) in [
        (Array2::zeros((0, 0)), "empty"),
        (Array2::zeros((2, 3)), "not square (2 x 3)"),
        (array![[1.0, 0.0], [0.0, 0.0]], "variance of 'b' is 0.0"),
        (array![[1.0, 0.0], [NAN, 1.0]], "entry ('b', 'a') of the covariance matrix is NaN"),
        (array![[1.0, 1e9], [1e9, 1.0]], "product of the two standard deviations"),
        (array![[1e-20, 1e-21], [2e-21, 1e-20]], "not symmetric: entry ('a', 'b') is 1e-21"),
    ] {
        let error = of_covariance(covariance, &named()).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn asymmetry_from_single_precision_is_averaged() {
    let moments = of_covariance(array![[1e16, 10.0], [-30.0, 1.0]], &named()).unwrap();
    assert_eq!(dense(&moments), array![[1.0, -1e-7], [-1e-7, 1.0]]);
}

#[test]
fn a_table_too_large_is_refused_before_it_is_read() {
    let one = array![[1.0]];
    let huge = one.broadcast((10_000_000, 10_000_000)).unwrap();
    assert!(matches!(of_samples(huge, &Settings::default()), Err(Error::TooLarge { .. })));
}
