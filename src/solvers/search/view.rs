//! The two ways in which the search reads `S` and `W`: whole columns, or a shortlist of rows.

use super::task::Task;
use crate::gaussian::likelihood::Model;
use crate::linalg::sparse::Inverse;
use crate::moments::CorrelationMatrix;

/// `W`, the inverse of the current estimate.
pub(super) enum Covariance<'a> {
    /// Column after column.
    Stored {
        size: usize,
        entries: &'a [f64],
    },
    OnDemand(Inverse<'a>),
}

/// The memory for `W`, which is kept from round to round.
#[derive(Default)]
pub(super) struct Storage {
    entries: Vec<f64>,
    /// Whether it holds the inverse of the current estimate.
    pub is_current: bool,
}

impl<'a> Covariance<'a> {
    /// Forms all of `W` if the task allows that and about this many of its columns will be read.
    pub fn new(task: &Task, model: &'a Model, storage: &'a mut Storage, reads: usize) -> Self {
        let size = task.size();
        if !storage.is_current {
            let inverse = Inverse::new(&model.inverse);
            if task.nearest.is_some() || reads < size / 2 {
                return Self::OnDemand(inverse);
            }
            if storage.entries.is_empty() {
                storage.entries = vec![0.0; size * size];
            }
            inverse.fill(&mut storage.entries);
            storage.is_current = true;
        }
        Self::Stored { size, entries: &storage.entries }
    }

    pub fn entry(&self, i: usize, j: usize) -> f64 {
        match self {
            Self::Stored { size, entries } => entries[j * size + i],
            Self::OnDemand(inverse) => inverse.entry(i, j),
        }
    }
}

/// The variables that one node's regression may choose from.
#[derive(Default)]
pub(super) struct Rows {
    /// Sorted. Empty stands for all variables.
    listed: Vec<usize>,
    buffer: Vec<f64>,
}

impl Rows {
    /// Narrows the rows from all variables to these.
    pub fn list(&mut self, nodes: impl Iterator<Item = usize>) {
        self.listed.clear();
        self.listed.extend(nodes);
        self.listed.sort_unstable();
        self.listed.dedup();
    }

    pub fn node(&self, row: usize) -> usize {
        self.listed.get(row).copied().unwrap_or(row)
    }

    pub fn row(&self, node: usize) -> usize {
        self.listed.binary_search(&node).unwrap_or(node)
    }

    pub fn correlations<'a>(&'a mut self, s: &'a CorrelationMatrix, column: usize) -> &'a [f64] {
        match s {
            CorrelationMatrix::Stored(matrix) if self.listed.is_empty() => {
                matrix.col_as_slice(column)
            }
            _ => self.gather(|node| s.entry(node, column)),
        }
    }

    pub fn covariances<'a>(&'a mut self, w: &'a Covariance, column: usize) -> &'a [f64] {
        match w {
            Covariance::Stored { size, entries } if self.listed.is_empty() => {
                &entries[column * size..][..*size]
            }
            Covariance::OnDemand(inverse) if self.listed.is_empty() => {
                self.buffer.resize(inverse.size(), 0.0);
                inverse.column(column, &mut self.buffer);
                &self.buffer
            }
            _ => self.gather(|node| w.entry(node, column)),
        }
    }

    /// These rows of a vector that has an entry for every variable.
    pub fn select<'a>(&'a mut self, vector: &'a [f64]) -> &'a [f64] {
        if self.listed.is_empty() { vector } else { self.gather(|node| vector[node]) }
    }

    fn gather(&mut self, entry: impl Fn(usize) -> f64) -> &[f64] {
        self.buffer.clear();
        self.buffer.extend(self.listed.iter().map(|&node| entry(node)));
        &self.buffer
    }
}
