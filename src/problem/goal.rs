//! What a run is to find, and the solver that finds it.

use super::path;
use super::posed::Problem;
use super::ridge::Ridged;
use crate::api::settings::non_negative;
use crate::gaussian::{COLLINEAR_VARIANCE, Halt, Solution};
use crate::linalg::sparse::FACTOR;
use crate::moments::Origin;
use crate::solvers::search::Search;
use crate::solvers::{fit_graph, l1, paper};
use crate::{Error, Grid, Method, Settings, SparseSymmetric};

#[derive(Clone, Copy)]
pub(crate) enum Goal<'a> {
    /// The graph that minimises the objective.
    Graph,
    /// That graph at each of many penalties.
    Path(&'a Grid),
    /// Maximum likelihood on these edges.
    KnownGraph(&'a [(usize, usize)]),
    /// The graphical lasso.
    Lasso { alpha: f64, penalize_diagonal: bool },
}

impl Goal<'_> {
    pub(crate) fn validate(self, settings: &Settings) -> Result<(), Error> {
        match self {
            Self::Path(_) | Self::KnownGraph(_) | Self::Lasso { .. } if settings.fdr.is_some() => {
                Err(Error::conflict(
                    "fdr",
                    "this function",
                    "it sets the penalty of a single fit, so leave it out",
                ))
            }
            Self::Graph | Self::KnownGraph(_) => Ok(()),
            Self::Path(grid) => grid.validate(),
            Self::Lasso { alpha, .. } => non_negative("alpha", alpha),
        }
    }

    /// Whether the l0 penalty chooses the edges.
    pub(crate) fn is_l0(self) -> bool {
        matches!(self, Self::Graph | Self::Path(_))
    }

    /// Each penalty with its solution: one, unless this is a path.
    pub(crate) fn solve(
        self,
        problem: &Problem,
        ridged: &Ridged,
    ) -> Result<Vec<(f64, Solution)>, Halt> {
        let (given, settings) = (&problem.given(&ridged.correlations), problem.settings);
        let init = problem.init(ridged.ridge)?;
        let found = match self {
            Self::Path(grid) => return path::follow(problem, given, grid, init),
            Self::Graph => {
                let lam = problem.lam()?;
                match settings.method {
                    Method::Search => within_memory(&Search::new(given)?, lam, init.as_ref())?,
                    Method::Paper => (lam, paper::descend(given, lam, init.as_ref())?),
                }
            }
            Self::KnownGraph(edges) => {
                let (lam, edges) =
                    (settings.lam.unwrap_or(0.0), ordered(edges, &problem.moments.origin)?);
                (lam, fit_graph(given, lam, edges, init.as_ref())?)
            }
            Self::Lasso { alpha, penalize_diagonal } => {
                let (price, scale) = (alpha / (1.0 + ridged.ridge), &problem.moments.scale);
                (alpha, l1::minimize(given, price, penalize_diagonal, scale, init.as_ref())?)
            }
        };
        Ok(vec![found])
    }
}

/// Raises the penalty for as long as the graph is too dense to factor.
fn within_memory(
    search: &Search,
    mut lam: f64,
    mut init: Option<&SparseSymmetric>,
) -> Result<(f64, Solution), Halt> {
    /// This removes nearly all chance edges, whose number falls exponentially.
    const STEP: f64 = 1.3;
    // Beyond this only free edges are left.
    let useful = f64::MIN_POSITIVE..-COLLINEAR_VARIANCE.ln();
    loop {
        match search.minimize(lam, init.take()) {
            Err(Halt::Failed(Error::TooLarge { what, .. }))
                if what == FACTOR && useful.contains(&lam) =>
            {
                lam *= STEP
            }
            found => return Ok((lam, found?)),
        }
    }
}

/// The edges as variables `(i, j)` with `i < j`.
fn ordered(edges: &[(usize, usize)], origin: &Origin) -> Result<Vec<(usize, usize)>, Error> {
    let (size, variables) = (origin.n_columns, origin.positions());
    if let Some(edge) = edges.iter().find(|&&(i, j)| i.max(j) >= size) {
        let requirement = format!("a pair of indices below {size}");
        return Err(Error::setting("an edge", format!("{edge:?}"), requirement));
    }
    let ends = edges.iter().filter_map(|&(i, j)| variables[i].zip(variables[j]));
    Ok(ends.filter(|(i, j)| i != j).map(|(i, j)| (i.min(j), i.max(j))).collect())
}
