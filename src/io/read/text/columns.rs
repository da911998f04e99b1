//! From rows of cells to a table whose columns have roles.

use std::iter::from_fn;

use ndarray::{Array2, ArrayView1};
use rayon::prelude::*;

use super::body::Body;
use super::choices::{self, LISTS};
use super::document::Document;
use super::layout::Layout;
use super::number::Value;
use super::records::Cell;
use crate::io::read::design::label_columns;
use crate::io::read::error::{Result, excerpt};
use crate::io::read::memory::{LABEL_BYTES, require_bytes};
use crate::io::read::roles::{Column, ROWS_TO_TELL};
use crate::io::read::table::{Role, Table};

pub(super) fn into_table(
    document: &Document,
    layout: Layout,
    body: Body,
    format: String,
) -> Result<Table> {
    let values = Array2::from_shape_vec((body.starts.len(), layout.width), body.values)
        .expect("every row was padded to the width");
    let is_matrix = layout.is_matrix && values.nrows() + 1 == layout.needed;
    let doubts_commas = body.marks.has_decimal_commas() && document.options.decimal.is_none();
    let has_decimals = doubts_commas && values.iter().any(choices::is_decimal);
    let role = |(j, values): (usize, ArrayView1<f64>)| {
        let name = layout.names.as_ref().map(|names| names[j].as_str());
        let column = Column { name, values, is_first: j == layout.label_column };
        let is_whole = || values.iter().all(|x| x.is_nan() || x.fract() == 0.0);
        let has_lists = || doubts_commas && choices::could_be_choices(values) && !is_whole();
        match body.words.get(&j) {
            _ if is_matrix && j == 0 => Role::Text("row names".into()),
            None if is_matrix && j < layout.needed => Role::Variable,
            Some(&(words, first))
                if choices::is_list(first) && ((words > 1 && is_whole()) || has_lists()) =>
            {
                Role::Text(LISTS.into())
            }
            Some(&(words, first)) => role_with_words(&column, j, document, words, first),
            None if values.len() >= ROWS_TO_TELL
                && has_lists()
                && choices::has_pairs(values, has_decimals) =>
            {
                Role::Identifier(LISTS)
            }
            None => column.role(),
        }
    };
    let roles: Vec<Role> = values.columns().into_iter().enumerate().map(role).collect();
    // Numbers name the rows only from the first column, but words do from any.
    let label_column = roles
        .iter()
        .position(Role::is_label)
        .filter(|&j| j == layout.label_column || matches!(roles[j], Role::Text(_)));
    let cells = |column: usize, text: &(dyn Fn(&Cell) -> String + Sync)| {
        let read = |&start: &usize| {
            let mut records = document.records(start..start + 1);
            let cell = records.begin_row().and_then(|_| from_fn(|| records.cell()).nth(column));
            cell.as_ref().map(text).unwrap_or_default()
        };
        require_bytes(LABEL_BYTES * body.starts.len() as f64)
            .map(|()| body.starts.par_iter().map(read).collect())
    };
    let row_names = label_column.map(|j| cells(j, &|cell| cell.name())).transpose()?;
    let mut table = Table {
        roles,
        row_names,
        names: layout.names,
        is_text: true,
        ..Table::of_numbers(values, format)
    };
    // Among categories, "none" is one of them.
    let label = |cell: &Cell| match document.value(cell) {
        Value::Missing if !cell.text.eq_ignore_ascii_case("none") => String::new(),
        _ => cell.name(),
    };
    for j in label_columns(&table, document.options) {
        table.labels.insert(j, cells(j, &label)?);
    }
    Ok(table)
}

fn role_with_words(
    column: &Column,
    index: usize,
    document: &Document,
    words: usize,
    first: &str,
) -> Role {
    let numbers = column.values.iter().filter(|x| !x.is_nan()).count();
    if words > numbers || column.has_row_names() || column.is_named_as_id() {
        let partly = || format!("text among numbers, such as {}", excerpt(first));
        return Role::Text(if numbers == 0 { "text".into() } else { partly() });
    }
    let place = index + 1;
    let name = column.name.map_or(String::new(), |name| format!(" ({})", excerpt(name)));
    let is_infinite = first.parse::<f64>().is_ok_and(f64::is_infinite);
    let fault = if is_infinite { "is infinite" } else { "is not a number" };
    let if_first =
        if column.name.is_none() { " If the row holds names, use --header." } else { "" };
    let (line, word) = (document.line_of(first), excerpt(first));
    Role::Faulty(format!(
        "line {line}, column {place}{name}: {word} {fault}.{if_first} Correct it, make it a \
             missing value with --na {word}, or leave the column out with --drop"
    ))
}
