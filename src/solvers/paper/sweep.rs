//! One sweep of the paper's algorithm, in column form.
//!
//! The steps of column `j` change only row and column `j` of `X`, so `A = W - w_j w_j' / w_jj` stays
//! fixed. With `u = -w_j / w_jj` and `g = 1 / w_jj`, `W = A + u u' / g` throughout: a step costs
//! O(p), and the whole column one rank-2 update. Later columns never read rows before their own,
//! so only the trailing block of `W` is updated.

use faer::MatRef;

use super::divergence;
use crate::gaussian::{Halt, best_step, diagonal_minimizer};
use crate::linalg::Delayed;
use crate::linalg::axpy;
use crate::solvers::price::Penalty;
use crate::{Monitor, SparseSymmetric};

/// Which entries off the diagonal a sweep visits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Visit {
    All,
    NonZeros,
}

/// The iterate after one sweep from `x`. Its inverse `w` is used up.
pub(super) fn sweep(
    correlations: MatRef<f64>,
    penalty: Penalty,
    x: &SparseSymmetric,
    w: &mut [f64],
    visit: Visit,
    monitor: &Monitor,
) -> Result<SparseSymmetric, Halt> {
    let p = x.size();
    let mut a = Delayed::new(w, p);
    let mut next =
        SparseSymmetric { diagonal: x.diagonal.clone(), upper: Vec::with_capacity(x.upper.len()) };
    // The stored order of the entries is the order of the sweep.
    let mut entries = x.upper.iter().peekable();
    let (mut u, mut a_i) = (vec![0.0; p], vec![0.0; p]);

    for j in 0..p {
        if j % 16 == 0 {
            monitor.check()?;
        }
        let (u, a_i) = (&mut u[j..], &mut a_i[j..]);
        a.advance(j);
        a.column(j, u);
        let mut w_jj = u[0];
        let to_u = -w_jj.recip();
        u.iter_mut().for_each(|u| *u *= to_u);
        a.add(-w_jj, u);

        // The diagonal step makes w_jj equal s_jj, and leaves u alone.
        next.diagonal[j] = diagonal_minimizer(x.diagonal[j], 1.0, w_jj);
        w_jj = 1.0;

        for i in j + 1..p {
            let x_ij = match entries.next_if(|entry| (entry.0, entry.1) == (j, i)) {
                Some(entry) => entry.2,
                None if visit == Visit::All => 0.0,
                None => continue,
            };
            let (u_i, a_ii) = (u[i - j], a.diagonal(i));
            let w_ij = -u_i * w_jj;
            let (s_ij, w_ii) = (correlations[(i, j)], a_ii - u_i * w_ij);
            let (new, _) = best_step(x_ij, s_ij, w_ii, w_jj, w_ij, penalty.edge(j, i));
            if new != 0.0 {
                next.upper.push((j, i, new));
            }
            if new != x_ij {
                let delta = new - x_ij;
                let determinant_ratio = 1.0 - w_jj * delta * (2.0 * u_i + delta * a_ii);
                if determinant_ratio.is_nan() || determinant_ratio <= 0.0 {
                    return Err(divergence::around_largest(x));
                }
                w_jj /= determinant_ratio;
                a.column(i, a_i);
                axpy(&mut u[1..], delta, &a_i[1..]);
            }
        }
        a.add(w_jj, u);
    }
    Ok(next)
}
