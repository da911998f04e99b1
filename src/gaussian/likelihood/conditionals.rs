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
use super::tuning::{
    EARLIER_NEIGHBOURS, JITTERS, NEARBY_NODES, NEARBY_PER_NEIGHBOUR, NEARBY_PRECISION,
};
use crate::linalg::Small;

/// Nodes in one thread's share of the work.
const SHARE: usize = 128;

pub(super) type Entries<'a> = dyn Fn(usize, usize) -> f64 + Sync + 'a;

/// The rows of `G`.
pub(super) struct Conditionals(Vec<Rows>);

/// Groups of rows. Those of a group act on one list of values, each on one more than the last.
#[derive(Default)]
struct Rows {
    /// For each group, the numbers of its values and of its rows.
    shapes: Vec<(usize, usize)>,
    values: Vec<usize>,
    weights: Vec<f64>,
}

impl Conditionals {
    pub fn new(model: &Model, w: &Entries) -> Self {
        let (order, rank) = visiting_order(model);
        let share = |nodes: &[usize]| {
            let mut builder = Builder::default();
            nodes.iter().for_each(|&node| builder.add_node(model, w, &rank, node));
            builder.rows
        };
        Self(order.par_chunks(SHARE).map(share).collect())
    }

    /// Writes `G^T G r`.
    pub fn apply(&self, r: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        let (mut input, mut output) = (Vec::new(), Vec::new());
        for Rows { shapes, values, weights } in &self.0 {
            let (mut values, mut weights) = (&values[..], &weights[..]);
            for &(n_values, n_rows) in shapes {
                let own;
                (own, values) = values.split_at(n_values);
                input.clear();
                input.extend(own.iter().map(|&value| r[value]));
                output.clear();
                output.resize(n_values, 0.0);
                for length in n_values + 1 - n_rows..=n_values {
                    let row;
                    (row, weights) = weights.split_at(length);
                    let residual: f64 = row.iter().zip(&input).map(|(g, r)| g * r).sum();
                    output.iter_mut().zip(row).for_each(|(sum, g)| *sum += g * residual);
                }
                own.iter().zip(&output).for_each(|(&value, sum)| out[value] += sum);
            }
        }
    }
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
struct Builder {
    rows: Rows,
    block: Block,
    nearby: Vec<(f64, usize)>,
    w: Small,
    hessian: Small,
}

impl Builder {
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
        let is_factored = JITTERS.into_iter().any(|jitter| {
            block.hessian(&self.w, 0, hessian);
            (0..count).for_each(|at| hessian.column_mut(at)[at] *= 1.0 + jitter);
            hessian.factor()
        });
        if is_factored {
            rows.shapes.push((count, count - n_given));
            rows.values.extend(block.entries.iter().filter_map(|entry| entry.value));
            for before in n_given..count {
                let start = rows.weights.len();
                rows.weights.resize(start + before, 0.0);
                rows.weights.push(1.0);
                hessian.solve_upper(&mut rows.weights[start..]);
            }
        }
    }
}
