//! First graphs, and a positive-definite matrix on any graph.

use std::sync::Arc;

use faer::Mat;
use rayon::prelude::*;

use super::graph::{Graph, Model};
use super::regression::Regression;
use super::view::Rows;
use super::{Task, knob};
use crate::SparseSymmetric;
use crate::fit::{COLLINEAR_VARIANCE, Halt};
use crate::linalg::{cholesky, invert_factor};

/// The most regressors of one variable.
const MOST_REGRESSORS: usize = 32;

type Edges = Vec<(usize, usize)>;

/// The union of the node-wise regressions or, where the graph is dense, its partial correlations.
pub(super) fn from_regressions(task: &Task) -> Result<Model, Halt> {
    let mut edges = task.penalty.free_pairs(task.size());
    if task.penalty.lam > 0.0 {
        let neighbourhoods = neighbourhoods(task)?;
        let cut_short = neighbourhoods.iter().filter(|kept| kept.len() == MOST_REGRESSORS).count();
        match (4 * cut_short > task.size()).then(|| partial_correlations(task)).flatten() {
            Some(pairs) => edges.extend(pairs),
            None => {
                for (i, kept) in neighbourhoods.iter().enumerate() {
                    edges.extend(kept.iter().map(|&j| (i.min(j), i.max(j))));
                }
            }
        }
    }
    model(task, edges, None)
}

pub(super) fn from_matrix(task: &Task, init: &SparseSymmetric) -> Result<Model, Halt> {
    model(task, [init.pairs(), task.penalty.free_pairs(task.size())].concat(), Some(init))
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
    let mut set: Vec<usize> =
        collinear.flat_map(|(node, (kept, _))| kept.iter().copied().chain([node])).collect();
    set.sort_unstable();
    set.dedup();
    if set.is_empty() {
        Ok(selected.into_iter().map(|(kept, _)| kept).collect())
    } else {
        Err(Halt::Collinear(set))
    }
}

fn select(task: &Task, node: usize, ones: &[f64], regression: &mut Regression, rows: &mut Rows) {
    let (s, own) = (task.correlations, rows.row(node));
    let restart = |regression: &mut Regression, rows: &mut Rows| {
        let target = rows.correlations(s, node);
        regression.reset(own, target, &ones[..target.len()]);
    };
    let cost = |other: usize| task.penalty.edge(node, other);
    // With more regressors than this, chance alone keeps a regression going.
    let most = task.n_samples.map_or(MOST_REGRESSORS, |n| (n / 4).clamp(1, MOST_REGRESSORS));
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

/// `S^-1`, unless some variables are collinear.
fn unpenalised(task: &Task) -> Option<Mat<f64>> {
    let mut factor = Mat::clone(&*task.correlations.stored(&task.settings.monitor).ok()?);
    cholesky(factor.as_mut()).ok()?;
    let inverse = invert_factor(factor.as_ref());
    (0..task.size()).all(|i| inverse[(i, i)] * COLLINEAR_VARIANCE < 1.0).then_some(inverse)
}

/// The pairs whose partial correlation, given all other variables, is worth its cost.
fn partial_correlations(task: &Task) -> Option<Edges> {
    let (x, size) = (unpenalised(task)?, task.size());
    let worthwhile = |&(i, j): &(usize, usize)| {
        -(-x[(j, i)].powi(2) / (x[(i, i)] * x[(j, j)])).ln_1p() > task.penalty.edge(i, j)
    };
    Some((0..size).flat_map(|i| (i + 1..size).map(move |j| (i, j))).filter(worthwhile).collect())
}

/// A first matrix on these edges: the best of `init` and of the closed forms that apply.
pub(super) fn model(
    task: &Task,
    mut edges: Edges,
    init: Option<&SparseSymmetric>,
) -> Result<Model, Halt> {
    edges.sort_unstable();
    edges.dedup();
    let (graph, size) = (Graph::new(task, edges)?, task.size());
    let mut starts = vec![best_forest(&graph)?];
    if init.is_none()
        && knob("BLEND", 0.7) > 0.0
        && let Some(local) = nodewise(task, &graph)
    {
        for share in [knob("BLEND", 0.7), knob("BLEND2", 0.9)] {
            starts.push(
                local
                    .iter()
                    .zip(&starts[0])
                    .map(|(local, forest)| share * local + (1.0 - share) * forest)
                    .collect(),
            );
        }
    }
    if 2 * graph.edges.len() == size * (size - 1)
        && let Some(x) = unpenalised(task)
    {
        starts.push(graph.entries().map(|at| x[at]).collect());
    }
    if let Some(init) = init {
        let mut x = init.diagonal.clone();
        x.resize(graph.s.len(), 0.0);
        for &(i, j, value) in &init.upper {
            graph.find(i, j).into_iter().for_each(|at| x[at] = value);
        }
        starts.push(x);
    }
    let points = starts.into_iter().filter_map(|x| graph.evaluate(x).ok());
    // The last of equals wins, so that a converged `init` is left as it is.
    let best =
        points.reduce(|best, point| if point.loss <= best.loss + 1e-9 { point } else { best });
    let best = best.ok_or_else(|| Halt::Collinear((0..size).collect()))?;
    Ok(Model::new(Arc::clone(&graph), best))
}

/// The maximum-likelihood matrix on the graph's heaviest spanning forest (Chow and Liu).
fn best_forest(graph: &Graph) -> Result<Vec<f64>, Halt> {
    let size = graph.size();
    let mut by_weight: Vec<usize> = (size..graph.s.len()).collect();
    by_weight.sort_by(|&a, &b| graph.s[b].abs().total_cmp(&graph.s[a].abs()));
    let mut parents: Vec<usize> = (0..size).collect();
    let mut x = vec![1.0; size];
    x.resize(graph.s.len(), 0.0);
    for value in by_weight {
        let ((i, j), s) = (graph.edges[value - size], graph.s[value]);
        let [first, second] = [i, j].map(|mut node| {
            while parents[node] != node {
                parents[node] = parents[parents[node]];
                node = parents[node];
            }
            node
        });
        let unexplained = 1.0 - s * s;
        if unexplained < COLLINEAR_VARIANCE {
            return Err(Halt::Collinear(vec![i, j]));
        }
        if first != second {
            parents[first] = second;
            x[value] = -s / unexplained;
            x[i] += s * s / unexplained;
            x[j] += s * s / unexplained;
        }
    }
    Ok(x)
}

/// Each node's regression on its neighbours estimates a column of `X`. Their symmetric mean is close
/// to the maximum likelihood, but need not be positive definite.
fn nodewise(task: &Task, graph: &Graph) -> Option<Vec<f64>> {
    let (mut x, mut gram, mut column) =
        (vec![0.0; graph.s.len()], crate::linalg::Small::default(), Vec::new());
    for node in 0..graph.size() {
        let links = graph.links(node);
        if links.len() > 64 {
            return None;
        }
        let member = |at: usize| links.get(at).map_or(node, |link| link.node);
        gram.fill_symmetric(links.len() + 1, |a, b| task.correlations.entry(member(a), member(b)));
        gram.factor().then_some(())?;
        column.clear();
        column.resize(links.len(), 0.0);
        column.push(gram.column(links.len())[links.len()].recip());
        gram.solve_upper(&mut column);
        links.iter().zip(&column).for_each(|(link, value)| x[link.value] += value / 2.0);
        x[node] = column[links.len()];
    }
    Some(x)
}
