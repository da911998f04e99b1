//! What stays fixed during one minimisation.

use super::knob;
use super::nearest::Nearest;
use crate::Settings;
use crate::moments::Correlations;
use crate::penalty::Penalty;
use crate::problem::Problem;

/// One minimisation, on the correlation scale.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub correlations: &'a Correlations,
    pub penalty: Penalty<'a>,
    pub n_samples: Option<usize>,
    pub settings: &'a Settings,
    /// Present when `W` is not stored.
    pub nearest: Option<&'a Nearest>,
    pub effort: Effort,
}

/// How hard the search tries. Small problems can afford more.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The most nodes whose entries follow a move. A graph no larger is refitted exactly.
    pub block: usize,
    /// The most additions, and the most swaps, that a node proposes.
    pub proposals: usize,
    /// A change that cannot gain this share of an edge's cost is not worth a round.
    pub indifference: f64,
    /// How many times in a row a detour may fail.
    pub patience: i32,
    /// How many random graphs are tried as starts.
    pub restarts: usize,
}

impl<'a> Task<'a> {
    pub fn new(
        problem: &'a Problem,
        correlations: &'a Correlations,
        penalty: Penalty<'a>,
        nearest: Option<&'a Nearest>,
    ) -> Self {
        let effort = match correlations.size() {
            ..=16 => Effort {
                block: 16,
                proposals: knob("PROP", 4.0) as usize,
                indifference: 0.0,
                patience: knob("PAT", 1.0) as i32,
                restarts: if correlations.size() <= 8 {
                    knob("RESTARTS", 12.0) as usize
                } else {
                    2
                },
            },
            17..=64 => Effort {
                block: knob("BLOCK", 14.0) as usize,
                proposals: knob("PROP", 2.0) as usize,
                indifference: knob("IND", 0.0),
                patience: knob("PAT", 1.0) as i32,
                restarts: 0,
            },
            _ => Effort {
                block: knob("BLOCK", 12.0) as usize,
                proposals: knob("PROP", 2.0) as usize,
                indifference: knob("IND", 0.15),
                patience: 0,
                restarts: 0,
            },
        };
        Self {
            correlations,
            penalty,
            n_samples: problem.moments.n_samples,
            settings: problem.settings,
            nearest,
            effort,
        }
    }

    pub fn size(&self) -> usize {
        self.correlations.size()
    }

    /// The cost of an edge without a weight: the scale of every decision.
    pub fn edge_cost(&self) -> f64 {
        self.penalty.weighted(1.0)
    }
}
