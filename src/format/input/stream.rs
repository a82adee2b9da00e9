//! Automata one after another, each read as soon as it has arrived.

use std::fmt;
use std::io::Read;
use std::iter::FusedIterator;

use super::boundary::{Boundary, XSPIN_SECTIONS};
use super::detect;
use super::detect::Opening;
use super::source::{Position, Source, Window};
use crate::automaton::Automaton;
use crate::automaton::promela::macros::Macros;
use crate::automaton::promela::tokens::Scanner;
use crate::base::budget::{Budget, Meter};
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::format::cursor::Cursor;
use crate::format::{dstar, hoa, lbtt, never};

const WRITER_HINT: &str = "the program that wrote it may have failed";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Automaton,
    /// Reading may stop as soon as it is certain that something follows.
    SignOfMore,
}

/// The automata of a source, from [`Reader::stream`](crate::Reader::stream).
///
/// Each automaton is returned as soon as its last token has arrived, and only one automaton's text is held at a time.
/// The iterator ends after its first error. A source without automata gives one error.
///
/// An automaton that ends in `--ABORT--` is dropped, and causes an error at the end of the source. The exception is a
/// writer that merely started again: there is no error if exactly one automaton is whole, and it comes last.
///
/// ```
/// let text = "HOA: v1 Acceptance: 0 t --BODY-- --END--\n".repeat(2);
/// let mut stream = inclusion::Reader::new(text.as_bytes()).stream();
/// assert!(stream.next().unwrap().is_ok() && stream.has_more());
/// assert!(stream.next().unwrap().is_ok() && !stream.has_more());
/// ```
#[must_use]
pub struct Stream<R> {
    window: Window<R>,
    boundary: Boundary,
    name: Option<String>,
    budget: Budget,
    /// The next item, if `has_more` had to read it.
    ahead: Option<Result<Automaton, Error>>,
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
    pub(in crate::format) fn new(source: Source<R>, name: Option<String>, budget: Budget) -> Self {
        Self {
            window: Window::new(source, "an automaton", &Meter::new(&budget)),
            boundary: Boundary::default(),
            name,
            budget,
            ahead: None,
            last_start: Position::default(),
            sequence: Sequence::default(),
            lost_automaton: None,
            false_start: None,
            is_exhausted: false,
            has_failed: false,
        }
    }

    /// Whether an automaton or an error follows. Blocks until the next automaton begins or the input ends. For HOA,
    /// which can be aborted, it blocks until the next automaton has ended.
    ///
    /// Before the first automaton, `false` means that the source is empty, as opposed to malformed.
    pub fn has_more(&mut self) -> bool {
        if self.ahead.is_none() && !self.has_failed {
            self.ahead =
                self.metered(|stream, meter| stream.read(Wanted::SignOfMore, meter)).transpose();
        }
        !self.has_failed && (self.ahead.is_some() || !self.is_exhausted)
    }

    /// How many automata have been dropped for an `--ABORT--` so far.
    pub fn aborted(&self) -> usize {
        self.sequence.aborted
    }

    pub(in crate::format) fn into_only(mut self) -> Result<Automaton, Error> {
        self.metered(|stream, meter| {
            let only = stream.first_of_whole(meter)?;
            if stream.read(Wanted::Automaton, meter)?.is_none() {
                return Ok(only);
            }
            let second = stream.last_start;
            while stream.read(Wanted::Automaton, meter)?.is_some() {}
            let (location, lines_before) = stream.window.cursor(second);
            let count = stream.sequence.automata;
            Err(location
                .error(format!("the file holds {count} automata, where exactly one is needed"))
                .after_lines(lines_before)
                .hint("only the left side of a check may hold several"))
        })
    }

    pub(in crate::format) fn into_all(mut self) -> Result<Vec<Automaton>, Error> {
        self.metered(|stream, meter| {
            let mut next = Some(stream.first_of_whole(meter)?);
            let mut automata = Vec::new();
            let mut memory = meter.lease();
            let mut bytes = 0;
            while let Some(automaton) = next {
                bytes += automaton.bytes() + 2 * size_of::<Automaton>();
                memory.resize(bytes)?;
                automata.push(automaton);
                next = stream.read(Wanted::Automaton, meter)?;
            }
            Ok(automata)
        })
    }

    /// Runs one public call under a fresh meter, and names the file in its error.
    fn metered<T>(
        &mut self,
        call: impl FnOnce(&mut Self, &mut Meter) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let meter = &mut Meter::new(&self.budget);
        let result = self.window.charge_to(meter).and_then(|()| call(self, meter));
        self.window.release();
        result.map_err(|error| error.in_file(self.name.as_deref()))
    }

    /// Loads the whole source, and reads its first automaton.
    fn first_of_whole(&mut self, meter: &mut Meter) -> Result<Automaton, Error> {
        self.window.fill(Limit::InputBytes, meter)?;
        self.read(Wanted::Automaton, meter)?.ok_or_else(|| self.no_automata())
    }

    fn no_automata(&self) -> Error {
        let message = match self.sequence.aborted {
            0 => "the file is empty",
            _ => "every automaton in the file is aborted",
        };
        Error::invalid(message).at("", 0).in_file(self.name.as_deref()).hint(WRITER_HINT)
    }

    /// The next automaton that is not aborted.
    fn read(&mut self, wanted: Wanted, meter: &mut Meter) -> Result<Option<Automaton>, Error> {
        while !self.is_exhausted {
            while !self.window.has_ended() && !self.boundary.is_reached(self.window.text()) {
                if wanted == Wanted::SignOfMore && self.boundary.has_unabortable_content() {
                    return Ok(None);
                }
                self.window.extend(meter)?;
            }
            if let Some(mut automaton) = self.read_arrived(meter)? {
                let _memory = meter.hold(automaton.bytes())?;
                for warning in &mut automaton.warnings {
                    warning.set_file(self.name.as_deref());
                }
                automaton.file = self.name.clone();
                automaton.earlier_in_file = self.sequence.automata;
                self.sequence.automata += 1;
                return Ok(Some(automaton));
            }
        }
        Ok(None)
    }

    /// Reads the automaton that has arrived. Returns `None` if it is aborted, or at the end of the input.
    fn read_arrived(&mut self, meter: &mut Meter) -> Result<Option<Automaton>, Error> {
        meter.tick(64)?;
        self.boundary = Boundary::default();
        if self.sequence.automata + self.sequence.aborted == 0
            && !detect::is_stream(self.window.text())
        {
            self.window.fill(Limit::InputBytes, meter)?;
            let text = self.window.text();
            if let Some(automaton) = detect::read_document(text, self.name.as_deref(), meter)? {
                self.window.advance(text.len());
                return Ok(Some(automaton));
            }
        }
        let (mut cursor, lines_before) = self.window.cursor(self.window.position());
        let start = cursor.at;
        let in_input = |error: Error| error.after_lines(lines_before);
        if !self.sequence.skip_to_content(&mut cursor).map_err(in_input)? {
            self.is_exhausted = true;
            return match self.lost_automaton.take() {
                Some(error) => Err(error),
                None => Ok(None),
            };
        }
        let content = cursor.at;
        let mut automaton =
            self.sequence.read(&mut cursor, self.name.as_deref(), meter).map_err(in_input)?;
        if let Some(Automaton { warnings, .. }) = &mut automaton {
            *warnings =
                warnings.drain(..).map(|warning| warning.after_lines(lines_before)).collect();
        }
        let end = cursor.at;
        let aborted = automaton.is_none().then(|| {
            let error =
                Cursor { at: content, ..cursor }.error("this automaton ends in `--ABORT--`");
            in_input(error).hint(WRITER_HINT)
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
}

impl<R: Read> Iterator for Stream<R> {
    type Item = Result<Automaton, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_failed {
            return None;
        }
        let mut next = self.ahead.take();
        if next.is_none() {
            next = self.metered(|stream, meter| stream.read(Wanted::Automaton, meter)).transpose();
        }
        if next.is_none() && self.sequence.automata == 0 {
            next = Some(Err(self.no_automata()));
        }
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

/// The state that carries over from one automaton of a stream to the next.
#[derive(Default)]
struct Sequence {
    automata: usize,
    aborted: usize,
    macros: Macros,
    is_after_claim: bool,
}

impl Sequence {
    /// Skips to the next automaton, and returns whether anything follows. The comments before a never claim are left to
    /// its reader, because Promela's comments do not nest.
    fn skip_to_content(&self, cursor: &mut Cursor) -> Result<bool, Error> {
        if self.is_after_claim {
            skip_claim_trailer(cursor);
        }
        cursor.take_while(|byte| byte.is_ascii_whitespace());
        if never::begins(*cursor) { Ok(true) } else { cursor.skip_comments() }
    }

    /// The next automaton, or `None` if it is aborted.
    fn read(
        &mut self,
        cursor: &mut Cursor,
        name: Option<&str>,
        meter: &mut Meter,
    ) -> Result<Option<Automaton>, Error> {
        let location = *cursor;
        let opening = detect::opening(location)?;
        self.is_after_claim = matches!(opening, Some(Opening::Never));
        if self.is_after_claim && detect::has_extension(name, ".ltl") {
            let message = "this file is named as a formula but holds a never claim, which xspin saves for its formula's negation";
            return Err(location.error(message).hint(
                "give the formula's text after `-f`, or rename the file to .never for the claim itself",
            ));
        }
        let is_realizable = if self.is_after_claim { None } else { detect::realizability(cursor)? };
        let mut automaton = match opening {
            None if is_realizable == Some(false) => {
                let message = "the specification is unrealizable, so there is no controller";
                return Err(location.error(message));
            }
            None if is_realizable.is_some() => return Err(cursor.expected("a controller in HOA")),
            Some(Opening::Hoa) => hoa::read(cursor, meter)?,
            Some(Opening::Never) => Some(never::read(cursor, &mut self.macros, meter)?),
            Some(Opening::Lbtt) => Some(lbtt::read(cursor, meter)?),
            Some(Opening::Dstar) => Some(dstar::read(cursor, meter)?),
            Some(Opening::Abort) => cursor.expect("--ABORT--").map(|()| None)?,
            None if self.automata == 0 => return Err(detect::unrecognised(*cursor)),
            None => return Err(cursor.expected("another automaton or the end of the input")),
        };
        self.aborted += usize::from(automaton.is_none());
        if let Some(automaton) = automaton.as_mut().filter(|_| is_realizable == Some(false)) {
            let message = "the specification is unrealizable, so this is a counter-strategy and not a controller";
            automaton.warnings.push(location.error(message).into_warning());
        }
        Ok(automaton)
    }
}

/// Skips the semicolons and xspin's notes after a never claim, and `#undef` lines that end the input. The claim's
/// reader cannot do this, because on a pipe they may arrive after the claim has been read.
fn skip_claim_trailer(cursor: &mut Cursor) {
    let mut scanner = Scanner::new(cursor.text, cursor.at);
    let mut has_undefined = false;
    while let Ok(token) = scanner.next_token() {
        let Some(token) = token else {
            cursor.at = cursor.text.len();
            return;
        };
        match token.text {
            ";" if !has_undefined => cursor.at = token.end(),
            "#" if let Some(length) = xspin_section(&cursor.text[token.offset..]) => {
                cursor.at = token.offset + length;
                scanner = Scanner::new(cursor.text, cursor.at);
            }
            "#" if matches!(scanner.next_in_line(), Ok(Some(word)) if word.text == "undef") => {
                has_undefined = true;
                while let Ok(Some(_)) = scanner.next_in_line() {}
            }
            _ => return,
        }
    }
}

/// The length of the notes or the result that xspin saves under a claim, which are free text.
fn xspin_section(text: &str) -> Option<usize> {
    const END: &str = "\n#endif";
    let is_section = XSPIN_SECTIONS.contains(&text.lines().next()?.trim_end());
    if is_section { Some(text.find(END)? + END.len()) } else { None }
}
