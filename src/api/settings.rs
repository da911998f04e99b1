//! Every setting, with its default.

use crate::{Error, Monitor, PenaltyWeights, SparseSymmetric};

/// Which algorithm minimises the objective.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// A local search over graphs, with additions, removals and swaps.
    #[default]
    Search,
    /// The coordinate descent of Marjanovic and Hero.
    Paper,
}

/// A ridge `r` replaces `S` by `S + r diag(S)`.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Ridge {
    /// Zero, unless `S` is indefinite or the solver meets collinear variables.
    #[default]
    Auto,
    /// Exactly this ridge. Input that needs more is an error.
    Fixed(f64),
}

/// How samples become correlations.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Correlation {
    /// The ordinary sample covariance, divided by n.
    #[default]
    Pearson,
    /// `2 sin(pi rho / 6)` of Spearman's rho.
    Spearman,
    /// `sin(pi tau / 2)` of Kendall's tau-b.
    Kendall,
    /// The correlation of normal scores.
    Nonparanormal,
}

/// What to do with samples that hold NaN.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Missing {
    /// Each correlation uses the samples that have both variables.
    #[default]
    Pairwise,
    /// Leave out every sample with a missing value.
    Drop,
    /// Refuse the input.
    Error,
}

/// The settings of a solve. Start from the default and change fields.
///
/// ```
/// let mut settings = l0precision::Settings::default();
/// settings.n_samples = Some(200);
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Settings {
    /// The price of a non-zero entry; an edge costs twice this. The default, `None`, minimises the
    /// extended BIC: `(log n + 4 gamma log p) / (2 n)`.
    pub lam: Option<f64>,
    /// The extended BIC's gamma. Default 0.5.
    pub gamma: f64,
    /// The number of samples behind a covariance matrix. Samples give their own.
    pub n_samples: Option<usize>,
    /// The algorithm.
    pub method: Method,
    /// The ridge.
    pub ridge: Ridge,
    /// A multiplier of `lam` for each pair.
    pub penalty_weights: Option<PenaltyWeights>,
    /// A positive-definite precision matrix to start from, in the units of the input.
    pub init: Option<SparseSymmetric>,
    /// The search stops with the inverse within this of the correlations, on the graph. The paper's
    /// method stops when a sweep changes the objective by less, relatively. Default 1e-8.
    pub tol: f64,
    /// The most rounds of the search, or sweeps of the paper's method. Default 1000.
    pub max_iter: usize,
    /// How samples become correlations.
    pub correlation: Correlation,
    /// What to do with NaN in samples.
    pub missing: Missing,
    /// Take the mean of the samples as zero. Default false.
    pub assume_centered: bool,
    /// Leave constant columns of the samples out instead of refusing them. Default false.
    pub drop_constant: bool,
    /// The variables' names, for errors and notices.
    pub names: Option<Vec<String>>,
    /// The number of threads; `None` uses every core. The result does not depend on it.
    pub n_threads: Option<usize>,
    /// Progress and cancelling.
    pub monitor: Monitor,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            lam: None,
            gamma: 0.5,
            n_samples: None,
            method: Method::default(),
            ridge: Ridge::default(),
            penalty_weights: None,
            init: None,
            tol: 1e-8,
            max_iter: 1000,
            correlation: Correlation::default(),
            missing: Missing::default(),
            assume_centered: false,
            drop_constant: false,
            names: None,
            n_threads: None,
            monitor: Monitor::default(),
        }
    }
}

impl Settings {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        non_negative("lam", self.lam.unwrap_or(0.0))?;
        non_negative("gamma", self.gamma)?;
        non_negative("tol", self.tol)?;
        if let Ridge::Fixed(ridge) = self.ridge {
            non_negative("ridge", ridge)?;
        }
        match (self.n_samples, self.max_iter, self.n_threads) {
            (Some(n @ ..2), _, _) => Err(Error::setting("n_samples", n, "at least 2")),
            (_, 0, _) => Err(Error::setting("max_iter", 0, "at least 1")),
            (_, _, Some(0)) => Err(Error::setting("n_threads", 0, "at least 1")),
            _ => Ok(()),
        }
    }
}

pub(crate) fn non_negative(name: &'static str, value: f64) -> Result<(), Error> {
    if value.is_finite() && value >= 0.0 {
        Ok(())
    } else {
        Err(Error::setting(name, value, "a finite number that is not negative"))
    }
}
