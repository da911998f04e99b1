//! The two kinds of input.

use ndarray::ArrayView2;

#[derive(Clone, Copy)]
pub(crate) enum Data<'a> {
    /// A covariance or correlation matrix.
    Covariance(ArrayView2<'a, f64>),
    /// One sample in each row.
    Samples(ArrayView2<'a, f64>),
}
