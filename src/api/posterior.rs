//! The settings and the result of averaging over graphs.

use ndarray::{Array2, ArrayView2};

use crate::{Error, Fit, Notice, SparseSymmetric};

/// The data must multiply or divide a pair's odds by this much for a verdict.
const BAYES_FACTOR: f64 = 3.0;
/// Edges are so rare among many variables that chance alone gives some pairs a large Bayes factor.
const PRESENT: f64 = 0.9;

/// How a [`Posterior`] is drawn. The defaults need no tuning.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sampling {
    /// The graphs that each chain draws, after a burn-in of a quarter as many. The default, `None`,
    /// takes more the fewer the variables, and goes on for a while if the chains disagree.
    pub n_draws: Option<usize>,
    /// Default 2. A single chain's halves are compared in place of chains.
    pub n_chains: usize,
    /// The seed. Default 0. The result does not depend on the number of threads.
    pub random_state: u64,
}

impl Default for Sampling {
    fn default() -> Self {
        Self { n_draws: None, n_chains: 2, random_state: 0 }
    }
}

impl Sampling {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        match (self.n_draws, self.n_chains) {
            (Some(count), _) if !(1..=1 << 30).contains(&count) => {
                Err(Error::setting("n_draws", count, "from 1 to a billion"))
            }
            (_, 1..=1000) => Ok(()),
            (_, count) => Err(Error::setting("n_chains", count, "from 1 to 1000")),
        }
    }
}

/// What the data says of a pair, by its inclusion Bayes factor: its posterior over its prior odds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    /// The factor is at most 1/3, and the probability under a half.
    Absent,
    /// Neither.
    Inconclusive,
    /// The factor is at least 3, and the probability at least 0.9.
    Present,
}

impl Evidence {
    pub(crate) fn of(probability: f64, prior_odds: f64) -> Self {
        let odds = probability / (1.0 - probability);
        if probability >= PRESENT && (probability == 1.0 || odds >= BAYES_FACTOR * prior_odds) {
            Self::Present
        } else if probability < 0.5 && BAYES_FACTOR * odds <= prior_odds {
            Self::Absent
        } else {
            Self::Inconclusive
        }
    }

    /// `"absent"`, `"inconclusive"` or `"present"`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Absent => "absent",
            Self::Inconclusive => "inconclusive",
            Self::Present => "present",
        }
    }
}

/// What is known of two variables.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Pair {
    /// The lower of the two rows of the precision matrix.
    pub source: usize,
    /// The higher of the two.
    pub target: usize,
    /// That they depend on each other directly.
    pub probability: f64,
    /// The mean over graphs, in which no edge counts as 0.
    pub partial_correlation: f64,
    /// The start of a 95% credible interval for it.
    pub lower: f64,
    /// The end of that interval.
    pub upper: f64,
    /// The verdict.
    pub evidence: Evidence,
}

/// One drawn graph: each edge's rows, and its partial correlation.
pub(crate) type Graph = Vec<(usize, usize, f64)>;

/// An average over graphs. Rows follow those of `fit.precision`, and with factors all is given them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Posterior {
    /// The fit that the chains started from, with the model, the notices and the findings.
    pub fit: Fit,
    /// That each pair is an edge, with zeros on the diagonal.
    pub probability: Array2<f64>,
    /// The mean partial correlations, with ones on the diagonal.
    pub partial_correlation: Array2<f64>,
    /// The mean precision matrix, in the units of the input.
    pub precision: SparseSymmetric,
    /// The graphs that each chain drew.
    pub n_draws: usize,
    /// Says so if the chains disagree.
    pub notice: Option<Notice>,
    /// Each pair's lower bound below the diagonal, and its upper bound above it.
    pub(crate) bounds: Array2<f64>,
    pub(crate) evidence: Array2<Evidence>,
    /// Some of the draws, evenly spaced.
    pub(crate) graphs: Vec<Graph>,
    /// What the fit was solved for, after the ridge.
    pub(crate) covariance: Array2<f64>,
}

impl Posterior {
    /// Whether the chains agree.
    pub fn converged(&self) -> bool {
        self.notice.is_none()
    }

    /// Every pair: the most probable first, and among those the strongest.
    pub fn pairs(&self) -> Vec<Pair> {
        let matrices = [&self.probability, &self.partial_correlation, &self.bounds];
        ranked_pairs(matrices.map(|matrix| matrix.view()), self.evidence.view())
    }
}

/// How many are present, inconclusive and absent.
#[cfg(feature = "cli")]
pub(crate) fn count_verdicts(pairs: &[Pair]) -> [usize; 3] {
    [Evidence::Present, Evidence::Inconclusive, Evidence::Absent]
        .map(|verdict| pairs.iter().filter(|pair| pair.evidence == verdict).count())
}

pub(crate) fn ranked_pairs(
    [probability, partials, bounds]: [ArrayView2<f64>; 3],
    evidence: ArrayView2<Evidence>,
) -> Vec<Pair> {
    let pair = |(source, target)| Pair {
        source,
        target,
        probability: probability[(source, target)],
        partial_correlation: partials[(source, target)],
        lower: bounds[(target, source)],
        upper: bounds[(source, target)],
        evidence: evidence[(source, target)],
    };
    let p = probability.nrows();
    let mut pairs: Vec<Pair> =
        (0..p).flat_map(|i| (i + 1..p).map(move |j| (i, j))).map(pair).collect();
    let strength = |pair: &Pair| pair.partial_correlation.abs();
    pairs.sort_by(|a, b| {
        b.probability.total_cmp(&a.probability).then(strength(b).total_cmp(&strength(a)))
    });
    pairs
}
