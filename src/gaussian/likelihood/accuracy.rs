//! When a refit may stop.

use super::Likelihood;
use super::graph::Model;
use super::tuning::{HANDOVER_GAIN, HANDOVER_GAP, LARGE_PRECISION, STRICTNESS};

/// Good enough for the next round of a search.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rough {
    /// The most `|I - X W|^2`. Where `W` matches `S`, no more than that is left to gain.
    pub gap: f64,
    /// Each entry's mismatch is as small as that of a missing edge that would gain this much.
    /// The gap alone would not do: a shared factor can move every entry at little loss.
    pub gain: f64,
}

impl Rough {
    /// No mismatch beyond the likelihood's tolerance.
    pub(super) const NOT_AT_ALL: Self = Self { gap: 0.0, gain: 0.0 };
    /// Near enough for steps on `X` to take over.
    pub(super) const HANDOVER: Self = Self { gap: HANDOVER_GAP, gain: HANDOVER_GAIN };

    /// For a model whose gap is unknown.
    pub(super) fn strict(self) -> Self {
        Self { gain: STRICTNESS * self.gain, ..self }
    }

    /// A mismatch matters in proportion to `X`, which is large where variables are nearly collinear.
    pub(super) fn allowed_mismatch(self, likelihood: &Likelihood, model: &Model) -> Vec<f64> {
        let (tol, root) = (likelihood.tol.max(f64::MIN_POSITIVE), self.gain.sqrt());
        let scales = model.graph.entries().map(|(i, j)| (model.x[i] * model.x[j]).sqrt());
        scales.map(|scale| (root / scale).max(tol * (LARGE_PRECISION / scale).min(1.0))).collect()
    }
}
