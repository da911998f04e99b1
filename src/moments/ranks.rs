//! Ranks with ties, normal scores, and rank correlations over the samples that a pair shares.

use super::column::{Extent, standardize};
use super::normal;
use crate::linalg::dot;

/// The level of a missing value.
const MISSING: usize = usize::MAX;

/// A column, sorted once.
pub(super) struct Ranking {
    /// The rows that are observed, by ascending value.
    order: Vec<usize>,
    /// For each row, the number of distinct values below its own.
    level: Vec<usize>,
}

impl Ranking {
    pub fn of(column: &[f64]) -> Self {
        let mut sorted: Vec<(f64, usize)> = column.iter().copied().zip(0..).collect();
        sorted.retain(|entry| !entry.0.is_nan());
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut level = vec![MISSING; column.len()];
        for (at, tied) in sorted.chunk_by(|a, b| a.0 == b.0).enumerate() {
            tied.iter().for_each(|entry| level[entry.1] = at);
        }
        Self { order: sorted.iter().map(|entry| entry.1).collect(), level }
    }

    /// Writes the rank at each of the observed rows. Ties share their mean rank.
    pub fn write_own(&self, out: &mut [f64]) {
        self.write_ranks(self, out, |rank| rank);
    }

    /// Spearman's rho over the `overlap` shared rows, ranked afresh. NaN if either is constant there.
    pub fn spearman(&self, other: &Self, overlap: usize, [a, b]: &mut [Vec<f64>; 2]) -> f64 {
        let mean = (overlap + 1) as f64 / 2.0;
        for (ranking, among, out) in [(self, other, &mut *a), (other, self, &mut *b)] {
            out.clear();
            out.resize(self.level.len(), 0.0);
            ranking.write_ranks(among, out, |rank| rank - mean);
        }
        dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()
    }

    /// Kendall's tau-b over the shared rows, in O(n log n). NaN if either is constant there.
    pub fn kendall(&self, other: &Self, seen: &mut Counts) -> f64 {
        seen.reset(other.order.last().map_or(0, |&row| other.level[row] + 1));
        let (mut n_seen, mut surplus, mut tied_here, mut tied_there) = (0, 0, 0, 0);
        for tied in self.ties() {
            let levels = tied.iter().map(|&row| other.level[row]).filter(|&level| level != MISSING);
            // Rows tied here are compared only with earlier groups, so all ask before any is added.
            for level in levels.clone() {
                let below = seen.below(level);
                surplus += below - (n_seen - below - seen.at[level]);
            }
            for (earlier, level) in (0..).zip(levels) {
                tied_here += earlier;
                tied_there += seen.at[level];
                seen.add(level);
                n_seen += 1;
            }
        }
        let pairs = n_seen * (n_seen - 1) / 2;
        surplus as f64 / ((pairs - tied_here) as f64 * (pairs - tied_there) as f64).sqrt()
    }

    /// How many times the variance of tau-b between independent columns this one's ties make it.
    pub fn tie_noise(&self) -> f64 {
        let falling = |t: usize| [t * t.saturating_sub(1), t.saturating_sub(2)].map(|x| x as f64);
        let n = self.order.len();
        let [all_pairs, third] = falling(n);
        let tied = self.ties().map(|tied| falling(tied.len()));
        let (pairs, triples) =
            tied.fold((0.0, 0.0), |(a, b), [pairs, third]| (a + pairs, b + pairs * third));
        (1.0 - triples / (all_pairs * third).max(1.0)) / (1.0 - pairs / all_pairs)
    }

    fn ties(&self) -> impl Iterator<Item = &[usize]> {
        self.order.chunk_by(|&a, &b| self.level[a] == self.level[b])
    }

    /// Writes `score(rank)` at the rows that `among` observes too, ranking only those.
    fn write_ranks(&self, among: &Self, out: &mut [f64], score: impl Fn(f64) -> f64) {
        let mut below = 0;
        for tied in self.ties() {
            let shared = tied.iter().filter(|&&row| among.level[row] != MISSING);
            let count = shared.clone().count();
            let value = score(below as f64 + (count + 1) as f64 / 2.0);
            shared.for_each(|&row| out[row] = value);
            below += count;
        }
    }
}

/// Replaces a column by its normal scores, at its own mean and standard deviation. If it is
/// `centered`, that mean is zero.
pub(crate) fn to_normal_scores(column: &mut [f64], weights: Option<&[f64]>, centered: bool) {
    let ranking = Ranking::of(column);
    let units = standardize(column, Extent::of(column), centered);
    let weight =
        |rows: &[usize]| rows.iter().map(|&row| weights.map_or(1.0, |w| w[row])).sum::<f64>();
    let (total, n) = (weight(&ranking.order), ranking.order.len() as f64);
    let mut below = 0.0;
    for tied in ranking.ties() {
        let count = weight(tied) * n / total;
        let score = normal::quantile((below + (count + 1.0) / 2.0) / (n + 1.0));
        tied.iter().for_each(|&row| column[row] = score);
        below += count;
    }
    standardize(column, Extent::of(column), false);
    column.iter_mut().for_each(|x| *x = units.mean + *x * n.sqrt() * units.deviation);
}

/// How often each level has been seen, with sums over lower levels in a wide tree.
#[derive(Default)]
pub(super) struct Counts {
    at: Vec<i64>,
    /// From the leaves up. Each node holds, for each child, the count of the children before it.
    tiers: Vec<Vec<[u32; FAN]>>,
}

/// The children of a node: adding to all of them is a few vector instructions.
const FAN: usize = 16;

impl Counts {
    fn reset(&mut self, n_levels: usize) {
        self.at.clear();
        self.at.resize(n_levels, 0);
        self.tiers.resize(n_levels.max(1).ilog(FAN) as usize + 1, Vec::new());
        let mut n_nodes = n_levels;
        for tier in &mut self.tiers {
            n_nodes = n_nodes.div_ceil(FAN);
            tier.clear();
            tier.resize(n_nodes, [0; FAN]);
        }
    }

    fn add(&mut self, mut level: usize) {
        self.at[level] += 1;
        for tier in &mut self.tiers {
            let (node, child) = (&mut tier[level / FAN], (level % FAN) as u32);
            *node = std::array::from_fn(|k| node[k] + u32::from(k as u32 > child));
            level /= FAN;
        }
    }

    fn below(&self, mut level: usize) -> i64 {
        let mut count = 0;
        for tier in &self.tiers {
            count += i64::from(tier[level / FAN][level % FAN]);
            level /= FAN;
        }
        count
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kendall_equals_a_count_over_all_pairs() {
        let mut rng = fastrand::Rng::with_seed(2);
        for n_values in [2, 3, 16, 17, 1000] {
            let mut draw =
                || if rng.f64() < 0.1 { f64::NAN } else { f64::from(rng.u32(..n_values)) };
            let [a, b] = [(); 2].map(|()| (0..70).map(|_| draw()).collect::<Vec<f64>>());
            let signs = |x: &[f64], i: usize, j: usize| (x[i] - x[j]).clamp(-1.0, 1.0);
            let (mut both, mut first, mut second) = (0.0, 0.0, 0.0);
            for (i, j) in (0..70).flat_map(|i| (0..i).map(move |j| (i, j))) {
                let (x, y) = (signs(&a, i, j), signs(&b, i, j));
                if !(x * y).is_nan() {
                    (both, first, second) = (both + x * y, first + x * x, second + y * y);
                }
            }
            let tau = Ranking::of(&a).kendall(&Ranking::of(&b), &mut Counts::default());
            assert!((tau - both / f64::sqrt(first * second)).abs() < 1e-14);
        }
    }
}
