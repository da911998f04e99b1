//! The flaws that a plan leaves uncured, each with a cure that can be taken.

mod advice;
mod flaw;
mod rules;

pub(crate) use rules::{Evidence, Given};

use self::flaw::Flaw;
use crate::api::choices::Purpose;
use crate::plan::Plan;
use crate::problem::{Goal, Problem, Solved};
use crate::{Error, Finding, FindingKind};

/// Hardly any graph has more edges for each variable, so this many can be assumed before the solve.
const MOST_EDGES: usize = 5;

/// Those of one fit. Each is announced as soon as it is made, and each kind once.
pub(crate) struct Findings {
    pub all: Vec<Finding>,
    /// Whether the input is a table that could hold counts or shares. `None` for a matrix.
    could_be_amounts: Option<bool>,
}

impl Findings {
    /// `problem` is what is left once `n_factors` are out. A covariance matrix has no evidence but that.
    pub fn before_solve(
        evidence: Option<&Evidence>,
        problem: &Problem,
        plan: &Plan,
        n_factors: usize,
        goal: Goal,
    ) -> Result<Self, Error> {
        let mut findings = Self {
            all: Vec::new(),
            could_be_amounts: evidence.map(|own| own.given.is_not_negative),
        };
        if problem.settings.checks && goal.is_l0() {
            let flaws = rules::before_solve(evidence, problem, plan, n_factors)?;
            findings.tell(
                flaws.into_iter().chain(rules::few_samples(
                    problem,
                    goal,
                    MOST_EDGES * problem.size(),
                )),
                problem,
            );
        }
        Ok(findings)
    }

    pub fn after_solve(&mut self, problem: &Problem, goal: Goal, solved: &Solved) {
        if problem.settings.checks && matches!(goal, Goal::Graph) {
            let x = &solved.solutions[0].1.precision;
            let distorts = |told: &Finding| {
                matches!(told.kind, FindingKind::Outliers | FindingKind::Autocorrelation)
            };
            let sum =
                rules::sum_among_neighbours(problem, x).filter(|_| !self.all.iter().any(distorts));
            self.tell(
                sum.into_iter().chain(rules::few_samples(problem, goal, x.upper.len())),
                problem,
            );
        }
    }

    fn tell(&mut self, flaws: impl Iterator<Item = (Flaw, Vec<usize>)>, problem: &Problem) {
        let advice =
            advice::Advice { settings: problem.settings, could_be_amounts: self.could_be_amounts };
        let predicts = problem.settings.purpose == Purpose::Prediction;
        for (flaw, columns) in flaws.filter(|own| !predicts || own.0.spoils_prediction()) {
            let finding =
                flaw.finding(problem.moments.origin.variables(&columns, problem.settings), &advice);
            if self.all.iter().all(|told| told.kind != finding.kind) {
                problem.settings.monitor.announce(&finding);
                self.all.push(finding);
            }
        }
    }
}
