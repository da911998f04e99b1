//! The settings with every choice made. One plan serves a fit, its folds and its resamples.

pub(crate) mod conflicts;
mod planner;
#[cfg(test)]
mod tests;

pub(crate) use planner::{are_many, favour_polychorics};

use crate::latent::factors::Keep;
use crate::moments::{ForGaps, Kind, Recipe};
use crate::transform::Step;
use crate::{Correlation, Missing, Model, Settings};

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Plan {
    pub steps: Vec<Step>,
    pub recipe: Recipe,
    pub is_student: bool,
    /// Only solves can tell how many candidates are worth keeping. A fit's own plan has their number.
    pub factors: Keep,
    /// Whether the autocorrelation that the steps leave lowers n.
    pub is_in_time: bool,
    /// What was chosen and why: one phrase each.
    pub choices: Vec<String>,
}

impl Plan {
    pub fn ranks(&self) -> bool {
        self.steps.contains(&Step::NormalScores)
            || matches!(self.recipe.kind, Kind::Spearman | Kind::Kendall)
    }

    pub fn ordinal(&self) -> &[usize] {
        if let Kind::Polychoric(columns) = &self.recipe.kind { columns } else { &[] }
    }

    /// The nearest plan whose correlations cannot contradict each other.
    pub fn semidefinite(&self) -> Self {
        let mut plan = self.clone();
        (plan.recipe.kind, plan.recipe.gaps) = (Kind::Pearson, ForGaps::Fill);
        if self.recipe.kind != Kind::Pearson {
            plan.steps.push(Step::NormalScores);
            plan.choices.retain(|choice| !choice.starts_with("polychoric"));
            plan.choices.push("normal scores, as correlations found pair by pair contradict each other with so few rows".into());
        }
        plan
    }

    /// What a fit reports of it.
    pub fn model(&self, settings: &Settings) -> Model {
        let correlation = match self.recipe.kind {
            Kind::Pearson if self.ranks() => Correlation::Nonparanormal,
            Kind::Pearson => Correlation::Pearson,
            Kind::Spearman => Correlation::Spearman,
            Kind::Kendall => Correlation::Kendall,
            Kind::Polychoric(_) => Correlation::Polychoric,
        };
        let missing = match (self.recipe.gaps, settings.missing) {
            (ForGaps::Em, _) => Missing::Em,
            (_, Missing::Auto) => Missing::Pairwise,
            (_, set) => set,
        };
        let mut choices = self.choices.clone();
        if choices.is_empty() && settings.chooses() {
            choices.push("the plain model, as nothing in the data called for more".into());
        }
        let (compositional, ordinal) = (settings.has_wholes(), self.ordinal().to_vec());
        Model { choices, correlation, missing, compositional, ordinal, ..Model::default() }
    }
}
