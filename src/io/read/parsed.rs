//! What a file holds: a table, or the entries of a sparse matrix.

use ndarray::Array2;

use super::error::Result;
use super::memory::require_sparse_table;
use super::table::Table;

/// A file as far as it can be read without making a sparse matrix dense.
pub(super) enum Parsed {
    Table(Table),
    Sparse(Entries),
}

impl Parsed {
    pub fn into_table(self) -> Result<Table> {
        match self {
            Self::Table(table) => Ok(table),
            Self::Sparse(entries) => {
                let table = Table::of_numbers(entries.to_dense()?, "MatrixMarket");
                Ok(Table { names: entries.names, ..table })
            }
        }
    }
}

/// The entries of a coordinate file, from 0, sorted, each place at most once.
pub(super) struct Entries {
    pub shape: (usize, usize),
    /// Whether each entry, all on or below the diagonal, also stands for its mirror image.
    pub is_symmetric: bool,
    pub entries: Vec<(usize, usize, f64)>,
    pub names: Option<Vec<String>>,
}

impl Entries {
    pub fn to_dense(&self) -> Result<Array2<f64>> {
        require_sparse_table(self.shape.0, self.shape.1, self.entries.len())?;
        let mut matrix = Array2::zeros(self.shape);
        for &(i, j, value) in &self.entries {
            matrix[(i, j)] = value;
            if self.is_symmetric {
                matrix[(j, i)] = value;
            }
        }
        Ok(matrix)
    }
}
