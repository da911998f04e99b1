//! Users' matrices, from the input's columns and units to the solver's.

use std::borrow::Cow;

use super::prepared::Prepared;
use crate::{Error, SparseSymmetric};

impl Prepared<'_> {
    /// A user's precision matrix on the correlation scale, checked for size and definiteness.
    pub fn standardize(
        &self,
        what: &'static str,
        x: &SparseSymmetric,
        ridge: f64,
    ) -> Result<SparseSymmetric, Error> {
        let kept = if x.size() == self.size() {
            Cow::Borrowed(x)
        } else {
            let position = self.moments.origin.positions_for(what, x.size())?;
            let upper =
                x.upper.iter().filter_map(|&(i, j, v)| Some((position[i]?, position[j]?, v)));
            let diagonal = self.moments.origin.columns.iter().map(|&column| x.diagonal[column]);
            Cow::Owned(SparseSymmetric::new(diagonal.collect(), upper.collect()))
        };
        let x = kept.scaled(|i| self.deviation(i, ridge));
        match x.log_det() {
            Err(Error::NotPositiveDefinite { variable, .. }) => {
                Err(Error::NotPositiveDefinite { what, variable: self.variable(variable.index) })
            }
            other => other.map(|_| x),
        }
    }

    /// The warm start on the correlation scale, without its forbidden edges.
    pub fn init(&self, ridge: f64) -> Result<Option<SparseSymmetric>, Error> {
        let Some(init) = &self.start else { return Ok(None) };
        let SparseSymmetric { mut diagonal, mut upper } = self.standardize("init", init, ridge)?;
        upper.retain(|&(i, j, value)| {
            let allowed = self.penalty(0.0).edge(i, j).is_finite();
            if !allowed {
                // With this the change is positive semi-definite.
                diagonal[i] += value.abs();
                diagonal[j] += value.abs();
            }
            allowed
        });
        Ok(Some(SparseSymmetric { diagonal, upper }))
    }

    /// The objective in the input's units, less the objective on the correlation scale.
    pub fn units_offset(&self, ridge: f64) -> f64 {
        2.0 * (0..self.size()).map(|i| self.deviation(i, ridge).ln()).sum::<f64>()
    }

    pub fn deviation(&self, index: usize, ridge: f64) -> f64 {
        self.moments.scale[index] * (1.0 + ridge).sqrt()
    }
}
