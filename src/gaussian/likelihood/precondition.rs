//! Approximate inverses of the Hessian `V -> W V W` on the graph.

use faer::Mat;
use rayon::prelude::*;

use super::block::{Block, curvature};
use super::graph::{Graph, Link, Model};
use crate::linalg::sparse::{Inverse, Sandwich};
use crate::linalg::{Small, cholesky, solve_with_factor, vectorized};
use crate::moments::CorrelationMatrix;

/// The size of a block: larger ones save fewer iterations than they cost.
const MOST_NEIGHBOURS: usize = 11;
const MOST_ENTRIES: usize = 40;
/// Up to this many values the whole Hessian costs less than its blocks.
const ALWAYS_EXACT: usize = 250;
/// Lifts the diagonal of a Hessian by its rounding error.
const JITTER: f64 = 1e-14;

type Entries<'a> = dyn Fn(usize, usize) -> f64 + Sync + 'a;

pub(super) enum Preconditioner {
    /// The sum of the exact inverses on each node's neighbourhood (additive Schwarz). Collinearity
    /// is mostly local, so this needs a sixth of the iterations of `X R X` on gene expression.
    Neighbourhoods(Vec<Inverses>),
    /// `R -> X R X`, which is exact on the complete graph.
    Precision(Sandwich),
    /// The Cholesky factor of the whole Hessian.
    Exact(Mat<f64>),
}

impl Preconditioner {
    /// The cheap kind that suits the graph. It may read `stand_in` in place of `W`.
    pub fn new(model: &Model, stand_in: Option<&CorrelationMatrix>) -> Self {
        let size = model.graph.size();
        let tiny = model.x.len() <= ALWAYS_EXACT;
        tiny.then(|| Self::exact(model)).flatten().unwrap_or_else(|| {
            if 5 * model.graph.edges.len() > size * size {
                Self::precision(model)
            } else {
                match stand_in {
                    Some(s) => Self::neighbourhoods(&model.graph, &|i, j| s.entry(i, j)),
                    None => {
                        let w = Inverse::new(&model.inverse);
                        Self::neighbourhoods(&model.graph, &|i, j| w.entry(i, j))
                    }
                }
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
                *h = curvature(left, right, k, l);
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
        Self::Precision(Sandwich::new(&x, model.graph.entries()))
    }

    fn neighbourhoods(graph: &Graph, w: &Entries) -> Self {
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
        Self::Neighbourhoods(
            groups.par_chunks(64).map(|some| Inverses::new(graph, w, some)).collect(),
        )
    }

    /// Writes the approximate `V` for which `W V W = R` on a graph of `size` nodes.
    pub fn apply(&mut self, size: usize, r: &[f64], v: &mut [f64]) {
        match self {
            Self::Neighbourhoods(shares) => {
                shares.par_iter_mut().for_each(|share| share.multiply(r));
                v.fill(0.0);
                for share in shares {
                    share.values.iter().zip(&share.output).for_each(|(&value, u)| v[value] += u);
                }
            }
            Self::Precision(sandwich) => {
                v.copy_from_slice(r);
                return sandwich.apply(v);
            }
            Self::Exact(factor) => {
                v.copy_from_slice(r);
                solve_with_factor(factor.as_ref(), v);
            }
        }
        v[..size].iter_mut().for_each(|u| *u *= 2.0);
    }
}

/// The inverse Hessians of some neighbourhoods: one thread's share of the work.
#[derive(Default)]
pub(super) struct Inverses {
    matrices: Vec<Small>,
    /// The values that the matrices act on, one matrix after another.
    values: Vec<usize>,
    input: Vec<f64>,
    output: Vec<f64>,
}

impl Inverses {
    fn new(graph: &Graph, w: &Entries, neighbourhoods: &[(usize, &[Link])]) -> Self {
        let (mut this, mut block, [mut local, mut hessian, mut scratch]) =
            <(Self, Block, [Small; 3])>::default();
        for &(node, links) in neighbourhoods {
            block.nodes.clear();
            block.nodes.extend(std::iter::once(node).chain(links.iter().map(|link| link.node)));
            block.find_entries(graph, MOST_ENTRIES);
            local.fill_symmetric(block.nodes.len(), |a, b| w(block.nodes[a], block.nodes[b]));
            let is_factored = [JITTER, 1e-8, 1.0].into_iter().any(|jitter| {
                block.hessian(&local, 0, &mut hessian);
                (0..block.entries.len()).for_each(|at| hessian.column_mut(at)[at] *= 1.0 + jitter);
                hessian.factor()
            });
            if is_factored {
                let mut inverse = Small::default();
                hessian.invert(&mut scratch, &mut inverse);
                this.matrices.push(inverse);
                this.values.extend(block.entries.iter().filter_map(|entry| entry.value));
            }
        }
        this
    }

    fn multiply(&mut self, r: &[f64]) {
        self.input.clear();
        self.input.extend(self.values.iter().map(|&value| r[value]));
        self.output.clear();
        vectorized(
            #[inline(always)]
            || {
                for matrix in &self.matrices {
                    matrix.multiply(&self.input[self.output.len()..], &mut self.output);
                }
            },
        );
    }
}
