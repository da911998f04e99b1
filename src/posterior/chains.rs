//! Several chains from different starts, run until they agree or have had their time.

use std::sync::atomic::{AtomicUsize, Ordering};

use rand_xoshiro::rand_core::SeedableRng;
use rayon::prelude::*;

use super::Rng;
use super::chain::{Chain, Tally};
use super::target::{CURE, Target};
use crate::linalg::{require_memory, try_filled};
use crate::{Error, Sampling, SparseSymmetric, Stage};

/// By default a chain makes this many draws over the root of p. Sweeps grow dearer with p, and the
/// share of pairs that are in doubt falls.
const DRAWS: f64 = 1500.0;
const FEWEST_DRAWS: usize = 40;
/// Draws for each sweep of burn-in, which is short since the chains start at a mode.
const PER_BURN_IN: usize = 4;
/// Chains that disagree go on for up to this many times as long.
const MOST_ROUNDS: usize = 4;
/// They agree if their probabilities differ by less than this, as a deviation over the typical size.
const AGREED: f64 = 0.25;
/// The matrices that a round keeps, over all chains. That is enough for a 95% interval.
const MOST_KEPT: usize = 1000;
/// Numbers for each pair: for a chain's tally and inverse, and for the input and the result.
const FOR_A_CHAIN: f64 = 3.0;
const FOR_ALL: f64 = 8.0;

pub(crate) struct Draws {
    pub(super) tallies: Vec<Tally>,
    pub(super) matrices: Vec<SparseSymmetric>,
    pub n_draws: usize,
    /// Unless they agree.
    pub disagreement: Option<f64>,
}

pub(crate) fn require_room(p: usize, sampling: &Sampling) -> Result<(), Error> {
    let numbers = (FOR_ALL + FOR_A_CHAIN * sampling.n_chains.max(2) as f64) * (p as f64).powi(2);
    require_memory(&format!("the posterior of {p} variables"), numbers, CURE)
}

/// The chains take the `starts` in turn.
pub(crate) fn draw(
    target: &Target,
    starts: &[SparseSymmetric],
    sampling: &Sampling,
) -> Result<Draws, Error> {
    let (p, n_chains, monitor) =
        (target.size(), sampling.n_chains, &target.problem.settings.monitor);
    let length =
        sampling.n_draws.unwrap_or(((DRAWS / (p as f64).sqrt()) as usize).max(FEWEST_DRAWS));
    let mut rng = Rng::seed_from_u64(sampling.random_state);
    let chain = |start| {
        rng.jump();
        Chain::new(target, start, rng.clone())
    };
    let mut chains =
        starts.iter().cycle().take(n_chains).map(chain).collect::<Result<Vec<_>, _>>()?;
    let tally = |_| {
        let pairs = try_filled(p * p, [0.0; 2], "the posterior", CURE)?;
        Ok(Tally { pairs, diagonal: vec![0.0; p], prior_odds: Default::default(), count: 0 })
    };
    let tallies = (0..n_chains.max(length.min(2))).map(tally).collect::<Result<Vec<_>, Error>>()?;
    let mut draws = Draws { tallies, matrices: Vec::new(), n_draws: 0, disagreement: None };
    let (stride, parts) = ((length * n_chains).div_ceil(MOST_KEPT), draws.tallies.len() / n_chains);
    for round in 0..if sampling.n_draws.is_some() { 1 } else { MOST_ROUNDS } {
        let burn_in = if round == 0 { length.div_ceil(PER_BURN_IN) } else { 0 };
        // Of all chains, since on one thread they run one after the other.
        let n_swept = AtomicUsize::new(0);
        let run = |(chain, tallies): (&mut Chain, &mut [Tally])| {
            let mut kept = Vec::new();
            for sweep in 0..burn_in + length {
                let draw = sweep.checked_sub(burn_in);
                chain.sweep(draw.map(|draw| &mut tallies[draw * parts / length]))?;
                kept.extend(draw.filter(|draw| draw % stride == 0).map(|_| chain.precision()));
                let done = n_swept.fetch_add(1, Ordering::Relaxed) + 1;
                if done.is_multiple_of(n_chains) {
                    monitor.step(Stage::Sampling, done / n_chains, burn_in + length)?;
                }
            }
            Ok(kept)
        };
        let work = chains.par_iter_mut().zip(draws.tallies.par_chunks_mut(parts));
        draws
            .matrices
            .extend(work.map(run).collect::<Result<Vec<_>, Error>>()?.into_iter().flatten());
        draws.n_draws += length;
        draws.disagreement =
            Some(disagreement(&draws.tallies, p)).filter(|&own| own.is_nan() || own > AGREED);
        if draws.disagreement.is_none() {
            break;
        }
    }
    Ok(draws)
}

impl Tally {
    /// A pair's probability and mean entry, from both of its columns.
    pub(super) fn means(&self, i: usize, j: usize) -> [f64; 2] {
        let p = self.diagonal.len();
        [0, 1].map(|k| {
            (self.pairs[j * p + i][k] + self.pairs[i * p + j][k]) / (2 * self.count) as f64
        })
    }
}

/// Where there are hardly any edges, differences are set against one whole edge.
fn disagreement(tallies: &[Tally], p: usize) -> f64 {
    let (count, mut variance, mut size) = (tallies.len() as f64, 0.0, 1.0);
    for (i, j) in (0..p).flat_map(|j| (0..j).map(move |i| (i, j))) {
        let each = tallies.iter().map(|tally| tally.means(i, j)[0]);
        let mean = each.clone().sum::<f64>() / count;
        variance += each.map(|own| (own - mean).powi(2)).sum::<f64>() / (count - 1.0);
        size += mean * mean;
    }
    (variance / size).sqrt()
}
