//! Moments from a covariance or correlation matrix.

use std::sync::Arc;

use faer::MatMut;
use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use super::column::Extent;
use super::matrix::CorrelationMatrix;
use super::origin::{Origin, check_names, check_scale};
use super::summary::Moments;
use crate::api::input::Rules;
use crate::api::variable::variable;
use crate::linalg::{column_panels, mirror_lower, try_zeros};
use crate::{Count, Error, Method, Settings};

/// Columns read together, so that both triangles are read in whole cache lines.
const PANEL: usize = 16;

/// Rounding or pairwise deletion can push a correlation past 1, but never this far.
const LARGEST_CORRELATION: f64 = 100.0;

/// What is known of complete samples that are held elsewhere.
#[cfg_attr(not(feature = "python"), allow(dead_code))]
pub(crate) struct Summary<'a> {
    /// About the means, and divided by n.
    pub covariance: ArrayView2<'a, f64>,
    pub means: Vec<f64>,
    pub extents: Vec<Extent>,
}

impl Moments {
    pub fn from_summary(summary: &Summary, settings: &Settings) -> Result<Self, Error> {
        let (Summary { covariance, means, extents }, centered) =
            (summary, settings.assume_centered);
        let (mut origin, mut notices) = (Origin::whole(means.len()), Vec::new());
        let constant: Vec<_> =
            extents.iter().map(|e| e.is_constant(centered).then(|| e.middle())).collect();
        let kept = origin.set_aside(&constant, None, settings, &mut notices)?;
        let entry = |(a, b): (usize, usize)| {
            covariance[(kept[a], kept[b])]
                + if centered { means[kept[a]] * means[kept[b]] } else { 0.0 }
        };
        let matrix = Array2::from_shape_fn((kept.len(), kept.len()), entry);
        let names =
            settings.names.as_ref().map(|names| kept.iter().map(|&j| names[j].clone()).collect());
        let own = Settings { names, n_samples: Some(extents[0].n_observed), ..settings.clone() };
        let moments = Self::from_covariance(matrix.view(), &own)?;
        origin.select(&moments.origin.columns);
        let location =
            origin.columns.iter().map(|&j| if centered { 0.0 } else { means[j] }).collect();
        Ok(Self { location: Some(location), origin, notices, ..moments })
    }

    pub fn from_covariance(
        covariance: ArrayView2<f64>,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let names = settings.names.as_deref();
        let rules = Rules::finite("the covariance matrix", names);
        let p = rules.size(covariance.dim())?;
        check_names(settings, p)?;
        let what = format!("the {p} x {p} correlation matrix");
        let mut matrix = try_zeros(p, p, &what, "give the samples instead of their covariance")?;

        let deviation = |i| match rules.value(i, i, covariance[(i, i)])? {
            variance if variance > 0.0 => check_scale(settings, i, variance.sqrt()),
            variance => Err(Error::NonPositiveVariance { variable: variable(names, i), variance }),
        };
        let scale = (0..p).map(deviation).collect::<Result<Vec<f64>, Error>>()?;

        let panels = column_panels(matrix.as_mut(), PANEL).into_par_iter().enumerate();
        let fault = panels.find_map_first(|(index, panel)| {
            let filled = fill_lower(panel, index * PANEL, &covariance, &scale, &rules);
            filled.and_then(|()| settings.monitor.check()).err()
        });
        fault.map_or(Ok(()), Err)?;
        mirror_lower(matrix.as_mut());

        let (mut correlations, mut origin) =
            (CorrelationMatrix::Stored(Arc::new(matrix)), Origin::whole(p));
        // The search orders the variables itself, but factors are sought before it.
        if settings.n_factors != Count::Fixed(0) && settings.method != Method::Paper {
            (origin.columns, correlations) = correlations.ordered();
        }
        Ok(Self {
            correlations,
            scale: origin.columns.iter().map(|&j| scale[j]).collect(),
            location: None,
            origin,
            n_samples: settings.n_effective.or(settings.n_samples.map(|n| n as f64)),
            noise: None,
            is_gram: false,
            notices: Vec::new(),
        })
    }
}

/// Writes the correlations on and below the diagonal into the panel that starts at column `first`.
fn fill_lower(
    mut panel: MatMut<f64>,
    first: usize,
    covariance: &ArrayView2<f64>,
    scale: &[f64],
    rules: &Rules,
) -> Result<(), Error> {
    let end = first + panel.ncols();
    for i in first..scale.len() {
        for j in first..end.min(i) {
            let unit = scale[i] * scale[j];
            let entry = rules.entry(covariance, (j, i), unit)?;
            if entry.abs() > LARGEST_CORRELATION * unit {
                let requirement = "within the product of the two standard deviations";
                return Err(rules.invalid(j, i, entry, requirement));
            }
            panel[(i, j - first)] = entry / unit;
        }
        if i < end {
            panel[(i, i - first)] = 1.0;
        }
    }
    Ok(())
}
