//! Which changes to a node's edges are worth scoring.
//!
//! Regress the node on a new set of neighbours, with `W` as the Gram matrix. That is a feasible point
//! of the new graph's dual problem, so the fall in `log(unexplained variance)` is an upper bound on
//! the gain of the change. What fails the bound cannot help.
//!
//! For an addition `ij` the bound is about `gap^2 / (v_j u_i)`, where `v_j` is the variance of `j` given
//! the neighbours of `i`, and `u_i` that of `i` given the same. It is loose where `i` is collinear with
//! them and `j` is far away: the gain is then nearer `gap^2 / (v_j v_i)`, with `v_i` the variance of `i`
//! given the neighbours of `j`. A change's *promise* lies between the two, and the best are proposed.

use std::cell::Cell;

use rayon::prelude::*;

use super::best::Best;
use super::regression::Regression;
use super::release::Releases;
use super::shortlist::Shortlist;
use super::task::Task;
use super::tuning::{MOST_ALL_ROWS, MOST_REGRESSORS, MOST_SECOND_NEIGHBOURS};
use super::view::{Covariance, Rows};
use crate::Error;
use crate::gaussian::likelihood::Model;

/// An addition, a removal, or both at one node: a swap. Pairs are `(i, j)` with `i < j`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Change {
    pub add: Option<(usize, usize)>,
    pub remove: Option<(usize, usize)>,
}

impl Change {
    pub fn at(node: usize, add: Option<usize>, remove: Option<usize>) -> Self {
        let pair = |other: usize| (node.min(other), node.max(other));
        Self { add: add.map(pair), remove: remove.map(pair) }
    }

    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        self.add.into_iter().chain(self.remove)
    }

    pub fn ends(&self) -> impl Iterator<Item = usize> + use<> {
        self.pairs().flat_map(|(i, j)| [i, j])
    }

    /// How much it raises the penalty term.
    pub fn cost(&self, task: &Task) -> f64 {
        let cost =
            |pair: Option<(usize, usize)>| pair.map_or(0.0, |(i, j)| task.penalty.edge(i, j));
        cost(self.add) - cost(self.remove)
    }
}

/// A change, with how much it may lower the objective.
#[derive(Debug, Clone, Copy)]
pub(super) struct Proposal {
    pub change: Change,
    pub promise: f64,
}

/// The proposals at these nodes, which must be sorted, with promises above `least`.
pub(super) fn proposals(
    task: &Task,
    model: &Model,
    w: &Covariance,
    nodes: &[usize],
    shortlists: &[Vec<usize>],
    least: f64,
) -> Result<Vec<Proposal>, Error> {
    let variances: Vec<f64> = model.inverse.values().take(task.size()).collect();
    let releases = Releases::new(model, w, nodes);
    let proposer = || Proposer::new(task, model, w, &variances, &releases, least);
    let found = nodes.par_chunks(12).map_init(proposer, |proposer, nodes| {
        let mut found = Vec::new();
        let propose = |&node: &usize| {
            proposer.propose(node, shortlists.get(node).map(Vec::as_slice), &mut found)
        };
        let unlisted: Vec<f64> = nodes.iter().map(propose).collect();
        task.settings.monitor.check().map(|()| (found, unlisted))
    });
    let (found, unlisted): (Vec<_>, Vec<_>) =
        found.collect::<Result<Vec<_>, _>>()?.into_iter().unzip();
    let (mut found, unlisted) = (found.concat(), unlisted.concat());
    found.sort_unstable_by_key(|(_, proposal)| proposal.change);
    // An addition or a removal must pass the bound at both its ends.
    let merge = |run: &[(usize, Proposal)]| {
        let (node, Proposal { change, promise }) = run[0];
        let other_end = |(i, j): (usize, usize)| nodes.binary_search(&(i + j - node)).ok();
        let other_promise = match (run.get(1), change.add, change.remove) {
            (Some((_, twin)), ..) => Some(twin.promise),
            (None, Some(pair), None) => other_end(pair).map(|at| unlisted[at]),
            (None, None, Some(pair)) => other_end(pair).map(|_| least),
            _ => None,
        };
        Proposal { change, promise: promise.min(other_promise.unwrap_or(promise)) }
    };
    Ok(found
        .chunk_by(|a, b| a.1.change == b.1.change)
        .map(merge)
        .filter(|proposal| proposal.promise > least)
        .collect())
}

struct Proposer<'a> {
    task: &'a Task<'a>,
    model: &'a Model,
    w: &'a Covariance<'a>,
    /// The diagonal of `W`.
    variances: &'a [f64],
    releases: &'a Releases,
    least: f64,
    regression: Regression,
    rows: Rows,
    whole: [Rows; 2],
    target: Vec<f64>,
    moments: Vec<(f64, f64)>,
    discounts: Vec<f64>,
    additions: Best<usize>,
    swaps: Best<(usize, usize)>,
}

impl<'a> Proposer<'a> {
    fn new(
        task: &'a Task,
        model: &'a Model,
        w: &'a Covariance,
        variances: &'a [f64],
        releases: &'a Releases,
        least: f64,
    ) -> Self {
        let (regression, rows, target, moments, discounts) = Default::default();
        let (additions, swaps) =
            (Best::new(task.effort.proposals), Best::new(task.effort.proposals));
        Self {
            task,
            model,
            w,
            variances,
            releases,
            least,
            regression,
            rows,
            whole: Default::default(),
            target,
            moments,
            discounts,
            additions,
            swaps,
        }
    }

    /// Appends the proposals at `node`, and returns a bound on the additions that it leaves out.
    /// `shortlist` holds the node's candidates when `W` is not stored.
    fn propose(
        &mut self,
        node: usize,
        shortlist: Option<&[usize]>,
        found: &mut Vec<(usize, Proposal)>,
    ) -> f64 {
        let graph = &self.model.graph;
        let links = graph.links(node);
        let own_list = (shortlist.is_none() && self.task.size() > MOST_ALL_ROWS)
            .then(|| Shortlist::of_columns(self.task, self.model, self.w, node, &mut self.whole));
        let shortlist = shortlist.or(own_list.as_deref());
        if let Some(shortlist) = shortlist {
            let near = links.iter().flat_map(|link| {
                let second = self.model.strongest(link.node).iter().take(MOST_SECOND_NEIGHBOURS);
                second.map(|second| second.1).chain([link.node])
            });
            self.rows.list(near.chain(shortlist.iter().copied()).chain([node]));
        }
        self.rows.correlations(self.task.correlations, node).clone_into(&mut self.target);
        self.additions.clear();
        self.swaps.clear();
        let least = self.least;
        let mut emit = |add, remove, excess: f64| {
            if excess > 0.0 {
                found.push((
                    node,
                    Proposal { change: Change::at(node, add, remove), promise: least + excess },
                ));
            }
        };
        let removal = |other, excess| emit(None, Some(other), excess);
        if links.len() <= MOST_REGRESSORS {
            self.regress(node, removal);
        } else {
            self.screen_hub(node, removal);
        }
        self.additions.scored().for_each(|(excess, other)| emit(Some(other), None, excess));
        self.swaps
            .scored()
            .for_each(|(excess, (add, remove))| emit(Some(add), Some(remove), excess));
        if shortlist.is_some() { f64::INFINITY } else { least + self.additions.floor() }
    }

    /// Every score is the promise's excess over `least`.
    fn regress(&mut self, node: usize, mut removal: impl FnMut(usize, f64)) {
        let Self {
            task,
            model,
            w,
            regression,
            rows,
            additions,
            swaps,
            least,
            discounts,
            moments,
            releases,
            ..
        } = self;
        let links = model.graph.links(node);
        regression.reset(rows.row(node), &self.target, rows.select(self.variances));
        for link in links {
            regression.push(rows.row(link.node), rows.covariances(w, link.node));
        }
        let (unexplained, cheapest) =
            (regression.unexplained, task.penalty.cheapest(node) + *least);
        let (target, caution) = (&self.target, task.effort.caution);
        discounts.clear();
        discounts.resize(target.len(), f64::NAN);
        let discounts = Cell::from_mut(&mut discounts[..]).as_slice_of_cells();
        moments.clear();
        moments.extend(regression.moments());
        // By how much an addition promises to explain less than its bound. Swaps ask for it again.
        let discount = |row: usize| {
            if caution > 0.0 && discounts[row].get().is_nan() {
                let (gap, variance) = moments[row];
                let (w, x) = (target[row] - gap, model.x[rows.node(row)]);
                // The variance of the node given the best prediction of the other: at least `v_i`.
                let left = (1.0 - w * w * x / (x - 1.0).max(f64::EPSILON)).max(unexplained);
                discounts[row]
                    .set(gap * gap / variance * (1.0 - (unexplained / left).powf(caution)));
            }
            discounts[row].get().max(0.0)
        };
        let needed = |gain: f64| unexplained * -(-gain).exp_m1();
        let excess = |explained: f64, other: usize| {
            gain_of(explained / unexplained) - task.penalty.edge(node, other) - *least
        };
        regression.additions(needed(cheapest), |row, explained| {
            additions.offer(excess(explained - discount(row), rows.node(row)), rows.node(row));
            needed(cheapest + additions.floor())
        });
        regression.prepare_removals();
        for (at, link) in links.iter().enumerate() {
            let (lost, refund) = (regression.removal(at), task.penalty.edge(node, link.node));
            let is_free = refund == 0.0;
            let refund = refund - releases.cost(model, node, link.node);
            removal(link.node, gain_of(-lost / unexplained) + refund - *least);
            if is_free {
                continue;
            }
            let floor = |swaps: &Best<_>| lost + needed(cheapest - refund + swaps.floor());
            regression.replacements(at, floor(swaps), |row, explained| {
                swaps.offer(
                    excess(explained - discount(row) - lost, rows.node(row)) + refund,
                    (rows.node(row), link.node),
                );
                floor(swaps)
            });
        }
    }

    /// The looser bounds that hold when one entry of `W` changes alone.
    fn screen_hub(&mut self, node: usize, mut removal: impl FnMut(usize, f64)) {
        let Self { task, model, rows, least, .. } = self;
        for link in model.graph.links(node) {
            removal(
                link.node,
                task.penalty.edge(node, link.node) - gain_of(model.strength(node, link)) - *least,
            );
        }
        self.target.iter_mut().zip(rows.covariances(self.w, node)).for_each(|(s, w)| *s -= w);
        for (row, gap) in self.target.iter().enumerate() {
            let other = rows.node(row);
            let excess = gain_of(gap * gap * model.x[node] * model.x[other])
                - task.penalty.edge(node, other)
                - *least;
            if excess > self.additions.floor()
                && other != node
                && model.graph.find(node, other).is_none()
            {
                self.additions.offer(excess, other);
            }
        }
    }
}

/// `-log(1 - share)`, continued in a straight line where the bound is useless, to keep the order.
fn gain_of(share: f64) -> f64 {
    const KNEE: f64 = 1.0 - 1e-6;
    -(-share.min(KNEE)).ln_1p() + (share - KNEE).max(0.0) / (1.0 - KNEE)
}
