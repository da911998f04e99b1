//! Whether a precision matrix is a fixed point of the paper's map, and by what margin.

use std::ops::Range;

use faer::MatMut;
use rayon::prelude::*;

use super::map::best_step;
use crate::linalg::sparse::{Inverse, SelectedInverse};
use crate::moments::CorrelationMatrix;
use crate::{Error, Monitor, SparseSymmetric};

/// Rows judged together.
const PANEL: usize = 64;

/// What judging a precision matrix finds, on the correlation scale.
pub(crate) struct Verdict {
    /// `-log det X + tr(S X)`.
    pub loss: f64,
    pub residual: f64,
    pub best_step: f64,
    pub best_pair: Option<(usize, usize)>,
}

/// `tr(S X)`, for an `S` with a unit diagonal and these other entries.
pub(crate) fn trace(x: &SparseSymmetric, correlation: impl Fn(usize, usize) -> f64) -> f64 {
    let edges: f64 = x.upper.iter().map(|&(i, j, value)| value * correlation(i, j)).sum();
    x.diagonal.iter().sum::<f64>() + 2.0 * edges
}

/// Tries the paper's map at every pair. `price(i, j)` is what that edge adds to the objective.
pub(crate) fn judge(
    correlations: &CorrelationMatrix,
    x: &SparseSymmetric,
    price: impl Fn(usize, usize) -> f64 + Sync,
    monitor: &Monitor,
) -> Result<Verdict, Error> {
    let (p, factor) = (x.size(), x.factor()?);
    let loss = trace(x, |i, j| correlations.entry(i, j)) - factor.log_det();
    let selected = SelectedInverse::new(factor);
    let (inverse, diagonal) = (Inverse::new(&selected), selected.values().take(p).collect());
    let scan = Scan { correlations, price, x, inverse, diagonal };
    let panels = (0..p).into_par_iter().step_by(PANEL).map_init(Vec::new, |space, first| {
        monitor.check()?;
        Ok(scan.panel(first..p.min(first + PANEL), space))
    });
    let panels = panels.collect::<Result<Vec<Worst>, Error>>()?;
    let on_diagonal = scan.diagonal.iter().map(|w| (w - 1.0).abs()).fold(0.0, f64::max);
    let worst = panels.into_iter().fold(Worst::default(), Worst::merge);

    let residual = worst.residual.max(on_diagonal);
    Ok(Verdict { loss, residual, best_step: worst.gain, best_pair: worst.pair })
}

/// The largest violations among some pairs.
#[derive(Default, Clone, Copy)]
struct Worst {
    residual: f64,
    gain: f64,
    pair: Option<(usize, usize)>,
}

impl Worst {
    fn merge(self, later: Self) -> Self {
        let residual = self.residual.max(later.residual);
        Self { residual, ..if later.gain > self.gain { later } else { self } }
    }
}

struct Scan<'a, Price> {
    correlations: &'a CorrelationMatrix,
    price: Price,
    x: &'a SparseSymmetric,
    inverse: Inverse<'a>,
    /// The diagonal of the inverse.
    diagonal: Vec<f64>,
}

impl<Price: Fn(usize, usize) -> f64> Scan<'_, Price> {
    /// Tries the map above the diagonal in some rows. Only those rows of `S` and `W` are formed.
    fn panel(&self, rows: Range<usize>, space: &mut Vec<f64>) -> Worst {
        let (first, height, p) = (rows.start, rows.len(), self.x.size());
        space.resize(2 * height * p, 0.0);
        let (w, s) = space.split_at_mut(height * p);
        self.inverse.fill_rows(rows.clone(), &mut w.chunks_mut(height).collect::<Vec<_>>());
        let block = MatMut::from_column_major_slice_mut(s, height, p).get_mut(.., first..);
        self.correlations.block(rows.clone(), first..p, block);

        let upper = &self.x.upper;
        let row = |i| upper[upper.partition_point(|entry| entry.0 < i)..].iter().peekable();
        let mut entries: Vec<_> = rows.clone().map(row).collect();
        let mut worst = Worst::default();
        for j in first..p {
            for (i, entries) in (first..j).zip(&mut entries) {
                let x_ij = entries.next_if(|e| (e.0, e.1) == (i, j)).map_or(0.0, |e| e.2);
                let (s_ij, w_ij) = (s[j * height + i - first], w[j * height + i - first]);
                let (w_ii, w_jj) = (self.diagonal[i], self.diagonal[j]);
                let (_, gain) = best_step(x_ij, s_ij, w_ii, w_jj, w_ij, (self.price)(i, j));
                if x_ij != 0.0 || gain > 0.0 {
                    let residual = if x_ij == 0.0 { 0.0 } else { (w_ij - s_ij).abs() };
                    worst = worst.merge(Worst { residual, gain, pair: Some((i, j)) });
                }
            }
        }
        worst
    }
}
