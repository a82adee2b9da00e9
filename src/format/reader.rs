//! The way in for files, streams and text.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use super::detect::{LTL_HINT, begins_as_automaton, is_named_ltl, looks_like_ltl};
use super::stream::Stream;
use super::window::Window;
use crate::automaton::Automaton;
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, ErrorKind};
use crate::base::limit::Limit;

/// The comments and macros above an automaton are looked through up to this many bytes.
const LONGEST_PREAMBLE: usize = 1 << 18;

/// Reads HOA, `.ba`, never claims, LBTT and the formats of ltl2dstar and GOAL, gzipped or not,
/// telling the format from the content.
///
/// [`Automaton::read`] and [`str::parse`] do the same for one automaton, without a budget.
#[derive(Debug)]
#[must_use]
pub struct Reader<R> {
    source: R,
    size_hint: usize,
    name: Option<String>,
    budget: Budget,
    /// Whether it comes from [`Reader::open`].
    pub(crate) is_file: bool,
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
                Ok(Self { size_hint, is_file: true, ..Self::new(file).name(name) })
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
        Self { source, size_hint: 0, name: None, budget: Budget::new(), is_file: false }
    }

    /// What errors and warnings call the source. Under a name that ends in `.ba` or `.ba.gz`, a
    /// list of states without transitions is an automaton too.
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
        let size_hint = self.size_hint;
        self.stream().into_only(size_hint)
    }

    /// Every automaton of the source. None is an error.
    pub fn all(self) -> Result<Vec<Automaton>, Error> {
        let size_hint = self.size_hint;
        self.stream().into_all(size_hint)
    }

    /// The automata of the source, each as soon as it has arrived. The size limits and the budget
    /// then apply to each automaton, not to the whole source.
    pub fn stream(self) -> Stream<R> {
        Stream::new(self.source, self.name, self.budget)
    }

    pub(crate) fn given_name(&self) -> Option<String> {
        self.name.clone()
    }

    /// Gives all of the text, which should be `what`, to `parse`.
    pub(crate) fn whole<T>(
        self,
        what: &str,
        limit: Limit,
        parse: impl FnOnce(&str, &mut Meter) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let meter = &mut Meter::new(&self.budget);
        let mut window = Window::new(self.source, meter);
        let read = || {
            limit.admit(self.size_hint)?;
            window.reserve(self.size_hint)?;
            while !window.is_whole() {
                if window.is_at_binary() {
                    return Err(Error::invalid(format!("this is a binary file, not {what}")));
                }
                window.extend(meter)?;
                limit.admit(window.text().len())?;
            }
            parse(window.text(), meter)
        };
        read().map_err(|error| error.in_file(self.name.as_deref()))
    }
}

/// Whether a file is to be read as a formula. It is if its name ends in `.ltl` or `.ltl.gz`, unless it holds
/// HOA or a never claim, as xspin saves one under such a name.
pub fn is_formula_file(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    let holds_automaton = || -> Result<bool, Error> {
        let meter = &mut Meter::unlimited();
        let mut window = Window::new(Reader::open(path)?.source, meter);
        while !window.is_whole() && window.text().len() < LONGEST_PREAMBLE {
            window.extend(meter)?;
        }
        Ok(begins_as_automaton(window.text()))
    };
    // A pipe can be read only once. What cannot be read is left for the formula's reader to report.
    is_named_ltl(&path.to_string_lossy()) && !(path.is_file() && holds_automaton().unwrap_or(false))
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
