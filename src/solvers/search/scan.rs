//! One pass over all pairs, at a refitted estimate. It finds every step of the paper's map that would
//! lower the objective and, when `W` is not stored, a shortlist of candidates for each node.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use faer::Mat;
use rayon::prelude::*;

use super::best::Best;
use super::local::{LEAST_GAIN, Move, most_gain};
use super::nearest::{Nearest, for_each_passing};
use super::propose::Change;
use super::task::Task;
use super::view::{Covariance, Rows};
use crate::gaussian::best_step;
use crate::gaussian::likelihood::Model;
use crate::linalg::sparse::Inverse;
use crate::{Error, Stage};

pub(super) const SHORTLIST: usize = 16;
const PANEL: usize = 64;
const TILE: usize = 512;

pub(super) struct Scan {
    /// The steps of the paper's map that lower the objective. There are none at a fixed point.
    pub violations: Vec<Move>,
    /// Empty if `W` is stored.
    pub shortlists: Vec<Vec<usize>>,
}

pub(super) fn scan(task: &Task, model: &Model, w: &Covariance) -> Result<Scan, Error> {
    let scanner = Scanner { task, model, w, safe_gap: safe_gap(task.edge_cost()) };
    let (mut violations, shortlists) = match (w, task.nearest) {
        (Covariance::OnDemand(inverse), Some(nearest)) => scanner.by_panels(inverse, nearest)?,
        _ => (scanner.by_columns(), Vec::new()),
    };
    let cheap = (0..task.size())
        .flat_map(|i| task.penalty.discounted(i).map(move |j| (i, j)))
        .filter(|(i, j)| i < j);
    let pairs = model.graph.edges.iter().copied().chain(cheap);
    violations.extend(pairs.filter_map(|(i, j)| {
        scanner.violation(i, j, task.correlations.entry(i, j), w.entry(i, j))
    }));
    violations.sort_by_key(|violation| violation.change);
    violations.dedup_by_key(|violation| violation.change);
    Ok(Scan { violations, shortlists })
}

/// The map leaves a zero alone if `|s_ij - w_ij|` is below this: the Newton decrement of its step is
/// at most `sqrt 2` times that gap.
fn safe_gap(cost: f64) -> f64 {
    let mut decrement = 0.0;
    for bit in 1..30 {
        let larger = decrement + 0.5f64.powi(bit);
        if most_gain(larger) <= cost + LEAST_GAIN / 2.0 {
            decrement = larger;
        }
    }
    decrement / std::f64::consts::SQRT_2
}

struct Scanner<'a> {
    task: &'a Task<'a>,
    model: &'a Model,
    w: &'a Covariance<'a>,
    safe_gap: f64,
}

impl Scanner<'_> {
    /// The map's step at `ij`, if it adds or removes the edge for a gain.
    fn violation(&self, i: usize, j: usize, s: f64, w: f64) -> Option<Move> {
        let value = self.model.graph.find(i, j);
        let x = value.map_or(0.0, |value| self.model.x[value]);
        let (next, gain) = best_step(
            x,
            s,
            self.w.entry(i, i),
            self.w.entry(j, j),
            w,
            self.task.penalty.edge(i, j),
        );
        let change = match value {
            None => Change::at(i, Some(j), None),
            Some(_) if next == 0.0 => Change::at(i, None, Some(j)),
            Some(_) => return None,
        };
        (gain > LEAST_GAIN).then(|| Move {
            change,
            gain,
            length: 1.0,
            nodes: vec![i, j],
            shifts: Vec::new(),
            added: next,
        })
    }

    fn by_columns(&self) -> Vec<Move> {
        let columns = (0..self.task.size()).into_par_iter().with_min_len(64);
        let found = columns.fold(
            <(Vec<Move>, Rows, Rows)>::default,
            |(mut found, mut s_rows, mut w_rows), j| {
                let (s, w) = (
                    &s_rows.correlations(self.task.correlations, j)[..j],
                    &w_rows.covariances(self.w, j)[..j],
                );
                for_each_passing(
                    s,
                    w,
                    |s, w| (s - w).abs() - self.safe_gap,
                    |i| found.extend(self.violation(i, j, s[i], w[i])),
                );
                (found, s_rows, w_rows)
            },
        );
        found.flat_map_iter(|(found, ..)| found).collect()
    }

    fn by_panels(
        &self,
        inverse: &Inverse,
        nearest: &Nearest,
    ) -> Result<(Vec<Move>, Vec<Vec<usize>>), Error> {
        let size = self.task.size();
        let (n_panels, done) = (size.div_ceil(PANEL), AtomicUsize::new(0));
        // The bridge makes one buffer for each thread.
        let scratch = || (vec![0.0; PANEL * size], Mat::zeros(PANEL, TILE));
        let panels = (0..n_panels).par_bridge().map_init(scratch, |(buffer, tile), index| {
            let rows = index * PANEL..size.min((index + 1) * PANEL);
            let mut columns: Vec<_> = buffer.chunks_exact_mut(rows.len()).take(size).collect();
            let found = self.panel(inverse, nearest, rows, &mut columns, tile);
            self.task.settings.monitor.step(
                Stage::Scan,
                done.fetch_add(1, Relaxed) + 1,
                n_panels,
            )?;
            Ok((index, found))
        });
        let mut panels: Vec<_> = panels.collect::<Result<_, Error>>()?;
        panels.sort_unstable_by_key(|panel| panel.0);
        let (violations, shortlists): (Vec<_>, Vec<_>) =
            panels.into_iter().map(|panel| panel.1).unzip();
        Ok((violations.concat(), shortlists.concat()))
    }

    /// A correlation that is not among a node's nearest is small. Where `w_ij` is small too the gap
    /// is safe, so most of `S` need not be formed again.
    fn panel(
        &self,
        inverse: &Inverse,
        nearest: &Nearest,
        rows: Range<usize>,
        w: &mut [&mut [f64]],
        tile: &mut Mat<f64>,
    ) -> (Vec<Move>, Vec<Vec<usize>>) {
        let Self { task, model, .. } = self;
        let margins: Vec<f64> = rows.clone().map(|i| self.safe_gap - nearest.ceiling(i)).collect();
        let least_margin = margins.iter().copied().fold(f64::INFINITY, f64::min);
        let is_filled = inverse.fill_large_rows(rows.clone(), w, least_margin);
        let w_at = |at: usize, j: usize| {
            if is_filled[j] { w[j][at] } else { inverse.entry(rows.start + at, j) }
        };
        let (mut violations, mut best) = (Vec::new(), vec![Best::new(SHORTLIST); rows.len()]);
        // A dual bound: adding the edge gains at most `-log(1 - gap^2 x_ii x_jj)`.
        let least_share = -(-task.edge_cost()).exp_m1();
        let mut visit = |at: usize, j: usize, s: f64| {
            let (i, w) = (rows.start + at, w_at(at, j));
            let gap = s - w;
            if i != j && gap.abs() > self.safe_gap {
                violations.extend(self.violation(i, j, s, w));
            }
            let score = gap * gap * model.x[j];
            if i != j
                && score > best[at].floor()
                && score * model.x[i] > least_share
                && task.penalty.edge(i, j).is_finite()
            {
                best[at].offer(score, j);
            }
        };

        let mut unsafe_pairs = Vec::new();
        for (start, w) in (0..).step_by(TILE).zip(w.chunks(TILE)) {
            unsafe_pairs.clear();
            for (j, column) in (start..).zip(w).filter(|&(j, _)| is_filled[j]) {
                for_each_passing(
                    column,
                    &margins,
                    |w, margin| w.abs() - margin,
                    |at| unsafe_pairs.push((at, j)),
                );
            }
            if 16 * unsafe_pairs.len() > rows.len() * w.len() {
                task.correlations.block(
                    rows.clone(),
                    start..start + w.len(),
                    tile.get_mut(..rows.len(), ..w.len()),
                );
                unsafe_pairs.iter().for_each(|&(at, j)| visit(at, j, tile[(at, j - start)]));
            } else {
                unsafe_pairs
                    .iter()
                    .for_each(|&(at, j)| visit(at, j, task.correlations.entry(rows.start + at, j)));
            }
        }
        for (at, i) in rows.clone().enumerate() {
            let skipped = nearest
                .correlations(i)
                .filter(|&(j, _)| !is_filled[j] || w[j][at].abs() < margins[at]);
            skipped.for_each(|(j, s)| visit(at, j, s));
        }
        let shortlist = |(i, best): (usize, Best<usize>)| {
            best.iter().chain(task.penalty.discounted(i)).collect()
        };
        (violations, rows.zip(best).map(shortlist).collect())
    }
}
