//! One variable's samples: what they hold, and their standard scores.

use crate::linalg::vectorized;

/// Values this close, relatively, differ only by rounding, like a total of shares.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// The range of a column's observed values.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Extent {
    pub least: f64,
    pub most: f64,
    pub n_observed: usize,
}

impl Extent {
    pub fn of(column: &[f64]) -> Self {
        // A comparison with NaN is false, so missing values are passed over.
        let lower = |a: f64, x: f64| if x < a { x } else { a };
        let higher = |a: f64, x: f64| if x > a { x } else { a };
        Self {
            least: fold(column, f64::INFINITY, lower, lower),
            most: fold(column, f64::NEG_INFINITY, higher, higher),
            n_observed: sum(column, |_| 1.0) as usize,
        }
    }

    pub fn is_infinite(&self) -> bool {
        self.least == f64::NEG_INFINITY || self.most == f64::INFINITY
    }

    /// Whether there is no spread about the mean or, if `centered`, about zero.
    pub fn is_constant(&self, centered: bool) -> bool {
        let spread = if centered { self.magnitude() } else { self.most - self.least };
        self.n_observed < 2 || spread <= ROUNDING * self.magnitude()
    }

    /// The value of a constant column, or zero for an empty one.
    pub fn middle(&self) -> f64 {
        if self.n_observed == 0 { 0.0 } else { self.least.midpoint(self.most) }
    }

    /// Where the mean lies between the ends: a number that depends on neither units nor sign.
    pub(super) fn lopsidedness(&self, column: &[f64]) -> f64 {
        let (middle, half) = (self.middle(), self.most / 2.0 - self.least / 2.0);
        (sum(column, |x| (x - middle) / half) / self.n_observed as f64).abs()
    }

    fn magnitude(&self) -> f64 {
        self.least.abs().max(self.most.abs())
    }
}

/// A variable's mean and standard deviation.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Units {
    pub mean: f64,
    pub deviation: f64,
}

/// Centres a finite column that is not constant, and gives it unit length. NaN stays NaN.
pub(crate) fn standardize(column: &mut [f64], extent: Extent, centered: bool) -> Units {
    // A power of two scales exactly, and keeps the squares from overflowing or vanishing.
    let unit = 2f64.powi(extent.magnitude().log2().clamp(-1000.0, 1000.0) as i32);
    let (shrink, n) = (unit.recip(), extent.n_observed as f64);
    let mean_about = |c: f64| if centered { 0.0 } else { sum(column, |x| x * shrink - c) / n };
    // The second pass finds what rounding lost in the first.
    let rough = mean_about(0.0);
    let rest = mean_about(rough);
    let centre = move |x: f64| x * shrink - rough - rest;
    let length = sum(column, |x| centre(x) * centre(x)).sqrt();
    let factor = length.recip();
    vectorized(
        #[inline(always)]
        || column.iter_mut().for_each(|x| *x = centre(*x) * factor),
    );
    Units { mean: (rough + rest) * unit, deviation: length / n.sqrt() * unit }
}

/// Like [`standardize`], about the weighted mean and with each value times the root of its weight.
/// The inner product of two such columns is their weighted correlation.
pub(super) fn weigh(column: &mut [f64], weights: &[f64], centered: bool) -> Units {
    let observed = || column.iter().zip(weights).filter(|(x, _)| !x.is_nan());
    let total: f64 = observed().map(|(_, w)| w).sum();
    let mean = if centered { 0.0 } else { observed().map(|(x, w)| w / total * x).sum() };
    column.iter_mut().zip(weights).for_each(|(x, w)| *x = (*x - mean) * w.sqrt());
    let extent = Extent::of(column);
    let deviation = standardize(column, extent, true).deviation;
    Units { mean, deviation: deviation * (extent.n_observed as f64 / total).sqrt() }
}

/// The sum of `term` over the observed values.
#[inline(always)]
fn sum(column: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    fold(column, 0.0, |total, x| total + if x.is_nan() { 0.0 } else { term(x) }, |a, b| a + b)
}

/// Folds in independent lanes, which the compiler turns into vector instructions.
#[inline(always)]
fn fold(
    column: &[f64],
    start: f64,
    step: impl Fn(f64, f64) -> f64,
    merge: impl Fn(f64, f64) -> f64,
) -> f64 {
    const LANES: usize = 16;
    vectorized(
        #[inline(always)]
        || {
            let (chunks, tail) = column.as_chunks::<LANES>();
            let mut lanes = [start; LANES];
            for chunk in chunks {
                for k in 0..LANES {
                    lanes[k] = step(lanes[k], chunk[k]);
                }
            }
            lanes.into_iter().fold(tail.iter().fold(start, |a, &x| step(a, x)), merge)
        },
    )
}
