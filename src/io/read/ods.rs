//! Reading OpenDocument spreadsheets. calamine would store every blank cell of every sheet.

use std::collections::HashSet;
use std::io::Cursor;

use calamine::{Data, Dimensions};
use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::error::{FileError, Result};
use super::graphml::attribute;
use super::memory::require_bytes;
use super::sheet::{CELL_BYTES, Sheet};
use super::source::read_all;
use super::workbook::Workbook;

/// Sixteen times Excel's number of rows, and LibreOffice's largest.
const MOST_ROWS: u32 = 1 << 24;

/// Each sheet, with its name and whether it is hidden.
pub(super) struct Ods(Vec<((String, bool), Sheet)>);

impl Workbook for Ods {
    fn sheets(&self) -> Vec<(String, bool)> {
        self.0.iter().map(|(about, _)| about.clone()).collect()
    }

    fn take(&mut self, index: usize) -> Result<Sheet> {
        Ok(std::mem::take(&mut self.0[index].1))
    }
}

fn damaged<E>(_: E) -> FileError {
    FileError("the workbook is damaged or has a password; save it again as .xlsx or CSV".into())
}

pub(super) fn open(mut archive: ZipArchive<Cursor<&[u8]>>) -> Result<Ods> {
    let content = read_all(archive.by_name("content.xml").map_err(damaged)?, "the workbook")?;
    let mut reader = Reader::from_str(str::from_utf8(&content).map_err(damaged)?);
    reader.config_mut().expand_empty_elements = true;
    let (mut sheets, mut style, mut hidden) = (Vec::new(), None, HashSet::new());
    let (mut rows, mut column) = (0..0, 0);
    loop {
        let tag = match reader.read_event().map_err(damaged)? {
            Event::Start(tag) => tag,
            Event::End(tag) if tag.name().as_ref() == "office:body" => return Ok(Ods(sheets)),
            Event::Eof => return Err(damaged(())),
            _ => continue,
        };
        let get = |name| attribute(&tag, name);
        let size =
            |name| get(name).and_then(|n| n.parse().ok()).unwrap_or(1u32).clamp(1, MOST_ROWS);
        match tag.name().as_ref() {
            "style:style" => style = get("style:name"),
            "style:table-properties" if get("table:display").is_some_and(|is| is == "false") => {
                hidden.insert(style.clone());
            }
            "table:table" => {
                let is_hidden = hidden.contains(&get("table:style-name"));
                sheets.push(((get("table:name").unwrap_or_default(), is_hidden), Sheet::default()));
                rows = 0..0;
            }
            "table:table-row" => {
                rows = rows.end..(rows.end + size("table:number-rows-repeated")).min(MOST_ROWS);
                column = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let columns =
                    column..(column + size("table:number-columns-repeated")).min(MOST_ROWS);
                let (start, cell) = ((rows.start, column), cell(&mut reader, &tag)?);
                column = columns.end;
                let (Some((_, sheet)), false) = (sheets.last_mut(), cell == Data::Empty) else {
                    continue;
                };
                let spans =
                    (size("table:number-rows-spanned"), size("table:number-columns-spanned"));
                if spans != (1, 1) {
                    sheet.merges.push(Dimensions::new(
                        start,
                        (start.0 + spans.0 - 1, start.1 + spans.1 - 1),
                    ));
                }
                if rows.len() > 1 || columns.len() > 1 {
                    require_bytes(CELL_BYTES * rows.len() as f64 * columns.len() as f64)?;
                }
                for row in rows.clone() {
                    columns.clone().try_for_each(|j| sheet.insert((row, j), cell.clone()))?;
                }
            }
            _ => {}
        }
    }
}

/// Reads to the end of the cell that `tag` opens.
fn cell(reader: &mut Reader<&[u8]>, tag: &BytesStart) -> Result<Data> {
    let (mut text, mut depth) = (String::new(), 0);
    loop {
        match reader.read_event().map_err(damaged)? {
            // Comments and drawings are not the cell's text.
            Event::Start(inner) if !inner.name().as_ref().starts_with("text:") => {
                reader.read_to_end(inner.name()).map_err(damaged)?;
            }
            Event::Start(inner) => {
                text.extend(
                    ["p", "s", "tab"].contains(&inner.local_name().as_ref()).then_some(' '),
                );
                depth += 1;
            }
            Event::Text(part) => text += &part.xml10_content(),
            Event::GeneralRef(name) => {
                text += &unescape(&format!("&{};", name.xml10_content())).map_err(damaged)?
            }
            Event::End(_) if depth > 0 => depth -= 1,
            Event::End(_) | Event::Eof => break,
            _ => {}
        }
    }
    let get = |name| attribute(tag, name);
    let words = || {
        let given =
            ["office:date-value", "office:boolean-value", "office:string-value"].into_iter();
        // Each paragraph starts with a space.
        given.filter_map(get).chain([text.trim().into()]).find(|text| !text.trim().is_empty())
    };
    Ok((get("office:value").and_then(|x| x.parse().ok()).map(Data::Float))
        .or_else(|| get("office:time-value").map(Data::DurationIso))
        .or_else(|| words().map(Data::String))
        .unwrap_or_default())
}
