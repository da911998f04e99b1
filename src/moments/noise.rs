//! How much noisier each correlation is than one from n Gaussian rows. Its edge costs that much more.

use std::f64::consts::FRAC_PI_3;
use std::sync::Arc;

use faer::Mat;

use super::gaps::Gaps;
use super::matrix::CorrelationMatrix;
use crate::{Error, Monitor};

/// Beyond this kurtosis or skewness, and beyond chance, a column counts as spiky.
const SPIKY_KURTOSIS: f64 = 4.0;
const SPIKY_SKEWNESS: f64 = 0.5;
/// Standard errors that count as beyond chance.
const SIGNIFICANT: f64 = 3.0;
/// Less noise than this is not worth a price.
const NEGLIGIBLE: f64 = 1.01;
/// Gaps are uneven if the columns' counts span this many binomial standard deviations, or if some
/// pair has under this share of the mean overlap.
const UNEVEN_SPAN: f64 = 8.0;
const UNEVEN_OVERLAP: f64 = 0.25;
/// A column is thin for a pair if it has under this share of the pair's rows. Only the thinnest few
/// are looked at.
const THIN: f64 = 0.2;
const MOST_THIN: usize = 32;
/// A thin column may stand between two others if it accounts for this share of their correlation.
/// Their edge then costs at most this many times more, which any strong one pays.
const ACCOUNTS_FOR: f64 = 0.4;
const MOST_SCREENING: f64 = 5.0;
/// A variable is taken to be predicted by this many others, each by this share at most.
const NEIGHBOURS: usize = 2;
const MOST_PREDICTED: f64 = 0.9;

/// One cause of noise. The causes multiply.
#[derive(Debug)]
pub(super) enum Source {
    /// A pair rests on its overlap, not on the mean overlap. `thin` lists columns with their counts.
    Gaps { gaps: Gaps, mean: f64, fullest: f64, thin: Vec<(usize, f64)> },
    /// Filled-in values add no noise, so a pair has more only if its two columns lack the same rows.
    Filled(Gaps),
    /// The share of each variable's latent variance that its categories keep.
    Coarse(Vec<f64>),
    /// The product of a factor for each of the two variables.
    Factors(Vec<f64>),
    /// The cosines between the spiky columns' squares. If one of two columns is normal, their
    /// correlation is too. Otherwise its tail is long, and more so if they are large in the same rows
    /// more often than their correlation explains.
    Spikes { cosines: CorrelationMatrix, places: Vec<Option<Spiky>> },
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Spiky {
    /// Among the cosines.
    place: usize,
    skewness: f64,
    root_kurtosis: f64,
}

/// The exponent of a Gaussian tail over that of a Poisson tail, at an excess of `lift` times its mean.
fn bennett(lift: f64) -> f64 {
    if lift < 1e-4 { 1.0 } else { lift * lift / 2.0 / ((1.0 + lift) * lift.ln_1p() - lift) }
}

impl Source {
    pub fn gaps(gaps: Gaps) -> Option<Self> {
        let mut thin: Vec<(usize, f64)> =
            (0..gaps.size()).map(|j| (j, gaps.overlap(j, j) as f64)).collect();
        thin.sort_by(|a, b| a.1.total_cmp(&b.1));
        let fullest = thin.last()?.1;
        thin.truncate(MOST_THIN.min(thin.partition_point(|column| column.1 < THIN * fullest)));
        (gaps.count() > 0).then(|| Self::Gaps {
            mean: gaps.mean_overlap() as f64,
            fullest,
            thin,
            gaps,
        })
    }

    pub fn ties(noise: impl Iterator<Item = f64>) -> Option<Self> {
        // Even without ties the sine of tau has (pi / 3)^2 times Pearson's variance.
        let factors: Vec<f64> =
            noise.map(|x| if x > NEGLIGIBLE { x * FRAC_PI_3 } else { 1.0 }).collect();
        factors.iter().any(|&factor| factor > 1.0).then_some(Self::Factors(factors))
    }

    /// From each column's inflation over the mean. A pair's is at most the root of their product.
    pub fn persistence(inflations: impl Iterator<Item = f64>) -> Option<Self> {
        let factors: Vec<f64> = inflations.map(|own| own.max(1.0).sqrt()).collect();
        factors.iter().any(|&factor| factor > NEGLIGIBLE).then_some(Self::Factors(factors))
    }

    /// Neighbours' correlations are noisy in step, so that the noise cancels in a partial correlation.
    /// Taken from different rows it does not, the less so the better the neighbours predict.
    pub fn mismatch(gaps: &Gaps, matrix: &Mat<f64>) -> Option<Self> {
        let factor = |j: usize| {
            let count = gaps.overlap(j, j) as f64;
            let mut closest = [(0.0, j); NEIGHBOURS];
            for (k, r) in matrix.col_as_slice(j).iter().enumerate() {
                if k != j && r * r > closest[0].0 && gaps.overlap(j, k) as f64 >= THIN * count {
                    closest[0] = ((r * r).min(MOST_PREDICTED), k);
                    closest.sort_by(|a, b| a.0.total_cmp(&b.0));
                }
            }
            let excess = |(square, k): (f64, usize)| {
                square / (1.0 - square) * (1.0 - gaps.overlap(j, k) as f64 / count)
            };
            1.0 + closest.map(excess).iter().sum::<f64>()
        };
        (gaps.count() > 0).then(|| Self::Factors((0..gaps.size()).map(factor).collect()))
    }

    /// From scores of unit length, which may hold NaN.
    pub fn spikes(scores: &Mat<f64>, monitor: &Monitor) -> Result<Option<Self>, Error> {
        let (mut spiky, mut places) = (Vec::new(), Vec::new());
        for j in 0..scores.ncols() {
            let observed = scores.col_as_slice(j).iter().filter(|z| !z.is_nan());
            let (n, third, fourth) = observed
                .fold((0.0f64, 0.0, 0.0), |(n, a, b), z| (n + 1.0, a + z.powi(3), b + z.powi(4)));
            let is_spiky = n * fourth > SPIKY_KURTOSIS.max(3.0 + SIGNIFICANT * (24.0 / n).sqrt())
                || (n.sqrt() * third).abs() > SPIKY_SKEWNESS.max(SIGNIFICANT * (6.0 / n).sqrt());
            places.push(is_spiky.then(|| Spiky {
                place: spiky.len(),
                skewness: n.sqrt() * third,
                root_kurtosis: (n * fourth).sqrt(),
            }));
            spiky.extend(is_spiky.then_some((j, fourth.sqrt())));
        }
        if spiky.len() < 2 {
            return Ok(None);
        }
        let square = |i, at: usize| (scores[(i, spiky[at].0)].powi(2) / spiky[at].1).max(0.0);
        let squares = Mat::from_fn(scores.nrows(), spiky.len(), square);
        // Stored only if the correlations themselves are.
        let cosines = if CorrelationMatrix::is_stored(scores.shape()) {
            CorrelationMatrix::from_scores(squares, monitor)?
        } else {
            CorrelationMatrix::Streamed { scores: Arc::new(squares), shrink: 1.0 }
        };
        Ok(Some(Self::Spikes { cosines, places }))
    }
}

/// Cloning is cheap.
#[derive(Debug, Clone)]
pub(crate) struct Noise {
    sources: Arc<[Source]>,
    correlations: CorrelationMatrix,
    /// No pair's ratio is lower.
    pub least: f64,
}

impl Noise {
    pub(super) fn new(sources: Vec<Source>, correlations: &CorrelationMatrix) -> Option<Self> {
        let least = |source: &Source| match source {
            Source::Gaps { mean, fullest, .. } => mean / fullest,
            _ => 1.0,
        };
        let least = sources.iter().map(least).product();
        (!sources.is_empty()).then(|| Self {
            sources: sources.into(),
            correlations: correlations.clone(),
            least,
        })
    }

    /// The variance of correlation `ij`, over that from n Gaussian rows.
    pub fn ratio(&self, i: usize, j: usize) -> f64 {
        self.ratio_within(i, j, MOST_SCREENING)
    }

    /// The same, if a thin column between the two may multiply it by up to `most`.
    pub fn ratio_within(&self, i: usize, j: usize, most: f64) -> f64 {
        let (i, j) = (i.min(j), i.max(j));
        let ratio = |source: &Source| match source {
            Source::Gaps { gaps, mean, thin, .. } => {
                let overlap = gaps.overlap(i, j).max(1) as f64;
                mean / overlap * self.screening((i, j), overlap, thin).min(most)
            }
            Source::Filled(gaps) => {
                let [both, first, second] =
                    [(i, j), (i, i), (j, j)].map(|(a, b)| gaps.overlap(a, b) as f64);
                (both * gaps.n_rows() as f64 / (first * second)).max(1.0)
            }
            Source::Coarse(kept) => (kept[i] * kept[j]).recip(),
            Source::Factors(factors) => factors[i] * factors[j],
            Source::Spikes { cosines, places } => places[i].zip(places[j]).map_or(1.0, |(a, b)| {
                let r = self.correlations.entry(i, j).clamp(-0.999, 0.999);
                let lift = (a.skewness * b.skewness * r).max(0.0);
                let fourth = a.root_kurtosis * b.root_kurtosis * cosines.entry(a.place, b.place);
                bennett(lift / (1.0 - r * r)) * (fourth / (1.0 + 2.0 * r * r + lift)).max(1.0)
            }),
        };
        self.sources.iter().map(ratio).product()
    }

    /// A thin column earns few edges, and its neighbours are then joined in its place. Whether they
    /// depend on each other given it rests on its rows too: this is the noise of that question.
    fn screening(&self, (i, j): (usize, usize), overlap: f64, thin: &[(usize, f64)]) -> f64 {
        let between = thin.iter().filter(|&&(k, count)| k != i && k != j && count < THIN * overlap);
        let ratio = |&(k, count): &(usize, f64)| {
            let [a, b] = [i, j].map(|end| self.correlations.entry(k, end));
            let accounts = a * b / self.correlations.entry(i, j) > ACCOUNTS_FOR;
            if accounts { 1.0 + (a * a + b * b) * (overlap / count - 1.0) } else { 1.0 }
        };
        between.map(ratio).fold(1.0, f64::max)
    }

    /// For each variable, by how much more its noise counts in a partial correlation. A neighbour
    /// explains much of an item's variance, but none of what its categories lose, and adds its own.
    pub fn in_partial_correlations(&self) -> Vec<f64> {
        let p = self.correlations.size();
        let coarse = self
            .sources
            .iter()
            .find_map(|source| if let Source::Coarse(kept) = source { Some(kept) } else { None });
        let Some(kept) = coarse else { return vec![1.0; p] };
        let factor = |j: usize| {
            let squares =
                (0..p).filter(|&k| k != j).map(|k| (self.correlations.entry(k, j).powi(2), k));
            let (square, k) = squares.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, j));
            let (square, lost) = (square.min(MOST_PREDICTED), |k: usize| kept[k].recip() - 1.0);
            kept[j] * (1.0 + (lost(j) + square * lost(k)) / (1.0 - square))
        };
        (0..p).map(factor).collect()
    }

    /// For each variable, the noise that it adds to its correlations: 0 for a complete, continuous
    /// column. `None` unless some are so thin or coarse that their correlations may contradict the rest.
    pub fn doubts(&self) -> Option<Vec<f64>> {
        let (mut known, mut is_uneven) = (vec![1.0; self.correlations.size()], false);
        for source in self.sources.iter() {
            match source {
                Source::Gaps { gaps, fullest, .. } => {
                    is_uneven |= are_uneven(gaps, *fullest);
                    known
                        .iter_mut()
                        .enumerate()
                        .for_each(|(j, x)| *x *= gaps.overlap(j, j) as f64 / gaps.n_rows() as f64);
                }
                Source::Coarse(kept) => {
                    is_uneven = true;
                    known.iter_mut().zip(kept).for_each(|(x, kept)| *x *= kept);
                }
                _ => {}
            }
        }
        is_uneven.then(|| known.iter().map(|known| (known.recip() - 1.0).max(0.0)).collect())
    }
}

fn are_uneven(gaps: &Gaps, fullest: f64) -> bool {
    let (n, p) = (gaps.n_rows() as f64, gaps.size());
    let thinnest = (0..p).map(|j| gaps.overlap(j, j) as f64).fold(n, f64::min);
    let share = gaps.count() as f64 / (n * p as f64);
    fullest - thinnest > UNEVEN_SPAN * (n * share * (1.0 - share)).sqrt()
        || (gaps.least_overlap() as f64) < UNEVEN_OVERLAP * gaps.mean_overlap() as f64
}
