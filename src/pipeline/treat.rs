//! The remedies that act on the table, in order.

use ndarray::ArrayView1;

use super::choose;
use super::independent::{Filter, Independent};
use crate::checks::{Cured, Evidence, Scope, Seen, Survey, are_many_ordinal, constant_total};
use crate::moments::{Kind, Recipe, Table};
use crate::remedies::shares;
use crate::{Correlation, Error, Missing, Model, Settings};

/// A table of independent rows, and how it is to become moments.
pub(super) struct Treated {
    pub table: Table,
    pub recipe: Recipe,
    pub is_student: bool,
    /// Whether the table is no longer the input.
    pub is_changed: bool,
    pub model: Model,
    pub evidence: Option<Evidence>,
    pub cured: Cured,
}

pub(super) fn treat(mut table: Table, settings: &Settings) -> Result<Treated, Error> {
    let looks =
        settings.checks || settings.chooses() || settings.correlation == Correlation::Polychoric;
    let scope = if settings.chooses() { Scope::Thorough } else { Scope::Glance };
    let look = |table: &Table| looks.then(|| Seen::new(table, scope)).transpose();
    let mut seen = look(&table)?;
    let given = seen
        .as_ref()
        .map(|seen| (seen.columns.clone(), table.origin.columns.clone(), constant_total(&table)));
    let many_ordinal =
        |count: usize| !settings.compositional && are_many_ordinal(count, table.shape().1);
    let n_items = settings.ordinal.as_ref().map_or(settings.categorical.len(), Vec::len);
    let are_items =
        seen.as_ref().is_some_and(|seen| many_ordinal(seen.columns.ordinal().len().max(n_items)));

    let is_raw_shares = settings.compositional && settings.treated_share.is_none();
    let depths = if is_raw_shares { shares::to_log_ratios(&mut table, settings)? } else { None };
    let covariates = settings.covariates.iter().flat_map(|all| all.columns());
    let regressors = covariates.chain(depths.as_deref().map(ArrayView1::from)).collect();
    let filter = Filter { regressors, are_items, settings };
    let may_rank = !matches!(settings.correlation, Correlation::Pearson | Correlation::Polychoric);
    let original =
        (may_rank && filter.may_change(&table)).then(|| table.try_clone()).transpose()?;
    let mut independent = filter.apply(table)?;
    let is_changed = is_raw_shares || independent.is_filtered;
    if is_changed {
        seen = look(&independent.table)?;
    }

    let mut model = Model { compositional: settings.compositional, ..Model::default() };
    let kind =
        choose::correlation(&independent.table, seen.as_ref(), is_changed, settings, &mut model)?;
    let is_ranked = matches!(kind, Kind::Spearman | Kind::Kendall | Kind::Nonparanormal);
    if let Some(original) = original.filter(|_| is_ranked && independent.is_filtered) {
        independent = filter.or_after_ranking(independent, original)?;
        seen = look(&independent.table)?;
    }
    let Independent { mut table, coefficients, n_fitted, choice, .. } = independent;
    model.choices.splice(0..0, choice);

    let is_odd = seen.as_ref().is_some_and(|seen| !seen.far_from_normal().is_empty());
    let ranked =
        (looks && (is_ranked || is_odd)).then(|| Survey::new(&table, true, scope)).transpose()?;
    let survey = if is_ranked { ranked.as_ref() } else { seen.as_ref().map(|seen| &seen.survey) };
    let is_student = choose::student(survey, &kind, settings, &mut model);
    let uses_em = choose::missing(&table, &kind, settings, &mut model) == Missing::Em;

    // Weights and distances need one scale, so there the ranks are taken once and for all.
    let is_weighted = is_student || table.rows.weights.is_some();
    let (is_auto, is_polychoric) =
        (settings.correlation == Correlation::Auto, matches!(kind, Kind::Polychoric(_)));
    let has_skew_among_items = is_polychoric
        && is_auto
        && seen.as_ref().is_some_and(|seen| !seen.columns.skewed().is_empty());
    if (is_ranked && is_weighted) || has_skew_among_items {
        table.normalize(&settings.monitor)?;
    }
    let kind = if kind == Kind::Nonparanormal && is_weighted { Kind::Pearson } else { kind };

    let (n, is_whitened) = (table.shape().0 as f64, coefficients.ncols() > 0);
    let memory =
        if is_whitened { Survey::new(&table, is_ranked, Scope::Thorough)?.memory } else { 1.0 };
    let share = (n - n_fitted as f64) / n / memory * settings.treated_share.unwrap_or(1.0);
    let recipe = Recipe { kind, uses_em, prices_spikes: is_auto && !is_polychoric, share };
    let cured = Cured {
        factors: false,
        tails: is_student,
        memory: is_whitened || settings.n_effective.is_some_and(|given| given < n),
        skew: is_ranked || has_skew_among_items,
        levels: is_polychoric,
        spikes: is_auto || is_polychoric || settings.compositional,
        sums: settings.compositional,
        are_items,
    };
    model.ar_coefficients = coefficients;
    let evidence = given.zip(seen).map(|((given, before, has_constant_total), treated)| Evidence {
        given: given.select(&table.origin.among(&before)),
        treated,
        ranked,
        has_constant_total,
    });
    Ok(Treated { table, recipe, is_student, is_changed, model, evidence, cured })
}
