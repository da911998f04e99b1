//! What the user should know about a fit that succeeded.

use std::fmt;

use crate::labels::{Variable, list};

/// Something that was done to the input, or that limits the result. Show it to the user.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Notice {
    /// A ridge was added because some variables are linear functions of each other.
    Collinear {
        /// The collinear set that was met.
        variables: Vec<Variable>,
        /// The ridge that was used.
        ridge: f64,
    },
    /// A ridge was added because the matrix has a negative eigenvalue.
    Indefinite {
        /// The variables that weigh most in the offending eigenvector.
        variables: Vec<Variable>,
        /// The smallest eigenvalue of the correlation matrix.
        eigenvalue: f64,
        /// The ridge that was used.
        ridge: f64,
    },
    /// The solver stopped before it converged.
    NotConverged {
        /// The iterations that were run.
        n_iter: usize,
        /// How much the last of them lowered the objective.
        last_change: f64,
        /// The largest violation of the optimality conditions, on the correlation scale.
        residual: f64,
    },
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Collinear { variables, ridge } => write!(
                f,
                "{} are collinear or nearly so; used ridge {ridge}. \
                 Drop redundant variables, or set the ridge yourself",
                list(variables)
            ),
            Self::Indefinite { variables, eigenvalue, ridge } => write!(
                f,
                "the correlation matrix is indefinite (eigenvalue {eigenvalue:.3e}, mostly along \
                 {}); used ridge {ridge}",
                list(variables)
            ),
            Self::NotConverged { n_iter, last_change, residual } => write!(
                f,
                "not converged after {n_iter} iterations: the last lowered the objective by \
                 {last_change:.3e} and the residual is {residual:.3e}. Raise max_iter or add a ridge"
            ),
        }
    }
}
