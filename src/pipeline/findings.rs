//! When findings are made, and told.

use super::chance::expected_edges;
use super::goal::Goal;
use super::prepared::Prepared;
use super::solve::Solved;
use crate::checks::{Cured, Evidence, among_neighbours, few_samples};
use crate::{Error, Finding, FindingKind};

/// Hardly any graph has more edges for each variable, so this many can be assumed before the solve.
const MOST_EDGES: usize = 5;

pub(super) fn before_solve(prepared: &mut Prepared, goal: Goal) -> Result<(), Error> {
    let evidence = prepared.evidence.take();
    if !prepared.settings.checks || !goal.is_l0() {
        return Ok(());
    }
    let cured = Cured { factors: prepared.seeks_factors(), ..prepared.cured };
    let mut findings =
        Evidence::findings(evidence.as_ref(), &prepared.moments, cured, prepared.settings)?;
    findings.extend(chance(prepared, goal, MOST_EDGES * prepared.size()));
    findings.into_iter().for_each(|finding| tell(prepared, finding));
    Ok(())
}

pub(super) fn after_solve(prepared: &mut Prepared, goal: Goal, solved: &Solved) {
    if !prepared.settings.checks || !matches!(goal, Goal::Graph) {
        return;
    }
    let (x, moments) = (&solved.solutions[0].1.precision, &prepared.moments);
    let is_distorted = prepared.findings.iter().any(|finding| {
        matches!(finding.kind, FindingKind::Outliers | FindingKind::Autocorrelation)
    });
    let members = moments
        .n_samples
        .filter(|_| !is_distorted && !prepared.cured.sums)
        .and_then(|n| among_neighbours(x, n));
    let sum = members.map(|members| Evidence::sum(&members, false, moments, prepared.settings));
    for finding in sum.into_iter().chain(chance(prepared, goal, x.upper.len())) {
        tell(prepared, finding);
    }
}

fn chance(prepared: &Prepared, goal: Goal, n_edges: usize) -> Option<Finding> {
    let (n, lam) = (prepared.moments.n_samples?, prepared.lam().ok()?);
    // At a penalty of zero every edge was asked for.
    let expected =
        (matches!(goal, Goal::Graph) && lam > 0.0).then(|| expected_edges(prepared, lam, n))?;
    few_samples(expected, n_edges, prepared.size(), n, prepared.settings)
}

/// Each kind is told once.
fn tell(prepared: &mut Prepared, finding: Finding) {
    if prepared.findings.iter().all(|told| told.kind != finding.kind) {
        prepared.settings.monitor.announce(&finding);
        prepared.findings.push(finding);
    }
}
