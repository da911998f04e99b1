//! The part of the Hessian that comes from factors which all variables share.
//!
//! If `W = U U^T + rest`, the Hessian is `Z Z^T` plus a remainder, where `Z` has a column for each
//! pair of factors. No sparse preconditioner follows that part, and its large eigenvalues cost
//! conjugate gradients an iteration each. Woodbury's identity adds it exactly.

use std::f64::consts::SQRT_2;

use faer::linalg::matmul::matmul;
use faer::{Accum, ColMut, ColRef, Mat, MatRef, Par};
use rayon::prelude::*;

use super::conditionals::Conditionals;
use super::graph::Graph;
use super::loadings::Loadings;
use crate::linalg::{cholesky, column_panels, solve_with_factor, vectorized};

/// The columns of `Z` that are preconditioned together.
const WIDTH: usize = 16;
/// Values in one thread's share.
const SHARE: usize = 2048;

pub(super) struct Deflation {
    /// With `P` the sparse preconditioner, `P Z`: `WIDTH` columns at a time, row after row.
    images: Vec<Vec<[f64; WIDTH]>>,
    /// The factor of `I + Z^T P Z`.
    factor: Mat<f64>,
}

impl Deflation {
    /// `None` if the sum is singular to working precision.
    pub fn new(graph: &Graph, sparse: &Conditionals, loadings: &Loadings) -> Option<Self> {
        let mut pairs: Vec<_> =
            (0..loadings.rank).flat_map(|a| (0..=a).map(move |b| (a, b))).collect();
        // The weakest factor's last few would need a pass of their own.
        pairs.truncate(pairs.len() / WIDTH * WIDTH);
        let both = pairs.par_chunks(WIDTH).map(|pairs| {
            let row = |(i, j): (usize, usize)| {
                let (u, v, mut row) = (loadings.of(i), loadings.of(j), [0.0; WIDTH]);
                for (z, &(a, b)) in row.iter_mut().zip(pairs) {
                    *z = if a == b { SQRT_2 * u[a] * v[a] } else { u[a] * v[b] + u[b] * v[a] };
                }
                row
            };
            let z: Vec<_> = graph.entries().map(row).collect();
            let image = sparse.apply_to_many(&z);
            (z, image)
        });
        let (z, images): (Vec<_>, Vec<_>) = both.unzip();
        let mut factor = Mat::<f64>::identity(z.len() * WIDTH, z.len() * WIDTH);
        let panels = column_panels(factor.as_mut(), WIDTH);
        panels.into_iter().zip(&images).enumerate().par_bridge().for_each(
            |(at, (mut panel, image))| {
                for (start, z) in (0..).step_by(WIDTH).zip(&z).skip(at) {
                    let tile = panel.as_mut().subrows_mut(start, WIDTH);
                    matmul(tile, Accum::Add, matrix(z), matrix(image).transpose(), 1.0, Par::Seq);
                }
            },
        );
        cholesky(factor.as_mut()).ok()?;
        Some(Self { images, factor })
    }

    /// Subtracts from `out` what the sparse preconditioner has counted too much of `r`.
    pub fn correct(&self, r: &[f64], out: &mut [f64]) {
        let mut weights = vec![0.0; self.factor.nrows()];
        weights.par_chunks_mut(WIDTH).zip(&self.images).for_each(|(weights, image)| {
            let weights = ColMut::from_slice_mut(weights);
            matmul(weights, Accum::Replace, matrix(image), ColRef::from_slice(r), 1.0, Par::Seq);
        });
        solve_with_factor(self.factor.as_ref(), &mut weights);
        out.par_chunks_mut(SHARE).enumerate().for_each(|(share, out)| {
            vectorized(
                #[inline(always)]
                || {
                    for (at, out) in (share * SHARE..).zip(out) {
                        let mut sums = [0.0; WIDTH];
                        for (image, weights) in
                            self.images.iter().zip(weights.as_chunks::<WIDTH>().0)
                        {
                            sums = std::array::from_fn(|k| sums[k] + image[at][k] * weights[k]);
                            // Keeps the compiler from vectorising across the few iterations.
                            std::hint::black_box(());
                        }
                        let halves: [f64; 4] = std::array::from_fn(|k| {
                            (sums[k] + sums[k + 8]) + (sums[k + 4] + sums[k + 12])
                        });
                        *out -= (halves[0] + halves[2]) + (halves[1] + halves[3]);
                    }
                },
            );
        });
    }
}

fn matrix(rows: &[[f64; WIDTH]]) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(rows.as_flattened(), WIDTH, rows.len())
}
