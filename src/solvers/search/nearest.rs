//! Each variable's largest correlations, from one pass over tiles of `S`.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use faer::MatMut;
use rayon::prelude::*;

use super::screen::{Screen, TILE};
use super::tuning::NEAREST;
use crate::linalg::{set_bits, vectorized};
use crate::moments::CorrelationMatrix;
use crate::{Error, Monitor, Stage};

/// Entries that are tested together.
const RUN: usize = 32;

/// For each variable, its partners with the largest absolute correlations.
pub(super) struct Nearest<'a> {
    pub screen: Screen<'a>,
    /// The largest first.
    lists: Vec<Vec<Partner>>,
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

/// The lists of one tile's variables, while they are being made.
struct Lists {
    /// Unsorted, and up to twice as long as they will be.
    partners: Vec<Vec<Partner>>,
    /// For each, the magnitude below which no offer can stay.
    floors: [f32; TILE],
}

impl Lists {
    fn new(count: usize) -> Self {
        let floors =
            std::array::from_fn(|at| if at < count { f32::MIN_POSITIVE } else { f32::INFINITY });
        Self { partners: (0..count).map(|_| Vec::with_capacity(2 * NEAREST)).collect(), floors }
    }

    /// Offers column `k` of the tile to each variable, as its correlation with `first + k`.
    fn offer_columns(&mut self, tile: &[[f32; TILE]], first: usize, own_first: usize) {
        vectorized(
            #[inline(always)]
            || {
                for (other, column) in (first..).zip(tile) {
                    for (start, run) in (0..).step_by(RUN).zip(column.as_chunks::<RUN>().0) {
                        let floors = &self.floors[start..start + RUN];
                        for at in set_bits(reaching(run, |k| floors[k])).map(|k| start + k) {
                            if own_first + at != other {
                                self.offer(at, Partner::new(other, column[at]));
                            }
                        }
                    }
                }
            },
        );
    }

    /// Offers each variable its own column, whose rows are the `count` variables from `first`.
    fn offer_rows(&mut self, tile: &[[f32; TILE]], first: usize, count: usize) {
        vectorized(
            #[inline(always)]
            || {
                for (at, column) in tile.iter().enumerate() {
                    for (start, run) in (0..count).step_by(RUN).zip(column.as_chunks::<RUN>().0) {
                        let floor = self.floors[at];
                        let rows = set_bits(reaching(run, |_| floor)).map(|k| start + k);
                        for row in rows.take_while(|&row| row < count) {
                            self.offer(at, Partner::new(first + row, column[row]));
                        }
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn offer(&mut self, at: usize, partner: Partner) {
        let list = &mut self.partners[at];
        list.push(partner);
        if list.len() == 2 * NEAREST {
            self.floors[at] = list.select_nth_unstable(NEAREST - 1).1.magnitude();
            list.truncate(NEAREST);
        }
    }
}

/// A bit for each entry whose magnitude reaches its floor.
#[inline(always)]
fn reaching(run: &[f32; RUN], floor: impl Fn(usize) -> f32) -> u64 {
    let mut bits = 0u32;
    for (k, s) in run.iter().enumerate() {
        bits |= u32::from(s.abs() >= floor(k)) << k;
    }
    bits.into()
}

impl<'a> Nearest<'a> {
    pub fn new(correlations: &'a CorrelationMatrix, monitor: &Monitor) -> Result<Self, Error> {
        let (screen, n_tiles) = (Screen::new(correlations)?, correlations.size().div_ceil(TILE));
        let lists: Vec<_> =
            (0..n_tiles).map(|i| Mutex::new(Lists::new(screen.span(i).len()))).collect();
        let lock = |i: usize| lists[i].lock().unwrap_or_else(PoisonError::into_inner);
        let tiles: Vec<_> = (0..n_tiles).flat_map(|j| (j..n_tiles).map(move |i| (i, j))).collect();
        let done = AtomicUsize::new(0);
        let scratch = || vec![[0.0; TILE]; screen.span(0).len()];
        tiles.par_iter().try_for_each_init(scratch, |tile, &(i, j)| {
            let (rows, columns) = (screen.span(i), screen.span(j));
            let tile = &mut tile[..columns.len()];
            screen.block(
                rows.clone(),
                j,
                MatMut::from_column_major_slice_mut(tile.as_flattened_mut(), TILE, columns.len()),
            );
            lock(i).offer_columns(tile, columns.start, rows.start);
            if i != j {
                lock(j).offer_rows(tile, rows.start, rows.len());
            }
            monitor.step(Stage::Start, done.fetch_add(1, Relaxed) + 1, tiles.len())
        })?;
        let mut lists: Vec<_> =
            (0..n_tiles).flat_map(|i| std::mem::take(&mut lock(i).partners)).collect();
        lists.par_iter_mut().with_min_len(TILE / 4).for_each(|list| {
            list.sort_unstable();
            list.truncate(NEAREST);
        });
        Ok(Self { screen, lists })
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
        let last = self.lists[node].get(NEAREST - 1);
        last.map_or(0.0, |partner| f64::from(partner.magnitude())) + self.screen.error
    }
}
