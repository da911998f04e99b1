//! The correlation of the Gaussian variables behind ordinal items, by Olsson's two steps: each item's
//! thresholds from its own frequencies, and then each pair's correlation by maximum likelihood.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::column::Units;
use super::normal::{below, density, quantile};
use super::rows::Rows;

/// An item's level is kept in a byte, with one value left for a missing one.
pub(crate) const MOST_LEVELS: usize = 100;
const MISSING: u8 = u8::MAX;
/// A table with empty corners has its maximum at 1.
const LARGEST: f64 = 0.999;
/// A table that is worth fewer Gaussian rows is made up to this many by a prior about zero.
const LEAST_INFORMATION: f64 = 15.0;
/// The search stops at a step this short. The next would be far shorter.
const TOLERANCE: f64 = 3e-5;
const MOST_STEPS: usize = 60;
/// Probabilities are differences, so a smaller one is rounding error.
const LEAST_PROBABILITY: f64 = 1e-15;
/// The positive nodes of 8-point Gauss-Legendre quadrature, with their weights.
const QUADRATURE: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_5),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_3),
];

pub(super) enum Item {
    Ordinal(Ordinal),
    /// Standard scores, with NaN where missing.
    Continuous(Vec<f64>),
}

pub(super) struct Ordinal {
    levels: Vec<u8>,
    /// The thresholds between the levels.
    cuts: Vec<f64>,
    /// The share of the rows below each level, and then 1.
    shares: Vec<f64>,
}

impl Item {
    pub fn new(column: &[f64], is_ordinal: bool, units: Units, rows: &Rows) -> Self {
        if !is_ordinal {
            return Self::Continuous(
                column.iter().map(|x| (x - units.mean) / units.deviation).collect(),
            );
        }
        let mut values: Vec<f64> = Vec::new();
        for &x in column.iter().filter(|x| !x.is_nan()) {
            let at = place(&values, x);
            if values.get(at) != Some(&x) {
                values.insert(at, x);
            }
        }
        let level = |&x: &f64| {
            if x.is_nan() { MISSING } else { place(&values, x) as u8 }
        };
        let levels: Vec<u8> = column.iter().map(level).collect();
        let mut counts = vec![0.0; values.len()];
        for (row, &level) in levels.iter().enumerate().filter(|(_, level)| **level != MISSING) {
            counts[usize::from(level)] += rows.weight(row);
        }
        Self::Ordinal(Ordinal::new(&counts, levels))
    }

    pub fn kept_variance(&self) -> f64 {
        if let Self::Ordinal(item) = self { item.kept_variance() } else { 1.0 }
    }
}

/// Among so few values, counting is faster than a search.
fn place(values: &[f64], x: f64) -> usize {
    values.iter().map(|&value| usize::from(value < x)).sum()
}

/// The share of the latent variance that an item with these counts keeps.
pub(crate) fn kept_variance(counts: &[f64]) -> f64 {
    Ordinal::new(counts, Vec::new()).kept_variance()
}

impl Ordinal {
    fn new(counts: &[f64], levels: Vec<u8>) -> Self {
        let total: f64 = counts.iter().sum();
        let mut below = vec![0.0];
        counts.iter().for_each(|count| below.push(below[below.len() - 1] + count));
        let shares: Vec<f64> = below.iter().map(|count| count / total).collect();
        let inner = shares[..counts.len()].iter().skip(1);
        let cuts =
            inner.map(|share| quantile(share.clamp(LEAST_PROBABILITY, 1.0 - LEAST_PROBABILITY)));
        Self { levels, cuts: cuts.collect(), shares }
    }

    /// The share of the latent variance that lies between the levels.
    fn kept_variance(&self) -> f64 {
        let height = |edge: usize| self.cut(edge).map_or(0.0, density);
        let share =
            |level: usize| (self.shares[level + 1] - self.shares[level]).max(LEAST_PROBABILITY);
        (0..=self.cuts.len())
            .map(|level| (height(level) - height(level + 1)).powi(2) / share(level))
            .sum()
    }

    /// The threshold below this level, unless it is infinite.
    fn cut(&self, level: usize) -> Option<f64> {
        self.cuts.get(level.checked_sub(1)?).copied()
    }
}

/// `pearson` is the correlation of the two columns as they are, and NaN if they share no variation.
pub(super) fn correlation(first: &Item, second: &Item, pearson: f64, rows: &Rows) -> f64 {
    let start = pearson / (first.kept_variance() * second.kept_variance()).sqrt();
    match (first, second) {
        _ if pearson.is_nan() => pearson,
        (Item::Continuous(_), Item::Continuous(_)) => pearson,
        (Item::Ordinal(a), Item::Ordinal(b)) => {
            let counts = cross_table(a, b, rows);
            // Rare items that never meet would give -1 on next to no evidence.
            let information = counts.iter().sum::<f64>() * a.kept_variance() * b.kept_variance();
            let prior = (LEAST_INFORMATION - information).max(0.0);
            maximize(start, |rho| {
                let (slope, information) = polychoric_slope(a, b, &counts, rho);
                (slope - prior * rho / (1.0 - rho * rho), information + prior)
            })
        }
        (Item::Ordinal(item), Item::Continuous(x)) | (Item::Continuous(x), Item::Ordinal(item)) => {
            maximize(start, |rho| polyserial_slope(item, x, rows, rho))
        }
    }
}

/// The counts, with the levels of `b` running fastest.
fn cross_table(a: &Ordinal, b: &Ordinal, rows: &Rows) -> Vec<f64> {
    let width = b.cuts.len() + 1;
    let mut counts = vec![0.0; (a.cuts.len() + 1) * width];
    if let Some(weights) = &rows.weights {
        for ((&i, &j), weight) in a.levels.iter().zip(&b.levels).zip(weights) {
            if i != MISSING && j != MISSING {
                counts[usize::from(i) * width + usize::from(j)] += weight;
            }
        }
    } else {
        // Whole numbers add up faster. A missing value wraps round to a level of its own.
        let (mut whole, place) = (vec![0usize; (a.cuts.len() + 2) * (width + 1)], |level: u8| {
            usize::from(level.wrapping_add(1))
        });
        a.levels
            .iter()
            .zip(&b.levels)
            .for_each(|(&i, &j)| whole[place(i) * (width + 1) + place(j)] += 1);
        let known = whole.chunks(width + 1).skip(1).flat_map(|row| &row[1..]);
        counts.iter_mut().zip(known).for_each(|(to, &count)| *to = count as f64);
    }
    // An empty cell of a 2 x 2 table would give 1 or -1. Half a row moves into it, margins kept, as
    // in lavaan, but never so much that rare items seem to go together.
    if counts.len() == 4
        && let Some(empty) = counts.iter().position(|&count| count == 0.0)
    {
        let expected = counts[empty ^ 1] * counts[empty ^ 2] / counts.iter().sum::<f64>();
        let moved = expected.min(1.0) / 2.0;
        for (cell, sign) in [(empty, 1.0), (empty ^ 3, 1.0), (empty ^ 1, -1.0), (empty ^ 2, -1.0)] {
            counts[cell] += sign * moved;
        }
    }
    counts
}

/// The log-likelihood's slope, and an estimate of minus its curvature.
fn polychoric_slope(a: &Ordinal, b: &Ordinal, counts: &[f64], rho: f64) -> (f64, f64) {
    let (nodes, rest) = (angles(rho), 1.0 - rho * rho);
    // The bivariate distribution function at each corner, and its derivative in rho: the density.
    let corner = |(i, j): (usize, usize)| {
        let independent = a.shares[i] * b.shares[j];
        let Some((h, k)) = a.cut(i).zip(b.cut(j)) else { return [independent, 0.0] };
        let kernel =
            |sine: f64, rest: f64| ((h * k * sine - (h * h + k * k) / 2.0) / rest).exp() / TAU;
        let added: f64 =
            nodes.iter().map(|&(sine, weight)| weight * kernel(sine, 1.0 - sine * sine)).sum();
        [independent + added, kernel(rho, rest) / rest.sqrt()]
    };
    let width = b.shares.len();
    let corners: Vec<[f64; 2]> =
        (0..a.shares.len() * width).map(|at| corner((at / width, at % width))).collect();
    let (mut slope, mut information) = (0.0, 0.0);
    for (cell, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0.0) {
        let at = cell + cell / (width - 1);
        let [probability, change] = [0, 1].map(|k| {
            corners[at][k] - corners[at + 1][k] - corners[at + width][k]
                + corners[at + width + 1][k]
        });
        // A cell that is taken and all but impossible pulls rho toward zero.
        let score = if probability > LEAST_PROBABILITY {
            change / probability
        } else {
            -rho / (rest * rest)
        };
        slope += count * score;
        information += count * score * score;
    }
    (slope, information)
}

/// The sines and weights for integrating over angles from 0 to `asin(rho)`. The pieces halve toward
/// a right angle, where the integrand turns sharply.
fn angles(rho: f64) -> Vec<(f64, f64)> {
    let (mut nodes, mut from, end) = (Vec::new(), 0.0f64, rho.abs().asin());
    while from < end {
        let to = from.midpoint(FRAC_PI_2).min(end);
        let (middle, half) = (from.midpoint(to), (to - from) / 2.0);
        for (node, weight) in QUADRATURE.into_iter().flat_map(|(x, w)| [(x, w), (-x, w)]) {
            nodes.push(((middle + half * node).sin().copysign(rho), (half * weight).copysign(rho)));
        }
        from = to;
    }
    nodes
}

fn polyserial_slope(item: &Ordinal, scores: &[f64], rows: &Rows, rho: f64) -> (f64, f64) {
    let unit = (1.0 - rho * rho).sqrt().recip();
    let (mut slope, mut information) = (0.0, 0.0);
    for (row, (&level, &x)) in item.levels.iter().zip(scores).enumerate() {
        if level == MISSING || x.is_nan() {
            continue;
        }
        let [lower, upper] = [0, 1].map(|side| item.cut(usize::from(level) + side));
        let standard = |cut: f64| (cut - rho * x) * unit;
        let (from, to) =
            (lower.map_or(f64::NEG_INFINITY, standard), upper.map_or(f64::INFINITY, standard));
        // In the nearer tail, where the difference keeps its digits.
        let probability =
            if from + to > 0.0 { below(-from) - below(-to) } else { below(to) - below(from) };
        let pull = |cut: f64| density(standard(cut)) * (cut * rho - x) * unit.powi(3);
        let change = upper.map_or(0.0, pull) - lower.map_or(0.0, pull);
        let score = if probability > f64::MIN_POSITIVE {
            change / probability
        } else {
            -rho * unit.powi(4)
        };
        slope += rows.weight(row) * score;
        information += rows.weight(row) * score * score;
    }
    (slope, information)
}

/// Where the slope is zero: the secant method, kept inside a bracket.
fn maximize(start: f64, slope_at: impl Fn(f64) -> (f64, f64)) -> f64 {
    let (mut low, mut high, mut rho) = (-LARGEST, LARGEST, start.clamp(-0.9, 0.9));
    let mut previous: Option<(f64, f64)> = None;
    for _ in 0..MOST_STEPS {
        let (slope, information) = slope_at(rho);
        *(if slope > 0.0 { &mut low } else { &mut high }) = rho;
        let secant =
            previous.replace((rho, slope)).map(|(at, earlier)| (earlier - slope) / (rho - at));
        let next = rho + slope / secant.filter(|&curvature| curvature > 0.0).unwrap_or(information);
        let next = if (low..=high).contains(&next) { next } else { low.midpoint(high) };
        if (next - std::mem::replace(&mut rho, next)).abs() < TOLERANCE {
            break;
        }
    }
    rho
}
