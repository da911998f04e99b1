//! The baseline: the graphical lasso, which penalises the sizes of the entries, not their number.

mod ascent;
mod lasso;

use faer::Mat;

use crate::linalg::{require_memory, with_threads};
use crate::moments::Moments;
use crate::problem::Problem;
use crate::ridge::Ridged;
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
    let covariance = covariance.as_matrix();
    settings.validate()?;
    non_negative("alpha", alpha)?;
    with_threads(settings.n_threads, || {
        let moments = Moments::from_covariance(covariance.view(), settings)?;
        let problem = Problem::new(&moments, settings)?;
        let p = problem.size() as f64;
        require_memory("the graphical lasso", 4.0 * p * p, "use fewer variables")?;
        let mut ridged = Ridged::new(&problem)?;
        let (solution, n_sweeps) = ridged.solve(&problem, |ridged| {
            let correlations = ridged.correlations.stored(&settings.monitor)?;
            let prices = prices(&problem, alpha / (1.0 + ridged.ridge), penalize_diagonal);
            let init = problem.init(ridged.ridge)?;
            ascent::maximize(&correlations, &prices, init.as_ref(), settings)
        })?;
        let mut fit = problem.fit(&solution, alpha, ridged.ridge, &ridged.notices);
        fit.n_iter = n_sweeps;
        for notice in &mut fit.notices {
            if let crate::Notice::NotConverged { n_iter, .. } = notice {
                *n_iter = n_sweeps;
            }
        }
        Ok(fit)
    })?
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
