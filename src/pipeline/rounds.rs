//! The loop around the solver. Student weights, factors and the missing whole of a composition each
//! depend on the graph, and the graph on them, so they take turns: first with a tree in the graph's
//! place, which costs little, and then with the solver.

use super::goal::Goal;
use super::prepared::Prepared;
use super::solve::solve;
use crate::gaussian::{Joint, trace};
use crate::moments::Moments;
use crate::remedies::factors::{Factors, Keep};
use crate::remedies::tails::RowWeights;
use crate::remedies::{forest, shares};
use crate::{Count, Error, SparseSymmetric};

/// Turns with the tree, and before it with no edges. A factor's strength has about settled by then.
const TREE_ROUNDS: usize = 2;
const DIAGONAL_ROUNDS: usize = 2;
/// The most turns with the solver is this over p, within these limits. The fewer the variables, the
/// more the graph can stand in for a factor, and the slower the two settle.
const SOLVER_ROUNDS: usize = 2000;
const FEWEST_ROUNDS: usize = 2;
const MOST_ROUNDS: usize = 40;
/// The weights settle in fewer, and each renewal forms the moments again.
const MOST_REWEIGHINGS: usize = 4;
/// They have settled when the graph stays, and no diagonal entry moves by more than this share.
const SETTLED: f64 = 2e-3;
/// A weaker factor may be no more than what a tree leaves of a sparse graph, so solves decide on it.
const SURE_STRENGTH: f64 = 8.0;

#[derive(Clone)]
pub(super) struct Rounds {
    /// After the rows' weights, and before anything is projected out.
    observed: Moments,
    weights: Option<RowWeights>,
    factors: Factors,
    /// The standard deviations that the factors were found for.
    scale: Vec<f64>,
    keep: Keep,
    /// The precision matrix, in the units of the input.
    x: SparseSymmetric,
    /// The loss at `x` with the best factors, and their charge.
    loss: f64,
}

impl Rounds {
    /// Takes the turns with the tree. `None` if there is nothing to model.
    pub fn start(prepared: &mut Prepared) -> Result<Option<Self>, Error> {
        let keep = first_count(prepared)?;
        let has_offset = prepared.settings.compositional;
        let is_idle = |prepared: &Prepared, count: usize| {
            count == 0 && prepared.reweighing.is_none() && !has_offset
        };
        if is_idle(prepared, usize::from(keep != Keep::Exactly(0))) {
            return Ok(None);
        }
        let mut rounds = Self {
            observed: prepared.moments.clone(),
            weights: prepared.reweighing.as_ref().map(|rows| rows.first.clone()),
            factors: Factors::none(prepared.size()),
            scale: prepared.moments.scale.clone(),
            keep,
            x: tree(prepared)?,
            loss: 0.0,
        };
        rounds.project(prepared)?;
        for _ in 0..TREE_ROUNDS {
            if is_idle(prepared, rounds.factors.count) {
                return Ok(None);
            }
            rounds.x = tree(prepared)?;
            rounds.reweigh(prepared)?;
            rounds.project(prepared)?;
        }
        if rounds.factors.count > 0 || has_offset {
            rounds = rounds.or_from_diagonal(prepared)?;
        }
        Ok((!is_idle(prepared, rounds.factors.count)).then_some(rounds))
    }

    /// A tree can take a variable that follows a factor closely for a hub, and never give it up. So
    /// the turns are also taken from no edges at all, and the better end is kept.
    fn or_from_diagonal(self, prepared: &mut Prepared) -> Result<Self, Error> {
        let (own, keep) = (prepared.moments.clone(), Keep::Exactly(self.factors.count));
        let mut other = Self { factors: Factors::none(prepared.size()), keep, ..self.clone() };
        prepared.set_moments(self.observed.clone());
        for round in 0..DIAGONAL_ROUNDS + TREE_ROUNDS {
            let scale = &prepared.moments.scale;
            other.x = match round < DIAGONAL_ROUNDS {
                true => SparseSymmetric::identity(scale.len()).scaled(|j| scale[j].recip()),
                false => tree(prepared)?,
            };
            other.project(prepared)?;
        }
        if other.loss < self.loss {
            return Ok(Self { keep: self.keep, ..other });
        }
        prepared.set_moments(own);
        Ok(self)
    }

    /// Takes the turns with the solver, and leaves the last solve's moments and start in `prepared`.
    pub fn finish(mut self, prepared: &mut Prepared, goal: Goal) -> Result<(), Error> {
        // A path is followed on the moments that suit the default penalty.
        let (is_path, init) = (matches!(goal, Goal::Path(_)), prepared.start.clone());
        let goal = if is_path { Goal::Graph } else { goal };
        let sure = self.factors.strengths().iter().take_while(|&&d| d >= SURE_STRENGTH).count();
        let is_in_doubt = matches!(self.keep, Keep::Worthwhile(_)) && sure < self.factors.count;
        if is_in_doubt {
            self = self.best_count(sure, prepared, goal)?;
            prepared.start = Some(self.x.clone());
            self.project(prepared)?;
        }
        if !is_in_doubt || prepared.reweighing.is_some() {
            self.settle(prepared, goal, true)?;
        }
        prepared.start = if is_path { init } else { Some(self.x.clone()) };
        self.describe(prepared);
        Ok(())
    }

    /// Solves and updates in turn, from `prepared`'s start.
    fn settle(&mut self, prepared: &mut Prepared, goal: Goal, reweighs: bool) -> Result<(), Error> {
        for round in 0..(SOLVER_ROUNDS / prepared.size()).clamp(FEWEST_ROUNDS, MOST_ROUNDS) {
            let before = std::mem::replace(&mut self.x, solve(prepared, goal)?.precision(prepared));
            prepared.start = Some(self.x.clone());
            if reweighs && round < MOST_REWEIGHINGS {
                self.reweigh(prepared)?;
            }
            self.project(prepared)?;
            let mut moves =
                before.diagonal.iter().zip(&self.x.diagonal).map(|(old, new)| old / new - 1.0);
            if moves.all(|share| share.abs() < SETTLED) && before.pairs() == self.x.pairs() {
                break;
            }
        }
        Ok(())
    }

    /// Solves with several numbers of factors, from `sure` up, by bisection. The best objective
    /// wins, so the rows' weights stay as they are.
    fn best_count(&self, sure: usize, prepared: &mut Prepared, goal: Goal) -> Result<Self, Error> {
        // One price for all, since the number of factors changes n.
        let (lam, init) =
            (prepared.lam_at(self.observed.n_samples).unwrap_or(0.0), prepared.start.take());
        let mut with = |count: usize| {
            let mut trial = Self { keep: Keep::Exactly(count), ..self.clone() };
            trial.project(prepared)?;
            trial.x = tree(prepared)?;
            trial.project(prepared)?;
            prepared.start.clone_from(&init);
            trial.settle(prepared, goal, false)?;
            trial.keep = Keep::Worthwhile(count);
            Ok::<_, Error>((trial.loss + prepared.penalty(lam).total(&trial.x), count, trial))
        };
        let (mut better, mut worse) = (with(sure)?, with(self.factors.count)?);
        loop {
            if worse.0 < better.0 {
                std::mem::swap(&mut better, &mut worse);
            }
            if better.1.abs_diff(worse.1) <= 1 {
                return Ok(better.2);
            }
            worse = with(better.1.midpoint(worse.1))?;
        }
    }

    /// New weights from the rows' distances, and new moments from those.
    fn reweigh(&mut self, prepared: &Prepared) -> Result<(), Error> {
        let (Some(rows), Some(mean)) = (&prepared.reweighing, &self.observed.location) else {
            return Ok(());
        };
        let joint = Joint::new(
            &self.x,
            self.factors.loadings(&self.scale).view(),
            prepared.settings.compositional,
        );
        let weights = rows.first.next(&rows.table, &joint, mean)?;
        self.observed = rows.moments(&weights, prepared.settings)?;
        self.weights = Some(weights);
        Ok(())
    }

    /// Takes the composition's constraint and the factors out, and gives the solver what is left.
    fn project(&mut self, prepared: &mut Prepared) -> Result<(), Error> {
        let settings = prepared.settings;
        let (whole, offset_loss) = match settings.compositional {
            true => shares::without_constraint(&self.observed, &self.x)?,
            false => (self.observed.clone(), 0.0),
        };
        let x = self.x.scaled(|j| whole.scale[j]);
        self.factors.update(&whole, &x, self.keep, &settings.monitor)?;
        if !matches!(self.keep, Keep::Exactly(_)) {
            self.keep = Keep::Worthwhile(self.factors.count);
        }
        let worth = self.factors.worth(x.size(), whole.n_samples.unwrap_or(f64::MAX));
        self.loss = trace(&x, |i, j| whole.correlations.entry(i, j)) - self.x.log_det()? - worth
            + offset_loss;
        prepared.set_moments(self.factors.removed_from(&whole)?);
        self.scale = whole.scale;
        Ok(())
    }

    fn describe(self, prepared: &mut Prepared) {
        let (model, count) = (&mut prepared.model, self.factors.count);
        model.loadings = self.factors.loadings(&self.scale);
        if count > 0 && prepared.settings.n_factors == Count::Auto {
            let rows = model.loadings.rows().into_iter().zip(&self.scale);
            let share = rows.map(|(b, scale)| b.dot(&b) / (scale * scale)).sum::<f64>()
                / self.scale.len() as f64;
            let plural = if count == 1 { "" } else { "s" };
            model.choices.push(format!(
                "{count} hidden factor{plural}, with {:.0}% of the variance",
                100.0 * share
            ));
        }
        if let Some((RowWeights { weights, degrees_of_freedom, .. }, rows)) =
            self.weights.zip(prepared.reweighing.take())
        {
            let mut of_input = vec![0.0; rows.table.rows.n_input];
            rows.table
                .rows
                .used
                .iter()
                .zip(weights)
                .for_each(|(&row, weight)| of_input[row] = weight);
            (model.row_weights, model.degrees_of_freedom) =
                (Some(of_input), Some(degrees_of_freedom));
        }
    }
}

fn first_count(prepared: &Prepared) -> Result<Keep, Error> {
    let (p, n) = (prepared.size(), prepared.moments.n_samples);
    let most = n.map_or(p, |n| p.min(n as usize - 1)) - 1;
    match prepared.settings.n_factors {
        Count::Fixed(count) if count > most => Err(Error::setting(
            "n_factors",
            count,
            format!("at most {most}: fewer than the variables and the rows"),
        )),
        Count::Fixed(count) => Ok(Keep::Exactly(count)),
        Count::Auto if n.is_none() => {
            Err(Error::setting("n_samples", "not given", "given to choose the number of factors"))
        }
        Count::Auto => {
            Ok(if prepared.seeks_factors() { Keep::Candidates } else { Keep::Exactly(0) })
        }
    }
}

/// The tree for the solver's present moments, in the units of the input.
fn tree(prepared: &Prepared) -> Result<SparseSymmetric, Error> {
    let Moments { correlations, scale, .. } = &prepared.moments;
    Ok(forest::precision(correlations, &prepared.settings.monitor)?.scaled(|j| scale[j].recip()))
}
