//! What every reader returns: all of a file's columns, before any is chosen.

use std::collections::HashMap;

use ndarray::Array2;

use super::error::{Result, excerpt, refuse, some_of};
use super::memory::require_table;

/// The kind of [`Role::Identifier`] whose numbers have no order or size.
pub(super) const IDS: &str = "IDs";

/// What a column holds.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Role {
    Variable,
    /// Numbers that label the rows, and what kind they are.
    Identifier(&'static str),
    /// Words, and how a note describes them.
    Text(String),
    Empty,
    /// Left out without a note: what a trailing separator leaves, or the variables' names.
    Ignored,
    /// Numbers with a word among them, and the error to give if the column is used.
    Faulty(String),
}

impl Role {
    pub fn is_label(&self) -> bool {
        matches!(self, Self::Text(_) | Self::Identifier(_))
    }
}

#[derive(Debug)]
pub(super) struct Table {
    /// NaN where a cell is missing or is not a number.
    pub values: Array2<f64>,
    pub roles: Vec<Role>,
    pub names: Option<Vec<String>>,
    pub row_names: Option<Vec<String>>,
    /// The cells of the columns that may be needed as categories; blank where one is missing.
    pub labels: HashMap<usize, Vec<String>>,
    /// The columns that the file declares to be ordered categories.
    pub ordered: Vec<usize>,
    /// The number of samples, where the file states it.
    pub n_samples: Option<usize>,
    /// Whether the file stored one triangle of a symmetric matrix.
    pub is_triangle: bool,
    /// Whether it was read as text, which has dealt with the codes of `--na`.
    pub is_text: bool,
    /// How the file was read, such as "comma-separated, with a header".
    pub format: String,
}

impl Table {
    pub fn of_numbers(values: Array2<f64>, format: impl Into<String>) -> Self {
        Self {
            roles: vec![Role::Variable; values.ncols()],
            values,
            names: None,
            row_names: None,
            labels: HashMap::new(),
            ordered: Vec::new(),
            n_samples: None,
            is_triangle: false,
            is_text: false,
            format: format.into(),
        }
    }

    /// The columns that hold measurements.
    pub fn variables(&self) -> Vec<usize> {
        let is_used = |j: &usize| matches!(self.roles[*j], Role::Variable | Role::Faulty(_));
        (0..self.roles.len()).filter(is_used).collect()
    }

    /// Records that the rows are variables, so that the column that names them is not left out.
    pub fn use_row_names(&mut self) {
        let is_label = |role: &&mut Role| role.is_label();
        if let (Some(_), Some(role)) = (&self.row_names, self.roles.iter_mut().find(is_label)) {
            *role = Role::Ignored;
        }
    }

    /// Fails if one of these columns holds a stray word.
    pub fn require_numbers(&self, columns: &[usize]) -> Result<()> {
        for &j in columns {
            if let Role::Faulty(fault) = &self.roles[j] {
                refuse!("{fault}");
            }
        }
        Ok(())
    }
}

pub(super) fn submatrix(
    values: Array2<f64>,
    rows: &[usize],
    columns: &[usize],
) -> Result<Array2<f64>> {
    let values = with_columns(values, columns)?;
    if rows.iter().copied().eq(0..values.nrows()) {
        return Ok(values);
    }
    require_table(rows.len(), columns.len())?;
    Ok(Array2::from_shape_fn((rows.len(), columns.len()), |(i, j)| values[(rows[i], j)]))
}

/// The given columns, in the same memory if their order allows it.
pub(super) fn with_columns(values: Array2<f64>, columns: &[usize]) -> Result<Array2<f64>> {
    let (shape, width) = ((values.nrows(), columns.len()), values.ncols());
    if columns.iter().copied().eq(0..width) {
        return Ok(values);
    }
    if !(values.is_standard_layout() && columns.is_sorted_by(|a, b| a < b)) {
        require_table(shape.0, shape.1)?;
        return Ok(Array2::from_shape_fn(shape, |(i, j)| values[(i, columns[j])]));
    }
    let (mut numbers, offset) = values.into_raw_vec_and_offset();
    for i in 0..shape.0 {
        for (j, column) in columns.iter().enumerate() {
            numbers[i * shape.1 + j] = numbers[offset.unwrap_or(0) + i * width + column];
        }
    }
    numbers.truncate(shape.0 * shape.1);
    numbers.shrink_to_fit();
    Ok(Array2::from_shape_vec(shape, numbers).expect("the length is that of the shape"))
}

/// Which of a file's arrays to read: the one that is asked for, or the only matrix among them.
pub(super) fn choose_array(arrays: &[(String, bool)], wanted: Option<&str>) -> Result<usize> {
    let list = |chosen: &[usize]| some_of(chosen.iter().map(|&k| excerpt(&arrays[k].0)));
    let all: Vec<usize> = (0..arrays.len()).collect();
    if let Some(wanted) = wanted {
        match arrays.iter().position(|(name, _)| name == wanted) {
            Some(found) => return Ok(found),
            None => refuse!("there is no array '{wanted}'; give --array one of {}", list(&all)),
        }
    }
    let matrices: Vec<usize> = all.iter().copied().filter(|&k| arrays[k].1).collect();
    match (&matrices[..], &all[..]) {
        (&[only], _) | ([], &[only]) => Ok(only),
        ([], []) => refuse!("the file holds no arrays; save a matrix in it"),
        ([], _) => refuse!("none of {} is a matrix of numbers; save one in the file", list(&all)),
        _ => refuse!("there are several matrices ({}); choose one with --array", list(&matrices)),
    }
}
