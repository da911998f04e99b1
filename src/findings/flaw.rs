//! What each flaw is called, and what is said of it.

use super::advice::{Advice, CHOOSE, Cure, GROUPS, LAGS, POLYCHORIC, SCORES, STUDENT, WHOLE};
use crate::api::face::Face;
use crate::api::variable::{Variable, list_up_to};
use crate::api::words::percent;
use crate::{Finding, FindingKind};

/// The variables that a message names. The finding holds them all.
const NAMED: usize = 3;

pub(super) enum Flaw {
    Gross {
        value: f64,
        is_code: bool,
        is_ranked: bool,
    },
    Autocorrelation {
        lag: f64,
        wanders: bool,
    },
    Filled,
    Sideways {
        lag: f64,
    },
    Rare {
        mode: f64,
    },
    Skew,
    Ordinal,
    HeavyTails {
        ratio: f64,
    },
    Sum {
        is_of_all: bool,
    },
    /// `cure` is the value for `n_factors`.
    Factors {
        count: usize,
        share: f64,
        cure: String,
    },
    FewSamples {
        n: f64,
        p: usize,
        expected: f64,
    },
}

impl Flaw {
    pub fn spoils_prediction(&self) -> bool {
        matches!(
            self,
            Self::Gross { is_code: true, .. }
                | Self::Autocorrelation { wanders: true, .. }
                | Self::Filled
                | Self::Sideways { .. }
        )
    }

    pub fn finding(&self, mut variables: Vec<Variable>, advice: &Advice) -> Finding {
        if matches!(self, Self::Gross { is_code: true, .. } | Self::Sum { .. }) {
            variables.sort_by_key(|variable| variable.index);
        }
        let kind = match self {
            Self::Gross { .. } => FindingKind::Outliers,
            Self::Autocorrelation { .. } | Self::Filled | Self::Sideways { .. } => {
                FindingKind::Autocorrelation
            }
            Self::Rare { .. } => FindingKind::RareValues,
            Self::Skew => FindingKind::Skew,
            Self::Ordinal => FindingKind::Ordinal,
            Self::HeavyTails { .. } => FindingKind::HeavyTails,
            Self::Sum { .. } => FindingKind::SumConstraint,
            Self::Factors { .. } => FindingKind::Factors,
            Self::FewSamples { .. } => FindingKind::FewSamples,
        };
        let names = list_up_to(NAMED, &variables);
        Finding::new(kind, variables, |face| self.message(&names, face, advice))
    }

    fn message(&self, names: &str, face: Face, advice: &Advice) -> String {
        // A clause for the first cure that can be taken, or nothing.
        let cure = |before: &str, cures: &[Cure], after: &str| {
            advice
                .first(cures)
                .map_or(String::new(), |cure| format!("{before}{}{after}", face.typed(cure)))
        };
        match self {
            Self::Gross { value, is_code, is_ranked } => format!(
                "the value {value} lies far from the rest of {}, and such values make and hide edges; if it \
                 stands for a missing value, {}; otherwise correct it{}",
                if *is_code { names } else { names.split(", ").next().unwrap_or(names) },
                face.either("make it NaN", &format!("give --na {value}")),
                cure(", or set ", if *is_ranked { &[] } else { &[SCORES] }, "")
            ),
            Self::Autocorrelation { lag, wanders } => {
                let cures = [
                    if *wanders {
                        "; for trends, such as prices, fit the changes".into()
                    } else {
                        String::new()
                    },
                    cure("; if they are in the order of time, set ", &[LAGS], ""),
                    cure("; if they come in batches, give ", &[GROUPS], ""),
                ];
                let otherwise = cure("; set ", &[CHOOSE], "");
                format!(
                    "rows resemble the rows before them (autocorrelation up to {lag:.2}, in {names}), which gives \
                     false edges unless they were merely sorted{}",
                    Some(cures.concat()).filter(|cures| !cures.is_empty()).unwrap_or(otherwise)
                )
            }
            Self::Filled => format!(
                "many values of {names} repeat the one before or lie on a line between their neighbours, as if \
                 carried forward or interpolated, which joins such columns by false edges; leave those values missing"
            ),
            Self::Sideways { lag } => format!(
                "neighbouring columns look like a time series (autocorrelation {lag:.2}), and there are more of them \
                 than rows; if the variables are in the rows, {}",
                face.either("transpose the table", "give --transpose")
            ),
            Self::Rare { mode } => format!(
                "{names} mostly hold one value ({mode}), so a few shared rows make an edge{}{}",
                cure("; set ", &[CHOOSE], ""),
                cure(", and for counts of a whole ", &[WHOLE], "")
            ),
            Self::Skew => format!(
                "the values of {names} are skewed or far from normal, which makes and hides edges{}",
                cure("; set ", &[SCORES, CHOOSE], "")
            ),
            Self::Ordinal => format!(
                "{names} have few levels, which weakens edges and adds false ones between neighbours{}",
                cure("; set ", &[POLYCHORIC], "")
            ),
            Self::HeavyTails { ratio } => format!(
                "some rows are large in many columns at once ({names}), which makes correlations \
                 {ratio:.1} times as noisy as assumed and gives false edges{}",
                cure("; set ", &[STUDENT, CHOOSE], "")
            ),
            Self::Sum { is_of_all } => format!(
                "{names} nearly add up to a constant or to one another, which joins them all by edges; \
                 leave out any total or mean{}",
                cure(
                    ", or for counts or shares of a whole set ",
                    if *is_of_all { &[WHOLE] } else { &[] },
                    ""
                )
            ),
            Self::Factors { count, share, cure } => {
                let (carry, them) =
                    if *count == 1 { ("factor carries", "it") } else { ("factors carry", "them") };
                format!(
                    "at least {count} hidden {carry} {} of the variance (most in {names}), and many edges may only \
                     stand in for {them}; to see the graph without hidden factors, set {}",
                    percent(*share),
                    face.typed(&format!("n_factors={cure}"))
                )
            }
            Self::FewSamples { n, p, expected } => format!(
                "with {n:.0} rows and {p} variables, chance alone gives about {expected:.0} edges at this \
                 penalty; set {} in its place, or use more rows",
                face.typed("fdr=0.05")
            ),
        }
    }
}
