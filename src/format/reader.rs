//! The way in for files, streams and text.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use super::detect::{LTL_HINT, looks_like_ltl, read_stream};
use super::text::{decode, read_all};
use crate::automaton::Automaton;
use crate::budget::{Budget, Meter};
use crate::error::{Error, ErrorKind};
use crate::limit::Limit;

/// Reads HOA, `.ba`, never claims and LBTT, gzipped or not, telling the format from the content.
///
/// [`Automaton::read`] and [`str::parse`] do the same for one automaton, without a budget.
#[derive(Debug)]
#[must_use]
pub struct Reader<R> {
    source: R,
    size_hint: usize,
    name: Option<String>,
    budget: Budget,
}

impl Reader<File> {
    /// Opens a file, whose path then stands in errors and warnings.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.to_string_lossy();
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?, file)));
        let failure = |message: String| Error::new(ErrorKind::Io, message).in_file(Some(&name));
        match opened {
            Ok((metadata, _)) if metadata.is_dir() => {
                Err(failure("this is a directory".into()).hint("name a file inside it"))
            }
            Ok((metadata, file)) => {
                let size_hint = usize::try_from(metadata.len()).unwrap_or(usize::MAX);
                Ok(Self { size_hint, ..Self::new(file).name(name) })
            }
            Err(cause) if looks_like_ltl(&name) => {
                Err(failure(format!("cannot open: {cause}")).hint(LTL_HINT))
            }
            Err(cause) => Err(failure(format!("cannot open: {cause}"))),
        }
    }
}

impl<R: Read> Reader<R> {
    /// Reads from any source, such as a byte slice or standard input.
    pub fn new(source: R) -> Self {
        Self { source, size_hint: 0, name: None, budget: Budget::new() }
    }

    /// What errors and warnings call the source.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Limits the reading. A source that blocks is not interrupted.
    pub fn budget(mut self, budget: Budget) -> Self {
        self.budget = budget;
        self
    }

    /// The only automaton of the source. Several are an error.
    pub fn one(self) -> Result<Automaton, Error> {
        self.read(false).map(|mut automata| automata.swap_remove(0))
    }

    /// Every automaton of the source. None is an error.
    pub fn all(self) -> Result<Vec<Automaton>, Error> {
        self.read(true)
    }

    fn read(self, allow_several: bool) -> Result<Vec<Automaton>, Error> {
        let file = self.name.as_deref();
        let read = || {
            let meter = &mut Meter::new(&self.budget);
            let (bytes, _memory) = read_all(self.source, self.size_hint, Limit::InputBytes, meter)?;
            let text = decode(&bytes, meter)?;
            let stream = read_stream(&text.content, meter)?;
            if let Some(&(offset, _)) = stream.get(1).filter(|_| !allow_several) {
                let error = Error::invalid(format!(
                    "the file holds {} automata, where exactly one is needed",
                    stream.len()
                ));
                return Err(error
                    .at(&text.content, offset)
                    .hint("only the left side of a check may hold several"));
            }
            let mut automata: Vec<Automaton> =
                stream.into_iter().map(|(_, automaton)| automaton).collect();
            automata[0].warnings.extend(text.warning);
            for automaton in &mut automata {
                automaton.file = file.map(str::to_owned);
                automaton.warnings.iter_mut().for_each(|warning| warning.set_file(file));
            }
            Ok(automata)
        };
        read().map_err(|error: Error| error.in_file(file))
    }
}

impl Automaton {
    /// Reads the one automaton in a file. See [`Reader`] for streams and budgets.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Reader::open(path)?.one()
    }
}

impl FromStr for Automaton {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Reader::new(text.as_bytes()).one()
    }
}
