//! The matrix types that the crate accepts.

use ndarray::{Array2, ArrayBase, CowArray, Data, Ix2};

/// A matrix of `f64`: an `ndarray` array or view with any strides, or a `nalgebra` matrix.
pub trait AsMatrix {
    /// The matrix as an `ndarray`, borrowed where possible.
    fn as_matrix(&self) -> CowArray<'_, f64, Ix2>;
}

impl<S: Data<Elem = f64>> AsMatrix for ArrayBase<S, Ix2> {
    fn as_matrix(&self) -> CowArray<'_, f64, Ix2> {
        self.view().into()
    }
}

impl<R, C, S> AsMatrix for nalgebra::Matrix<f64, R, C, S>
where
    R: nalgebra::Dim,
    C: nalgebra::Dim,
    S: nalgebra::RawStorage<f64, R, C>,
{
    fn as_matrix(&self) -> CowArray<'_, f64, Ix2> {
        Array2::from_shape_fn(self.shape(), |index| self[index]).into()
    }
}

impl<M: AsMatrix + ?Sized> AsMatrix for &M {
    fn as_matrix(&self) -> CowArray<'_, f64, Ix2> {
        (**self).as_matrix()
    }
}
