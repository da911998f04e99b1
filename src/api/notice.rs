//! What the user should know about a fit that succeeded.

use std::fmt;

use crate::api::variable::{Variable, list};

/// Something that was done to the input, or that limits the result. Show it to the user.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Notice {
    /// A ridge was added because some variables are linear functions of each other.
    #[non_exhaustive]
    Collinear {
        /// The collinear set that was met.
        variables: Vec<Variable>,
        /// The ridge that was used.
        ridge: f64,
    },
    /// A ridge was added because the matrix has a negative eigenvalue.
    #[non_exhaustive]
    Indefinite {
        /// The variables that weigh most in the offending eigenvector.
        variables: Vec<Variable>,
        /// The smallest eigenvalue of the correlation matrix.
        eigenvalue: f64,
        /// The ridge that was used.
        ridge: f64,
    },
    /// Constant columns were left out.
    #[non_exhaustive]
    DroppedConstant {
        /// The columns with fewer than two distinct values.
        variables: Vec<Variable>,
    },
    /// Samples with missing values were left out.
    #[non_exhaustive]
    DroppedSamples {
        /// The samples that were left out.
        n_dropped: usize,
        /// The samples that remain, which the extended BIC uses.
        n_samples: usize,
    },
    /// Values are missing, and each correlation used the samples that have both variables.
    #[non_exhaustive]
    MissingValues {
        /// The number of missing values.
        n_missing: usize,
        /// The number of values, missing ones included.
        n_values: usize,
        /// The fewest samples that a pair of variables shares.
        least_overlap: usize,
        /// The mean number of samples that a pair shares, which the extended BIC uses.
        n_samples: usize,
    },
    /// Some pairs share too few samples for a correlation. Each was given the strongest
    /// correlation that a third variable implies, which is no evidence for an edge.
    #[non_exhaustive]
    LittleOverlap {
        /// The number of such pairs.
        n_pairs: usize,
        /// The first of them.
        example: [Variable; 2],
    },
    /// The solver stopped before it converged.
    #[non_exhaustive]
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
            Self::DroppedConstant { variables } => {
                write!(f, "left out as constant or empty: {}", list(variables))
            }
            Self::DroppedSamples { n_dropped, n_samples } => write!(
                f,
                "left out {n_dropped} of {} samples for their missing values; \
                 the EBIC uses n = {n_samples}",
                n_dropped + n_samples
            ),
            Self::MissingValues { n_missing, n_values, least_overlap, n_samples } => write!(
                f,
                "{n_missing} of {n_values} values ({:.2}%) are missing; each correlation uses the \
                 samples that have both variables (at least {least_overlap}), and the EBIC uses \
                 their mean number, n = {n_samples}",
                100.0 * *n_missing as f64 / *n_values as f64
            ),
            Self::LittleOverlap { n_pairs, example: [first, second] } => write!(
                f,
                "{n_pairs} pair(s) of variables, such as {first} and {second}, vary together in too \
                 few samples for a correlation; it was inferred through a third variable, so the \
                 graph says nothing reliable about those pairs"
            ),
            Self::NotConverged { n_iter, last_change, residual } => write!(
                f,
                "not converged after {n_iter} iterations: the last lowered the objective by \
                 {last_change:.3e} and the residual is {residual:.3e}. Raise max_iter or add a ridge"
            ),
        }
    }
}
