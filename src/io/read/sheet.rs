//! A spreadsheet's cells, turned into text so that both are understood the same way.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt::Write;

use calamine::{Data, Dimensions};

use super::error::{Notes, Result, some_of};
use super::memory::require_bytes;
use super::text::is_number;

/// What one cell takes in the map.
pub(super) const CELL_BYTES: f64 = 100.0;
const CELLS_PER_CHECK: usize = 1 << 16;

/// Only the cells that exist, by row and column from 0.
#[derive(Default)]
pub(super) struct Sheet {
    cells: BTreeMap<(u32, u32), Data>,
    pub merges: Vec<Dimensions>,
}

impl Sheet {
    pub fn insert(&mut self, place: (u32, u32), cell: Data) -> Result<()> {
        if cell != Data::Empty && self.cells.insert(place, cell).is_none() {
            // Room for half as many again, or for the text and the table that follow.
            if self.cells.len().is_multiple_of(CELLS_PER_CHECK) {
                require_bytes(0.5 * CELL_BYTES * (self.cells.len() + 2 * CELLS_PER_CHECK) as f64)?;
            }
        }
        Ok(())
    }

    /// Whether two rows have two numbers each.
    pub fn holds_table(&self) -> bool {
        let is_numeric = |cell: &Data| match cell {
            Data::String(text) => is_number(text.trim()),
            Data::DateTime(time) => time.is_duration(),
            _ => {
                matches!(cell, Data::Float(_) | Data::Int(_) | Data::Bool(_) | Data::DurationIso(_))
            }
        };
        let rows = || self.cells.iter().filter(|(_, cell)| is_numeric(cell)).map(|(at, _)| at.0);
        let mut rows = rows().zip(rows().skip(1)).filter(|(a, b)| a == b);
        rows.next().is_some_and(|first| rows.any(|row| row != first))
    }

    /// One line for each row of the sheet, so that line numbers in messages are row numbers.
    pub fn into_text(mut self, notes: &mut Notes) -> Result<String> {
        self.drop_strays(notes);
        self.unmerge()?;
        let columns = || self.cells.keys().map(|&(_, column)| column);
        let (left, right) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
        let rows = self.rows();
        require_bytes(rows.len() as f64 * f64::from(right - left))?;
        let has_commas = self.cells.values().any(
            |cell| matches!(cell, Data::String(text) if text.contains(',') && is_number(text.trim())),
        );
        let (mut text, mut line, mut has_durations) = (String::new(), 0, false);
        for row in rows {
            text.extend((line..row).map(|_| '\n'));
            let mut at = left;
            for (&(_, column), cell) in self.cells.range((row, 0)..=(row, right)) {
                text.extend((at..column).map(|_| '\t'));
                let days = duration(cell).map(Data::Float);
                has_durations |= days.is_some();
                write_cell(&mut text, days.as_ref().unwrap_or(cell), has_commas);
                at = column;
            }
            text.extend((at..right).map(|_| '\t'));
            line = row;
        }
        if has_durations {
            notes.push("read durations as numbers of days".into());
        }
        Ok(text + "\n")
    }

    fn rows(&self) -> BTreeSet<u32> {
        self.cells.keys().map(|&(row, _)| row).collect()
    }

    /// Leaves out cells that are alone in their column, and apart from the table on its right.
    fn drop_strays(&mut self, notes: &mut Notes) {
        let mut counts = BTreeMap::new();
        self.cells.keys().for_each(|&(_, column)| *counts.entry(column).or_insert(0) += 1);
        let Some((&(mut edge), _)) = counts.iter().rfind(|&(_, &cells)| cells > 1) else { return };
        while edge < u32::MAX && counts.contains_key(&(edge + 1)) {
            edge += 1;
        }
        let strays = self.cells.keys().filter(|&&(_, column)| column > edge);
        let strays = some_of(strays.map(|&(row, column)| address(row, column)));
        if !strays.is_empty() {
            notes.push(format!("left out {strays}, apart from the table"));
            self.cells.retain(|&(_, column), _| column <= edge);
        }
    }

    /// A cell merged downwards stands in each of its rows. Cells merged across the columns tell
    /// apart the names below them, if those are repeated.
    fn unmerge(&mut self) -> Result<()> {
        let (rows, merges) = (self.rows(), std::mem::take(&mut self.merges));
        let top_left = |sheet: &Self, merge: &Dimensions| sheet.cells.get(&merge.start).cloned();
        let mut headings: BTreeMap<u32, Vec<_>> = BTreeMap::new();
        for merge in merges.iter().filter(|m| m.start.0 <= m.end.0 && m.start.1 <= m.end.1) {
            let (Dimensions { start, end }, Some(cell)) = (*merge, top_left(self, merge)) else {
                continue;
            };
            if start.1 == end.1 {
                let mut below = rows.range(start.0..=end.0);
                below.try_for_each(|&row| self.insert((row, start.1), cell.clone()))?;
            } else {
                headings.entry(end.0.saturating_add(1)).or_default().push((start.1, end.1, cell));
            }
        }
        for (row, headings) in headings.into_iter().filter(|(_, headings)| headings.len() > 1) {
            let mut seen = HashSet::new();
            let mut names = self.cells.range((row, 0)..=(row, u32::MAX)).map(|(_, cell)| cell);
            if names.any(|name| matches!(name, Data::String(name) if !seen.insert(name))) {
                for (left, right, heading) in headings {
                    for (_, name) in self.cells.range_mut((row, left)..=(row, right)) {
                        if matches!(name, Data::String(name) if !is_number(name.trim())) {
                            *name = Data::String(format!("{heading} {name}"));
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

/// In days, as spreadsheets count time.
fn duration(cell: &Data) -> Option<f64> {
    match cell {
        Data::DateTime(time) if time.is_duration() => Some(time.as_f64()),
        // Such as -PT7H30M00S.
        Data::DurationIso(text) => {
            let (sign, parts) = text.split_once("PT")?;
            let days = |part: &str| {
                let units = [('H', 24.0), ('M', 1440.0), ('S', 86400.0)];
                units.iter().find_map(|&(unit, in_a_day)| {
                    Some(part.strip_suffix(unit)?.parse::<f64>().ok()? / in_a_day)
                })
            };
            let days: f64 = parts.split_inclusive(['H', 'M', 'S']).map(days).sum::<Option<_>>()?;
            Some(if sign == "-" { -days } else { days })
        }
        _ => None,
    }
}

fn write_cell(text: &mut String, cell: &Data, has_commas: bool) {
    // Writing to a string cannot fail.
    let _ = match cell {
        Data::Float(x) if has_commas && x.fract() != 0.0 => text.write_str(&unmarked(*x)),
        Data::Float(_) | Data::Int(_) | Data::Bool(_) | Data::Error(_) => write!(text, "{cell}"),
        Data::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            let second = if second == 0 { String::new() } else { format!(":{second:02}") };
            write!(text, "{year}-{month:02}-{day:02} {hour:02}:{minute:02}{second}")
        }
        _ => {
            let words = cell.to_string().replace(['\n', '\r'], " ").replace('"', "\"\"");
            write!(text, "\"{words}\"")
        }
    };
}

/// 1.25 as `125e-2`, which stays right whichever decimal mark the sheet's text cells use.
fn unmarked(number: f64) -> String {
    let text = number.to_string();
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    format!("{whole}{fraction}e-{}", fraction.len())
}

/// Such as AB12.
fn address(row: u32, column: u32) -> String {
    let places = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters: String = places.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect();
    format!("{}{}", letters.chars().rev().collect::<String>(), u64::from(row) + 1)
}
