//! Approximate inverses of the Hessian `V -> W V W` on the graph.

use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Mat, MatMut, Par};
use rayon::prelude::*;

use super::block::Block;
use super::graph::Model;
use crate::linalg::sparse::{Inverse, Sandwich};
use crate::linalg::{Small, cholesky, vectorized};

const MOST_NEIGHBOURS: usize = 15;
const MOST_ENTRIES: usize = 80;

pub(super) enum Preconditioner {
    /// The sum of the exact inverses on each node's neighbourhood (additive Schwarz). Collinearity
    /// is mostly local, so this needs a sixth of the iterations of `X R X` on gene expression.
    Neighbourhoods(Vec<(Vec<usize>, Small)>),
    /// `R -> X R X`, which is exact on the complete graph.
    Precision(Mat<f64>, Sandwich),
    /// The Cholesky factor of the whole Hessian.
    Exact(Mat<f64>),
}

impl Preconditioner {
    /// The cheap kind that suits the graph.
    pub fn new(model: &Model) -> Self {
        let size = model.graph.size();
        let tiny = model.x.len() <= MOST_ENTRIES;
        tiny.then(|| Self::exact(model)).flatten().unwrap_or_else(|| {
            if 3 * model.graph.edges.len() > size * size {
                Self::precision(model)
            } else {
                Self::neighbourhoods(model)
            }
        })
    }

    /// `None` if the Hessian is singular to working precision.
    pub fn exact(model: &Model) -> Option<Self> {
        let size = model.graph.size();
        let mut w = vec![0.0; size * size];
        Inverse::new(&model.inverse).fill(&mut w);
        let entries: Vec<_> = model.graph.entries().collect();
        let mut hessian = Mat::zeros(entries.len(), entries.len());
        for (at, &(i, j)) in entries.iter().enumerate() {
            let (left, right) = (&w[i * size..][..size], &w[j * size..][..size]);
            for (h, &(k, l)) in hessian.col_as_slice_mut(at)[at..].iter_mut().zip(&entries[at..]) {
                *h = left[k] * right[l] + left[l] * right[k];
            }
            hessian[(at, at)] *= 1.0 + JITTER;
        }
        cholesky(hessian.as_mut()).ok().map(|()| Self::Exact(hessian))
    }

    fn precision(model: &Model) -> Self {
        let size = model.graph.size();
        let mut x = Mat::zeros(size, size);
        for ((i, j), &value) in model.graph.entries().zip(&model.x) {
            x[(i, j)] = value;
            x[(j, i)] = value;
        }
        Self::Precision(x, Sandwich::dense(size, model.graph.entries().collect()))
    }

    fn neighbourhoods(model: &Model) -> Self {
        let (graph, w) = (&model.graph, Inverse::new(&model.inverse));
        let mut groups = Vec::new();
        for node in 0..graph.size() {
            match graph.links(node) {
                [] => groups.push((node, &[][..])),
                // A leaf lies inside its neighbour's block.
                [only] if graph.links(only.node).len() > 1 => {}
                links => {
                    let even = links.len().div_ceil(links.len().div_ceil(MOST_NEIGHBOURS));
                    groups.extend(links.chunks(even).map(|chunk| (node, chunk)));
                }
            }
        }
        let scratch = <(Block, [Small; 3])>::default;
        let blocks = groups.par_iter().with_min_len(64).map_init(
            scratch,
            |(block, smalls), &(node, links)| {
                let [local, hessian, scratch] = smalls;
                block.nodes.clear();
                block.nodes.extend(std::iter::once(node).chain(links.iter().map(|link| link.node)));
                block.find_entries(graph, MOST_ENTRIES);
                local.fill_symmetric(block.nodes.len(), |a, b| {
                    w.entry(block.nodes[a], block.nodes[b])
                });
                let mut inverse = Small::default();
                for jitter in [JITTER, 1e-8, 1.0] {
                    block.hessian(local, hessian);
                    (0..block.entries.len())
                        .for_each(|at| hessian.column_mut(at)[at] *= 1.0 + jitter);
                    if hessian.factor() {
                        hessian.invert(scratch, &mut inverse);
                        break;
                    }
                }
                (block.entries.iter().filter_map(|entry| entry.value).collect(), inverse)
            },
        );
        Self::Neighbourhoods(blocks.collect())
    }

    /// Writes the approximate `V` for which `W V W = R` on a graph of `size` nodes.
    pub fn apply(&mut self, size: usize, r: &[f64], v: &mut [f64]) {
        match self {
            Self::Neighbourhoods(blocks) => {
                v.fill(0.0);
                vectorized(
                    #[inline(always)]
                    || {
                        for (values, inverse) in blocks.iter() {
                            inverse.multiply(|at| r[values[at]], |at, u| v[values[at]] += u);
                        }
                    },
                );
            }
            Self::Precision(x, sandwich) => {
                v.copy_from_slice(r);
                return sandwich.apply(x, v);
            }
            Self::Exact(factor) => {
                v.copy_from_slice(r);
                solve_lower_triangular_in_place(
                    factor.as_ref(),
                    MatMut::from_column_major_slice_mut(v, r.len(), 1),
                    Par::Seq,
                );
                solve_upper_triangular_in_place(
                    factor.transpose(),
                    MatMut::from_column_major_slice_mut(v, r.len(), 1),
                    Par::Seq,
                );
            }
        }
        v[..size].iter_mut().for_each(|u| *u *= 2.0);
    }
}

/// Lifts the diagonal of a Hessian by its rounding error.
const JITTER: f64 = 1e-14;
