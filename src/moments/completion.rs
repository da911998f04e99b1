//! What a row's observed values say of its missing ones, under a Gaussian with a dense precision matrix.

use std::collections::BTreeMap;

use faer::{Mat, MatRef};
use nalgebra::{DMatrix, DVector};

use crate::linalg::dot;
use crate::{Error, Monitor};

/// The incomplete rows, under the columns that they lack. Those of one pattern share a factorisation.
pub(crate) struct Patterns(BTreeMap<Vec<usize>, Vec<usize>>);

pub(crate) struct Completion {
    /// The weighted sum of the rows' conditional covariance matrices.
    pub uncertainty: Mat<f64>,
    /// For each row, the log determinant of the precision matrix on its missing values.
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    pub log_dets: Vec<f64>,
}

impl Patterns {
    /// `rows` has a column for each row, with NaN where missing.
    pub fn of(rows: MatRef<f64>) -> Self {
        let mut alike: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
        for row in 0..rows.ncols() {
            let missing = (0..rows.nrows()).filter(|&j| rows[(j, row)].is_nan()).collect();
            alike.entry(missing).or_default().push(row);
        }
        alike.remove(&Vec::new());
        Self(alike)
    }

    /// Puts the conditional means into the centred `rows`. `None` unless `precision` is positive definite.
    pub fn complete(
        &self,
        rows: &mut Mat<f64>,
        precision: &Mat<f64>,
        weight: impl Fn(usize) -> f64,
        monitor: &Monitor,
    ) -> Result<Option<Completion>, Error> {
        let (p, n) = rows.shape();
        let (mut uncertainty, mut log_dets) = (Mat::zeros(p, p), vec![0.0; n]);
        for (missing, members) in &self.0 {
            monitor.check()?;
            let m = missing.len();
            let block = DMatrix::from_fn(m, m, |a, b| precision[(missing[a], missing[b])]);
            let Some(factor) = block.cholesky() else { return Ok(None) };
            let (spread, total) =
                (factor.inverse(), members.iter().map(|&row| weight(row)).sum::<f64>());
            for (a, b) in (0..m).flat_map(|a| (0..m).map(move |b| (a, b))) {
                uncertainty[(missing[b], missing[a])] += total * spread[(a.max(b), a.min(b))];
            }
            for &member in members {
                let row = rows.col_as_slice_mut(member);
                missing.iter().for_each(|&j| row[j] = 0.0);
                let pull = DVector::from_fn(m, |a, _| dot(precision.col_as_slice(missing[a]), row));
                missing.iter().zip(&(&spread * pull)).for_each(|(&j, shift)| row[j] = -shift);
                log_dets[member] = factor.ln_determinant();
            }
        }
        Ok(Some(Completion { uncertainty, log_dets }))
    }
}
