//! From a file's table to what a fit takes: named samples, or a covariance matrix.

use std::path::Path;

use ndarray::{Array2, s};

use super::design::Design;
use super::error::{Notes, Result, count, refuse};
use super::options::{Content, ReadOptions};
use super::select;
use super::table::{Table, submatrix, with_columns};
use super::{format, missing, orientation, parquet, square};

#[derive(Debug)]
pub(crate) struct Dataset {
    /// Samples in rows, or a square matrix.
    pub values: Array2<f64>,
    pub is_covariance: bool,
    /// Distinct names, one for each column.
    pub names: Vec<String>,
    /// Whether the names come from the file.
    pub has_names: bool,
    /// The number of samples behind a covariance matrix, or the effective number of rows.
    pub n_samples: Option<f64>,
    /// One row for each sample, with categories as indicators.
    pub covariates: Option<Array2<f64>>,
    /// Each sample's group, from 0 in order of appearance.
    pub groups: Option<Vec<usize>>,
    pub time: Option<Vec<f64>>,
    pub sample_weight: Option<Vec<f64>>,
    /// The variables that are ordered categories.
    pub ordered: Vec<usize>,
    format: String,
}

impl Dataset {
    pub fn read(bytes: &[u8], options: &ReadOptions, notes: &mut Notes) -> Result<Self> {
        Self::from_table(format::parse(bytes, options, notes)?.into_table()?, options, notes)
    }

    pub fn read_folder(path: &Path, options: &ReadOptions, notes: &mut Notes) -> Result<Self> {
        Self::from_table(parquet::read_folder(path, options)?, options, notes)
    }

    pub(super) fn from_table(
        mut table: Table,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (rows, columns) = table.values.dim();
        if rows == 0 || columns == 0 {
            refuse!("the table is empty ({rows} x {columns}); check how it was saved");
        }
        if !table.is_text {
            let is_found = |code: &str| missing::blank_out(&mut table.values, code) > 0;
            missing::apply_all(&missing::split(&options.na, |_| false), is_found, notes);
        }
        let mut options = options.clone();
        if options.transpose {
            table = orientation::transpose(table, &mut options, notes)?;
        }
        let is_covariance = holds_covariance(&table, &options)?;
        if is_covariance && !options.design_lists().is_empty() {
            refuse!(
                "--covariates, --groups, --time and --sample-weight need samples, but this is a matrix; \
                 leave them out, or use --input data"
            );
        } else if is_covariance {
            table.use_row_names();
            name_columns_after_rows(&mut table);
        }
        let names = select::unique_names(&table, notes);
        let design = Design::new(&table, &names, &options)?;
        let chosen = select::choose(&table, &names, design.columns(), &options, notes)?;
        let (n, n_samples) = if is_covariance {
            (chosen.len(), options.n_samples.or(table.n_samples.map(|n| n as f64)))
        } else {
            count_samples(&table, &chosen, &options, notes)?
        };
        if !is_covariance && !options.transpose && options.input == Content::Auto {
            orientation::hint(&table, notes);
            design.hint(n, notes);
        }
        Ok(Self {
            is_covariance,
            names: chosen.iter().map(|&j| names[j].clone()).collect(),
            has_names: table.names.is_some(),
            n_samples,
            covariates: design.covariates(n)?,
            groups: design.groups(n)?,
            time: design.times(n)?,
            sample_weight: design.weights(n)?,
            ordered: (0..chosen.len()).filter(|&k| table.ordered.contains(&chosen[k])).collect(),
            format: table.format.clone(),
            values: if is_covariance {
                covariance(table, &chosen, notes)?
            } else {
                with_columns(table.values, &chosen)?.slice_move(s![..n, ..])
            },
        })
    }

    /// What was assumed, as one phrase.
    pub fn describe(&self) -> String {
        let (rows, columns) = self.values.dim();
        let content = if self.is_covariance {
            let is_unit = self.values.diag().iter().all(|x| (x - 1.0).abs() < 1e-6);
            let kind = if is_unit { "correlation" } else { "covariance" };
            let n = self.n_samples.map_or(String::new(), |n| format!(" from {n} samples"));
            format!("a {rows} x {columns} {kind} matrix{n}")
        } else {
            let groups = self.groups.as_ref().and_then(|groups| groups.iter().max());
            let phrases = [
                Some(format!("{} of {}", count(rows, "sample"), count(columns, "variable"))),
                self.covariates.as_ref().map(|c| format!("with {}", count(c.ncols(), "covariate"))),
                groups.map(|last| format!("in {}", count(last + 1, "group"))),
                self.sample_weight.as_ref().map(|_| "weighted".into()),
                self.n_samples.map(|n| format!("counting as {n}")),
            ];
            phrases.into_iter().flatten().collect::<Vec<_>>().join(", ")
        };
        format!("{content} ({})", self.format)
    }
}

fn holds_covariance(table: &Table, options: &ReadOptions) -> Result<bool> {
    let (rows, columns) = (table.values.nrows(), table.variables());
    let is_square = rows == columns.len();
    Ok(match options.input {
        Content::Data => false,
        Content::Covariance if !is_square => {
            table.require_numbers(&columns)?;
            refuse!(
                "the matrix is not square: it has {} and {} of numbers; for samples use --input data",
                count(rows, "row"),
                count(columns.len(), "column")
            )
        }
        Content::Covariance => true,
        Content::Auto if square::holds_symmetric_block(table, &columns) => refuse!(
            "the table holds a symmetric matrix but is not square: it has {} and {} of numbers; \
             complete it, remove means and the like, or use --input data",
            count(rows, "row"),
            count(columns.len(), "column")
        ),
        Content::Auto => {
            table.is_triangle
                || (is_square && options.n_samples.is_some() && options.design_lists().is_empty())
                || square::looks_symmetric(table, &columns)
        }
    })
}

fn name_columns_after_rows(table: &mut Table) {
    if let (None, Some(rows)) = (&table.names, &table.row_names) {
        let mut names = vec![String::new(); table.roles.len()];
        table.variables().into_iter().zip(rows).for_each(|(j, name)| names[j].clone_from(name));
        table.names = Some(names);
    }
}

fn covariance(table: Table, chosen: &[usize], notes: &mut Notes) -> Result<Array2<f64>> {
    let columns = table.variables();
    let order =
        square::rows_by_name(&table, &columns).unwrap_or_else(|| (0..columns.len()).collect());
    if !order.is_sorted() {
        notes.push("the rows are not in the order of the columns; matched them by name".into());
    }
    let rows = chosen.iter().map(|j| columns.binary_search(j).ok());
    let Some(rows) = rows.collect::<Option<Vec<usize>>>() else {
        refuse!("a column of labels cannot be a variable of a covariance matrix; leave it out");
    };
    let mut matrix = submatrix(table.values, &order, &columns)?;
    square::complete(&mut matrix, notes);
    submatrix(matrix, &rows, &rows)
}

/// The number of rows that are samples, and their effective number if that differs.
fn count_samples(
    table: &Table,
    chosen: &[usize],
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(usize, Option<f64>)> {
    let (mut n, is_detected) = (table.values.nrows(), options.input == Content::Auto);
    if is_detected && ends_in_totals(&table.values, chosen) {
        notes.push("left out the last row, the sum of the others; --input data keeps it".into());
        n -= 1;
    }
    let shape = format!("{} of {}", count(n, "sample"), count(chosen.len(), "variable"));
    let is_nearly_square = is_detected && n.abs_diff(chosen.len()) <= square::MOST_EXTRA;
    match options.n_samples {
        Some(given) if given > n as f64 && options.sample_weight.is_none() => refuse!(
            "-n {given} is more than the number of rows: this reads as {shape}, not as a square \
             matrix; for samples, give their effective number or leave -n out"
        ),
        Some(_) if is_nearly_square => notes.push(format!(
            "this reads as {shape}, not as a square matrix, so -n is their effective number \
             (see --input)"
        )),
        None if is_detected && n == chosen.len() && n > 1 => notes.push(
            "the table is square but not symmetric, so its rows are taken as samples (see --input)"
                .into(),
        ),
        _ => {}
    }
    let is_news = |&given: &f64| given != n as f64 || options.sample_weight.is_some();
    Ok((n, options.n_samples.filter(is_news)))
}

fn ends_in_totals(values: &Array2<f64>, columns: &[usize]) -> bool {
    let last = values.nrows() - 1;
    let is_total = |&j: &usize| {
        let sum: f64 = values.slice(s![..last, j]).iter().filter(|x| !x.is_nan()).sum();
        sum != 0.0 && (values[(last, j)] - sum).abs() <= 1e-4 * sum.abs()
    };
    last >= 5 && columns.len() >= 2 && columns.iter().all(is_total)
}
