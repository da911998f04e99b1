//! Reading spreadsheets: which sheet holds the table.

use super::error::{Notes, Result, excerpt, refuse, some_of};
use super::options::{Delimiter, ReadOptions};
use super::sheet::Sheet;
use super::table::Table;
use super::text;

pub(super) trait Workbook {
    /// Each sheet's name, and whether it is hidden.
    fn sheets(&self) -> Vec<(String, bool)>;
    fn take(&mut self, index: usize) -> Result<Sheet>;
}

pub(super) fn read(
    mut workbook: impl Workbook,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Table> {
    let sheets = workbook.sheets();
    let shown = |(name, is_hidden): &(String, bool)| {
        excerpt(name) + if *is_hidden { " (hidden)" } else { "" }
    };
    let list = some_of(sheets.iter().map(shown));
    let is_given = options.sheet.is_some() || sheets.len() == 1;
    for (index, (name, is_hidden)) in sheets.iter().enumerate() {
        if options.sheet.as_ref().map_or(*is_hidden && !is_given, |wanted| wanted != name) {
            continue;
        }
        let (sheet, name) = (workbook.take(index)?, excerpt(name));
        if !is_given {
            if !sheet.holds_table() {
                continue;
            }
            notes.push(format!(
                "of the sheets {list}, read the first visible one with a table, {name}; --sheet \
                 picks another"
            ));
        }
        let options = ReadOptions { delimiter: Some(Delimiter::Tab), ..options.clone() };
        let mut table = text::read(&sheet.into_text(notes)?, &options, notes)?;
        table.format = table.format.replacen("tab-separated", &format!("sheet {name}"), 1);
        return Ok(table);
    }
    match &options.sheet {
        Some(name) => refuse!("there is no sheet '{name}'; give --sheet one of {list}"),
        None => {
            refuse!("no visible sheet of {list} holds a table of numbers; pick one with --sheet")
        }
    }
}
