//! The rule by which `Ridge::Auto` gives the objective a minimum when it has none.

use crate::fit::Halt;
use crate::moments::{Correlations, negative_direction};
use crate::problem::Problem;
use crate::{Error, Notice, Ridge};

/// The ridge for a collinear set that the data really has, such as a duplicated column.
const FOR_COLLINEAR: f64 = 1e-3;
/// The ridge for a set that is collinear only because it has about as many variables as samples.
const FOR_FEW_SAMPLES: f64 = 1e-2;

/// A ridge, the correlations after it, and why it was chosen.
pub(crate) struct Ridged {
    pub ridge: f64,
    pub correlations: Correlations,
    pub notices: Vec<Notice>,
}

impl Ridged {
    /// The fixed ridge, or else the least that makes up for a negative eigenvalue.
    fn new(problem: &Problem) -> Result<Self, Error> {
        let mut notices = Vec::new();
        let ridge = match (problem.settings.ridge, negative_eigenvalue(problem)?) {
            (Ridge::Auto, None) => 0.0,
            (Ridge::Auto, Some((eigenvalue, along))) => {
                let ridge = round_up(FOR_COLLINEAR - 1.25 * eigenvalue);
                notices.push(Notice::Indefinite {
                    variables: problem.variables(&along),
                    eigenvalue,
                    ridge,
                });
                ridge
            }
            (Ridge::Fixed(ridge), Some((eigenvalue, along))) if ridge <= -eigenvalue => {
                return Err(Error::Indefinite { variables: problem.variables(&along), eigenvalue });
            }
            (Ridge::Fixed(ridge), _) => ridge,
        };
        Ok(Self { ridge, correlations: problem.moments.correlations.with_ridge(ridge)?, notices })
    }

    /// Runs a solver, again with a larger ridge each time that it meets a collinear set.
    pub fn solve<T>(
        problem: &Problem,
        solver: impl Fn(&Self) -> Result<T, Halt>,
    ) -> Result<T, Error> {
        let mut ridged = Self::new(problem)?;
        loop {
            match solver(&ridged) {
                Ok(solution) => return Ok(solution),
                Err(Halt::Failed(error)) => return Err(error),
                Err(Halt::Collinear(set)) => ridged.raise(problem, &set)?,
            }
        }
    }

    fn raise(&mut self, problem: &Problem, set: &[usize]) -> Result<(), Error> {
        let variables = problem.variables(set);
        // A ridge of p makes any matrix of correlations diagonally dominant.
        if problem.settings.ridge != Ridge::Auto || self.ridge > problem.size() as f64 {
            return Err(Error::Collinear { variables, ridge: self.ridge });
        }
        let few_samples =
            problem.moments.n_samples.is_some_and(|n| n <= problem.size() && 2 * set.len() >= n);
        let least = if few_samples { FOR_FEW_SAMPLES } else { FOR_COLLINEAR };
        let ridge = round_up(least.max(10.0 * self.ridge));
        *self = Self {
            ridge,
            correlations: problem.moments.correlations.with_ridge(ridge)?,
            notices: vec![Notice::Collinear { variables, ridge }],
        };
        Ok(())
    }
}

fn negative_eigenvalue(problem: &Problem) -> Result<Option<(f64, Vec<usize>)>, Error> {
    match &problem.moments.correlations {
        Correlations::Stored(matrix) if !problem.moments.is_gram => {
            negative_direction(matrix.as_ref().as_ref(), &problem.settings.monitor)
        }
        _ => Ok(None),
    }
}

/// Two significant digits, so that the ridge in a warning can be typed back in.
fn round_up(ridge: f64) -> f64 {
    let unit = 10f64.powi(1 - ridge.log10().floor() as i32);
    (ridge * unit - 1e-9).ceil() / unit
}
