//! `l0precision posterior`.

use std::time::Instant;

use serde_json::json;

use super::arguments::PosteriorArguments;
use super::failure::Failure;
use super::{console, fit};
use crate::api::posterior::count_verdicts;
use crate::api::settings::non_negative;
use crate::io::{count, write};
use crate::report::{Estimator, describe, selection};
use crate::{Sampling, pipeline};

/// All the pairs of about 1,400 variables. More would be gigabytes of text on pairs that are no edges.
const MOST_PAIRS: usize = 1_000_000;
const DEFAULT_FDR: f64 = 0.05;

pub(super) fn run(arguments: &PosteriorArguments) -> Result<bool, Failure> {
    let &PosteriorArguments { n_draws, n_chains, random_state, at_least, fit: ref common } =
        arguments;
    let (sampling, outputs) = (Sampling { n_draws, n_chains, random_state }, &common.outputs);
    sampling.validate().and(non_negative("at_least", at_least))?;
    let job = fit::load(common)?;
    let (start, fdr) = (Instant::now(), job.settings.fdr.unwrap_or(DEFAULT_FDR));
    let posterior = job.run(|settings| pipeline::posterior(job.input(), &sampling, settings))?.0;
    let (mut graph, mut pairs) = (posterior.select(fdr, at_least)?, posterior.pairs());
    graph.notices.extend(posterior.notice.clone());
    graph.notices.iter().for_each(console::warn);
    job.tell_choices(&graph);
    let [present, inconclusive, absent] = count_verdicts(&pairs);
    let n_edges = graph.precision.upper().len();
    job.console.tell(&format!(
        "{} present, {inconclusive} inconclusive and {absent} absent; {} at a false discovery rate of {fdr}; \
         {} of {} in {:.2} s",
        count(present, "pair"),
        count(n_edges, "edge"),
        count(n_chains, "chain"),
        count(posterior.n_draws, "draw"),
        start.elapsed().as_secs_f64()
    ));
    let files = outputs.stage(&job, &graph, &posterior.precision, || {
        let first = describe(&posterior.fit, &job.settings, Estimator::L0);
        let second = selection(n_chains * posterior.n_draws, n_edges, fdr, at_least);
        (format!("{first} {second}"), Some(pairs.clone()))
    })?;
    if pairs.len() > MOST_PAIRS {
        job.console.tell(&format!("note: only the {MOST_PAIRS} most probable pairs are printed"));
        pairs.truncate(MOST_PAIRS);
    }

    let names = job.names(&graph);
    if common.job.json {
        let mut object = fit::with_input(fit::to_json(&graph, &names), &job, &graph);
        let to_json = |pair: &crate::Pair| {
            json!({
                "source": names[pair.source],
                "target": names[pair.target],
                "probability": pair.probability,
                "partial_correlation": pair.partial_correlation,
                "lower": pair.lower,
                "upper": pair.upper,
                "evidence": pair.evidence.as_str(),
            })
        };
        object["pairs"] = pairs.iter().map(to_json).collect();
        (object["converged"], object["n_draws"]) =
            (json!(posterior.converged()), json!(posterior.n_draws));
        console::print_json(&object)?;
    } else {
        console::print(|out| write::pairs(out, &pairs, &names))?;
    }
    files.commit()?;
    Ok(posterior.converged())
}
