//! The settings that are one of a few choices.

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
    /// The correlation of the Gaussian variables behind ordinal columns; polyserial between an
    /// ordinal and a continuous column, and Pearson's between continuous ones.
    Polychoric,
    /// Polychoric for ordinal items, normal scores for skewed columns, and otherwise Pearson's.
    /// An edge that rests on a few rows costs more.
    Auto,
}

/// What to do with samples that hold NaN.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Missing {
    /// Each correlation uses the samples that have both variables, and its edge is priced by
    /// their number.
    #[default]
    Pairwise,
    /// Leave out every sample with a missing value.
    Drop,
    /// Refuse the input.
    Error,
    /// Maximum likelihood by EM, which is right if values are missing at random.
    Em,
    /// EM where it is affordable and suits the correlation, and otherwise pairwise.
    Auto,
}

/// The distribution of the rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Tails {
    /// Every row counts the same.
    #[default]
    Gaussian,
    /// The multivariate t: a row counts less the farther out it lies.
    Student,
    /// Student if rows are large in many columns at once.
    Auto,
}

/// A number that may be left to the data.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Count {
    /// Chosen by the BIC.
    Auto,
    /// Exactly this many.
    Fixed(usize),
}

/// What a table is read for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Graph,
    /// It allows for noise but not for bias, so its plan leans to polychorics and to EM.
    Posterior,
    /// It has no settings to advise, and most flaws of a graph do it no harm.
    Prediction,
}
