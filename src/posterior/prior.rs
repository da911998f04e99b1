//! An entry off the diagonal is zero, or from one of some normal components whose weights are learnt.

use rand_distr::{Distribution, Gamma};

use super::Rng;
use crate::linalg::vectorized;

/// Pairs whose odds are worked out together, in vector registers.
pub(super) const BLOCK: usize = 16;
/// The components' means double from this many standard errors, below which an edge cannot be told
/// from none, until they pass the largest size that is common.
const SMALLEST: f64 = 1.5;
const LARGEST: f64 = 0.4;
/// A mean over its deviation. At this, neighbouring components overlap and leave no gap.
const SHARPNESS: f64 = 2.0;
/// The prior count of each component's edges.
const PRIOR_COUNT: f64 = 0.3;
/// A term this far below the largest, on the log scale, is under the rounding of their sum.
const NEGLIGIBLE: f64 = -60.0;
/// Single precision holds the sum of such odds, and they are certainty.
const LARGEST_EXPONENT: f32 = 60.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Component {
    pub mean: f64,
    pub precision: f64,
}

impl Component {
    /// Its linear term in the log density.
    pub fn pull(self) -> f64 {
        self.mean * self.precision
    }
}

/// The components, in pairs of opposite sign.
pub(super) struct Slab(pub Vec<Component>);

impl Slab {
    pub fn new(n: f64) -> Self {
        let first = (SMALLEST / n.sqrt()).min(LARGEST);
        let sizes =
            std::iter::successors(Some(first), |&size| (size < LARGEST).then_some(2.0 * size));
        let component = |mean: f64| Component { mean, precision: (SHARPNESS / mean).powi(2) };
        Self(sizes.flat_map(|size| [size, -size]).map(component).collect())
    }

    pub fn nearest(&self, value: f64) -> usize {
        let distance = |k: usize| (self.0[k].mean - value).abs();
        (0..self.0.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }
}

/// A pair's log likelihood as a function of its entry `x`: `linear x - precision x^2 / 2`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Parabola {
    pub linear: f64,
    pub precision: f64,
}

pub(super) struct Prior<'a> {
    components: &'a [Component],
    /// Each component's, against no edge.
    odds: Vec<f64>,
    /// For each size: the pull and the precision, and for both signs the odds times what is constant.
    sizes: Vec<[f32; 4]>,
    /// Room for `weigh`.
    terms: Vec<f64>,
    narrowing: Vec<f64>,
}

impl<'a> Prior<'a> {
    /// Draws the weights, given each component's edges. `n_edges` and `n_zeros` count the pairs that
    /// the user has not priced. Before any data, a variable is expected to have about one edge.
    pub fn draw(
        slab: &'a Slab,
        counts: &[usize],
        [n_edges, n_zeros]: [usize; 2],
        p: usize,
        rng: &mut Rng,
    ) -> Self {
        let odds = gamma(1.0 + n_edges as f64, rng) / gamma((p + n_zeros) as f64, rng);
        let shares: Vec<f64> =
            counts.iter().map(|&count| gamma(PRIOR_COUNT + count as f64, rng)).collect();
        let total: f64 = shares.iter().sum();
        Self::new(slab, shares.iter().map(|share| odds * share / total).collect())
    }

    pub fn new(slab: &'a Slab, odds: Vec<f64>) -> Self {
        let size = |(pair, odds): (&[Component], &[f64])| {
            let constant = pair[0].precision.sqrt() * (-SHARPNESS * SHARPNESS / 2.0).exp();
            [pair[0].pull(), pair[0].precision, odds[0] * constant, odds[1] * constant]
                .map(|x| x as f32)
        };
        let sizes = slab.0.chunks(2).zip(odds.chunks(2)).map(size).collect();
        Self {
            components: &slab.0,
            terms: vec![0.0; 2 * odds.len()],
            narrowing: odds.clone(),
            odds,
            sizes,
        }
    }

    pub fn odds(&self) -> f64 {
        self.odds.iter().sum()
    }

    /// For a block of pairs: each one's probability of being an edge, and the mean of its entry.
    pub fn glance(
        &self,
        linear: &[f64; BLOCK],
        precision: &[f64; BLOCK],
        trust: &[f32; BLOCK],
    ) -> [[f32; BLOCK]; 2] {
        vectorized(
            #[inline(always)]
            || {
                let [mut r, mut c, mut odds, mut sums] = [[0.0f32; BLOCK]; 4];
                for k in 0..BLOCK {
                    r[k] = linear[k] as f32 * trust[k];
                    c[k] = (precision[k] as f32).abs() * trust[k];
                }
                for &[pull, own, up, down] in &self.sizes {
                    for k in 0..BLOCK {
                        let deviation = (c[k] + own).sqrt().recip();
                        let (a, b) = ((r[k] + pull) * deviation, (r[k] - pull) * deviation);
                        let (up, down) = (up * exp(0.5 * a * a), down * exp(0.5 * b * b));
                        odds[k] += (up + down) * deviation;
                        sums[k] += (up * deviation * a + down * deviation * b) * deviation;
                    }
                }
                for k in 0..BLOCK {
                    let share = (1.0 + odds[k]).recip();
                    (odds[k], sums[k]) = (odds[k] * share, sums[k] * share);
                }
                [odds, sums]
            },
        )
    }

    /// The same for one pair whose log odds are raised by `tilt`, at any strength of evidence.
    pub fn weigh(&mut self, likelihood: Parabola, tilt: f64) -> [f64; 2] {
        let (terms, means) = self.terms.split_at_mut(self.components.len());
        let mut largest = f64::MIN;
        for (k, pair) in self.components.chunks_exact(2).enumerate() {
            let variance = (likelihood.precision + pair[0].precision).recip();
            self.narrowing[k] = (pair[0].precision * variance).sqrt();
            for (k, component) in (2 * k..).zip(pair) {
                let linear = likelihood.linear + component.pull();
                means[k] = linear * variance;
                terms[k] = (linear * means[k] - SHARPNESS * SHARPNESS) / 2.0;
                largest = if terms[k] > largest { terms[k] } else { largest };
            }
        }
        let [mut total, mut sum] = [0.0; 2];
        for (k, term) in terms.iter_mut().enumerate() {
            let below = *term - largest;
            *term = if below < NEGLIGIBLE {
                0.0
            } else {
                self.odds[k] * self.narrowing[k / 2] * below.exp()
            };
            total += *term;
            sum += *term * means[k];
        }
        let probability = total / (total + (-largest - tilt).exp());
        [probability, probability * sum / total]
    }

    /// Draws a component for the pair that was weighed last.
    pub fn choose(&self, uniform: f64) -> usize {
        let terms = &self.terms[..self.components.len()];
        let mut left = uniform * terms.iter().sum::<f64>();
        let is_reached = |term: &f64| {
            left -= term;
            left < 0.0
        };
        terms.iter().position(is_reached).unwrap_or(0)
    }
}

pub(super) fn gamma(shape: f64, rng: &mut Rng) -> f64 {
    Gamma::new(shape, 1.0).map_or(shape, |gamma| gamma.sample(rng)).max(f64::MIN_POSITIVE.sqrt())
}

/// For `x >= 0`, within 1e-5, in operations that the compiler turns into vector instructions.
#[inline(always)]
fn exp(x: f32) -> f32 {
    // Adding this rounds to an integer, and leaves that in the lowest bits.
    const ROUNDER: f32 = (3 << 22) as f32;
    let x = if x < LARGEST_EXPONENT { x } else { LARGEST_EXPONENT };
    let rounded = x * std::f32::consts::LOG2_E + ROUNDER;
    let y = x - (rounded - ROUNDER) * std::f32::consts::LN_2;
    let series =
        1.0 + y * (1.0 + y * (0.5 + y * (1.0 / 6.0 + y * (1.0 / 24.0 + y * (1.0 / 120.0)))));
    f32::from_bits(series.to_bits().wrapping_add(rounded.to_bits() << 23))
}
