//! Reading delimited text, as people and programs really write it.

mod body;
mod choices;
mod codes;
mod columns;
mod delimiter;
mod document;
mod encoding;
mod first_row;
mod footer;
mod head;
mod layout;
mod lines;
mod marks;
mod number;
mod records;
mod scan;
mod triangle;

pub(super) use encoding::decode;
pub(super) use lines::{line_number, line_of};
pub(super) use number::{is_number, parse_number};
pub(super) use records::{Cell, Record, Records};

use self::document::Document;
use super::error::{Notes, Result, count, refuse};
use super::options::{Content, Delimiter, ReadOptions};
use super::table::Table;

pub(super) fn read(text: &str, options: &ReadOptions, notes: &mut Notes) -> Result<Table> {
    let start = lines::after_lines(text, options.skip);
    let (start, declared) = delimiter::declared(text, start);
    let mut document =
        Document { text, start, delimiter: Delimiter::Comma, decimal: options.decimal, options };
    document.delimiter =
        options.delimiter.or(declared).unwrap_or_else(|| delimiter::detect(document));
    let with_codes = ReadOptions { na: codes::given(&document), ..options.clone() };
    document.options = &with_codes;
    if options.input != Content::Data
        && let Some(table) = triangle::read(&document, notes)?
    {
        return Ok(Table { is_text: true, ..table });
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
    codes::apply(&document, &layout, &mut body, !options.na.iter().any(String::is_empty), notes);
    body.report(&document, notes);
    let shape = if layout.names.is_some() { "with a header" } else { "without a header" };
    let commas = if body.marks.has_decimal_commas() { ", decimal commas" } else { "" };
    columns::into_table(&document, layout, body, document.describe(shape) + commas)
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
