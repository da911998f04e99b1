//! What a table looks like after one series of transforms, so that a plan can choose among them.

use super::autocorrelation::inflation;
use super::columns::Columns;
use super::scope::Scope;
use super::survey::Survey;
use crate::gaussian::forest;
use crate::linalg::dot;
use crate::moments::{Extent, ForGaps, Kind, Moments, Recipe, Table, spread, standardize};
use crate::transform::{Step, best_order, treat};
use crate::{Correlation, Count, Error, Settings, Tails};

/// The columns on which the evidence of two routes is compared.
const COMPARED: usize = 500;
/// Flawed data gives edges of about this gain by chance, so only what they have beyond it counts.
const BY_CHANCE: f64 = 5.0;
/// Series that are worth fewer rows are trends, whose correlations no count of rows describes.
const LEAST_ROWS: f64 = 30.0;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Route {
    /// Of the autoregression, and the share of the variance that it predicts if it was chosen.
    pub order: usize,
    pub predicted: f64,
    /// The columns that are left far from normal.
    pub n_odd: usize,
    /// How much the size of a residual follows its prediction. On the right scale it does not.
    pub unevenness: f64,
    /// How many times noisier heavy tails make the correlations of the values, and of their normal scores.
    pub tails: [Option<f64>; 2],
    /// What a tree on the values that are left, and on their normal scores, lowers the extended BIC by.
    pub evidence: [f64; 2],
}

impl Route {
    /// After the regression, and an autoregression of this order. Its result `may_be_ranked`.
    /// Evidence is measured only where `Auto` has a remedy to judge, or this is the rival of such a route.
    pub(super) fn of(
        start: &Table,
        order: Count,
        may_be_ranked: bool,
        is_rival: bool,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let mut table = start.try_clone()?;
        treat(&mut table, &[Step::Regression], settings)?;
        let is_unfiltered = order != settings.ar_order;
        let (order, predicted) =
            if let Count::Fixed(order) = order { (order, 0.0) } else { best_order(&table) };
        if order > 0 {
            treat(&mut table, &[Step::Autoregression(order)], settings)?;
        }
        let survey = Survey::new(&table, false, Scope::THOROUGH)?;
        let n_odd = n_far_from_normal(&table, &survey);
        let ranked = (may_be_ranked && settings.tails == Tails::Auto)
            .then(|| Survey::new(&table, true, Scope::THOROUGH));
        let tails =
            [survey.heavy_tails(), ranked.transpose()?.as_ref().unwrap_or(&survey).heavy_tails()];
        let unevenness = if table.n_fitted > 0 { unevenness(&table, start) } else { f64::INFINITY };
        let is_judged = (order > 0 && settings.ar_order == Count::Auto)
            || (n_odd > 0 && may_be_ranked && settings.correlation == Correlation::Auto);
        let evidence = (is_judged || is_rival || is_unfiltered)
            .then(|| evidence(table, is_unfiltered || order > 0, may_be_ranked, settings));
        let evidence = evidence.transpose()?.unwrap_or_default();
        Ok(Self { order, predicted, n_odd, unevenness, tails, evidence })
    }

    /// The flaws of either.
    #[cfg(feature = "python")]
    pub(super) fn and(self, other: Self) -> Self {
        Self {
            order: self.order.max(other.order),
            predicted: self.predicted.max(other.predicted),
            n_odd: self.n_odd.max(other.n_odd),
            unevenness: self.unevenness + other.unevenness,
            tails: [0, 1].map(|k| self.tails[k].or(other.tails[k])),
            evidence: [0, 1].map(|k| self.evidence[k] + other.evidence[k]),
        }
    }
}

pub(super) fn n_far_from_normal(table: &Table, survey: &Survey) -> usize {
    let odd = Columns::of(table, Scope::THOROUGH).far_from_normal(survey);
    odd.iter().filter(|&&j| table.untied.binary_search(&table.origin.columns[j]).is_err()).count()
}

fn evidence(
    mut table: Table,
    is_in_time: bool,
    may_be_ranked: bool,
    settings: &Settings,
) -> Result<[f64; 2], Error> {
    let n = table.shape().0 as f64;
    let of = |table: Table| {
        let inflation = inflation(&table, is_in_time)?;
        let recipe =
            Recipe { kind: Kind::Pearson, gaps: ForGaps::Fill, prices_spikes: true, inflation };
        let moments = Moments::of_table(table, &recipe, None, settings)?;
        let is_sound = !is_in_time || moments.n_samples >= Some(LEAST_ROWS.min(n / 2.0));
        let gains = if is_sound { forest::gains(&moments, &settings.monitor)? } else { Vec::new() };
        Ok::<f64, Error>(gains.iter().map(|gain| (gain - BY_CHANCE).max(0.0)).sum())
    };
    table.keep(&spread(COMPARED, table.shape().1));
    let of_values = of(table.try_clone()?)?;
    Ok([
        of_values,
        if may_be_ranked {
            treat(&mut table, &[Step::NormalScores], settings).and_then(|_| of(table))?
        } else {
            of_values
        },
    ])
}

fn unevenness(table: &Table, start: &Table) -> f64 {
    let mut place = vec![0; start.rows.n_input];
    start.rows.used.iter().enumerate().for_each(|(at, &row)| place[row] = at);
    let positions = start.origin.positions();
    let of_column = |(j, &column): (usize, &usize)| {
        let before = start.column(positions[column]?);
        let pairs = table.column(j).iter().zip(&table.rows.used).filter(|(rest, _)| !rest.is_nan());
        let (mut rests, mut predictions): (Vec<f64>, Vec<f64>) =
            pairs.map(|(rest, &row)| (*rest, before[place[row]] - rest)).unzip();
        let scores = |values: &mut [f64]| {
            let extent = Extent::of(values);
            (!extent.is_constant(false)).then(|| standardize(values, extent, false))
        };
        scores(&mut rests)?;
        rests.iter_mut().for_each(|rest| *rest = rest.abs());
        scores(&mut rests).and(scores(&mut predictions))?;
        Some(dot(&rests, &predictions).abs())
    };
    table.origin.columns.iter().enumerate().filter_map(of_column).sum::<f64>()
        / table.shape().1 as f64
}
