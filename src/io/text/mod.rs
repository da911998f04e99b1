//! Reading delimited text, as people and programs really write it.

mod body;
mod columns;
mod delimiter;
mod encoding;
mod footer;
mod head;
mod layout;
mod lines;
mod marks;
mod number;
mod records;
mod scan;
mod triangle;

use std::ops::Range;

pub(super) use encoding::decode;
pub(super) use lines::{line_number, line_of};
pub(super) use number::{is_number, parse_number};
pub(super) use records::{Record, Records};

use self::number::Value;
use self::records::Cell;
use super::error::{Notes, Result, count, excerpt, refuse};
use super::options::{Content, Decimal, Delimiter, ReadOptions};
use super::table::Table;

/// A text, with all that is needed to cut it into cells and read them.
#[derive(Clone, Copy)]
struct Document<'a> {
    text: &'a str,
    /// Where the text starts, after the lines that the user skips.
    start: usize,
    delimiter: Delimiter,
    /// `None` reads either mark as a decimal mark.
    decimal: Option<Decimal>,
    options: &'a ReadOptions,
}

impl<'a> Document<'a> {
    fn records(&self, span: Range<usize>) -> Records<'a> {
        Records::new(self.text, span, self.delimiter, !self.options.no_comments)
    }

    fn all_records(&self) -> Records<'a> {
        self.records(self.start..self.text.len())
    }

    #[inline]
    fn is_missing_code(&self, text: &[u8]) -> bool {
        self.options.na.iter().any(|code| code.as_bytes() == text)
    }

    fn value(&self, cell: &Cell) -> Value {
        if self.is_missing_code(cell.text.as_bytes()) {
            return Value::Missing;
        }
        number::classify(cell.text, self.decimal)
    }

    fn number(&self, cell: &Cell) -> Option<f64> {
        match self.value(cell) {
            Value::Number(number) => Some(number.value),
            _ => None,
        }
    }

    fn has_numbers(&self, record: &Record) -> bool {
        record.cells.iter().any(|cell| self.number(cell).is_some())
    }

    fn line_of(&self, part: &str) -> usize {
        line_of(self.text, part)
    }

    /// "line 3 ('the start of it')".
    fn cite(&self, span: &Range<usize>) -> String {
        let line = &self.text[span.clone()];
        format!("line {} ({})", self.line_of(line), excerpt(line.trim()))
    }

    fn describe(&self, shape: &str) -> String {
        format!("{}-separated, {shape}", format!("{:?}", self.delimiter).to_lowercase())
    }
}

pub(super) fn read(text: &str, options: &ReadOptions, notes: &mut Notes) -> Result<Table> {
    let start = lines::after_lines(text, options.skip);
    let (start, declared) = delimiter::declared(text, start);
    let mut document =
        Document { text, start, delimiter: Delimiter::Comma, decimal: options.decimal, options };
    document.delimiter =
        options.delimiter.or(declared).unwrap_or_else(|| delimiter::detect(document));
    if options.input != Content::Data
        && let Some(table) = triangle::read(&document, notes)?
    {
        return Ok(table);
    }

    let Some(mut layout) = layout::detect(&document, notes)? else {
        refuse!("{}", why_no_numbers(&document));
    };
    layout.body.end = footer::start(&document, &layout, notes);
    let mut body = body::read(&document, &layout)?;
    if let Some(decimal) = body.marks.settle(&document, notes)? {
        drop(body);
        document.decimal = Some(decimal);
        body = body::read(&document, &layout)?;
    }
    body.report(&document, notes);
    let shape = if layout.names.is_some() { "with a header" } else { "without a header" };
    let commas = if body.marks.has_decimal_commas() { ", decimal commas" } else { "" };
    Ok(columns::into_table(&document, layout, body, document.describe(shape) + commas))
}

fn why_no_numbers(document: &Document) -> String {
    let mut records = document.all_records();
    match (records.next(), records.next()) {
        (None, _) if records.comments > 0 => {
            format!(
                "there are only {}; if they are data, use --no-comments",
                count(records.comments, "comment line")
            )
        }
        (None, _) => "the file is empty; check how it was saved".into(),
        (Some(only), None) => {
            format!("there are no rows of numbers after {}", document.cite(&only.span))
        }
        (_, Some(second)) => format!(
            "there are no numbers in the first rows, such as {}; expected a table, so check \
             --delimiter, --decimal and --skip",
            document.cite(&second.span)
        ),
    }
}
