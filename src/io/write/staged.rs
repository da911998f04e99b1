//! Files that appear whole or not at all, and keep their links, owner, mode and attributes.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile, TempPath};

/// Linux follows no more symbolic links than this.
const MOST_LINKS: usize = 40;

/// A temporary file for a destination. Dropping it leaves the destination as it was.
pub(crate) struct Staged {
    file: NamedTempFile,
    pub destination: PathBuf,
    /// Whether a rename would not do, so that the content is copied into the old file.
    in_place: bool,
}

/// A file that has been written, and what it held before.
pub(crate) struct Replaced {
    old: Option<TempPath>,
    destination: PathBuf,
    in_place: bool,
}

impl Staged {
    pub fn new(path: &Path) -> io::Result<Self> {
        let destination = resolve(path)?;
        let old = match destination.metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            old => Some(old?),
        };
        let beside = builder().tempfile_in(folder(&destination));
        let Some(old) = old else {
            return Ok(Self { file: beside?, destination, in_place: false });
        };
        if !old.is_file() || old.permissions().readonly() {
            return Err(io::Error::other("it is read-only, or not an ordinary file"));
        }
        // A rename would get round another owner's permissions.
        let opened = File::options().append(true).open(&destination)?;
        Ok(match beside.and_then(|file| take_over(file.as_file(), &opened, &old).map(|()| file)) {
            Ok(file) => Self { file, destination, in_place: false },
            Err(_) => Self { file: NamedTempFile::new()?, destination, in_place: true },
        })
    }

    pub fn fill(self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Self> {
        let mut out = BufWriter::new(self.file.as_file());
        write(&mut out)?;
        out.into_inner()?.sync_all()?;
        Ok(self)
    }

    pub fn commit(self) -> io::Result<Replaced> {
        let Self { file, destination, in_place } = self;
        let old = destination.exists().then(|| back_up(&destination, in_place)).transpose()?;
        let replaced = Replaced { old, destination, in_place };
        match replaced.put(&file.into_temp_path()) {
            Ok(()) => Ok(replaced),
            Err(error) if in_place => Err(replaced.undo().err().unwrap_or(error)),
            Err(error) => Err(error),
        }
    }
}

impl Replaced {
    pub fn undo(mut self) -> io::Result<()> {
        let Some(mut old) = self.old.take() else { return fs::remove_file(self.destination) };
        self.put(&old).map_err(|error| {
            old.disable_cleanup(true);
            let (file, copy) = (self.destination.display(), old.display());
            io::Error::other(format!("{error}; what {file} held is now in {copy}"))
        })
    }

    fn put(&self, content: &Path) -> io::Result<()> {
        if self.in_place {
            copy_content(content, &self.destination)
        } else {
            fs::rename(content, &self.destination)
        }
    }
}

fn builder() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".l0precision-");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The file that a path leads to, which need not exist yet.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = path.read_link() else { break };
        path = folder(&path).join(target);
    }
    Ok(folder(&path).canonicalize()?.join(path.file_name().unwrap_or_default()))
}

/// Gives `new` the owner and mode of the old file. Fails if it cannot stand in for it.
#[cfg_attr(not(unix), allow(unused_variables))]
fn take_over(new: &File, old_file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        if old.nlink() > 1 || old.dev() != new.metadata()?.dev() {
            return Err(io::Error::other("it has other names, or is mounted"));
        }
        // Access lists are among these, and a new file may inherit one that the old does not have.
        if attributes(new) != attributes(old_file) {
            return Err(io::Error::other("it has other extended attributes"));
        }
        fchown(new, Some(old.uid()), Some(old.gid()))?;
    }
    new.set_permissions(old.permissions())
}

#[cfg(unix)]
fn attributes(file: &File) -> std::collections::BTreeSet<(Option<Vec<u8>>, std::ffi::OsString)> {
    use xattr::FileExt;
    let names = file.list_xattr().into_iter().flatten();
    names.map(|name| (file.get_xattr(&name).ok().flatten(), name)).collect()
}

fn back_up(path: &Path, in_place: bool) -> io::Result<TempPath> {
    if in_place {
        let copy = NamedTempFile::new()?.into_temp_path();
        return copy_content(path, &copy).map(|()| copy);
    }
    // Not every file system has hard links.
    let keep = |copy: &Path| match fs::hard_link(path, copy) {
        Err(error) if error.kind() != ErrorKind::AlreadyExists => fs::copy(path, copy).map(drop),
        linked => linked,
    };
    Ok(builder().make_in(folder(path), keep)?.into_temp_path())
}

fn copy_content(from: &Path, to: &Path) -> io::Result<()> {
    let (mut from, mut to) = (File::open(from)?, File::options().write(true).open(to)?);
    let length = io::copy(&mut from, &mut to)?;
    to.set_len(length)?;
    to.sync_all()
}
