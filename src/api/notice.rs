//! What the user should know about a fit that succeeded.

use std::fmt;

use super::face::Face;
use super::variable::{Variable, list};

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
    /// Constant columns were kept in place, with no edges.
    #[non_exhaustive]
    IsolatedConstant {
        /// The columns with fewer than two distinct values.
        variables: Vec<Variable>,
    },
    /// Values are missing, and the correlations were estimated by EM.
    #[non_exhaustive]
    Em {
        /// The number of missing values.
        n_missing: usize,
        /// The number of values, missing ones included.
        n_values: usize,
        /// Whether EM met its stopping rule.
        converged: bool,
    },
    /// Values are missing, and were taken at their columns' means, since correlations from
    /// different samples would contradict each other.
    #[non_exhaustive]
    Filled {
        /// The number of missing values.
        n_missing: usize,
        /// The number of values, missing ones included.
        n_values: usize,
    },
    /// The correlations of some thinly observed variables contradicted the others, and were shrunk.
    #[non_exhaustive]
    Shrunk {
        /// The variables that were shrunk most, in that order.
        variables: Vec<Variable>,
        /// What the first one's correlations were multiplied by.
        factor: f64,
    },
    /// The penalty was raised, since the graph was too dense for the memory.
    #[non_exhaustive]
    Thinned {
        /// The penalty that was asked for.
        asked: f64,
        /// The penalty that was used.
        lam: f64,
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
        /// Whether rounding errors stopped it, not the limit on iterations.
        stalled: bool,
    },
    /// The chains of a posterior gave different probabilities.
    #[non_exhaustive]
    ChainsDisagree {
        /// The graphs that each drew.
        n_draws: usize,
        /// The deviation of the probabilities between chains, over their typical size.
        disagreement: f64,
    },
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(Face::Library))
    }
}

impl Notice {
    /// The message, with settings spelled as this face spells them.
    pub(crate) fn worded(&self, face: Face) -> String {
        match self {
            Self::Collinear { variables, ridge } => format!(
                "{} are collinear or nearly so; used ridge {ridge}. \
                 Drop redundant variables, or set {} yourself",
                list(variables),
                face.either("the ridge", "--ridge")
            ),
            Self::Indefinite { variables, eigenvalue, ridge } => format!(
                "the correlation matrix is indefinite (eigenvalue {eigenvalue:.3e}, mostly along \
                 {}); used ridge {ridge}",
                list(variables)
            ),
            Self::DroppedConstant { variables } => {
                format!("left out as constant or empty: {}", list(variables))
            }
            Self::DroppedSamples { n_dropped, n_samples } => format!(
                "left out {n_dropped} of {} samples for their missing values; \
                 the EBIC uses n = {n_samples}",
                n_dropped + n_samples
            ),
            Self::MissingValues { n_missing, n_values, least_overlap, n_samples } => format!(
                "{n_missing} of {n_values} values ({:.2}%) are missing; each correlation uses the \
                 samples that have both variables (at least {least_overlap}), and a pair with fewer has \
                 a higher penalty. If missingness depends on other values this gives false edges, \
                 which {} avoids for continuous columns. The EBIC uses the mean overlap, \
                 n = {n_samples}",
                100.0 * *n_missing as f64 / *n_values as f64,
                face.typed("missing=em")
            ),
            Self::LittleOverlap { n_pairs, example: [first, second] } => format!(
                "{n_pairs} pair(s) of variables, such as {first} and {second}, vary together in too \
                 few samples for a correlation; it was inferred through a third variable, so the \
                 graph says nothing reliable about those pairs"
            ),
            Self::IsolatedConstant { variables } => {
                format!("kept with no edges, as constant or empty: {}", list(variables))
            }
            Self::Em { n_missing, n_values, converged } => format!(
                "{n_missing} of {n_values} values ({:.2}%) are missing; the correlations come from \
                 EM{}, and a pair that fewer samples share has a higher penalty",
                100.0 * *n_missing as f64 / *n_values as f64,
                if *converged { "" } else { ", which stopped before it had settled" }
            ),
            Self::Filled { n_missing, n_values } => format!(
                "{n_missing} of {n_values} values ({:.2}%) are missing; with so few rows, pairwise \
                 correlations would contradict each other, so each was taken at its column's mean, \
                 which makes edges weaker",
                100.0 * *n_missing as f64 / *n_values as f64,
            ),
            Self::Shrunk { variables, factor } => format!(
                "too little is known of {} for their correlations to fit together; multiplied \
                 those by {factor:.2} or more, and kept every variance",
                list(variables)
            ),
            Self::Thinned { asked, lam } => format!(
                "at the penalty {asked:.4} the graph is too dense to factor in the free memory; used \
                 {lam:.4}, which keeps only the stronger edges. For the rest, use more memory or fewer variables"
            ),
            Self::ChainsDisagree { n_draws, disagreement } => format!(
                "the chains disagree after {n_draws} draws each{}, so some probabilities are too sure. \
                 Raise {}; or, since strong correlations slow the chains, take out what the variables \
                 share with {}",
                if disagreement.is_nan() {
                    String::new()
                } else {
                    format!(" (by {:.0}% of a typical probability)", 100.0 * disagreement)
                },
                face.name("n_draws"),
                face.name("n_factors")
            ),
            Self::NotConverged { n_iter, residual, stalled: true, .. } => format!(
                "not converged after {n_iter} iterations: rounding error stops the residual at \
                 {residual:.3e}, and {0} is below that. Raise {0}, or add a {1}",
                face.name("tol"),
                face.name("ridge")
            ),
            Self::NotConverged { n_iter, last_change, residual, stalled: false } => format!(
                "not converged after {n_iter} iterations: the last lowered the objective by \
                 {last_change:.3e} and the residual is {residual:.3e}. Raise {} or add a {}",
                face.name("max_iter"),
                face.name("ridge")
            ),
        }
    }
}
