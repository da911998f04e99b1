//! One pass over all pairs, at a refitted estimate. It finds every step of the paper's map that would
//! lower the objective and, when `W` is not stored, a shortlist of candidates for each node.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::local::Move;
use super::shortlist::Shortlist;
use super::steps::Steps;
use super::task::Task;
use super::tuning::EXACT_READS;
use super::view::{Covariance, Rows};
use crate::gaussian::likelihood::Model;
use crate::linalg::sparse::{Inverse, RowPanel, Walk};
use crate::linalg::{set_bits, sieve};
use crate::moments::{BYTE_ONE, Bytes, Nearest, PANEL};
use crate::{Error, Stage};

#[derive(Default)]
pub(super) struct Scan {
    /// The steps of the paper's map that lower the objective.
    pub violations: Vec<Move>,
    /// Empty if `W` is stored.
    pub shortlists: Vec<Vec<usize>>,
}

pub(super) fn scan(task: &Task, model: &Model, w: &Covariance) -> Result<Scan, Error> {
    let steps = Steps::new(task, model, w);
    let Scan { violations, shortlists } = match (w, task.nearest) {
        (Covariance::OnDemand(inverse), Some(nearest)) => by_panels(&steps, inverse, nearest)?,
        _ => Scan { violations: by_columns(&steps), shortlists: Vec::new() },
    };
    let cheap = (0..task.size())
        .flat_map(|i| task.penalty.discounted(i).map(move |j| (i, j)))
        .filter(|(i, j)| i < j);
    let pairs = model.graph.edges.iter().copied().chain(cheap);
    Ok(Scan { violations: steps.among(pairs, violations), shortlists })
}

fn by_columns(steps: &Steps) -> Vec<Move> {
    let columns = (0..steps.task.size()).into_par_iter().with_min_len(64);
    let found = columns.fold(
        <(Vec<Move>, Rows, Rows)>::default,
        |(mut found, mut s_rows, mut w_rows), j| {
            let s = &s_rows.correlations(steps.task.correlations, j)[..j];
            let w = &w_rows.covariances(steps.w, j)[..j];
            let excess = |[s, w]: [f64; 2], safe: f64| (s - w).abs() - safe;
            sieve([s, w], steps.safe_gap, excess, |i| {
                found.extend(steps.at(i, j, s[i], w[i]));
                steps.safe_gap
            });
            (found, s_rows, w_rows)
        },
    );
    found.flat_map_iter(|(found, ..)| found).collect()
}

fn by_panels(steps: &Steps, inverse: &Inverse, nearest: &Nearest) -> Result<Scan, Error> {
    let (size, monitor) = (steps.task.size(), &steps.task.settings.monitor);
    let (n_panels, done) = (size.div_ceil(PANEL), AtomicUsize::new(0));
    let walk = Walk::new(inverse);
    // The bridge makes one buffer for each thread.
    let scratch = || (RowPanel::new(&walk), Bytes::new());
    let panels = (0..n_panels).par_bridge().map_init(scratch, |(w, bytes), index| {
        let rows = index * PANEL..size.min((index + 1) * PANEL);
        let found = Panel::new(steps, nearest, rows).scan(w, bytes);
        monitor.step(Stage::Scan, done.fetch_add(1, Relaxed) + 1, n_panels)?;
        Ok((index, found))
    });
    let mut panels: Vec<_> = panels.collect::<Result<_, Error>>()?;
    panels.sort_unstable_by_key(|panel| panel.0);
    let mut whole = Scan::default();
    for (_, Scan { violations, shortlists }) in panels {
        whole.violations.extend(violations);
        whole.shortlists.extend(shortlists);
    }
    Ok(whole)
}

/// The scan of some rows. A correlation that is not among a node's nearest is small. Where `w_ij` is
/// small too the gap is safe, so most of `S` need not be read.
struct Panel<'a> {
    steps: &'a Steps<'a>,
    nearest: &'a Nearest,
    rows: Range<usize>,
    /// For each row, the `|w_ij|` below which the gap is safe.
    margins: [f64; PANEL],
    shortlists: Vec<Shortlist>,
    /// Their floors, side by side.
    floors: [f64; PANEL],
    violations: Vec<Move>,
}

impl<'a> Panel<'a> {
    fn new(steps: &'a Steps, nearest: &'a Nearest, rows: Range<usize>) -> Self {
        let shortlists: Vec<_> =
            rows.clone().map(|i| Shortlist::new(steps.task, steps.model, i)).collect();
        let [mut margins, mut floors] = [[f64::INFINITY; PANEL]; 2];
        for (at, i) in rows.clone().enumerate() {
            (margins[at], floors[at]) = (steps.margin(nearest.ceiling(i)), shortlists[at].floor);
        }
        Self { steps, nearest, rows, margins, shortlists, floors, violations: Vec::new() }
    }

    fn scan(mut self, w: &mut RowPanel, bytes: &mut Bytes) -> Scan {
        let (nearest, rows, task) = (self.nearest, self.rows.clone(), self.steps.task);
        // The nearest come first, since they raise the floors.
        for (at, i) in rows.clone().enumerate() {
            for (j, s) in nearest.correlations(i) {
                self.visit(at, j, s, nearest.screen.error, self.steps.w.entry(j, i));
            }
        }
        let least_margin = self.margins.iter().copied().fold(f64::INFINITY, f64::min);
        let (mut n_exact, mut has_bytes) = (0, false);
        w.for_each_column(
            rows.clone(),
            least_margin,
            #[inline(always)]
            |j, w| {
                if has_bytes {
                    return self.read_bytes(j, &bytes[j], w);
                }
                n_exact += self.read_exactly(j, w);
                has_bytes = n_exact > task.size() / EXACT_READS;
                if has_bytes {
                    nearest.read_bytes(rows.start / PANEL, bytes);
                }
            },
        );
        let shortlists = self.shortlists.into_iter().map(|list| list.finish(task)).collect();
        Scan { violations: self.violations, shortlists }
    }

    /// Returns how many entries of `S` that took.
    #[inline(always)]
    fn read_exactly(&mut self, j: usize, w: &[f64; PANEL]) -> usize {
        let mut bits = 0;
        for (at, w) in w.iter().enumerate() {
            bits |= u64::from(w.abs() >= self.margins[at]) << at;
        }
        for at in set_bits(bits) {
            self.visit(
                at,
                j,
                self.steps.task.correlations.entry(j, self.rows.start + at),
                0.0,
                w[at],
            );
        }
        bits.count_ones() as usize
    }

    #[inline(always)]
    fn read_bytes(&mut self, j: usize, bytes: &[i8; PANEL], w: &[f64; PANEL]) {
        let (error, mut bits) = (self.nearest.screen.byte_error(), 0);
        let (s, safe_gap) =
            (|at: usize| f64::from(bytes[at]) * BYTE_ONE.recip(), self.steps.safe_gap - error);
        for (at, w) in w.iter().enumerate() {
            let gap = (s(at) - w).abs();
            let matters = (gap > safe_gap) | (gap > self.floors[at] * (1.0 - w * w));
            bits |= u64::from(matters & (w.abs() >= self.margins[at])) << at;
        }
        set_bits(bits).for_each(|at| self.visit(at, j, s(at), error, w[at]));
    }

    /// `s` is known to within `error`, which does for a shortlist.
    fn visit(&mut self, at: usize, j: usize, s: f64, error: f64, w: f64) {
        let (Self { steps, .. }, i) = (&*self, self.rows.start + at);
        if i != j && steps.is_possible(i, j, (s - w).abs() + error, w) {
            let step = steps.at(i, j, steps.task.correlations.entry(i, j), w);
            self.violations.extend(step);
        }
        self.shortlists[at].offer(self.steps.task, j, s, w);
        self.floors[at] = self.shortlists[at].floor;
    }
}
