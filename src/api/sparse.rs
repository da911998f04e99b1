//! A sparse symmetric matrix with a full diagonal: the shape of every precision matrix.

use std::sync::Arc;

use faer::MatMut;
use ndarray::Array2;

use super::variable::variable;
use crate::Error;
use crate::linalg::sparse::{Elimination, Factor, Inverse, SelectedInverse};
use crate::linalg::{mirror_lower, try_filled};

/// A symmetric matrix, stored as its diagonal and its non-zero entries above the diagonal.
#[derive(Debug, Clone, PartialEq)]
pub struct SparseSymmetric {
    pub(crate) diagonal: Vec<f64>,
    /// `(i, j, value)` with `i < j`, sorted by `(i, j)`.
    pub(crate) upper: Vec<(usize, usize, f64)>,
}

impl SparseSymmetric {
    pub(crate) fn new(diagonal: Vec<f64>, mut upper: Vec<(usize, usize, f64)>) -> Self {
        for entry in &mut upper {
            *entry = (entry.0.min(entry.1), entry.0.max(entry.1), entry.2);
        }
        upper.sort_by_key(|&(i, j, _)| (i, j));
        Self { diagonal, upper }
    }

    pub(crate) fn identity(size: usize) -> Self {
        Self::new(vec![1.0; size], Vec::new())
    }

    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.diagonal.len()
    }

    /// The diagonal.
    pub fn diagonal(&self) -> &[f64] {
        &self.diagonal
    }

    /// The non-zero entries `(i, j, value)` with `i < j`, sorted by row and then column.
    pub fn upper(&self) -> &[(usize, usize, f64)] {
        &self.upper
    }

    /// The full matrix.
    ///
    /// # Errors
    /// [`Error::TooLarge`] if it would not fit in memory.
    pub fn to_dense(&self) -> Result<Array2<f64>, Error> {
        let mut dense = self.dense_zeros()?;
        dense.diag_mut().iter_mut().zip(&self.diagonal).for_each(|(to, &from)| *to = from);
        for &(i, j, value) in &self.upper {
            dense[(i, j)] = value;
            dense[(j, i)] = value;
        }
        Ok(dense)
    }

    /// `D self D` for the diagonal matrix `D = diag(factor(i))`.
    pub(crate) fn scaled(&self, factor: impl Fn(usize) -> f64) -> Self {
        let diagonal = self.diagonal.iter().enumerate();
        Self {
            diagonal: diagonal.map(|(i, x)| x * factor(i) * factor(i)).collect(),
            upper: self.upper.iter().map(|&(i, j, x)| (i, j, x * factor(i) * factor(j))).collect(),
        }
    }

    pub(crate) fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product: Vec<f64> = self.diagonal.iter().zip(vector).map(|(x, v)| x * v).collect();
        for &(i, j, value) in &self.upper {
            product[i] += value * vector[j];
            product[j] += value * vector[i];
        }
        product
    }

    /// The dense inverse of a positive-definite matrix, exactly symmetric. It needs a thread pool.
    pub(crate) fn inverse(&self) -> Result<Array2<f64>, Error> {
        let mut dense = self.dense_zeros()?;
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

    pub(crate) fn pairs(&self) -> Vec<(usize, usize)> {
        self.upper.iter().map(|&(i, j, _)| (i, j)).collect()
    }

    /// For each row, its entries off the diagonal as `(column, value)`.
    pub(crate) fn neighbours(&self) -> Vec<Vec<(usize, f64)>> {
        let mut rows = vec![Vec::new(); self.size()];
        for &(i, j, value) in &self.upper {
            rows[i].push((j, value));
            rows[j].push((i, value));
        }
        rows
    }

    /// The diagonal, then the entries above it.
    pub(crate) fn values(&self) -> Vec<f64> {
        self.diagonal.iter().copied().chain(self.upper.iter().map(|entry| entry.2)).collect()
    }

    pub(crate) fn factor(&self) -> Result<Factor, Error> {
        let elimination = Arc::new(Elimination::new(self.size(), &self.pairs())?);
        Factor::new(&elimination, &self.values()).map_err(|pivot| Error::NotPositiveDefinite {
            what: "the precision matrix",
            variable: variable(None, pivot),
        })
    }

    fn dense_zeros(&self) -> Result<Array2<f64>, Error> {
        let p = self.size();
        let what = format!("a dense {p} x {p} matrix");
        let zeros = try_filled(p.saturating_mul(p), 0.0, &what, "use the sparse precision matrix")?;
        Ok(Array2::from_shape_vec((p, p), zeros).expect("p times p numbers"))
    }
}
