//! The two ways of holding a correlation matrix.

use std::ops::Range;
use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;

use super::table::columns_of;
use crate::linalg::{dot, gram, product, require_memory, vectorized};
use crate::{Error, Monitor};

/// Above this many variables the matrix is formed only if it is not much larger than the samples.
const MOST_STORED: usize = 4500;
/// Below, it is formed up to so many variables for each row. Beyond that the search keeps shortlists in
/// any case, and an entry is computed about as fast as it is fetched.
const STORED_PER_ROW: usize = 13;
/// Up to this many it always is.
const ALWAYS_STORED: usize = 600;
/// Columns in one thread's share.
const SHARE: usize = 128;

/// A symmetric matrix with a unit diagonal. Cloning is cheap.
#[derive(Debug, Clone)]
pub(crate) enum CorrelationMatrix {
    /// The whole matrix, both triangles.
    Stored(Arc<Mat<f64>>),
    /// Off the diagonal, `shrink` times the inner products of these columns of unit length.
    Streamed { scores: Arc<Mat<f64>>, shrink: f64 },
}

impl CorrelationMatrix {
    /// The inner products of columns of unit length, stored or not as their size suggests.
    pub fn from_scores(scores: Mat<f64>, monitor: &Monitor) -> Result<Self, Error> {
        let is_stored = Self::is_stored(scores.shape());
        let streamed = Self::Streamed { scores: Arc::new(scores), shrink: 1.0 };
        if is_stored { streamed.stored(monitor).map(Self::Stored) } else { Ok(streamed) }
    }

    /// Whether the correlations of scores of this shape are stored.
    pub(super) fn is_stored((n, p): (usize, usize)) -> bool {
        p <= (STORED_PER_ROW * n).clamp(ALWAYS_STORED, MOST_STORED).max(4 * n)
    }

    /// The whole matrix, formed now if need be.
    pub fn stored(&self, monitor: &Monitor) -> Result<Arc<Mat<f64>>, Error> {
        match self {
            Self::Stored(matrix) => Ok(Arc::clone(matrix)),
            Self::Streamed { scores, shrink } => {
                let p = self.size();
                let what = format!("the {p} x {p} correlation matrix");
                require_memory(
                    &what,
                    p as f64 * p as f64,
                    "use fewer variables, or the default method",
                )?;
                let mut matrix = gram(scores.as_ref().as_ref(), *shrink, monitor)?;
                matrix.diagonal_mut().fill(1.0);
                Ok(Arc::new(matrix))
            }
        }
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Stored(matrix) | Self::Streamed { scores: matrix, .. } => matrix.ncols(),
        }
    }

    pub fn entry(&self, i: usize, j: usize) -> f64 {
        match self {
            Self::Stored(matrix) => matrix[(i, j)],
            Self::Streamed { .. } if i == j => 1.0,
            Self::Streamed { scores, shrink } => {
                shrink * dot(scores.col_as_slice(i), scores.col_as_slice(j))
            }
        }
    }

    /// The correlations among these variables, stored.
    pub fn select(&self, variables: &[usize]) -> Self {
        let mut selected = Mat::zeros(variables.len(), variables.len());
        let targets = columns_of(selected.as_mut()).into_par_iter().zip(variables);
        targets.with_min_len(SHARE).for_each(|(target, &j)| {
            target.iter_mut().zip(variables).for_each(|(to, &i)| *to = self.entry(i, j));
        });
        Self::Stored(Arc::new(selected))
    }

    /// The variables in an order that depends on the values alone, and the matrix in that order.
    /// Scores come from a table, which has such an order already. Without memory for a copy none changes.
    pub fn ordered(&self) -> (Vec<usize>, Self) {
        let mut order: Vec<usize> = (0..self.size()).collect();
        let Self::Stored(matrix) = self else { return (order, self.clone()) };
        if require_memory("", 2.0 * (order.len() as f64).powi(2), "").is_err() {
            return (order, self.clone());
        }
        let columns = order.par_iter().with_min_len(SHARE);
        let keys: Vec<u64> = columns.map(|&j| weight(matrix.col_as_slice(j))).collect();
        order.sort_by_key(|&j| keys[j]);
        let ordered = self.select(&order);
        (order, ordered)
    }

    /// Writes a block into `out`. Its entries on the matrix's diagonal are unspecified.
    pub fn block(&self, rows: Range<usize>, columns: Range<usize>, mut out: MatMut<f64>) {
        match self {
            Self::Stored(matrix) => out.copy_from(matrix.get(rows, columns)),
            Self::Streamed { scores, shrink } => {
                let (left, right) = (scores.get(.., rows), scores.get(.., columns));
                matmul(out, Accum::Replace, left.transpose(), right, *shrink, Par::Seq);
            }
        }
    }

    /// The matrix times a few columns.
    pub fn times(&self, columns: MatRef<f64>) -> Mat<f64> {
        match self {
            Self::Stored(matrix) => product(matrix.as_ref().transpose(), columns),
            Self::Streamed { scores, shrink } => {
                let half = product(scores.as_ref().as_ref(), columns);
                let mut full = product(scores.as_ref().transpose(), half.as_ref());
                for (j, i) in
                    (0..columns.ncols()).flat_map(|j| (0..self.size()).map(move |i| (j, i)))
                {
                    full[(i, j)] = shrink * full[(i, j)] + (1.0 - shrink) * columns[(i, j)];
                }
                full
            }
        }
    }

    /// With each variable's correlations multiplied by its factor. The matrix is stored.
    pub fn shrunk(&self, factors: &[f64], monitor: &Monitor) -> Result<Self, Error> {
        let (matrix, p) = (self.stored(monitor)?, self.size());
        require_memory("the shrunk matrix", p as f64 * p as f64, "use fewer variables")?;
        let entry = |i, j| if i == j { 1.0 } else { factors[i] * factors[j] * matrix[(i, j)] };
        Ok(Self::Stored(Arc::new(Mat::from_fn(p, p, entry))))
    }

    /// The correlations of `S + ridge diag(S)`.
    pub fn with_ridge(&self, ridge: f64) -> Result<Self, Error> {
        let factor = 1.0 / (1.0 + ridge);
        Ok(match self {
            _ if ridge == 0.0 => self.clone(),
            Self::Stored(matrix) => {
                let p = self.size();
                require_memory("the ridged matrix", p as f64 * p as f64, "use fewer variables")?;
                let entry = |i, j| if i == j { 1.0 } else { factor * matrix[(i, j)] };
                Self::Stored(Arc::new(Mat::from_fn(p, p, entry)))
            }
            Self::Streamed { scores, shrink } => {
                Self::Streamed { scores: Arc::clone(scores), shrink: shrink * factor }
            }
        })
    }
}

/// The sum of the squares, in fixed point so that the order of the terms does not matter.
fn weight(column: &[f64]) -> u64 {
    /// Adding this leaves a small number, rounded to 32 binary places, in the lowest bits.
    const ROUNDER: f64 = (1 << 20) as f64;
    vectorized(
        #[inline(always)]
        || column.iter().fold(0u64, |sum, s| sum.wrapping_add((s * s + ROUNDER).to_bits())),
    )
}
