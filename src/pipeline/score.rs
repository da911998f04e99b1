//! New rows under a fit, after the fit's own transforms.

use std::f64::consts::{PI, TAU};

use ndarray::ArrayView2;

use crate::gaussian::Joint;
use crate::latent::offsets;
use crate::moments::Table;
use crate::transform::Transform;
use crate::{Error, Monitor, SparseSymmetric};

/// What scoring needs of a fit.
pub(crate) struct Scorer<'a> {
    pub precision: &'a SparseSymmetric,
    pub loadings: ArrayView2<'a, f64>,
    pub location: Vec<f64>,
    pub degrees_of_freedom: Option<f64>,
    /// The input column behind each variable, in ascending order, and those of each whole.
    pub columns: Vec<usize>,
    pub wholes: Vec<Vec<usize>>,
    pub transforms: Vec<Transform>,
}

impl Scorer<'_> {
    /// Each row's squared Mahalanobis distance and log density, over the values that it has. The
    /// first rows of a series have neither.
    pub fn score(&self, samples: ArrayView2<f64>) -> Result<[Vec<f64>; 2], Error> {
        let variables = |columns: &Vec<usize>| {
            columns.iter().filter_map(|c| self.columns.binary_search(c).ok()).collect()
        };
        let wholes: Vec<Vec<usize>> = self.wholes.iter().map(variables).collect();
        let mut table = Table::of_new(samples, &self.columns)?;
        if !self.transforms.is_empty()
            && wholes.iter().flatten().any(|&j| table.extent(j).least < 0.0)
        {
            return Err(Error::setting(
                "X",
                "negative in places",
                "counts or shares, as it was in the fit",
            ));
        }
        self.transforms.iter().try_for_each(|own| own.apply(&mut table, &Monitor::default()))?;
        let ((n, p), mut values) = (table.shape(), table.values().to_owned());
        // One part alone says nothing, and keeps a whole that is missing from being singular.
        for (row, parts) in (0..n).flat_map(|row| wholes.iter().map(move |parts| (row, parts))) {
            if parts.iter().all(|&j| values[(row, j)].is_nan()) {
                values[(row, parts[0])] = self.location[parts[0]];
            }
        }
        let joint = Joint::new(self.precision, self.loadings, &offsets(&wholes, p));
        let (distances, hidden) =
            joint.distances((n, p), |row, j| values[(row, j)] - self.location[j])?;
        let (log_det, mut found) =
            (self.precision.log_det()?, [(); 2].map(|()| vec![f64::NAN; samples.nrows()]));
        for (at, &row) in table.rows.used.iter().enumerate() {
            let size =
                (values.row(at).iter().filter(|x| !x.is_nan()).count() - wholes.len()) as f64;
            let shape =
                self.degrees_of_freedom.map_or(-(distances[at] + size * TAU.ln()) / 2.0, |df| {
                    let constant = libm::lgamma((df + size) / 2.0)
                        - libm::lgamma(df / 2.0)
                        - size / 2.0 * (df * PI).ln();
                    constant - (df + size) / 2.0 * (distances[at] / df).ln_1p()
                });
            (found[0][row], found[1][row]) = (distances[at], (log_det - hidden[at]) / 2.0 + shape);
        }
        Ok(found)
    }
}
