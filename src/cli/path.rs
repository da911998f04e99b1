//! `l0precision path`.

use std::collections::HashSet;
use std::io::{self, Write};

use serde_json::json;

use super::arguments::PathArguments;
use super::failure::Failure;
use super::{console, fit};
use crate::io::count;
use crate::pipeline;
use crate::problem::Goal;
use crate::report::{Estimator, best_of, describe};
use crate::{Fit, Grid};

pub(super) fn run(arguments: &PathArguments) -> Result<bool, Failure> {
    let PathArguments { lambdas, n_lambdas, max_edges, outputs, job: common } = arguments;
    let job = outputs.load(common, None, None)?;
    if job.data.is_covariance && job.data.n_samples.is_none() && !outputs.paths().is_empty() {
        return Err(Failure::input(
            "-o, --edges and --report write the fit with the best EBIC, which needs the number of \
             samples; give it with -n",
        ));
    }

    let grid = Grid { lams: lambdas.clone(), n_lams: *n_lambdas, max_edges: *max_edges };
    let fits = job.run(|settings| pipeline::run(job.input(), Goal::Path(&grid), settings))?.fits;
    let Some(first) = fits.first() else {
        return Err(Failure::input("even the first fit has too many edges; raise --max-edges"));
    };
    let mut seen = HashSet::new();
    let notices = fits.iter().flat_map(|fit| &fit.notices);
    notices.filter(|notice| seen.insert(notice.to_string())).for_each(console::warn);

    job.tell_choices(first);

    let names = job.names(first);
    let best = best_of(&fits);
    let estimator = Estimator::Path { n_fits: fits.len(), is_best: true };
    let stage = |fit: &crate::Fit| {
        outputs.stage(&job, fit, &fit.precision, || (describe(fit, &job.settings, estimator), None))
    };
    let files = best.map(|best| stage(&fits[best])).transpose()?;
    let verdict = match best {
        Some(best) => format!("the best by EBIC has {}", fit::summary(&fits[best])),
        None => "give -n to see their EBIC".into(),
    };
    job.console.tell(&format!("{}; {verdict}", count(fits.len(), "fit")));

    if common.json {
        let mut object = json!({ "best": best });
        object["fits"] = fits.iter().map(|fit| fit::to_json(fit, &names)).collect();
        console::print_json(&fit::with_input(object, &job, first))?;
    } else {
        console::print(|out| table(out, &fits, best))?;
    }
    files.unwrap_or_default().commit()?;
    Ok(fits.iter().all(Fit::converged))
}

fn table(out: &mut dyn Write, fits: &[Fit], best: Option<usize>) -> io::Result<()> {
    writeln!(out, "lambda,n_edges,objective,ebic,ridge,status,best")?;
    for (index, fit) in fits.iter().enumerate() {
        let Fit { lam, objective, ridge, .. } = fit;
        let ebic = fit.ebic.map_or(String::new(), |ebic| format!("{ebic:?}"));
        let (edges, status) = (fit.precision.upper().len(), fit.status.as_str());
        let is_best = best == Some(index);
        writeln!(out, "{lam:?},{edges},{objective:?},{ebic},{ridge:?},{status},{is_best}")?;
    }
    Ok(())
}
