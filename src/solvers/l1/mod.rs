//! The baseline: the graphical lasso, which penalises the sizes of the entries, not their number.

mod ascent;
mod lasso;

use faer::Mat;

use super::Given;
use crate::SparseSymmetric;
use crate::gaussian::{Halt, Solution};
use crate::linalg::require_memory;

/// The graphical lasso, for an `alpha` in the units of variables with these standard deviations.
pub(crate) fn minimize(
    given: &Given,
    alpha: f64,
    penalize_diagonal: bool,
    scale: &[f64],
    init: Option<&SparseSymmetric>,
) -> Result<Solution, Halt> {
    let p = scale.len() as f64;
    require_memory("the graphical lasso", 4.0 * p * p, "use fewer variables")?;
    let correlations = given.correlations.stored(&given.settings.monitor)?;
    let prices = prices(given, alpha, penalize_diagonal, scale);
    ascent::maximize(&correlations, &prices, init, given.settings)
}

/// The price of each `|x_ij|` on the correlation scale.
fn prices(given: &Given, alpha: f64, penalize_diagonal: bool, scale: &[f64]) -> Mat<f64> {
    let penalty = given.penalty(alpha);
    let on_diagonal = if penalize_diagonal { alpha } else { 0.0 };
    Mat::from_fn(scale.len(), scale.len(), |i, j| {
        let price = if i == j { on_diagonal } else { penalty.edge(j, i) / 2.0 };
        price / (scale[i] * scale[j])
    })
}
