//! The price of each edge.

use crate::PenaltyWeights;
use crate::moments::Noise;

/// `lam` with its weights.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Penalty<'a> {
    pub lam: f64,
    pub weights: Option<&'a PenaltyWeights>,
    /// Multiplies each price by the noise of its correlation.
    pub noise: Option<&'a Noise>,
    /// The index by which `noise` knows each variable, if they have been reordered.
    pub originals: &'a [usize],
}

impl Penalty<'_> {
    /// The same price for every edge.
    pub fn uniform(lam: f64) -> Self {
        Self { lam, weights: None, noise: None, originals: &[] }
    }

    /// What edge `ij` adds to the objective, both triangles counted. Infinite if it is forbidden.
    pub fn edge(&self, i: usize, j: usize) -> f64 {
        let row = self.exceptions(i);
        let weight = row.binary_search_by_key(&j, |e| e.0).map_or(1.0, |at| row[at].1);
        let original = |node: usize| self.originals.get(node).copied().unwrap_or(node);
        let noisier = |noise: &Noise| noise.ratio(original(i), original(j)) / noise.least;
        self.weighted(weight) * self.noise.map_or(1.0, noisier)
    }

    /// What an edge of this weight adds to the objective, if its pair is the least noisy.
    pub fn weighted(&self, weight: f64) -> f64 {
        // A forbidden edge stays forbidden at lam = 0.
        let least = self.noise.map_or(1.0, |noise| noise.least);
        if weight.is_infinite() { weight } else { 2.0 * self.lam * weight * least }
    }

    /// The partners of `i` whose weight is not 1, with their weights.
    pub fn exceptions(&self, i: usize) -> &[(usize, f64)] {
        self.weights.map_or(&[], |weights| &weights.exceptions[i])
    }

    /// The partners of `i` whose weight is below 1.
    pub fn discounted(&self, i: usize) -> impl Iterator<Item = usize> {
        self.exceptions(i).iter().filter(|e| e.1 < 1.0).map(|e| e.0)
    }

    /// No edge at `i` costs less than this, apart from free ones.
    pub fn cheapest(&self, i: usize) -> f64 {
        self.weighted(
            self.exceptions(i).iter().map(|e| e.1).filter(|&w| w > 0.0).fold(1.0, f64::min),
        )
    }

    /// The pairs `i < j` whose edge costs nothing.
    pub fn free_pairs(&self, size: usize) -> Vec<(usize, usize)> {
        let mut pairs = Vec::new();
        for i in 0..size {
            let is_free = |&j: &usize| j > i && self.edge(i, j) == 0.0;
            if self.lam == 0.0 {
                pairs.extend((0..size).filter(is_free).map(|j| (i, j)));
            } else {
                pairs.extend(self.discounted(i).filter(is_free).map(|j| (i, j)));
            }
        }
        pairs
    }

    /// The whole penalty term of the objective.
    pub fn total(&self, x: &crate::SparseSymmetric) -> f64 {
        self.total_of(x.size(), x.upper.iter().map(|&(i, j, _)| (i, j)))
    }

    /// The whole penalty term for a graph on `size` nodes.
    pub fn total_of(&self, size: usize, edges: impl Iterator<Item = (usize, usize)>) -> f64 {
        edges.map(|(i, j)| self.edge(i, j)).sum::<f64>() + self.lam * size as f64
    }
}
