//! The page that `--report` asks for.

use std::path::Path;

use super::failure::Failure;
use super::job::Job;
use super::outputs::Pending;
use crate::Fit;
use crate::api::face::Face;
use crate::io::is_standard_input;
use crate::report::Report;

pub(super) fn stage(
    files: &mut Pending,
    path: &Path,
    input: &Path,
    (job, fit, method): (&Job, &Fit, String),
) -> Result<(), Failure> {
    let file = input.file_name().filter(|_| !is_standard_input(input));
    let findings = fit.findings.iter().map(|finding| finding.worded(Face::Command).to_owned());
    let notices = fit.notices.iter().map(|notice| notice.worded(Face::Command));
    let report = Report {
        title: file.map_or("Graph".into(), |name| format!("Graph of {}", name.to_string_lossy())),
        names: job.names(fit).into_iter().map(String::from).collect(),
        edges: fit.edges().iter().map(|e| (e.source, e.target, e.partial_correlation)).collect(),
        cautions: findings.chain(notices).collect(),
        expected_false_edges: fit.expected_false_edges,
        method,
    };
    files.add(path, |out| out.write_all(report.to_html().as_bytes()))
}
