//! An assumption of the model that the data breaks.

use std::fmt;

use super::face::Face;
use super::variable::Variable;

/// Which assumption is broken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FindingKind {
    /// Hidden variables drive many columns at once.
    Factors,
    /// Some rows are large in many columns at once.
    HeavyTails,
    /// Rows resemble the rows before them.
    Autocorrelation,
    /// Columns are far from normal.
    Skew,
    /// Gross values, or codes for missing ones.
    Outliers,
    /// Columns that mostly hold one value.
    RareValues,
    /// Chance alone gives a good share of the edges.
    FewSamples,
    /// Columns with a few ordered levels.
    Ordinal,
    /// Some columns nearly add up to a constant, or to another column.
    SumConstraint,
}

impl FindingKind {
    /// The name in snake case, such as `"heavy_tails"`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Factors => "factors",
            Self::HeavyTails => "heavy_tails",
            Self::Autocorrelation => "autocorrelation",
            Self::Skew => "skew",
            Self::Outliers => "outliers",
            Self::RareValues => "rare_values",
            Self::FewSamples => "few_samples",
            Self::Ordinal => "ordinal",
            Self::SumConstraint => "sum_constraint",
        }
    }
}

/// A reason to doubt the graph, with its cure. Show it to the user.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// Which assumption is broken.
    pub kind: FindingKind,
    /// What was seen, and the setting that cures it.
    pub message: String,
    /// The variables that show it, the worst first.
    pub variables: Vec<Variable>,
    /// The message with the command's flags.
    with_flags: String,
}

impl Finding {
    pub(crate) fn new(
        kind: FindingKind,
        variables: Vec<Variable>,
        message: impl Fn(Face) -> String,
    ) -> Self {
        Self {
            kind,
            message: message(Face::Library),
            variables,
            with_flags: message(Face::Command),
        }
    }

    pub(crate) fn worded(&self, face: Face) -> &str {
        face.either(&self.message, &self.with_flags)
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.worded(Face::Library))
    }
}
