//! Correlations that are worked out pair by pair: those of ranks, of ordinal items, and with gaps.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_6};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use faer::Mat;
use rayon::prelude::*;

use super::gaps::Gaps;
use super::matrix::CorrelationMatrix;
use super::noise::Source;
use super::origin::Origin;
use super::polychoric::{self, Item};
use super::ranks::{Counts, Ranking};
use super::rows::Rows;
use crate::linalg::{column_panels, gram, mirror_lower, require_memory, try_zeros};
use crate::{Error, Monitor, Notice, Settings, Stage};

/// A correlation from fewer samples than this is noise, unless most pairs have hardly more.
const LEAST_OVERLAP: usize = 10;

/// The kinds that are worked out here.
pub(super) enum Pairs<'a> {
    Pearson { centered: bool },
    Spearman,
    Kendall,
    Polychoric(Vec<Item>, &'a Rows),
}

/// The correlations of standardised scores that may hold NaN, the n for the extended BIC, and what
/// makes some pairs noisier than that.
pub(super) fn correlations(
    mut scores: Mat<f64>,
    kind: &Pairs,
    origin: &Origin,
    settings: &Settings,
    notices: &mut Vec<Notice>,
) -> Result<(CorrelationMatrix, usize, Vec<Source>), Error> {
    let ((n, p), monitor) = (scores.shape(), &settings.monitor);
    let rankings = rankings(&scores, kind)?;
    let gaps = Gaps::take(&mut scores);
    let n_samples = gaps.mean_overlap();
    let enough = (n_samples / 2).clamp(3, LEAST_OVERLAP).min(n);

    let mut matrix = match kind {
        Pairs::Kendall => try_zeros(p, p, "Kendall's correlations", "use fewer variables")?,
        Pairs::Pearson { .. } | Pairs::Spearman | Pairs::Polychoric(..) => {
            gram(scores.as_ref(), 1.0, monitor)?
        }
    };
    let correlation = |(i, j), product: f64, (pair, counts): &mut ([Vec<f64>; 2], Counts)| {
        let overlap = gaps.overlap(i, j);
        if overlap < enough {
            return f64::NAN;
        }
        let from_rho = |rho: f64| 2.0 * (FRAC_PI_6 * rho).sin();
        match kind {
            Pairs::Pearson { centered } => gaps.pearson(&scores, (i, j), product, *centered, pair),
            Pairs::Spearman if gaps.are_alike(i, j) => from_rho(product),
            Pairs::Spearman => from_rho(rankings[j].spearman(&rankings[i], overlap, pair)),
            Pairs::Kendall => (FRAC_PI_2 * rankings[j].kendall(&rankings[i], counts)).sin(),
            Pairs::Polychoric(items, rows) => {
                let pearson = gaps.pearson(&scores, (i, j), product, rows.weights.is_some(), pair);
                polychoric::correlation(&items[i], &items[j], pearson, rows)
            }
        }
    };
    rewrite_pairs(&mut matrix, n, monitor, correlation)?;

    if gaps.count() > 0 {
        let (n_missing, least_overlap) = (gaps.count(), gaps.least_overlap());
        notices.push(Notice::MissingValues {
            n_missing,
            n_values: n * p,
            least_overlap,
            n_samples,
        });
    }
    if let Some((n_pairs, pair)) = infer_unknown(&mut matrix, monitor)? {
        let mut example = pair.map(|j| origin.variable(j, settings));
        example.sort_by_key(|variable| variable.index);
        notices.push(Notice::LittleOverlap { n_pairs, example });
    }
    let of_kind = match kind {
        Pairs::Pearson { .. } | Pairs::Spearman => None,
        Pairs::Kendall => Source::ties(rankings.iter().map(Ranking::tie_noise)),
        Pairs::Polychoric(items, _) => {
            Some(Source::Coarse(items.iter().map(Item::kept_variance).collect()))
        }
    };
    let mismatch = Source::mismatch(&gaps, &matrix);
    let sources = [Source::gaps(gaps), mismatch, of_kind].into_iter().flatten().collect();
    Ok((CorrelationMatrix::Stored(Arc::new(matrix)), n_samples, sources))
}

/// The sorted columns, where single pairs will need them. Refuses first what would not fit.
fn rankings(scores: &Mat<f64>, kind: &Pairs) -> Result<Vec<Ranking>, Error> {
    let (n, p) = scores.shape();
    let needed = match kind {
        Pairs::Kendall => true,
        Pairs::Spearman => scores.has_nan(),
        Pairs::Pearson { .. } | Pairs::Polychoric(..) => false,
    };
    require_memory(
        &format!("working out {p} x {p} correlations pair by pair"),
        p as f64 * (p as f64 + if needed { 2.0 * n as f64 } else { 0.0 }),
        "use the Pearson or nonparanormal correlation, with missing values dropped or filled in",
    )?;
    let columns = 0..if needed { p } else { 0 };
    Ok(columns.into_par_iter().map(|j| Ranking::of(scores.col_as_slice(j))).collect())
}

/// Replaces each entry off the diagonal by `new`, which takes about `cost` steps, and sets a unit
/// diagonal.
fn rewrite_pairs<Scratch: Default>(
    matrix: &mut Mat<f64>,
    cost: usize,
    monitor: &Monitor,
    new: impl Fn((usize, usize), f64, &mut Scratch) -> f64 + Sync,
) -> Result<(), Error> {
    let p = matrix.ncols();
    let (done, between_checks) = (AtomicUsize::new(0), 1 + (1 << 20) / cost);
    let columns = column_panels(matrix.as_mut(), 1).into_iter().enumerate().par_bridge();
    columns.try_for_each_init(Scratch::default, |scratch, (j, mut column)| {
        column[(j, 0)] = 1.0;
        for i in j + 1..p {
            column[(i, 0)] = new((i, j), column[(i, 0)], scratch);
            if (i - j) % between_checks == 0 {
                monitor.check()?;
            }
        }
        monitor.step(Stage::Moments, done.fetch_add(1, Ordering::Relaxed) + 1, p)
    })?;
    mirror_lower(matrix.as_mut());
    Ok(())
}

/// Replaces each NaN by the strongest `r_ik r_kj`, which is what a path through `k` alone would
/// give. A zero instead would contradict such a path, and the fit would answer with a false edge.
/// Returns how many pairs were unknown, and the first.
fn infer_unknown(
    matrix: &mut Mat<f64>,
    monitor: &Monitor,
) -> Result<Option<(usize, [usize; 2])>, Error> {
    let p = matrix.ncols();
    let pairs = (0..p).flat_map(|j| (j + 1..p).map(move |i| [j, i]));
    let mut unknown = pairs.filter(|&[j, i]| matrix[(i, j)].is_nan());
    let Some(first) = unknown.next() else { return Ok(None) };
    let n_pairs = 1 + unknown.count();

    require_memory("inferring unknown correlations", p as f64 * p as f64, "use fewer variables")?;
    let known = matrix.clone();
    rewrite_pairs(matrix, p, monitor, |(i, j), entry, (): &mut ()| {
        if !entry.is_nan() {
            return entry;
        }
        let paths = known.col_as_slice(i).iter().zip(known.col_as_slice(j)).map(|(a, b)| a * b);
        paths.fold(0.0, |best: f64, path| if path.abs() > best.abs() { path } else { best })
    })?;
    Ok(Some((n_pairs, first)))
}
