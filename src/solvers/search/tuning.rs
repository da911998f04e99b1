//! The numbers that steer the search. Those of a refit are in `gaussian::likelihood`.

// These change which local minimum is reached. None of them can make a result fail its certificate.

/// Above this many variables shortlists are faster than a stored `W`.
pub(super) const MOST_STORED: usize = 2500;
/// The same with few samples, where shortlists also keep out chance regressors.
pub(super) const MOST_STORED_IF_FEW: usize = 600;
/// Fewer samples than this are few.
pub(super) const FEW_SAMPLES: usize = 200;
/// Up to this many, a node chooses among all others. Beyond, it has a shortlist even if `W` is stored.
pub(super) const MOST_ALL_ROWS: usize = 128;
/// Up to this many variables, a restart costs next to nothing.
pub(super) const MOST_TINY: usize = 8;
/// Up to this many, a single edge is a noticeable share of the graph.
pub(super) const MOST_SMALL: usize = 64;
/// A variable with a smaller diagonal entry of `X` is far from collinear.
pub(super) const EASY_PRECISION: f64 = 20.0;
/// With one smaller than this, its neighbours leave it a third of its variance.
pub(super) const MILD_PRECISION: f64 = 3.0;
/// The most regressors of one variable in the first graph.
pub(super) const MOST_FIRST_REGRESSORS: usize = 32;
/// With fewer samples for each, chance alone keeps a regression going.
pub(super) const SAMPLES_PER_REGRESSOR: usize = 10;
/// From this many samples a variable may have two regressors all the same, as in a chain.
pub(super) const SAMPLES_FOR_TWO: usize = 6;
/// If one regression in so many is cut short, the graph is dense.
pub(super) const DENSE_SHARE: usize = 4;
/// The largest correlations that are kept for each variable. The last bounds all its others.
pub(super) const NEAREST: usize = 32;
/// A node's candidates beyond its neighbours' neighbours. It proposes only two.
pub(super) const SHORTLIST: usize = 16;
/// A candidate's estimated gain, as a share of an edge's cost, is at least this over its node's
/// `x_ii`.
pub(super) const LEAST_LISTED: f64 = 0.5;
/// Above this degree the regression costs too much, and the node is regressed on no neighbour.
pub(super) const MOST_REGRESSORS: usize = 64;
/// The most neighbours of each neighbour that join a shortlist.
pub(super) const MOST_SECOND_NEIGHBOURS: usize = 8;
/// Below this length, in the Hessian's norm, a step's error is estimated from its leading term.
pub(super) const SHORT_STEP: f64 = 0.7;
/// After a step this short a move's gain is known well enough to rank it.
pub(super) const SETTLED_STEP: f64 = 0.5;
/// Newton steps for one score. Only a collinear block needs as many.
pub(super) const MOST_STEPS: usize = 25;
/// A shorter step than so many halvings gains nothing.
pub(super) const MOST_HALVINGS: usize = 20;
/// Proposals are scored in about so many waves, of at least so many, so that later ones can be
/// spared.
pub(super) const WAVES: usize = 16;
/// Promises are generous, so a gain of this share of the best one left is unlikely to be beaten.
pub(super) const KEPT_PROMISE: f64 = 0.5;
/// The share of a shortfall that is expected again when the same change is next proposed.
pub(super) const LASTING_SHORTFALL: f64 = 0.7;
/// A node takes one move in a round, and more for each so many neighbours.
pub(super) const HUB_DEGREE: usize = 8;
/// The squared length of the moves that those neighbours make room for.
pub(super) const HUB_LOAD: f64 = 0.06;
/// A pair with `1 - w^2` above this spans two clusters.
pub(super) const LEAST_SPREAD: f64 = 0.5;
/// Two such pairs are rivals above this product of canonical correlations. A lower bar starves the
/// rounds.
pub(super) const RIVALRY: f64 = 0.4;
/// The most pairs that each later one is compared with.
pub(super) const MOST_SPANS: usize = 256;
/// The shares by which the diagonal is lifted for each unit of strain. Beyond them, half the moves
/// do better.
pub(super) const LIFTS: std::ops::Range<f64> = 1.5e-4..0.1;
/// If so many moves fail alone, the gains are rounding.
pub(super) const MOST_SINGLES: usize = 8;
/// Between rounds, no mismatch is above that of an edge that would gain this many times its cost.
/// Proposals and scores allow for it.
pub(super) const ROUGH_GAIN: f64 = 1.0;
/// A refit may leave this share of its round's gain to the next.
pub(super) const ROUGH_GAP: f64 = 0.1;
/// But no more than this, or the shared factors are too far off to choose distant edges.
pub(super) const MOST_GAP: f64 = 10.0;
/// The first round is expected to gain this share of an edge's cost at each node.
pub(super) const FIRST_GAIN: f64 = 0.05;
/// A move is important if it gains this many times the indifference.
pub(super) const IMPORTANCE: f64 = 3.0;
/// A round is negligible if it gains the indifference at only this share of the nodes.
pub(super) const NEGLIGIBLE_NODES: f64 = 0.05;
/// A round over all nodes gains at least one part in so many of the one before.
pub(super) const PROMISING: f64 = 4.0;
/// Once a round gains less than this share of the one after a scan, new shortlists gain more.
pub(super) const LEAST_FOLLOW_UP: f64 = 0.5;
/// Detours are taken from graphs with fewer edges than this.
pub(super) const MOST_DETOUR_EDGES: usize = 200;
/// A detour need only leave the minimum, not find another.
pub(super) const DETOUR_ROUNDS: usize = 4;
/// For the same reason it makes only clear moves.
pub(super) const DETOUR_INDIFFERENCE: f64 = 0.3;
/// One pair of detours is taken for each edge a node, up to so many.
pub(super) const MOST_DETOURS: usize = 6;

/// How hard the search tries. Small problems can afford more.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Effort {
    /// The most nodes whose entries follow a move. A graph no larger is refitted exactly.
    pub block: usize,
    /// The most additions, and the most swaps, that a node proposes.
    pub proposals: usize,
    /// A change that cannot gain this share of an edge's cost is not worth a round.
    pub indifference: f64,
    /// How far a promise is taken from the bound (0) to the estimate (1).
    pub caution: f64,
    /// The multiples of the penalty that detours visit.
    pub detours: &'static [f64],
    /// How many random graphs are tried as starts.
    pub restarts: usize,
}

pub(super) const SMALL: Effort = Effort {
    block: 14,
    proposals: 2,
    indifference: 0.0,
    caution: 0.0,
    detours: &[0.25, 3.0],
    restarts: 0,
};
/// One block holds every variable.
pub(super) const EXACT: Effort =
    Effort { block: 16, proposals: 4, detours: &[0.4, 2.0], restarts: 1, ..SMALL };
pub(super) const TINY: Effort = Effort { restarts: 8, ..EXACT };
pub(super) const EASY: Effort =
    Effort { block: 10, indifference: 0.05, caution: 0.5, detours: &[0.4, 2.0], ..SMALL };
/// Edges that pay only together are then rare, so the dearer detour is left out.
pub(super) const MILD: Effort = Effort { detours: &[2.0], ..EASY };
pub(super) const LARGE: Effort =
    Effort { block: 12, indifference: 0.15, caution: 0.65, detours: &[], ..SMALL };
pub(super) const MEDIUM: Effort = Effort { indifference: 0.08, ..LARGE };

// These change only the time, or what is shown of it.

/// Once a panel has read one entry of `S` for so many variables, all of it in bytes is cheaper.
pub(super) const EXACT_READS: usize = 4;
/// The share of one round's gain that the next makes, on gene expression.
pub(super) const GAIN_RATIO: f64 = 0.7;
