//! The kinds of input.

use ndarray::ArrayView2;

use crate::moments::Summary;
use crate::plan::Plan;

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "python"), allow(dead_code))]
pub(crate) enum Data<'a> {
    /// A covariance or correlation matrix.
    Covariance(ArrayView2<'a, f64>),
    /// One that a fit was solved for, and that needs no repair even if it is indefinite.
    Solved(ArrayView2<'a, f64>),
    Summary(&'a Summary<'a>),
    /// One sample in each row.
    Samples(ArrayView2<'a, f64>),
    /// Samples for which all has been decided.
    Planned(ArrayView2<'a, f64>, &'a Plan),
}

impl Data<'_> {
    pub(super) fn n_columns(self) -> usize {
        match self {
            Self::Covariance(all)
            | Self::Solved(all)
            | Self::Samples(all)
            | Self::Planned(all, _) => all.ncols(),
            Self::Summary(summary) => summary.means.len(),
        }
    }
}
