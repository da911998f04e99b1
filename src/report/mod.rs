//! A fit as one HTML page that needs no network, for both Python and the command.

mod data;
mod escape;
mod method;
mod overview;

pub(crate) use method::{Estimator, best_of, describe, selection};

use ndarray::Array2;

use crate::api::posterior::count_verdicts;
use crate::io::count;
use crate::{Error, Pair, SparseSymmetric};

const SCRIPT: &str = concat!(
    include_str!("page/elements.js"),
    include_str!("page/graph.js"),
    include_str!("page/picture.js"),
    include_str!("page/table.js"),
    include_str!("page/legend.js"),
    include_str!("page/saving.js"),
    include_str!("page/main.js"),
);

pub(crate) struct Report {
    pub title: String,
    pub names: Vec<String>,
    /// One for each name, or none.
    pub groups: Vec<String>,
    pub precision: SparseSymmetric,
    /// A column for each factor.
    pub loadings: Array2<f64>,
    /// Of a posterior: every pair, the most probable first.
    pub pairs: Option<Vec<Pair>>,
    /// The findings, then the warnings.
    pub cautions: Vec<String>,
    pub expected_false_edges: Option<f64>,
    /// What [`describe`] gave.
    pub method: String,
}

impl Report {
    pub fn to_html(&self) -> Result<String, Error> {
        let items: Vec<String> =
            self.cautions.iter().map(|text| format!("<li>{}</li>", escape::html(text))).collect();
        let cautions =
            if items.is_empty() { String::new() } else { format!("<ul>{}</ul>", items.concat()) };
        Ok(format!(
            include_str!("page/page.html"),
            title = escape::html(&self.title),
            summary = self.summary(),
            cautions = cautions,
            method = escape::html(&self.method),
            data = escape::json(&data::of(self)?),
            style = include_str!("page/page.css"),
            script = SCRIPT,
        ))
    }

    fn summary(&self) -> String {
        let variables = count(self.names.len(), "variable");
        if let Some(pairs) = &self.pairs {
            let [present, inconclusive, absent] = count_verdicts(pairs);
            return format!(
                "{variables}. Of their pairs, {present} are present, {inconclusive} inconclusive and {absent} absent."
            );
        }
        let chance = match self.expected_false_edges {
            Some(..0.05) => " Unrelated variables would give under 0.1 edges.".into(),
            Some(expected) => format!(" Unrelated variables would give about {expected:.1} edges."),
            None => String::new(),
        };
        format!(
            "{variables} and {}.{chance} No single edge is certain: another sample would keep the strong \
             ones and change many weak ones. A posterior says how sure each is.",
            count(self.precision.upper.len(), "edge")
        )
    }
}
