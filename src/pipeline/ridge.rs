//! The rule by which `Ridge::Auto` gives the objective a minimum when it has none.

use super::prepared::Prepared;
use crate::moments::{CorrelationMatrix, negative_direction};
use crate::{Error, Notice, Ridge};

/// The ridge for a collinear set that the data really has, such as a duplicated column.
const FOR_COLLINEAR: f64 = 1e-3;
/// The ridge for a set that is collinear only because it has about as many variables as samples.
const FOR_FEW_SAMPLES: f64 = 1e-2;

/// A ridge, the correlations after it, and why it was chosen.
pub(super) struct Ridged {
    pub ridge: f64,
    pub correlations: CorrelationMatrix,
    pub notices: Vec<Notice>,
}

impl Ridged {
    /// The fixed ridge, or else the least that makes up for a negative eigenvalue.
    pub fn new(prepared: &Prepared) -> Result<Self, Error> {
        let mut notices = Vec::new();
        let ridge = match (prepared.settings.ridge, negative_eigenvalue(prepared)?) {
            (Ridge::Auto, None) => 0.0,
            (Ridge::Auto, Some((eigenvalue, along))) => {
                let ridge = round_up(FOR_COLLINEAR - 1.25 * eigenvalue);
                notices.push(Notice::Indefinite {
                    variables: prepared.variables(&along),
                    eigenvalue,
                    ridge,
                });
                ridge
            }
            (Ridge::Fixed(ridge), Some((eigenvalue, along))) if ridge <= -eigenvalue => {
                return Err(Error::Indefinite {
                    variables: prepared.variables(&along),
                    eigenvalue,
                });
            }
            (Ridge::Fixed(ridge), _) => ridge,
        };
        Ok(Self { ridge, correlations: prepared.moments.correlations.with_ridge(ridge)?, notices })
    }

    /// A larger ridge, for a solver that has met this collinear set.
    pub fn raise(&mut self, prepared: &Prepared, set: &[usize]) -> Result<(), Error> {
        let variables = prepared.variables(set);
        // A ridge of p makes any matrix of correlations diagonally dominant.
        if prepared.settings.ridge != Ridge::Auto || self.ridge > prepared.size() as f64 {
            return Err(Error::Collinear { variables, ridge: self.ridge });
        }
        let few_samples =
            prepared.moments.n_samples.is_some_and(|n| n <= prepared.size() && 2 * set.len() >= n);
        let least = if few_samples { FOR_FEW_SAMPLES } else { FOR_COLLINEAR };
        let ridge = round_up(least.max(10.0 * self.ridge));
        *self = Self {
            ridge,
            correlations: prepared.moments.correlations.with_ridge(ridge)?,
            notices: vec![Notice::Collinear { variables, ridge }],
        };
        Ok(())
    }
}

fn negative_eigenvalue(prepared: &Prepared) -> Result<Option<(f64, Vec<usize>)>, Error> {
    match &prepared.moments.correlations {
        CorrelationMatrix::Stored(matrix) if !prepared.moments.is_gram => {
            negative_direction(matrix.as_ref().as_ref(), &prepared.settings.monitor)
        }
        _ => Ok(None),
    }
}

/// Two significant digits, so that the ridge in a warning can be typed back in.
fn round_up(ridge: f64) -> f64 {
    let unit = 10f64.powi(1 - ridge.log10().floor() as i32);
    (ridge * unit - 1e-9).ceil() / unit
}
