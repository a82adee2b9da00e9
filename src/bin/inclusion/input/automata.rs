//! Files and standard input, and the automata that arrive from them.

use std::fs::File;
use std::io::StdinLock;
use std::path::Path;
use std::sync::Arc;

use inclusion::{
    Automaton, Budget, Certificate, Circuit, Content, Reader, Requirements, Stream, WordText,
};
use tracing::{Span, info, info_span};

use crate::arguments::Settings;
use crate::limits::watchdog::Watchdog;
use crate::output::console::{Failure, STANDARD_STREAM};
use crate::output::warnings::Warner;

/// A file or standard input, opened.
pub enum Source {
    File(Reader<File>),
    Stdin(Reader<StdinLock<'static>>),
}

/// Does the same with either kind of reader.
macro_rules! with_reader {
    ($source:expr, $reader:pat => $action:expr) => {
        match $source {
            Source::File($reader) => $action,
            Source::Stdin($reader) => $action,
        }
    };
}

impl Source {
    pub fn open(path: &Path, budget: Budget) -> Result<Self, Failure> {
        Ok(match path == STANDARD_STREAM {
            true => {
                Self::Stdin(Reader::new(std::io::stdin().lock()).name("<stdin>").budget(budget))
            }
            false => Self::File(Reader::open(path)?.budget(budget)),
        })
    }

    pub fn within(self, budget: Budget) -> Self {
        match self {
            Self::File(reader) => Self::File(reader.budget(budget)),
            Self::Stdin(reader) => Self::Stdin(reader.budget(budget)),
        }
    }

    pub fn content(&mut self) -> Result<Content, Failure> {
        Ok(with_reader!(self, reader => reader.content())?)
    }

    pub fn automaton(self, path: &Path, warner: &Warner) -> Result<Automaton, Failure> {
        let automaton = reading(path).in_scope(|| with_reader!(self, reader => reader.one()))?;
        announce(path, &automaton, warner);
        Ok(automaton)
    }

    pub fn formulas(self, settings: &Settings) -> Result<Requirements, Failure> {
        Ok(with_reader!(self, reader => {
            let reader = reader.convert_to_target(settings.convert_to_target);
            settings.parameter.iter().fold(reader, |reader, (name, value)| reader.parameter(name, *value)).requirements()
        })?)
    }

    pub fn circuit(self, path: &Path) -> Result<Circuit, Failure> {
        Ok(reading(path).in_scope(|| with_reader!(self, reader => reader.circuit()))?)
    }

    pub fn word(self) -> Result<WordText, Failure> {
        Ok(with_reader!(self, reader => reader.word())?)
    }

    pub fn certificate(self, path: &Path) -> Result<Certificate, Failure> {
        Ok(reading(path).in_scope(|| with_reader!(self, reader => reader.certificate()))?)
    }
}

/// Yields each automaton as it arrives, with its warnings printed, and ends after an error.
pub struct Input<'a> {
    path: &'a Path,
    source: Feed<'a>,
    warner: &'a Warner,
    watchdog: &'a Arc<Watchdog>,
    may_block: bool,
    /// Whether an automaton has been asked for.
    has_begun: bool,
    has_ended: bool,
    /// Closes when the source is known to be used up.
    reading: Span,
}

enum Feed<'a> {
    File(Stream<File>),
    Stdin(Stream<StdinLock<'static>>),
    /// Those of formulas or of a circuit, each made when it is due.
    Translations(Box<dyn ExactSizeIterator<Item = Result<Automaton, Failure>> + 'a>),
}

impl<'a> Input<'a> {
    pub fn new(
        source: Source,
        path: &'a Path,
        warner: &'a Warner,
        watchdog: &'a Arc<Watchdog>,
    ) -> Self {
        let source = match source {
            Source::Stdin(reader) => Feed::Stdin(reader.stream()),
            Source::File(reader) => Feed::File(reader.stream()),
        };
        let file = if path == STANDARD_STREAM { Path::new("/dev/stdin") } else { path };
        Self { may_block: !file.is_file(), ..Self::fed(source, path, warner, watchdog) }
    }

    pub fn of_translations(
        each: impl ExactSizeIterator<Item = Result<Automaton, Failure>> + 'a,
        path: &'a Path,
        warner: &'a Warner,
        watchdog: &'a Arc<Watchdog>,
    ) -> Self {
        Self::fed(Feed::Translations(Box::new(each)), path, warner, watchdog)
    }

    fn fed(
        source: Feed<'a>,
        path: &'a Path,
        warner: &'a Warner,
        watchdog: &'a Arc<Watchdog>,
    ) -> Self {
        let reading = reading(path);
        Self {
            may_block: false,
            path,
            source,
            warner,
            watchdog,
            has_begun: false,
            has_ended: false,
            reading,
        }
    }

    /// Waits until it is known whether another automaton follows, good or bad.
    pub fn has_more(&mut self) -> bool {
        let has_more = self.reading.in_scope(|| match &mut self.source {
            Feed::File(stream) => stream.has_more(),
            Feed::Stdin(stream) => stream.has_more(),
            Feed::Translations(each) => each.len() > 0,
        });
        if !has_more {
            (self.has_ended, self.reading) = (true, Span::none());
        }
        has_more
    }

    /// How many automata have been dropped for an `--ABORT--` so far.
    pub fn aborted(&self) -> usize {
        match &self.source {
            Feed::File(stream) => stream.aborted(),
            Feed::Stdin(stream) => stream.aborted(),
            Feed::Translations(_) => 0,
        }
    }

    /// The first automaton. A source without one is an error.
    pub fn first(&mut self) -> Result<Automaton, Failure> {
        self.next().expect("a stream begins with an automaton or an error")
    }

    /// Whether a read may wait for ever, as it may on a pipe.
    pub fn may_block(&self) -> bool {
        self.may_block
    }
}

impl Iterator for Input<'_> {
    type Item = Result<Automaton, Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        // By now Ctrl-C only sets a flag, which a read that blocks would not see. A lone automaton
        // in a file is worth no thread.
        if std::mem::replace(&mut self.has_begun, true)
            && !self.has_ended
            && (self.may_block || self.has_more())
        {
            self.watchdog.start();
        }
        let read = self.reading.in_scope(|| match &mut self.source {
            Feed::File(stream) => Some(stream.next()?.map_err(Failure::from)),
            Feed::Stdin(stream) => Some(stream.next()?.map_err(Failure::from)),
            Feed::Translations(each) => each.next(),
        })?;
        Some(read.inspect(|automaton| announce(self.path, automaton, self.warner)))
    }
}

fn reading(path: &Path) -> Span {
    info_span!("reading", file = %path.display())
}

fn announce(path: &Path, automaton: &Automaton, warner: &Warner) {
    warner.warn(automaton.warnings());
    let (states, edges) = (automaton.state_count(), automaton.edge_count());
    info!("read {}: {states} states, {edges} edges", path.display());
}
