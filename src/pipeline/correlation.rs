//! Which correlation suits a table.

use crate::checks::{Columns, Survey, n_levels};
use crate::moments::{Kind, MOST_LEVELS, Table};
use crate::{Correlation, Error, Missing, Model, Settings, Tails};

/// Beyond this many variables `Auto` does not work out correlations pair by pair.
const MOST_POLYCHORIC: usize = 1500;

/// Resolves the setting, and notes the result in `model`. `seen` is there if the setting needs it.
pub(super) fn choose(
    table: &Table,
    seen: Option<(&Columns, &Survey)>,
    is_changed: bool,
    settings: &Settings,
    model: &mut Model,
) -> Result<Kind, Error> {
    let p = table.shape().1;
    let items = || seen.map_or(Ok(Vec::new()), |(columns, _)| ordinal(table, columns, settings));
    model.correlation = settings.correlation;
    if let (Correlation::Auto, Some((columns, survey))) = (settings.correlation, seen) {
        let may_be_items =
            !is_changed && settings.tails != Tails::Student && settings.missing != Missing::Em;
        let n_items = if may_be_items { items()?.len() } else { 0 };
        let is_told = settings.ordinal.is_some() || !settings.categorical.is_empty();
        let n_odd = columns.skewed().len().max(survey.own_tails().len());
        model.correlation = if n_items > 0
            && (is_told || (columns.are_many_ordinal(n_items) && p <= MOST_POLYCHORIC))
        {
            model
                .choices
                .push(format!("polychoric correlations, as {n_items} of {p} columns are ordinal"));
            Correlation::Polychoric
        } else if n_odd > 0 {
            model.choices.push(format!(
                "normal scores, as at least {n_odd} of {p} columns are far from normal"
            ));
            Correlation::Nonparanormal
        } else {
            Correlation::Pearson
        };
    }
    Ok(match model.correlation {
        Correlation::Pearson | Correlation::Auto => Kind::Pearson,
        Correlation::Spearman => Kind::Spearman,
        Correlation::Kendall => Kind::Kendall,
        Correlation::Nonparanormal => Kind::Nonparanormal,
        Correlation::Polychoric => {
            let (items, mut is_ordinal) = (items()?, vec![false; p]);
            items.iter().for_each(|&j| is_ordinal[j] = true);
            model.ordinal = items.iter().map(|&j| table.origin.columns[j]).collect();
            if items.is_empty() && settings.ordinal.is_none() {
                model.choices.push("Pearson's correlations, as no column has few enough levels to be taken as ordinal".into());
            }
            Kind::Polychoric(is_ordinal)
        }
    })
}

/// The positions of the columns that the user lists, or else of those that look ordinal.
fn ordinal(table: &Table, columns: &Columns, settings: &Settings) -> Result<Vec<usize>, Error> {
    let positions = table.origin.positions();
    let mut items = if settings.ordinal.is_some() { Vec::new() } else { columns.ordinal() };
    for &column in settings.ordinal.as_ref().unwrap_or(&settings.categorical) {
        let Some(&position) = positions.get(column) else {
            let requirement = format!("a list of columns below {}", positions.len());
            return Err(Error::setting("ordinal", format!("a list with {column}"), requirement));
        };
        if let Some(j) = position.filter(|&j| n_levels(table.column(j), MOST_LEVELS).is_none()) {
            let found = format!("a list with {}", table.origin.variable(j, settings));
            return Err(Error::setting(
                "ordinal",
                found,
                format!("a list of columns with at most {MOST_LEVELS} levels"),
            ));
        }
        items.extend(position);
    }
    items.sort_unstable();
    items.dedup();
    Ok(items)
}
