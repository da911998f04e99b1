//! Where each variable stands in the input.

use crate::api::variable::{Variable, variable};
use crate::{Error, Settings};

#[derive(Debug, Clone)]
pub(crate) struct Origin {
    /// The input column behind each variable.
    pub columns: Vec<usize>,
    /// The number of columns in the input, constant ones included.
    pub n_columns: usize,
    /// The constant columns that keep their place in the result, each with its value.
    pub isolated: Vec<(usize, f64)>,
}

impl Origin {
    pub(super) fn whole(n_columns: usize) -> Self {
        Self { columns: (0..n_columns).collect(), n_columns, isolated: Vec::new() }
    }

    pub fn variable(&self, index: usize, settings: &Settings) -> Variable {
        variable(settings.names.as_deref(), self.columns[index])
    }

    pub fn variables(&self, indices: &[usize], settings: &Settings) -> Vec<Variable> {
        indices.iter().map(|&index| self.variable(index, settings)).collect()
    }

    /// Where the variables stood among these input columns, before some were set aside.
    pub fn among(&self, earlier: &[usize]) -> Vec<usize> {
        self.columns.iter().map(|column| earlier.partition_point(|other| other < column)).collect()
    }

    /// The positions, for a matrix that must have a row for every input column.
    pub fn positions_for(
        &self,
        what: &'static str,
        size: usize,
    ) -> Result<Vec<Option<usize>>, Error> {
        let p = self.n_columns;
        if size != p {
            return Err(Error::setting(
                what,
                format!("{size} x {size}"),
                format!("{p} x {p}, like the input"),
            ));
        }
        Ok(self.positions())
    }

    /// Where each input column went.
    pub fn positions(&self) -> Vec<Option<usize>> {
        let mut positions = vec![None; self.n_columns];
        self.columns.iter().enumerate().for_each(|(at, &column)| positions[column] = Some(at));
        positions
    }
}

/// Fails unless there is one name for each column, or none at all.
pub(super) fn check_names(settings: &Settings, n_columns: usize) -> Result<(), Error> {
    match settings.names.as_ref().map(Vec::len) {
        Some(found) if found != n_columns => {
            Err(Error::SizeMismatch { what: "the list of names", found, expected: n_columns })
        }
        _ => Ok(()),
    }
}

/// Fails if the precision of a variable with this standard deviation could overflow or vanish.
pub(super) fn check_scale(
    settings: &Settings,
    column: usize,
    deviation: f64,
) -> Result<f64, Error> {
    if (1e-150..=1e150).contains(&deviation) {
        return Ok(deviation);
    }
    Err(Error::ExtremeScale { variable: variable(settings.names.as_deref(), column), deviation })
}
