//! What every subcommand starts from: the data, and the settings that the flags ask for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::arguments::JobArguments;
use super::console::Console;
use super::failure::{Failure, display};
use crate::io::{self, Dataset, Directory, FileError, Notes};
use crate::linalg::with_threads;
use crate::pipeline::{self, Data};
use crate::problem::Goal;
use crate::{Correlation, Error, Fit, PenaltyWeights, Settings, SparseSymmetric};

pub(super) struct Job {
    pub file: PathBuf,
    pub data: Dataset,
    /// One for each variable, or none.
    node_groups: Vec<String>,
    pub settings: Settings,
    pub console: Console,
    /// What was assumed in reading the files.
    pub notes: Notes,
}

impl JobArguments {
    /// Every file that the command reads, given the one that only this subcommand takes.
    pub fn inputs<'a>(&'a self, other: Option<&'a PathBuf>) -> Vec<&'a PathBuf> {
        let paths = [Some(&self.file), self.require.as_ref(), self.forbid.as_ref(), other];
        paths.into_iter().flatten().collect()
    }

    fn settings(&self, lam: Option<f64>) -> Settings {
        Settings { lam, n_effective: self.read.n_samples, ..self.flags.0.clone() }
    }
}

impl Job {
    pub fn load(arguments: &JobArguments, lam: Option<f64>) -> Result<Self, Failure> {
        let mut settings = arguments.settings(lam);
        settings.validate()?;
        let (console, mut notes) = (Console { quiet: arguments.quiet }, Notes::new());
        let (path, options) = (&arguments.file, &arguments.read);
        let mut data = read(path, &settings, console, &mut notes, |notes| match path.is_dir() {
            true => Dataset::read_folder(path, options, notes),
            false => Dataset::read(&io::load(path)?, options, notes),
        })?;
        console.tell(&format!("read {} as {}", display(&arguments.file), data.describe()));
        if data.is_covariance
            && !matches!(settings.correlation, Correlation::Pearson | Correlation::Auto)
        {
            return Err(Failure::input(
                "rank and polychoric correlations need samples, but this is a matrix; leave --correlation out",
            ));
        }
        settings.n_effective = data.n_samples;
        settings.covariates = data.covariates.take();
        settings.groups = data.groups.take();
        settings.categorical = std::mem::take(&mut data.ordered);
        settings.time = data.time.take();
        settings.sample_weight = data.sample_weight.take();
        let columns = |flag, lists: &[String]| {
            Directory::new(&data.names)
                .resolve(flag, lists)
                .map_err(|error| Failure::file(&arguments.file, error))
        };
        settings.ordinal =
            arguments.ordinal.as_ref().map(|lists| columns("--ordinal", lists)).transpose()?;
        for list in arguments.flags.1.chunks(1) {
            settings.wholes.push(columns("--compositional", list)?);
        }
        settings.names = Some(data.names.clone());
        let mut job =
            Self { file: path.clone(), data, node_groups: Vec::new(), settings, console, notes };
        job.settings.penalty_weights = job.weights(arguments)?;
        Ok(job)
    }

    fn weights(&mut self, arguments: &JobArguments) -> Result<Option<PenaltyWeights>, Failure> {
        let names = &self.data.names;
        let mut pairs = |path: &Option<PathBuf>| match path {
            None => Ok(Vec::new()),
            Some(path) => read(path, &self.settings, self.console, &mut self.notes, |notes| {
                io::read_pairs(&io::load(path)?, arguments.read.encoding.as_deref(), names, notes)
            }),
        };
        let (required, forbidden) = (pairs(&arguments.require)?, pairs(&arguments.forbid)?);
        let free: HashSet<_> = required.iter().collect();
        if let Some(&(i, j)) = forbidden.iter().find(|pair| free.contains(pair)) {
            return Err(Failure::input(format!(
                "the edge between '{}' and '{}' is both required and forbidden; take it off one list",
                names[i], names[j]
            )));
        }
        let required = required.iter().map(|&(i, j)| (i, j, 0.0));
        let weights: Vec<_> =
            required.chain(forbidden.iter().map(|&(i, j)| (i, j, f64::INFINITY))).collect();
        let weights =
            (!weights.is_empty()).then(|| PenaltyWeights::from_pairs(names.len(), &weights));
        Ok(weights.transpose()?)
    }

    pub fn read_precision(&mut self, path: &Path) -> Result<SparseSymmetric, Failure> {
        read(path, &self.settings, self.console, &mut self.notes, |notes| {
            io::read_precision(&io::load(path)?, &self.data, notes)
        })
    }

    pub fn read_node_groups(&mut self, path: &Path, encoding: Option<&str>) -> Result<(), Failure> {
        self.node_groups = read(path, &self.settings, self.console, &mut self.notes, |notes| {
            io::read_node_groups(&io::load(path)?, encoding, &self.data.names, notes)
        })?;
        Ok(())
    }

    /// The group of each row of a fit's precision matrix, or none.
    pub fn groups(&self, fit: &Fit) -> Vec<String> {
        fit.columns.iter().filter_map(|&j| self.node_groups.get(j).cloned()).collect()
    }

    /// Runs a function of the library with a progress bar.
    pub fn run<T>(&self, work: impl FnOnce(&Settings) -> T) -> T {
        self.console.with_progress(|monitor| work(&Settings { monitor, ..self.settings.clone() }))
    }

    pub fn solve(&self) -> Result<Fit, Error> {
        self.run(|settings| pipeline::run_once(self.input(), Goal::Graph, settings))
    }

    pub fn input(&self) -> Data<'_> {
        let values = self.data.values.view();
        if self.data.is_covariance { Data::Covariance(values) } else { Data::Samples(values) }
    }

    pub fn tell_choices(&self, fit: &Fit) {
        if !fit.model.choices.is_empty() {
            self.console.tell(&format!("chose {}", fit.model.choices.join("; ")));
        }
    }

    /// The name of each row of a fit's precision matrix.
    pub fn names(&self, fit: &Fit) -> Vec<&str> {
        fit.columns.iter().map(|&j| self.data.names[j].as_str()).collect()
    }
}

/// Reads a file, and shows its notes even if it is refused: they may explain why.
fn read<T: Send>(
    path: &Path,
    settings: &Settings,
    console: Console,
    all_notes: &mut Notes,
    parse: impl FnOnce(&mut Notes) -> Result<T, FileError> + Send,
) -> Result<T, Failure> {
    let mut notes = Notes::new();
    let result = with_threads(settings.n_threads, || parse(&mut notes))?;
    for note in notes {
        let note = format!("{}: {note}", display(path));
        console.tell(&format!("note: {note}"));
        all_notes.push(note);
    }
    result.map_err(|error| Failure::file(path, error))
}
