//! Any entry or panel of the inverse, without storing it.
//!
//! Forward substitution takes the unit vector of node `i` to `y_i`, which lies on the node's path up
//! the elimination tree, and to a short remainder `r_i` in the core. With `C` the core's inverse,
//! `w_ij = y_i^T D^-1 y_j + r_i^T C r_j`.

use std::ops::Range;

use rayon::prelude::*;

use super::SelectedInverse;
use crate::linalg::combine;

/// Rows in one thread's share.
const BAND: usize = 128;

/// The inverse `W`, with a column of the core's length for each node that is no mere link in a chain.
pub(crate) struct Inverse<'a> {
    pub(super) selected: &'a SelectedInverse,
    paths: &'a Paths,
}

#[derive(Debug)]
pub(super) struct Paths {
    /// For each position: `D^-1/2 y`, then `r`, as `(position, value)`.
    forward: Vec<(usize, f64)>,
    /// For each position, where those two start and end.
    spans: Vec<[usize; 3]>,
    /// For each position, `C r` as multiples of two columns: of `C`, or after those of `to_core`.
    /// Leaves and chains borrow those of the nodes that they hang from.
    columns: Vec<[(f64, usize); 2]>,
    to_core: Vec<f64>,
}

impl Paths {
    fn new(selected: &SelectedInverse) -> Self {
        let elimination = &selected.elimination;
        let (size, n_sparse, core) =
            (elimination.size(), elimination.n_sparse, elimination.core_size());
        let (mut forward, mut spans, mut work) =
            (Vec::with_capacity(8 * size), Vec::with_capacity(size), vec![0.0; size]);
        for position in 0..size {
            let start = forward.len();
            let (mut k, mut remainder) = (position, std::slice::from_ref(&position));
            work[k] = 1.0;
            while k < n_sparse {
                let (y, later) = (std::mem::take(&mut work[k]), elimination.later_slots(k));
                forward.push((k, y / selected.factor[elimination.diagonal_slot(k)].sqrt()));
                remainder = &elimination.rows[later.clone()];
                remainder
                    .iter()
                    .zip(&selected.factor[later])
                    .for_each(|(&row, l)| work[row] -= l * y);
                k = remainder.first().copied().unwrap_or(size);
            }
            let middle = forward.len();
            forward.extend(
                remainder.iter().map(|&row| (row - n_sparse, std::mem::take(&mut work[row]))),
            );
            spans.push([start, middle, forward.len()]);
        }
        let own = |index: usize| [(1.0, index), (0.0, core)];
        let mut columns: Vec<_> = (0..size).map(|k| own(k.saturating_sub(n_sparse))).collect();
        // The first column stays zero. Each later one is a sum of earlier ones.
        let (mut sums, mut terms) = (Vec::from([const { 0..0 }]), Vec::<(f64, usize)>::new());
        for k in (0..n_sparse).rev() {
            let start = terms.len();
            for a in elimination.later_slots(k) {
                for (scale, index) in columns[elimination.rows[a]] {
                    let added = -selected.factor[a] * scale;
                    match terms[start..].iter_mut().take(2).find(|term| term.1 == index) {
                        Some(term) => term.0 += added,
                        None => terms.extend((added != 0.0).then_some((added, index))),
                    }
                }
            }
            if terms.len() > start + 2 {
                sums.push(start..terms.len());
                columns[k] = own(core + sums.len() - 1);
            } else {
                let mut borrowed = terms.drain(start..);
                columns[k] = [(); 2].map(|()| borrowed.next().unwrap_or((0.0, core)));
            }
        }
        let mut to_core = vec![0.0; sums.len() * core];
        bands(&mut to_core, core, BAND).into_par_iter().enumerate().for_each(
            |(band, mut pieces)| {
                for (index, sum) in sums.iter().enumerate() {
                    let (done, own) = pieces.split_at_mut(index);
                    let piece = |at: usize| match at.checked_sub(core) {
                        None => &selected.core.col_as_slice(at)[band * BAND..],
                        Some(at) => &*done[at],
                    };
                    combine(own[0], terms[sum.clone()].iter().map(|&(l, at)| (l, piece(at))));
                }
            },
        );
        Self { forward, spans, columns, to_core }
    }
}

/// Cuts columns of this length into bands of rows, each a list of pieces, to be shared among threads.
fn bands(columns: &mut [f64], length: usize, height: usize) -> Vec<Vec<&mut [f64]>> {
    if columns.is_empty() {
        return Vec::new();
    }
    let band = |_| Vec::with_capacity(columns.len() / length);
    let mut bands: Vec<Vec<&mut [f64]>> = (0..length.div_ceil(height)).map(band).collect();
    for column in columns.chunks_exact_mut(length) {
        bands.iter_mut().zip(column.chunks_mut(height)).for_each(|(band, piece)| band.push(piece));
    }
    bands
}

impl<'a> Inverse<'a> {
    pub fn new(selected: &'a SelectedInverse) -> Self {
        Self { selected, paths: selected.paths.get_or_init(|| Paths::new(selected)) }
    }

    pub fn size(&self) -> usize {
        self.paths.spans.len()
    }

    pub fn entry(&self, i: usize, j: usize) -> f64 {
        let position = &self.selected.elimination.position;
        // The column of `j` is likely in the cache, but a node of the core needs one number only.
        let (a, b) = (position[i], position[j]);
        let (a, b) = if b >= self.selected.elimination.n_sparse { (b, a) } else { (a, b) };
        let ([a_start, a_middle, a_end], [b_start, b_middle, _]) =
            (self.paths.spans[a], self.paths.spans[b]);
        // Two paths up a tree are one path from where they meet.
        let paths = self.paths.forward[a_start..a_middle]
            .iter()
            .rev()
            .zip(self.paths.forward[b_start..b_middle].iter().rev());
        let shared: f64 = paths.take_while(|(a, b)| a.0 == b.0).map(|(a, b)| a.1 * b.1).sum();
        let remainder = &self.paths.forward[a_middle..a_end];
        let through = |&(scale, index): &(f64, usize)| {
            let (column, (fours, rest)) = (self.stored(index), remainder.as_chunks::<4>());
            let mut sums = [rest.iter().map(|&(row, r)| r * column[row]).sum(), 0.0, 0.0, 0.0];
            for four in fours {
                sums = std::array::from_fn(|k| sums[k] + four[k].1 * column[four[k].0]);
            }
            scale * ((sums[0] + sums[1]) + (sums[2] + sums[3]))
        };
        let [first, second] = &self.paths.columns[b];
        shared + through(first) + if second.0 == 0.0 { 0.0 } else { through(second) }
    }

    /// Writes one column of `W`.
    pub fn column(&self, j: usize, out: &mut [f64]) {
        let SelectedInverse { elimination, factor, .. } = self.selected;
        let (position, order) = (elimination.position[j], &elimination.order);
        let column = self.core_column(position);
        self.selected.core_nodes().iter().zip(column).for_each(|(&node, w)| out[node] = w);
        let [start, middle, _] = self.paths.spans[position];
        let mut path = self.paths.forward[start..middle].iter().rev().peekable();
        for k in (0..elimination.n_sparse).rev() {
            let own = path
                .next_if(|source| source.0 == k)
                .map_or(0.0, |(_, y)| y / factor[elimination.diagonal_slot(k)].sqrt());
            let later = elimination.later_slots(k);
            let terms = factor[later.clone()].iter().zip(&elimination.rows[later]);
            out[order[k]] = own - terms.map(|(l, &row)| l * out[order[row]]).sum::<f64>();
        }
    }

    /// Writes these rows of `W`: `columns[j]` receives their entries in column `j`.
    pub fn fill_rows(&self, rows: Range<usize>, columns: &mut [&mut [f64]]) {
        let SelectedInverse { elimination, factor, .. } = self.selected;
        let positions = &elimination.position[rows];
        let core_nodes = self.selected.core_nodes();
        self.core_rows(positions, |start, a, values| {
            columns[core_nodes[a]][start..].iter_mut().zip(values).for_each(|(to, w)| *to = w);
        });
        let mut sources = self.sources(positions);
        for k in (0..elimination.n_sparse).rev() {
            let own = std::mem::take(&mut columns[elimination.order[k]]);
            let term = |a: usize| (-factor[a], &*columns[elimination.order[elimination.rows[a]]]);
            combine(own, elimination.later_slots(k).map(term));
            while let Some((_, row, y)) = sources.pop_if(|source| source.0 == k) {
                own[row] += y;
            }
            columns[elimination.order[k]] = own;
        }
    }

    /// `D^-1 y` for each of these positions, as `(position, its index here, value)`, sorted.
    pub(super) fn sources(&self, positions: &[usize]) -> Vec<(usize, usize, f64)> {
        let SelectedInverse { elimination, factor, .. } = self.selected;
        let path = |(row, &position): (usize, &usize)| {
            let [start, middle, _] = self.paths.spans[position];
            let scale = |k: usize| factor[elimination.diagonal_slot(k)].sqrt().recip();
            self.paths.forward[start..middle].iter().map(move |&(k, y)| (k, row, y * scale(k)))
        };
        let mut sources: Vec<_> = positions.iter().enumerate().flat_map(path).collect();
        sources.sort_unstable_by_key(|source| source.0);
        sources
    }

    /// Writes all of `W`, column after column. It is symmetric up to rounding.
    pub fn fill(&self, dense: &mut [f64]) {
        let size = self.size();
        bands(dense, size, BAND).into_par_iter().enumerate().for_each(|(index, mut columns)| {
            self.fill_rows(index * BAND..size.min((index + 1) * BAND), &mut columns);
        });
    }

    /// The core's rows of the column of `W` at this position.
    fn core_column(&self, position: usize) -> impl Iterator<Item = f64> {
        let [(a, first), (b, second)] = self.paths.columns[position];
        self.stored(first).iter().zip(self.stored(second)).map(move |(x, y)| a * x + b * y)
    }

    /// Calls `visit(start, a, values)` with the entries of the core's node `a` at some positions from
    /// `start` on. The last position is repeated as padding.
    #[inline(always)]
    pub(super) fn core_rows(
        &self,
        positions: &[usize],
        mut visit: impl FnMut(usize, usize, [f64; 8]),
    ) {
        for (start, chunk) in (0..).step_by(8).zip(positions.chunks(8)) {
            let own = |at: usize| self.paths.columns[chunk[at.min(chunk.len() - 1)]];
            let sources: [_; 8] =
                std::array::from_fn(|at| own(at).map(|(scale, index)| (scale, self.stored(index))));
            for a in 0..self.selected.core.ncols() {
                visit(
                    start,
                    a,
                    std::array::from_fn(|at| {
                        let [(x, first), (y, second)] = sources[at];
                        x * first[a] + y * second[a]
                    }),
                );
            }
        }
    }

    #[inline(always)]
    fn stored(&self, index: usize) -> &[f64] {
        let core = &self.selected.core;
        match index.checked_sub(core.ncols()) {
            None => core.col_as_slice(index),
            Some(index) => &self.paths.to_core[index * core.ncols()..][..core.ncols()],
        }
    }
}
