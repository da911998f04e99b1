//! The files that `-o` and `--edges` ask for.

use std::io;
use std::path::{Path, PathBuf};

use super::arguments::OutputArguments;
use super::failure::Failure;
use crate::Fit;
use crate::io::is_standard_input;
use crate::io::write::{MatrixFormat, Staged};

/// With more variables, a dense file takes gigabytes of zeros.
const MOST_DENSE: usize = 20_000;

/// Refuses, before any work is done, paths that cannot work or that would destroy a file in use.
pub(super) fn check_paths(inputs: &[&PathBuf], outputs: &[&PathBuf]) -> Result<(), Failure> {
    if inputs.iter().filter(|path| is_standard_input(path)).count() > 1 {
        return Err(Failure::usage("only one file can be standard input"));
    }
    let mut used: Vec<PathBuf> =
        inputs.iter().filter_map(|path| path.canonicalize().ok()).collect();
    for path in outputs {
        let destination = Staged::new(path).map_err(cannot_write(path))?.destination;
        if used.contains(&destination) {
            let path = path.display();
            return Err(Failure::usage(format!(
                "{path} is already an input or an output of this command; write to another file"
            )));
        }
        used.push(destination);
    }
    Ok(())
}

impl OutputArguments {
    pub fn paths(&self) -> Vec<&PathBuf> {
        let matrix = self.output.iter().map(|(path, _)| path);
        matrix.chain(self.edges.iter().map(|(path, _)| path)).collect()
    }

    pub fn check_size(&self, size: usize) -> Result<(), Failure> {
        match &self.output {
            Some((path, format)) if size > MOST_DENSE && *format != MatrixFormat::MatrixMarket => {
                let cause =
                    format!("a dense {size} x {size} matrix is too large; write .mtx instead");
                Err(Failure::file(path, cause))
            }
            _ => Ok(()),
        }
    }

    /// Replaces no file until all have been written in full.
    pub fn write(&self, fit: &Fit, names: &[&str]) -> Result<(), Failure> {
        let mut staged = Vec::new();
        let mut stage = |path: &PathBuf, write: &dyn Fn(&mut dyn io::Write) -> io::Result<()>| {
            let file = Staged::new(path).and_then(|file| file.fill(write));
            file.map(|file| staged.push((path.clone(), file))).map_err(cannot_write(path))
        };
        if let Some((path, format)) = &self.output {
            stage(path, &|out| format.write(out, &fit.precision, names))?;
        }
        if let Some((path, format)) = &self.edges {
            stage(path, &|out| format.write(out, fit, names))?;
        }
        staged.into_iter().try_for_each(|(path, file)| file.commit().map_err(cannot_write(&path)))
    }
}

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::input(format!("cannot write {}: {error}", path.display()))
}
