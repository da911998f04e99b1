//! Reading spreadsheets. A sheet is turned into text, so that both are understood the same way.

use std::fmt::Write;
use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, Range, Reader, open_workbook_auto_from_rs};

use super::error::{Notes, Result, excerpt, refuse, some_of};
use super::options::{Delimiter, ReadOptions};
use super::table::Table;
use super::text::{self, is_number};

pub(super) fn read(bytes: &[u8], options: &ReadOptions, notes: &mut Notes) -> Result<Table> {
    let mut workbook = guarded(|| open_workbook_auto_from_rs(Cursor::new(bytes)))?;
    let names = workbook.sheet_names();
    let list = |names: &[String]| some_of(names.iter().map(|name| excerpt(name)));
    let candidates = match &options.sheet {
        None => &names[..],
        Some(name) if names.contains(name) => std::slice::from_ref(name),
        Some(name) => refuse!("there is no sheet '{name}'; give --sheet one of {}", list(&names)),
    };
    for name in candidates {
        let sheet = guarded(|| workbook.worksheet_range(name))?;
        if candidates.len() > 1 && !holds_table(&sheet) {
            continue;
        }
        if candidates.len() > 1 {
            notes.push(format!(
                "of the sheets {}, read the first with a table, {}; --sheet picks another",
                list(&names),
                excerpt(name)
            ));
        }
        let options = ReadOptions { delimiter: Some(Delimiter::Tab), ..options.clone() };
        let mut table = text::read(&to_text(&sheet), &options, notes)?;
        table.format =
            table.format.replacen("tab-separated", &format!("sheet {}", excerpt(name)), 1);
        return Ok(table);
    }
    refuse!("none of the sheets {} holds a table of numbers; pick one with --sheet", list(&names))
}

/// calamine panics on some damaged files.
fn guarded<T>(read: impl FnOnce() -> std::result::Result<T, calamine::Error>) -> Result<T> {
    let cause = match catch_unwind(AssertUnwindSafe(read)) {
        Ok(Ok(found)) => return Ok(found),
        Ok(Err(error)) => error.to_string(),
        Err(_) => "it is damaged".into(),
    };
    refuse!(
        "the workbook cannot be read ({cause}); save it again as .xlsx or CSV, without a password"
    )
}

fn holds_table(sheet: &Range<Data>) -> bool {
    let is_numeric = |cell: &&Data| match cell {
        Data::String(text) => is_number(text.trim()),
        cell => matches!(cell, Data::Float(_) | Data::Int(_)),
    };
    sheet.rows().filter(|row| row.iter().filter(is_numeric).nth(1).is_some()).nth(1).is_some()
}

/// One line for each row of the sheet, so that line numbers in messages are row numbers.
fn to_text(sheet: &Range<Data>) -> String {
    let has_commas = sheet.used_cells().any(
        |(.., cell)| matches!(cell, Data::String(text) if text.contains(',') && is_number(text.trim())),
    );
    let mut text = "\n".repeat(sheet.start().map_or(0, |(row, _)| row as usize));
    for row in sheet.rows() {
        for (j, cell) in row.iter().enumerate() {
            text.push_str(if j == 0 { "" } else { "\t" });
            // Writing to a string cannot fail.
            let _ = match cell {
                Data::Empty => Ok(()),
                Data::Float(x) if has_commas && x.fract() != 0.0 => text.write_str(&unmarked(*x)),
                Data::Float(_) | Data::Int(_) | Data::Error(_) => write!(text, "{cell}"),
                Data::DateTime(time) => {
                    let (year, month, day, hour, minute, ..) = time.to_ymd_hms_milli();
                    write!(text, "{year}-{month:02}-{day:02} {hour:02}:{minute:02}")
                }
                _ => {
                    let words = cell.to_string().replace(['\n', '\r'], " ").replace('"', "\"\"");
                    write!(text, "\"{words}\"")
                }
            };
        }
        text.push('\n');
    }
    text
}

/// 1.25 as `125e-2`, which stays right whichever decimal mark the sheet's text cells use.
fn unmarked(number: f64) -> String {
    let text = number.to_string();
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    format!("{whole}{fraction}e-{}", fraction.len())
}
