//! The moments of variables from which a few directions have been taken out.

use std::sync::Arc;

use faer::{Mat, MatRef};

use super::matrix::CorrelationMatrix;
use super::summary::Moments;
use crate::Error;
use crate::linalg::{add_product, dot, mirror_lower, product, require_memory};

/// The least share of a variance that is left. Only an indefinite matrix can leave less.
const LEAST_VARIANCE: f64 = 1e-8;

impl Moments {
    /// With `z` the standardised variables, the moments of `z - along (by' z) + added e`, where `e`
    /// is independent white noise. A matrix that is not stored stays so: its scores are changed.
    pub fn projected(
        &self,
        along: MatRef<f64>,
        by: MatRef<f64>,
        added: MatRef<f64>,
    ) -> Result<Self, Error> {
        let p = self.scale.len();
        let (correlations, variances) =
            match &self.correlations {
                CorrelationMatrix::Stored(matrix) => {
                    require_memory(
                        "the correlations without the factors",
                        p as f64 * p as f64,
                        "use fewer variables",
                    )?;
                    // S - L G' - G L' + L (R' G) L' = S - L H' - H L', with G = S R and H = G - L (R' G) / 2.
                    let mut half = self.correlations.times(by);
                    let inner = product(by.transpose(), half.as_ref());
                    add_product(half.as_mut(), -0.5, along, inner.as_ref());
                    let mut matrix = Mat::clone(matrix);
                    let half = half.as_ref();
                    for (sign, left, right) in
                        [(-1.0, along, half), (-1.0, half, along), (1.0, added, added)]
                    {
                        add_product(matrix.as_mut(), sign, left, right.transpose());
                    }
                    let variances: Vec<f64> =
                        (0..p).map(|j| matrix[(j, j)].max(LEAST_VARIANCE)).collect();
                    let units: Vec<f64> = variances.iter().map(|v| v.sqrt().recip()).collect();
                    for j in 0..p {
                        let below = matrix.col_as_slice_mut(j)[j..].iter_mut().zip(&units[j..]);
                        below.for_each(|(s, unit)| *s = (*s * unit * units[j]).clamp(-1.0, 1.0));
                        matrix[(j, j)] = 1.0;
                    }
                    mirror_lower(matrix.as_mut());
                    (CorrelationMatrix::Stored(Arc::new(matrix)), variances)
                }
                CorrelationMatrix::Streamed { scores, shrink } => {
                    let (n, height) = (scores.nrows(), scores.nrows() + added.ncols());
                    require_memory(
                        "the samples without the factors",
                        height as f64 * p as f64,
                        "use fewer variables",
                    )?;
                    let mut changed = Mat::from_fn(height, p, |i, j| {
                        if i < n { scores[(i, j)] } else { added[(j, i - n)] }
                    });
                    let amounts = product(scores.as_ref().as_ref(), by);
                    add_product(
                        changed.get_mut(..n, ..).transpose_mut(),
                        -1.0,
                        along,
                        amounts.transpose(),
                    );
                    let normalise = |j| {
                        let column = changed.col_as_slice_mut(j);
                        let variance = dot(column, column).max(LEAST_VARIANCE);
                        column.iter_mut().for_each(|z| *z /= variance.sqrt());
                        variance
                    };
                    let variances = (0..p).map(normalise).collect();
                    (
                        CorrelationMatrix::Streamed { scores: Arc::new(changed), shrink: *shrink },
                        variances,
                    )
                }
            };
        let scale = self.scale.iter().zip(&variances).map(|(scale, v)| scale * v.sqrt()).collect();
        Ok(Self { correlations, scale, ..self.clone() })
    }
}
