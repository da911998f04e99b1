//! How messages refer to variables.

use std::fmt;

/// A variable, as errors and notices name it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// Its column in the input, from 0.
    pub index: usize,
    /// Its name, where the input had names.
    pub name: Option<String>,
}

impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            Some(name) => write!(f, "'{name}'"),
            None => write!(f, "column {}", self.index),
        }
    }
}

/// The variables as a phrase, cut short where there are many.
pub(crate) fn list(variables: &[Variable]) -> String {
    list_up_to(12, variables)
}

pub(crate) fn list_up_to(most: usize, variables: &[Variable]) -> String {
    let shown: Vec<String> = variables.iter().take(most).map(Variable::to_string).collect();
    match variables.len().saturating_sub(most) {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// The variable in column `index`.
pub(crate) fn variable(names: Option<&[String]>, index: usize) -> Variable {
    let name = names.and_then(|names| names.get(index)).cloned();
    Variable { index, name }
}
