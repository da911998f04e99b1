//! The settings that make no sense together, or for this kind of input.

use crate::{Correlation, Count, Error, Missing, Settings, Tails};

pub(crate) fn check(has_rows: bool, settings: &Settings) -> Result<(), Error> {
    // Each as it is typed, and whether it is on.
    let student = ("tails=student", settings.tails == Tails::Student);
    let lags = ("ar_order", matches!(settings.ar_order, Count::Fixed(1..)));
    let shares = ("compositional=True", settings.has_wholes());
    let covariates = ("covariates", settings.covariates.is_some());
    let groups = ("groups", settings.groups.is_some());
    let weights = ("sample_weight", settings.sample_weight.is_some());
    let time = ("time", settings.time.is_some());
    let em = ("missing=em", settings.missing == Missing::Em);
    let polychoric = ("correlation=polychoric", settings.correlation == Correlation::Polychoric);
    let is_on = |settings: &[(&'static str, bool)]| {
        settings.iter().find(|setting| setting.1).map(|setting| setting.0)
    };

    if !has_rows {
        let on_rows =
            is_on(&[student, lags, shares, covariates, groups, weights, time, em, polychoric]);
        return on_rows.map_or(Ok(()), |setting| Err(Error::NeedsSamples { setting }));
    }
    let refuse = |own, others: &[_], cure| {
        is_on(others).map_or(Ok(()), |other| Err(Error::conflict(own, other, cure)))
    };
    let ranks = "use the nonparanormal correlation instead";
    match settings.correlation {
        Correlation::Pearson | Correlation::Nonparanormal | Correlation::Auto => {}
        Correlation::Spearman => refuse("correlation=spearman", &[em, weights], ranks)?,
        Correlation::Kendall => refuse("correlation=kendall", &[em, weights], ranks)?,
        Correlation::Polychoric => {
            refuse(
                polychoric.0,
                &[em],
                "polychoric correlations are found pair by pair, so leave missing values pairwise",
            )?;
            refuse(
                polychoric.0,
                &[student],
                "ordinal items have no tails to weigh, so leave one of the two out",
            )?;
            let cure = "what is left of an item is no longer ordinal; fit those as variables, or let the correlation be \"auto\"";
            refuse(polychoric.0, &[covariates, groups], cure)?;
            refuse(
                polychoric.0,
                &[lags, shares],
                "the changed values are no longer ordinal, so use Pearson's correlation",
            )?;
        }
    }
    let is_listed = settings.ordinal.as_ref().is_some_and(|columns| !columns.is_empty());
    if is_listed && !matches!(settings.correlation, Correlation::Polychoric | Correlation::Auto) {
        return Err(Error::conflict(
            "ordinal",
            "this correlation",
            "set the correlation to \"polychoric\" or \"auto\"",
        ));
    }
    Ok(())
}
