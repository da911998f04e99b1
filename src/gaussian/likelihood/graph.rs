//! A graph, with what is needed to evaluate the objective on it.

use std::sync::{Arc, OnceLock};

use super::Likelihood;
use crate::gaussian::Solution;
use crate::linalg::sparse::{Elimination, Factor, SelectedInverse};
use crate::linalg::{largest, require_memory};
use crate::{Error, Monitor, SparseSymmetric, Status};

/// A neighbour, and the index of the edge's value.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Link {
    pub node: usize,
    pub value: usize,
}

/// A matrix on the graph is a list of *values*: the diagonal, then one for each edge.
#[derive(Debug)]
pub(crate) struct Graph {
    /// The edges `(i, j)` with `i < j`, sorted.
    pub edges: Vec<(usize, usize)>,
    /// The correlations' values.
    pub s: Vec<f64>,
    starts: Vec<usize>,
    links: Vec<Link>,
    pub(super) elimination: Arc<Elimination>,
}

/// A positive-definite matrix on some graph.
pub(crate) struct Point {
    x: Vec<f64>,
    factor: Factor,
    /// `-log det X + tr(S X)`.
    pub loss: f64,
}

/// The current estimate, with its inverse.
#[derive(Debug)]
pub(crate) struct Model {
    pub graph: Arc<Graph>,
    pub x: Vec<f64>,
    pub loss: f64,
    pub inverse: SelectedInverse,
    /// For a rough model, `|I - X W|^2`. Otherwise `W` is the inverse of `X`.
    pub gap: Option<f64>,
    by_strength: OnceLock<Vec<(f64, usize)>>,
}

/// Fails unless a graph with this many edges can be fitted. Its factor is checked separately.
pub(crate) fn require_graph_memory(n_edges: f64) -> Result<(), Error> {
    /// The graph and its slots, a few first matrices, and the vectors of conjugate gradients.
    const NUMBERS_PER_EDGE: f64 = 24.0;
    let cure = "use fewer variables or a larger penalty";
    require_memory("a graph with so many edges", NUMBERS_PER_EDGE * n_edges, cure)
}

impl Graph {
    pub fn new(likelihood: &Likelihood, edges: Vec<(usize, usize)>) -> Result<Arc<Self>, Error> {
        require_graph_memory(edges.len() as f64)?;
        let size = likelihood.size();
        let mut starts = vec![0; size + 1];
        edges.iter().flat_map(|&(i, j)| [i, j]).for_each(|node| starts[node + 1] += 1);
        (0..size).for_each(|node| starts[node + 1] += starts[node]);
        let (mut links, mut next) = (vec![Link::default(); 2 * edges.len()], starts.clone());
        for (value, &(i, j)) in (size..).zip(&edges) {
            for (from, node) in [(i, j), (j, i)] {
                links[next[from]] = Link { node, value };
                next[from] += 1;
            }
        }
        let mut s = vec![1.0; size];
        s.extend(edges.iter().map(|&(i, j)| likelihood.correlations.entry(i, j)));
        let elimination = Arc::new(Elimination::new(size, &edges)?);
        Ok(Arc::new(Self { edges, s, starts, links, elimination }))
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    /// The edges beyond one for each node. The core of the factor grows with them.
    pub fn surplus(&self) -> usize {
        self.edges.len().saturating_sub(self.size())
    }

    /// The neighbours of a node, in order.
    pub fn links(&self, node: usize) -> &[Link] {
        &self.links[self.starts[node]..self.starts[node + 1]]
    }

    /// The index of edge `ij`'s value, if it is an edge.
    pub fn find(&self, i: usize, j: usize) -> Option<usize> {
        let links = self.links(i);
        links.binary_search_by_key(&j, |link| link.node).ok().map(|at| links[at].value)
    }

    /// The row and column of each value.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.size()).map(|i| (i, i)).chain(self.edges.iter().copied())
    }

    /// `tr(A B)` for two matrices on the graph.
    pub fn trace_of_product(&self, a: &[f64], b: &[f64]) -> f64 {
        let ((a_diagonal, a_edges), (b_diagonal, b_edges)) =
            (a.split_at(self.size()), b.split_at(self.size()));
        crate::linalg::dot(a_diagonal, b_diagonal) + 2.0 * crate::linalg::dot(a_edges, b_edges)
    }

    /// `None` unless the matrix is positive definite.
    pub fn evaluate(&self, x: Vec<f64>, monitor: &Monitor) -> Result<Option<Point>, Error> {
        let Ok(factor) = Factor::watched(&self.elimination, &x, monitor)? else { return Ok(None) };
        let loss = self.trace_of_product(&self.s, &x) - factor.log_det();
        Ok(Some(Point { x, factor, loss }))
    }
}

impl Model {
    pub fn new(graph: Arc<Graph>, point: Point, monitor: &Monitor) -> Result<Self, Error> {
        let inverse = SelectedInverse::watched(point.factor, monitor)?;
        Ok(Self {
            graph,
            x: point.x,
            loss: point.loss,
            inverse,
            gap: None,
            by_strength: OnceLock::new(),
        })
    }

    /// `inverse` is only near that of `x`. The loss and the gap are yet to be found.
    pub(super) fn rough(graph: Arc<Graph>, x: Vec<f64>, inverse: SelectedInverse) -> Self {
        let (loss, gap) = (f64::INFINITY, Some(f64::INFINITY));
        Self { graph, x, loss, inverse, gap, by_strength: OnceLock::new() }
    }

    /// The values of `W - S`, which are zero at the maximum likelihood.
    pub fn mismatch(&self) -> Vec<f64> {
        self.inverse.values().zip(&self.graph.s).map(|(w, s)| w - s).collect()
    }

    /// The squared partial correlation of `node` and a neighbour.
    pub fn strength(&self, node: usize, link: &Link) -> f64 {
        self.x[link.value].powi(2) / (self.x[node] * self.x[link.node])
    }

    /// The neighbours of `node` with their strengths, the strongest first. Whatever must choose among
    /// neighbours goes by this order, which does not depend on that of the variables.
    pub fn strongest(&self, node: usize) -> &[(f64, usize)] {
        /// Lets the correlation rank the edges that a first matrix leaves at zero.
        const TIE_BREAK: f64 = 1e-9;
        let graph = &self.graph;
        let all = self.by_strength.get_or_init(|| {
            let mut all = Vec::with_capacity(graph.links.len());
            for node in 0..graph.size() {
                all.extend(graph.links(node).iter().map(|link| {
                    (self.strength(node, link) + TIE_BREAK * graph.s[link.value].powi(2), link.node)
                }));
                all[graph.starts[node]..].sort_by(|a, b| b.0.total_cmp(&a.0));
            }
            all
        });
        &all[graph.starts[node]..graph.starts[node + 1]]
    }

    /// The largest `|W - S|` on the graph.
    pub fn residual(&self) -> f64 {
        largest(&self.mismatch())
    }

    pub fn solution(&self, objectives: Vec<f64>, status: Status) -> Solution {
        let residual = self.residual();
        let (precision, n_iter) = (self.precision(), objectives.len() - 1);
        Solution { precision, objectives, n_iter, loss: self.loss, status, residual }
    }

    pub fn precision(&self) -> SparseSymmetric {
        let (diagonal, values) = self.x.split_at(self.graph.size());
        let upper = self.graph.edges.iter().zip(values).map(|(&(i, j), &value)| (i, j, value));
        SparseSymmetric {
            diagonal: diagonal.to_vec(),
            upper: upper.filter(|e| e.2 != 0.0).collect(),
        }
    }
}
