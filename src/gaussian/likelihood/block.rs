//! A few nodes, with the entries of `X` among them that are free to change.

use super::graph::Graph;
use crate::linalg::Small;

/// An entry of `X` inside a block.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Entry {
    pub row: usize,
    pub column: usize,
    /// The index of its value. An edge that is not in the graph yet has none.
    pub value: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Block {
    pub nodes: Vec<usize>,
    /// The diagonal, then the edges, those of earlier nodes first.
    pub entries: Vec<Entry>,
}

impl Block {
    /// Lists up to `most` entries among the nodes.
    pub fn find_entries(&mut self, graph: &Graph, most: usize) {
        self.entries.clear();
        let diagonal = |(at, &node)| Entry { row: at, column: at, value: Some(node) };
        self.entries.extend(self.nodes.iter().enumerate().map(diagonal));
        let members = self.nodes.iter().fold(0u64, |bits, node| bits | 1 << (node % 64));
        for (row, &node) in self.nodes.iter().enumerate() {
            let (links, later) = (graph.links(node), &self.nodes[row + 1..]);
            let mut push = |at: usize, value| {
                self.entries.push(Entry { row, column: row + 1 + at, value: Some(value) })
            };
            if links.len() <= 4 * later.len() {
                for link in links.iter().filter(|link| members >> (link.node % 64) & 1 == 1) {
                    later
                        .iter()
                        .position(|&other| other == link.node)
                        .into_iter()
                        .for_each(|at| push(at, link.value));
                }
            } else {
                for (at, &other) in later.iter().enumerate() {
                    graph.find(node, other).into_iter().for_each(|value| push(at, value));
                }
            }
        }
        self.entries.truncate(most);
    }

    /// Writes the lower triangle of `H`, the [`curvature`]s. Newton's step solves `H u = W - S`,
    /// and changes an edge by its `u` and a diagonal entry by twice its `u`.
    /// `extra` rows and columns of zeros follow.
    pub fn hessian(&self, w: &Small, extra: usize, out: &mut Small) {
        out.reset(self.entries.len() + extra);
        for (at, entry) in self.entries.iter().enumerate() {
            let left = w.column(entry.row);
            let right = &w.column(entry.column)[..left.len()];
            for (h, other) in out.column_mut(at)[at..].iter_mut().zip(&self.entries[at..]) {
                *h = curvature(left, right, other.row, other.column);
            }
        }
    }
}

/// The Hessian between entries `ij` and `kl`, given columns `i` and `j` of `W`.
#[inline(always)]
pub(crate) fn curvature(w_i: &[f64], w_j: &[f64], k: usize, l: usize) -> f64 {
    w_i[k] * w_j[l] + w_i[l] * w_j[k]
}
