//! The rule by which `Ridge::Auto` gives the objective a minimum when it has none.

use super::posed::Problem;
use crate::linalg::largest;
use crate::moments::{CorrelationMatrix, Moments, Noise, negative_direction};
use crate::{Error, Notice, Ridge};

/// The ridge for a collinear set that the data really has, such as a duplicated column.
const FOR_COLLINEAR: f64 = 1e-3;
/// The ridge for a set that is collinear only because it has about as many variables as samples.
const FOR_FEW_SAMPLES: f64 = 1e-2;

/// The ridge for a negative eigenvalue is this many times its size, so that the result is not near singular.
const MARGIN: f64 = 1.25;
/// In turn, the ridge on the noisiest variable alone. The others get theirs in proportion to their
/// noise, and every variance is kept.
const SHRINKING: [f64; 6] = [0.1, 0.3, 0.8, 2.0, 6.0, 20.0];
/// A variable that is worth fewer rows has correlations so wild that a few of them can seem to
/// explain it exactly, which no price outweighs.
const HARDLY_KNOWN: f64 = 60.0;

/// A ridge, the correlations after it, and why it was chosen.
pub(crate) struct Ridged {
    pub ridge: f64,
    pub correlations: CorrelationMatrix,
    /// The correlations before the ridge, and after any shrinking.
    pub unridged: CorrelationMatrix,
    pub notices: Vec<Notice>,
    /// While thin or coarse variables may still be shrunk in place of a ridge on all: each one's
    /// excess of noise, and the steps that are left.
    doubts: Option<(Vec<f64>, &'static [f64])>,
}

impl Ridged {
    /// Where some variables are thin or coarse, an indefinite matrix is first left as it is: a sparse
    /// graph reads few of its entries, and those that contradict each other are the dearest.
    pub fn new(problem: &Problem) -> Result<Self, Error> {
        let Moments { correlations, noise, n_samples, .. } = &problem.moments;
        let noise = noise.as_ref().filter(|_| problem.settings.ridge == Ridge::Auto);
        let doubts = noise.and_then(Noise::doubts);
        let worst = doubts.as_deref().map(largest);
        let mut ridged = Self {
            ridge: 0.0,
            correlations: correlations.clone(),
            unridged: correlations.clone(),
            notices: Vec::new(),
            doubts: doubts.map(|doubts| (doubts, &SHRINKING[..])),
        };
        match worst.zip(*n_samples) {
            None => ridged.cover_eigenvalue(problem)?,
            Some((worst, n)) if n < HARDLY_KNOWN * (1.0 + worst) => {
                while ridged.doubts.is_some()
                    && let Some((_, along)) = ridged.negative_eigenvalue(problem)?
                {
                    ridged.raise(problem, &along)?;
                }
            }
            Some(_) => {}
        }
        Ok(ridged)
    }

    /// More shrinking or a larger ridge, for a solver that has met this collinear set.
    pub fn raise(&mut self, problem: &Problem, set: &[usize]) -> Result<(), Error> {
        match self.doubts.take() {
            Some((doubts, [step, rest @ ..])) if set.iter().any(|&j| doubts[j] > 0.0) => {
                self.shrink(problem, &doubts, *step)?;
                self.doubts = Some((doubts, rest));
                return Ok(());
            }
            Some(_) => return self.cover_eigenvalue(problem),
            None => {}
        }
        let variables = problem.moments.origin.listed(set, problem.settings);
        // A ridge of p makes any matrix of correlations diagonally dominant.
        if problem.settings.ridge != Ridge::Auto || self.ridge > problem.size() as f64 {
            return Err(Error::Collinear { variables, ridge: self.ridge });
        }
        let most_samples = problem.size().min(2 * set.len()) as f64;
        let few_samples = problem.moments.n_samples.is_some_and(|n| n <= most_samples);
        let least = if few_samples { FOR_FEW_SAMPLES } else { FOR_COLLINEAR };
        let ridge = round_up(least.max(10.0 * self.ridge));
        self.set(ridge, Some(Notice::Collinear { variables, ridge }))
    }

    /// The fixed ridge, or else the least that makes up for a negative eigenvalue.
    fn cover_eigenvalue(&mut self, problem: &Problem) -> Result<(), Error> {
        match (problem.settings.ridge, self.negative_eigenvalue(problem)?) {
            (Ridge::Auto, None) => Ok(()),
            (Ridge::Auto, Some((eigenvalue, along))) => {
                let (variables, ridge) = (
                    problem.moments.origin.variables(&along, problem.settings),
                    round_up(FOR_COLLINEAR - MARGIN * eigenvalue),
                );
                self.set(ridge, Some(Notice::Indefinite { variables, eigenvalue, ridge }))
            }
            (Ridge::Fixed(ridge), Some((eigenvalue, along))) if ridge <= -eigenvalue => {
                Err(Error::Indefinite {
                    variables: problem.moments.origin.variables(&along, problem.settings),
                    eigenvalue,
                })
            }
            (Ridge::Fixed(ridge), _) => self.set(ridge, None),
        }
    }

    fn set(&mut self, ridge: f64, why: Option<Notice>) -> Result<(), Error> {
        (self.ridge, self.correlations) = (ridge, self.unridged.with_ridge(ridge)?);
        self.notices.retain(|notice| matches!(notice, Notice::Shrunk { .. }));
        self.notices.extend(why);
        Ok(())
    }

    fn shrink(&mut self, problem: &Problem, doubts: &[f64], step: f64) -> Result<(), Error> {
        let worst = largest(doubts);
        let factors: Vec<f64> =
            doubts.iter().map(|doubt| (1.0 + step * doubt / worst).sqrt().recip()).collect();
        let mut shrunk: Vec<usize> = (0..doubts.len()).filter(|&j| doubts[j] > 0.0).collect();
        shrunk.sort_by(|&a, &b| doubts[b].total_cmp(&doubts[a]));
        self.notices = vec![Notice::Shrunk {
            variables: problem.moments.origin.variables(&shrunk, problem.settings),
            factor: factors[shrunk[0]],
        }];
        self.unridged = problem.moments.correlations.shrunk(&factors, &problem.settings.monitor)?;
        self.set(0.0, None)
    }

    fn negative_eigenvalue(&self, problem: &Problem) -> Result<Option<(f64, Vec<usize>)>, Error> {
        match &self.unridged {
            CorrelationMatrix::Stored(matrix) if !problem.moments.is_gram => {
                negative_direction(matrix.as_ref().as_ref(), &problem.settings.monitor)
            }
            _ => Ok(None),
        }
    }
}

/// Two significant digits, so that the ridge in a warning can be typed back in.
fn round_up(ridge: f64) -> f64 {
    let unit = 10f64.powi(1 - ridge.log10().floor() as i32);
    (ridge * unit - 1e-9).ceil() / unit
}
