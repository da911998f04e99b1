//! How a fit was made, as a paragraph for a paper. Only steps that were taken are named.

use crate::io::count;
use crate::{Correlation, Fit, Method, Missing, Notice, Settings};

#[derive(Clone, Copy)]
pub(crate) enum Estimator {
    L0,
    /// One of the fits of a path, and whether it has their lowest extended BIC.
    Path {
        n_fits: usize,
        is_best: bool,
    },
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    KnownGraph,
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    Lasso,
}

/// The first of the fits with the lowest extended BIC, if they have one.
pub(crate) fn best_of(fits: &[Fit]) -> Option<usize> {
    let scores = fits.iter().enumerate().filter_map(|(index, fit)| Some((index, fit.ebic?)));
    scores.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}

pub(crate) fn describe(fit: &Fit, settings: &Settings, estimator: Estimator) -> String {
    let mut sentences = vec![opening(fit, settings, estimator)];
    sentences.extend(preparation(fit, settings));
    sentences.extend(penalty(fit, settings, estimator));
    if fit.ridge > 0.0 {
        let ridge = fit.ridge;
        sentences.push(format!("A ridge of {ridge} times each variance was added to the diagonal"));
    }
    if !fit.converged() {
        sentences.push("The solver stopped before it had converged".into());
    }
    let edges = count(fit.precision.upper().len(), "edge");
    sentences.push(format!("The graph has {edges}, whose weights are partial correlations"));
    sentences.join(". ") + "."
}

/// What follows that paragraph for a graph that was selected from a posterior.
pub(crate) fn selection(n_graphs: usize, n_edges: usize, fdr: f64, at_least: f64) -> String {
    let size = if at_least > 0.0 {
        format!(" with a partial correlation of {at_least} or more in size")
    } else {
        String::new()
    };
    format!(
        "From there a Gibbs sampler drew {}, under a spike-and-slab prior with estimated weights. What is \
         shown is the {} that are most probably present{size}, at a posterior false discovery rate of at \
         most {fdr}, with weights by maximum likelihood.",
        count(n_graphs, "graph"),
        count(n_edges, "edge")
    )
}

fn opening(fit: &Fit, settings: &Settings, estimator: Estimator) -> String {
    const L0: &str = "l0-penalised maximum likelihood (the objective of Marjanovic and Hero)";
    let how = match (estimator, settings.method) {
        (Estimator::KnownGraph, _) => "maximum likelihood on a given graph".into(),
        (Estimator::Lasso, _) => "the graphical lasso".into(),
        (_, Method::Search) => format!("{L0}, with a local search over graphs"),
        (_, Method::Paper) => format!("{L0}, with their coordinate descent"),
    };
    let source = if fit.location.is_some() { "" } else { " from their covariance matrix" };
    let size = fit.n_samples.map_or(String::new(), |n| format!(" (effective sample size {n})"));
    format!(
        "A Gaussian graphical model of {}{size} was estimated{source} in l0precision {} by {how}",
        count(fit.columns.len(), "variable"),
        env!("CARGO_PKG_VERSION")
    )
}

fn preparation(fit: &Fit, settings: &Settings) -> Vec<String> {
    let model = &fit.model;
    let (order, n_factors) = (model.ar_coefficients.ncols(), model.loadings.ncols());
    let correlation = match model.correlation {
        Correlation::Spearman => "Spearman's rho, transformed to the normal scale".into(),
        Correlation::Kendall => "Kendall's tau, transformed to the normal scale".into(),
        Correlation::Nonparanormal => "those of normal scores (the nonparanormal)".into(),
        Correlation::Polychoric => format!(
            "polychoric or polyserial for the {}",
            count(model.ordinal.len(), "ordinal variable")
        ),
        _ => "Pearson's".to_string(),
    };
    let gaps = fit.notices.iter().find_map(|notice| match notice {
        _ if model.missing == Missing::Em => None,
        Notice::MissingValues { .. } => {
            Some("Each correlation used the rows that have both variables".into())
        }
        Notice::Filled { .. } => Some("Missing values were taken at their columns' means".into()),
        Notice::DroppedSamples { n_dropped, .. } => {
            Some(format!("Incomplete rows ({n_dropped}) were left out"))
        }
        _ => None,
    });
    let steps = [
        model.compositional.then(|| "Rows were treated as compositions, through log ratios".into()),
        settings.sample_weight.as_ref().map(|_| "Rows were weighted".into()),
        settings.groups.as_ref().map(|_| "Each group of rows had its means removed".into()),
        settings.covariates.as_ref().map(|_| "Covariates were regressed out".into()),
        settings.assume_centered.then(|| "Means were taken as zero".into()),
        (order > 0).then(|| {
            format!("Each variable was replaced by the innovations of an AR({order}) model")
        }),
        fit.location.as_ref().map(|_| format!("Correlations were {correlation}")),
        gaps,
        (model.missing == Missing::Em).then(|| "Any missing values were handled by EM".into()),
        model.degrees_of_freedom.map(|df| {
            format!("Rows were weighted by a multivariate t model with {df:.1} degrees of freedom")
        }),
        (n_factors > 0)
            .then(|| format!("The graph is conditional on {}", count(n_factors, "hidden factor"))),
        (!model.choices.is_empty())
            .then(|| format!("Chosen from the data: {}", model.choices.join("; "))),
    ];
    steps.into_iter().flatten().collect()
}

fn penalty(fit: &Fit, settings: &Settings, estimator: Estimator) -> Vec<String> {
    let reason = match (estimator, settings.lam, settings.fdr) {
        (Estimator::KnownGraph, ..) => return Vec::new(),
        (Estimator::Path { n_fits, is_best: true }, ..) => format!(
            ", whose fit had the lowest extended BIC (gamma = {}) on a path of {}",
            settings.gamma,
            count(n_fits, "warm-started fit")
        ),
        (Estimator::Path { n_fits, .. }, ..) => {
            format!(", on a path of {}", count(n_fits, "warm-started fit"))
        }
        (Estimator::Lasso, ..) | (_, Some(_), None) => String::new(),
        (_, _, Some(fdr)) => format!(", set for a false discovery rate of about {fdr}"),
        (_, None, None) => {
            format!(", at which the objective is the extended BIC with gamma = {}", settings.gamma)
        }
    };
    // Three significant digits.
    let lam: f64 = format!("{:.2e}", fit.lam).parse().unwrap_or(fit.lam);
    let mut sentences = vec![format!("The penalty was {lam}{reason}")];
    if settings.penalty_weights.is_some() {
        sentences.push("It was multiplied by a weight for each pair".into());
    }
    let has_gaps = fit.notices.iter().any(|notice| matches!(notice, Notice::MissingValues { .. }));
    let may_be_noisy = matches!(
        settings.correlation,
        Correlation::Polychoric | Correlation::Kendall | Correlation::Auto
    );
    if fit.location.is_some() && (has_gaps || may_be_noisy) {
        sentences.push(
            "It was raised for any pair whose correlation was noisier than that of complete \
             Gaussian rows"
                .into(),
        );
    }
    sentences
}
