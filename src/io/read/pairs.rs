//! Reading a list of edges by name.

use clap::ValueEnum;

use super::error::{Notes, Result, excerpt, refuse};
use super::options::Delimiter;
use super::select::Directory;
use super::text::{Record, Records, decode, line_number};

/// The pairs named in the first two columns. A header and further columns are allowed, so the
/// edge list of a fit can be given back.
pub(crate) fn read_pairs(
    bytes: &[u8],
    encoding: Option<&str>,
    names: &[String],
    notes: &mut Notes,
) -> Result<Vec<(usize, usize)>> {
    let text = decode(bytes, encoding, notes)?;
    let directory = Directory::new(names);
    let ends = |record: &Record| {
        [0, 1].map(|k| record.cells.get(k).and_then(|cell| directory.find(&cell.name())))
    };
    // A line that starts like a comment is an edge all the same if it names two variables.
    let records = |delimiter| {
        Records::new(&text, 0..text.len(), delimiter, false)
            .filter(|record| !record.is_comment(&text) || !ends(record).contains(&None))
    };
    let fitness = |&delimiter: &Delimiter| {
        records(delimiter).take(100).fold((0, 0), |(known, split), record| {
            (known + ends(&record).iter().flatten().count(), split + record.filled().min(2))
        })
    };
    let delimiter = Delimiter::value_variants().iter().copied().rev().max_by_key(fitness);

    let (mut pairs, mut has_header) = (Vec::new(), false);
    for record in records(delimiter.unwrap_or(Delimiter::Comma)) {
        let is_on_top = pairs.is_empty() && !has_header;
        let line = || line_number(&text, record.span.start);
        let whole = || excerpt(&text[record.span.clone()]);
        match ends(&record) {
            [Some(i), Some(j)] if i != j => pairs.push((i.min(j), i.max(j))),
            [Some(_), Some(_)] => refuse!("line {}: an edge joins two different variables", line()),
            [None, None] if is_on_top => {
                has_header = record.filled() >= 2;
                let what = if has_header { "the header" } else { "a title" };
                notes.push(format!("took {} as {what}, since it names no variable", whole()));
            }
            _ if record.filled() < 2 => {
                refuse!("line {}: expected two names, but found {}", line(), whole())
            }
            [first, _] => {
                let name = record.cells[usize::from(first.is_some())].name();
                refuse!("line {}: {}", line(), directory.unknown(&name));
            }
        }
    }
    if pairs.is_empty() {
        notes.push("it lists no edge".into());
    }
    Ok(pairs)
}
