//! From evidence to flaws. A flaw that another one explains is left unsaid, so that they are few.

use faer::Mat;

use super::advice::{Advice, POLYCHORIC};
use super::flaw::Flaw;
use crate::diagnose::{COLUMNS, Columns, Items, Scope, Survey, hidden, series_in_rows, sums};
use crate::moments::{Kind, Origin, Table, spread};
use crate::plan::{Plan, are_many, favour_polychorics};
use crate::problem::chance::expected_edges;
use crate::problem::{Goal, Problem};
use crate::{Correlation, Count, Error, Settings, SparseSymmetric};

/// Autocorrelation that makes correlations this much noisier doubles the chance edges.
const MUCH_INFLATION: f64 = 1.1;
/// With this much, or with a trend, the rows have no distribution to speak of.
const OVERWHELMING_INFLATION: f64 = 4.0;
/// Among long tails, a far value is a code only if it is seen this often.
const SEEN_IN_TAILS: usize = 3;
/// Chance edges are worth a word from this many on, if they are this share of all.
const SOME_CHANCE_EDGES: f64 = 3.0;
const CHANCE_SHARE: f64 = 0.1;
/// Any graph from fewer rows is mostly luck.
const LEAST_ROWS: f64 = 10.0;

/// Each with the variables that show it.
type Flaws = Vec<(Flaw, Vec<usize>)>;

/// What the samples show as they were given.
pub(crate) struct Given {
    columns: Columns,
    origin: Origin,
    items: Items,
    has_constant_total: bool,
    pub(super) is_not_negative: bool,
    sideways: Option<f64>,
}

/// That, and what they show after the plan's steps.
pub(crate) struct Evidence {
    pub(super) given: Given,
    columns: Columns,
    survey: Survey,
    /// Of the normal scores, if the values are to be ranked or are far from normal.
    ranked: Option<Survey>,
    n_rows: usize,
}

impl Given {
    pub fn of(table: &Table, settings: &Settings) -> Self {
        Self {
            columns: Columns::of(table, Scope::in_time(table, settings.chooses())),
            origin: table.origin.clone(),
            items: Items::of(table, settings).unwrap_or_default(),
            has_constant_total: sums::constant_total(table),
            is_not_negative: (0..table.shape().1).all(|j| table.extent(j).least >= 0.0),
            sideways: series_in_rows(table),
        }
    }

    pub fn and_treated(
        mut self,
        table: &Table,
        plan: &Plan,
        settings: &Settings,
    ) -> Result<Evidence, Error> {
        let (scope, before) = (Scope::in_time(table, settings.chooses()), self.origin.positions());
        self.columns = self
            .columns
            .select(&table.origin.columns.iter().filter_map(|&c| before[c]).collect::<Vec<_>>());
        let columns =
            if plan.steps.is_empty() { self.columns.clone() } else { Columns::of(table, scope) };
        let survey = Survey::new(table, false, scope)?;
        let ranks = matches!(plan.recipe.kind, Kind::Spearman | Kind::Kendall)
            || (!plan.ranks() && !columns.far_from_normal(&survey).is_empty());
        let ranked = ranks.then(|| Survey::new(table, true, scope)).transpose()?;
        Ok(Evidence { given: self, columns, survey, ranked, n_rows: table.shape().0 })
    }
}

pub(super) fn before_solve(
    evidence: Option<&Evidence>,
    problem: &Problem,
    plan: &Plan,
    n_factors: usize,
) -> Result<Flaws, Error> {
    let (mut flaws, Problem { moments, settings, .. }, p) = (Vec::new(), problem, problem.size());
    let Some(n) = moments.n_samples else { return Ok(flaws) };
    // A gross row or a trend makes every column look like a multiple of every other.
    let Some(noisier) = evidence.map_or(Some(1.0), |own| own.of_rows(problem, plan, &mut flaws))
    else {
        return Ok(flaws);
    };
    let columns = evidence.map_or_else(|| spread(COLUMNS, p), |own| own.survey.columns.clone());
    let among = |correlations: &Mat<f64>, n| {
        Some(sums::among(correlations.as_ref(), n)?.iter().map(|&at| columns[at]).collect())
    };
    let sum: Option<Vec<usize>> = match evidence {
        _ if settings.has_wholes() => None,
        Some(own) if own.given.has_constant_total => Some((0..p).collect()),
        Some(Evidence { survey, .. }) => {
            among(&survey.correlations, survey.n_rows() as f64 / survey.inflation)
        }
        None => among(
            &Mat::from_fn(columns.len(), columns.len(), |a, b| {
                moments.correlations.entry(columns[a], columns[b])
            }),
            n,
        ),
    };
    flaws.extend(
        sum.map(|members| (Flaw::Sum { is_of_all: members.len() >= columns.len() }, members)),
    );
    if (settings.n_factors != Count::Auto || n_factors == 0)
        && let Some((count, share, driven)) = hidden::factors(moments, &columns, noisier)?
    {
        let are_items = evidence.is_some_and(|own| are_many(&own.given.items, p));
        let may_choose = settings.n_factors == Count::Fixed(0) && !are_items;
        let cure = if may_choose { "auto".into() } else { (n_factors + count).to_string() };
        flaws.push((Flaw::Factors { count, share, cure }, driven));
    }
    Ok(flaws)
}

impl Evidence {
    /// Returns how many times noisier than Gaussian the flaws make a correlation, unless one hides all else.
    fn of_rows(&self, problem: &Problem, plan: &Plan, flaws: &mut Flaws) -> Option<f64> {
        let (Self { given, columns, .. }, settings, origin) =
            (self, problem.settings, &problem.moments.origin);
        let survey = self.ranked.as_ref().unwrap_or(&self.survey);
        let (mut odd, rare) = (columns.far_from_normal(&self.survey), given.columns.rare());
        if let Some(lag) = given.sideways {
            flaws.push((Flaw::Sideways { lag }, Vec::new()));
        }
        // Long tails have far values of their own.
        let has_tails = plan.ranks() || !odd.is_empty() || self.survey.heavy_tails().is_some();
        if let Some((value, found, seen)) = given.columns.gross()
            && seen >= if has_tails { SEEN_IN_TAILS } else { 1 }
            && !settings.has_wholes()
            && (!rare.contains(&found[0]) || given.columns.mode(found[0]) == value)
        {
            flaws.push((Flaw::Gross { value, is_code: seen > 1, is_ranked: plan.ranks() }, found));
            (seen == 1 || plan.ranks() || plan.is_student).then_some(())?;
        }
        flaws.extend(
            Some(given.columns.filled())
                .filter(|filled| filled.len() >= 2)
                .map(|filled| (Flaw::Filled, filled)),
        );
        let is_counted =
            plan.is_in_time || settings.n_effective.is_some_and(|n| n < self.n_rows as f64);
        let worst = Some(columns.autocorrelated()).filter(|worst| !worst.is_empty());
        if !is_counted
            && (survey.inflation > MUCH_INFLATION
                || worst.as_ref().is_some_and(|worst| worst.len() >= 2))
        {
            let worst = worst.unwrap_or_else(|| columns.by_autocorrelation());
            let (lag, wanders) = (columns.lag(*worst.first()?), columns.wanders(worst[0]));
            flaws.push((Flaw::Autocorrelation { lag, wanders }, worst));
            (!wanders && survey.inflation <= OVERWHELMING_INFLATION).then_some(())?;
        }

        let is_priced = plan.recipe.prices_spikes
            || matches!(plan.recipe.kind, Kind::Polychoric(_))
            || settings.has_wholes();
        let is_rare = !is_priced && rare.len() >= 2;
        odd.retain(|j| {
            !((is_rare || is_priced) && rare.contains(j))
                && !plan.ordinal().contains(&origin.columns[*j])
        });
        let is_skewed = !plan.ranks() && odd.len() > if is_rare { rare.len() } else { 0 };
        flaws.extend(
            is_rare.then(|| (Flaw::Rare { mode: given.columns.mode(rare[0]) }, rare.clone())),
        );
        flaws.extend(
            (is_skewed && settings.correlation != Correlation::Auto).then_some((Flaw::Skew, odd)),
        );

        let (items, p) = (&given.items, problem.size());
        let (are_items, advice) = (
            !settings.has_wholes() && are_many(items, p),
            Advice { settings, could_be_amounts: Some(false) },
        );
        if are_items
            && !is_rare
            && items.columns.len() >= 2
            && favour_polychorics(items, p)
            && advice.first(&[POLYCHORIC]).is_some()
        {
            let positions = origin.positions();
            flaws.push((
                Flaw::Ordinal,
                items.columns.iter().filter_map(|&column| positions[column]).collect(),
            ));
        }
        let heavy = survey.heavy_tails().filter(|_| !plan.is_student);
        flaws.extend(
            heavy
                .filter(|_| !are_items && !is_rare)
                .map(|ratio| (Flaw::HeavyTails { ratio }, survey.by_kurtosis())),
        );
        Some(if plan.is_in_time { 1.0 } else { survey.inflation } * heavy.unwrap_or(1.0))
    }
}

/// From a fit on the correlation scale, which sees every variable.
pub(super) fn sum_among_neighbours(
    problem: &Problem,
    x: &SparseSymmetric,
) -> Option<(Flaw, Vec<usize>)> {
    let n = problem.moments.n_samples.filter(|_| !problem.settings.has_wholes())?;
    Some((Flaw::Sum { is_of_all: false }, sums::among_neighbours(x, n)?))
}

/// That chance gives a good share of so many edges.
pub(super) fn few_samples(
    problem: &Problem,
    goal: Goal,
    n_edges: usize,
) -> Option<(Flaw, Vec<usize>)> {
    let (n, lam) = (problem.moments.n_samples?, problem.lam().ok()?);
    // At a penalty of zero every edge was asked for, and with `fdr` the user has said what share is acceptable.
    let is_open = matches!(goal, Goal::Graph) && lam > 0.0 && problem.settings.fdr.is_none();
    let expected = is_open.then(|| expected_edges(problem, lam, n))?;
    let is_chancy = expected >= SOME_CHANCE_EDGES.max(CHANCE_SHARE * n_edges as f64)
        || (n < LEAST_ROWS && expected >= 1.0);
    is_chancy.then(|| (Flaw::FewSamples { n, p: problem.size(), expected }, Vec::new()))
}
