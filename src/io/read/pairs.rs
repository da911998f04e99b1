//! Reading a list of edges by name.

use clap::ValueEnum;
use serde_json::Value;

use super::error::{Notes, Result, excerpt, refuse};
use super::options::Delimiter;
use super::select::Directory;
use super::text::{Record, Records, decode, line_number};
use super::{dot, graphml};

/// The pairs of a list, or of any graph that a fit writes.
pub(crate) fn read_pairs(
    bytes: &[u8],
    encoding: Option<&str>,
    names: &[String],
    notes: &mut Notes,
) -> Result<Vec<(usize, usize)>> {
    let text = decode(bytes, encoding, notes)?;
    let directory = Directory::new(names);
    let pairs = match graph_edges(&text) {
        Some(edges) => edges?.iter().map(|ends| pair(ends, &directory)).collect::<Result<_>>()?,
        None => listed_pairs(&text, &directory, notes)?,
    };
    if pairs.is_empty() {
        notes.push("it lists no edge".into());
    }
    Ok(pairs)
}

fn graph_edges(text: &str) -> Option<Result<Vec<[String; 2]>>> {
    if graphml::is_graph(text) {
        return Some(graphml::edges(text));
    } else if dot::is_graph(text) {
        return Some(dot::edges(text));
    }
    let report: Value = serde_json::from_str(text).ok()?;
    let fit = report["best"].as_u64().map_or(&report, |best| &report["fits"][best as usize]);
    let ends =
        |edge: &Value| ["source", "target"].map(|end| edge[end].as_str().unwrap_or("").into());
    Some(Ok(fit["edges"].as_array()?.iter().map(ends).collect()))
}

fn pair(ends: &[String; 2], directory: &Directory) -> Result<(usize, usize)> {
    match ends.each_ref().map(|name| directory.find(name)) {
        [Some(i), Some(j)] if i != j => Ok((i.min(j), i.max(j))),
        [Some(_), Some(_)] => refuse!("an edge joins two different variables"),
        [first, _] => refuse!("{}", directory.unknown(&ends[usize::from(first.is_some())])),
    }
}

/// The pairs named in the first two columns. A header and further columns are allowed.
fn listed_pairs(
    text: &str,
    directory: &Directory,
    notes: &mut Notes,
) -> Result<Vec<(usize, usize)>> {
    let ends = |record: &Record| {
        [0, 1].map(|k| record.cells.get(k).and_then(|cell| directory.find(&cell.name())))
    };
    // A line that starts like a comment is an edge all the same if it names two variables.
    let records = |delimiter| {
        Records::new(text, 0..text.len(), delimiter, false)
            .filter(|record| !record.is_comment(text) || !ends(record).contains(&None))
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
        let line = || line_number(text, record.span.start);
        let whole = || excerpt(&text[record.span.clone()]);
        let cell = |k: usize| record.cells.get(k).map_or(String::new(), |cell| cell.name());
        // A variable may be called "target" too.
        let is_usual_header = || {
            [cell(0), cell(1)].map(|word| word.to_lowercase()) == ["source", "target"]
                && (ends(&record).contains(&None) || cell(2) == "partial_correlation")
        };
        if is_on_top && is_usual_header() {
            has_header = true;
        } else if is_on_top && ends(&record) == [None, None] {
            has_header = record.filled() >= 2;
            let what = if has_header { "the header" } else { "a title" };
            notes.push(format!("took {} as {what}, since it names no variable", whole()));
        } else if record.filled() < 2 {
            refuse!("line {}: expected two names, but found {}", line(), whole());
        } else {
            match pair(&[cell(0), cell(1)], directory) {
                Ok(pair) => pairs.push(pair),
                Err(error) => refuse!("line {}: {error}", line()),
            }
        }
    }
    Ok(pairs)
}
