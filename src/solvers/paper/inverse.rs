//! The rank-1 and rank-2 updates of the inverse.

use ndarray::ArrayViewMut2;

use crate::Error;
use crate::api::input::Rules;
use crate::api::variable::variable;
use crate::gaussian::OffDiagonal;
use crate::linalg::vectorized;

/// Updates `w`, the symmetric inverse of `X`, for `delta` added to `x_ij` and its mirror image.
/// Returns the factor by which `det X` changes.
///
/// # Errors
/// [`Error::NotPositiveDefinite`] if the step would make `X` so, or another error if `w` is not
/// square or has no entry `(i, j)`. Then `w` is left as it was.
pub fn update_inverse(
    mut w: ArrayViewMut2<f64>,
    i: usize,
    j: usize,
    delta: f64,
) -> Result<f64, Error> {
    let size = Rules::finite("the inverse", None).size(w.dim())?;
    if i.max(j) >= size {
        return Err(Error::setting("the index", i.max(j), format!("below {size}")));
    }
    let (w_ii, w_jj, w_ij) = (w[(i, i)], w[(j, j)], w[(i, j)]);
    // The inverse loses (on_i a a' + on_j b b' + across (a b' + b a')) delta / ratio.
    let (ratio, on_i, on_j, across) = if i == j {
        (1.0 + delta * w_ii, 1.0, 0.0, 0.0)
    } else {
        let entry = OffDiagonal { x_ij: 0.0, s_ij: 0.0, w_ii, w_jj, w_ij };
        (entry.determinant_ratio(delta), -delta * w_jj, -delta * w_ii, 1.0 + delta * w_ij)
    };
    if !(ratio > 0.0 && ratio.is_finite()) {
        let what = "the precision matrix after this step";
        return Err(Error::NotPositiveDefinite { what, variable: variable(None, i.max(j)) });
    }
    let [on_i, on_j, across] = [on_i, on_j, across].map(|factor| factor * delta / ratio);
    let (a, b) = (w.row(i).to_vec(), w.row(j).to_vec());
    for ((mut row, &a_r), &b_r) in w.rows_mut().into_iter().zip(&a).zip(&b) {
        // Grouped so that mirror entries round alike.
        let update = move |(w, (a, b)): (&mut f64, (&f64, &f64))| {
            *w -= on_i * (a * a_r) + on_j * (b * b_r) + across * (a * b_r + b * a_r);
        };
        match row.as_slice_mut() {
            Some(row) => vectorized(
                #[inline(always)]
                || row.iter_mut().zip(a.iter().zip(&b)).for_each(update),
            ),
            None => row.iter_mut().zip(a.iter().zip(&b)).for_each(update),
        }
    }
    Ok(ratio)
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;

    #[test]
    fn updates_track_the_inverse_and_the_determinant() {
        let (mut x, mut w, mut determinant) = (Array2::<f64>::eye(3), Array2::eye(3), 1.0);
        for (i, j, delta) in [(0, 0, 1.0), (0, 1, 0.7), (2, 1, -0.4), (2, 2, -0.25), (1, 0, 0.1)] {
            determinant *= update_inverse(w.view_mut(), i, j, delta).unwrap();
            x[(i, j)] += delta;
            x[(j, i)] = x[(i, j)];
        }
        assert!((x.dot(&w) - Array2::<f64>::eye(3)).iter().all(|e| e.abs() < 1e-14));
        assert_eq!(w, w.t());
        assert!((determinant - (2.0 * (0.75 - 0.16) - 0.64 * 0.75)).abs() < 1e-14);
    }

    #[test]
    fn a_step_out_of_the_cone_is_refused_and_changes_nothing() {
        let mut w = Array2::eye(2);
        for (i, j, delta) in [(0, 1, 1.0), (1, 1, -1.0), (0, 1, f64::NAN), (0, 2, 0.1)] {
            assert!(update_inverse(w.view_mut(), i, j, delta).is_err());
            assert_eq!(w, Array2::<f64>::eye(2));
        }
    }
}
