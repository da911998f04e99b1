//! The kinds of input.

use ndarray::ArrayView2;

use crate::moments::Summary;
use crate::plan::Plan;

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "python"), allow(dead_code))]
pub(crate) enum Data<'a> {
    /// A covariance or correlation matrix.
    Covariance(ArrayView2<'a, f64>),
    Summary(&'a Summary<'a>),
    /// One sample in each row.
    Samples(ArrayView2<'a, f64>),
    /// Samples for which all has been decided.
    Planned(ArrayView2<'a, f64>, &'a Plan),
}
