//! Which settings may be advised: none that is in force, and none that would be refused.

use crate::api::choices::Purpose;
use crate::plan::conflicts;
use crate::{Correlation, Count, Settings, Tails};

/// A setting as it is typed, and how to make it. That returns false if it had been made already.
#[derive(Clone, Copy)]
pub(super) struct Cure(&'static str, fn(&mut Settings) -> bool);

fn change<T: PartialEq + Copy>(setting: &mut T, value: T) -> bool {
    std::mem::replace(setting, value) != value
}

pub(super) const STUDENT: Cure = Cure("tails=student", |s| change(&mut s.tails, Tails::Student));
pub(super) const LAGS: Cure = Cure("ar_order=auto", |s| {
    s.correlation != Correlation::Polychoric && change(&mut s.ar_order, Count::Auto)
});
pub(super) const GROUPS: Cure = Cure("groups", |s| s.groups.replace(Vec::new()).is_none());
pub(super) const WHOLE: Cure =
    Cure("compositional=True", |s| !s.has_wholes() && change(&mut s.compositional, true));
pub(super) const CHOOSE: Cure =
    Cure("correlation=auto", |s| change(&mut s.correlation, Correlation::Auto));
pub(super) const POLYCHORIC: Cure = Cure("correlation=polychoric", |s| {
    s.correlation != Correlation::Auto && change(&mut s.correlation, Correlation::Polychoric)
});
pub(super) const SCORES: Cure = Cure("correlation=nonparanormal", |s| {
    matches!(s.correlation, Correlation::Pearson | Correlation::Auto)
        && change(&mut s.correlation, Correlation::Nonparanormal)
});

pub(super) struct Advice<'a> {
    pub settings: &'a Settings,
    pub could_be_amounts: Option<bool>,
}

impl Advice<'_> {
    /// The first of the cures that can be taken, as it is typed.
    pub fn first(&self, cures: &[Cure]) -> Option<&'static str> {
        let is_open = |Cure(typed, make): &&Cure| {
            let mut changed = self.settings.clone();
            let suits = *typed != WHOLE.0 || self.could_be_amounts == Some(true);
            suits
                && changed.purpose != Purpose::Prediction
                && make(&mut changed)
                && conflicts::check(self.could_be_amounts.is_some(), &changed).is_ok()
        };
        cures.iter().find(is_open).map(|cure| cure.0)
    }
}
