//! The baseline: the graphical lasso, which penalises the sizes of the entries, not their number.

mod ascent;
mod lasso;

use faer::Mat;

use crate::estimate::fit_by;
use crate::linalg::require_memory;
use crate::moments::Moments;
use crate::problem::{Problem, pose};
use crate::settings::non_negative;
use crate::{AsMatrix, Error, Fit, Settings};

/// Minimises `-log det X + tr(S X) + alpha * (sum of |x_ij|)`: the graphical lasso.
///
/// The sum covers both triangles, and the diagonal if `penalize_diagonal`, as in Marjanovic and
/// Hero's comparison. `alpha` is in the units of `S`, so unlike an l0 fit this one depends on them.
///
/// The warm start, ridge and weights of `settings` apply as in [`solve`](crate::solve). It stops when
/// a sweep moves the inverse by less than `tol`, on the correlation scale. In the result, `lam` is
/// `alpha`, and `objectives` holds only the start and the end, since the solver works on the dual.
pub fn solve_l1(
    covariance: impl AsMatrix,
    alpha: f64,
    penalize_diagonal: bool,
    settings: &Settings,
) -> Result<Fit, Error> {
    non_negative("alpha", alpha)?;
    pose(Moments::from_covariance, covariance, settings, |problem| {
        let p = problem.size() as f64;
        require_memory("the graphical lasso", 4.0 * p * p, "use fewer variables")?;
        fit_by(problem, alpha, |ridged, init| {
            let correlations = ridged.correlations.stored(&settings.monitor)?;
            let prices = prices(problem, alpha / (1.0 + ridged.ridge), penalize_diagonal);
            ascent::maximize(&correlations, &prices, init, settings)
        })
    })
}

/// The price of each `|x_ij|` on the correlation scale.
fn prices(problem: &Problem, alpha: f64, penalize_diagonal: bool) -> Mat<f64> {
    let (penalty, scale) = (problem.penalty(alpha), &problem.moments.scale);
    let on_diagonal = if penalize_diagonal { alpha } else { 0.0 };
    Mat::from_fn(scale.len(), scale.len(), |i, j| {
        let price = if i == j { on_diagonal } else { penalty.edge(j, i) / 2.0 };
        price / (scale[i] * scale[j])
    })
}
