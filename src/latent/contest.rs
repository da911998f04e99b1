//! Whether factors beat the graph alone. Against a tree, any dense cluster of edges looks like one.

use super::factors::Keep;
use super::turns::Turns;
use crate::moments::{Moments, spread};
use crate::problem::{Goal, Problem};
use crate::{Error, Monitor, Settings};

/// The columns on which the two are compared.
const COMPARED: usize = 500;
/// Factors get this many solves over p to settle in, which they do slowly among few variables.
const ROUNDS: usize = 600;
const FEWEST_ROUNDS: usize = 4;
/// A factor and a clique are the same thing among few variables, unless a graph is left beside it.
/// The charge doubles where that graph has this many parameters.
const SMALL_GRAPH: f64 = 35.0;
/// Factors with less of the variance are charged less: the edges that they swallow go as its square.
const LARGE_SHARE: f64 = 0.1;
/// In units of `log p` for each loading. A brain's networks gain up to 1.4, and a market 1.8 or more.
const FOR_SWALLOWED: f64 = 1.5;

/// The first factor, or all `count` on average, must lower the extended BIC by `log n` for each
/// loading, and by more for the edges that a factor may swallow. That part fades with few rows, where
/// a graph cannot stand in for a factor.
pub(crate) fn beat_the_graph(
    moments: &Moments,
    count: usize,
    monitor: &Monitor,
) -> Result<bool, Error> {
    let settings = Settings { monitor: Monitor::silent(monitor), ..Settings::default() };
    let problem = Problem::new(moments.part(&spread(COMPARED, moments.scale.len())), &settings)?;
    let turns = Turns { problem: &problem, rows: None, offsets: &[], goal: Goal::Graph };
    let (n, p) =
        (problem.moments.n_samples.ok_or(Error::PenaltyUnknown)?, moments.scale.len() as f64);
    let blank = turns.blank(Keep::Exactly(0))?;
    let rounds = (ROUNDS / problem.size()).max(FEWEST_ROUNDS);
    let alone = turns.trial(&blank, 0, rounds)?.0;
    let wins = |count: usize| {
        let (objective, state) = turns.trial(&blank, count, rounds)?;
        // The objective has charged `log n` already.
        let gain = n * (alone - objective) / (count * problem.size()) as f64 + n.ln();
        let swallows = FOR_SWALLOWED * n / (n + p) * (state.share() / LARGE_SHARE).min(1.0).powi(2);
        let surcharge = (SMALL_GRAPH / (p + state.x.upper.len() as f64)).powi(2);
        Ok::<_, Error>(gain > (n.ln() + swallows * p.ln()) * (1.0 + surcharge))
    };
    Ok(wins(1)? || (count > 1 && wins(count)?))
}
