//! What the settings that are `Auto` choose for a table. Each choice is noted in the model.

use crate::checks::{Columns, Seen, Survey, are_many_ordinal, n_levels};
use crate::moments::{Kind, MOST_LEVELS, Table, em_is_affordable};
use crate::{Correlation, Error, Missing, Model, Settings, Tails};

/// Beyond this many variables `Auto` does not work out correlations pair by pair.
const MOST_POLYCHORIC: usize = 1500;

/// `seen` is there if the setting needs it.
pub(super) fn correlation(
    table: &Table,
    seen: Option<&Seen>,
    is_changed: bool,
    settings: &Settings,
    model: &mut Model,
) -> Result<Kind, Error> {
    let p = table.shape().1;
    let items = || seen.map_or(Ok(Vec::new()), |seen| ordinal(table, &seen.columns, settings));
    model.correlation = settings.correlation;
    if let (Correlation::Auto, Some(seen)) = (settings.correlation, seen) {
        let may_be_items =
            !is_changed && settings.tails != Tails::Student && settings.missing != Missing::Em;
        let n_items = if may_be_items { items()?.len() } else { 0 };
        let is_told = settings.ordinal.is_some() || !settings.categorical.is_empty();
        let n_odd = seen.far_from_normal().len();
        model.correlation =
            if n_items > 0 && (is_told || (are_many_ordinal(n_items, p) && p <= MOST_POLYCHORIC)) {
                model.choices.push(format!(
                    "polychoric correlations, as {n_items} of {p} columns are ordinal"
                ));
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

/// Whether rows get Student weights. `survey` is of the values that the correlations will see.
pub(super) fn student(
    survey: Option<&Survey>,
    kind: &Kind,
    settings: &Settings,
    model: &mut Model,
) -> bool {
    if settings.tails != Tails::Auto {
        return settings.tails == Tails::Student;
    }
    let ratio =
        survey.filter(|_| !matches!(kind, Kind::Polychoric(_))).and_then(Survey::heavy_tails);
    let why = |ratio| {
        format!("Student weights, as heavy tails made correlations {ratio:.1} times as noisy")
    };
    model.choices.extend(ratio.map(why));
    ratio.is_some()
}

pub(super) fn missing(
    table: &Table,
    kind: &Kind,
    settings: &Settings,
    model: &mut Model,
) -> Missing {
    let suits_em = matches!(kind, Kind::Pearson | Kind::Nonparanormal) && table.has_gaps();
    model.missing = match settings.missing {
        Missing::Auto if suits_em && em_is_affordable(table) => {
            model.choices.push("EM for the missing values".into());
            Missing::Em
        }
        Missing::Auto => Missing::Pairwise,
        chosen => chosen,
    };
    model.missing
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
