//! From the chains' tallies and draws to what is said of each pair.

use std::collections::HashMap;

use ndarray::ArrayView2;
use rayon::prelude::*;

use super::chains::Draws;
use super::classes::N_CLASSES;
use super::target::Target;
use crate::api::posterior::Graph;
use crate::{Evidence, SparseSymmetric};

/// Of the posterior, beyond each end of an interval.
const TAIL: f64 = 0.025;
/// The graphs that a result keeps, for centralities and the least size.
const MOST_GRAPHS: usize = 400;

pub(crate) struct Summary<'a> {
    target: &'a Target<'a>,
    draws: &'a Draws,
    /// 1 over the root of each mean diagonal entry.
    scale: Vec<f64>,
    prior_odds: [f64; N_CLASSES],
    /// Of the pairs `i < j` that some draw has.
    intervals: HashMap<(usize, usize), [f64; 2]>,
    /// The mean, on the correlation scale.
    pub precision: SparseSymmetric,
    pub graphs: Vec<Graph>,
}

impl<'a> Summary<'a> {
    pub fn new(target: &'a Target, draws: &'a Draws) -> Self {
        let (p, Draws { tallies, matrices, .. }) = (target.size(), draws);
        let n_sweeps = tallies.iter().map(|tally| tally.count).sum::<usize>() as f64;
        let scale = |j: usize| {
            (n_sweeps / tallies.iter().map(|tally| tally.diagonal[j]).sum::<f64>()).sqrt()
        };
        let entries = |x| with_partials(x).map(|((i, j, value), partial)| ((i, j), partial, value));
        let mut entries: Vec<_> = matrices.iter().flat_map(entries).collect();
        entries.par_sort_unstable_by(|a, b| {
            a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.total_cmp(&b.2))
        });
        let (count, mut intervals, mut upper) = (matrices.len(), HashMap::new(), Vec::new());
        for own in entries.chunk_by(|a, b| a.0 == b.0) {
            let ((i, j), partials) =
                (own[0].0, own.iter().map(|entry| entry.1).collect::<Vec<_>>());
            intervals.insert((i, j), interval(partials, count, target.trust(i, j)));
            upper.push((i, j, own.iter().map(|entry| entry.2).sum::<f64>() / count as f64));
        }
        let diagonal =
            (0..p).map(|j| matrices.iter().map(|x| x.diagonal[j]).sum::<f64>() / count as f64);
        let graph = |x| with_partials(x).map(|((i, j, _), partial)| (i, j, partial)).collect();
        Self {
            target,
            draws,
            scale: (0..p).map(scale).collect(),
            prior_odds: std::array::from_fn(|k| {
                tallies.iter().map(|tally| tally.prior_odds[k]).sum::<f64>() / n_sweeps
            }),
            intervals,
            precision: SparseSymmetric { diagonal: diagonal.collect(), upper }
                .scaled(|j| target.units[j]),
            graphs: matrices.iter().step_by(count.div_ceil(MOST_GRAPHS)).map(graph).collect(),
        }
    }

    /// A pair's probability, its mean partial correlation and the bounds of that; and the verdict.
    pub fn pair(&self, i: usize, j: usize) -> ([f64; 4], Evidence) {
        let (tallies, (i, j)) = (&self.draws.tallies, (i.min(j), i.max(j)));
        let each = tallies.iter().map(|tally| tally.means(i, j));
        let [probability, value] = each
            .fold([0.0; 2], |a, b| [a[0] + b[0], a[1] + b[1]])
            .map(|sum| sum / tallies.len() as f64);
        let partial = (0.0 - value * (self.scale[i] * self.scale[j])).clamp(-1.0, 1.0);
        let [lower, upper] = self.intervals.get(&(i, j)).copied().unwrap_or_default();
        let evidence = Evidence::of(
            probability,
            self.prior_odds[self.target.class(i, j).index()] * self.target.tilt(i, j).exp(),
        );
        ([probability, partial, lower.min(partial), upper.max(partial)], evidence)
    }
}

fn with_partials(x: &SparseSymmetric) -> impl Iterator<Item = ((usize, usize, f64), f64)> {
    x.upper
        .iter()
        .map(|&(i, j, value)| ((i, j, value), -value / (x.diagonal[i] * x.diagonal[j]).sqrt()))
}

/// From a pair's sorted values in those of `count` draws that have it. They were drawn as if it had
/// every row, so a noisy pair's are spread out.
fn interval(mut values: Vec<f64>, count: usize, trust: f64) -> [f64; 2] {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|x| *x = (mean + (*x - mean) / trust.sqrt()).clamp(-1.0, 1.0));
    let beyond = ((TAIL * (count + 1) as f64) as usize).saturating_sub(1);
    let (n_zeros, n_negative) = (count - values.len(), values.partition_point(|&x| x < 0.0));
    [beyond, count - 1 - beyond].map(|rank| match rank.checked_sub(n_negative) {
        None => values[rank],
        Some(past) if past < n_zeros => 0.0,
        Some(_) => values[rank - n_zeros],
    })
}

/// The most pairs that are each more likely than not, and of which at most the share `fdr` is expected
/// to be no edge or weaker than `at_least`; and that expected number.
pub(crate) fn probable_edges(
    probability: ArrayView2<f64>,
    graphs: &[Graph],
    fdr: f64,
    at_least: f64,
) -> (Vec<(usize, usize)>, f64) {
    let mut counts: HashMap<(usize, usize), [f64; 2]> = HashMap::new();
    for &(i, j, partial) in graphs.iter().flatten().filter(|_| at_least > 0.0) {
        let [large, all] = counts.entry((i, j)).or_default();
        (*large, *all) = (*large + f64::from(partial.abs() >= at_least), *all + 1.0);
    }
    let share =
        |pair| counts.get(&pair).map_or(f64::from(at_least == 0.0), |[large, all]| large / all);
    let likely = probability.indexed_iter().filter(|&((i, j), &own)| i < j && own > 0.5);
    let mut pairs: Vec<_> = likely.map(|(pair, own)| (pair, 1.0 - own * share(pair))).collect();
    pairs.sort_by(|a, b| a.1.total_cmp(&b.1));
    let (mut edges, mut expected) = (Vec::new(), 0.0);
    for (pair, doubt) in pairs {
        if doubt >= 0.5 || expected + doubt > fdr * (edges.len() + 1) as f64 {
            break;
        }
        edges.push(pair);
        expected += doubt;
    }
    (edges, expected)
}
