//! Regressing out covariates and the means of groups. A column's parameters are the mean that it is
//! given, the shift to that, and for each regressor its coefficient and its mean.

use super::{NOTHING, Parameters};
use crate::linalg::{axpy, dot};
use crate::moments::{Extent, Rows, Table, standardize};
use crate::{Error, Monitor, Settings};

pub(super) fn fit(table: &Table, settings: &Settings) -> Result<Parameters, Error> {
    let (complete, n) = (Design::new(table, |_| true), table.shape().0);
    let n_fitted = complete.n_fitted(&table.rows);
    if n_fitted > 0 && n_fitted + 3 > n {
        let name = if complete.basis.is_empty() { "groups" } else { "covariates" };
        let found = format!("worth {n_fitted} parameters in {n} rows");
        return Err(Error::setting(name, found, "worth at least 3 fewer than the rows"));
    }
    Ok(table.by_input(|j| {
        let (mut column, extent) = (table.column(j).to_vec(), table.extent(j));
        if n_fitted == 0 || extent.is_constant(false) {
            return Vec::new();
        }
        let own = (extent.n_observed < n).then(|| Design::new(table, |row| !column[row].is_nan()));
        let design = own.as_ref().unwrap_or(&complete);
        let level = if settings.assume_centered { 0.0 } else { design.mean(|row| column[row]) };
        let size =
            standardize(&mut column, extent, false).deviation * (extent.n_observed as f64).sqrt();
        let terms = design.regress(&column, &table.rows).1.into_iter().zip(&table.regressors);
        let mean = |regressor: &[f64]| design.mean(|row| regressor[table.rows.used[row]]);
        let terms = terms.flat_map(|(slope, regressor)| [slope * size, mean(regressor)]);
        let shift = level - design.mean(|row| table.column(j)[row]);
        [level, shift].into_iter().chain(terms).collect()
    }))
}

/// The groups of this table get means of their own, whichever were fitted.
pub(super) fn apply(
    parameters: &Parameters,
    table: &mut Table,
    monitor: &Monitor,
) -> Result<(), Error> {
    table.n_fitted += Design::new(table, |_| true).n_fitted(&table.rows);
    let regressors = std::mem::take(&mut table.regressors);
    table.rewrite(monitor, |column, values, rows| {
        let [level, shift, terms @ ..] = &parameters[column][..] else { return };
        for ([slope, mean], regressor) in terms.as_chunks().0.iter().zip(&regressors) {
            values
                .iter_mut()
                .zip(&rows.used)
                .for_each(|(x, &row)| *x -= slope * (regressor[row] - mean));
        }
        values.iter_mut().for_each(|x| *x += shift);
        centre_groups(values, rows, *level);
    })
}

/// Gives every group the mean `level`, if there are several.
pub(super) fn centre_groups(values: &mut [f64], rows: &Rows, level: f64) {
    for group in rows.groups.iter().filter(|_| rows.groups.len() > 1) {
        let observed = group.clone().filter(|&row| !values[row].is_nan());
        let terms = observed.map(|row| (rows.weight(row), values[row] - level));
        let (sum, total) = terms.fold((0.0, 0.0), |(sum, total), (w, x)| (sum + w * x, total + w));
        values[group.clone()].iter_mut().for_each(|x| *x -= sum / total);
    }
}

/// The regressors on some rows.
struct Design {
    /// The root of each row's weight, and 0 where the row is left out.
    roots: Vec<f64>,
    /// Orthonormal, times the roots, and centred in every group. Each with its coefficient on every regressor.
    basis: Vec<(Vec<f64>, Vec<f64>)>,
    n_regressors: usize,
}

impl Design {
    fn new(table: &Table, is_used: impl Fn(usize) -> bool) -> Self {
        let (rows, n_regressors) = (&table.rows, table.regressors.len());
        let root = |row| if is_used(row) { rows.weight(row).sqrt() } else { 0.0 };
        let mut design = Self {
            roots: (0..rows.used.len()).map(root).collect(),
            basis: Vec::new(),
            n_regressors,
        };
        for (k, regressor) in table.regressors.iter().enumerate() {
            let mut values: Vec<f64> = rows.used.iter().map(|&row| regressor[row]).collect();
            let extent = Extent::of(&values);
            if extent.is_constant(false) {
                continue;
            }
            let size =
                standardize(&mut values, extent, false).deviation * (values.len() as f64).sqrt();
            let (mut rest, mut slopes) = design.regress(&values, rows);
            let length = dot(&rest, &rest).sqrt();
            if length > NOTHING {
                slopes[k] = -size.recip();
                slopes.iter_mut().for_each(|slope| *slope /= -length);
                rest.iter_mut().for_each(|x| *x /= length);
                design.basis.push((rest, slopes));
            }
        }
        design
    }

    fn n_fitted(&self, rows: &Rows) -> usize {
        self.basis.len() + rows.groups.len() - 1
    }

    fn mean(&self, value: impl Fn(usize) -> f64) -> f64 {
        let used = self.roots.iter().enumerate().filter(|(_, root)| **root > 0.0);
        used.map(|(row, root)| root * root * value(row)).sum::<f64>()
            / dot(&self.roots, &self.roots)
    }

    /// What the regression leaves, times the roots, and its coefficients.
    fn regress(&self, values: &[f64], rows: &Rows) -> (Vec<f64>, Vec<f64>) {
        let weighted = |(x, &root): (&f64, &f64)| if root > 0.0 { x * root } else { 0.0 };
        let mut rest: Vec<f64> = values.iter().zip(&self.roots).map(weighted).collect();
        let mut slopes = vec![0.0; self.n_regressors];
        // Twice, since once leaves rounding errors in the regressors' span.
        for _ in 0..2 {
            for group in &rows.groups {
                let (rest, roots) = (&mut rest[group.clone()], &self.roots[group.clone()]);
                axpy(rest, -dot(rest, roots) / dot(roots, roots).max(f64::MIN_POSITIVE), roots);
            }
            for (direction, makeup) in &self.basis {
                let along = dot(direction, &rest);
                axpy(&mut rest, -along, direction);
                axpy(&mut slopes, along, makeup);
            }
        }
        (rest, slopes)
    }
}
