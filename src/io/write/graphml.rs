//! Writing GraphML, for NetworkX, igraph, Gephi and Cytoscape.

use std::io::{Result, Write};

use super::printable;
use crate::Edge;

const START: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="partial_correlation" for="edge" attr.name="partial_correlation" attr.type="double"/>
  <key id="precision" for="edge" attr.name="precision" attr.type="double"/>
  <key id="distance" for="edge" attr.name="distance" attr.type="double"/>
  <graph edgedefault="undirected">"#;

pub(super) fn graph(out: &mut dyn Write, edges: &[Edge], names: &[&str]) -> Result<()> {
    let ids: Vec<String> = names.iter().map(|name| escape(name)).collect();
    writeln!(out, "{START}")?;
    ids.iter().try_for_each(|id| writeln!(out, r#"    <node id="{id}"/>"#))?;
    for edge in edges {
        writeln!(out, r#"    <edge source="{}" target="{}">"#, ids[edge.source], ids[edge.target])?;
        writeln!(
            out,
            r#"      <data key="partial_correlation">{:?}</data>"#,
            edge.partial_correlation
        )?;
        writeln!(out, r#"      <data key="precision">{:?}</data>"#, edge.precision)?;
        let distance = edge.partial_correlation.abs().recip();
        writeln!(out, r#"      <data key="distance">{distance:?}</data>"#)?;
        writeln!(out, "    </edge>")?;
    }
    writeln!(out, "  </graph>\n</graphml>")
}

fn escape(name: &str) -> String {
    let mut escaped = String::new();
    for c in name.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\t' | '\n' | '\r' => escaped.push_str(&format!("&#{};", u32::from(c))),
            // XML has no way to hold these.
            ..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push_str(&printable::escape(c)),
            _ => escaped.push(c),
        }
    }
    escaped
}
