//! Reading Excel's .xlsx, .xlsb and .xls.

use std::io::Cursor;

use calamine::{Error, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsb, Xlsx};
use memchr::memmem;

use super::error::{Result, guarded, refuse};
use super::sheet::Sheet;
use super::workbook::Workbook;

/// The container of .xls files, and of newer ones that are encrypted.
pub(super) const OLD_MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";

pub(super) struct Excel<'a>(Sheets<Cursor<&'a [u8]>>);

impl<'a> Excel<'a> {
    pub fn open(bytes: &'a [u8], is_binary: bool) -> Result<Self> {
        let (file, is_old) = (Cursor::new(bytes), bytes.starts_with(OLD_MAGIC));
        if is_old && memmem::find(bytes, b"E\0n\0c\0r\0y\0p\0t\0e\0d\0P\0a\0c\0k").is_some() {
            refuse!("the workbook has a password; save it without one");
        }
        attempt(|| {
            Ok(Self(match (is_old, is_binary) {
                (true, _) => Sheets::Xls(Xls::new(file)?),
                (_, true) => Sheets::Xlsb(Xlsb::new(file)?),
                _ => Sheets::Xlsx(Xlsx::new(file)?),
            }))
        })
    }
}

impl Workbook for Excel<'_> {
    fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = self.0.sheets_metadata().iter();
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible != SheetVisible::Visible)).collect()
    }

    fn take(&mut self, index: usize) -> Result<Sheet> {
        let (about, mut sheet) = (self.0.sheets_metadata()[index].clone(), Sheet::default());
        let name = &about.name;
        // Cell by cell, since calamine's ranges hold every blank between the corners.
        macro_rules! stream {
            ($book:ident) => {{
                sheet.merges =
                    attempt(|| Ok($book.merge_cells_by_sheet_name(name)?)).unwrap_or_default();
                let mut cells = attempt(|| Ok($book.worksheet_cells_reader(name)?))?;
                while let Some(cell) = attempt(|| Ok(cells.next_cell()?))? {
                    sheet.insert(cell.get_position(), cell.get_value().clone().into())?;
                }
            }};
        }
        match &mut self.0 {
            _ if about.typ != SheetType::WorkSheet => {}
            Sheets::Xlsx(book) => stream!(book),
            Sheets::Xlsb(book) => stream!(book),
            book => {
                if let Sheets::Xls(book) = book {
                    sheet.merges = attempt(|| Ok(book.merge_cells_by_sheet_name(name)?))?;
                }
                let range = attempt(|| book.worksheet_range(name))?;
                let (top, left) = range.start().unwrap_or_default();
                for (i, j, cell) in range.used_cells() {
                    sheet.insert((top + i as u32, left + j as u32), cell.clone())?;
                }
            }
        }
        Ok(sheet)
    }
}

fn attempt<T>(read: impl FnOnce() -> std::result::Result<T, Error>) -> Result<T> {
    guarded("the workbook", "save it again as .xlsx or CSV", read)
}
