//! A fit as one HTML page that needs no network, for both Python and the command.

mod escape;
mod method;

pub(crate) use method::{Estimator, best_of, describe, selection};

use crate::io::count;

const SCRIPT: &str = concat!(
    include_str!("page/elements.js"),
    include_str!("page/graph.js"),
    include_str!("page/layout.js"),
    include_str!("page/picture.js"),
    include_str!("page/table.js"),
    include_str!("page/main.js"),
);

pub(crate) struct Report {
    pub title: String,
    pub names: Vec<String>,
    /// Two places in `names`, and their partial correlation.
    pub edges: Vec<(usize, usize, f64)>,
    /// The findings, then the warnings.
    pub cautions: Vec<String>,
    pub expected_false_edges: Option<f64>,
    /// What [`describe`] gave.
    pub method: String,
}

impl Report {
    pub fn to_html(&self) -> String {
        let items: Vec<String> =
            self.cautions.iter().map(|text| format!("<li>{}</li>", escape::html(text))).collect();
        let cautions =
            if items.is_empty() { String::new() } else { format!("<ul>{}</ul>", items.concat()) };
        format!(
            include_str!("page/page.html"),
            title = escape::html(&self.title),
            summary = self.summary(),
            cautions = cautions,
            method = escape::html(&self.method),
            data = self.data(),
            style = include_str!("page/page.css"),
            script = SCRIPT,
        )
    }

    fn summary(&self) -> String {
        let (variables, edges) = (count(self.names.len(), "variable"), self.edges.len());
        let chance = match self.expected_false_edges {
            Some(..0.05) => "If the model holds, chance alone gives under 0.1 edges.".into(),
            Some(expected) => {
                format!("If the model holds, chance alone gives about {expected:.1} edges.")
            }
            None => "How many of them chance alone would give is not known for this fit.".into(),
        };
        format!("{variables} and {}. {chance}", count(edges, "edge"))
    }

    fn data(&self) -> String {
        let names: Vec<String> = self.names.iter().map(|name| escape::json(name)).collect();
        let edges: Vec<String> =
            self.edges.iter().map(|(i, j, partial)| format!("[{i},{j},{partial:.6}]")).collect();
        format!(r#"{{"names":[{}],"edges":[{}]}}"#, names.join(","), edges.join(","))
    }
}
