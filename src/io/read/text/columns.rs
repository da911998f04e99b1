//! Telling measurements from IDs, dates and text.

use std::iter::from_fn;

use ndarray::{Array2, ArrayView1};
use rayon::prelude::*;

use super::body::Body;
use super::document::Document;
use super::layout::Layout;
use super::number::Value;
use super::records::Cell;
use crate::io::read::design::label_columns;
use crate::io::read::error::excerpt;
use crate::io::read::table::{IDS, Role, Table};

/// Names of columns that identify a row, besides those that end in "id".
const ID_NAMES: [&str; 14] = [
    "index",
    "row",
    "rownames",
    "subject",
    "subj",
    "participant",
    "patient",
    "sample",
    "gene",
    "entrez",
    "geneid",
    "entrezid",
    "subjid",
    "probe",
];
const DATE_ENDINGS: [&str; 4] = ["date", "datetime", "timestamp", "datum"];
/// With fewer rows, measurements may well rise from each row to the next.
const ROWS_TO_TELL: usize = 10;

pub(super) fn into_table(document: &Document, layout: Layout, body: Body, format: String) -> Table {
    let values = Array2::from_shape_vec((body.starts.len(), layout.width), body.values)
        .expect("every row was padded to the width");
    let role = |(j, values): (usize, ArrayView1<f64>)| {
        let name = layout.names.as_ref().map(|names| names[j].as_str());
        let column = Column { index: j, name, values, is_first: j == layout.label_column };
        match body.words.get(&j) {
            Some(&(words, first)) => column.role_with_words(document, words, first),
            None => column.role(),
        }
    };
    let roles: Vec<Role> = values.columns().into_iter().enumerate().map(role).collect();
    let is_label = |role: &Role| matches!(role, Role::Text(_) | Role::Identifier(_));
    // Numbers name the rows only from the first column, but words do from any.
    let label_column = roles
        .iter()
        .position(is_label)
        .filter(|&j| j == layout.label_column || matches!(roles[j], Role::Text(_)));
    let cells = |column: usize, text: &(dyn Fn(&Cell) -> String + Sync)| {
        let read = |&start: &usize| {
            let mut records = document.records(start..start + 1);
            let cell = records.begin_row().and_then(|_| from_fn(|| records.cell()).nth(column));
            cell.as_ref().map(text).unwrap_or_default()
        };
        body.starts.par_iter().map(read).collect()
    };
    let row_names = label_column.map(|j| cells(j, &|cell| cell.name()));
    let mut table =
        Table { roles, row_names, names: layout.names, ..Table::of_numbers(values, format) };
    // Among categories, "none" is one of them.
    let label = |cell: &Cell| match document.value(cell) {
        Value::Missing if !cell.text.eq_ignore_ascii_case("none") => String::new(),
        _ => cell.name(),
    };
    for j in label_columns(&table, document.options) {
        table.labels.insert(j, cells(j, &label));
    }
    table
}

struct Column<'a> {
    index: usize,
    /// `None` if the table has no header.
    name: Option<&'a str>,
    values: ArrayView1<'a, f64>,
    is_first: bool,
}

impl Column<'_> {
    fn role(&self) -> Role {
        let values = &self.values;
        let is_whole = || values.iter().all(|x| x.is_nan() || x.fract() == 0.0);
        let steps = || values.iter().zip(values.iter().skip(1)).map(|(a, b)| b - a);
        let is_long = values.len() >= ROWS_TO_TELL;
        if values.iter().all(|x| x.is_nan()) {
            if self.name.is_none_or(str::is_empty) { Role::Ignored } else { Role::Empty }
        } else if self.has_row_names() {
            Role::Identifier("row names")
        } else if DATE_ENDINGS.contains(&self.last_word().as_str()) {
            Role::Identifier("dates")
        } else if self.is_named_as_id() && is_whole() && values.iter().any(|&x| x > 1.0) {
            Role::Identifier(IDS)
        } else if is_long && steps().all(|step| step == 1.0) && is_whole() {
            Role::Identifier("a row counter")
        } else if is_long && self.is_first && steps().all(|step| step > 0.0) && is_whole() {
            Role::Identifier("rising whole numbers, like IDs or dates")
        } else {
            Role::Variable
        }
    }

    fn role_with_words(&self, document: &Document, words: usize, first: &str) -> Role {
        let numbers = self.values.iter().filter(|x| !x.is_nan()).count();
        if words > numbers || self.has_row_names() || self.is_named_as_id() {
            let partly = || format!("text among numbers, such as {}", excerpt(first));
            return Role::Text(if numbers == 0 { "text".into() } else { partly() });
        }
        let place = self.index + 1;
        let name = self.name.map_or(String::new(), |name| format!(" ({})", excerpt(name)));
        let is_infinite = first.parse::<f64>().is_ok_and(f64::is_infinite);
        let fault = if is_infinite { "is infinite" } else { "is not a number" };
        let if_first =
            if self.name.is_none() { " If the row holds names, use --header." } else { "" };
        let (line, word) = (document.line_of(first), excerpt(first));
        Role::Faulty(format!(
            "line {line}, column {place}{name}: {word} {fault}.{if_first} Correct it, make it a \
             missing value with --na {word}, or leave the column out with --drop"
        ))
    }

    /// R and pandas leave the name of their row names blank, and rename it on the next reading.
    fn has_row_names(&self) -> bool {
        self.name.is_some_and(|name| {
            (self.is_first && matches!(name, "" | "...1")) || name.starts_with("Unnamed: 0")
        })
    }

    fn is_named_as_id(&self) -> bool {
        let name = self.name.unwrap_or_default().to_lowercase();
        ID_NAMES.contains(&name.as_str()) || self.last_word() == "id"
    }

    /// The end of `subject_id`, `Subject ID` or `subjectId`, in lower case.
    fn last_word(&self) -> String {
        let name = self.name.unwrap_or_default();
        let word = name.rsplit(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        let is_hump = |pair: &[u8]| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase();
        word[word.as_bytes().windows(2).rposition(is_hump).map_or(0, |k| k + 1)..].to_lowercase()
    }
}
