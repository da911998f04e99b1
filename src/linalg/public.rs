//! The methods of the public matrix types that need a factorisation, or much memory.

use std::sync::Arc;

use faer::MatMut;
use ndarray::Array2;

use super::sparse::{Elimination, Factor, Inverse, SelectedInverse};
use super::{mirror_lower, try_filled, with_threads};
use crate::api::model::Entry;
use crate::api::variable::variable;
use crate::{Error, Fit, SolvedFor, SparseSymmetric};

impl SparseSymmetric {
    /// The full matrix.
    ///
    /// # Errors
    /// [`Error::TooLarge`] if it would not fit in memory.
    pub fn to_dense(&self) -> Result<Array2<f64>, Error> {
        let mut dense = dense_zeros(self.size())?;
        dense.diag_mut().iter_mut().zip(&self.diagonal).for_each(|(to, &from)| *to = from);
        for &(i, j, value) in &self.upper {
            dense[(i, j)] = value;
            dense[(j, i)] = value;
        }
        Ok(dense)
    }

    /// The dense inverse of a positive-definite matrix, exactly symmetric. It needs a thread pool.
    pub(crate) fn inverse(&self) -> Result<Array2<f64>, Error> {
        let mut dense = dense_zeros(self.size())?;
        // Units may differ by hundreds of orders of magnitude.
        let unit: Vec<f64> = self.diagonal.iter().map(|x| x.abs().sqrt().recip()).collect();
        let factor = self.scaled(|i| unit[i]).factor()?;
        {
            let entries = dense.as_slice_mut().expect("a new array is contiguous");
            Inverse::new(&SelectedInverse::new(factor)).fill(entries);
            for (row, left) in entries.chunks_exact_mut(unit.len()).zip(&unit) {
                row.iter_mut().zip(&unit).for_each(|(w, right)| *w *= left * right);
            }
            mirror_lower(MatMut::from_column_major_slice_mut(entries, unit.len(), unit.len()));
        }
        Ok(dense)
    }

    /// The log determinant of a positive-definite matrix.
    pub(crate) fn log_det(&self) -> Result<f64, Error> {
        Ok(self.factor()?.log_det())
    }

    pub(crate) fn factor(&self) -> Result<Factor, Error> {
        let elimination = Arc::new(Elimination::new(self.size(), &self.pairs())?);
        Factor::new(&elimination, &self.values()).map_err(|pivot| Error::NotPositiveDefinite {
            what: "the precision matrix",
            variable: variable(None, pivot),
        })
    }
}

impl Fit {
    /// The fitted covariance matrix: the inverse of the precision matrix, plus the factors' share.
    ///
    /// # Errors
    /// [`Error::TooLarge`] if it would not fit in memory.
    pub fn covariance(&self) -> Result<Array2<f64>, Error> {
        let (mut covariance, loadings) =
            (with_threads(None, || self.precision.inverse())??, &self.model.loadings);
        for factor in loadings.columns() {
            covariance.indexed_iter_mut().for_each(|((i, j), w)| *w += factor[i] * factor[j]);
        }
        Ok(covariance)
    }
}

impl SolvedFor {
    /// `S` after every remedy and before the ridge, in the units of the input.
    ///
    /// # Errors
    /// [`Error::TooLarge`] if it would not fit in memory.
    pub fn covariance(&self) -> Result<Array2<f64>, Error> {
        self.dense(&*self.covariance)
    }

    /// Each pair's multiplier of `lam`: its noise, times the user's weight.
    ///
    /// # Errors
    /// [`Error::TooLarge`] if it would not fit in memory.
    pub fn penalty_weights(&self) -> Result<Array2<f64>, Error> {
        self.dense(&*self.weight)
    }

    fn dense(&self, entry: &Entry) -> Result<Array2<f64>, Error> {
        let mut dense = dense_zeros(self.size)?;
        dense.indexed_iter_mut().for_each(|((i, j), x)| *x = entry(i.min(j), i.max(j)));
        Ok(dense)
    }
}

fn dense_zeros(p: usize) -> Result<Array2<f64>, Error> {
    let what = format!("a dense {p} x {p} matrix");
    let zeros = try_filled(p.saturating_mul(p), 0.0, &what, "use the sparse precision matrix")?;
    Ok(Array2::from_shape_vec((p, p), zeros).expect("p times p numbers"))
}
