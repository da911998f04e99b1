//! Every setting, with its default.

use ndarray::Array2;

use super::choices::Purpose;
use super::choices::{Correlation, Count, Method, Missing, Ridge, Tails};
use crate::{Error, Monitor, PenaltyWeights, SparseSymmetric};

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
    /// The effective number of rows, which may be fractional. It overrules `n_samples`, and the
    /// samples' own number.
    pub n_effective: Option<f64>,
    /// Sets the penalty so that about this share of the edges is chance. Not together with `lam`.
    pub fdr: Option<f64>,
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
    /// Keep constant columns in place, with no edges and the least variance of the other columns.
    /// Default false.
    pub isolate_constant: bool,
    /// The number of hidden factors. The graph is that of the variables given them. Default 0.
    pub n_factors: Count,
    /// The distribution of the rows.
    pub tails: Tails,
    /// The order of each column's autoregression. The graph is that of the innovations. Default 0.
    pub ar_order: Count,
    /// Rows are counts or shares of a whole. The graph is that of the log abundances. Default false.
    pub compositional: bool,
    /// Several wholes, each as its columns. This implies `compositional`, and columns in none are
    /// ordinary variables. The default, with none listed, leaves `compositional` one whole of all.
    pub wholes: Vec<Vec<usize>>,
    /// The ordinal columns. The default, `None`, takes those with at most seven distinct values.
    pub ordinal: Option<Vec<usize>>,
    /// A weight for each row. Only their ratios matter: n is `sum(w)^2 / sum(w^2)`.
    pub sample_weight: Option<Vec<f64>>,
    /// Variables to regress out, with a row for each sample.
    pub covariates: Option<Array2<f64>>,
    /// For each row, its subject or run. Each has its own means, and lags do not reach across them.
    pub groups: Option<Vec<usize>>,
    /// Each row's time. Rows are put in that order, and a step well above the usual one breaks the
    /// lags, but not the group's mean.
    pub time: Option<Vec<f64>>,
    /// Look for broken assumptions, and report them as [`Finding`](crate::Finding)s. Default true.
    pub checks: bool,
    /// Columns whose type says that they are ordinal, however many values they have.
    pub(crate) categorical: Vec<usize>,
    pub(crate) purpose: Purpose,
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
            n_effective: None,
            fdr: None,
            isolate_constant: false,
            n_factors: Count::Fixed(0),
            tails: Tails::default(),
            ar_order: Count::Fixed(0),
            compositional: false,
            wholes: Vec::new(),
            ordinal: None,
            sample_weight: None,
            covariates: None,
            groups: None,
            time: None,
            checks: true,
            categorical: Vec::new(),
            purpose: Purpose::Graph,
            names: None,
            n_threads: None,
            monitor: Monitor::default(),
        }
    }
}

impl Settings {
    /// The settings for real data: factors, tails, autocorrelation, the correlation and the treatment
    /// of missing values are chosen from the data. [`Model::choices`](crate::Model::choices) says how.
    ///
    /// ```
    /// // Two unrelated series that wander.
    /// let (mut rng, mut levels) = (fastrand::Rng::with_seed(1), [0.0; 2]);
    /// let prices = ndarray::Array2::from_shape_fn((300, 2), |(_, j)| {
    ///     levels[j] += rng.f64() - 0.5;
    ///     levels[j]
    /// });
    /// let plain = l0precision::solve_samples(&prices, &Default::default())?;
    /// assert_eq!(plain.findings[0].kind, l0precision::FindingKind::Autocorrelation);
    /// let fit = l0precision::solve_samples(&prices, &l0precision::Settings::auto())?;
    /// assert_eq!(fit.model.ar_coefficients.ncols(), 1);
    /// assert!(fit.edges().is_empty());
    /// # Ok::<(), l0precision::Error>(())
    /// ```
    pub fn auto() -> Self {
        Self {
            n_factors: Count::Auto,
            tails: Tails::Auto,
            ar_order: Count::Auto,
            correlation: Correlation::Auto,
            missing: Missing::Auto,
            ..Self::default()
        }
    }

    /// Whether any part of the model is left to the data.
    pub(crate) fn chooses(&self) -> bool {
        [self.n_factors, self.ar_order].contains(&Count::Auto)
            || self.tails == Tails::Auto
            || self.correlation == Correlation::Auto
    }

    pub(crate) fn has_wholes(&self) -> bool {
        self.compositional || !self.wholes.is_empty()
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        non_negative("lam", self.lam.unwrap_or(0.0))?;
        non_negative("gamma", self.gamma)?;
        non_negative("tol", self.tol)?;
        if let Ridge::Fixed(ridge) = self.ridge {
            non_negative("ridge", ridge)?;
        }
        if let Some(n) = self.n_effective.filter(|n| !(n.is_finite() && *n >= 2.0)) {
            return Err(Error::setting("n_samples", n, "at least 2"));
        }
        if let Some(fdr) = self.fdr.filter(|fdr| !(*fdr > 0.0 && *fdr < 1.0)) {
            return Err(Error::setting("fdr", fdr, "a number between 0 and 1"));
        }
        if self.fdr.is_some() && self.lam.is_some() {
            return Err(Error::conflict(
                "fdr",
                "lam",
                "each sets the penalty, so give one of them",
            ));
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
