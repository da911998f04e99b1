//! The columns that describe the rows and are not variables: covariates, groups, times and weights.

use std::collections::{HashMap, HashSet};

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime};
use ndarray::{Array2, s};

use super::error::{Notes, Result, count, excerpt, refuse};
use super::memory::zeros;
use super::options::ReadOptions;
use super::roles::Column;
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
    time: Option<usize>,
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
            time: one("--time", &options.time)?,
            weight: one("--sample-weight", &options.sample_weight)?,
        })
    }

    pub fn columns(&self) -> Vec<usize> {
        self.covariates
            .iter()
            .chain(&self.groups)
            .chain(&self.time)
            .chain(&self.weight)
            .copied()
            .collect()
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

    /// Numbers as they are, and dates in seconds.
    pub fn times(&self, n: usize) -> Result<Option<Vec<f64>>> {
        let Some(j) = self.time else { return Ok(None) };
        let cells =
            self.table.labels.get(&j).filter(|_| matches!(self.table.roles[j], Role::Text(_)));
        let Some(cells) = cells else { return self.numbers("--time", j, n).map(Some) };
        self.require_complete("--time", j, cells[..n].iter().map(String::is_empty))?;
        let read = |cell: &String| match seconds(cell) {
            Some(seconds) => Ok(Some(seconds)),
            None => refuse!(
                "--time: {} is neither a number nor a date like 2024-01-31 08:30; write it so",
                excerpt(cell)
            ),
        };
        cells[..n].iter().map(read).collect()
    }

    /// Notes a column of IDs that repeat, if nothing was said about groups.
    pub fn hint(&self, n: usize, notes: &mut Notes) {
        let (table, taken) = (self.table, self.columns());
        let n_distinct = |j: usize| {
            let column = Column {
                name: Some(&self.names[j]),
                values: table.values.slice(s![..n, j]),
                is_first: false,
            };
            let names = table
                .row_names
                .as_ref()
                .filter(|_| table.roles.iter().position(Role::is_label) == Some(j));
            match table.roles[j] {
                Role::Identifier(IDS) => {
                    Some(column.values.iter().map(|x| x.to_bits()).collect::<HashSet<_>>().len())
                }
                Role::Text(_) if column.is_named_as_id() => {
                    Some(names?.iter().collect::<HashSet<_>>().len())
                }
                _ => None,
            }
        };
        let mut others =
            (0..self.names.len()).filter(|j| self.groups.is_none() && !taken.contains(j));
        if let Some((j, distinct)) =
            others.find_map(|j| Some((j, n_distinct(j).filter(|&own| own > 1 && 2 * own <= n)?)))
        {
            let name = excerpt(&self.names[j]);
            notes.push(format!(
                "{name} has only {distinct} values in {n} rows; if they are subjects, give --groups {name}, \
                 or the differences between them will come out as edges"
            ));
        }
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

/// Only dates that start with the year, since the others do not say which number is the month.
fn seconds(cell: &str) -> Option<f64> {
    let text = cell.replacen('T', " ", 1).replace('/', "-");
    let local = ["%F %T%.f", "%F %R"]
        .iter()
        .find_map(|form| NaiveDateTime::parse_from_str(&text, form).ok());
    let day = [text.clone(), format!("{text}-01")]
        .iter()
        .find_map(|day| NaiveDate::parse_from_str(day, "%F").ok());
    let local = local.or(day.map(|day| day.and_time(NaiveTime::MIN))).map(|time| time.and_utc());
    let zoned = ["%F %T%.f%#z", "%F %R%#z"]
        .iter()
        .find_map(|form| DateTime::parse_from_str(&text, form).ok());
    let time = local.or(zoned.map(|time| time.to_utc()))?;
    text.get(..4)?
        .bytes()
        .all(|byte| byte.is_ascii_digit())
        .then(|| time.timestamp_micros() as f64 / 1e6)
}
