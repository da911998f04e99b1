//! From a dictionary of Python keywords to settings. Ranges are checked by the crate itself.

use numpy::{Element, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::matrices::Symmetric;
use super::models::read_plan;
use super::run::run;
use crate::api::keywords::{KEYWORDS, Keyword};
use crate::api::value::Value;
use crate::plan::Plan;
use crate::{Grid, PenaltyWeights, Sampling, Settings};

const COUNT: &str = "a positive integer";

#[derive(Default)]
pub(super) struct Options {
    pub settings: Settings,
    pub grid: Grid,
    pub sampling: Sampling,
    pub plan: Option<Plan>,
    pub verbose: bool,
    /// Called with each finding, as soon as it is made.
    pub announce: Option<Py<PyAny>>,
}

impl FromPyObject<'_, '_> for Options {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let mut options = Self::default();
        for (name, value) in object.cast::<PyDict>()?.iter() {
            options.set(&Argument { name: name.extract()?, value })?;
        }
        Ok(options)
    }
}

impl Options {
    fn set(&mut self, keyword: &Argument) -> PyResult<()> {
        let Self { settings, grid, sampling, plan, verbose, announce } = self;
        let value = &keyword.value;
        match keyword.name.as_str() {
            "lam" if keyword.is("ebic") => settings.lam = None,
            "lam" => settings.lam = keyword.get("a number or 'ebic'")?,
            "n_samples" => settings.n_effective = keyword.get("a number")?,
            "ordinal" => settings.ordinal = keyword.get("a list of columns")?,
            "categorical" => settings.categorical = value.extract()?,
            "plan" => {
                *plan = value.extract::<Option<String>>()?.as_deref().map(read_plan).transpose()?
            }
            "compositional" if value.is_instance_of::<PyList>() => {
                settings.wholes = keyword.get("True, False or lists of columns")?;
            }
            "time" => settings.time = vector(value)?,
            "sample_weight" => settings.sample_weight = vector(value)?,
            "groups" => {
                let labels: Option<Vec<i64>> = vector(value)?;
                settings.groups =
                    labels.map(|labels| labels.iter().map(|&label| label as usize).collect());
            }
            "covariates" => {
                settings.covariates = value
                    .extract::<Option<PyReadonlyArray2<f64>>>()?
                    .map(|all| all.as_array().to_owned());
            }
            "announce" => *announce = Some(value.clone().unbind()),
            "names" => settings.names = value.extract()?,
            "init" => settings.init = value.extract::<Option<Symmetric>>()?.map(|init| init.0),
            "penalty_weights" => settings.penalty_weights = weights(value)?,
            "lams" => grid.lams = keyword.get("a sequence of numbers")?,
            "n_lams" => grid.n_lams = keyword.get(COUNT)?,
            "max_edges" => grid.max_edges = keyword.get("an integer that is not negative")?,
            "n_draws" => sampling.n_draws = keyword.get(COUNT)?,
            "n_chains" => sampling.n_chains = keyword.get(COUNT)?,
            "random_state" => {
                sampling.random_state = keyword.get("an integer that is not negative")?
            }
            "verbose" => *verbose = value.is_truthy()?,
            _ => keyword.set(settings)?,
        }
        Ok(())
    }
}

fn vector<T: Element + Clone>(value: &Bound<'_, PyAny>) -> PyResult<Option<Vec<T>>> {
    Ok(value.extract::<Option<PyReadonlyArray1<T>>>()?.map(|values| values.as_array().to_vec()))
}

fn weights(value: &Bound<'_, PyAny>) -> PyResult<Option<PenaltyWeights>> {
    let Some(matrix) = value.extract::<Option<PyReadonlyArray2<f64>>>()? else { return Ok(None) };
    let matrix = matrix.as_array();
    run(value.py(), || PenaltyWeights::from_matrix(matrix)).map(Some)
}

struct Argument<'py> {
    name: String,
    value: Bound<'py, PyAny>,
}

impl<'py> Argument<'py> {
    fn is(&self, word: &str) -> bool {
        self.value.extract::<String>().is_ok_and(|given| given == word)
    }

    fn get<T: FromPyObjectOwned<'py>>(&self, requirement: &str) -> PyResult<T> {
        self.value.extract().map_err(|_| self.refusal(requirement))
    }

    /// Sets one of the settings that are plain values.
    fn set(&self, settings: &mut Settings) -> PyResult<()> {
        let Self { name, value } = self;
        let Some(known) = KEYWORDS.iter().find(|known| known.name == name) else {
            return Err(PyTypeError::new_err(format!("unexpected keyword '{name}'")));
        };
        let plain = (value.is_none().then_some(Value::Unset))
            .or_else(|| value.extract().map(Value::Switch).ok())
            .or_else(|| value.extract().map(Value::Word).ok())
            .or_else(|| value.extract().map(Value::Count).ok())
            .or_else(|| value.extract().map(Value::Number).ok());
        let done = plain.and_then(|plain| (known.set)(settings, &plain));
        done.ok_or_else(|| self.refusal(&known.requirement()))
    }

    fn refusal(&self, requirement: &str) -> PyErr {
        let Self { name, value } = self;
        PyValueError::new_err(format!("{name} is {value:?}, but it must be {requirement}"))
    }
}

/// Each setting that is a plain value.
pub(super) fn values<'py>(py: Python<'py>, settings: &Settings) -> PyResult<Bound<'py, PyDict>> {
    let defaults = PyDict::new(py);
    for Keyword { name, get, .. } in KEYWORDS {
        match get(settings) {
            Value::Unset => defaults.set_item(name, py.None()),
            Value::Switch(is_on) => defaults.set_item(name, is_on),
            Value::Count(count) => defaults.set_item(name, count),
            Value::Number(number) => defaults.set_item(name, number),
            Value::Word(word) => defaults.set_item(name, word),
        }?;
    }
    Ok(defaults)
}
