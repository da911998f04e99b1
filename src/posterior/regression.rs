//! One column of the precision matrix, given the rest, is a Bayesian regression. Its Gram matrix is
//! `scale * A`, where `A` is the inverse of the rest. The members are the column's edges, and their
//! values are integrated out, so that each other pair is judged as if they were fitted again.

use rand_distr::{Distribution, StandardNormal};

use super::Rng;
use super::prior::{BLOCK, Component, Parabola};
use crate::linalg::{Small, axpy, combine, dot, vectorized};

#[derive(Default)]
pub(super) struct Member {
    pub node: usize,
    pub component: usize,
    /// Its column of `A`.
    pub column: Vec<f64>,
    /// The posterior mean of its value, and its covariance with each member's.
    mean: f64,
    covariances: Vec<f64>,
}

#[derive(Default)]
pub(super) struct Regression {
    pub members: Vec<Member>,
    /// For each node that is no member, what is left of its likelihood. Both are padded by a block.
    pub linear: Vec<f64>,
    pub precision: Vec<f64>,
    scale: f64,
    spare: Vec<Member>,
    direction: Vec<f64>,
    weights: Vec<f64>,
    gram: Small,
}

impl Regression {
    /// Starts with no members, from a column of the scatter matrix and the diagonal of `A`.
    pub fn reset(&mut self, scatter: &[f64], scale: f64, diagonal: &[f64]) {
        self.spare.append(&mut self.members);
        self.scale = scale;
        self.direction.resize(scatter.len(), 0.0);
        for (to, from, factor) in
            [(&mut self.linear, scatter, -1.0), (&mut self.precision, diagonal, scale)]
        {
            to.clear();
            to.resize(from.len() + BLOCK, 0.0);
            axpy(to, factor, from);
        }
    }

    pub fn place_of(&self, node: usize) -> Option<usize> {
        self.members.iter().position(|member| member.node == node)
    }

    /// Of a node that is no member.
    pub fn outsider(&self, node: usize) -> Parabola {
        Parabola { linear: self.linear[node], precision: self.precision[node].abs() }
    }

    /// Of the member at this place, which is from the component `own`.
    pub fn insider(&self, place: usize, own: Component) -> Parabola {
        let member = &self.members[place];
        let precision = member.covariances[place].recip();
        Parabola {
            linear: member.mean * precision - own.pull(),
            precision: (precision - own.precision).abs(),
        }
    }

    /// Makes `node` a member. Only the nodes from `first` on are kept up to date.
    pub fn add(
        &mut self,
        node: usize,
        (index, own): (usize, Component),
        first: usize,
        read: impl FnOnce(&mut [f64]),
    ) {
        let mut new = self.spare.pop().unwrap_or_default();
        new.column.resize(self.direction.len(), 0.0);
        read(&mut new.column);
        let Self { members, weights, scale, .. } = self;
        new.covariances.clear();
        new.covariances.extend(members.iter().map(|member| *scale * new.column[member.node]));
        weights.clear();
        weights
            .extend(members.iter().map(|member| -small_dot(&member.covariances, &new.covariances)));
        weights.push(1.0);
        let left = self.outsider(node);
        let variance = (left.precision + own.precision).recip();
        (new.node, new.component, new.mean) = (node, index, 0.0);
        new.covariances.fill(0.0);
        self.members.push(new);
        self.members.iter_mut().for_each(|member| member.covariances.push(0.0));
        self.update(variance * (left.linear + own.pull()), variance, first);
    }

    /// Moves the member at this place from the component `old` to another, or takes it out.
    pub fn change(
        &mut self,
        place: usize,
        old: Component,
        new: Option<(usize, Component)>,
        first: usize,
    ) {
        let member = &self.members[place];
        let (mean, variance) = (member.mean, member.covariances[place]);
        self.weights.clone_from(&member.covariances);
        if let Some((index, new)) = new {
            let tighter = new.precision - old.precision;
            let share = (1.0 + tighter * variance).recip();
            self.update(
                (new.pull() - old.pull() - tighter * mean) * share,
                -tighter * share,
                first,
            );
            self.members[place].component = index;
        } else {
            self.update(-mean / variance, -variance.recip(), first);
            self.spare.push(self.members.swap_remove(place));
            for member in &mut self.members {
                member.covariances.swap_remove(place);
            }
        }
    }

    /// With `w` the weights, adds `step w` to the means and `spread w w'` to the covariances.
    fn update(&mut self, step: f64, spread: f64, first: usize) {
        let Self { members, weights, direction, linear, precision, scale, .. } = self;
        let terms =
            weights.iter().zip(&*members).map(|(w, member)| (*scale * w, &member.column[first..]));
        combine(&mut direction[first..], terms);
        vectorized(
            #[inline(always)]
            || {
                for ((r, c), d) in
                    linear[first..].iter_mut().zip(&mut precision[first..]).zip(&direction[first..])
                {
                    *r -= step * d;
                    *c -= spread * d * d;
                }
                for (member, w) in members.iter_mut().zip(&*weights) {
                    member.mean += step * w;
                    let factor = spread * w;
                    member
                        .covariances
                        .iter_mut()
                        .zip(&*weights)
                        .for_each(|(to, other)| *to += factor * other);
                }
            },
        );
    }

    /// Draws the members' values from a new factorisation, in which no rounding has built up.
    /// Returns false if even that fails.
    pub fn draw(
        &mut self,
        scatter: &[f64],
        components: &[Component],
        rng: &mut Rng,
        values: &mut Vec<f64>,
    ) -> bool {
        let Self { members, gram, scale, .. } = self;
        let count = members.len();
        gram.fill_symmetric(count + 1, |a, b| {
            let Some(member) = members.get(b) else { return 0.0 };
            let own = components[member.component];
            match members.get(a) {
                Some(other) => {
                    *scale * member.column[other.node] + f64::from(a == b) * own.precision
                }
                None => own.pull() - scatter[member.node],
            }
        });
        let is_sound = gram.factor_leading(count);
        let noise = Distribution::<f64>::sample_iter(StandardNormal, rng);
        values.clear();
        values.extend((0..count).zip(noise).map(|(k, noise)| gram.column(k)[count] + noise));
        gram.solve_upper(values);
        is_sound
    }
}

/// Choosing instructions costs more than a few products.
fn small_dot(a: &[f64], b: &[f64]) -> f64 {
    if a.len() < BLOCK { a.iter().zip(b).map(|(a, b)| a * b).sum() } else { dot(a, b) }
}
