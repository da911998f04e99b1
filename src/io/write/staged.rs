//! Files that appear whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile};

/// A temporary file beside its destination. Dropping it leaves the destination as it was.
pub(crate) struct Staged {
    file: NamedTempFile,
    pub destination: PathBuf,
}

impl Staged {
    pub fn new(path: &Path) -> io::Result<Self> {
        // Resolving links first replaces the file that a link points to, and not the link.
        let destination = match (path.canonicalize(), path.file_name()) {
            (Err(_), Some(name)) => {
                let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
                folder.unwrap_or(Path::new(".")).canonicalize()?.join(name)
            }
            (resolved, _) => resolved?,
        };
        let old = destination.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
            return Err(io::Error::other("it is read-only, or not an ordinary file"));
        }
        let mut builder = Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let folder = destination.parent().unwrap_or(&destination);
        let file = builder.prefix(".l0precision-").tempfile_in(folder)?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        Ok(Self { file, destination })
    }

    pub fn fill(self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Self> {
        let mut out = BufWriter::new(self.file.as_file());
        write(&mut out)?;
        out.into_inner()?.sync_all()?;
        Ok(self)
    }

    pub fn commit(self) -> io::Result<()> {
        self.file.persist(self.destination)?;
        Ok(())
    }
}
