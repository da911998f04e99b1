//! The prices that a user sets for single edges.

/// A multiplier of `lam` for each pair of variables: 0 makes an edge free, infinity forbids it.
///
/// The diagonal is never zero, so it has no weights: each of its entries costs `lam`.
#[derive(Debug, Clone, PartialEq)]
pub struct PenaltyWeights {
    /// For each variable, its partners whose weight is not 1, sorted. Both directions are listed.
    pub(crate) exceptions: Vec<Vec<(usize, f64)>>,
}
