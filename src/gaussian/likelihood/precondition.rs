//! Approximate inverses of the Hessian `V -> W V W` on the graph.

use faer::Mat;

use super::block::curvature;
use super::conditionals::Conditionals;
use super::graph::Model;
use super::tuning::{ALWAYS_EXACT, DENSE_GRAPH, JITTERS};
use crate::linalg::sparse::{Inverse, Sandwich};
use crate::linalg::{cholesky, solve_with_factor};
use crate::moments::CorrelationMatrix;
pub(super) enum Preconditioner {
    /// Regressions of each entry on those nearby.
    Nearby(Conditionals),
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
            if DENSE_GRAPH * model.graph.edges.len() > size * size {
                Self::precision(model)
            } else {
                match stand_in {
                    Some(s) => Self::Nearby(Conditionals::new(model, &|i, j| s.entry(i, j))),
                    None => {
                        let w = Inverse::new(&model.inverse);
                        Self::Nearby(Conditionals::new(model, &|i, j| w.entry(i, j)))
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
            hessian[(at, at)] *= 1.0 + JITTERS[0];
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

    /// Writes the approximate `V` for which `W V W = R` on a graph of `size` nodes.
    pub fn apply(&mut self, size: usize, r: &[f64], v: &mut [f64]) {
        match self {
            Self::Nearby(conditionals) => conditionals.apply(r, v),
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
