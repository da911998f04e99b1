//! A sparse symmetric matrix with a full diagonal: the shape of every precision matrix.

/// A symmetric matrix, stored as its diagonal and its non-zero entries above the diagonal.
#[derive(Debug, Clone, PartialEq)]
pub struct SparseSymmetric {
    pub(crate) diagonal: Vec<f64>,
    /// `(i, j, value)` with `i < j`, sorted by `(i, j)`.
    pub(crate) upper: Vec<(usize, usize, f64)>,
}

impl SparseSymmetric {
    pub(crate) fn new(diagonal: Vec<f64>, mut upper: Vec<(usize, usize, f64)>) -> Self {
        for entry in &mut upper {
            *entry = (entry.0.min(entry.1), entry.0.max(entry.1), entry.2);
        }
        upper.sort_by_key(|&(i, j, _)| (i, j));
        Self { diagonal, upper }
    }

    pub(crate) fn identity(size: usize) -> Self {
        Self::new(vec![1.0; size], Vec::new())
    }

    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.diagonal.len()
    }

    /// The diagonal.
    pub fn diagonal(&self) -> &[f64] {
        &self.diagonal
    }

    /// The non-zero entries `(i, j, value)` with `i < j`, sorted by row and then column.
    pub fn upper(&self) -> &[(usize, usize, f64)] {
        &self.upper
    }

    /// `D self D` for the diagonal matrix `D = diag(factor(i))`.
    pub(crate) fn scaled(&self, factor: impl Fn(usize) -> f64) -> Self {
        let diagonal = self.diagonal.iter().enumerate();
        Self {
            diagonal: diagonal.map(|(i, x)| x * factor(i) * factor(i)).collect(),
            upper: self.upper.iter().map(|&(i, j, x)| (i, j, x * factor(i) * factor(j))).collect(),
        }
    }

    pub(crate) fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product: Vec<f64> = self.diagonal.iter().zip(vector).map(|(x, v)| x * v).collect();
        for &(i, j, value) in &self.upper {
            product[i] += value * vector[j];
            product[j] += value * vector[i];
        }
        product
    }

    pub(crate) fn pairs(&self) -> Vec<(usize, usize)> {
        self.upper.iter().map(|&(i, j, _)| (i, j)).collect()
    }

    /// For each row, its entries off the diagonal as `(column, value)`.
    pub(crate) fn neighbours(&self) -> Vec<Vec<(usize, f64)>> {
        let mut rows = vec![Vec::new(); self.size()];
        for &(i, j, value) in &self.upper {
            rows[i].push((j, value));
            rows[j].push((i, value));
        }
        rows
    }

    /// The diagonal, then the entries above it.
    pub(crate) fn values(&self) -> Vec<f64> {
        self.diagonal.iter().copied().chain(self.upper.iter().map(|entry| entry.2)).collect()
    }
}
