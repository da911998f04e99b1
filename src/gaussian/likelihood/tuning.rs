//! The numbers that steer a refit.

// These change the answer.

/// Newton steps. A refit that needs more has stalled.
pub(super) const MOST_STEPS: usize = 200;
/// Above this size of `X` the tolerance tightens in proportion, since a mismatch matters so.
pub(super) const LARGE_PRECISION: f64 = 1e3;
/// A gain or a mismatch below this may be rounding.
pub(super) const ROUNDING: f64 = 1e-9;
/// A tiny step that leaves more than this share of the mismatch has met rounding.
pub(super) const LEAST_PROGRESS: f64 = 0.7;
/// A stall is blamed on variables with less than this share of their variance unexplained.
pub(super) const STALLING_VARIANCE: f64 = 1e-4;
/// A neighbour with a smaller regression coefficient is not named in a collinear set.
pub(super) const LEAST_COEFFICIENT: f64 = 1e-3;

// These change only the time of a full refit. A rough one may end elsewhere within its accuracy.

/// Shares of the node-wise estimate in a first matrix. All of it is seldom positive definite.
pub(super) const BLENDS: [f64; 2] = [0.7, 0.9];
/// Above this degree the node-wise estimate costs more than it saves.
pub(super) const MOST_NODEWISE: usize = 64;
/// A step with a smaller squared decrement is taken untested.
pub(super) const SHORT_DECREMENT: f64 = 1e-6;
/// The share of the promised fall that a step must achieve (Armijo's rule).
pub(super) const SUFFICIENT_FALL: f64 = 0.2;
/// A step shorter than this many halvings moves nothing that matters.
pub(super) const MOST_HALVINGS: usize = 30;
/// A diagonal entry of `W` below this is no sign of a nearly singular `X`.
pub(super) const SAFE_VARIANCE: f64 = 2.0;
/// The most that one long step may multiply the largest variance beyond that.
pub(super) const VARIANCE_GROWTH: f64 = 1.5;
/// Shortens a step that ends too near a singular matrix.
pub(super) const RETREAT: f64 = 0.75;
/// Steps on `W`. If more are needed, there is probably no maximum.
pub(super) const MOST_DUAL_STEPS: usize = 40;
/// The same holds if they must be shorter than this.
pub(super) const SHORTEST_DUAL_STEP: f64 = 0.01;
/// Or if the decrement grows to this many times its least.
pub(super) const DIVERGENCE: f64 = 2.0;
/// A step on `W` must stay feasible at this many times its length, since a way back only doubles it.
pub(super) const DUAL_MARGIN: f64 = 1.2;
/// The first length that is tried is this many times the last step's.
pub(super) const DUAL_GROWTH: f64 = 1.45;
/// Shortens one that is not feasible.
pub(super) const DUAL_RETREAT: f64 = 0.69;
/// Below this squared length a change cannot come near a singular matrix.
pub(super) const SAFE_DECREMENT: f64 = 0.5;
/// The gap that a full step leaves, as a multiple of its squared decrement, on gene expression.
pub(super) const NEXT_GAP: f64 = 0.02;
/// Until the last step, the error of conjugate gradients may be this share of the decrement.
pub(super) const FORCING: f64 = 0.07;
/// In the last, it may be this share of the gap.
pub(super) const LAST_FORCING: f64 = 0.1;
/// Where the gap is unknown, the mismatch alone must vouch for a model, and may gain only this share.
pub(super) const STRICTNESS: f64 = 0.08;
/// From this gap on, steps on `X` converge quadratically.
pub(super) const HANDOVER_GAP: f64 = 0.25;
/// They soon remove a mismatch that would gain this much.
pub(super) const HANDOVER_GAIN: f64 = 0.3;
/// Conjugate gradients that need more have lost their orthogonality.
pub(super) const MOST_PRODUCTS: usize = 500;
/// They aim at this share of the allowed mismatch, leaving the rest to nonlinearity.
pub(super) const AIM: f64 = 0.7;
/// The least squared relative error that they can be asked for.
pub(super) const TIGHTEST_SOLVE: f64 = 1e-14;
/// A Newton step's factors cost one more product for so many surplus edges.
pub(super) const SURPLUS_PER_PRODUCT: usize = 600;
/// The most products that are insisted on for that reason.
pub(super) const LEAST_PRODUCTS: usize = 6;
/// Up to this many values the whole Hessian costs less than an approximation.
pub(super) const ALWAYS_EXACT: usize = 250;
/// The most values for which the whole Hessian is factored when conjugate gradients are slow.
pub(super) const MOST_EXACT: usize = 3000;
/// The products after which they count as slow, on a small graph.
pub(super) const PATIENCE: usize = 30;
/// Factoring the whole Hessian costs one more product for so many of its entries.
pub(super) const SQUARED_VALUES_PER_PRODUCT: usize = 30_000;
/// With more than `p^2` over this many edges, `X R X` is nearly exact.
pub(super) const DENSE_GRAPH: usize = 5;
/// From this many surplus edges, following the shared factors saves more products than it costs.
pub(super) const DEFLATED_SURPLUS: usize = 300;
/// From this many, the last steps of a refit, which are solved closely, follow twice as many.
pub(super) const DOUBLY_DEFLATED_SURPLUS: usize = 1500;
/// From this size the core's part of a product is worth doing in single precision.
pub(super) const LEAST_SINGLE_CORE: usize = 256;
/// Its rounding grows with the square of the core's mean diagonal entry of `X`. Up to this it is small.
pub(super) const MOST_SINGLE_PRECISION: f64 = 50.0;
/// That rounding would hide a smaller gap than this.
pub(super) const LEAST_SINGLE_GAP: f64 = 0.1;
/// No preconditioner serves more steps than this.
pub(super) const MOST_STEPS_UNCHANGED: usize = 5;
/// Nor once its drift times the last step's products is above this.
pub(super) const STALE_WORK: f64 = 150.0;
/// Drift beyond this makes it no worse.
pub(super) const MOST_DRIFT: f64 = 10.0;
/// A small exact Hessian is cheap, and is renewed after this drift.
pub(super) const STALE_EXACT_DRIFT: f64 = 0.5;
/// A large one is renewed once it needs more products than this.
pub(super) const STALE_EXACT_PRODUCTS: usize = 5;
/// The most edges of a node that are regressed together, at a cost of their cube.
pub(super) const EARLIER_NEIGHBOURS: usize = 12;
/// The nodes whose entries they are regressed on. More save fewer products than they cost.
pub(super) const NEARBY_NODES: usize = 10;
/// Those are sought along this many of the strongest links at each of two steps.
pub(super) const NEARBY_PER_NEIGHBOUR: usize = 8;
/// Below this diagonal entry of `X`, a node's own neighbours are enough.
pub(super) const NEARBY_PRECISION: f64 = 3.0;
/// Lift a Hessian's diagonal, first by its rounding error, until it can be factored.
pub(super) const JITTERS: [f64; 3] = [1e-14, 1e-8, 1.0];
