//! Writing GraphML, for NetworkX, igraph, Gephi and Cytoscape.

use std::io::{Result, Write};

use super::printable;
use crate::Edge;

const START: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="partial_correlation" for="edge" attr.name="partial_correlation" attr.type="double"/>
  <key id="precision" for="edge" attr.name="precision" attr.type="double"/>
  <key id="distance" for="edge" attr.name="distance" attr.type="double"/>
  <key id="name" for="node" attr.name="name" attr.type="string"/>
  <key id="group" for="node" attr.name="group" attr.type="string"/>
  <key id="degree" for="node" attr.name="degree" attr.type="int"/>
  <key id="strength" for="node" attr.name="strength" attr.type="double"/>
  <key id="expected_influence" for="node" attr.name="expected_influence" attr.type="double"/>
  <graph edgedefault="undirected">"#;

pub(super) fn graph(
    out: &mut dyn Write,
    edges: &[Edge],
    names: &[&str],
    groups: &[String],
) -> Result<()> {
    let ids: Vec<String> = names.iter().map(|name| escape(name)).collect();
    writeln!(out, "{START}")?;
    let mut sums = vec![(0, 0.0, 0.0); names.len()];
    for &Edge { source, target, partial_correlation: partial, .. } in edges {
        for end in [source, target] {
            sums[end] = (sums[end].0 + 1, sums[end].1 + partial.abs(), sums[end].2 + partial);
        }
    }
    for (at, (id, (degree, strength, influence))) in ids.iter().zip(sums).enumerate() {
        writeln!(out, r#"    <node id="{id}">"#)?;
        let mut data =
            |key, value: String| writeln!(out, r#"      <data key="{key}">{value}</data>"#);
        data("name", id.clone())?;
        groups.get(at).into_iter().try_for_each(|group| data("group", escape(group)))?;
        data("degree", degree.to_string())?;
        data("strength", format!("{strength:?}"))?;
        data("expected_influence", format!("{influence:?}"))?;
        writeln!(out, "    </node>")?;
    }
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
