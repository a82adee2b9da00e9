//! Where automata and pictures go: standard output, or a file that is written whole or not at all.

use std::fs::File;
use std::io::{Seek, Write};
use std::path::Path;

use crate::console::{self, Failure, STANDARD_STREAM};

/// Takes the results for a stream one by one, and keeps none in memory.
pub enum Output<'a> {
    Standard,
    /// The results gather in a file without a name, which vanishes however the process ends.
    Spooled {
        path: &'a Path,
        spool: File,
    },
}

impl<'a> Output<'a> {
    pub fn open(path: &'a Path) -> Result<Self, Failure> {
        if path == STANDARD_STREAM {
            return Ok(Self::Standard);
        }
        // The folder for temporary files may be small, or in memory.
        let folder = Path::new(".").join(path).with_file_name("");
        let spool = tempfile::tempfile_in(folder).or_else(|_| tempfile::tempfile());
        Ok(Self::Spooled { path, spool: spool.map_err(cannot_write(path))? })
    }

    pub fn write(&mut self, text: &str) -> Result<(), Failure> {
        match self {
            Self::Standard => console::print(text),
            Self::Spooled { path, spool } => {
                spool.write_all(text.as_bytes()).map_err(cannot_write(path))
            }
        }
    }

    pub fn finish(self) -> Result<(), Failure> {
        let Self::Spooled { path, mut spool } = self else { return Ok(()) };
        spool.rewind().map_err(cannot_write(path))?;
        console::save_from(path, spool)
    }
}

fn cannot_write(path: &Path) -> impl Fn(std::io::Error) -> Failure {
    move |cause| Failure::of_file(path, "write", cause)
}
