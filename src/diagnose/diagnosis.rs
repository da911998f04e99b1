//! All that a plan needs to know of a table. Only what the settings leave open is measured.

use std::borrow::Cow;

use rayon::prelude::*;

use super::route::{Route, n_far_from_normal};
use super::scope::Scope;
use super::shape::{is_ordinal, n_levels, variance_kept};
use super::survey::Survey;
use crate::api::choices::Purpose;
use crate::moments::robust::median;
use crate::moments::{MOST_LEVELS, Table, em_is_affordable, spread};
use crate::transform::{Step, treat};
use crate::{Correlation, Count, Error, Missing, Settings};

/// A regression breaks the ties of all columns in the same order, so ranks taken afterwards would
/// correlate by the variance that the ties had lost. This many standard errors of that matter.
const TIES_MATTER: f64 = 0.3;
/// The items from which the typical one is taken.
const JUDGED: usize = 15;

/// With the values as they are and, where that differs and may be wanted, with normal scores first.
pub(crate) type Routes = (Route, Option<Route>);

#[derive(Debug, Clone, Default)]
pub(crate) struct Diagnosis {
    pub n_variables: usize,
    /// The rows that a typical pair shares, if some values are missing.
    pub overlap: Option<f64>,
    pub suits_em: bool,
    /// Whether there are covariates or several groups.
    pub has_design: bool,
    pub has_ties: bool,
    pub items: Items,
    /// With the autoregression that is set, or else the best one.
    pub routes: Routes,
    /// Without it, if it was `Auto` that found one.
    pub unfiltered: Option<Routes>,
}

/// The ordinal columns.
#[derive(Debug, Clone, Default)]
pub(crate) struct Items {
    /// Of the input, in ascending order.
    pub columns: Vec<usize>,
    /// The Gaussian rows that a typical pair of them is worth.
    pub information: f64,
}

impl Diagnosis {
    pub fn of(table: &Table, settings: &Settings) -> Result<Self, Error> {
        let (n, p) = table.shape();
        let known =
            (0..p).map(|j| table.extent(j).n_observed).sum::<usize>() as f64 / (n * p) as f64;
        let mut diagnosis = Self {
            n_variables: p,
            overlap: table.has_gaps().then_some(n as f64 * known * known),
            suits_em: (settings.missing == Missing::Auto
                || (settings.purpose == Purpose::Posterior && has_thin_column(table)))
                && table.has_gaps()
                && em_is_affordable(table),
            has_design: !table.regressors.is_empty() || table.rows.groups.len() > 1,
            ..Self::default()
        };
        if matches!(settings.correlation, Correlation::Auto | Correlation::Polychoric)
            || settings.n_factors == Count::Auto
        {
            diagnosis.items = Items::of(table, settings)?;
        }
        let may_rank =
            !matches!(settings.correlation, Correlation::Pearson | Correlation::Polychoric);
        let may_change =
            diagnosis.has_design || settings.has_wholes() || settings.ar_order != Count::Fixed(0);
        if settings.chooses() || (may_rank && may_change) {
            diagnosis.try_routes(table, may_rank && may_change, settings)?;
        } else if let Count::Fixed(order) = settings.ar_order {
            diagnosis.routes.0.order = order;
        }
        Ok(diagnosis)
    }

    fn try_routes(
        &mut self,
        table: &Table,
        may_rank_first: bool,
        settings: &Settings,
    ) -> Result<(), Error> {
        let after = |table: &Table, step| {
            let mut copy = table.try_clone()?;
            treat(&mut copy, &[step], settings).map(|_| copy)
        };
        let table = if settings.has_wholes() {
            Cow::Owned(after(table, Step::LogRatios)?)
        } else {
            Cow::Borrowed(table)
        };
        let (n, p) = table.shape();
        let is_tied = |j| (1.0 - variance_kept(table.column(j))) * (n as f64).sqrt() > TIES_MATTER;
        self.has_ties = may_rank_first && (0..p).into_par_iter().any(is_tied);
        // Residuals hide the shape of a tied column, which is ranked before them or not at all.
        let n_odd =
            self.has_ties.then(|| Survey::new(&table, false, Scope::THOROUGH)).transpose()?;
        let n_odd = n_odd.map(|survey| n_far_from_normal(&table, &survey));
        let routes = |order: Count| -> Result<Routes, Error> {
            let values = Route::of(&table, order, !self.has_ties, false, settings)?;
            let values = Route { n_odd: n_odd.unwrap_or(values.n_odd), ..values };
            let is_wanted =
                self.has_ties || values.n_odd > 0 || settings.correlation != Correlation::Auto;
            let scores = || {
                Route::of(
                    &after(&table, Step::NormalScores)?,
                    order,
                    !self.has_ties,
                    values.evidence[0] > 0.0,
                    settings,
                )
            };
            Ok((values, (may_rank_first && is_wanted).then(scores).transpose()?))
        };
        let (values, scores) = routes(settings.ar_order)?;
        let is_found = settings.ar_order == Count::Auto
            && scores.iter().chain([&values]).any(|route| route.order > 0);
        (self.unfiltered, self.routes) =
            (is_found.then(|| routes(Count::Fixed(0))).transpose()?, (values, scores));
        Ok(())
    }

    /// Of several tables that are to get one plan: a flaw of any is a flaw of all.
    #[cfg(feature = "python")]
    pub fn of_all(tables: &[(Table, Settings)]) -> Result<Self, Error> {
        let either = |a: Option<Route>, b: Option<Route>| a.into_iter().chain(b).reduce(Route::and);
        let both = |a: Routes, b: Routes| (a.0.and(b.0), either(a.1, b.1));
        let mut all = Self::of(&tables[0].0, &tables[0].1)?;
        for (table, settings) in &tables[1..] {
            let own = Self::of(table, settings)?;
            let unfiltered =
                both(all.unfiltered.unwrap_or(all.routes), own.unfiltered.unwrap_or(own.routes));
            all.unfiltered = all.unfiltered.or(own.unfiltered).and(Some(unfiltered));
            all.routes = both(all.routes, own.routes);
            all.suits_em =
                (all.suits_em || all.overlap.is_none()) && (own.suits_em || own.overlap.is_none());
            all.overlap = all.overlap.into_iter().chain(own.overlap).reduce(f64::min);
            all.has_design |= own.has_design;
            all.has_ties |= own.has_ties;
            all.items.information = all.items.information.max(own.items.information);
            all.items.columns.extend(own.items.columns);
        }
        all.items.columns.sort_unstable();
        all.items.columns.dedup();
        for (table, _) in tables {
            let positions = table.origin.positions();
            all.items.columns.retain(|&c| {
                positions[c].is_none_or(|j| n_levels(table.column(j), MOST_LEVELS).is_some())
            });
        }
        Ok(all)
    }
}

impl Items {
    /// The columns that the user lists, or else those whose type or values say so.
    pub fn of(table: &Table, settings: &Settings) -> Result<Self, Error> {
        let (positions, p) = (table.origin.positions(), table.shape().1);
        let looks_ordinal =
            |&j: &usize| settings.ordinal.is_none() && is_ordinal(table.column(j), table.extent(j));
        let mut items: Vec<usize> =
            (0..p).into_par_iter().with_min_len(64).filter(looks_ordinal).collect();
        for &column in settings.ordinal.as_ref().unwrap_or(&settings.categorical) {
            let Some(&position) = positions.get(column) else {
                let requirement = format!("a list of columns below {}", positions.len());
                return Err(Error::setting(
                    "ordinal",
                    format!("a list with {column}"),
                    requirement,
                ));
            };
            if let Some(j) = position.filter(|&j| n_levels(table.column(j), MOST_LEVELS).is_none())
            {
                let found = format!("a list with {}", table.origin.variable(j, settings));
                return Err(Error::setting(
                    "ordinal",
                    found,
                    format!("a list of columns with at most {MOST_LEVELS} levels"),
                ));
            }
            items.extend(position);
        }
        items.sort_unstable();
        items.dedup();
        let n = table.shape().0 as f64;
        let known =
            |j: usize| variance_kept(table.column(j)) * table.extent(j).n_observed as f64 / n;
        let mut known: Vec<f64> =
            spread(JUDGED, items.len()).into_iter().map(|at| known(items[at])).collect();
        let typical = if known.is_empty() { 0.0 } else { median(&mut known) };
        let mut columns: Vec<usize> = items.iter().map(|&j| table.origin.columns[j]).collect();
        columns.sort_unstable();
        Ok(Self { columns, information: n * table.rows.effective_share() * typical * typical })
    }
}

/// Pairwise correlations with a column that lacks half the rows join its neighbours by false edges.
fn has_thin_column(table: &Table) -> bool {
    (0..table.shape().1).any(|j| 2 * table.extent(j).n_observed < table.shape().0)
}
