//! The rule by which `Ridge::Auto` gives the objective a minimum when it has none.

use super::prepared::Prepared;
use crate::moments::{CorrelationMatrix, Noise, negative_direction};
use crate::{Error, Notice, Ridge};

/// The ridge for a collinear set that the data really has, such as a duplicated column.
const FOR_COLLINEAR: f64 = 1e-3;
/// The ridge for a set that is collinear only because it has about as many variables as samples.
const FOR_FEW_SAMPLES: f64 = 1e-2;

/// In turn, the most that a variable's correlations lose if nothing is known of it.
const SHRINKING: [f64; 5] = [0.05, 0.12, 0.25, 0.5, 1.0];

/// A ridge, the correlations after it, and why it was chosen.
pub(super) struct Ridged {
    pub ridge: f64,
    pub correlations: CorrelationMatrix,
    pub unridged: CorrelationMatrix,
    pub notices: Vec<Notice>,
    /// While thin or coarse variables may still be shrunk in place of a ridge on all: how little is
    /// known of each, and the steps that are left.
    doubts: Option<(Vec<f64>, &'static [f64])>,
}

impl Ridged {
    /// Where little is known of some variables, an indefinite matrix is left as it is. A sparse
    /// graph reads few of its entries, and those that contradict each other are the dearest.
    pub fn new(prepared: &Prepared) -> Result<Self, Error> {
        let noise =
            prepared.moments.noise.as_ref().filter(|_| prepared.settings.ridge == Ridge::Auto);
        let Some(doubts) = noise.and_then(Noise::doubts) else { return Self::least(prepared) };
        let ridged = Self::with(0.0, &prepared.moments.correlations, Vec::new())?;
        Ok(Self { doubts: Some((doubts, &SHRINKING)), ..ridged })
    }

    fn with(ridge: f64, unridged: &CorrelationMatrix, notices: Vec<Notice>) -> Result<Self, Error> {
        Ok(Self {
            ridge,
            correlations: unridged.with_ridge(ridge)?,
            unridged: unridged.clone(),
            notices,
            doubts: None,
        })
    }

    /// Shrinks the correlations of the variables that are known least, if the set has one of them.
    fn shrink(
        &mut self,
        prepared: &Prepared,
        set: &[usize],
        doubts: Vec<f64>,
        steps: &'static [f64],
    ) -> Result<bool, Error> {
        let Some((step, rest)) =
            steps.split_first().filter(|_| set.iter().any(|&j| doubts[j] > 0.0))
        else {
            return Ok(false);
        };
        let factors: Vec<f64> = doubts.iter().map(|doubt| 1.0 - step * doubt).collect();
        let mut shrunk: Vec<usize> = (0..factors.len()).filter(|&j| factors[j] < 1.0).collect();
        shrunk.sort_by(|&a, &b| factors[a].total_cmp(&factors[b]));
        let notice =
            Notice::Shrunk { variables: prepared.variables(&shrunk), factor: factors[shrunk[0]] };
        let correlations =
            prepared.moments.correlations.shrunk(&factors, &prepared.settings.monitor)?;
        *self =
            Self { doubts: Some((doubts, rest)), ..Self::with(0.0, &correlations, vec![notice])? };
        Ok(true)
    }

    /// The fixed ridge, or else the least that makes up for a negative eigenvalue.
    fn least(prepared: &Prepared) -> Result<Self, Error> {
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
        Self::with(ridge, &prepared.moments.correlations, notices)
    }

    /// A larger ridge, for a solver that has met this collinear set.
    pub fn raise(&mut self, prepared: &Prepared, set: &[usize]) -> Result<(), Error> {
        if let Some((doubts, steps)) = self.doubts.take() {
            if !self.shrink(prepared, set, doubts, steps)? {
                *self = Self::least(prepared)?;
            }
            return Ok(());
        }
        let variables = prepared.variables(set);
        // A ridge of p makes any matrix of correlations diagonally dominant.
        if prepared.settings.ridge != Ridge::Auto || self.ridge > prepared.size() as f64 {
            return Err(Error::Collinear { variables, ridge: self.ridge });
        }
        let few_samples = prepared
            .moments
            .n_samples
            .is_some_and(|n| n <= prepared.size().min(2 * set.len()) as f64);
        let least = if few_samples { FOR_FEW_SAMPLES } else { FOR_COLLINEAR };
        let ridge = round_up(least.max(10.0 * self.ridge));
        *self = Self::with(
            ridge,
            &prepared.moments.correlations,
            vec![Notice::Collinear { variables, ridge }],
        )?;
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
