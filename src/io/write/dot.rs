//! Writing Graphviz's DOT language, with sign as colour and strength as width.

use std::io::{Result, Write};

use super::printable::printable;
use crate::Edge;

/// Blue and vermilion, which colour-blind readers can tell apart.
const POSITIVE: &str = "#0072B2";
const NEGATIVE: &str = "#D55E00";

pub(super) fn graph(out: &mut dyn Write, edges: &[Edge], names: &[&str]) -> Result<()> {
    let escape = |name: &&str| printable(name).replace('\\', "\\\\").replace('"', "\\\"");
    let ids: Vec<String> = names.iter().map(escape).collect();
    writeln!(out, "graph {{")?;
    for id in &ids {
        // Graphviz takes a leading % for one of its own names, and decodes entities such as &amp;.
        if id.starts_with('%') || id.split_once('&').is_some_and(|(_, rest)| rest.contains(';')) {
            writeln!(out, "  \"{id}\" [label=\"{}\"];", id.replace('&', "&amp;"))?;
        } else {
            writeln!(out, "  \"{id}\";")?;
        }
    }
    for &Edge { source, target, partial_correlation, precision } in edges {
        writeln!(
            out,
            "  \"{}\" -- \"{}\" [partial_correlation=\"{partial_correlation:?}\", \
             precision=\"{precision:?}\", distance=\"{:?}\", color=\"{}\", penwidth={:.2}];",
            ids[source],
            ids[target],
            partial_correlation.abs().recip(),
            if partial_correlation > 0.0 { POSITIVE } else { NEGATIVE },
            0.5 + 5.0 * partial_correlation.abs(),
        )?;
    }
    writeln!(out, "}}")
}
