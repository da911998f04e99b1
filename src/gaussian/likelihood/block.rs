//! A few nodes, with the entries of `X` among them that are free to change.

use super::graph::Graph;
use crate::linalg::Small;

/// Passing over this many links costs as much as one binary search among them.
const LINKS_PER_SEARCH: usize = 12;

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
    /// Scratch space: for each node of the graph, its place in the block, or else zero.
    places: Vec<u8>,
}

impl Block {
    /// Lists the entries among the nodes.
    pub fn find_entries(&mut self, graph: &Graph) {
        let Self { nodes, entries, places } = self;
        entries.clear();
        entries.extend(nodes.iter().enumerate().map(|(at, &node)| Entry {
            row: at,
            column: at,
            value: Some(node),
        }));
        places.resize(graph.size(), 0);
        (0..).zip(&*nodes).for_each(|(at, &node)| places[node] = at);
        for (row, &node) in nodes.iter().enumerate() {
            let (links, later) = (graph.links(node), &nodes[row + 1..]);
            if links.len() <= LINKS_PER_SEARCH * later.len() {
                // Every link is written and only some are kept, since a branch would be unpredictable.
                let mut kept = entries.len();
                entries.resize(kept + later.len() + 1, entries[0]);
                for link in links {
                    let column = usize::from(places[link.node]);
                    entries[kept] = Entry { row, column, value: Some(link.value) };
                    kept += usize::from(column > row);
                }
                entries.truncate(kept);
            } else {
                for (column, &other) in (row + 1..).zip(later) {
                    let value = graph.find(node, other);
                    entries.extend(value.map(|_| Entry { row, column, value }));
                }
            }
        }
        nodes.iter().for_each(|&node| places[node] = 0);
    }

    /// Writes the lower triangle of `H`, the [`curvature`]s. Newton's step solves `H u = W - S`,
    /// and changes an edge by its `u` and a diagonal entry by twice its `u`.
    /// `extra` rows and columns of zeros follow.
    pub fn hessian(&self, w: &Small, extra: usize, out: &mut Small) {
        out.reset(self.entries.len() + extra);
        self.each_curvature(w, out, |h, curvature| *h = curvature);
    }

    pub fn subtract_hessian(&self, w: &Small, from: &mut Small) {
        self.each_curvature(w, from, |h, curvature| *h -= curvature);
    }

    #[inline(always)]
    fn each_curvature(&self, w: &Small, out: &mut Small, update: impl Fn(&mut f64, f64)) {
        for (at, entry) in self.entries.iter().enumerate() {
            let left = w.column(entry.row);
            let right = &w.column(entry.column)[..left.len()];
            for (h, other) in out.column_mut(at)[at..].iter_mut().zip(&self.entries[at..]) {
                update(h, curvature(left, right, other.row, other.column));
            }
        }
    }
}

/// The Hessian between entries `ij` and `kl`, given columns `i` and `j` of `W`.
#[inline(always)]
pub(crate) fn curvature(w_i: &[f64], w_j: &[f64], k: usize, l: usize) -> f64 {
    w_i[k] * w_j[l] + w_i[l] * w_j[k]
}
