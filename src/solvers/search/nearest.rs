//! Each variable's largest correlations, from one pass over tiles of `S`.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use faer::Mat;
use rayon::prelude::*;

use super::best::Best;
use crate::linalg::sieve;
use crate::moments::CorrelationMatrix;
use crate::{Error, Monitor, Stage};

const KEPT: usize = 32;
const TILE: usize = 768;

/// For each variable, its partners with the largest absolute correlations.
pub(super) struct Nearest(Vec<Best<(usize, f64)>>);

impl Nearest {
    pub fn new(correlations: &CorrelationMatrix, monitor: &Monitor) -> Result<Self, Error> {
        let size = correlations.size();
        let lists: Vec<_> = (0..size).map(|_| Mutex::new(Best::new(KEPT))).collect();
        // Copies of the lists' floors that can be read without a lock. A stale one is only too low.
        let floors: Vec<_> = (0..size).map(|_| AtomicU64::new(0)).collect();
        let floor = |node: usize| f64::from_bits(floors[node].load(Relaxed));
        let offer = |node: usize, other: usize, s: f64| {
            if s.abs() >= floor(node)
                && let Ok(mut list) = lists[node].lock()
            {
                list.offer(s.abs(), (other, s));
                floors[node].store(list.floor().to_bits(), Relaxed);
            }
        };
        let n_tiles = size.div_ceil(TILE);
        let tiles: Vec<_> = (0..n_tiles).flat_map(|j| (j..n_tiles).map(move |i| (i, j))).collect();
        let done = AtomicUsize::new(0);
        let scratch = || (Mat::zeros(TILE.min(size), TILE.min(size)), Vec::new());
        tiles.par_iter().try_for_each_init(scratch, |(tile, row_floors), &(i, j)| {
            let [rows, columns] = [i, j].map(|at| at * TILE..size.min((at + 1) * TILE));
            correlations.block(
                rows.clone(),
                columns.clone(),
                tile.get_mut(..rows.len(), ..columns.len()),
            );
            for (at, column) in columns.enumerate() {
                if at % 64 == 0 {
                    row_floors.clear();
                    row_floors.extend(rows.clone().map(floor));
                }
                let (s, column_floor) = (&tile.col_as_slice(at)[..rows.len()], floor(column));
                let passes = |s: f64, row_floor: f64| {
                    s.abs() - if row_floor < column_floor { row_floor } else { column_floor }
                };
                for_each_passing(s, row_floors, passes, |at| {
                    if rows.start + at > column {
                        offer(rows.start + at, column, s[at]);
                        offer(column, rows.start + at, s[at]);
                    }
                });
            }
            monitor.step(Stage::Start, done.fetch_add(1, Relaxed) + 1, tiles.len())
        })?;
        Ok(Self(lists.into_iter().filter_map(|list| list.into_inner().ok()).collect()))
    }

    pub fn partners(&self, node: usize) -> impl Iterator<Item = usize> {
        self.0[node].iter().map(|partner| partner.0)
    }

    /// The partners, each with its correlation.
    pub fn correlations(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        self.0[node].iter()
    }

    /// No other variable has a larger absolute correlation with this one.
    pub fn ceiling(&self, node: usize) -> f64 {
        self.0[node].floor()
    }
}

/// Visits the indices at which `excess(a, b)` is not negative. It is fast when they are few.
pub(super) fn for_each_passing(
    a: &[f64],
    b: &[f64],
    excess: impl Fn(f64, f64) -> f64,
    mut visit: impl FnMut(usize),
) {
    sieve(
        [a, b],
        0.0,
        |[a, b], _| excess(a, b),
        |at| {
            visit(at);
            0.0
        },
    );
}
