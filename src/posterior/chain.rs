//! One chain: its precision matrix, and the sweep that draws each column of it in turn.

use rand_distr::{Distribution, StandardUniform};

use super::Rng;
use super::classes::{Class, N_CLASSES};
use super::inverse::Inverse;
use super::prior::{BLOCK, Parabola, Prior, gamma};
use super::regression::Regression;
use super::target::Target;
use crate::linalg::combine;
use crate::{Error, SparseSymmetric};

/// Sweeps after which the inverse is formed anew, so that rounding does not build up.
const REFRESH: usize = 32;
/// Columns between two chances to cancel.
const UNWATCHED: usize = 32;

#[derive(Clone, Copy)]
struct Link {
    node: usize,
    component: usize,
    value: f64,
}

/// Sums over sweeps of what each column's conditionals say. Unlike draws, these rank rare pairs too.
pub(super) struct Tally {
    /// For each pair, column by column: its probability, and the mean of its entry.
    pub pairs: Vec<[f64; 2]>,
    pub diagonal: Vec<f64>,
    pub prior_odds: [f64; N_CLASSES],
    pub count: usize,
}

pub(super) struct Chain<'a> {
    target: &'a Target<'a>,
    diagonal: Vec<f64>,
    links: Vec<Vec<Link>>,
    inverse: Inverse,
    regression: Regression,
    rng: Rng,
    n_sweeps: usize,
    /// For the pairs of the present column that are members or priced: what is added to their log odds.
    marks: Vec<Option<f64>>,
    /// The present column of the inverse, as it was and as it will be, and its drawn values.
    old: Vec<f64>,
    new: Vec<f64>,
    values: Vec<f64>,
}

impl<'a> Chain<'a> {
    /// `start` is on the correlation scale.
    pub fn new(target: &'a Target, start: &SparseSymmetric, rng: Rng) -> Result<Self, Error> {
        let (p, start) = (start.size(), start.scaled(|j| target.units[j].recip()));
        let link = |&(node, value): &(usize, f64)| Link {
            node,
            component: target.slab.nearest(value),
            value,
        };
        Ok(Self {
            target,
            links: start.neighbours().iter().map(|own| own.iter().map(link).collect()).collect(),
            inverse: Inverse::new(&start)?,
            diagonal: start.diagonal,
            regression: Regression::default(),
            rng,
            n_sweeps: 0,
            marks: vec![None; p],
            old: vec![0.0; p],
            new: vec![0.0; p],
            values: Vec::new(),
        })
    }

    fn edges(&self) -> impl Iterator<Item = (usize, &Link)> {
        let all = self.links.iter().enumerate();
        all.flat_map(|(j, own)| {
            own.iter().filter(move |link| link.node > j).map(move |link| (j, link))
        })
    }

    pub fn precision(&self) -> SparseSymmetric {
        let upper = self.edges().map(|(j, link)| (j, link.node, link.value));
        SparseSymmetric::new(self.diagonal.clone(), upper.collect())
    }

    pub fn sweep(&mut self, mut tally: Option<&mut Tally>) -> Result<(), Error> {
        let (p, mut priors) = (self.target.size(), self.draw_priors());
        self.n_sweeps += 1;
        for j in 0..p {
            if j % UNWATCHED == 0 {
                self.target.problem.settings.monitor.check()?;
            }
            if (j == 0 && self.n_sweeps.is_multiple_of(REFRESH)) || !self.inverse.make_room() {
                self.inverse = Inverse::new(&self.precision())?;
            }
            self.take_out(j);
            self.choose_edges(
                j,
                &mut priors,
                tally.as_mut().map(|tally| &mut tally.pairs[j * p..][..p]),
            );
            self.put_back(j);
        }
        if let Some(tally) = tally {
            tally.diagonal.iter_mut().zip(&self.diagonal).for_each(|(sum, own)| *sum += own);
            tally.prior_odds.iter_mut().zip(&priors).for_each(|(sum, prior)| *sum += prior.odds());
            tally.count += 1;
        }
        Ok(())
    }

    fn draw_priors(&mut self) -> [Prior<'a>; N_CLASSES] {
        let target = self.target;
        let mut counts = [(); N_CLASSES].map(|()| vec![0; target.slab.0.len()]);
        let mut n_edges = [0; N_CLASSES];
        for (j, link) in self.edges() {
            let class = target.class(link.node, j);
            counts[class.index()][link.component ^ class.mirror()] += 1;
            let priced = target.priced(j).binary_search_by_key(&link.node, |own| own.0);
            n_edges[class.index()] += usize::from(priced.is_err());
        }
        std::array::from_fn(|k| {
            let totals = [n_edges[k], target.n_pairs[k] - n_edges[k]];
            Prior::draw(&target.slab, &counts[k], totals, target.size(), &mut self.rng)
        })
    }

    /// Leaves the inverse as that of the rest, and the regression with the column's present edges.
    fn take_out(&mut self, j: usize) {
        let Self { inverse, regression, old, marks, .. } = self;
        inverse.column(j, old);
        inverse.add(-old[j].recip(), old);
        let scatter = self.target.scatter.col_as_slice(j);
        regression.reset(scatter, scatter[j], inverse.diagonal());
        for &Link { node, component, .. } in &self.links[j] {
            regression.add(node, (component, self.target.slab.0[component]), 0, |out| {
                inverse.column(node, out)
            });
            marks[node] = Some(0.0);
        }
        self.target.tilts(j).for_each(|(i, tilt)| marks[i] = Some(tilt));
        marks[j] = Some(f64::NEG_INFINITY);
    }

    /// Draws each pair's component in turn. Nearly all are no edge and stay so. One uniform number
    /// serves a run of those: it ends where the chance that none has entered falls below it.
    fn choose_edges(&mut self, j: usize, priors: &mut [Prior], mut tally: Option<&mut [[f64; 2]]>) {
        let p = self.target.size();
        let (mut none_entered, mut limit) = (1.0, self.uniform());
        // What is known of the pairs in this range, until the regression changes.
        let (mut known, mut glanced) = (0..0, [[0.0; BLOCK]; 2]);
        for (i, &class) in self.target.classes[j * p..][..p].iter().enumerate() {
            let mark = self.marks[i].take().or((class != Class::Apart).then_some(0.0));
            let (mut sums, mut is_due) = ([0.0; 2], mark.is_some());
            if !is_due {
                if i >= known.end {
                    (known, glanced) = (i..i + BLOCK, self.glance(i, j, &priors[0]));
                }
                sums = [0, 1].map(|k| f64::from(glanced[k][i - known.start]));
                none_entered *= 1.0 - sums[0];
                if none_entered <= limit {
                    (none_entered, limit, is_due) = (1.0, self.uniform(), true);
                }
            }
            if is_due {
                let has_changed;
                (sums, has_changed) = self.visit(i, j, priors, mark);
                known.end *= usize::from(!has_changed);
            }
            if let Some(tally) = &mut tally {
                tally[i] = [tally[i][0] + sums[0], tally[i][1] + sums[1]];
            }
        }
    }

    fn glance(&self, start: usize, j: usize, prior: &Prior) -> [[f32; BLOCK]; 2] {
        let (p, mut trust) = (self.target.size(), [1.0; BLOCK]);
        if let Some(all) = &self.target.trust {
            trust.iter_mut().zip(&all[j * p..][start..p]).for_each(|(to, &from)| *to = from);
        }
        let [linear, precision] = [&self.regression.linear, &self.regression.precision]
            .map(|all| all[start..].first_chunk().expect("padded by a block"));
        prior.glance(linear, precision, &trust)
    }

    /// Draws one pair, which without a `tilt` is known to enter. Returns its probability and mean, and
    /// whether the regression has changed.
    fn visit(
        &mut self,
        i: usize,
        j: usize,
        priors: &mut [Prior],
        tilt: Option<f64>,
    ) -> ([f64; 2], bool) {
        if tilt == Some(f64::NEG_INFINITY) {
            return ([0.0; 2], false);
        }
        let (place, components) = (self.regression.place_of(i), &self.target.slab.0);
        let old = place.map(|place| self.regression.members[place].component);
        let Parabola { linear, precision } = match place.zip(old) {
            Some((place, old)) => self.regression.insider(place, components[old]),
            None => self.regression.outsider(i),
        };
        let (trust, class) = (self.target.trust(i, j), self.target.class(i, j));
        let (prior, sign) = (&mut priors[class.index()], [1.0, -1.0][class.mirror()]);
        let likelihood = Parabola { linear: sign * linear * trust, precision: precision * trust };
        let [probability, mean] = prior.weigh(likelihood, tilt.unwrap_or(0.0));
        let sums = [probability, sign * mean];
        let new = (tilt.is_none() || self.uniform() < probability)
            .then(|| prior.choose(self.uniform()) ^ class.mirror());
        let with_component = new.map(|index| (index, components[index]));
        match (place.zip(old), with_component) {
            (Some((place, old)), _) if new != Some(old) => {
                self.regression.change(place, components[old], with_component, i + 1);
            }
            (None, Some(new)) => {
                self.regression.add(i, new, i + 1, |out| self.inverse.column(i, out))
            }
            _ => return (sums, false),
        }
        (sums, true)
    }

    /// Draws the column's values. Its Schur complement is positive, and so the matrix stays definite.
    fn put_back(&mut self, j: usize) {
        let Self { target, regression, links, rng, values, new, .. } = self;
        let scatter = target.scatter.col_as_slice(j);
        if !regression.draw(scatter, &target.slab.0, rng, values) {
            return self.inverse.add(self.old[j].recip(), &self.old);
        }
        let complement = gamma(target.degrees_of_freedom / 2.0 + 1.0, rng) * 2.0 / scatter[j];
        let members = regression.members.iter().zip(&*values);
        combine(new, members.clone().map(|(member, &value)| (value, &member.column[..])));
        self.diagonal[j] = complement
            + members.clone().map(|(member, value)| value * new[member.node]).sum::<f64>();
        new[j] = -1.0;
        self.inverse.add(complement.recip(), new);
        let mut own = std::mem::take(&mut links[j]);
        own.drain(..).for_each(|link| links[link.node].retain(|back| back.node != j));
        for (member, &value) in members {
            own.push(Link { node: member.node, component: member.component, value });
            links[member.node].push(Link { node: j, component: member.component, value });
        }
        links[j] = own;
    }

    fn uniform(&mut self) -> f64 {
        StandardUniform.sample(&mut self.rng)
    }
}
