//! The price of each edge.

/// A multiplier of `lam` for each pair of variables: 0 makes an edge free, infinity forbids it.
///
/// The diagonal is never zero, so it has no weights: each of its entries costs `lam`.
#[derive(Debug, Clone, PartialEq)]
pub struct PenaltyWeights {
    /// For each variable, its partners whose weight is not 1, sorted. Both directions are listed.
    pub(crate) exceptions: Vec<Vec<(usize, f64)>>,
}

/// `lam` with its weights.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Penalty<'a> {
    pub lam: f64,
    pub weights: Option<&'a PenaltyWeights>,
}

impl Penalty<'_> {
    /// What edge `ij` adds to the objective, both triangles counted. Infinite if it is forbidden.
    pub fn edge(&self, i: usize, j: usize) -> f64 {
        let row = self.exceptions(i);
        self.weighted(row.binary_search_by_key(&j, |e| e.0).map_or(1.0, |at| row[at].1))
    }

    /// What an edge of this weight adds to the objective.
    pub fn weighted(&self, weight: f64) -> f64 {
        // A forbidden edge stays forbidden at lam = 0.
        if weight.is_infinite() { weight } else { 2.0 * self.lam * weight }
    }

    /// The partners of `i` whose weight is not 1, with their weights.
    pub fn exceptions(&self, i: usize) -> &[(usize, f64)] {
        self.weights.map_or(&[], |weights| &weights.exceptions[i])
    }

    /// The whole penalty term of the objective.
    pub fn total(&self, x: &crate::SparseSymmetric) -> f64 {
        let edges: f64 = x.upper.iter().map(|&(i, j, _)| self.edge(i, j)).sum();
        edges + self.lam * x.size() as f64
    }
}
