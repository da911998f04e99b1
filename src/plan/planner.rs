//! From the settings and a diagnosis to a plan. Every `Auto` is resolved here.

use super::Plan;
use crate::api::choices::Purpose;
use crate::api::words::percent;
use crate::diagnose::{Diagnosis, Items, Route, Routes};
use crate::latent::factors::Keep;
use crate::moments::{ForGaps, Kind, Recipe};
use crate::transform::Step;
use crate::{Correlation, Count, Missing, Settings, Tails};

/// A table is one of items if this share of its columns is ordinal.
const MANY_ORDINAL: f64 = 0.2;
/// Beyond this many variables `Auto` does not work out correlations pair by pair.
const MOST_POLYCHORIC: usize = 1500;
/// On simulated items, polychorics overtake normal scores once a pair is worth this many Gaussian
/// rows, and one more for each variable. Before that their noise costs more than the bias saves.
const LEAST_INFORMATION: f64 = 100.0;
/// Innovations are no longer ordinal, which costs items more than autocorrelation does below this share.
const PREDICTED_OF_ITEMS: f64 = 0.1;
/// Ranks are taken first, unless the residuals of the values themselves are this many times more even.
const MORE_EVEN: f64 = 2.0;
/// A remedy is kept in a near tie: within this, in units of the extended BIC for each variable.
const MARGIN: f64 = 1.0;

pub(crate) fn are_many(items: &Items, p: usize) -> bool {
    items.columns.len() as f64 >= MANY_ORDINAL * p.max(1) as f64
}

pub(crate) fn favour_polychorics(items: &Items, p: usize) -> bool {
    items.information >= LEAST_INFORMATION + p as f64
}

impl Plan {
    /// For settings that have no conflict.
    pub fn new(settings: &Settings, diagnosis: &Diagnosis) -> Self {
        let mut planner = Planner { settings, diagnosis, choices: Vec::new() };
        let way = planner.way();
        let (mut kind, ranks) = planner.correlation(way);
        let is_filtered = diagnosis.has_design || settings.has_wholes() || way.route.order > 0;
        // Ties are ranked once, before a regression breaks them.
        let is_ranked_once = ranks && is_filtered && diagnosis.has_ties;
        if is_ranked_once && std::mem::replace(&mut kind, Kind::Pearson) != Kind::Pearson {
            planner.choices.push("normal scores, as the ranks of what is left of tied columns would give false edges".into());
        }
        let is_student = planner.student(way.route.tails[usize::from(ranks)], &kind);
        // Weights and distances need one scale, whatever the correlation.
        let ranks_last = ranks
            && !is_ranked_once
            && (is_student || !matches!(kind, Kind::Spearman | Kind::Kendall));
        let steps = [
            settings.has_wholes().then_some(Step::LogRatios),
            (is_ranked_once || (way.ranks_first && is_filtered)).then_some(Step::NormalScores),
            (diagnosis.has_design || settings.has_wholes()).then_some(Step::Regression),
            (way.route.order > 0).then_some(Step::Autoregression(way.route.order)),
            ranks_last.then_some(Step::NormalScores),
        ];
        let (gaps, are_items) = (planner.gaps(&kind), planner.are_items());
        let prices_spikes = settings.correlation == Correlation::Auto && kind == Kind::Pearson;
        Self {
            steps: steps.into_iter().flatten().collect(),
            recipe: Recipe { kind, gaps, prices_spikes, inflation: Vec::new() },
            is_student,
            factors: match settings.n_factors {
                Count::Fixed(count) => Keep::Exactly(count),
                // Among items a factor swallows the very edges that users came for.
                Count::Auto if are_items => Keep::Exactly(0),
                Count::Auto => Keep::Candidates,
            },
            is_in_time: way.is_in_time,
            choices: planner.choices,
        }
    }
}

struct Planner<'a> {
    settings: &'a Settings,
    diagnosis: &'a Diagnosis,
    choices: Vec<String>,
}

/// The route that is taken.
#[derive(Clone, Copy)]
struct Way {
    route: Route,
    ranks_first: bool,
    is_in_time: bool,
}

impl Planner<'_> {
    fn are_items(&self) -> bool {
        !self.settings.has_wholes() && are_many(&self.diagnosis.items, self.diagnosis.n_variables)
    }

    fn has_items(&self) -> bool {
        let is_told = self.settings.ordinal.is_some() || !self.settings.categorical.is_empty();
        self.are_items() || (is_told && !self.diagnosis.items.columns.is_empty())
    }

    /// Whether a remedy gives way to the fit without it.
    fn is_beaten(&self, with: f64, without: f64) -> bool {
        without > with + MARGIN * self.diagnosis.n_variables as f64
    }

    /// A distortion may have come after the covariates and the lags, and must then be undone first.
    fn better_of(&self, (values, scores): Routes) -> Way {
        let scores = scores.filter(|scores| {
            self.diagnosis.has_ties || scores.unevenness < MORE_EVEN * values.unevenness
        });
        let ranked = Route { n_odd: values.n_odd, ..scores.unwrap_or(values) };
        let [plain, of_scores] = values.evidence;
        let is_judged = self.settings.correlation == Correlation::Auto && !self.has_items();
        let (route, ranks_first) = match values.n_odd {
            // Wild rows would hide the evidence of the values, which Student weights will bring out.
            0 if is_judged => (Route { evidence: [plain.max(of_scores); 2], ..values }, false),
            _ if is_judged && self.is_beaten(ranked.evidence[1], plain) => {
                (Route { n_odd: 0, evidence: [plain; 2], ..values }, false)
            }
            _ => (ranked, scores.is_some()),
        };
        Way { route, ranks_first, is_in_time: route.order > 0 }
    }

    fn way(&mut self) -> Way {
        let filtered = self.better_of(self.diagnosis.routes);
        let Route { order, predicted, evidence, .. } = filtered.route;
        let Some(rival) = self.diagnosis.unfiltered.filter(|_| order > 0) else { return filtered };
        let rival = Way { is_in_time: true, ..self.better_of(rival) };
        let keeps_levels = self.settings.correlation == Correlation::Polychoric
            || (self.are_items() && predicted < PREDICTED_OF_ITEMS);
        if keeps_levels || self.is_beaten(evidence[1], rival.route.evidence[1]) {
            self.choices
                .push("a lower effective number of rows, as neighbouring rows are alike".into());
            return rival;
        }
        self.choices.push(format!("autoregression of order {order}, as neighbouring rows, in time or in a batch, predict {} of the variance", percent(predicted)));
        filtered
    }

    /// The estimator, and whether the values are ranked.
    fn correlation(&mut self, way: Way) -> (Kind, bool) {
        let Diagnosis { items, n_variables: p, has_design, .. } = self.diagnosis;
        let (settings, n_odd, n_items) = (self.settings, way.route.n_odd, items.columns.len());
        let polychoric = Kind::Polychoric(items.columns.clone());
        let (chosen, why) = match settings.correlation {
            Correlation::Pearson => return (Kind::Pearson, false),
            Correlation::Nonparanormal => return (Kind::Pearson, true),
            Correlation::Spearman => return (Kind::Spearman, true),
            Correlation::Kendall => return (Kind::Kendall, true),
            Correlation::Polychoric if n_items > 0 || settings.ordinal.is_some() => {
                return (polychoric, false);
            }
            Correlation::Polychoric => (
                (polychoric, false),
                "Pearson's correlations, as no column has few enough levels to be taken as ordinal"
                    .into(),
            ),
            Correlation::Auto if self.has_items() => {
                let obstacles = [
                    (*has_design, "do not go with covariates or groups"),
                    (way.route.order > 0, "do not go with an autoregression"),
                    (settings.has_wholes(), "do not go with compositions"),
                    (settings.tails == Tails::Student, "do not go with Student weights"),
                    (settings.missing == Missing::Em, "do not go with EM"),
                    (
                        !favour_polychorics(items, *p) && settings.purpose != Purpose::Posterior,
                        "need more rows",
                    ),
                    (*p > MOST_POLYCHORIC, "would take too long"),
                ];
                match obstacles.iter().find(|obstacle| obstacle.0) {
                    None => (
                        (polychoric, n_odd > 0),
                        format!("polychoric correlations, as {n_items} of {p} columns are ordinal"),
                    ),
                    Some((_, why)) => (
                        (Kind::Pearson, true),
                        format!(
                            "normal scores, as {n_items} of {p} columns are ordinal and polychoric correlations {why}"
                        ),
                    ),
                }
            }
            Correlation::Auto if n_odd == 0 => return (Kind::Pearson, false),
            Correlation::Auto => (
                (Kind::Pearson, true),
                format!("normal scores, as at least {n_odd} of {p} columns are far from normal"),
            ),
        };
        self.choices.push(why);
        chosen
    }

    /// Heavy tails make the correlations so many times `noisier`. Items have no tails.
    fn student(&mut self, noisier: Option<f64>, kind: &Kind) -> bool {
        let may = self.settings.tails == Tails::Auto
            && !self.are_items()
            && !matches!(kind, Kind::Polychoric(_));
        let noisier = noisier.filter(|_| may);
        let why = |ratio| {
            format!("Student weights, as heavy tails made correlations {ratio:.1} times as noisy")
        };
        self.choices.extend(noisier.map(why));
        noisier.is_some() || self.settings.tails == Tails::Student
    }

    fn gaps(&mut self, kind: &Kind) -> ForGaps {
        let Diagnosis { overlap, suits_em, n_variables, .. } = *self.diagnosis;
        let (gaps, why) = match overlap.filter(|_| *kind == Kind::Pearson) {
            _ if self.settings.missing == Missing::Em => return ForGaps::Em,
            Some(_) if suits_em => (ForGaps::Em, "EM for the missing values"),
            // Pairwise correlations would then be indefinite.
            Some(overlap) if overlap <= n_variables as f64 => (
                ForGaps::Fill,
                "column means for the missing values, as there are fewer rows than variables",
            ),
            _ => return ForGaps::Pairwise,
        };
        self.choices
            .extend((self.settings.missing == Missing::Auto || suits_em).then(|| why.into()));
        gaps
    }
}
