//! Automata one after another, each read as soon as it has arrived.

use std::fmt;
use std::io::Read;
use std::iter::FusedIterator;

use super::boundary::Boundary;
use super::content::Rewindable;
use super::cursor::Cursor;
use super::detect::{self, Sequence};
use super::window::{Extension, Position, Window};
use crate::automaton::Automaton;
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Warning};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Automaton,
    /// The reading may stop once it is sure that something follows.
    SignOfMore,
}

/// The automata of a source, from [`Reader::stream`](crate::Reader::stream).
///
/// Each is returned as soon as its last token has arrived, and only one automaton's text is held at
/// a time. The iterator ends after its first error. A source without automata gives one error. So does
/// the end of a source from which `--ABORT--` has dropped an automaton, unless the writer only began
/// again: that is, unless one automaton is left, and is the last.
///
/// ```
/// let text = "HOA: v1 Acceptance: 0 t --BODY-- --END--\n".repeat(2);
/// let mut stream = inclusion::Reader::new(text.as_bytes()).stream();
/// assert!(stream.next().unwrap().is_ok() && stream.has_more());
/// assert!(stream.next().unwrap().is_ok() && !stream.has_more());
/// ```
#[must_use]
pub struct Stream<R> {
    window: Window<Rewindable<R>>,
    boundary: Boundary,
    name: Option<String>,
    budget: Budget,
    /// What `has_more` had to read to know its answer.
    ahead: Option<Result<Automaton, Error>>,
    /// The doubt about the encoding, which goes with the next automaton.
    encoding_warning: Option<Warning>,
    /// Where the automaton that was read last begins.
    last_start: Position,
    sequence: Sequence,
    /// The error for an aborted automaton, which is due at the end of the input.
    lost_automaton: Option<Error>,
    /// The error for an aborted automaton before the first whole one, which is due only if a second follows.
    false_start: Option<Error>,
    /// Whether the input is known to hold no more automata.
    is_exhausted: bool,
    has_failed: bool,
}

impl<R: Read> Stream<R> {
    pub(super) fn new(source: Rewindable<R>, name: Option<String>, budget: Budget) -> Self {
        Self {
            window: Window::new(source, &Meter::new(&budget)),
            boundary: Boundary::default(),
            name,
            budget,
            ahead: None,
            encoding_warning: None,
            last_start: Position::default(),
            sequence: Sequence::default(),
            lost_automaton: None,
            false_start: None,
            is_exhausted: false,
            has_failed: false,
        }
    }

    /// Whether an automaton or an error follows. This waits until that is
    /// known, which for HOA is when the next automaton has ended.
    ///
    /// Before the first automaton, `false` tells an empty source from a bad one.
    pub fn has_more(&mut self) -> bool {
        if self.ahead.is_none() && !self.has_failed {
            match self.metered(|stream, meter| stream.read(Wanted::SignOfMore, meter)) {
                Ok(automaton) => self.ahead = automaton.map(Ok),
                Err(error) => self.ahead = Some(Err(error)),
            }
        }
        !self.has_failed && (self.ahead.is_some() || !self.is_exhausted)
    }

    /// How many automata have been dropped for an `--ABORT--` so far.
    pub fn aborted(&self) -> usize {
        self.sequence.aborted
    }

    pub(super) fn into_only(mut self, size_hint: usize) -> Result<Automaton, Error> {
        self.metered(|stream, meter| {
            let only = stream.first_of_whole(size_hint, meter)?;
            if stream.read(Wanted::Automaton, meter)?.is_none() {
                return Ok(only);
            }
            let second = stream.last_start;
            while stream.read(Wanted::Automaton, meter)?.is_some() {}
            let (place, lines_before) = stream.window.cursor(second);
            let count = stream.sequence.automata;
            Err(place
                .error(format!("the file holds {count} automata, where exactly one is needed"))
                .after_lines(lines_before)
                .hint("only the left side of a check may hold several"))
        })
    }

    pub(super) fn into_all(mut self, size_hint: usize) -> Result<Vec<Automaton>, Error> {
        self.metered(|stream, meter| {
            let mut next = Some(stream.first_of_whole(size_hint, meter)?);
            let (mut automata, mut memory, mut bytes) = (Vec::new(), meter.lease(), 0);
            while let Some(automaton) = next {
                bytes += automaton.bytes() + 2 * size_of::<Automaton>();
                memory.resize(bytes)?;
                automata.push(automaton);
                next = stream.read(Wanted::Automaton, meter)?;
            }
            Ok(automata)
        })
    }

    /// Runs one call of the user's under the budget.
    fn metered<T>(
        &mut self,
        call: impl FnOnce(&mut Self, &mut Meter) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let meter = &mut Meter::new(&self.budget);
        let result = self.window.charge_to(meter).and_then(|()| call(self, meter));
        self.window.release();
        result.map_err(|error| error.in_file(self.name.as_deref()))
    }

    /// The first automaton, once the whole source is in hand.
    fn first_of_whole(&mut self, size_hint: usize, meter: &mut Meter) -> Result<Automaton, Error> {
        self.window.reserve(size_hint)?;
        self.wait_for_end(meter)?;
        self.read(Wanted::Automaton, meter)?.ok_or_else(|| self.no_automata())
    }

    fn no_automata(&self) -> Error {
        let message = match self.sequence.aborted {
            0 => "the file is empty",
            _ => "every automaton in the file is aborted",
        };
        Error::invalid(message)
            .at("", 0)
            .in_file(self.name.as_deref())
            .hint("the program that wrote it may have failed")
    }

    /// The next automaton that is not aborted.
    fn read(&mut self, wanted: Wanted, meter: &mut Meter) -> Result<Option<Automaton>, Error> {
        while !self.is_exhausted {
            while !self.window.is_whole() && !self.boundary.is_reached(self.window.text()) {
                if wanted == Wanted::SignOfMore && self.boundary.has_lasting_content() {
                    return Ok(None);
                }
                self.extend(meter)?;
            }
            if let Some(mut automaton) = self.read_in_hand(meter)? {
                let _memory = meter.hold(automaton.bytes())?;
                automaton.warnings.extend(self.encoding_warning.take());
                automaton
                    .warnings
                    .iter_mut()
                    .for_each(|doubt| doubt.set_file(self.name.as_deref()));
                automaton.file = self.name.clone();
                automaton.earlier_in_file = self.sequence.automata;
                self.sequence.automata += 1;
                return Ok(Some(automaton));
            }
        }
        Ok(None)
    }

    /// Reads what has arrived, which is `None` for an aborted automaton or the end of the input.
    fn read_in_hand(&mut self, meter: &mut Meter) -> Result<Option<Automaton>, Error> {
        meter.tick(64)?;
        if self.sequence.automata + self.sequence.aborted == 0
            && !detect::is_stream(self.window.text())
        {
            self.wait_for_end(meter)?;
            let text = self.window.text();
            if let Some(automaton) = detect::read_document(text, self.name.as_deref(), meter)? {
                self.window.advance(text.len());
                self.boundary = Boundary::default();
                return Ok(Some(automaton));
            }
        }
        let (mut cursor, lines_before) = self.window.cursor(self.window.position());
        let start = cursor.at;
        // A claim's reader also reads what trails it, of which only a part may have arrived.
        if let Some(length) = std::mem::take(&mut self.boundary).claim_length() {
            cursor.text = &cursor.text[..start + length];
        }
        let in_place = |error: Error| error.after_lines(lines_before);
        if !self.sequence.skip_to_content(&mut cursor).map_err(in_place)? {
            self.is_exhausted = true;
            return self.lost_automaton.take().map_or(Ok(None), Err);
        }
        let content = cursor.at;
        let mut automaton =
            self.sequence.read(&mut cursor, self.name.as_deref(), meter).map_err(in_place)?;
        if let Some(Automaton { warnings, .. }) = &mut automaton {
            *warnings = warnings.drain(..).map(|doubt| doubt.after_lines(lines_before)).collect();
        }
        let end = cursor.at;
        let aborted = automaton.is_none().then(|| {
            let error =
                Cursor { at: content, ..cursor }.error("this automaton ends in `--ABORT--`");
            in_place(error).hint("the program that wrote it may have failed")
        });
        if self.sequence.automata == 0 {
            self.false_start = self.false_start.take().or(aborted);
        } else {
            self.lost_automaton =
                self.lost_automaton.take().or(self.false_start.take()).or(aborted);
        }
        self.window.advance(content - start);
        self.last_start = self.window.position();
        self.window.advance(end - content);
        Ok(automaton)
    }

    fn wait_for_end(&mut self, meter: &mut Meter) -> Result<(), Error> {
        while !self.window.is_whole() {
            self.extend(meter)?;
        }
        Ok(())
    }

    fn extend(&mut self, meter: &mut Meter) -> Result<(), Error> {
        if self.window.extend(meter)? == Extension::Recoded {
            self.boundary = Boundary::default();
            let (mut place, lines_before) = self.window.cursor(self.window.position());
            place.take_while(|byte| byte.is_ascii());
            let doubt = place
                .error("the file is not UTF-8; it was read as Windows-1252")
                .hint("if names look wrong, save it as UTF-8");
            self.encoding_warning = Some(doubt.into_warning().after_lines(lines_before));
        }
        Ok(())
    }
}

impl<R: Read> Iterator for Stream<R> {
    type Item = Result<Automaton, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_failed {
            return None;
        }
        let next = (self.ahead.take())
            .or_else(|| {
                self.metered(|stream, meter| stream.read(Wanted::Automaton, meter)).transpose()
            })
            .or_else(|| (self.sequence.automata == 0).then(|| Err(self.no_automata())));
        self.has_failed = matches!(next, Some(Err(_)));
        next
    }
}

impl<R: Read> FusedIterator for Stream<R> {}

impl<R> fmt::Debug for Stream<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream")
            .field("name", &self.name)
            .field("aborted", &self.sequence.aborted)
            .finish_non_exhaustive()
    }
}
