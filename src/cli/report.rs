//! The page that `--report` asks for.

use super::job::Job;
use crate::api::face::Face;
use crate::io::is_standard_input;
use crate::report::Report;
use crate::{Fit, Pair};

/// The paragraph on the method, and a posterior's pairs.
pub(super) type Account = (String, Option<Vec<Pair>>);

pub(super) fn report(job: &Job, fit: &Fit, (method, pairs): Account) -> Report {
    let file = job.file.file_name().filter(|_| !is_standard_input(&job.file));
    let findings = fit.findings.iter().map(|finding| finding.worded(Face::Command).to_owned());
    let notices = fit.notices.iter().map(|notice| notice.worded(Face::Command));
    Report {
        title: file.map_or("Graph".into(), |name| format!("Graph of {}", name.to_string_lossy())),
        names: job.names(fit).into_iter().map(String::from).collect(),
        groups: job.groups(fit),
        precision: fit.precision.clone(),
        loadings: fit.model.loadings.clone(),
        pairs,
        cautions: findings.chain(notices).collect(),
        expected_false_edges: fit.expected_false_edges,
        method,
    }
}
