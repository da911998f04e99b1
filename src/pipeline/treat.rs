//! The remedies that act on the table, in order, and the choices that `Auto` makes among them.

use ndarray::ArrayView1;

use super::correlation::choose;
use super::independent::Independent;
use crate::checks::{Columns, Cured, Evidence, Survey, constant_total};
use crate::moments::{Kind, Recipe, Rows, Table, em_is_affordable, to_normal_scores};
use crate::remedies::shares;
use crate::{Correlation, Count, Error, Missing, Model, Settings, Tails};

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
    let has_constant_total = settings.checks && constant_total(&table);
    let (mut model, before) = (Model::default(), table.origin.columns.clone());
    let given = looks.then(|| Columns::of(&table));

    let is_raw_shares = settings.compositional && settings.treated_share.is_none();
    let depths = if is_raw_shares { shares::to_log_ratios(&mut table, settings)? } else { None };
    let mut regressors: Vec<ArrayView1<f64>> =
        settings.covariates.iter().flat_map(|all| all.columns()).collect();
    regressors.extend(
        depths
            .as_deref()
            .filter(|_| crate::moments::tune("DEPTH", 1.0) > 0.0)
            .map(ArrayView1::from),
    );
    let is_regressed = !regressors.is_empty() || table.rows.runs.len() > 1;
    let may_remember = settings.ar_order != Count::Fixed(0);
    let may_rank = !matches!(settings.correlation, Correlation::Pearson | Correlation::Polychoric);
    let original = (may_rank && (is_regressed || may_remember)).then(|| table.clone());

    let mut independent = Independent::new(table, &regressors, settings)?;
    let is_filtered = is_regressed || independent.coefficients.ncols() > 0;
    let is_changed = is_filtered || is_raw_shares;
    let mut treated =
        if is_changed && looks { Some(Columns::of(&independent.table)) } else { given.clone() };
    let mut survey = looks.then(|| Survey::new(&independent.table, false)).transpose()?;
    let kind = choose(
        &independent.table,
        treated.as_ref().zip(survey.as_ref()),
        is_changed,
        settings,
        &mut model,
    )?;
    let is_ranked = matches!(kind, Kind::Spearman | Kind::Kendall | Kind::Nonparanormal);

    // A distortion may have come before the memory and the covariates, or after them.
    if let Some(mut original) = original.filter(|_| is_ranked && is_filtered) {
        let raw = original.clone();
        normalize(&mut original, settings)?;
        let other = Independent::new(original.clone(), &regressors, settings)?;
        if other.table.origin.columns == independent.table.origin.columns
            && other.unevenness(&original) < independent.unevenness(&raw)
        {
            independent = other;
            treated = looks.then(|| Columns::of(&independent.table));
            survey = looks.then(|| Survey::new(&independent.table, false)).transpose()?;
        }
    }
    let Independent { mut table, coefficients, n_fitted, choice } = independent;
    model.choices.splice(0..0, choice);

    let ranked = (looks && is_ranked).then(|| Survey::new(&table, true)).transpose()?;
    let heavy = ranked.as_ref().or(survey.as_ref()).and_then(Survey::heavy_tails);
    let is_polychoric = matches!(kind, Kind::Polychoric(_));
    let is_student = match settings.tails {
        Tails::Gaussian => false,
        Tails::Student => true,
        Tails::Auto => heavy.filter(|_| !is_polychoric).is_some_and(|ratio| {
            model.choices.push(format!(
                "Student weights, as heavy tails made correlations {ratio:.1} times as noisy"
            ));
            true
        }),
    };

    let suits_em = matches!(kind, Kind::Pearson | Kind::Nonparanormal) && table.has_gaps();
    let uses_em = settings.missing == Missing::Em
        || (settings.missing == Missing::Auto && suits_em && em_is_affordable(&table));
    model.missing = match settings.missing {
        Missing::Auto if uses_em => {
            model.choices.push("EM for the missing values".into());
            Missing::Em
        }
        Missing::Auto => Missing::Pairwise,
        chosen => chosen,
    };

    // Weights and distances need one scale, so the ranks are taken once and for all.
    let is_weighted = is_student || table.rows.weights.is_some();
    let has_skewed_items = is_polychoric
        && settings.correlation == Correlation::Auto
        && treated.as_ref().is_some_and(|columns| !columns.skewed().is_empty());
    if (is_ranked && is_weighted) || has_skewed_items {
        normalize(&mut table, settings)?;
    }
    let kind = if kind == Kind::Nonparanormal && is_weighted { Kind::Pearson } else { kind };

    let n = table.shape().0 as f64;
    let memory =
        if coefficients.ncols() > 0 { Survey::new(&table, is_ranked)?.memory() } else { 1.0 };
    let share = (n - n_fitted as f64) / n / memory * settings.treated_share.unwrap_or(1.0);
    let prices_spikes = settings.correlation == Correlation::Auto && !is_polychoric;
    let cured = Cured {
        factors: false,
        tails: is_student,
        memory: coefficients.ncols() > 0 || settings.n_effective.is_some_and(|given| given < n),
        skew: is_ranked || has_skewed_items,
        levels: is_polychoric,
        spikes: prices_spikes || is_polychoric || settings.compositional,
        sums: settings.compositional,
        are_items: !settings.compositional
            && given.as_ref().is_some_and(|given| {
                given.are_many_ordinal(given.ordinal().len().max(model.ordinal.len()))
            }),
    };
    (model.ar_coefficients, model.compositional) = (coefficients, settings.compositional);
    let kept: Vec<usize> = table.origin.among(&before);
    let evidence = given.zip(treated).zip(survey).filter(|_| settings.checks).map(
        |((given, treated), survey)| Evidence {
            given: given.select(&kept),
            treated,
            survey,
            ranked,
            has_constant_total,
        },
    );
    Ok(Treated {
        table,
        recipe: Recipe { kind, uses_em, prices_spikes, share },
        is_student,
        is_changed,
        model,
        evidence,
        cured,
    })
}

pub(super) fn normalize(table: &mut Table, settings: &Settings) -> Result<(), Error> {
    let to_scores =
        |_, column: &mut [f64], rows: &Rows| to_normal_scores(column, rows.weights.as_deref());
    table.rewrite(&settings.monitor, to_scores).map(drop)
}
