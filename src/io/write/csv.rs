//! Writing comma- and tab-separated text.

use std::io::{Result, Write};

use super::rows::for_each_row;
use crate::{Edge, Pair, SparseSymmetric};

/// A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
pub(crate) const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// A name as a cell that stays text.
fn cell(name: &str) -> String {
    let is_plain = name.starts_with(char::is_alphabetic)
        && name.trim_end() == name
        && !name.contains(|c: char| matches!(c, ',' | ';' | '"') || c.is_control());
    if is_plain {
        return name.to_owned();
    }
    let guard = if name.starts_with(FORMULA_STARTS) { "'" } else { "" };
    format!("\"{guard}{}\"", name.replace('"', "\"\""))
}

pub(super) fn edges(out: &mut dyn Write, edges: &[Edge], names: &[&str], s: char) -> Result<()> {
    writeln!(out, "source{s}target{s}partial_correlation{s}precision")?;
    for edge in edges {
        let (source, target) = (cell(names[edge.source]), cell(names[edge.target]));
        writeln!(
            out,
            "{source}{s}{target}{s}{:?}{s}{:?}",
            edge.partial_correlation, edge.precision
        )?;
    }
    Ok(())
}

pub(crate) fn pairs(out: &mut dyn Write, pairs: &[Pair], names: &[&str]) -> Result<()> {
    writeln!(out, "source,target,probability,partial_correlation,lower,upper,evidence")?;
    let names: Vec<String> = names.iter().map(|name| cell(name)).collect();
    pairs.iter().try_for_each(|pair| {
        let Pair { probability, partial_correlation, lower, upper, .. } = pair;
        let (source, target, evidence) = (&names[pair.source], &names[pair.target], pair.evidence.as_str());
        writeln!(out, "{source},{target},{probability:?},{partial_correlation:?},{lower:?},{upper:?},{evidence}")
    })
}

/// With names above the columns and before the rows, as R and pandas write a matrix.
pub(super) fn matrix(
    out: &mut dyn Write,
    matrix: &SparseSymmetric,
    names: &[&str],
    separator: char,
) -> Result<()> {
    names.iter().try_for_each(|name| write!(out, "{separator}{}", cell(name)))?;
    writeln!(out)?;
    let zero = format!("{separator}0");
    for_each_row(matrix, |i, row| {
        out.write_all(cell(names[i]).as_bytes())?;
        for &value in row {
            if value == 0.0 {
                out.write_all(zero.as_bytes())?;
            } else {
                write!(out, "{separator}{value:?}")?;
            }
        }
        writeln!(out)
    })
}
