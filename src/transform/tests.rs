use super::*;
use crate::linalg::with_threads;

/// The columns after one step, and some others after the same fitted step.
fn both(step: Step, own: &[Vec<f64>], new: &[Vec<f64>], settings: &Settings) -> [Vec<Vec<f64>>; 2] {
    let work = || {
        let (mut own, mut new) =
            (Table::of_columns(own, settings), Table::of_columns(new, settings));
        treat(&mut own, &[step], settings).unwrap()[0].apply(&mut new, &settings.monitor).unwrap();
        [own, new].map(|table| (0..table.shape().1).map(|j| table.column(j).to_vec()).collect())
    };
    with_threads(Some(1), work).unwrap()
}

fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-9 || (a.is_nan() && b.is_nan());
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "{found:?}");
}

#[test]
fn log_ratios_stay_within_each_whole() {
    let amounts = [vec![1.0, 4.0], vec![2.0, 0.0], vec![4.0, 16.0], vec![-7.0, 9.0]];
    let settings = Settings { wholes: vec![vec![0, 1, 2]], ..Settings::default() };
    let scaled = amounts.clone().map(|column| column.iter().map(|x| 3.0 * x).collect());
    let [own, new] = both(Step::LogRatios, &amounts, &scaled, &settings);
    // The second row's zero counts as 2, so its logarithms to base 2 are 2, 1 and 4.
    assert_near(&own[0], &[-2f64.ln(), -2f64.ln() / 3.0]);
    assert_near(&new[1], &own[1]);
    assert_near(&own[3], &amounts[3]);
}

#[test]
fn normal_scores_keep_ties_and_place_new_values_between() {
    let (own, new) = ([vec![0.0, 1.0, 1.0, 6.0]], [vec![1.0, 3.5, 12.0, f64::NAN]]);
    let [own, new] = both(Step::NormalScores, &own, &new, &Settings::default());
    // Mean 2 and variance 5.5, as before.
    let reach = 11f64.sqrt();
    assert_near(&own[0], &[2.0 - reach, 2.0, 2.0, 2.0 + reach]);
    assert_near(&new[0], &[2.0, 2.0 + reach / 2.0, 2.0 + 3.0 * reach, f64::NAN]);
}

#[test]
fn a_regression_keeps_its_slope_for_new_rows_and_groups() {
    let age = [1.0, 2.0, 3.0, 1.0, 2.0, 3.0];
    let covariates =
        Some(ndarray::Array2::from_shape_fn((6, 2), |(i, k)| 1e3 + age[i] * (k + 1) as f64));
    let settings =
        Settings { covariates, groups: Some(vec![0, 0, 0, 1, 1, 1]), ..Settings::default() };
    // Twice the age, a step between the groups, and a rest of 1, -2, 1 in the first.
    let [own, new] = both(
        Step::Regression,
        &[vec![3.0, 2.0, 7.0, 12.0, 14.0, 16.0]],
        &[vec![5.0; 6]],
        &settings,
    );
    assert_near(&own[0], &[10.0, 7.0, 10.0, 9.0, 9.0, 9.0]);
    assert_near(&new[0], &[11.0, 9.0, 7.0, 11.0, 9.0, 7.0]);
}

#[test]
fn an_autoregression_ends_at_a_long_step_and_discounts_a_forecast() {
    let time = Some(vec![0.0, 1.0, 2.0, 3.0, 4.0, 20.0, 21.0]);
    let series = [vec![4.0, -2.0, f64::NAN, 2.0, -4.0, 8.0, -8.0]];
    let transform = Transform { step: Step::Autoregression(1), parameters: vec![vec![1.0, 0.5]] };
    let work = || {
        let mut table = Table::of_columns(&series, &Settings { time, ..Settings::default() });
        transform.apply(&mut table, &Monitor::default()).unwrap();
        assert_eq!(table.rows.used, [1, 2, 3, 4, 6]);
        assert_near(table.column(0), &[-3.0, f64::NAN, 1.0 + 2.5 / 1.25f64.sqrt(), -4.0, -11.0]);
    };
    with_threads(Some(1), work).unwrap();
}
