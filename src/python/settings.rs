//! From a dictionary of Python keywords to settings. Ranges are checked by the crate itself.

use numpy::PyReadonlyArray2;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::matrices::Symmetric;
use super::run::run;
use crate::api::words::{CORRELATIONS, METHODS, MISSING};
use crate::{Grid, PenaltyWeights, Ridge, Settings};

const NUMBER: &str = "a number";
const COUNT: &str = "a positive integer";

#[derive(Default)]
pub(super) struct Options {
    pub settings: Settings,
    pub grid: Grid,
    pub verbose: bool,
}

impl FromPyObject<'_, '_> for Options {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let mut options = Self::default();
        for (name, value) in object.cast::<PyDict>()?.iter() {
            options.set(&Keyword { name: name.extract()?, value })?;
        }
        Ok(options)
    }
}

impl Options {
    fn set(&mut self, keyword: &Keyword) -> PyResult<()> {
        let Self { settings, grid, verbose } = self;
        let value = &keyword.value;
        match keyword.name.as_str() {
            "lam" if keyword.is("ebic") => settings.lam = None,
            "lam" => settings.lam = keyword.get("a number or 'ebic'")?,
            "ridge" if keyword.is("auto") => settings.ridge = Ridge::Auto,
            "ridge" => settings.ridge = Ridge::Fixed(keyword.get("a number or 'auto'")?),
            "gamma" => settings.gamma = keyword.get(NUMBER)?,
            "n_samples" => settings.n_samples = keyword.get(COUNT)?,
            "method" => settings.method = keyword.choose(&METHODS)?,
            "tol" => settings.tol = keyword.get(NUMBER)?,
            "max_iter" => settings.max_iter = keyword.get(COUNT)?,
            "correlation" => settings.correlation = keyword.choose(&CORRELATIONS)?,
            "missing" => settings.missing = keyword.choose(&MISSING)?,
            "assume_centered" => settings.assume_centered = keyword.get("True or False")?,
            "drop_constant" => settings.drop_constant = keyword.get("True or False")?,
            "n_threads" => settings.n_threads = keyword.get("a positive integer, -1 or None")?,
            "names" => settings.names = value.extract()?,
            "init" => settings.init = value.extract::<Option<Symmetric>>()?.map(|init| init.0),
            "penalty_weights" => settings.penalty_weights = weights(value)?,
            "lams" => grid.lams = keyword.get("a sequence of numbers")?,
            "n_lams" => grid.n_lams = keyword.get(COUNT)?,
            "max_edges" => grid.max_edges = keyword.get("an integer that is not negative")?,
            "verbose" => *verbose = value.is_truthy()?,
            name => return Err(PyTypeError::new_err(format!("unexpected keyword '{name}'"))),
        }
        Ok(())
    }
}

fn weights(value: &Bound<'_, PyAny>) -> PyResult<Option<PenaltyWeights>> {
    let Some(matrix) = value.extract::<Option<PyReadonlyArray2<f64>>>()? else { return Ok(None) };
    let matrix = matrix.as_array();
    run(value.py(), || PenaltyWeights::from_matrix(matrix)).map(Some)
}

struct Keyword<'py> {
    name: String,
    value: Bound<'py, PyAny>,
}

impl<'py> Keyword<'py> {
    fn is(&self, word: &str) -> bool {
        self.value.extract::<String>().is_ok_and(|given| given == word)
    }

    fn get<T: FromPyObjectOwned<'py>>(&self, requirement: &str) -> PyResult<T> {
        self.value.extract().map_err(|_| self.refusal(requirement))
    }

    fn choose<T: Copy>(&self, choices: &[(&str, T)]) -> PyResult<T> {
        choices.iter().find(|(word, _)| self.is(word)).map(|choice| choice.1).ok_or_else(|| {
            let words: Vec<String> = choices.iter().map(|(word, _)| format!("'{word}'")).collect();
            self.refusal(&format!("one of {}", words.join(", ")))
        })
    }

    fn refusal(&self, requirement: &str) -> PyErr {
        let Self { name, value } = self;
        PyValueError::new_err(format!("{name} is {value:?}, but it must be {requirement}"))
    }
}
