//! Some rows of the inverse, without the columns in which they are all small.
//!
//! Each column follows from those of its ancestors in the elimination tree. So the tree is walked depth
//! first, and a branch is left out if its ancestors' columns are too small to give it a large one.

use std::ops::Range;

use super::{Inverse, SelectedInverse};
use crate::linalg::vectorized;

const HEIGHT: usize = 64;

/// One column of a panel, aligned so that no vector straddles two cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Column([f64; HEIGHT]);

/// The nodes outside the core, each before its descendants. All panels share it.
pub(crate) struct Walk<'a> {
    inverse: &'a Inverse<'a>,
    stops: Vec<Stop>,
    /// Each stop's multiples of the columns at these places.
    terms: Vec<(f64, usize)>,
    /// For each position in the order of elimination, its stop.
    stop_of: Vec<usize>,
}

#[derive(Clone, Default)]
struct Stop {
    node: usize,
    /// Where its column is kept: after the core's, by its depth.
    place: usize,
    terms: Range<usize>,
    /// The stops in its branch, itself included.
    size: usize,
    /// No column in the branch exceeds this many times the largest that its terms name.
    growth: f64,
}

impl<'a> Walk<'a> {
    pub fn new(inverse: &'a Inverse) -> Self {
        let SelectedInverse { elimination, factor, .. } = inverse.selected;
        let (n_sparse, core) = (elimination.n_sparse, elimination.core_size());
        let parent = |k: usize| {
            elimination
                .later_slots(k)
                .next()
                .map(|a| elimination.rows[a])
                .filter(|&up| up < n_sparse)
        };
        let mut branches = vec![(1, 1.0f64); n_sparse];
        for k in 0..n_sparse {
            let sum: f64 = factor[elimination.later_slots(k)].iter().map(|l| l.abs()).sum();
            let (size, below) = branches[k];
            branches[k].1 = below * sum.max(1.0);
            if let Some(up) = parent(k) {
                branches[up] = (branches[up].0 + size, branches[up].1.max(branches[k].1));
            }
        }
        let (mut stops, mut stop_of) = (vec![Stop::default(); n_sparse], vec![0; n_sparse]);
        // For each node, and last for the core, the stop of its next child.
        let (mut next, mut terms) = (vec![0; n_sparse + 1], Vec::new());
        for k in (0..n_sparse).rev() {
            let ((size, growth), up, start) = (branches[k], parent(k), terms.len());
            stop_of[k] = next[up.unwrap_or(n_sparse)];
            next[up.unwrap_or(n_sparse)] += size;
            next[k] = stop_of[k] + 1;
            let place =
                |at: usize| at.checked_sub(n_sparse).unwrap_or_else(|| stops[stop_of[at]].place);
            terms.extend(
                elimination.later_slots(k).map(|a| (-factor[a], place(elimination.rows[a]))),
            );
            let (node, place) = (elimination.order[k], up.map_or(core, |up| place(up) + 1));
            stops[stop_of[k]] = Stop { node, place, terms: start..terms.len(), size, growth };
        }
        Self { inverse, stops, terms, stop_of }
    }
}

/// Up to 64 rows of `W`. Its memory serves one panel after another.
pub(crate) struct RowPanel<'a> {
    walk: &'a Walk<'a>,
    columns: Vec<Column>,
    /// The largest magnitude in each.
    bounds: Vec<f64>,
}

impl<'a> RowPanel<'a> {
    pub fn new(walk: &'a Walk) -> Self {
        let core = walk.inverse.selected.elimination.core_size();
        let count = walk.stops.iter().map(|stop| stop.place + 1).max().unwrap_or(core);
        Self { walk, columns: vec![Column([0.0; HEIGHT]); count], bounds: vec![0.0; count] }
    }

    /// Calls `visit(j, the rows' entries in column j)`, which is compiled for the processor if it is
    /// inlined. May skip the columns whose entries are all smaller than `floor` in magnitude. Where
    /// correlations decay along the graph, few are left.
    #[inline(always)]
    pub fn for_each_column(
        &mut self,
        rows: Range<usize>,
        floor: f64,
        mut visit: impl FnMut(usize, &[f64; HEIGHT]),
    ) {
        let Self { walk: Walk { inverse, stops, terms, stop_of }, columns, bounds } = self;
        let (elimination, core_nodes) =
            (&inverse.selected.elimination, inverse.selected.core_nodes());
        let positions = &elimination.position[rows];
        if positions.len() < HEIGHT {
            columns.fill(Column([0.0; HEIGHT]));
        }
        let mut sources = inverse.sources(positions);
        sources.iter_mut().for_each(|source| source.0 = stop_of[source.0]);
        sources.sort_unstable_by_key(|source| std::cmp::Reverse(source.0));
        vectorized(
            #[inline(always)]
            || {
                inverse.core_rows(positions, |start, a, values| {
                    columns[a].0[start..start + values.len()].copy_from_slice(&values);
                });
                let mut at = 0;
                while at < core_nodes.len() + stops.len() {
                    let (node, place) = match at.checked_sub(core_nodes.len()) {
                        None => (core_nodes[at], at),
                        Some(index) => {
                            let (stop, mut sum) = (&stops[index], [0.0; HEIGHT]);
                            let own = &terms[stop.terms.clone()];
                            let inherited =
                                own.iter().map(|term| bounds[term.1]).fold(0.0, f64::max);
                            // A branch with a source has one at its top.
                            if sources.last().is_none_or(|source| source.0 != index)
                                && stop.growth * inherited < floor
                            {
                                at += stop.size;
                                continue;
                            }
                            for &(l, place) in own {
                                let later = &columns[place].0;
                                for row in 0..HEIGHT {
                                    sum[row] += l * later[row];
                                }
                            }
                            columns[stop.place].0 = sum;
                            while let Some((_, row, y)) = sources.pop_if(|source| source.0 == index)
                            {
                                columns[stop.place].0[row] += y;
                            }
                            (stop.node, stop.place)
                        }
                    };
                    bounds[place] = largest(&columns[place].0);
                    if bounds[place] >= floor {
                        visit(node, &columns[place].0);
                    }
                    at += 1;
                }
            },
        );
    }
}

#[inline(always)]
fn largest(column: &[f64; HEIGHT]) -> f64 {
    let higher = |a: f64, b: f64| if b > a { b } else { a };
    let mut lanes = [0.0; 16];
    for chunk in column.as_chunks::<16>().0 {
        lanes = std::array::from_fn(|k| higher(lanes[k], chunk[k].abs()));
    }
    let fours: [f64; 4] = std::array::from_fn(|k| {
        higher(higher(lanes[k], lanes[k + 4]), higher(lanes[k + 8], lanes[k + 12]))
    });
    higher(higher(fours[0], fours[1]), higher(fours[2], fours[3]))
}
