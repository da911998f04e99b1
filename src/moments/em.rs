//! The maximum-likelihood mean and covariance of samples with gaps, by EM.

use std::ops::AddAssign;
use std::sync::Arc;

use faer::Mat;

use super::column::{Extent, Units};
use super::completion::{Completion, Patterns};
use super::gaps::Gaps;
use super::matrix::CorrelationMatrix;
use super::noise::Source;
use super::rows::Rows;
use super::table::Table;
use crate::linalg::{cholesky_watched, gram, invert_factor, require_memory};
use crate::{Error, Notice, Settings};

/// EM stops when no standardised moment moves by more than this.
const TOLERANCE: f64 = 1e-6;
/// Each cycle is three steps of EM.
const MOST_CYCLES: usize = 100;
/// A column with fewer values than this many times p would be fitted too closely by the others.
const ENOUGH_ROWS: f64 = 3.0;
/// The rows of independence that such a column is given for each that it lacks of p.
const PRIOR_ROWS: f64 = 0.25;
/// The ridge that keeps exactly collinear columns from stopping the E step.
const JITTER: f64 = 1e-7;
/// The most multiplications in one step for `Missing::Auto`: a second or two in all.
const AFFORDABLE: f64 = 2e8;

/// Whether EM is quick on this table, and has the rows that it needs to beat pairwise correlations.
pub(crate) fn is_affordable(table: &Table) -> bool {
    let (n, p) = table.shape();
    let mut n_missing = vec![0.0f64; n];
    for j in 0..p {
        n_missing
            .iter_mut()
            .zip(table.column(j))
            .for_each(|(count, x)| *count += f64::from(x.is_nan()));
    }
    let p = p as f64;
    let cost: f64 = n_missing.iter().filter(|&&m| m > 0.0).map(|m| p * p + m.powi(3)).sum();
    cost + p.powi(3) < AFFORDABLE && n as f64 >= ENOUGH_ROWS * p
}

/// From scores of unit length. `units` become those of the estimate.
pub(super) fn correlations(
    mut scores: Mat<f64>,
    rows: &Rows,
    robust: Option<&[f64]>,
    units: &mut [Units],
    settings: &Settings,
    notices: &mut Vec<Notice>,
) -> Result<(CorrelationMatrix, usize, Vec<Source>), Error> {
    let (n, p) = scores.shape();
    let needed = p as f64 * (8.0 * p as f64 + 2.0 * n as f64);
    require_memory("EM", needed, "use fewer variables, or pairwise correlations")?;
    let (estimate, converged) = Em::new(&scores, rows, robust, settings)?.run()?;
    let gaps = Gaps::take(&mut scores);
    let deviations: Vec<f64> = (0..p).map(|j| estimate[(j, j)].sqrt()).collect();
    for (j, units) in units.iter_mut().enumerate() {
        units.mean += estimate[(j, p)] * units.deviation;
        units.deviation *= deviations[j];
    }
    let entry =
        |i, j| if i == j { 1.0 } else { estimate[(i, j)] / (deviations[i] * deviations[j]) };
    notices.push(Notice::Em { n_missing: gaps.count(), n_values: n * p, converged });
    let matrix = CorrelationMatrix::Stored(Arc::new(Mat::from_fn(p, p, entry)));
    Ok((matrix, gaps.mean_overlap(), Source::gaps(gaps).into_iter().collect()))
}

/// The covariance matrix, and the mean in one more column.
type Estimate = Mat<f64>;

struct Em<'a> {
    /// A column for each incomplete row, with NaN where missing.
    incomplete: Mat<f64>,
    patterns: Patterns,
    /// Their weights: the user's alone, since a Student row's gaps widen as its weight falls, and in all.
    weights: Vec<(f64, f64)>,
    /// The weighted sums of products over the complete rows, each with a 1 after its values.
    complete: Mat<f64>,
    /// Added to each variance in the E step.
    ridges: Vec<f64>,
    settings: &'a Settings,
}

impl<'a> Em<'a> {
    fn new(
        scores: &Mat<f64>,
        rows: &Rows,
        robust: Option<&[f64]>,
        settings: &'a Settings,
    ) -> Result<Self, Error> {
        let (n, p) = scores.shape();
        let counts: Vec<f64> =
            (0..p).map(|j| Extent::of(scores.col_as_slice(j)).n_observed as f64).collect();
        let value =
            |i: usize, j: usize| if j < p { scores[(i, j)] * counts[j].sqrt() } else { 1.0 };
        let weight = |i: usize| rows.weight(i) * robust.map_or(1.0, |robust| robust[i]);
        let n_missing = |i: usize| scores.row(i).iter().filter(|x| x.is_nan()).count();
        let (whole, others): (Vec<usize>, Vec<usize>) =
            (0..n).filter(|&i| n_missing(i) < p).partition(|&i| n_missing(i) == 0);
        let whole = Mat::from_fn(whole.len(), p + 1, |at, j| {
            weight(whole[at]).sqrt() * value(whole[at], j)
        });
        let incomplete = Mat::from_fn(p, others.len(), |j, at| value(others[at], j));
        // As if a thin column had a few more rows in which it goes with nothing.
        let ridge = |&count: &f64| {
            JITTER + PRIOR_ROWS * (p as f64 - count / ENOUGH_ROWS).clamp(0.0, count) / n as f64
        };
        Ok(Self {
            patterns: Patterns::of(incomplete.as_ref()),
            incomplete,
            weights: others.iter().map(|&i| (rows.weight(i), weight(i))).collect(),
            complete: gram(whole.as_ref(), 1.0, &settings.monitor)?,
            ridges: counts.iter().map(ridge).collect(),
            settings,
        })
    }

    /// Varadhan and Roland's SQUAREM: two steps, a leap along their curve, and a step from there.
    fn run(&self) -> Result<(Estimate, bool), Error> {
        let p = self.ridges.len();
        let (mut current, mut longest) = (Mat::identity(p, p + 1), 4.0);
        for _ in 0..MOST_CYCLES {
            let Some(once) = self.step(&current)? else { break };
            let first = &once - &current;
            if first.norm_max() < TOLERANCE {
                return Ok((once, true));
            }
            let Some(twice) = self.step(&once)? else { return Ok((once, false)) };
            let bend = &twice - &once - &first;
            let length =
                (first.squared_norm_l2() / bend.squared_norm_l2()).sqrt().max(1.0).min(longest);
            let leap = |i, j| {
                current[(i, j)] + 2.0 * length * first[(i, j)] + length * length * bend[(i, j)]
            };
            let landed = self.step(&Mat::from_fn(p, p + 1, leap))?;
            longest =
                if landed.is_some() { longest.max(2.0 * length) } else { (length / 4.0).max(1.0) };
            current = landed.unwrap_or(twice);
        }
        Ok((current, false))
    }

    /// `None` unless the covariance matrix is positive definite.
    fn step(&self, from: &Estimate) -> Result<Option<Estimate>, Error> {
        let (p, monitor) = (self.ridges.len(), &self.settings.monitor);
        let mut factor = from.subcols(0, p).to_owned();
        self.ridges.iter().enumerate().for_each(|(j, ridge)| factor[(j, j)] += ridge);
        if cholesky_watched(factor.as_mut(), monitor)?.is_err() {
            return Ok(None);
        }
        let (precision, mean) = (invert_factor(factor.as_ref(), monitor)?, from.col_as_slice(p));
        let mut rows =
            Mat::from_fn(p, self.weights.len(), |j, at| self.incomplete[(j, at)] - mean[j]);
        let done =
            self.patterns.complete(&mut rows, &precision, |at| self.weights[at].0, monitor)?;
        let Some(Completion { uncertainty, .. }) = done else { return Ok(None) };
        let filled = Mat::from_fn(p + 1, rows.ncols(), |j, at| {
            self.weights[at].1.sqrt() * if j < p { rows[(j, at)] + mean[j] } else { 1.0 }
        });
        let mut sums = gram(filled.transpose(), 1.0, monitor)? + &self.complete;
        sums.get_mut(..p, ..p).add_assign(uncertainty);
        let total = sums[(p, p)];
        let mean = |j| if self.settings.assume_centered { 0.0 } else { sums[(j, p)] / total };
        let entry = |i, j| if j < p { sums[(i, j)] / total - mean(i) * mean(j) } else { mean(i) };
        Ok(Some(Mat::from_fn(p, p + 1, entry)))
    }
}
