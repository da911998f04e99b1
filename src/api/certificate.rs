//! The verdict on a precision matrix.

/// How near a precision matrix is to a fixed point of the paper's map. A fixed point is a strict
/// local minimiser of the objective.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// The penalty that was used.
    pub lam: f64,
    /// The objective, in the units of the input and after the ridge, as in a [`Fit`](crate::Fit).
    pub objective: f64,
    /// The number of edges.
    pub n_edges: usize,
    /// The largest difference between the inverse and the covariance, on the diagonal and the
    /// edges, on the correlation scale.
    pub residual: f64,
    /// The most that one step of the map, off the diagonal, would lower the objective.
    pub best_step: f64,
    /// The two rows of the precision matrix at which that step is, unless no step gains anything.
    pub best_pair: Option<(usize, usize)>,
}

impl Certificate {
    /// Whether the residual is at most 1e-5, no step gains more than 1e-6, and no edge is forbidden.
    pub fn is_fixed_point(&self) -> bool {
        self.residual <= 1e-5 && self.best_step <= 1e-6 && self.objective.is_finite()
    }
}
