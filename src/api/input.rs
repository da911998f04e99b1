//! Symmetric matrices as users give them, checked.

use ndarray::ArrayView2;

use crate::api::variable::variable;
use crate::{AsMatrix, Error, PenaltyWeights, SparseSymmetric};

/// Mirror entries may differ by this much, relatively: what sums in `f32` or six printed digits do.
const ROUNDING: f64 = 1e-5;

/// What a matrix is called, and which values it may hold.
#[derive(Clone, Copy)]
pub(crate) struct Rules<'a> {
    what: &'static str,
    names: Option<&'a [String]>,
    least: f64,
    most: f64,
    requirement: &'static str,
}

const PRECISION: Rules = Rules::finite("the precision matrix", None);
const WEIGHTS: Rules = Rules {
    what: "the matrix of penalty weights",
    names: None,
    least: 0.0,
    most: f64::INFINITY,
    requirement: "zero, positive or infinite",
};

impl<'a> Rules<'a> {
    pub const fn finite(what: &'static str, names: Option<&'a [String]>) -> Self {
        Self { what, names, least: f64::MIN, most: f64::MAX, requirement: "a finite number" }
    }

    /// The size of a matrix that is square and not empty.
    pub fn size(&self, (rows, columns): (usize, usize)) -> Result<usize, Error> {
        let what = self.what;
        match (rows, columns) {
            (0, _) | (_, 0) => Err(Error::Empty { what, rows, columns }),
            _ if rows != columns => Err(Error::NotSquare { what, rows, columns }),
            _ => Ok(rows),
        }
    }

    /// The value of entry `ij`, if it is allowed.
    #[inline]
    pub fn value(&self, i: usize, j: usize, value: f64) -> Result<f64, Error> {
        if (self.least..=self.most).contains(&value) {
            Ok(value)
        } else {
            Err(self.invalid(i, j, value, self.requirement))
        }
    }

    /// The mean of entries `ij` and `ji`, which may differ by rounding at the size of `unit`.
    #[inline]
    pub fn entry(
        &self,
        matrix: &ArrayView2<f64>,
        (i, j): (usize, usize),
        unit: f64,
    ) -> Result<f64, Error> {
        let value = self.value(i, j, matrix[(i, j)])?;
        let mirror = self.value(j, i, matrix[(j, i)])?;
        if value == mirror {
            Ok(value)
        } else if (value - mirror).abs() <= ROUNDING * unit.max(value.abs().min(mirror.abs())) {
            Ok(value.midpoint(mirror))
        } else {
            Err(self.asymmetric(i, j, value, mirror))
        }
    }

    #[cold]
    pub fn invalid(&self, i: usize, j: usize, value: f64, requirement: &'static str) -> Error {
        let (row, column) = (variable(self.names, i), variable(self.names, j));
        Error::InvalidEntry { what: self.what, row, column, value, requirement }
    }

    #[cold]
    fn asymmetric(&self, i: usize, j: usize, value: f64, mirror: f64) -> Error {
        let (row, column) = (variable(self.names, i), variable(self.names, j));
        Error::NotSymmetric { what: self.what, row, column, value, mirror }
    }

    /// The entries above the diagonal that differ from `usual`, sorted.
    fn dense_pairs(
        &self,
        matrix: &ArrayView2<f64>,
        usual: f64,
        unit: impl Fn(usize, usize) -> f64,
    ) -> Result<Vec<(usize, usize, f64)>, Error> {
        let mut pairs = Vec::new();
        for i in 0..matrix.nrows() {
            for j in i + 1..matrix.ncols() {
                let value = self.entry(matrix, (i, j), unit(i, j))?;
                if value != usual {
                    pairs.push((i, j, value));
                }
            }
        }
        Ok(pairs)
    }

    /// The listed entries that differ from `usual`, each once, above the diagonal and sorted.
    fn listed_pairs(
        &self,
        size: usize,
        mut pairs: Vec<(usize, usize, f64)>,
        usual: f64,
    ) -> Result<Vec<(usize, usize, f64)>, Error> {
        self.size((size, size))?;
        for pair in &mut pairs {
            let (i, j, value) = *pair;
            if i == j || i.max(j) >= size {
                return Err(self.invalid(i, j, value, "inside the matrix and off its diagonal"));
            }
            *pair = (i.min(j), i.max(j), self.value(i, j, value)?);
        }
        pairs.sort_by_key(|&(i, j, _)| (i, j));
        pairs.dedup();
        if let Some(twice) = pairs.windows(2).find(|w| (w[0].0, w[0].1) == (w[1].0, w[1].1)) {
            let (i, j, value) = twice[1];
            return Err(self.invalid(i, j, value, "the same each time that pair is listed"));
        }
        pairs.retain(|pair| pair.2 != usual);
        Ok(pairs)
    }
}

impl SparseSymmetric {
    /// The non-zero entries of a full matrix. Mirror entries that differ by rounding are averaged.
    ///
    /// # Errors
    /// If the matrix is empty, not square, not finite or not symmetric.
    pub fn from_dense(matrix: impl AsMatrix) -> Result<Self, Error> {
        let matrix = matrix.as_matrix();
        PRECISION.size(matrix.dim())?;
        let diagonal = finite_diagonal(matrix.diag().to_vec())?;
        let roots: Vec<f64> = diagonal.iter().map(|x| x.abs().sqrt()).collect();
        let upper = PRECISION.dense_pairs(&matrix.view(), 0.0, |i, j| roots[i] * roots[j])?;
        Ok(Self { diagonal, upper })
    }

    /// A matrix from its diagonal and its other entries `(i, j, value)`, in any order and from
    /// either triangle. Zeros are left out.
    ///
    /// # Errors
    /// If a value is not finite, or a pair is out of range, on the diagonal or given two values.
    pub fn from_entries(
        diagonal: Vec<f64>,
        upper: Vec<(usize, usize, f64)>,
    ) -> Result<Self, Error> {
        let upper = PRECISION.listed_pairs(diagonal.len(), upper, 0.0)?;
        Ok(Self { diagonal: finite_diagonal(diagonal)?, upper })
    }
}

fn finite_diagonal(diagonal: Vec<f64>) -> Result<Vec<f64>, Error> {
    diagonal.into_iter().enumerate().map(|(i, x)| PRECISION.value(i, i, x)).collect()
}

impl PenaltyWeights {
    /// Weights from a symmetric matrix, whose diagonal is ignored.
    ///
    /// # Errors
    /// If the matrix is empty, not square or not symmetric, or a weight is negative or NaN.
    pub fn from_matrix(matrix: impl AsMatrix) -> Result<Self, Error> {
        let matrix = matrix.as_matrix();
        let size = WEIGHTS.size(matrix.dim())?;
        Ok(Self::from_sorted(size, &WEIGHTS.dense_pairs(&matrix.view(), 1.0, |_, _| 1.0)?))
    }

    /// Weights for `size` variables: `(i, j, weight)` for the listed pairs, and 1 for all others.
    /// Pairs on the diagonal are ignored.
    ///
    /// # Errors
    /// If a weight is negative or NaN, or a pair is out of range or given two weights.
    pub fn from_pairs(size: usize, pairs: &[(usize, usize, f64)]) -> Result<Self, Error> {
        let pairs = pairs.iter().copied().filter(|&(i, j, _)| i != j || i >= size).collect();
        Ok(Self::from_sorted(size, &WEIGHTS.listed_pairs(size, pairs, 1.0)?))
    }

    fn from_sorted(size: usize, pairs: &[(usize, usize, f64)]) -> Self {
        let mut exceptions = vec![Vec::new(); size];
        for &(i, j, weight) in pairs {
            exceptions[i].push((j, weight));
            exceptions[j].push((i, weight));
        }
        Self { exceptions }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    const INF: f64 = f64::INFINITY;

    #[test]
    fn dense_and_listed_entries_give_one_matrix() {
        let dense = array![[2.0, 0.0, 0.5], [0.0, 1.0, -0.25], [0.5, -0.25, 3.0]];
        let listed = vec![(2, 1, -0.25), (0, 1, 0.0), (0, 2, 0.5), (2, 0, 0.5)];
        let matrix = SparseSymmetric::from_entries(vec![2.0, 1.0, 3.0], listed).unwrap();
        assert_eq!(matrix.upper(), [(0, 2, 0.5), (1, 2, -0.25)]);
        assert_eq!(SparseSymmetric::from_dense(&dense).unwrap(), matrix);
    }

    #[test]
    fn bad_entries_are_named() {
        let message = |upper| SparseSymmetric::from_entries(vec![1.0; 2], upper).unwrap_err();
        assert!(message(vec![(0, 2, 1.0)]).to_string().contains("(0, 2)"));
        assert!(message(vec![(1, 1, 1.0)]).to_string().contains("off its diagonal"));
        assert!(message(vec![(1, 0, INF)]).to_string().contains("finite"));
        assert!(message(vec![(0, 1, 1.0), (1, 0, 2.0)]).to_string().contains("the same"));
    }

    #[test]
    fn weights_keep_their_exceptions_sorted_and_ignore_the_diagonal() {
        let matrix = array![[f64::NAN, 0.0, 1.0], [0.0, -1.0, INF], [1.0, INF, 7.0]];
        let weights = PenaltyWeights::from_matrix(&matrix).unwrap();
        assert_eq!(weights.exceptions, [vec![(1, 0.0)], vec![(0, 0.0), (2, INF)], vec![(1, INF)]]);
        let pairs = [(2, 1, INF), (1, 1, 5.0), (0, 1, 0.0)];
        assert_eq!(PenaltyWeights::from_pairs(3, &pairs).unwrap(), weights);
        assert!(PenaltyWeights::from_pairs(3, &[(0, 1, -1.0)]).is_err());
        let one_sided = PenaltyWeights::from_matrix(array![[1.0, INF], [1.0, 1.0]]);
        assert!(matches!(one_sided, Err(Error::NotSymmetric { .. })));
    }
}
