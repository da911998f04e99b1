//! Where each variable stands in the input.

use crate::api::variable::{Variable, variable};
use crate::{Error, Notice, Settings};

#[derive(Debug, Clone)]
pub(crate) struct Origin {
    /// The input column behind each variable, in no particular order.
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

    /// The same, in the order of the input.
    pub fn listed(&self, indices: &[usize], settings: &Settings) -> Vec<Variable> {
        let mut variables = self.variables(indices, settings);
        variables.sort_by_key(|variable| variable.index);
        variables
    }

    /// The variable in each row of a user's matrix, which covers every input column or the kept ones.
    pub fn of_rows(&self, what: &'static str, size: usize) -> Result<Vec<Option<usize>>, Error> {
        let (p, mut positions) = (self.n_columns, self.positions());
        if size == self.columns.len() {
            positions.retain(Option::is_some);
        } else if size != p {
            let (found, needed) =
                (format!("{size} x {size}"), format!("{p} x {p}, like the input"));
            return Err(Error::setting(what, found, needed));
        }
        Ok(positions)
    }

    /// Takes out the variables that do not vary, or refuses them, and returns the others. `constant`
    /// has the value of each that does not, and `by` is what has made them so.
    pub(super) fn set_aside(
        &mut self,
        constant: &[Option<f64>],
        by: Option<&'static str>,
        settings: &Settings,
        notices: &mut Vec<Notice>,
    ) -> Result<Vec<usize>, Error> {
        let (aside, varying): (Vec<usize>, Vec<usize>) =
            (0..constant.len()).partition(|&j| constant[j].is_some());
        let variables = self.listed(&aside, settings);
        match by {
            _ if aside.is_empty() => {}
            None if !settings.drop_constant && !settings.isolate_constant => {
                return Err(Error::Constant { variables });
            }
            Some(by) if !settings.drop_constant && !settings.isolate_constant => {
                return Err(Error::Explained { variables, by });
            }
            _ if varying.is_empty() => return Err(Error::AllConstant),
            _ if settings.isolate_constant => {
                let values = self.columns.iter().zip(constant);
                self.isolated.extend(values.filter_map(|(&column, x)| Some((column, (*x)?))));
                notices.push(Notice::IsolatedConstant { variables });
            }
            _ => notices.push(Notice::DroppedConstant { variables }),
        }
        self.select(&varying);
        Ok(varying)
    }

    pub(super) fn select(&mut self, variables: &[usize]) {
        self.columns = variables.iter().map(|&j| self.columns[j]).collect();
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
