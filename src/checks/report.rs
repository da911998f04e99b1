//! From evidence to findings. A flaw that another one explains is left unsaid, so that they are few.

use super::columns::Columns;
use super::scope::Scope;
use super::seen::Seen;
use super::survey::Survey;
use super::{hidden, sums};
use crate::api::face::Face;
use crate::api::variable::list_up_to;
use crate::moments::Moments;
use crate::remedies::factors::LEAST_VARIABLES;
use crate::{Count, Error, Finding, FindingKind, Settings};

/// The variables that a message names. The finding holds them all.
const NAMED: usize = 3;
/// Memory that makes correlations this much noisier doubles the chance edges.
const MUCH_MEMORY: f64 = 1.1;
/// With this much, or with a trend, the rows have no distribution to speak of.
const OVERWHELMING_MEMORY: f64 = 4.0;
/// Among long tails, a far value is a code only if it is seen this often.
const SEEN_IN_TAILS: usize = 3;
/// Chance edges are worth a word from this many on, if they are this share of all.
const SOME_CHANCE_EDGES: f64 = 3.0;
const CHANCE_SHARE: f64 = 0.1;
/// Any graph from fewer rows is mostly luck.
const LEAST_ROWS: f64 = 10.0;

/// The flaws that the settings already deal with.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Cured {
    pub factors: bool,
    pub tails: bool,
    pub memory: bool,
    pub skew: bool,
    pub levels: bool,
    pub spikes: bool,
    pub sums: bool,
    /// Not a cure: many columns are ordinal.
    pub are_items: bool,
}

/// What the samples show.
pub(crate) struct Evidence {
    /// The columns as they were given, and as the correlations see them.
    pub given: Columns,
    pub treated: Seen,
    /// Of the normal scores, if the values are ranked or far from normal.
    pub ranked: Option<Survey>,
    pub has_constant_total: bool,
}

struct Report<'a> {
    moments: &'a Moments,
    settings: &'a Settings,
    findings: Vec<Finding>,
}

impl Report<'_> {
    /// `message` is given the variables as a phrase.
    fn add(
        &mut self,
        kind: FindingKind,
        columns: &[usize],
        message: impl Fn(&str, Face) -> String,
    ) {
        let variables = self.moments.origin.variables(columns, self.settings);
        let names = list_up_to(NAMED, &variables);
        self.findings.push(Finding::new(kind, variables, |face| message(&names, face)));
    }
}

impl Evidence {
    /// All that can be said before a solve. A covariance matrix has no evidence but its moments.
    pub fn findings(
        evidence: Option<&Self>,
        moments: &Moments,
        cured: Cured,
        settings: &Settings,
    ) -> Result<Vec<Finding>, Error> {
        let mut report = Report { moments, settings, findings: Vec::new() };
        let Some(n) = moments.n_samples else { return Ok(Vec::new()) };
        let noisier = evidence.map_or(1.0, |evidence| evidence.report(&mut report, cured));
        let columns = evidence.map_or_else(
            || Scope::Glance.columns(moments.scale.len()),
            |evidence| evidence.treated.survey.columns.clone(),
        );
        let sum = match evidence {
            _ if cured.sums => None,
            Some(evidence) if evidence.has_constant_total => {
                Some((0..moments.scale.len()).collect())
            }
            Some(Self { treated: Seen { survey, .. }, .. }) => {
                sums::among(survey.correlations.as_ref(), survey.n_rows() as f64 / survey.memory)
            }
            None => {
                let entry = |a: usize, b: usize| moments.correlations.entry(columns[a], columns[b]);
                sums::among(faer::Mat::from_fn(columns.len(), columns.len(), entry).as_ref(), n)
            }
        };
        // A gross row or a trend makes every column look like a multiple of every other.
        let is_distorted = noisier.is_infinite();
        if let Some(members) = sum.filter(|_| !is_distorted) {
            let is_all = members.len() >= columns.len();
            let members = if members.len() > columns.len() {
                members
            } else {
                members.iter().map(|&at| columns[at]).collect()
            };
            report.findings.push(Self::sum(&members, is_all, moments, settings));
        }
        if !cured.factors
            && !is_distorted
            && let Some((share, driven)) = hidden::factors(moments, &columns, n / noisier)?
        {
            report.add(FindingKind::Factors, &driven, |names, face| format!(
                "hidden factors carry {:.0}% of the variance (most in {names}), and many edges may only \
                 stand in for them; to see the graph without them, set {}",
                100.0 * share,
                if settings.n_factors == Count::Fixed(0) && !cured.are_items && moments.scale.len() >= LEAST_VARIABLES {
                    face.typed("n_factors=auto")
                } else {
                    format!("{} to a number that covers them", face.name("n_factors"))
                }
            ));
        }
        Ok(report.findings)
    }

    pub fn sum(members: &[usize], is_all: bool, moments: &Moments, settings: &Settings) -> Finding {
        let variables = moments.origin.variables(members, settings);
        let names = list_up_to(NAMED, &variables);
        Finding::new(FindingKind::SumConstraint, variables, |face| {
            let whole = format!(
                ", or for counts or shares of a whole set {}",
                face.typed("compositional=True")
            );
            format!(
                "{names} nearly add up to a constant or to one another, which joins them all by edges; \
                 leave out any total or mean{}",
                if is_all { &whole } else { "" }
            )
        })
    }

    /// Returns how many times noisier than Gaussian the flaws make a correlation: infinite if one
    /// of them hides all else.
    fn report(&self, report: &mut Report, cured: Cured) -> f64 {
        let Self { given, treated: Seen { columns: treated, survey: of_values }, .. } = self;
        let survey = self.ranked.as_ref().unwrap_or(of_values);
        let (mut odd, rare, gross) = (self.treated.far_from_normal(), given.rare(), given.gross());
        let heavy = survey.heavy_tails().filter(|_| !cured.tails);
        // Long tails have far values of their own.
        let has_tails = !odd.is_empty() || of_values.heavy_tails().is_some();
        let least_seen = if has_tails || cured.skew { SEEN_IN_TAILS } else { 1 };
        let gross = gross
            .filter(|gross| !cured.sums && !rare.contains(&gross.1[0]) && gross.2 >= least_seen);
        if let Some((value, columns, seen)) = gross {
            let is_code = seen > 1;
            report.add(FindingKind::Outliers, &columns, |names, face| format!(
                "the value {value} lies far from the rest of {}, and such values make and hide edges; if it \
                 stands for a missing value, {}; otherwise correct it, or set {}",
                if is_code { names } else { names.split(", ").next().unwrap_or(names) },
                face.either("make it NaN", &format!("give --na {value}")),
                face.typed("correlation=nonparanormal")
            ));
            if is_code && !cured.skew && !cured.tails {
                return f64::INFINITY;
            }
        }

        let (memory, remembering) = (survey.memory, treated.remembering());
        let has_memory = !cured.memory && (memory > MUCH_MEMORY || remembering.len() >= 2);
        let columns =
            if has_memory && remembering.is_empty() { treated.by_memory() } else { remembering };
        if has_memory && !columns.is_empty() {
            let wanders = treated.wanders(columns[0]);
            report.add(FindingKind::Autocorrelation, &columns, |names, face| format!(
                "rows resemble the rows before them (autocorrelation up to {:.2}, in {names}), which gives \
                 false edges unless they were merely sorted; {}set {}, or give {} if rows come in batches",
                treated.lag(columns[0]),
                if wanders { "for trends, such as prices, fit the changes, or " } else { "for a time series " },
                face.typed("ar_order=auto"),
                face.name("groups")
            ));
            if wanders || memory > OVERWHELMING_MEMORY {
                return f64::INFINITY;
            }
        }

        let is_rare = !cured.spikes && rare.len() >= 2;
        if is_rare {
            report.add(FindingKind::RareValues, &rare, |names, face| format!(
                "{names} mostly hold one value ({}), so a few shared rows make an edge; set {}, and for \
                 counts of a whole {}",
                given.mode(rare[0]),
                face.typed("correlation=auto"),
                face.typed("compositional=True")
            ));
        }
        odd.retain(|j| !((is_rare || cured.spikes) && rare.contains(j)));
        let is_skewed = !cured.skew && !odd.is_empty() && (!is_rare || odd.len() > rare.len());
        if is_skewed {
            report.add(FindingKind::Skew, &odd, |names, face| format!(
                "the values of {names} are skewed or far from normal, which makes and hides edges; set {}",
                face.typed("correlation=nonparanormal")
            ));
        }
        let items = treated.ordinal();
        if !cured.levels && !is_rare && items.len() >= 2 && cured.are_items {
            report.add(FindingKind::Ordinal, &items, |names, face| format!(
                "{names} have few levels, which weakens edges and adds false ones between neighbours; set {}",
                face.typed("correlation=polychoric")
            ));
        }
        if let Some(ratio) = heavy.filter(|_| !cured.are_items && !is_rare) {
            report.add(FindingKind::HeavyTails, &survey.by_kurtosis(), |names, face| format!(
                "some rows are large in many columns at once ({names}), which makes correlations \
                 {ratio:.1} times as noisy as assumed and gives false edges; set {}",
                face.typed("tails=student")
            ));
        }
        memory * heavy.unwrap_or(1.0)
    }
}

/// The finding that chance gives a good share of so many edges.
pub(crate) fn few_samples(
    expected: f64,
    n_edges: usize,
    p: usize,
    n: f64,
    settings: &Settings,
) -> Option<Finding> {
    let is_chancy = expected >= SOME_CHANCE_EDGES.max(CHANCE_SHARE * n_edges as f64);
    // With `fdr` the user has said what share is acceptable.
    (settings.fdr.is_none() && (is_chancy || (n < LEAST_ROWS && expected >= 1.0))).then(|| {
        Finding::new(FindingKind::FewSamples, Vec::new(), |face| format!(
            "with {n:.0} rows and {p} variables, chance alone gives about {expected:.0} edges at this \
             penalty; set {} in its place, or use more rows",
            face.typed("fdr=0.05")
        ))
    })
}
