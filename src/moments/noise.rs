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
/// Ties that add less noise than this are rounding, not coarseness.
const FEW_TIES: f64 = 1.01;
/// Gaps are uneven if some pair has under this share of the rows of the fullest column.
const UNEVEN: f64 = 0.5;

/// One cause of noise. The causes multiply.
#[derive(Debug)]
pub(super) enum Source {
    /// A pair rests on its overlap, not on the mean overlap.
    Gaps { gaps: Gaps, mean: f64, fullest: f64 },
    /// The share of each variable's latent variance that its categories keep.
    Coarse(Vec<f64>),
    /// Each variable's factor in the variance of Kendall's correlation.
    Ties(Vec<f64>),
    /// The cosines between the spiky columns' squares, and for each such column its place there
    /// and the root of its kurtosis. If one of two columns is normal, their correlation is too.
    Spikes { cosines: CorrelationMatrix, places: Vec<Option<(usize, f64)>> },
}

impl Source {
    pub fn gaps(gaps: Gaps) -> Option<Self> {
        let fullest = (0..gaps.size()).map(|j| gaps.overlap(j, j)).max()? as f64;
        (gaps.count() > 0).then(|| Self::Gaps { mean: gaps.mean_overlap() as f64, fullest, gaps })
    }

    pub fn ties(noise: impl Iterator<Item = f64>) -> Option<Self> {
        // Even without ties the sine of tau has (pi / 3)^2 times Pearson's variance.
        let factors: Vec<f64> =
            noise.map(|x| if x > FEW_TIES { x * FRAC_PI_3 } else { 1.0 }).collect();
        factors.iter().any(|&factor| factor > 1.0).then_some(Self::Ties(factors))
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
            places.push(is_spiky.then(|| (spiky.len(), (n * fourth).sqrt())));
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
            Source::Coarse(_) | Source::Ties(_) | Source::Spikes { .. } => 1.0,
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
        let (i, j) = (i.min(j), i.max(j));
        let ratio = |source: &Source| match source {
            Source::Gaps { gaps, mean, fullest } => {
                mean / fullest
                    * (1.0 + tune("A", 1.0) * (fullest / gaps.overlap(i, j).max(1) as f64 - 1.0))
            }
            Source::Coarse(kept) => {
                (1.0 + tune("B", 1.0) * (kept[i].recip() - 1.0))
                    * (1.0 + tune("B", 1.0) * (kept[j].recip() - 1.0))
            }
            Source::Ties(factors) => factors[i] * factors[j],
            Source::Spikes { cosines, places } => places[i].zip(places[j]).map_or(1.0, |(a, b)| {
                let gaussian = 1.0 + 2.0 * self.correlations.entry(i, j).powi(2);
                (a.1 * b.1 * cosines.entry(a.0, b.0) / gaussian).max(1.0)
            }),
        };
        self.sources.iter().map(ratio).product()
    }

    /// For each variable, the share of full knowledge that is lacking: 0 for a complete, continuous
    /// column. `None` unless some are so thin or coarse that their correlations may contradict the rest.
    pub fn doubts(&self) -> Option<Vec<f64>> {
        let (mut known, mut is_uneven) = (vec![1.0; self.correlations.size()], false);
        for source in self.sources.iter() {
            match source {
                Source::Gaps { gaps, fullest, .. } => {
                    is_uneven |= (gaps.least_overlap() as f64) <= UNEVEN * fullest;
                    known
                        .iter_mut()
                        .enumerate()
                        .for_each(|(j, x)| *x *= gaps.overlap(j, j) as f64 / gaps.n_rows() as f64);
                }
                Source::Coarse(kept) => {
                    is_uneven = true;
                    known.iter_mut().zip(kept).for_each(|(x, kept)| *x *= kept);
                }
                Source::Ties(_) | Source::Spikes { .. } => {}
            }
        }
        is_uneven.then(|| known.iter().map(|known| 1.0 - known).collect())
    }
}

pub(crate) fn tune(name: &str, default: f64) -> f64 {
    static ALL: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("TUNE_")?.to_owned(), v.parse().ok()?)))
            .collect()
    });
    ALL.iter().find(|x| x.0 == name).map_or(default, |x| x.1)
}
