//! Recognising a covariance or correlation matrix, and completing one that is half filled in.

use std::collections::HashMap;

use ndarray::Array2;

use super::error::Notes;
use super::table::Table;

/// How many rows or columns, such as means, may stand beside a matrix or be lost from it.
pub(super) const MOST_EXTRA: usize = 4;

fn pairs(size: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..size).flat_map(|i| (0..i).map(move |j| (i, j)))
}

/// Whether the table is meant as a symmetric matrix. One with a few wrong entries still is, so
/// that it is refused for those and not taken as samples.
pub(super) fn looks_symmetric(table: &Table, columns: &[usize]) -> bool {
    let size = columns.len();
    if size != table.values.nrows() || size < 2 {
        return false;
    }
    if rows_by_name(table, columns).is_some() {
        return true;
    }
    let at = |i: usize, j: usize| table.values[(i, columns[j])];
    if (0..size).all(|i| at(i, i) == 1.0) || blank_half(size, &at).is_some() {
        return true;
    }
    let (mut alike, mut unlike) = (0, 0);
    for (i, j) in pairs(size) {
        let (below, above) = (at(i, j), at(j, i));
        if below != 0.0 || above != 0.0 {
            let scale = (at(i, i).abs().sqrt() * at(j, j).abs().sqrt()).max(below.abs());
            // Rounding leaves a gap. Samples with a large mean are close too, but as close to
            // the diagonal as to each other.
            let gap = (below - above).abs();
            let is_alike = gap <= 0.02 * scale && gap <= 0.05 * (scale - below.abs());
            *(if is_alike { &mut alike } else { &mut unlike }) += 1;
        }
    }
    unlike == 0 || (alike > unlike && (0..size).all(|i| at(i, i) > 0.0))
}

/// Whether the table is a symmetric matrix with a few rows or columns too many or too few, such as
/// means and standard deviations beside it.
pub(super) fn holds_symmetric_block(table: &Table, columns: &[usize]) -> bool {
    let size = table.values.nrows().min(columns.len());
    let extra = table.values.nrows().abs_diff(columns.len());
    let is_symmetric = |columns: &[usize]| {
        let at = |i: usize, j: usize| table.values[(i, columns[j])];
        // Whole numbers agree by chance.
        pairs(size).all(|(i, j)| at(i, j) == at(j, i))
            && pairs(size).any(|(i, j)| at(i, j).fract() != 0.0)
    };
    size >= 3 && (1..=MOST_EXTRA).contains(&extra) && columns.windows(size).any(is_symmetric)
}

/// Whether it is the upper half that is blank, if one half is: all missing, or all zero.
fn blank_half(size: usize, at: &impl Fn(usize, usize) -> f64) -> Option<bool> {
    let is_blank = |upper: bool| {
        let mut half = pairs(size).map(|(i, j)| if upper { at(j, i) } else { at(i, j) });
        // A single zero is more likely a mistake than a blank half.
        half.clone().all(f64::is_nan) || (size > 2 && half.all(|x| x == 0.0))
    };
    let (upper, lower) = (is_blank(true), is_blank(false));
    (upper != lower).then_some(upper)
}

/// Fills a blank half from the other half, and the blank diagonal of correlations with ones.
pub(super) fn complete(matrix: &mut Array2<f64>, notes: &mut Notes) {
    let size = matrix.nrows();
    if let Some(upper) = blank_half(size, &|i, j| matrix[(i, j)]) {
        for (i, j) in pairs(size) {
            let value = if upper { matrix[(i, j)] } else { matrix[(j, i)] };
            (matrix[(i, j)], matrix[(j, i)]) = (value, value);
        }
        let half = if upper { "upper" } else { "lower" };
        notes.push(format!("the {half} triangle is blank or zero; filled it from the other"));
    }
    let is_bounded = || pairs(size).all(|pair| matrix[pair].abs() <= 1.0);
    if matrix.diag().iter().all(|x| x.is_nan()) && is_bounded() {
        matrix.diag_mut().fill(1.0);
        notes.push("the diagonal is blank; took the entries as correlations".into());
    }
}

/// The row that has each column's name, if rows and columns have the same names. Repeated names
/// match only in the same order.
pub(super) fn rows_by_name(table: &Table, columns: &[usize]) -> Option<Vec<usize>> {
    let (names, rows) = (table.names.as_ref()?, table.row_names.as_ref()?);
    // Numbered rows under numbered columns say nothing: pandas gives them to any table.
    rows.iter().find(|name| name.parse::<usize>().is_err())?;
    if columns.iter().map(|&j| &names[j]).eq(rows) {
        return Some((0..rows.len()).collect());
    }
    let mut unused: HashMap<&String, usize> = rows.iter().zip(0..).collect();
    columns.iter().map(|&j| unused.remove(&names[j])).collect()
}
