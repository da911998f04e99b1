//! What a solver returns, or why it returns nothing.

use crate::{Error, SparseSymmetric, Status};

/// A regression coefficient below this plays no part in a collinear set.
const NEGLIGIBLE: f64 = 1e-3;

/// What a solver returns: everything on the correlation scale.
#[derive(Debug, Clone)]
pub(crate) struct Solution {
    pub precision: SparseSymmetric,
    /// The objective at the start and after each iteration.
    pub objectives: Vec<f64>,
    pub n_iter: usize,
    /// `-log det X + tr(S X)`.
    pub loss: f64,
    pub status: Status,
    /// The largest violation of the optimality conditions.
    pub residual: f64,
}

/// Why a solver gave no solution.
#[derive(Debug)]
pub(crate) enum Halt {
    /// The iterates diverge along these variables. A larger ridge cures it.
    Collinear(Vec<usize>),
    Failed(Error),
}

impl Halt {
    /// Fails unless the set is empty.
    pub fn if_collinear(mut set: Vec<usize>) -> Result<(), Self> {
        set.sort_unstable();
        set.dedup();
        if set.is_empty() { Ok(()) } else { Err(Self::Collinear(set)) }
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// `j`, and the regressors whose coefficients matter.
pub(crate) fn explained(j: usize, terms: impl Iterator<Item = (usize, f64)>) -> Halt {
    let regressors = terms.filter(|term| term.1.abs() > NEGLIGIBLE).map(|term| term.0);
    let mut set: Vec<usize> = regressors.chain([j]).collect();
    set.sort_unstable();
    Halt::Collinear(set)
}
