//! What was modelled beside the graph, and what the solver was given in the end.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use ndarray::Array2;

use super::choices::{Correlation, Missing};

/// The settings as they were resolved, and what they estimated. Rows follow those of the precision
/// matrix, and everything is in the units of the input.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Model {
    /// What each `Auto` chose and why: one phrase each.
    pub choices: Vec<String>,
    /// The correlation that was used.
    pub correlation: Correlation,
    /// What was done about missing values.
    pub missing: Missing,
    /// Whether the variables are the log abundances behind counts or shares.
    pub compositional: bool,
    /// The input columns that are the parts of each whole.
    pub(crate) wholes: Vec<Vec<usize>>,
    /// The input columns that were taken as ordinal.
    pub ordinal: Vec<usize>,
    /// `B`, with a column for each factor. The variables' covariance is `B B' + inverse(precision)`.
    pub loadings: Array2<f64>,
    /// Each variable's coefficient at lag 1, 2 and so on.
    pub ar_coefficients: Array2<f64>,
    /// The Student distribution's, if rows were weighted. The fit's covariance is then its scale matrix.
    pub degrees_of_freedom: Option<f64>,
    /// The Student weight of each input row: 1 on average, and 0 for a row that was not used.
    pub row_weights: Option<Vec<f64>>,
}

pub(crate) type Entry = dyn Fn(usize, usize) -> f64 + Send + Sync + RefUnwindSafe;

/// The matrix and the prices that a fit was solved for, on which it passes [`certify`](crate::certify).
/// Each is built when asked for.
#[derive(Clone)]
pub struct SolvedFor {
    pub(crate) size: usize,
    pub(crate) covariance: Arc<Entry>,
    pub(crate) weight: Arc<Entry>,
}

impl fmt::Debug for SolvedFor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SolvedFor").field("size", &self.size).finish_non_exhaustive()
    }
}

/// Two fits are compared by their results, so the entries are not.
impl PartialEq for SolvedFor {
    fn eq(&self, other: &Self) -> bool {
        self.size == other.size
    }
}
