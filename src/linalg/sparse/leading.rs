//! The directions in which the inverse is largest.

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::SelectedInverse;
use crate::linalg::{cholesky, vectorized};

/// From random probes one product is a blur, and a third changes little.
const POWER_STEPS: usize = 2;

impl SelectedInverse {
    /// `U`, with a row for each node, such that `U U^T` is near the best part of `W` of that rank, and never exceeds `W`
    /// (Nystrom's approximation).
    pub fn leading<const RANK: usize>(&self) -> Option<Vec<[f64; RANK]>> {
        let (position, mut rng) = (&self.elimination.position, fastrand::Rng::with_seed(0));
        let mut probes: Vec<[f64; RANK]> =
            position.iter().map(|_| std::array::from_fn(|_| rng.f64() - 0.5)).collect();
        for _ in 0..POWER_STEPS {
            let (image, mut gram) = (self.times(&probes), Mat::zeros(RANK, RANK));
            matmul(
                &mut gram,
                Accum::Replace,
                view(&probes),
                view(&image).transpose(),
                1.0,
                Par::Seq,
            );
            cholesky(gram.as_mut()).ok()?;
            probes = image;
            solve_lower_triangular_in_place(gram.as_ref(), view_mut(&mut probes), Par::Seq);
        }
        Some(position.iter().map(|&at| probes[at]).collect())
    }

    /// `W rows`, with the rows in the order of elimination.
    fn times<const RANK: usize>(&self, rows: &[[f64; RANK]]) -> Vec<[f64; RANK]> {
        let Self { elimination, factor, core, .. } = self;
        let (mut out, n_sparse) = (rows.to_vec(), elimination.n_sparse);
        let less = |sum: [f64; RANK], l: f64, row: [f64; RANK]| {
            std::array::from_fn(|at| sum[at] - l * row[at])
        };
        vectorized(
            #[inline(always)]
            || {
                for k in 0..n_sparse {
                    let own = out[k];
                    for a in elimination.later_slots(k) {
                        out[elimination.rows[a]] = less(out[elimination.rows[a]], factor[a], own);
                    }
                }
                let pulled = out[n_sparse..].to_vec();
                matmul(
                    view_mut(&mut out[n_sparse..]),
                    Accum::Replace,
                    view(&pulled),
                    core,
                    1.0,
                    Par::Seq,
                );
                for k in (0..n_sparse).rev() {
                    let mut own = out[k].map(|y| y / factor[elimination.diagonal_slot(k)]);
                    for a in elimination.later_slots(k) {
                        own = less(own, factor[a], out[elimination.rows[a]]);
                    }
                    out[k] = own;
                }
            },
        );
        out
    }
}

fn view<const RANK: usize>(rows: &[[f64; RANK]]) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(rows.as_flattened(), RANK, rows.len())
}

fn view_mut<const RANK: usize>(rows: &mut [[f64; RANK]]) -> MatMut<'_, f64> {
    let count = rows.len();
    MatMut::from_column_major_slice_mut(rows.as_flattened_mut(), RANK, count)
}
