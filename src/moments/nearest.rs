//! Each variable's largest correlations, from one pass over the lower triangle of `S`.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use rayon::prelude::*;

use super::CorrelationMatrix;
use super::screen::{Bytes, Column, PANEL, Screen, round_to_bytes};
use crate::linalg::{require_memory, set_bits, vectorized};
use crate::{Error, Monitor, Stage};

/// The panels of a strip, whose scores stay in the second-level cache.
const STRIP: usize = 4;
/// The most memory for panels of bytes that are kept from one use to the next.
const MOST_KEPT_BYTES: usize = 1 << 29;
/// If all of them take no more than this, the pass writes them in case they are needed.
const MOST_EARLY_BYTES: usize = 1 << 28;

/// For each variable, its partners with the largest absolute correlations.
pub(crate) struct Nearest {
    pub screen: Screen,
    count: usize,
    /// The largest first.
    lists: Vec<Vec<Partner>>,
    /// The bytes of the first panels.
    kept: Vec<OnceLock<Bytes>>,
}

/// The magnitude of a correlation, the variable and the sign, packed so that the largest is least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Partner(u64);

impl Partner {
    fn new(node: usize, s: f32) -> Self {
        Self(u64::from(!s.abs().to_bits()) << 32 | (node as u64) << 1 | u64::from(s < 0.0))
    }

    fn node(self) -> usize {
        self.0 as u32 as usize >> 1
    }

    fn magnitude(self) -> f32 {
        f32::from_bits(!(self.0 >> 32) as u32)
    }

    fn correlation(self) -> f64 {
        f64::from(if self.0 & 1 == 1 { -self.magnitude() } else { self.magnitude() })
    }
}

/// What is known of one panel's variables, during the pass.
struct Lists {
    first: usize,
    count: usize,
    /// Unsorted, and up to twice as long as they will be.
    partners: Vec<Vec<Partner>>,
    /// For each, the magnitude below which no offer can stay.
    floors: Column,
    /// Empty unless they are written now.
    bytes: Bytes,
}

impl Lists {
    fn new(span: Range<usize>, count: usize, n_bytes: usize) -> Self {
        let floor = |at| if at < span.len() { f32::MIN_POSITIVE } else { f32::INFINITY };
        let partners = span.clone().map(|_| Vec::with_capacity(2 * count)).collect();
        let (floors, bytes) = (std::array::from_fn(floor), vec![[0; PANEL]; n_bytes]);
        Self { first: span.start, count, partners, floors, bytes }
    }

    /// Offers column `k` of the block to each variable, as its correlation with `first + k`.
    fn offer_columns(&mut self, block: &[Column], first: usize) {
        vectorized(
            #[inline(always)]
            || {
                for (other, column) in (first..).zip(block) {
                    for at in set_bits(reaching(column, |at| self.floors[at])) {
                        if self.first + at != other {
                            self.offer(at, Partner::new(other, column[at]));
                        }
                    }
                }
            },
        );
        if !self.bytes.is_empty() {
            round_to_bytes(block, &mut self.bytes[first..]);
        }
    }

    /// Offers each variable its own column, whose rows are these other variables.
    fn offer_rows(&mut self, block: &[Column], others: Range<usize>) {
        vectorized(
            #[inline(always)]
            || {
                for (at, column) in block.iter().enumerate() {
                    let floor = self.floors[at];
                    let rows = set_bits(reaching(column, |_| floor));
                    for row in rows.take_while(|&row| row < others.len()) {
                        self.offer(at, Partner::new(others.start + row, column[row]));
                    }
                }
            },
        );
        if !self.bytes.is_empty() {
            let mut rounded = [[0; PANEL]; PANEL];
            round_to_bytes(block, &mut rounded);
            for (row, bytes) in self.bytes[others].iter_mut().enumerate().take(PANEL) {
                *bytes = std::array::from_fn(|at| rounded[at][row]);
            }
        }
    }

    #[inline(always)]
    fn offer(&mut self, at: usize, partner: Partner) {
        let list = &mut self.partners[at];
        list.push(partner);
        if list.len() == 2 * self.count {
            self.floors[at] = list.select_nth_unstable(self.count - 1).1.magnitude();
            list.truncate(self.count);
        }
    }
}

/// A bit for each entry whose magnitude reaches its floor.
#[inline(always)]
fn reaching(column: &Column, floor: impl Fn(usize) -> f32) -> u64 {
    let mut bits = 0;
    for (k, s) in column.iter().enumerate() {
        bits |= u64::from(s.abs() >= floor(k)) << k;
    }
    bits
}

impl Nearest {
    /// Keeps `count` partners of each variable and, with `keeps_bytes`, as much of `S` as is wise.
    pub fn new(
        correlations: &CorrelationMatrix,
        count: usize,
        keeps_bytes: bool,
        monitor: &Monitor,
    ) -> Result<Self, Error> {
        let (screen, size) = (Screen::new(correlations)?, correlations.size());
        let n_panels = size.div_ceil(PANEL);
        let n_kept = n_panels.min(MOST_KEPT_BYTES / (PANEL * size).max(1));
        let keeps =
            keeps_bytes && require_memory("", (n_kept * PANEL * size / 4) as f64, "").is_ok();
        let n_bytes = if keeps && size * size <= MOST_EARLY_BYTES { size } else { 0 };
        let panels = (0..n_panels)
            .map(|i| Mutex::new(Lists::new(screen.span(i), count, n_bytes)))
            .collect::<Vec<_>>();
        pass(&screen, &panels, monitor)?;
        let (mut lists, mut kept) = (Vec::new(), Vec::new());
        for panel in panels {
            let Lists { partners, bytes, .. } =
                panel.into_inner().unwrap_or_else(PoisonError::into_inner);
            lists.extend(partners);
            kept.push(if bytes.is_empty() { OnceLock::new() } else { bytes.into() });
        }
        kept.truncate(if keeps { n_kept } else { 0 });
        lists.par_iter_mut().with_min_len(2 * PANEL).for_each(|list| {
            list.sort_unstable();
            list.truncate(count);
        });
        Ok(Self { screen, count, lists, kept })
    }

    /// Writes the correlations of a panel with all variables.
    pub fn read_bytes(&self, panel: usize, out: &mut Bytes) {
        match self.kept.get(panel) {
            // They are read in no order, and a copy brings them into the cache faster.
            Some(kept) => out.clone_from(kept.get_or_init(|| self.screen.bytes(panel))),
            None => *out = self.screen.bytes(panel),
        }
    }

    pub fn partners(&self, node: usize) -> impl Iterator<Item = usize> {
        self.lists[node].iter().map(|partner| partner.node())
    }

    /// The partners, each with its correlation to within the screen's error.
    pub fn correlations(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        self.lists[node].iter().map(|partner| (partner.node(), partner.correlation()))
    }

    /// No other variable has a larger absolute correlation with this one.
    pub fn ceiling(&self, node: usize) -> f64 {
        let last = self.lists[node].get(self.count - 1);
        last.map_or(0.0, |partner| f64::from(partner.magnitude())) + self.screen.error
    }
}

/// Offers every block to the panel of its rows and to that of its columns.
fn pass(screen: &Screen, panels: &[Mutex<Lists>], monitor: &Monitor) -> Result<(), Error> {
    let lock = |i: usize| panels[i].lock().unwrap_or_else(PoisonError::into_inner);
    let starts = (0..panels.len()).step_by(STRIP);
    let (done, total) =
        (AtomicUsize::new(0), starts.clone().map(|start| panels.len() - start).sum());
    starts.par_bridge().try_for_each(|start| {
        let own = start..panels.len().min(start + STRIP);
        let (strip, mut blocks) = (screen.strip(own.clone()), vec![[0.0; PANEL]; STRIP * PANEL]);
        for i in start..panels.len() {
            screen.block(i, &strip, &mut blocks);
            for (j, block) in own.clone().zip(blocks.chunks(PANEL)) {
                let block = &block[..screen.span(j).len()];
                lock(i).offer_columns(block, j * PANEL);
                if !own.contains(&i) {
                    lock(j).offer_rows(block, screen.span(i));
                }
            }
            monitor.check()?;
        }
        let count = panels.len() - start;
        monitor.step(Stage::Start, done.fetch_add(count, Relaxed) + count, total)
    })
}
