//! `S` in low precision, with a bound on the error: enough to tell which pairs deserve a look.

use std::ops::Range;
use std::sync::OnceLock;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, Par};
use rayon::prelude::*;

use super::tuning::MOST_KEPT_BYTES;
use crate::Error;
use crate::linalg::{require_memory, vectorized};
use crate::moments::CorrelationMatrix;

/// The variables along one side of a tile.
pub(super) const TILE: usize = 512;
/// The rows of a panel, one for each bit of a mask.
pub(super) const PANEL: usize = 64;
/// A correlation of one, as a byte.
pub(super) const BYTE_ONE: f64 = 127.0;

/// For each variable, its correlations with the rows of a panel, in units of `1 / BYTE_ONE`.
pub(super) type Bytes = Vec<[i8; PANEL]>;

pub(super) struct Screen<'a> {
    correlations: &'a CorrelationMatrix,
    /// The scores of each tile's variables, one in each row, if `S` is not stored.
    scores: Vec<Mat<f32>>,
    /// No entry of a tile is further than this from the truth.
    pub error: f64,
    /// The first panels, once they have been asked for.
    kept: Vec<OnceLock<Bytes>>,
}

impl<'a> Screen<'a> {
    pub fn new(correlations: &'a CorrelationMatrix) -> Result<Self, Error> {
        let size = correlations.size();
        let (scores, n_terms) = match correlations {
            CorrelationMatrix::Stored(_) => (Vec::new(), 0),
            CorrelationMatrix::Streamed { scores, shrink } => {
                let (n, root) = (scores.nrows(), shrink.sqrt());
                require_memory(
                    "a copy of the samples",
                    n as f64 * size as f64 / 2.0,
                    "use fewer variables",
                )?;
                let tile = |first: usize| {
                    Mat::from_fn(TILE.min(size - first), n, |i, k| {
                        (root * scores[(k, first + i)]) as f32
                    })
                };
                ((0..size).into_par_iter().step_by(TILE).map(tile).collect(), n)
            }
        };
        // In any order of summation, the error is at most one rounding for each term and for each
        // factor, times the sum of the terms' magnitudes, which is at most one.
        let error = (n_terms + 2) as f64 * f64::from(f32::EPSILON);
        let n_kept = size.div_ceil(PANEL).min(MOST_KEPT_BYTES / (PANEL * size).max(1));
        let fits = require_memory("", (n_kept * PANEL * size / 4) as f64, "").is_ok();
        let kept = vec![OnceLock::new(); if fits { n_kept } else { 0 }];
        Ok(Self { correlations, scores, error, kept })
    }

    /// The variables of a tile.
    pub fn span(&self, tile: usize) -> Range<usize> {
        tile * TILE..self.correlations.size().min((tile + 1) * TILE)
    }

    /// Writes the correlations of `rows`, which lie in one tile, with the variables of `tile`.
    /// Those on the diagonal of `S` are unspecified.
    pub fn block(&self, rows: Range<usize>, tile: usize, out: MatMut<f32>) {
        let mut out = out.get_mut(..rows.len(), ..self.span(tile).len());
        if let CorrelationMatrix::Stored(matrix) = self.correlations {
            faer::zip!(&mut out, matrix.get(rows, self.span(tile)))
                .for_each(|faer::unzip!(to, from)| *to = *from as f32);
        } else {
            let left = self.scores[rows.start / TILE].subrows(rows.start % TILE, rows.len());
            matmul(out, Accum::Replace, left, self.scores[tile].transpose(), 1.0, Par::Seq);
        }
    }

    /// No byte of a panel is further than this from the truth, unless that is beyond one.
    pub fn byte_error(&self) -> f64 {
        self.error + 0.51 / BYTE_ONE
    }

    /// The panel of these rows, which is kept or else written to `spare`.
    pub fn panel<'b>(&'b self, rows: Range<usize>, spare: &'b mut Bytes) -> &'b Bytes {
        if let Some(kept) = self.kept.get(rows.start / PANEL) {
            return kept.get_or_init(|| self.bytes(rows));
        }
        *spare = self.bytes(rows);
        spare
    }

    fn bytes(&self, rows: Range<usize>) -> Bytes {
        /// Adding this leaves a small number, rounded, in the lowest bits.
        const ROUNDER: f32 = (3 << 22) as f32;
        let size = self.correlations.size();
        let (mut bytes, mut block) = (vec![[0; PANEL]; size], vec![[0.0; PANEL]; TILE]);
        for (tile, bytes) in bytes.chunks_mut(TILE).enumerate() {
            let out = MatMut::from_column_major_slice_mut(block.as_flattened_mut(), PANEL, TILE);
            self.block(rows.clone(), tile, out);
            vectorized(
                #[inline(always)]
                || {
                    for (to, from) in bytes.as_flattened_mut().iter_mut().zip(block.as_flattened())
                    {
                        *to = (from.clamp(-1.0, 1.0) * BYTE_ONE as f32 + ROUNDER).to_bits() as i8;
                    }
                },
            );
        }
        bytes
    }
}
