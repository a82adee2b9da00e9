//! Where automata, pictures and reports go: standard output, or a file that is written whole or not at all.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::read::GzEncoder;
use tempfile::NamedTempFile;

use crate::input::operand;
use crate::limits::signals;
use crate::output::console::{self, Failure, STANDARD_STREAM};
use crate::output::identity::{FileId, behind_links, folder_of};
use crate::output::progress;

/// A place for output, which was fit to be written before the work began.
pub struct OutputPath {
    /// As the user gave it.
    path: PathBuf,
    way: Writing,
    /// That of the file which [`Self::clear`] has removed, whose mode and owner pass to the new one.
    removed: Option<Metadata>,
}

enum Writing {
    Standard,
    /// A draft beside this file, which is no link, is renamed to it.
    Replacing(PathBuf),
    /// A device, a pipe, an open descriptor, or a file in a folder that takes no draft.
    Through,
}

impl OutputPath {
    /// `None` and `-` are standard output.
    pub fn check(path: Option<&Path>) -> Result<Self, Failure> {
        let path = path.unwrap_or(STANDARD_STREAM.as_ref());
        operand::refuse_formula(path, "a file to write")?;
        let way = how_to_write(path).map_err(cannot_write(path))?;
        Ok(Self { way, path: path.to_owned(), removed: None })
    }

    /// Removes what an earlier run has left, for an output that only some verdicts have.
    pub fn clear(&mut self) -> Result<(), Failure> {
        let cleared = match &self.way {
            Writing::Replacing(target) if let Ok(old) = target.metadata() => {
                self.removed = Some(old);
                std::fs::remove_file(target)
            }
            Writing::Through
                if behind_links(&self.path)
                    .is_ok_and(|file| file.is_some_and(|file| file.is_file())) =>
            {
                File::create(&self.path).map(drop)
            }
            _ => Ok(()),
        };
        cleared.map_err(cannot_write(&self.path))
    }

    pub fn save(&self, text: &str) -> Result<(), Failure> {
        self.stage(text.as_bytes())?.commit()
    }

    /// Does all that can fail for lack of room. A name that ends in `.gz` is gzipped.
    pub fn stage<'a>(&'a self, content: impl Read + 'a) -> Result<Staged<'a>, Failure> {
        let mut content: Box<dyn Read> = match is_gzip_name(&self.path) {
            true => Box::new(GzEncoder::new(content, Compression::fast())),
            false => Box::new(content),
        };
        let draft = match &self.way {
            Writing::Replacing(target) => {
                let old = target.metadata().ok().or_else(|| self.removed.clone());
                Some(write_draft(target, old, &mut content).map_err(cannot_write(&self.path))?)
            }
            Writing::Standard | Writing::Through => None,
        };
        Ok(Staged { destination: self, content, draft })
    }

    /// Takes the results for a stream one by one, and keeps none in memory.
    pub fn spool(&self) -> Result<Spool<'_>, Failure> {
        // The folder for temporary files may be small, or in memory.
        let file = match &self.way {
            Writing::Standard => None,
            Writing::Replacing(target) => Some(tempfile::tempfile_in(folder_of(target))),
            Writing::Through => Some(tempfile::tempfile()),
        };
        signals::survive_file_size_limit();
        Ok(Spool { destination: self, file: file.transpose().map_err(cannot_write(&self.path))? })
    }
}

/// Output that nobody can see yet.
pub struct Staged<'a> {
    destination: &'a OutputPath,
    /// What the draft has not taken.
    content: Box<dyn Read + 'a>,
    draft: Option<NamedTempFile>,
}

impl Staged<'_> {
    pub fn commit(mut self) -> Result<(), Failure> {
        let OutputPath { path, way, .. } = self.destination;
        let written = match (way, self.draft) {
            (Writing::Replacing(target), Some(draft)) => {
                draft.persist(target).map(drop).map_err(Into::into)
            }
            (Writing::Standard, _) => return console::print_from(&mut self.content),
            _ => progress::make_way(|| {
                io::copy(&mut self.content, &mut File::create(path)?).map(drop)
            }),
        };
        written.map_err(cannot_write(path))
    }
}

pub struct Spool<'a> {
    destination: &'a OutputPath,
    /// It has no name, and so vanishes however the process ends. Standard output needs none.
    file: Option<File>,
}

impl Spool<'_> {
    pub fn write(&mut self, text: &str) -> Result<(), Failure> {
        let Some(file) = &mut self.file else { return self.destination.save(text) };
        file.write_all(text.as_bytes()).map_err(cannot_write(&self.destination.path))
    }

    pub fn finish(self) -> Result<(), Failure> {
        let Some(mut file) = self.file else { return Ok(()) };
        file.rewind().map_err(cannot_write(&self.destination.path))?;
        self.destination.stage(file)?.commit()
    }
}

pub fn is_gzip_name(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz"))
}

fn how_to_write(path: &Path) -> io::Result<Writing> {
    // To replace the file behind standard output would lose what is printed.
    if path == STANDARD_STREAM
        || FileId::of_stdout().is_some_and(|own| FileId::of(path) == Some(own))
    {
        return Ok(Writing::Standard);
    }
    let exists = match path.metadata() {
        Ok(file) if file.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        Ok(file) if !file.is_file() => return Ok(Writing::Through),
        Ok(_) => true,
        Err(cause) if cause.kind() == ErrorKind::NotFound && names_a_file(path) => false,
        Err(cause) => return Err(cause),
    };
    let Some(target) = behind_links(path)? else { return Ok(Writing::Through) };
    match tempfile::tempfile_in(folder_of(&target)) {
        Err(cause) if exists && cause.kind() == ErrorKind::PermissionDenied => {
            File::options().write(true).open(path).map(|_| Writing::Through)
        }
        trial => trial.map(|_| Writing::Replacing(target)),
    }
}

/// `out/`, `out/.` and the empty path do not.
fn names_a_file(path: &Path) -> bool {
    let bytes = path.as_os_str().as_encoded_bytes();
    path.file_name().is_some_and(|name| bytes.ends_with(name.as_encoded_bytes()))
}

/// A file beside `target`, with the mode and owner of the `old` file. It is removed when it is dropped.
fn write_draft(
    target: &Path,
    old: Option<Metadata>,
    content: &mut dyn Read,
) -> io::Result<NamedTempFile> {
    signals::survive_file_size_limit();
    let mut builder = tempfile::Builder::new();
    // The mode of a new file is left to the umask.
    #[cfg(unix)]
    if old.is_none() {
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    }
    let mut draft = builder.prefix(".inclusion-").tempfile_in(folder_of(target))?;
    io::copy(content, draft.as_file_mut())?;
    if let Some(old) = old {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only the superuser may give a file away.
            let _ = fchown(&draft, Some(old.uid()), Some(old.gid()))
                .or_else(|_| fchown(&draft, None, Some(old.gid())));
        }
        // Some file systems have no modes.
        let _ = draft.as_file().set_permissions(old.permissions());
        // A network file system reports a full disk only now.
        draft.as_file().sync_data()?;
    }
    Ok(draft)
}

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |cause| {
        // `tempfile` adds the name of its draft, which would only puzzle.
        let cause = cause.to_string();
        Failure::of_file(path, "write", cause.split(" at path ").next().unwrap_or_default())
    }
}
