//! What the page's script is given.

use serde_json::{Value, json};

use super::Report;
use super::overview::overview;
use crate::layout::{Link, arrange};
use crate::linalg::sparse::SelectedInverse;
use crate::linalg::with_threads;
use crate::{Error, Evidence, Pair};

/// A browser draws no more nodes than this in a second or two.
const MOST_DRAWN: usize = 12_000;
/// Of a posterior: all the pairs of a questionnaire, and else so many for each variable.
const FEWEST_PAIRS: usize = 2000;
const PAIRS_FOR_A_VARIABLE: usize = 10;

pub(super) fn of(report: &Report) -> Result<Value, Error> {
    let (size, x) = (report.names.len(), &report.precision);
    let (links, edges): (Vec<Link>, Vec<Value>) = match &report.pairs {
        None => {
            let partial = |&(i, j, value): &Link| {
                (i, j, -value / x.diagonal[i].sqrt() / x.diagonal[j].sqrt())
            };
            x.upper
                .iter()
                .map(partial)
                .map(|link| (link, json!([link.0, link.1, short(link.2)])))
                .unzip()
        }
        Some(pairs) => {
            let most = FEWEST_PAIRS.max(PAIRS_FOR_A_VARIABLE * size);
            let shown = pairs
                .iter()
                .enumerate()
                .filter(|(rank, pair)| *rank < most || pair.evidence == Evidence::Present)
                .map(|own| own.1);
            let row = |own: &Pair| {
                let [partial, probability, lower, upper] =
                    [own.partial_correlation, own.probability, own.lower, own.upper].map(short);
                json!([
                    own.source,
                    own.target,
                    partial,
                    probability,
                    lower,
                    upper,
                    own.evidence.as_str()
                ])
            };
            let links = shown.clone().filter(|pair| pair.evidence != Evidence::Absent);
            (
                links.map(|own| (own.source, own.target, own.partial_correlation)).collect(),
                shown.map(row).collect(),
            )
        }
    };
    let (nodes, n_hubs) = overview(size, &links);
    let whole = (nodes.len() < size && size <= MOST_DRAWN)
        .then(|| places(&Vec::from_iter(0..size), &links));
    Ok(json!({
        "names": report.names,
        "groups": report.groups,
        "edges": edges,
        "isPosterior": report.pairs.is_some(),
        "first": places(&nodes, &links),
        "nHubs": n_hubs,
        "whole": whole,
        "factors": factors(report)?,
    }))
}

/// Each of these nodes, which are sorted, with its x and y.
fn places(nodes: &[usize], links: &[Link]) -> Vec<Value> {
    let place = |node: usize| nodes.binary_search(&node).ok();
    let inside: Vec<Link> =
        links.iter().filter_map(|&(i, j, w)| Some((place(i)?, place(j)?, w))).collect();
    let points = nodes.iter().zip(arrange(nodes.len(), &inside));
    points.map(|(node, [x, y])| json!([node, short(x), short(y)])).collect()
}

/// Each factor's correlations with the variables.
fn factors(Report { precision, loadings, .. }: &Report) -> Result<Vec<Vec<f64>>, Error> {
    if loadings.ncols() == 0 {
        return Ok(Vec::new());
    }
    let inverse = with_threads(Some(1), || precision.factor().map(SelectedInverse::new))??;
    let variances: Vec<f64> =
        inverse.values().zip(loadings.rows()).map(|(own, row)| own + row.dot(&row)).collect();
    let scaled = |factor: ndarray::ArrayView1<f64>| {
        factor.iter().zip(&variances).map(|(b, v)| short(b / v.sqrt())).collect()
    };
    Ok(loadings.columns().into_iter().map(scaled).collect())
}

fn short(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}
