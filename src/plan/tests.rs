use super::*;
use crate::diagnose::{Diagnosis, Items, Route};
use crate::transform::Step::{Autoregression, NormalScores, Regression};

fn items(information: f64) -> Diagnosis {
    let items = Items { columns: (0..20).collect(), information };
    let routes = (Route::default(), Some(Route::default()));
    Diagnosis { n_variables: 20, has_ties: true, items, routes, ..Diagnosis::default() }
}

#[test]
fn items_get_polychorics_only_with_enough_rows_and_nothing_in_the_way() {
    let plan = |diagnosis| Plan::new(&Settings::auto(), &diagnosis);
    assert_eq!(plan(items(500.0)).ordinal().len(), 20);
    let (small, adjusted) =
        (plan(items(50.0)), plan(Diagnosis { has_design: true, ..items(500.0) }));
    assert!(small.steps == [NormalScores] && small.choices[0].ends_with("need more rows"));
    assert!(
        adjusted.steps == [NormalScores, Regression] && adjusted.choices[0].contains("covariates")
    );
}

#[test]
fn tied_columns_are_never_ranked_after_a_regression() {
    for correlation in [Correlation::Spearman, Correlation::Kendall, Correlation::Nonparanormal] {
        let settings = Settings { correlation, ..Settings::default() };
        let plan = Plan::new(&settings, &Diagnosis { has_design: true, ..items(500.0) });
        assert_eq!((plan.steps, plan.recipe.kind), (vec![NormalScores, Regression], Kind::Pearson));
    }
}

#[test]
fn an_autoregression_must_beat_the_rows_themselves() {
    let route = |order, shown| (Route { order, evidence: [shown; 2], ..Route::default() }, None);
    for (rival, steps) in [(90.0, vec![Autoregression(2)]), (200.0, vec![])] {
        let (routes, unfiltered) = (route(2, 100.0), Some(route(0, rival)));
        let plan = Plan::new(
            &Settings::auto(),
            &Diagnosis { n_variables: 9, routes, unfiltered, ..Diagnosis::default() },
        );
        assert_eq!((plan.steps, plan.is_in_time), (steps, true));
    }
}

#[test]
fn missing_values_are_filled_only_in_a_wide_table() {
    for (overlap, suits_em, gaps) in
        [(40.0, false, ForGaps::Fill), (90.0, false, ForGaps::Pairwise), (900.0, true, ForGaps::Em)]
    {
        let diagnosis =
            Diagnosis { n_variables: 50, overlap: Some(overlap), suits_em, ..Diagnosis::default() };
        assert_eq!(Plan::new(&Settings::auto(), &diagnosis).recipe.gaps, gaps);
    }
}
