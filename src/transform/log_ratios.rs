//! Counts and shares of a whole, which tell each row's log abundances only up to a constant. A part's
//! parameters are the number of its whole, and 1 if that had zeros.

use super::Parameters;
use crate::moments::{Origin, Table};
use crate::{Error, Monitor, Settings};

/// A zero stands for this share of the least amount that its row shows.
const ZERO_SHARE: f64 = 0.5;
/// The log ratios of two parts are each other's mirror image.
const LEAST_PARTS: usize = 3;

/// For each whole, the variables that are its parts.
pub(crate) fn wholes(origin: &Origin, settings: &Settings) -> Result<Vec<Vec<usize>>, Error> {
    let refuse = |found: String, needed: &str| Err(Error::setting("compositional", found, needed));
    let mut unused: Vec<_> = origin.positions().into_iter().map(Some).collect();
    let mut wholes = vec![Vec::new(); settings.wholes.len()];
    for (parts, columns) in wholes.iter_mut().zip(&settings.wholes) {
        for &column in columns {
            let Some(position) = unused.get_mut(column).and_then(Option::take) else {
                let needed = format!(
                    "lists of columns below {}, with each in one list at most",
                    origin.n_columns
                );
                return refuse(format!("a list with column {column}"), &needed);
            };
            parts.extend(position);
        }
        parts.sort_unstable();
    }
    if settings.compositional && wholes.is_empty() {
        wholes.push((0..origin.columns.len()).collect());
    }
    match wholes.iter().find(|parts| parts.len() < LEAST_PARTS) {
        Some(parts) => refuse(format!("on for {} parts", parts.len()), "off for fewer than 3"),
        None => Ok(wholes),
    }
}

pub(super) fn fit(table: &Table, settings: &Settings) -> Result<Parameters, Error> {
    let mut parameters = vec![Vec::new(); table.origin.n_columns];
    for (whole, parts) in wholes(&table.origin, settings)?.iter().enumerate() {
        if let Some(&j) = parts.iter().find(|&&j| table.extent(j).least < 0.0) {
            let found = format!(
                "on, and {} holds {}",
                table.origin.variable(j, settings),
                table.extent(j).least
            );
            return Err(Error::setting(
                "compositional",
                found,
                "off unless all values are counts or shares",
            ));
        }
        // Beside other columns, an empty whole is just missing.
        let n_empty = floors(table, parts).iter().filter(|floor| floor.is_nan()).count();
        if n_empty > 0 && parts.len() == table.shape().1 {
            let found = format!("on, and {n_empty} row(s) hold no positive amount");
            return Err(Error::setting(
                "compositional",
                found,
                "off unless those rows are left out",
            ));
        }
        let has_zeros = parts.iter().any(|&j| table.extent(j).least == 0.0);
        for &j in parts {
            parameters[table.origin.columns[j]] = vec![whole as f64, f64::from(has_zeros)];
        }
    }
    Ok(parameters)
}

/// Turns amounts into centred log ratios. The ratio of a zero follows its row's share of zeros, alike
/// in every rare part, so that share and its square become regressors.
pub(super) fn apply(
    parameters: &Parameters,
    table: &mut Table,
    monitor: &Monitor,
) -> Result<(), Error> {
    let (n, p) = table.shape();
    let own = |j: usize| &parameters[table.origin.columns[j]][..];
    let mut of_wholes = Vec::new();
    for whole in
        0..parameters.iter().filter_map(|own| Some(*own.first()? as usize + 1)).max().unwrap_or(0)
    {
        let parts: Vec<usize> =
            (0..p).filter(|&j| own(j).first() == Some(&(whole as f64))).collect();
        let (floors, mut sums) = (floors(table, &parts), vec![(0.0, 0.0, 0.0f64); n]);
        for (row, &x) in parts.iter().flat_map(|&j| table.column(j).iter().enumerate()) {
            let (logs, zeros, count) = sums[row];
            if !x.is_nan() {
                sums[row] =
                    (logs + x.max(floors[row]).ln(), zeros + f64::from(x == 0.0), count + 1.0);
            }
        }
        if parts.iter().any(|&j| own(j)[1] > 0.0) {
            let mut shares = vec![0.0; table.rows.n_input];
            table
                .rows
                .used
                .iter()
                .zip(&sums)
                .for_each(|(&row, sums)| shares[row] = sums.1 / sums.2.max(1.0));
            table.regressors.extend([shares.iter().map(|share| share * share).collect(), shares]);
            table.untied.extend(parts.iter().map(|&j| table.origin.columns[j]));
        }
        of_wholes.push((floors, sums));
    }
    table.untied.sort_unstable();
    table.rewrite(monitor, |column, values, _| {
        let Some(&whole) = parameters[column].first() else { return };
        let (floors, sums) = &of_wholes[whole as usize];
        for ((x, &floor), (logs, _, count)) in values.iter_mut().zip(floors).zip(sums) {
            *x = if x.is_nan() || floor.is_nan() {
                f64::NAN
            } else {
                x.max(floor).ln() - logs / count
            };
        }
    })
}

/// What stands for a zero in each row: NaN if nothing is positive.
fn floors(table: &Table, parts: &[usize]) -> Vec<f64> {
    let mut floors = vec![f64::NAN; table.shape().0];
    for (row, &x) in parts.iter().flat_map(|&j| table.column(j).iter().enumerate()) {
        if x > 0.0 {
            floors[row] = floors[row].min(ZERO_SHARE * x);
        }
    }
    floors
}
