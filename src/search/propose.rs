//! Which changes to a node's edges are worth scoring.
//!
//! Regress the node on a new set of neighbours, with `W` as the Gram matrix. That is a feasible point
//! of the new graph's dual problem, so the fall in `log(unexplained variance)` is an upper bound on
//! the gain of the change. What fails the bound cannot help; the best of the rest is proposed.

use super::best::Best;
use super::graph::Model;
use super::regression::Regression;
use super::view::{Covariance, Rows};
use super::{Task, knob};

/// Above this degree the regression costs too much, and the node is regressed on no neighbour.
const MOST_REGRESSORS: usize = 64;
/// The most neighbours of each neighbour that join a shortlist.
const MOST_SECOND_NEIGHBOURS: usize = 8;

/// An addition, a removal, or both at one node: a swap. Pairs are `(i, j)` with `i < j`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Change {
    pub add: Option<(usize, usize)>,
    pub remove: Option<(usize, usize)>,
}

impl Change {
    pub fn at(node: usize, add: Option<usize>, remove: Option<usize>) -> Self {
        let pair = |other: usize| (node.min(other), node.max(other));
        Self { add: add.map(pair), remove: remove.map(pair) }
    }

    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.add.into_iter().chain(self.remove)
    }

    /// How much it raises the penalty term.
    pub fn cost(&self, task: &Task) -> f64 {
        let cost =
            |pair: Option<(usize, usize)>| pair.map_or(0.0, |(i, j)| task.penalty.edge(i, j));
        cost(self.add) - cost(self.remove)
    }
}

pub(super) struct Proposer<'a> {
    task: &'a Task<'a>,
    model: &'a Model,
    w: &'a Covariance<'a>,
    /// The diagonal of `W`.
    variances: &'a [f64],
    regression: Regression,
    rows: Rows,
    target: Vec<f64>,
    additions: Best<usize>,
    swaps: Best<(usize, usize)>,
}

impl<'a> Proposer<'a> {
    pub fn new(task: &'a Task, model: &'a Model, w: &'a Covariance, variances: &'a [f64]) -> Self {
        let (regression, rows, target) = Default::default();
        let small = task.size() <= 16;
        let (additions, swaps) = (
            Best::new(if small { 8 } else { knob("ADDS", 2.0) as usize }),
            Best::new(if small { 8 } else { knob("SWAPS", 2.0) as usize }),
        );
        Self { task, model, w, variances, regression, rows, target, additions, swaps }
    }

    /// Appends the changes at `node`. `shortlist` holds its candidates when `W` is not stored.
    pub fn propose(&mut self, node: usize, shortlist: Option<&[usize]>, changes: &mut Vec<Change>) {
        let graph = &self.model.graph;
        let links = graph.links(node);
        if let Some(shortlist) = shortlist {
            let near = links.iter().flat_map(|link| {
                graph.links(link.node).iter().take(MOST_SECOND_NEIGHBOURS).chain([link])
            });
            self.rows
                .list(near.map(|link| link.node).chain(shortlist.iter().copied()).chain([node]));
        }
        self.rows.correlations(self.task.correlations, node).clone_into(&mut self.target);
        self.additions.clear();
        self.swaps.clear();
        if links.len() <= MOST_REGRESSORS {
            self.regress(node, changes);
        } else {
            self.screen_hub(node, changes);
        }
        changes.extend(self.additions.iter().map(|other| Change::at(node, Some(other), None)));
        changes.extend(
            self.swaps.iter().map(|(add, remove)| Change::at(node, Some(add), Some(remove))),
        );
    }

    fn regress(&mut self, node: usize, changes: &mut Vec<Change>) {
        let Self { task, model, w, regression, rows, additions, swaps, .. } = self;
        let links = model.graph.links(node);
        regression.reset(rows.row(node), &self.target, rows.select(self.variances));
        for link in links {
            regression.push(rows.row(link.node), rows.covariances(w, link.node));
        }
        let (unexplained, cheapest) = (regression.unexplained, task.penalty.cheapest(node));
        // The variance that must be explained to pay `cost`, and the floor that a full list adds.
        let needed = |cost: f64| unexplained * -(-cost).exp_m1();
        let floor = needed(cheapest);
        regression.additions(floor, |row, explained| {
            let (other, cost) = (rows.node(row), task.penalty.edge(node, rows.node(row)));
            if cost.is_finite() && explained > needed(cost) {
                additions.offer(explained - needed(cost), other);
            }
            floor + additions.floor()
        });
        regression.prepare_removals();
        for (at, link) in links.iter().enumerate() {
            let (lost, refund) = (regression.removal(at), task.penalty.edge(node, link.node));
            if lost < -needed(-refund) {
                changes.push(Change::at(node, None, Some(link.node)));
            }
            let floor = lost + needed(cheapest - refund);
            regression.replacements(at, floor + swaps.floor(), |row, explained| {
                let (other, cost) = (rows.node(row), task.penalty.edge(node, rows.node(row)));
                let margin = explained - lost - needed(cost - refund);
                if cost.is_finite() && margin > 0.0 {
                    swaps.offer(margin, (other, link.node));
                }
                floor + swaps.floor()
            });
        }
    }

    /// The looser bounds that hold when one entry of `W` changes alone.
    fn screen_hub(&mut self, node: usize, changes: &mut Vec<Change>) {
        let Self { task, model, rows, .. } = self;
        let share = |other: usize| -(-task.penalty.edge(node, other)).exp_m1();
        let weak = model
            .graph
            .links(node)
            .iter()
            .filter(|link| model.strength(node, link) < share(link.node));
        changes.extend(weak.map(|link| Change::at(node, None, Some(link.node))));
        self.target.iter_mut().zip(rows.covariances(self.w, node)).for_each(|(s, w)| *s -= w);
        for (row, gap) in self.target.iter().enumerate() {
            let other = rows.node(row);
            let bound = gap * gap * model.x[node] * model.x[other];
            let is_new = || other != node && model.graph.find(node, other).is_none();
            if bound > self.additions.floor()
                && task.penalty.edge(node, other).is_finite()
                && bound > share(other)
                && is_new()
            {
                self.additions.offer(bound - share(other), other);
            }
        }
    }
}
