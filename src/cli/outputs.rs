//! The files that `-o` and `--edges` ask for.

use std::io;
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::arguments::{JobArguments, OutputArguments};
use super::failure::{Failure, display};
use super::job::Job;
use super::report::{Account, report};
use crate::io::is_standard_input;
use crate::io::write::{MatrixFormat, Replaced, Staged};
use crate::{Fit, SparseSymmetric};

/// With more variables, a dense file takes gigabytes of zeros.
const MOST_DENSE: usize = 20_000;

/// Refuses, before any work is done, paths that cannot work or that would destroy a file in use.
pub(super) fn check_paths(inputs: &[&PathBuf], outputs: &[&PathBuf]) -> Result<(), Failure> {
    if inputs.iter().filter(|path| is_standard_input(path)).count() > 1 {
        return Err(Failure::usage("only one file can be standard input"));
    }
    // A redirection, a link or another spelling may lead to the same file.
    let (mut used, mut destinations) = (Vec::new(), Vec::new());
    let printed = ordinary(Handle::stdout());
    for path in inputs {
        let file = if is_standard_input(path) { ordinary(Handle::stdin()) } else { open(path) };
        if file.is_some() && file == printed {
            return Err(Failure::usage(format!(
                "standard output goes to the same file as {} comes from; redirect it elsewhere",
                display(path)
            )));
        }
        used.extend(file);
    }
    used.extend(printed.into_iter().chain(ordinary(Handle::stderr())));
    for path in outputs {
        let destination = Staged::new(path).map_err(cannot_write(path))?.destination;
        let file = open(&destination);
        if destinations.contains(&destination) || file.as_ref().is_some_and(|f| used.contains(f)) {
            let path = path.display();
            return Err(Failure::usage(format!(
                "{path} is already an input or an output of this command; write to another file"
            )));
        }
        used.extend(file);
        destinations.push(destination);
    }
    Ok(())
}

/// Opening a named pipe would wait for its writer, so only ordinary files are opened.
fn open(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

fn ordinary(stream: io::Result<Handle>) -> Option<Handle> {
    stream.ok().filter(|stream| stream.as_file().metadata().is_ok_and(|about| about.is_file()))
}

impl OutputArguments {
    pub fn paths(&self) -> Vec<&PathBuf> {
        let matrix = self.output.iter().map(|(path, _)| path);
        matrix.chain(self.edges.iter().map(|(path, _)| path)).chain(&self.report).collect()
    }

    /// Loads the job once all paths are known to work. `other` is one more file that will be read.
    pub fn load(
        &self,
        arguments: &JobArguments,
        lam: Option<f64>,
        other: Option<&PathBuf>,
    ) -> Result<Job, Failure> {
        check_paths(
            &[arguments.inputs(other), Vec::from_iter(&self.node_groups)].concat(),
            &self.paths(),
        )?;
        let mut job = Job::load(arguments, lam)?;
        self.check_size(job.data.names.len())?;
        if let Some(path) = &self.node_groups {
            job.read_node_groups(path, arguments.read.encoding.as_deref())?;
        }
        Ok(job)
    }

    fn check_size(&self, size: usize) -> Result<(), Failure> {
        match &self.output {
            Some((path, format)) if size > MOST_DENSE && *format != MatrixFormat::MatrixMarket => {
                let cause =
                    format!("a dense {size} x {size} matrix is too large; write .mtx instead");
                Err(Failure::file(path, cause))
            }
            _ => Ok(()),
        }
    }

    /// Writes the fit's files under temporary names.
    pub fn stage(
        &self,
        job: &Job,
        fit: &Fit,
        precision: &SparseSymmetric,
        account: impl FnOnce() -> Account,
    ) -> Result<Pending, Failure> {
        let (mut pending, names) = (Pending::default(), &job.names(fit));
        if let Some((path, format)) = &self.output {
            pending.add(path, |out| format.write(out, precision, names))?;
        }
        if let Some((path, format)) = &self.edges {
            pending.add(path, |out| format.write(out, fit, names, &job.groups(fit)))?;
        }
        if let Some(path) = &self.report {
            let page = report(job, fit, account()).to_html()?;
            pending.add(path, |out| out.write_all(page.as_bytes()))?;
        }
        Ok(pending)
    }
}

/// Files that are written in full, and replace nothing until the command has otherwise succeeded.
#[derive(Default)]
#[must_use]
pub(super) struct Pending(Vec<(PathBuf, Staged)>);

impl Pending {
    pub fn add(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut dyn io::Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let file = Staged::new(path).and_then(|file| file.fill(write));
        file.map(|file| self.0.push((path.to_owned(), file))).map_err(cannot_write(path))
    }

    /// Puts all the files in place, or none.
    pub fn commit(self) -> Result<(), Failure> {
        let mut done: Vec<Replaced> = Vec::new();
        for (path, file) in self.0 {
            match file.commit() {
                Ok(replaced) => done.push(replaced),
                Err(error) => {
                    let stuck = done.into_iter().filter_map(|replaced| replaced.undo().err());
                    let error = stuck.fold(error, |a, b| io::Error::other(format!("{a}; {b}")));
                    return Err(cannot_write(&path)(error));
                }
            }
        }
        Ok(())
    }
}

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::input(format!("cannot write {}: {error}", path.display()))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_late_failure_puts_every_file_back() {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["renamed", "linked", "new", "blocked"].map(|name| folder.path().join(name));
        paths[..2].iter().for_each(|path| fs::write(path, "old").unwrap());
        fs::hard_link(&paths[1], folder.path().join("link")).unwrap();
        let mut pending = Pending::default();
        assert!(paths.iter().all(|path| pending.add(path, |out| write!(out, "newer")).is_ok()));
        fs::create_dir(&paths[3]).unwrap();

        assert!(pending.commit().is_err());
        assert!(paths[..2].iter().all(|path| fs::read(path).unwrap() == b"old"));
        assert!(!paths[2].exists());
        assert_eq!(folder.path().read_dir().unwrap().count(), 4);
    }
}
