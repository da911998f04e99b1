//! The columns that describe the rows and are not variables: covariates, groups and weights.

use std::collections::HashMap;

use ndarray::{Array2, s};

use super::error::{Result, count, excerpt, refuse};
use super::memory::zeros;
use super::options::ReadOptions;
use super::select::{Directory, unique_names};
use super::table::{IDS, Role, Table};

/// The columns whose cells a reader must keep as text. A wrong name is reported later.
pub(super) fn label_columns(table: &Table, options: &ReadOptions) -> Vec<usize> {
    let lists = options.design_lists();
    if lists.is_empty() || options.transpose {
        return Vec::new();
    }
    Directory::new(&unique_names(table, &mut Vec::new())).resolve("", &lists).unwrap_or_default()
}

pub(super) struct Design<'a> {
    table: &'a Table,
    names: &'a [String],
    covariates: Vec<usize>,
    groups: Option<usize>,
    weight: Option<usize>,
}

impl<'a> Design<'a> {
    pub fn new(table: &'a Table, names: &'a [String], options: &ReadOptions) -> Result<Self> {
        let directory = Directory::new(names);
        let one = |flag: &str, list: &Option<String>| -> Result<Option<usize>> {
            match directory.resolve(flag, list.as_slice())?[..] {
                [] if list.is_none() => Ok(None),
                [j] => Ok(Some(j)),
                ref all => refuse!("{flag} takes one column, not {}", all.len()),
            }
        };
        Ok(Self {
            table,
            names,
            covariates: directory.resolve("--covariates", &options.covariates)?,
            groups: one("--groups", &options.groups)?,
            weight: one("--sample-weight", &options.sample_weight)?,
        })
    }

    pub fn columns(&self) -> Vec<usize> {
        self.covariates.iter().chain(&self.groups).chain(&self.weight).copied().collect()
    }

    /// Of the first `n` rows. Categories become indicators of all but the first.
    pub fn covariates(&self, n: usize) -> Result<Option<Array2<f64>>> {
        let (mut entries, mut width) = (Vec::new(), 0);
        for &j in &self.covariates {
            if !matches!(self.table.roles[j], Role::Text(_) | Role::Identifier(IDS)) {
                let numbers = self.numbers("--covariates", j, n)?;
                entries.extend(numbers.into_iter().enumerate().map(|(i, x)| ((i, width), x)));
                width += 1;
                continue;
            }
            let codes = self.codes("--covariates", j, n)?;
            let levels = codes.iter().max().map_or(1, |last| last + 1);
            if 2 * levels > n {
                refuse!(
                    "--covariates: {} has {levels} categories in {}, which would leave little to \
                     fit; code it as numbers, or leave it out",
                    excerpt(&self.names[j]),
                    count(n, "row")
                );
            }
            let marked = codes.into_iter().enumerate().filter(|&(_, code)| code > 0);
            entries.extend(marked.map(|(i, code)| ((i, width + code - 1), 1.0)));
            width += levels - 1;
        }
        let mut matrix = zeros(n, width)?;
        entries.into_iter().for_each(|(place, x)| matrix[place] = x);
        Ok((width > 0).then_some(matrix))
    }

    pub fn groups(&self, n: usize) -> Result<Option<Vec<usize>>> {
        self.groups.map(|j| self.codes("--groups", j, n)).transpose()
    }

    pub fn weights(&self, n: usize) -> Result<Option<Vec<f64>>> {
        let Some(j) = self.weight else { return Ok(None) };
        let weights = self.numbers("--sample-weight", j, n)?;
        if let Some(i) = weights.iter().position(|&weight| weight < 0.0) {
            let (sample, weight) = (i + 1, weights[i]);
            refuse!("--sample-weight: sample {sample} has the weight {weight}; make it 0 or more");
        }
        Ok(Some(weights))
    }

    fn numbers(&self, flag: &str, j: usize, n: usize) -> Result<Vec<f64>> {
        self.table.require_numbers(&[j])?;
        if matches!(self.table.roles[j], Role::Text(_)) {
            refuse!("{flag}: {} holds text; code it as numbers", excerpt(&self.names[j]));
        }
        let numbers = self.table.values.slice(s![..n, j]).to_vec();
        self.require_complete(flag, j, numbers.iter().map(|x| !x.is_finite()))?;
        Ok(numbers)
    }

    /// Each row's label as a number from 0, in order of appearance.
    fn codes(&self, flag: &str, j: usize, n: usize) -> Result<Vec<usize>> {
        let cells = self.table.labels.get(&j);
        let is_text = matches!(self.table.roles[j], Role::Text(_) | Role::Faulty(_));
        // 1 and 1.0 are one label, but long IDs differ in digits that a float does not hold.
        let label = |i: usize| match (cells, self.table.values[(i, j)]) {
            (Some(cells), x) if is_text || x.abs() >= 1e15 => cells[i].clone(),
            (_, x) if x.is_nan() => String::new(),
            (_, x) => (x + 0.0).to_string(),
        };
        let labels: Vec<String> = (0..n).map(label).collect();
        self.require_complete(flag, j, labels.iter().map(String::is_empty))?;
        let mut known = HashMap::new();
        let code = |label| {
            let next = known.len();
            *known.entry(label).or_insert(next)
        };
        Ok(labels.into_iter().map(code).collect())
    }

    fn require_complete(
        &self,
        flag: &str,
        j: usize,
        gaps: impl Iterator<Item = bool>,
    ) -> Result<()> {
        let mut gaps = (1..).zip(gaps).filter(|&(_, is_gap)| is_gap);
        if let Some((first, _)) = gaps.next() {
            refuse!(
                "{flag}: {} is missing in {}, first in sample {first}; fill it in, or remove \
                 such rows",
                excerpt(&self.names[j]),
                count(1 + gaps.count(), "sample")
            );
        }
        Ok(())
    }
}
