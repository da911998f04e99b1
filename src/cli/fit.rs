//! `l0precision fit`.

use std::time::Instant;

use ndarray::Array2;
use serde_json::{Value, json};

use super::arguments::FitArguments;
use super::console;
use super::failure::Failure;
use super::job::Job;
use crate::api::face::Face;
use crate::io::count;
use crate::io::write::GraphFormat;
use crate::report::{Estimator, describe};
use crate::{Finding, Fit};

pub(super) fn load(arguments: &FitArguments) -> Result<Job, Failure> {
    let FitArguments { penalty, init, outputs, job: common } = arguments;
    // Going on from an earlier result may overwrite it.
    let piped_init = init.as_ref().filter(|path| crate::io::is_standard_input(path));
    let mut job = outputs.load(common, penalty.lambda, piped_init)?;
    job.settings.init = init.as_ref().map(|path| job.read_precision(path)).transpose()?;
    Ok(job)
}

pub(super) fn run(arguments: &FitArguments) -> Result<bool, Failure> {
    let (job, FitArguments { outputs, job: common, .. }) = (load(arguments)?, arguments);
    let start = Instant::now();
    let fit = job.solve()?;
    fit.notices.iter().for_each(console::warn);
    job.tell_choices(&fit);
    job.console.tell(&format!(
        "{}; {} after {} in {:.2} s",
        summary(&fit),
        if fit.converged() { "converged" } else { "not converged" },
        count(fit.n_iter, "iteration"),
        start.elapsed().as_secs_f64()
    ));

    let names = job.names(&fit);
    let account = || (describe(&fit, &job.settings, Estimator::L0), None);
    let files = outputs.stage(&job, &fit, &fit.precision, account)?;
    if common.json {
        console::print_json(&with_input(to_json(&fit, &names), &job, &fit))?;
    } else {
        console::print(|out| GraphFormat::Text(',').write(out, &fit, &names, &[]))?;
    }
    files.commit()?;
    Ok(fit.converged())
}

pub(super) fn summary(fit: &Fit) -> String {
    let ridge = if fit.ridge > 0.0 { format!(" and ridge {}", fit.ridge) } else { String::new() };
    let edges = count(fit.precision.upper().len(), "edge");
    let chance = fit
        .expected_false_edges
        .map_or(String::new(), |x| format!("; {x:.1} edges expected by chance"));
    format!("{edges} at lambda {:.4e}{ridge}, objective {:.4}{chance}", fit.lam, fit.objective)
}

pub(super) fn to_json(fit: &Fit, names: &[&str]) -> Value {
    let edges = fit.edges().into_iter().map(|edge| {
        json!({
            "source": names[edge.source],
            "target": names[edge.target],
            "partial_correlation": edge.partial_correlation,
            "precision": edge.precision,
        })
    });
    let mut object = json!({
        "lambda": fit.lam,
        "ridge": fit.ridge,
        "objective": fit.objective,
        "ebic": fit.ebic,
        "status": fit.status.as_str(),
        "converged": fit.converged(),
        "n_iter": fit.n_iter,
        "n_edges": edges.len(),
        "expected_false_edges": fit.expected_false_edges,
        "warnings": fit.notices.iter().map(|notice| notice.worded(Face::Command)).collect::<Value>(),
    });
    object["edges"] = edges.collect();
    object
}

/// Adds what all fits to one file have in common.
pub(super) fn with_input(mut object: Value, job: &Job, fit: &Fit) -> Value {
    object["input"] = json!(if job.data.is_covariance { "covariance" } else { "data" });
    object["n_samples"] = json!(fit.n_samples);
    if let Some(n) = fit.n_effective.filter(|n| n.fract() != 0.0) {
        object["n_samples"] = json!(n);
    }
    let finding = |finding: &Finding| {
        let variables: Vec<_> = finding.variables.iter().map(|variable| &variable.name).collect();
        json!({"kind": finding.kind.as_str(), "message": finding.worded(Face::Command), "variables": variables})
    };
    let (model, rows) = (&fit.model, |matrix: &Array2<f64>| {
        matrix.rows().into_iter().map(|row| row.to_vec()).collect::<Value>()
    });
    object["findings"] = fit.findings.iter().map(finding).collect();
    object["choices"] = json!(model.choices);
    object["n_factors"] = json!(model.loadings.ncols());
    object["ar_order"] = json!(model.ar_coefficients.ncols());
    object["degrees_of_freedom"] = json!(model.degrees_of_freedom);
    object["row_weights"] = json!(model.row_weights);
    for (name, matrix) in
        [("loadings", &model.loadings), ("ar_coefficients", &model.ar_coefficients)]
    {
        object[name] = if matrix.ncols() > 0 { rows(matrix) } else { Value::Null };
    }
    object["n_features"] = json!(fit.columns.len());
    object["names"] = json!(job.names(fit));
    object["notes"] = json!(job.notes);
    object
}
