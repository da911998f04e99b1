//! A sparse approximate factor of the inverse Hessian.
//!
//! The Hessian is the covariance matrix of the products `y_i y_j` on the graph. Its inverse is
//! `G^T G`, where each row of `G` is the regression of one product on all before it, scaled to unit
//! variance. Regressing only on those nearby (Vecchia's approximation) keeps `G` sparse. That is
//! exact on a chordal graph, and it removes what all products share through a common factor, which
//! a sum of separate blocks would count once for each block.

use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::block::{Block, Entry};
use super::graph::Model;
use super::loadings::Loadings;
use super::tuning::{
    EARLIER_NEIGHBOURS, JITTERS, NEARBY_NODES, NEARBY_PER_NEIGHBOUR, NEARBY_PRECISION,
};
use crate::linalg::{Small, dot, vectorized};

/// Nodes in one thread's share of the work.
const SHARE: usize = 24;

/// Rows are padded with zeros to whole vectors.
const LANES: usize = 4;
type Lanes = [f64; LANES];

pub(crate) type Entries<'a> = dyn Fn(usize, usize) -> f64 + Sync + 'a;

/// The rows of `G`.
pub(super) struct Conditionals(Vec<Rows>);

/// Groups of rows. Those of a group act on one list of values, each on one more than the last.
#[derive(Default)]
struct Rows {
    /// For each group, the numbers of its values and of its rows.
    shapes: Vec<(usize, usize)>,
    values: Vec<u32>,
    weights: Vec<Lanes>,
}

impl Conditionals {
    /// With `loadings`, the part of the Hessian that they give is left out.
    pub fn new(model: &Model, w: &Entries, loadings: Option<&Loadings>) -> Self {
        let (order, rank) = visiting_order(model);
        let share = |nodes: &[usize]| {
            let mut builder = Builder { loadings, ..Builder::default() };
            nodes.iter().for_each(|&node| builder.add_node(model, w, &rank, node));
            builder.rows
        };
        Self(order.par_chunks(SHARE).map(share).collect())
    }

    /// Writes `G^T G r`.
    pub fn apply(&self, r: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        let mut scratch = Vec::new();
        self.for_each_group(
            #[inline(always)]
            |own, rows| apply_group(own, rows, r, &mut scratch, out),
        );
    }

    /// [`Self::apply`] to `N` vectors at once.
    pub fn apply_to_many<const N: usize>(&self, r: &[[f64; N]]) -> Vec<[f64; N]> {
        let mut out = vec![[0.0; N]; r.len()];
        self.for_each_group(
            #[inline(always)]
            |own, rows| {
                // The last row acts on all the values, and each before it on one fewer.
                for (skipped, row) in
                    rows.rchunks_exact(own.len().div_ceil(LANES)).enumerate().rev()
                {
                    let terms = row.as_flattened().iter().zip(&own[..own.len() - skipped]);
                    let mut residual = [0.0; N];
                    for (g, &value) in terms.clone() {
                        let r = &r[value as usize];
                        residual = std::array::from_fn(|k| residual[k] + g * r[k]);
                    }
                    for (g, &value) in terms {
                        let sum = &mut out[value as usize];
                        *sum = std::array::from_fn(|k| sum[k] + g * residual[k]);
                    }
                }
            },
        );
        out
    }

    /// Calls `visit(values, rows)`, which is compiled for the processor if it is inlined.
    #[inline(always)]
    fn for_each_group(&self, mut visit: impl FnMut(&[u32], &[Lanes])) {
        vectorized(
            #[inline(always)]
            || {
                for Rows { shapes, values, weights } in &self.0 {
                    let (mut values, mut weights) = (&values[..], &weights[..]);
                    for &(n_values, n_rows) in shapes {
                        let (own, rows);
                        (own, values) = values.split_at(n_values);
                        (rows, weights) = weights.split_at(n_rows * n_values.div_ceil(LANES));
                        visit(own, rows);
                    }
                }
            },
        );
    }
}

/// Adds `G^T G r` for the rows of one group. `scratch` holds its part of `r`, then that of the sum.
#[inline(always)]
fn apply_group(own: &[u32], rows: &[Lanes], r: &[f64], scratch: &mut Vec<Lanes>, out: &mut [f64]) {
    let width = own.len().div_ceil(LANES);
    if scratch.len() < 2 * width {
        scratch.resize(2 * width, [0.0; LANES]);
    }
    let (input, output) = scratch[..2 * width].split_at_mut(width);
    for (lanes, values) in input.iter_mut().zip(own.chunks(LANES)) {
        *lanes = std::array::from_fn(|k| r[values[k.min(values.len() - 1)] as usize]);
    }
    for (index, row) in rows.chunks_exact(width).enumerate() {
        let mut sums = [0.0; LANES];
        for (g, r) in row.iter().zip(&*input) {
            sums = std::array::from_fn(|k| sums[k] + g[k] * r[k]);
        }
        let residual = (sums[0] + sums[2]) + (sums[1] + sums[3]);
        for (sum, g) in output.iter_mut().zip(row) {
            let before = if index == 0 { [0.0; LANES] } else { *sum };
            *sum = std::array::from_fn(|k| before[k] + g[k] * residual);
            // Keeps the compiler from vectorising across the few iterations.
            std::hint::black_box(());
        }
    }
    own.iter().zip(output.as_flattened()).for_each(|(&value, sum)| out[value as usize] += sum);
}

/// Always the node that is most strongly tied to those before it. Returns each node's rank too.
fn visiting_order(model: &Model) -> (Vec<usize>, Vec<usize>) {
    let size = model.graph.size();
    let (mut order, mut rank, mut ties) = (Vec::new(), vec![usize::MAX; size], vec![0.0f64; size]);
    let mut roots: Vec<usize> = (0..size).collect();
    roots.sort_by(|&a, &b| model.x[b].total_cmp(&model.x[a]));
    let mut queue = BinaryHeap::new();
    for root in roots {
        queue.push((0, root));
        while let Some((_, node)) = queue.pop() {
            if rank[node] != usize::MAX {
                continue;
            }
            rank[node] = order.len();
            order.push(node);
            for &(strength, other) in model.strongest(node) {
                if rank[other] == usize::MAX {
                    ties[other] += strength;
                    // Positive numbers are ordered as their bits are.
                    queue.push((ties[other].to_bits(), other));
                }
            }
        }
    }
    (order, rank)
}

#[derive(Default)]
struct Builder<'a> {
    loadings: Option<&'a Loadings>,
    shared: Small,
    rows: Rows,
    block: Block,
    nearby: Vec<(f64, usize)>,
    w: Small,
    hessian: Small,
}

impl Builder<'_> {
    /// The rows of the node's diagonal entry and of its edges to earlier nodes.
    fn add_node(&mut self, model: &Model, w: &Entries, rank: &[usize], node: usize) {
        let is_earlier = |other: usize| rank[other] < rank[node];
        let neighbours = model.strongest(node);
        let earlier: Vec<usize> =
            neighbours.iter().map(|link| link.1).filter(|&other| is_earlier(other)).collect();
        self.nearby.clear();
        // What explains a leaf is all in its neighbour.
        let is_collinear = neighbours.len() > 1 && model.x[node] > NEARBY_PRECISION;
        if is_collinear && model.graph.surplus() > 0 && earlier.len() < EARLIER_NEIGHBOURS {
            for &(_, through) in neighbours.iter().take(NEARBY_PER_NEIGHBOUR) {
                let onward = model.strongest(through).iter().take(NEARBY_PER_NEIGHBOUR);
                let usable = onward.filter(|link| is_earlier(link.1) && !earlier.contains(&link.1));
                self.nearby.extend(usable.map(|&(_, other)| (w(node, other).abs(), other)));
            }
            self.nearby.sort_by(|a, b| b.0.total_cmp(&a.0));
        }
        for start in (0..earlier.len().max(1)).step_by(EARLIER_NEIGHBOURS) {
            let partners = &earlier[start..earlier.len().min(start + EARLIER_NEIGHBOURS)];
            let nodes = &mut self.block.nodes;
            partners.clone_into(nodes);
            for &(_, other) in &self.nearby {
                if nodes.len() < NEARBY_NODES && !nodes.contains(&other) {
                    nodes.push(other);
                }
            }
            self.block.find_entries(&model.graph);
            let Block { nodes, entries, .. } = &mut self.block;
            let (column, n_given) = (nodes.len(), entries.len() + usize::from(start > 0));
            nodes.push(node);
            entries.push(Entry { row: column, column, value: Some(node) });
            let edge = |(row, &other)| Entry { row, column, value: model.graph.find(node, other) };
            entries.extend(partners.iter().enumerate().map(edge));
            self.add_group(w, n_given);
        }
    }

    /// The rows of the block's entries after the first `n_given`.
    fn add_group(&mut self, w: &Entries, n_given: usize) {
        let Self { rows, block, hessian, .. } = self;
        self.w.fill_symmetric(block.nodes.len(), |a, b| w(block.nodes[a], block.nodes[b]));
        let count = block.entries.len();
        if let Some(loadings) = self.loadings {
            let row = |at: usize| loadings.of(block.nodes[at]);
            self.shared.fill_symmetric(block.nodes.len(), |a, b| dot(row(a), row(b)));
        }
        let is_factored = JITTERS.into_iter().any(|jitter| {
            block.hessian(&self.w, 0, hessian);
            if self.loadings.is_some() {
                block.subtract_hessian(&self.shared, hessian);
            }
            (0..count).for_each(|at| hessian.column_mut(at)[at] *= 1.0 + jitter);
            hessian.factor()
        });
        if is_factored {
            rows.shapes.push((count, count - n_given));
            rows.values.extend(block.entries.iter().filter_map(|entry| Some(entry.value? as u32)));
            for before in n_given..count {
                let start = rows.weights.len();
                rows.weights.resize(start + count.div_ceil(LANES), [0.0; LANES]);
                let row = &mut rows.weights[start..].as_flattened_mut()[..=before];
                row[before] = 1.0;
                hessian.solve_upper(row);
            }
        }
    }
}
