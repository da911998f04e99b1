//! Users' matrices, from the input's columns and units to the solver's.

use std::sync::Arc;

use super::posed::Problem;
use crate::{Error, PenaltyWeights, SparseSymmetric};

impl Problem<'_> {
    /// A user's matrix on the variables, in their order.
    pub fn arranged(
        &self,
        what: &'static str,
        x: &SparseSymmetric,
    ) -> Result<SparseSymmetric, Error> {
        let (variables, mut diagonal) =
            (self.moments.origin.of_rows(what, x.size())?, vec![0.0; self.size()]);
        variables
            .iter()
            .zip(&x.diagonal)
            .filter_map(|(j, x)| Some(((*j)?, *x)))
            .for_each(|(j, x)| diagonal[j] = x);
        let upper = x.upper.iter().filter_map(|&(i, j, v)| Some((variables[i]?, variables[j]?, v)));
        Ok(SparseSymmetric::new(diagonal, upper.collect()))
    }

    pub(super) fn arranged_weights(
        &self,
        weights: &PenaltyWeights,
    ) -> Result<Arc<PenaltyWeights>, Error> {
        let variables = self.moments.origin.of_rows("penalty_weights", weights.exceptions.len())?;
        let mut exceptions = vec![Vec::new(); self.size()];
        for (j, row) in
            variables.iter().zip(&weights.exceptions).filter_map(|(j, row)| Some(((*j)?, row)))
        {
            exceptions[j]
                .extend(row.iter().filter_map(|&(k, weight)| Some((variables[k]?, weight))));
            exceptions[j].sort_unstable_by_key(|partner: &(usize, f64)| partner.0);
        }
        Ok(Arc::new(PenaltyWeights { exceptions }))
    }

    /// A precision matrix on the correlation scale, checked for definiteness.
    pub fn standardize(
        &self,
        what: &'static str,
        x: &SparseSymmetric,
        ridge: f64,
    ) -> Result<SparseSymmetric, Error> {
        let x = x.scaled(|i| self.deviation(i, ridge));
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
