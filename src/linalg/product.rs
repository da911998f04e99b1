//! The product of a tall matrix and a small one, shared among the threads by rows.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;

use super::dense::column_panels;

/// Rows of the result in one thread's share.
const HEIGHT: usize = 256;

pub(crate) fn product(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    let mut result = Mat::zeros(left.nrows(), right.ncols());
    add_product(result.as_mut(), 1.0, left, right);
    result
}

/// `sum += factor * left * right`.
pub(crate) fn add_product(sum: MatMut<f64>, factor: f64, left: MatRef<f64>, right: MatRef<f64>) {
    let shares = column_panels(sum.transpose_mut(), HEIGHT).into_par_iter().enumerate();
    shares.for_each(|(index, share)| {
        let left = left.subrows(index * HEIGHT, share.ncols());
        matmul(share.transpose_mut(), Accum::Add, left, right, factor, Par::Seq);
    });
}
