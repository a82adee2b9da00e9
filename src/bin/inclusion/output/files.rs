//! Output files, which are written whole or not at all, and never replace an input.

use std::collections::HashMap;
use std::fs::{File, Permissions};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io;
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::read::GzEncoder;
use same_file::Handle;
use tempfile::NamedTempFile;

use crate::limits::signals;
use crate::output::console;
use crate::output::console::{Failure, STANDARD_STREAM};

/// The number of symbolic links that Linux follows.
const MAX_LINKS: usize = 40;

/// A destination for output, which was found to be writable before the work began.
pub struct OutputPath {
    /// The path as the user gave it.
    path: PathBuf,
    target: Target,
    /// The permissions of the file that is replaced.
    permissions: Option<Permissions>,
}

enum Target {
    Stdout,
    /// A regular file, with links resolved. A temporary file in its folder is renamed to it.
    Replace(PathBuf),
    /// A device, a pipe, an open descriptor, or a file in a read-only folder.
    InPlace,
}

impl OutputPath {
    /// `-` is standard output.
    pub fn check(path: &Path) -> Result<Self, Failure> {
        let target = target_of(path).map_err(|cause| cannot_write(path, cause))?;
        let permissions = path.metadata().ok().map(|metadata| metadata.permissions());
        Ok(Self { path: path.to_owned(), target, permissions })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Removes the output of an earlier run, since this run may not write any.
    pub fn clear(&self) -> Result<(), Failure> {
        let is_file = || matches!(resolve_links(&self.path), Ok(Some(path)) if path.is_file());
        let cleared = match &self.target {
            Target::Replace(path) if path.exists() => std::fs::remove_file(path),
            Target::InPlace if is_file() => File::create(&self.path).map(drop),
            _ => Ok(()),
        };
        cleared.map_err(|cause| self.failure(cause))
    }

    pub fn save(&self, text: &str) -> Result<(), Failure> {
        self.stage(text.as_bytes())?()
    }

    pub fn append(&self, text: &str) -> Result<(), Failure> {
        signals::survive_file_size_limit();
        let file = File::options().append(true).create(true).open(&self.path);
        file.and_then(|mut file| file.write_all(text.as_bytes()))
            .map_err(|cause| self.failure(cause))
    }

    /// Does the part of saving that can fail on a full disk. The function returned does the rest.
    pub fn stage<'a>(
        &'a self,
        content: impl Read + 'a,
    ) -> Result<impl FnOnce() -> Result<(), Failure>, Failure> {
        let mut content: Box<dyn Read> = match is_gzip_name(&self.path) {
            true => Box::new(GzEncoder::new(content, Compression::fast())),
            false => Box::new(content),
        };
        let mut temporary = None;
        if let Target::Replace(path) = &self.target {
            let file = self.write_temporary(folder_of(path), &mut content);
            temporary = Some((file.map_err(|cause| self.failure(cause))?, path));
        }
        Ok(move || {
            let written = match (temporary, &self.target) {
                (Some((file, path)), _) => file.persist(path).map(drop).map_err(io::Error::from),
                (None, Target::Stdout) => return console::print_from(&mut content),
                (None, _) => console::without_progress(|| {
                    io::copy(&mut content, &mut File::create(&self.path)?).map(drop)
                }),
            };
            written.map_err(|cause| self.failure(cause))
        })
    }

    /// A file in which to collect the results for a stream, or `None` for standard output. The file
    /// has no name, so it vanishes however the process ends.
    pub fn spool(&self) -> Result<Option<File>, Failure> {
        signals::survive_file_size_limit();
        let file = match &self.target {
            Target::Stdout => return Ok(None),
            // The system's temporary folder may be small, or in memory.
            Target::Replace(path) => tempfile::tempfile_in(folder_of(path)),
            Target::InPlace => tempfile::tempfile(),
        };
        file.map(Some).map_err(|cause| self.failure(cause))
    }

    pub fn failure(&self, cause: io::Error) -> Failure {
        cannot_write(&self.path, cause)
    }

    fn write_temporary(&self, folder: &Path, content: &mut dyn Read) -> io::Result<NamedTempFile> {
        signals::survive_file_size_limit();
        let mut builder = tempfile::Builder::new();
        // The umask decides the mode of a new file.
        #[cfg(unix)]
        if self.permissions.is_none() {
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        }
        let mut file = builder.prefix(".inclusion-").tempfile_in(folder)?;
        io::copy(content, file.as_file_mut())?;
        if let Some(permissions) = &self.permissions {
            // Some file systems have no modes.
            let _ = file.as_file().set_permissions(permissions.clone());
            // A network file system reports a full disk only now.
            file.as_file().sync_data()?;
        }
        Ok(file)
    }
}

pub fn is_gzip_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

fn target_of(path: &Path) -> io::Result<Target> {
    // Replacing the file behind standard output would lose what is printed.
    if is_stdout(path) {
        return Ok(Target::Stdout);
    }
    // `out/`, `out/.` and the empty path cannot name a new file.
    let bytes = path.as_os_str().as_encoded_bytes();
    let names_file = path.file_name().is_some_and(|name| bytes.ends_with(name.as_encoded_bytes()));
    let exists = match path.metadata() {
        Ok(metadata) if metadata.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        Ok(metadata) if !metadata.is_file() => return Ok(Target::InPlace),
        Ok(_) => true,
        Err(cause) if cause.kind() == ErrorKind::NotFound && names_file => false,
        Err(cause) => return Err(cause),
    };
    let Some(resolved) = resolve_links(path)? else { return Ok(Target::InPlace) };
    match tempfile::tempfile_in(folder_of(&resolved)) {
        Err(cause) if exists && cause.kind() == ErrorKind::PermissionDenied => {
            File::options().write(true).open(path).map(|_| Target::InPlace)
        }
        trial => trial.map(|_| Target::Replace(resolved)),
    }
}

fn is_stdout(path: &Path) -> bool {
    let is_same = || Handle::stdout().is_ok_and(|out| FileId::of(path) == Some(FileId::new(out)));
    path == STANDARD_STREAM || is_same()
}

/// The file that `path` leads to, which need not exist. `None` for a descriptor such as `/dev/fd/3`.
fn resolve_links(path: &Path) -> io::Result<Option<PathBuf>> {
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

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn cannot_write(path: &Path, cause: io::Error) -> Failure {
    // `tempfile` appends the name of its temporary file, which would only confuse.
    let cause = cause.to_string();
    Failure::of_file(path, "write", cause.split(" at path ").next().unwrap_or_default())
}

/// Identifies a regular file under any of its names.
#[derive(PartialEq, Eq, Hash)]
enum FileId {
    /// The hash of a [`Handle`]. A handle keeps its file open, and a batch may have thousands.
    Hashed(u64),
    /// The resolved path of a file that does not exist yet, or cannot be opened.
    Path(PathBuf),
}

impl FileId {
    fn new(handle: Handle) -> Self {
        Self::Hashed(BuildHasherDefault::<DefaultHasher>::new().hash_one(handle))
    }

    /// `None` for a pipe or a device, which may be shared, and which could block if opened.
    fn of(path: &Path) -> Option<Self> {
        if path.exists() && !path.is_file() {
            return None;
        }
        match Handle::from_path(path) {
            Ok(handle) => Some(Self::new(handle)),
            Err(_) => resolve_links(path).ok()?.map(Self::Path),
        }
    }
}

/// The files that a command reads or writes, each with a description for error messages.
#[derive(Default)]
pub struct FilesInUse(HashMap<FileId, String>);

impl FilesInUse {
    pub fn reading<'a>(inputs: impl IntoIterator<Item = &'a Path>) -> Self {
        let entry = |path: &Path| match path == STANDARD_STREAM {
            true => Some((FileId::new(Handle::stdin().ok()?), "standard input".to_owned())),
            false => Some((FileId::of(path)?, format!("the input {}", path.display()))),
        };
        Self(inputs.into_iter().filter_map(entry).collect())
    }

    /// Fails if writing `output`, the value of `option`, would overwrite one of the files.
    pub fn protect_from(&self, option: &str, output: &Path) -> Result<(), Failure> {
        if output != STANDARD_STREAM
            && let Some(file) = FileId::of(output).and_then(|id| self.0.get(&id))
        {
            let output = output.display();
            return Err(Failure::new(format!("`{option} {output}` would overwrite {file}")));
        }
        Ok(())
    }

    /// Like [`Self::protect_from`], and then protects `output` too.
    pub fn add_output(&mut self, option: &str, output: &Path) -> Result<(), Failure> {
        self.protect_from(option, output)?;
        if !is_stdout(output)
            && let Some(id) = FileId::of(output)
        {
            self.0.insert(id, format!("the file of `{option} {}`", output.display()));
        }
        Ok(())
    }
}
