//! Telling measurements from numbers that label the rows: IDs, dates and counters.

use ndarray::ArrayView1;

use super::table::{IDS, Role};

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
pub(super) const ROWS_TO_TELL: usize = 10;

pub(super) struct Column<'a> {
    /// `None` if the table has no header.
    pub name: Option<&'a str>,
    pub values: ArrayView1<'a, f64>,
    pub is_first: bool,
}

impl Column<'_> {
    pub fn role(&self) -> Role {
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

    /// R and pandas leave the name of their row names blank, and rename it on the next reading.
    pub fn has_row_names(&self) -> bool {
        self.name.is_some_and(|name| {
            let is_pandas = name.starts_with("Unnamed: 0") || name.starts_with("__index_level_");
            is_pandas || (self.is_first && matches!(name, "" | "...1"))
        })
    }

    pub fn is_named_as_id(&self) -> bool {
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
