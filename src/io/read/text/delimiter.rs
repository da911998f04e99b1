//! Finding what separates cells: the choice under which most of the text reads as numbers.

use std::collections::HashMap;

use super::document::Document;
use super::head;
use super::lines::line_end;
use super::number::Value;
use crate::io::read::options::Delimiter;

/// Excel's first line `sep=;`: where the text goes on, and what the line says.
pub(super) fn declared(text: &str, start: usize) -> (usize, Option<Delimiter>) {
    let end = line_end(text, start);
    let delimiter = match text[start..end].trim_matches(['"', ' ']) {
        "sep=," => Delimiter::Comma,
        "sep=;" => Delimiter::Semicolon,
        "sep=\t" => Delimiter::Tab,
        "sep=|" => Delimiter::Pipe,
        _ => return (start, None),
    };
    (end, Some(delimiter))
}

#[derive(Default)]
struct Trial {
    /// The bytes that read as numbers or missing values, in the split rows of the best width.
    /// Lists inside cells have numbers too, but of all lengths.
    score: usize,
    rows: usize,
    split_rows: usize,
    /// Whether a row of numbers has a comma in a word.
    leaves_commas: bool,
}

pub(super) fn detect(document: Document) -> Delimiter {
    // Of equals, the last wins.
    let candidates = [Delimiter::Pipe, Delimiter::Tab, Delimiter::Semicolon, Delimiter::Comma];
    let sample_end = head::first_records(&document).last().map_or(0, |record| record.span.end);
    let trial = |delimiter| trial(&Document { delimiter, ..document }, sample_end);
    let trials = candidates.map(|delimiter| (delimiter, trial(delimiter)));
    let (delimiter, best) =
        trials.into_iter().max_by_key(|(_, trial)| trial.score).expect("there are candidates");
    // Spaces also occur inside names and dates, so a higher score is not enough for them.
    let spaces = trial(Delimiter::Space);
    let is_doubtful = best.score == 0
        || 2 * best.split_rows < best.rows
        || (delimiter == Delimiter::Comma && !spaces.leaves_commas);
    if is_doubtful && spaces.score > best.score { Delimiter::Space } else { delimiter }
}

fn trial(document: &Document, end: usize) -> Trial {
    let (mut trial, mut scores) = (Trial::default(), HashMap::new());
    for record in document.records(document.start..end) {
        trial.rows += 1;
        if record.cells.len() < 2 {
            continue;
        }
        trial.split_rows += 1;
        let (mut score, mut has_numbers, mut has_commas) = (0, false, false);
        for cell in &record.cells {
            match document.value(cell) {
                Value::Word => has_commas |= !cell.is_quoted && cell.text.contains(','),
                value => {
                    score += cell.text.len() + 1;
                    has_numbers |= value != Value::Missing;
                }
            }
        }
        if has_numbers {
            *scores.entry(record.cells.len()).or_default() += score;
            trial.leaves_commas |= has_commas;
        }
    }
    trial.score = scores.into_values().max().unwrap_or(0);
    trial
}
