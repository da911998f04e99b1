//! Regressing out covariates and the means of groups.

use ndarray::ArrayView1;

use crate::linalg::{axpy, dot};
use crate::moments::{Extent, Rows, Table, standardize};
use crate::{Error, Settings};

/// Less than this share of a variance is what rounding leaves of nothing.
pub(super) const NOTHING: f64 = 1e-18;

/// Each column keeps its overall mean, unless that is taken as zero. Returns how many parameters were fitted beside that.
pub(crate) fn regress_out(
    table: &mut Table,
    covariates: &[ArrayView1<f64>],
    settings: &Settings,
) -> Result<usize, Error> {
    let complete = Design::new(covariates, &table.rows, |_| true);
    let n_fitted = complete.basis.len() + table.rows.runs.len() - 1;
    if n_fitted + 3 > table.shape().0 {
        let name = if complete.basis.is_empty() { "groups" } else { "covariates" };
        let found = format!("worth {n_fitted} parameters in {} rows", table.shape().0);
        return Err(Error::setting(name, found, "worth at least 3 fewer than the rows"));
    }
    let is_explained = table.rewrite(&settings.monitor, |_, column, rows| {
        let has_gaps = column.iter().any(|x| x.is_nan());
        let own = has_gaps.then(|| Design::new(covariates, rows, |row| !column[row].is_nan()));
        own.as_ref().unwrap_or(&complete).remove_from(column, rows, !settings.assume_centered)
    })?;
    table.set_aside(&is_explained, Some("the covariates and the groups' means are"), settings)?;
    Ok(n_fitted)
}

/// The regressors on some rows.
struct Design {
    /// The root of each row's weight, and 0 where the row is left out.
    roots: Vec<f64>,
    /// Orthonormal, times the roots, and centred in every run.
    basis: Vec<Vec<f64>>,
}

impl Design {
    fn new(covariates: &[ArrayView1<f64>], rows: &Rows, is_used: impl Fn(usize) -> bool) -> Self {
        let root = |row| if is_used(row) { rows.weight(row).sqrt() } else { 0.0 };
        let mut design =
            Self { roots: (0..rows.used.len()).map(root).collect(), basis: Vec::new() };
        for covariate in covariates {
            let mut values: Vec<f64> = rows.used.iter().map(|&row| covariate[row]).collect();
            let extent = Extent::of(&values);
            if extent.is_constant(false) {
                continue;
            }
            standardize(&mut values, extent, false);
            let (mut rest, share) = design.residual(&values, rows);
            if share > NOTHING {
                let length = dot(&rest, &rest).sqrt();
                rest.iter_mut().for_each(|x| *x /= length);
                design.basis.push(rest);
            }
        }
        design
    }

    /// What the regression leaves, times the roots, and its share of the sum of squares.
    fn residual(&self, values: &[f64], rows: &Rows) -> (Vec<f64>, f64) {
        let weighted = |(x, &root): (&f64, &f64)| if root > 0.0 { x * root } else { 0.0 };
        let mut rest: Vec<f64> = values.iter().zip(&self.roots).map(weighted).collect();
        let before = dot(&rest, &rest);
        // Twice, since once leaves rounding errors in the regressors' span.
        for _ in 0..2 {
            for run in &rows.runs {
                let (rest, roots) = (&mut rest[run.clone()], &self.roots[run.clone()]);
                axpy(rest, -dot(rest, roots) / dot(roots, roots).max(f64::MIN_POSITIVE), roots);
            }
            for regressor in &self.basis {
                let along = dot(regressor, &rest);
                axpy(&mut rest, -along, regressor);
            }
        }
        let share = dot(&rest, &rest) / before;
        (rest, share)
    }

    /// Returns whether nothing is left.
    fn remove_from(&self, column: &mut [f64], rows: &Rows, keeps_mean: bool) -> bool {
        let extent = Extent::of(column);
        if extent.is_constant(false) {
            return true;
        }
        let units = standardize(column, extent, false);
        let (rest, share) = self.residual(column, rows);
        let size = units.deviation * (extent.n_observed as f64).sqrt();
        let weighted = column.iter().zip(&self.roots).filter(|(x, _)| !x.is_nan());
        let shift =
            weighted.map(|(x, root)| x * root * root).sum::<f64>() / dot(&self.roots, &self.roots);
        let mean = if keeps_mean { units.mean + size * shift } else { 0.0 };
        for ((x, rest), root) in column.iter_mut().zip(rest).zip(&self.roots) {
            *x = if *root > 0.0 { mean + size * rest / root } else { f64::NAN };
        }
        share <= NOTHING
    }
}
