//! `S` in low precision, with a bound on the error: enough to tell which pairs deserve a look.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, Par};
use rayon::prelude::*;

use super::CorrelationMatrix;
use crate::Error;
use crate::linalg::{require_memory, vectorized};

/// The variables of a panel, one for each bit of a mask.
pub(crate) const PANEL: usize = 64;
/// A correlation of one, as a byte.
pub(crate) const BYTE_ONE: f64 = 127.0;

/// One variable's correlations with those of a panel.
pub(super) type Column = [f32; PANEL];
/// For each variable, its correlations with those of a panel, in units of `1 / BYTE_ONE`.
pub(crate) type Bytes = Vec<[i8; PANEL]>;

pub(crate) struct Screen {
    correlations: CorrelationMatrix,
    /// The scores of each panel's variables, one in each row, if `S` is not stored. Wider matrices
    /// are multiplied a third slower, since their columns compete for the same lines of the cache.
    scores: Vec<Mat<f32>>,
    /// No entry of a block is further than this from the truth.
    pub error: f64,
}

/// Some variables, arranged to be multiplied by one panel after another.
pub(super) struct Strip {
    columns: Range<usize>,
    scores: Mat<f32>,
}

impl Screen {
    pub(super) fn new(correlations: &CorrelationMatrix) -> Result<Self, Error> {
        let size = correlations.size();
        let (scores, n_terms) = match correlations {
            CorrelationMatrix::Stored(_) => (Vec::new(), 0),
            CorrelationMatrix::Streamed { scores, shrink } => {
                let (n, root) = (scores.nrows(), shrink.sqrt());
                let numbers = n as f64 * size as f64 / 2.0;
                require_memory("a copy of the samples", numbers, "use fewer variables")?;
                let panel = |first: usize| {
                    let score = |i, k| (root * scores[(k, first + i)]) as f32;
                    Mat::from_fn(PANEL.min(size - first), n, score)
                };
                ((0..size).into_par_iter().step_by(PANEL).map(panel).collect(), n)
            }
        };
        // In any order of summation, the error is at most one rounding for each term and for each
        // factor, times the sum of the terms' magnitudes, which is at most one.
        let error = (n_terms + 2) as f64 * f64::from(f32::EPSILON);
        Ok(Self { correlations: correlations.clone(), scores, error })
    }

    /// No byte is further than this from the truth, unless that is beyond one.
    pub fn byte_error(&self) -> f64 {
        self.error + 0.51 / BYTE_ONE
    }

    /// The variables of a panel.
    pub(super) fn span(&self, panel: usize) -> Range<usize> {
        panel * PANEL..self.correlations.size().min((panel + 1) * PANEL)
    }

    pub(super) fn strip(&self, panels: Range<usize>) -> Strip {
        let columns = panels.start * PANEL..self.span(panels.end - 1).end;
        let n = self.scores.first().map_or(0, Mat::ncols);
        let score = |k, j: usize| self.scores[panels.start + j / PANEL][(j % PANEL, k)];
        Strip { scores: Mat::from_fn(n, columns.len(), score), columns }
    }

    /// Writes the correlations of a panel with a strip. Those on the diagonal of `S` are unspecified.
    pub(super) fn block(&self, panel: usize, strip: &Strip, out: &mut [Column]) {
        self.fill(panel, strip.columns.clone(), out, |out| {
            matmul(out, Accum::Replace, &self.scores[panel], &strip.scores, 1.0, Par::Seq);
        });
    }

    /// The correlations of a panel with all variables.
    pub(super) fn bytes(&self, panel: usize) -> Bytes {
        let (mut bytes, mut block) =
            (vec![[0; PANEL]; self.correlations.size()], [[0.0; PANEL]; PANEL]);
        for (other, bytes) in bytes.chunks_mut(PANEL).enumerate() {
            self.fill(panel, self.span(other), &mut block, |out| {
                let right = self.scores[other].transpose();
                matmul(out, Accum::Replace, &self.scores[panel], right, 1.0, Par::Seq);
            });
            round_to_bytes(&block, bytes);
        }
        bytes
    }

    fn fill(
        &self,
        panel: usize,
        columns: Range<usize>,
        out: &mut [Column],
        multiply: impl FnOnce(MatMut<f32>),
    ) {
        let (rows, out) = (self.span(panel), out[..columns.len()].as_flattened_mut());
        let out = MatMut::from_column_major_slice_mut(out, PANEL, columns.len());
        let mut out = out.subrows_mut(0, rows.len());
        match &self.correlations {
            CorrelationMatrix::Stored(matrix) => faer::zip!(&mut out, matrix.get(rows, columns))
                .for_each(|faer::unzip!(to, from)| *to = *from as f32),
            CorrelationMatrix::Streamed { .. } => multiply(out),
        }
    }
}

pub(super) fn round_to_bytes(block: &[Column], bytes: &mut [[i8; PANEL]]) {
    /// Adding this leaves a small number, rounded, in the lowest bits.
    const ROUNDER: f32 = (3 << 22) as f32;
    vectorized(
        #[inline(always)]
        || {
            for (to, from) in bytes.as_flattened_mut().iter_mut().zip(block.as_flattened()) {
                *to = (from.clamp(-1.0, 1.0) * BYTE_ONE as f32 + ROUNDER).to_bits() as i8;
            }
        },
    );
}
