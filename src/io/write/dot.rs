//! Writing Graphviz's DOT language, with sign as colour and strength as width.

use std::io::{Result, Write};

use crate::Edge;

/// Blue and vermilion, which colour-blind readers can tell apart.
const POSITIVE: &str = "#0072B2";
const NEGATIVE: &str = "#D55E00";

pub(super) fn graph(out: &mut dyn Write, edges: &[Edge], names: &[&str]) -> Result<()> {
    let escape = |name: &&str| name.replace('\\', "\\\\").replace('"', "\\\"");
    let ids: Vec<String> = names.iter().map(escape).collect();
    writeln!(out, "graph {{")?;
    ids.iter().try_for_each(|id| writeln!(out, "  \"{id}\";"))?;
    for &Edge { source, target, partial_correlation, precision } in edges {
        writeln!(
            out,
            "  \"{}\" -- \"{}\" [partial_correlation=\"{partial_correlation:?}\", \
             precision=\"{precision:?}\", color=\"{}\", penwidth={:.2}];",
            ids[source],
            ids[target],
            if partial_correlation > 0.0 { POSITIVE } else { NEGATIVE },
            0.5 + 5.0 * partial_correlation.abs(),
        )?;
    }
    writeln!(out, "}}")
}
