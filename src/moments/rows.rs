//! Which rows of the input are used, in what order, and what each weighs.

use std::ops::Range;

use ndarray::ArrayView2;
use rayon::prelude::*;

use crate::{Count, Error, Missing, Notice, Settings};

/// A step breaks a series if it exceeds the median step by this share of it, and by this many
/// median deviations: a skipped row does, and a short month or a late prompt does not.
const LONG_STEP: f64 = 0.5;
const STEP_DEVIATIONS: f64 = 4.5;

#[derive(Debug, Clone)]
pub(crate) struct Rows {
    /// The input row behind each row. A group's rows stand together.
    pub used: Vec<usize>,
    /// The number of rows in the input.
    pub n_input: usize,
    /// The rows of each group; without groups, one of all rows.
    pub groups: Vec<Range<usize>>,
    /// The parts of those in which each row directly follows the one before.
    pub runs: Vec<Range<usize>>,
    /// The user's weights, all positive, and 1 on average.
    pub weights: Option<Vec<f64>>,
    /// The rows in the order of time, if they have been put in another.
    pub in_time: Option<Vec<usize>>,
}

impl Rows {
    pub(super) fn all(n: usize) -> Self {
        let (used, groups) = ((0..n).collect(), ranges([n]));
        Self { used, n_input: n, runs: groups.clone(), groups, weights: None, in_time: None }
    }

    pub(super) fn choose(
        samples: &ArrayView2<f64>,
        settings: &Settings,
        notices: &mut Vec<Notice>,
    ) -> Result<Self, Error> {
        let (n, weights) = (samples.nrows(), settings.sample_weight.as_deref());
        check_row_settings(n, settings)?;
        let mut rows = Self::in_sequence(n, settings);
        let mut kept: Vec<usize> =
            (0..n).filter(|&at| weights.is_none_or(|w| w[rows.used[at]] > 0.0)).collect();
        if kept.len() < 2 {
            let found = format!("zero in {} of {n} rows", n - kept.len());
            return Err(Error::setting("sample_weight", found, "positive in at least 2"));
        }
        let values = |at: usize| samples.row(rows.used[at]).into_iter();
        if settings.missing == Missing::Drop {
            let n = kept.len();
            kept = kept.into_par_iter().filter(|&at| !values(at).any(|x| x.is_nan())).collect();
            match kept.len() {
                n_complete @ ..2 => return Err(Error::TooFewComplete { n_complete, n_samples: n }),
                n_samples if n_samples < n => {
                    notices.push(Notice::DroppedSamples { n_dropped: n - n_samples, n_samples });
                }
                _ => {}
            }
        } else if settings.ar_order != Count::Fixed(0) && settings.missing != Missing::Error {
            kept.retain(|&at| !values(at).all(|x| x.is_nan()));
        }
        rows.keep(&kept);
        rows.weights = weights.map(|w| with_unit_mean(rows.used.iter().map(|&i| w[i]).collect()));
        Ok(rows)
    }

    /// All rows, by group and then by time.
    fn in_sequence(n: usize, settings: &Settings) -> Self {
        let group = |i: usize| settings.groups.as_ref().map_or(0, |groups| groups[i]);
        let time = |i: usize| settings.time.as_ref().map_or(0.0, |time| time[i]);
        let mut rows = Self::all(n);
        rows.used.sort_by(|&a, &b| group(a).cmp(&group(b)).then(time(a).total_cmp(&time(b))));
        let step = |a: usize, b: usize| (group(a) == group(b)).then(|| time(b) - time(a));
        let longest = settings.time.as_ref().map_or(0.0, |_| {
            longest_step(rows.used.windows(2).filter_map(|pair| step(pair[0], pair[1])).collect())
        });
        let parts = |longest: f64| {
            let follows = |&a: &usize, &b: &usize| step(a, b).is_some_and(|step| step <= longest);
            ranges(rows.used.chunk_by(follows).map(<[usize]>::len))
        };
        (rows.groups, rows.runs) = (parts(f64::INFINITY), parts(longest));
        rows
    }

    /// Keeps the rows at these ascending positions. A run ends where a row is left out.
    pub(super) fn keep(&mut self, kept: &[usize]) {
        let before = |row: usize| kept.partition_point(|&at| at < row);
        let within = |rows: &Range<usize>| &kept[before(rows.start)..before(rows.end)];
        self.groups = ranges(self.groups.iter().map(|group| within(group).len()));
        let unbroken = self.runs.iter().flat_map(|run| within(run).chunk_by(|a, b| a + 1 == *b));
        self.runs = ranges(unbroken.map(<[usize]>::len));
        self.used = kept.iter().map(|&at| self.used[at]).collect();
        if let Some(weights) = &mut self.weights {
            *weights = with_unit_mean(kept.iter().map(|&at| weights[at]).collect());
        }
    }

    /// Moves each row to its place in `order`, which keeps the groups together.
    pub(super) fn rearrange(&mut self, order: &[usize]) {
        let group = |row: usize| self.groups.partition_point(|group| group.end <= row);
        self.groups = ranges(order.chunk_by(|&a, &b| group(a) == group(b)).map(<[usize]>::len));
        self.runs = self.groups.clone();
        self.used = order.iter().map(|&at| self.used[at]).collect();
        self.weights = self.weights.take().map(|w| order.iter().map(|&at| w[at]).collect());
        let mut in_time = vec![0; order.len()];
        order.iter().enumerate().for_each(|(now, &before)| in_time[before] = now);
        self.in_time = Some(in_time);
    }

    /// The autocorrelation of independent rows, once each group's mean is out.
    pub fn centring_bias(&self, lag: usize) -> f64 {
        let pairs =
            |group: &Range<usize>| group.len().saturating_sub(lag) as f64 / group.len() as f64;
        -self.groups.iter().map(pairs).sum::<f64>()
            / (self.used.len() - self.groups.len()).max(1) as f64
    }

    pub fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }

    /// Kish's effective number of rows, as a share of their number.
    pub fn effective_share(&self) -> f64 {
        let share = |w: &Vec<f64>| w.len() as f64 / w.iter().map(|w| w * w).sum::<f64>();
        self.weights.as_ref().map_or(1.0, share)
    }
}

fn ranges(lengths: impl IntoIterator<Item = usize>) -> Vec<Range<usize>> {
    let next = |start: &mut usize, length| Some(std::mem::replace(start, *start + length)..*start);
    lengths.into_iter().filter(|&length| length > 0).scan(0, next).collect()
}

/// The longest step that does not break a series. Of two middle values the lower counts, since
/// every other step may be a night.
fn longest_step(mut steps: Vec<f64>) -> f64 {
    let median = |values: &mut [f64]| match values.len() {
        0 => 0.0,
        n => *values.select_nth_unstable_by((n - 1) / 2, f64::total_cmp).1,
    };
    let usual = median(&mut steps);
    steps.iter_mut().for_each(|step| *step = (*step - usual).abs());
    usual + (LONG_STEP * usual).max(STEP_DEVIATIONS * median(&mut steps))
}

pub(crate) fn with_unit_mean(mut weights: Vec<f64>) -> Vec<f64> {
    let largest = weights.iter().copied().fold(0.0, f64::max);
    let mean = weights.iter().map(|w| w / largest).sum::<f64>() / weights.len() as f64;
    weights.iter_mut().for_each(|w| *w = (*w / largest / mean).max(f64::MIN_POSITIVE));
    weights
}

fn check_row_settings(n: usize, settings: &Settings) -> Result<(), Error> {
    let Settings { sample_weight, covariates, groups, time, .. } = settings;
    for (name, length) in [
        ("sample_weight", sample_weight.as_ref().map(Vec::len)),
        ("covariates", covariates.as_ref().map(|covariates| covariates.nrows())),
        ("groups", groups.as_ref().map(Vec::len)),
        ("time", time.as_ref().map(Vec::len)),
    ] {
        if let Some(length) = length.filter(|&length| length != n) {
            return Err(Error::setting(
                name,
                format!("{length} rows long"),
                format!("{n}, like the samples"),
            ));
        }
    }
    let mut weights = sample_weight.iter().flatten().enumerate();
    if let Some((row, weight)) = weights.find(|(_, w)| !(w.is_finite() && **w >= 0.0)) {
        let found = format!("{weight} in row {row} (counting from 0)");
        return Err(Error::setting("sample_weight", found, "finite and not negative"));
    }
    let covariates = covariates.iter().flat_map(|covariates| covariates.indexed_iter());
    let covariates = covariates.map(|((row, _), x)| ("covariates", row, x));
    let mut values =
        covariates.chain(time.iter().flatten().enumerate().map(|(row, x)| ("time", row, x)));
    values.find(|value| !value.2.is_finite()).map_or(Ok(()), |(name, row, value)| {
        let found = format!("{value} in row {row} (counting from 0)");
        Err(Error::setting(name, found, "finite; fill that value in, or leave the row out"))
    })
}
