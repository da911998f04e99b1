//! The factors that all variables share: `U`, such that `U U^T` is the leading part of `W`.

use super::graph::Model;
use super::tuning::{DEFLATED_SURPLUS, DOUBLY_DEFLATED_SURPLUS};

/// `U`, row after row.
pub(super) struct Loadings {
    pub rank: usize,
    rows: Vec<f64>,
}

impl Loadings {
    /// `None` if the graph has too few loops for any factor to pay.
    pub fn new(model: &Model) -> Option<Self> {
        let surplus = model.graph.surplus();
        if model.gap.is_none() && surplus > DOUBLY_DEFLATED_SURPLUS {
            Some(Self { rank: 16, rows: model.inverse.leading::<16>()?.into_flattened() })
        } else if surplus > DEFLATED_SURPLUS {
            Some(Self { rank: 8, rows: model.inverse.leading::<8>()?.into_flattened() })
        } else {
            None
        }
    }

    #[inline(always)]
    pub fn of(&self, node: usize) -> &[f64] {
        &self.rows[node * self.rank..][..self.rank]
    }
}
