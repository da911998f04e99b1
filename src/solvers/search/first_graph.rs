//! The graph that a descent starts from.

use faer::Mat;
use rayon::prelude::*;

use super::regression::Regression;
use super::task::Task;
use super::tuning::{DENSE_SHARE, MOST_FIRST_REGRESSORS, SAMPLES_FOR_TWO, SAMPLES_PER_REGRESSOR};
use super::view::Rows;
use crate::SparseSymmetric;
use crate::gaussian::likelihood::Model;
use crate::gaussian::likelihood::{first_matrix, require_graph_memory, unpenalised};
use crate::gaussian::{COLLINEAR_VARIANCE, Halt};

type Edges = Vec<(usize, usize)>;

/// The union of the node-wise regressions or, where the graph is dense, its partial correlations.
pub(super) fn from_regressions(task: &Task) -> Result<Model, Halt> {
    let mut edges = free_pairs(task)?;
    if task.penalty.lam > 0.0 {
        let neighbourhoods = neighbourhoods(task)?;
        let cut_short =
            neighbourhoods.iter().filter(|kept| kept.len() == MOST_FIRST_REGRESSORS).count();
        let is_dense = DENSE_SHARE * cut_short > task.size();
        let inverse = if is_dense { unpenalised(&task.likelihood())? } else { None };
        match inverse {
            Some(x) => edges.extend(partial_correlations(task, &x)),
            None => {
                for (i, kept) in neighbourhoods.iter().enumerate() {
                    edges.extend(kept.iter().map(|&j| (i.min(j), i.max(j))));
                }
            }
        }
    }
    first_matrix(&task.likelihood(), edges, None)
}

pub(super) fn from_matrix(task: &Task, init: &SparseSymmetric) -> Result<Model, Halt> {
    first_matrix(&task.likelihood(), [init.pairs(), free_pairs(task)?].concat(), Some(init))
}

/// The pairs that cost nothing. Without a penalty that is all of them, which may not fit.
fn free_pairs(task: &Task) -> Result<Edges, Halt> {
    if task.penalty.lam == 0.0 {
        require_graph_memory(task.size() as f64 * task.size() as f64 / 2.0)?;
    }
    Ok(task.penalty.free_pairs(task.size()))
}

/// For each variable, those that a forward-backward regression on `S` keeps.
fn neighbourhoods(task: &Task) -> Result<Vec<Vec<usize>>, Halt> {
    let ones = vec![1.0; task.size()];
    let nodes = (0..task.size()).into_par_iter().with_min_len(16);
    let selected = nodes.map_init(<(Regression, Rows)>::default, |(regression, rows), node| {
        task.settings.monitor.check()?;
        if let Some(nearest) = &task.nearest {
            rows.list(nearest.partners(node).chain([node]));
        }
        select(task, node, &ones, regression, rows);
        let kept: Vec<usize> = regression.members.iter().map(|&row| rows.node(row)).collect();
        Ok((kept, regression.unexplained < COLLINEAR_VARIANCE))
    });
    let selected: Vec<_> = selected.collect::<Result<_, Halt>>()?;
    let collinear = selected.iter().enumerate().filter(|(_, (_, is_collinear))| *is_collinear);
    Halt::if_collinear(
        collinear.flat_map(|(node, (kept, _))| kept.iter().copied().chain([node])).collect(),
    )?;
    Ok(selected.into_iter().map(|(kept, _)| kept).collect())
}

fn select(task: &Task, node: usize, ones: &[f64], regression: &mut Regression, rows: &mut Rows) {
    let (s, own) = (task.correlations, rows.row(node));
    let restart = |regression: &mut Regression, rows: &mut Rows| {
        let target = rows.correlations(s, node);
        regression.reset(own, target, &ones[..target.len()]);
    };
    let cost = |other: usize| task.penalty.edge(node, other);
    // With more regressors than this, chance alone keeps a regression going.
    let most = match task.n_samples {
        Some(n) if n < SAMPLES_FOR_TWO => 1,
        Some(n) => (n / SAMPLES_PER_REGRESSOR).clamp(2, MOST_FIRST_REGRESSORS),
        None => MOST_FIRST_REGRESSORS,
    };
    restart(regression, rows);
    while regression.members.len() < most && regression.unexplained >= COLLINEAR_VARIANCE {
        let unexplained = regression.unexplained;
        let worthwhile = |cost: f64| unexplained * -(-cost).exp_m1();
        let (mut best, mut floor) = (None, worthwhile(task.penalty.cheapest(node)));
        regression.additions(floor, |row, explained| {
            let cost = cost(rows.node(row));
            if cost.is_finite() && explained > worthwhile(cost) {
                (best, floor) = (Some(row), explained);
            }
            floor
        });
        let Some(row) = best else { break };
        regression.push(row, rows.correlations(s, rows.node(row)));
    }
    while regression.members.len() > 1 {
        regression.prepare_removals();
        let unexplained = regression.unexplained.max(COLLINEAR_VARIANCE);
        let worth = |at: usize| {
            (regression.removal(at) / unexplained).ln_1p() - cost(rows.node(regression.members[at]))
        };
        let weakest = (0..regression.members.len())
            .map(|at| (worth(at), at))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, at)) = weakest.filter(|weakest| weakest.0 < 0.0) else { break };
        let mut kept = regression.members.clone();
        kept.remove(at);
        restart(regression, rows);
        kept.into_iter().for_each(|row| regression.push(row, rows.correlations(s, rows.node(row))));
    }
}

/// The pairs whose partial correlation, given all other variables, is worth its cost.
fn partial_correlations(task: &Task, x: &Mat<f64>) -> Edges {
    let size = task.size();
    let worthwhile = |&(i, j): &(usize, usize)| {
        -(-x[(j, i)].powi(2) / (x[(i, i)] * x[(j, j)])).ln_1p() > task.penalty.edge(i, j)
    };
    (0..size).flat_map(|i| (i + 1..size).map(move |j| (i, j))).filter(worthwhile).collect()
}
