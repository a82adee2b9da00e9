//! Whether two paths lead to one file, so that no output takes the place of an input.

use std::collections::HashMap;
use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};

use crate::output::console::{Failure, STANDARD_STREAM};

/// Linux follows no more symbolic links than this.
const MAX_LINKS: usize = 40;

/// A plain file, whatever it is called. Pipes and devices have none, as they may well be shared.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum FileId {
    /// Its device and its inode.
    #[cfg(unix)]
    Existing(u64, u64),
    /// Its path, without links.
    Named(PathBuf),
}

impl FileId {
    pub fn of(path: &Path) -> Option<Self> {
        match path.metadata() {
            Ok(file) if cfg!(unix) || !file.is_file() => Self::of_metadata(&file),
            _ => behind_links(path).ok()?.map(Self::Named),
        }
    }

    #[cfg(unix)]
    fn of_metadata(file: &Metadata) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        file.is_file().then(|| Self::Existing(file.dev(), file.ino()))
    }

    #[cfg(not(unix))]
    fn of_metadata(_: &Metadata) -> Option<Self> {
        None
    }

    pub fn of_stdout() -> Option<Self> {
        Self::of_metadata(&Path::new("/dev/stdout").metadata().ok()?)
    }
}

/// The files that a command reads or writes, each with what it is to the command.
#[derive(Default)]
pub struct FilesInUse(HashMap<FileId, String>);

impl FilesInUse {
    pub fn reading<'a>(inputs: impl IntoIterator<Item = &'a Path>) -> Self {
        let entry = |path: &Path| match path == STANDARD_STREAM {
            true => Some((FileId::of("/dev/stdin".as_ref())?, "standard input".to_owned())),
            false => Some((FileId::of(path)?, format!("the input {}", path.display()))),
        };
        Self(inputs.into_iter().filter_map(entry).collect())
    }

    /// Refuses an output that would overwrite one of them.
    pub fn spare(&self, option: &str, output: &Path) -> Result<(), Failure> {
        let id = (output != STANDARD_STREAM).then(|| FileId::of(output)).flatten();
        id.and_then(|id| self.0.get(&id)).map_or(Ok(()), |role| {
            Err(Failure::new(format!("`{option} {}` would overwrite {role}", output.display())))
        })
    }

    /// As [`Self::spare`], and the output is then one of them.
    pub fn add_output(&mut self, option: &str, output: &Path) -> Result<(), Failure> {
        self.spare(option, output)?;
        let id = FileId::of(output)
            .filter(|id| output != STANDARD_STREAM && Some(id) != FileId::of_stdout().as_ref());
        self.0.extend(id.map(|id| (id, format!("the file of `{option} {}`", output.display()))));
        Ok(())
    }
}

/// The file that `path` leads to, which need not exist. `None` for an open descriptor, as in `/dev/fd/3`.
pub fn behind_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = folder_of(&path).canonicalize()?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            return Ok(None);
        }
        match path.read_link() {
            Ok(next) => path = folder.join(next),
            Err(_) => return Ok(path.file_name().map(|name| folder.join(name))),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
