//! Reading a list of edges by name.

use clap::ValueEnum;
use serde_json::Value;

use super::error::{FileError, Notes, Result, excerpt, refuse};
use super::options::Delimiter;
use super::select::Directory;
use super::text::{Cell, Record, Records, decode, line_number};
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
    if !text.trim_start().strip_prefix('{')?.trim_start().starts_with('"') {
        return None;
    }
    let report: Value = match serde_json::from_str(text) {
        Ok(report) => report,
        Err(error) => {
            return Some(Err(FileError(format!("this is not valid JSON ({error}); correct it"))));
        }
    };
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

/// The pairs named in the first two columns, or in those headed "source" and "target".
fn listed_pairs(
    text: &str,
    directory: &Directory,
    notes: &mut Notes,
) -> Result<Vec<(usize, usize)>> {
    let known =
        |cells: &[Cell]| cells.iter().filter_map(|cell| directory.find(&cell.name())).count();
    let known_ends = |record: &Record| known(&record.cells[..record.cells.len().min(2)]);
    // A line that starts like a comment is an edge all the same if it names two variables.
    let records = |delimiter| {
        Records::new(text, 0..text.len(), delimiter, false)
            .filter(|record| !record.is_comment(text) || known_ends(record) == 2)
    };
    let fitness = |&delimiter: &Delimiter| {
        records(delimiter).take(100).fold((0, 0), |(names, split), record| {
            (names + known(&record.cells).min(2), split + record.filled().min(2))
        })
    };
    let delimiter = Delimiter::value_variants().iter().copied().rev().max_by_key(fitness);

    let (mut pairs, mut columns, mut has_header) = (Vec::new(), [0, 1], false);
    for record in records(delimiter.unwrap_or(Delimiter::Comma)) {
        let line = || line_number(text, record.span.start);
        let whole = || excerpt(&text[record.span.clone()]);
        let place =
            |word| record.cells.iter().position(|cell| cell.text.eq_ignore_ascii_case(word));
        // Variables may be called "source" and "target" too.
        if pairs.is_empty()
            && let (Some(source), Some(target)) = (place("source"), place("target"))
            && (known_ends(&record) < 2 || place("partial_correlation").is_some())
        {
            (columns, has_header) = ([source, target], true);
        } else if pairs.is_empty() && !has_header && known_ends(&record) == 0 {
            has_header = record.filled() >= 2;
            let what = if has_header { "the header" } else { "a title" };
            notes.push(format!("took {} as {what}, since it names no variable", whole()));
        } else if record.filled() < 2 {
            refuse!("line {}: expected two names, but found {}", line(), whole());
        } else {
            let ends = columns.map(|k| record.cells.get(k).map_or(String::new(), Cell::name));
            let cite = |error| FileError(format!("line {}: {error}", line()));
            pairs.push(pair(&ends, directory).map_err(cite)?);
        }
    }
    Ok(pairs)
}
