//! One pass over all pairs, at a refitted estimate. It finds every step of the paper's map that would
//! lower the objective and, when `W` is not stored, a shortlist of candidates for each node.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::best::Best;
use super::local::{LEAST_GAIN, Move, most_gain};
use super::nearest::Nearest;
use super::propose::Change;
use super::screen::{BYTE_ONE, Bytes, PANEL};
use super::task::Task;
use super::tuning::{EXACT_READS, LEAST_LISTED, MOST_AMPLIFICATION, SHORTLIST};
use super::view::{Covariance, Rows};
use crate::gaussian::best_step;
use crate::gaussian::likelihood::Model;
use crate::linalg::sparse::{Inverse, RowPanel};
use crate::linalg::{set_bits, sieve, vectorized};
use crate::{Error, Stage};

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
                sieve(
                    [s, w],
                    self.safe_gap,
                    |[s, w], safe| (s - w).abs() - safe,
                    |i| {
                        found.extend(self.violation(i, j, s[i], w[i]));
                        self.safe_gap
                    },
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
        let scratch = || (RowPanel::new(inverse), Bytes::new());
        let panels = (0..n_panels).par_bridge().map_init(scratch, |(w, spare), index| {
            let rows = index * PANEL..size.min((index + 1) * PANEL);
            let found = Panel::new(self, nearest, rows).scan(w, spare);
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
        Ok((violations.into_iter().flatten().collect(), shortlists.into_iter().flatten().collect()))
    }
}

/// The scan of some rows. A correlation that is not among a node's nearest is small. Where `w_ij` is
/// small too the gap is safe, so most of `S` need not be read.
struct Panel<'a> {
    scanner: &'a Scanner<'a>,
    nearest: &'a Nearest<'a>,
    rows: Range<usize>,
    /// For each row, the `|w_ij|` below which the gap is safe.
    margins: [f64; PANEL],
    /// For each row, the `gap / (1 - w^2)` that a pair must beat to join its shortlist. Its square
    /// estimates the gain, with each end standing in for its neighbours.
    floors: [f64; PANEL],
    best: Vec<Best<usize>>,
    violations: Vec<Move>,
}

impl<'a> Panel<'a> {
    fn new(scanner: &'a Scanner, nearest: &'a Nearest, rows: Range<usize>) -> Self {
        let least_share = LEAST_LISTED * -(-scanner.task.edge_cost()).exp_m1();
        let [mut margins, mut floors] = [[f64::INFINITY; PANEL]; 2];
        for (at, i) in rows.clone().enumerate() {
            margins[at] = scanner.safe_gap - nearest.ceiling(i);
            floors[at] = (least_share / scanner.model.x[i].min(MOST_AMPLIFICATION)).sqrt();
        }
        let best = vec![Best::new(SHORTLIST); rows.len()];
        Self { scanner, nearest, rows, margins, floors, best, violations: Vec::new() }
    }

    fn scan(mut self, w: &mut RowPanel, spare: &mut Bytes) -> (Vec<Move>, Vec<Vec<usize>>) {
        let (nearest, rows, task) = (self.nearest, self.rows.clone(), self.scanner.task);
        w.fill(rows.clone(), self.margins.iter().copied().fold(f64::INFINITY, f64::min));
        // The nearest come first, since they raise the floors.
        for (at, i) in rows.clone().enumerate() {
            for (j, s) in nearest.correlations(i) {
                let w_ij =
                    w.column(j).map_or_else(|| self.scanner.w.entry(i, j), |column| column[at]);
                if may_matter(
                    (s - w_ij).abs() + nearest.screen.error,
                    w_ij,
                    self.scanner.safe_gap,
                    self.floors[at],
                ) {
                    self.visit(at, j, w_ij);
                }
            }
        }
        let (mut spare, mut bytes, mut n_exact) = (Some(spare), None, 0);
        let error = nearest.screen.byte_error();
        vectorized(
            #[inline(always)]
            || {
                for (j, w) in w.columns() {
                    if n_exact > task.size() / EXACT_READS
                        && let Some(spare) = spare.take()
                    {
                        bytes = Some(nearest.screen.panel(rows.clone(), spare));
                    }
                    let mut bits = 0;
                    if let Some(bytes) = bytes {
                        let (s, safe_gap) = (&bytes[j], self.scanner.safe_gap);
                        for at in 0..PANEL {
                            let gap = (f64::from(s[at]) * BYTE_ONE.recip() - w[at]).abs() + error;
                            let matters = may_matter(gap, w[at], safe_gap, self.floors[at]);
                            bits |= u64::from(matters & (w[at].abs() >= self.margins[at])) << at;
                        }
                    } else {
                        for (at, w) in w.iter().enumerate() {
                            bits |= u64::from(w.abs() >= self.margins[at]) << at;
                        }
                    }
                    for at in set_bits(bits) {
                        n_exact += 1;
                        self.visit(at, j, w[at]);
                    }
                }
            },
        );
        let shortlist = |(i, best): (usize, Best<usize>)| {
            best.iter().chain(task.penalty.discounted(i)).collect()
        };
        (self.violations, rows.zip(self.best).map(shortlist).collect())
    }

    fn visit(&mut self, at: usize, j: usize, w: f64) {
        let (Scanner { task, safe_gap, .. }, i) = (self.scanner, self.rows.start + at);
        if i == j {
            return;
        }

        let s = task.correlations.entry(i, j);
        if (s - w).abs() > *safe_gap {
            self.violations.extend(self.scanner.violation(i, j, s, w));
        }
        let (score, best) = ((s - w).abs() / (1.0 - w * w), &mut self.best[at]);
        let is_allowed =
            || task.penalty.exceptions(i).is_empty() || task.penalty.edge(i, j).is_finite();
        if score > self.floors[at] && !best.iter().any(|held| held == j) && is_allowed() {
            best.offer(score, j);
            self.floors[at] = self.floors[at].max(best.floor());
        }
    }
}

/// Whether a pair whose gap is at most this may be a step of the map, or belong on a shortlist.
#[inline(always)]
fn may_matter(gap: f64, w: f64, safe_gap: f64, floor: f64) -> bool {
    (gap > safe_gap) | (gap > floor * (1.0 - w * w))
}
