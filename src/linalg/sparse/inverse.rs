//! Any entry or panel of the inverse, without storing it.
//!
//! Forward substitution takes the unit vector of node `i` to `y_i`, which lies on the node's path up
//! the elimination tree, and to a short remainder `r_i` in the core. With `C` the core's inverse,
//! `w_ij = y_i^T D^-1 y_j + r_i^T C r_j`.

use std::ops::Range;

use rayon::prelude::*;

use super::SelectedInverse;
use crate::linalg::combine;

/// The inverse `W`, in about `p * core` numbers.
pub(crate) struct Inverse<'a> {
    pub(super) selected: &'a SelectedInverse,
    /// For each position: `D^-1/2 y`, then `r`, as `(position, value)`.
    forward: Vec<(usize, f64)>,
    /// For each position, where those two start and end.
    spans: Vec<[usize; 3]>,
    /// `C r` for each eliminated position, one after another.
    to_core: Vec<f64>,
}

impl<'a> Inverse<'a> {
    pub fn new(selected: &'a SelectedInverse) -> Self {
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
        let mut to_core = vec![0.0; n_sparse * core];
        for k in (0..n_sparse).rev() {
            let (own, rest) = to_core[k * core..].split_at_mut(core);
            let column = |row: usize| match row.checked_sub(n_sparse) {
                Some(in_core) => selected.core.col_as_slice(in_core),
                None => &rest[(row - k - 1) * core..],
            };
            combine(
                own,
                elimination
                    .later_slots(k)
                    .map(|a| (-selected.factor[a], column(elimination.rows[a]))),
            );
        }
        Self { selected, forward, spans, to_core }
    }

    pub fn size(&self) -> usize {
        self.spans.len()
    }

    pub fn entry(&self, i: usize, j: usize) -> f64 {
        let position = &self.selected.elimination.position;
        let (a, b) = (position[i].max(position[j]), position[i].min(position[j]));
        let ([a_start, a_middle, a_end], [b_start, b_middle, _]) = (self.spans[a], self.spans[b]);
        // Two paths up a tree are one path from where they meet.
        let paths = self.forward[a_start..a_middle]
            .iter()
            .rev()
            .zip(self.forward[b_start..b_middle].iter().rev());
        let shared: f64 = paths.take_while(|(a, b)| a.0 == b.0).map(|(a, b)| a.1 * b.1).sum();
        let column = self.core_column(b);
        shared + self.forward[a_middle..a_end].iter().map(|&(row, r)| r * column[row]).sum::<f64>()
    }

    /// Writes one column of `W`.
    pub fn column(&self, j: usize, out: &mut [f64]) {
        let SelectedInverse { elimination, factor, .. } = self.selected;
        let (position, order) = (elimination.position[j], &elimination.order);
        order[elimination.n_sparse..]
            .iter()
            .zip(self.core_column(position))
            .for_each(|(&node, &w)| out[node] = w);
        let [start, middle, _] = self.spans[position];
        let mut path = self.forward[start..middle].iter().rev().peekable();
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
        for (start, chunk) in (0..).step_by(16).zip(positions.chunks(16)) {
            let sources: [&[f64]; 16] =
                std::array::from_fn(|at| self.core_column(chunk[at.min(chunk.len() - 1)]));
            for (a, &node) in elimination.order[elimination.n_sparse..].iter().enumerate() {
                columns[node][start..].iter_mut().zip(sources).for_each(|(to, from)| *to = from[a]);
            }
        }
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
            let [start, middle, _] = self.spans[position];
            let scale = |k: usize| factor[elimination.diagonal_slot(k)].sqrt().recip();
            self.forward[start..middle].iter().map(move |&(k, y)| (k, row, y * scale(k)))
        };
        let mut sources: Vec<_> = positions.iter().enumerate().flat_map(path).collect();
        sources.sort_unstable_by_key(|source| source.0);
        sources
    }

    /// Writes all of `W`, column after column. It is symmetric up to rounding.
    pub fn fill(&self, dense: &mut [f64]) {
        const HEIGHT: usize = 128;
        let size = self.size();
        let mut panels: Vec<Vec<&mut [f64]>> =
            (0..size.div_ceil(HEIGHT)).map(|_| Vec::with_capacity(size)).collect();
        for column in dense.chunks_exact_mut(size.max(1)) {
            panels
                .iter_mut()
                .zip(column.chunks_mut(HEIGHT))
                .for_each(|(panel, piece)| panel.push(piece));
        }
        panels.par_iter_mut().enumerate().for_each(|(index, columns)| {
            self.fill_rows(index * HEIGHT..size.min((index + 1) * HEIGHT), columns);
        });
    }

    /// The core's rows of the column of `W` at this position.
    pub(super) fn core_column(&self, position: usize) -> &[f64] {
        let elimination = &self.selected.elimination;
        match position.checked_sub(elimination.n_sparse) {
            Some(in_core) => self.selected.core.col_as_slice(in_core),
            None => &self.to_core[position * elimination.core_size()..][..elimination.core_size()],
        }
    }
}
