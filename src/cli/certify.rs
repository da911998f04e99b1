//! `l0precision certify`.

use serde_json::json;

use super::arguments::CertifyArguments;
use super::console;
use super::failure::Failure;
use super::job::Job;
use super::outputs::check_paths;
use crate::{Certificate, Error, Ridge, SparseSymmetric};

pub(super) fn run(arguments: &CertifyArguments) -> Result<bool, Failure> {
    let CertifyArguments { penalty, job: common, precision_file } = arguments;
    check_paths(&common.inputs(Some(precision_file)), &[])?;
    let mut job = Job::load(common, penalty.lambda)?;
    let precision = job.read_precision(precision_file)?;

    let mut certificate = judge(&job, &precision)?;
    let mut columns: Vec<usize> = (0..job.data.names.len()).collect();
    let is_automatic = job.settings.ridge == Ridge::Auto;
    // Only a fit can tell which ridge "auto" stands for, and which columns were dropped.
    if !certificate.is_fixed_point() && (is_automatic || precision.size() < columns.len()) {
        job.settings.checks = false;
        let fit = job.solve()?;
        if is_automatic && fit.ridge > 0.0 {
            job.console
                .tell(&format!("note: using ridge {}, as fit does for this file", fit.ridge));
            job.settings.ridge = Ridge::Fixed(fit.ridge);
            certificate = judge(&job, &precision)?;
        }
        columns = fit.columns;
    }

    let is_fixed_point = certificate.is_fixed_point();
    let Certificate { lam, objective, n_edges, residual, best_step, best_pair } = certificate;
    let ridge = if let Ridge::Fixed(ridge) = job.settings.ridge { ridge } else { 0.0 };
    let best_pair = best_pair.filter(|_| !is_fixed_point);
    let best_pair = best_pair.map(|(i, j)| [i, j].map(|k| &job.data.names[columns[k]]));
    job.console.tell(&verdict(&certificate, best_pair));
    if common.json {
        console::print_json(&json!({
            "fixed_point": is_fixed_point,
            "lambda": lam,
            "ridge": ridge,
            "objective": objective,
            "n_edges": n_edges,
            "residual": residual,
            "best_step": best_step,
            "best_pair": best_pair,
            "notes": job.notes,
        }))?;
    } else {
        console::print(|out| {
            writeln!(out, "fixed_point,lambda,ridge,objective,n_edges,residual,best_step")?;
            writeln!(
                out,
                "{is_fixed_point},{lam:?},{ridge:?},{objective:?},{n_edges},{residual:?},{best_step:?}"
            )
        })?;
    }
    Ok(is_fixed_point)
}

fn judge(job: &Job, precision: &SparseSymmetric) -> Result<Certificate, Error> {
    job.run(|settings| crate::pipeline::certificate(job.input(), precision, settings))
}

fn verdict(certificate: &Certificate, best_pair: Option<[&String; 2]>) -> String {
    if certificate.is_fixed_point() {
        return "the matrix is a fixed point of the paper's map: a strict local minimum".into();
    }
    let step = best_pair.map_or(String::new(), |[a, b]| {
        format!(
            ", and a step at '{a}', '{b}' lowers the objective by {:.3e}",
            certificate.best_step
        )
    });
    let forbidden =
        if certificate.objective.is_finite() { "" } else { "it has a forbidden edge, " };
    format!(
        "the matrix is not a fixed point: {forbidden}the residual is {:.3e}{step}. Are the flags \
         those of the fit?",
        certificate.residual
    )
}
