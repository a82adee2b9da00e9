//! From `--BODY--` to `--END--`. An easy check spends most of its time here, so this code is tuned.

use rustc_hash::FxHashSet;

use super::header::Header;
use super::parser::{ABORT, HoaParser, bounded};
use super::spellings::{Spelling, Spellings};
use crate::automaton::label::{AlphabetKind, Atom, Formula, LabelId};
use crate::automaton::{Destination, Mark, MarkSetId, StateId, Transition};
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::store::{Id, ids};
use crate::format::cursor::Cursor;

struct Body<'a, 'p> {
    parser: &'p mut HoaParser<'a>,
    kind: AlphabetKind,
    atoms: usize,
    states: usize,
    sets: usize,
    spellings: Spellings<'a>,
    /// The implicit label for each index of an edge, as far as one has been needed.
    implicit: Vec<LabelId>,
    marks: Vec<Mark>,
    /// A cache of the last marks that were read: their text, the marks that they were added to, and the result.
    last_marks: (&'a [u8], MarkSetId, MarkSetId),
    /// How many states were listed first and in order. The states listed after those are in `out_of_order`.
    in_order: usize,
    out_of_order: FxHashSet<StateId>,
}

/// Reads the body, and returns whether its states were listed in order.
pub(super) fn read(
    parser: &mut HoaParser,
    header: &Header,
    meter: &mut Meter,
) -> Result<bool, Error> {
    let mut body = Body {
        parser,
        kind: header.alphabet.kind,
        atoms: header.alphabet.len(),
        states: header.states.unwrap_or(usize::MAX),
        sets: header.acceptance.sets,
        spellings: Spellings::default(),
        implicit: Vec::new(),
        marks: Vec::new(),
        last_marks: (b"{}", MarkSetId::UNMARKED, MarkSetId::UNMARKED),
        in_order: 0,
        out_of_order: FxHashSet::default(),
    };
    let mut memory = meter.lease();
    while body.parser.cursor.eat("State:")? {
        body.state(meter)?;
        memory.resize(body.parser.draft.bytes())?;
    }
    let listed = body.in_order + body.out_of_order.len();
    let is_in_order = body.out_of_order.is_empty();
    let location = parser.cursor;
    if !parser.cursor.eat("--END--")? {
        let edge = if listed == 0 { "" } else { "an edge, " };
        return Err(location.expected(&format!("{edge}`State:` or `--END--`")));
    }
    let message = match (header.states, parser.draft.unlisted_state()) {
        (Some(declared), _) if listed < declared => {
            format!("only {listed} of {declared} states are listed")
        }
        (_, Some(state)) if listed > 0 => format!("state {} is used but not listed", state.index()),
        _ => return Ok(is_in_order),
    };
    let hint = "the file may be truncated; a state without edges needs its `State:` line too";
    Err(location.error(message).hint(hint))
}

impl<'a> Body<'a, '_> {
    fn state(&mut self, meter: &mut Meter) -> Result<(), Error> {
        let state_label = self.label()?;
        let location = self.parser.cursor.token_start()?;
        let state = self.state_number()?;
        if state.index() == self.in_order && self.out_of_order.is_empty() {
            self.in_order += 1;
        } else if state.index() < self.in_order || !self.out_of_order.insert(state) {
            return Err(location.error(format!("state {} is listed twice", state.index())));
        }
        self.parser.draft.begin(state);
        if let Some(name) = self.parser.string()? {
            self.parser.draft.name_state(state, &name);
        }
        let state_marks = self.marks(MarkSetId::UNMARKED)?;
        let mut labelled = 0usize;
        let mut unlabelled = 0;
        while let Some(next @ (b'[' | b'0'..=b'9')) = self.parser.cursor.peek()? {
            meter.tick(4)?;
            let conflicts =
                if next == b'[' { unlabelled > 0 || state_label.is_some() } else { labelled > 0 };
            if conflicts {
                let message =
                    "either the state, or all its edges, or none of them may have a label";
                return Err(self.parser.cursor.error(message));
            }
            let label = match (self.label()?, state_label) {
                (Some(label), _) | (None, Some(label)) => {
                    labelled += usize::from(state_label.is_none());
                    label
                }
                (None, None) => {
                    unlabelled += 1;
                    self.implicit_label(unlabelled - 1, location)?
                }
            };
            let destination = self.destination()?;
            let marks = self.marks(state_marks)?;
            self.parser.draft.push(Transition { label, destination, marks });
        }
        let is_aborted = self.parser.cursor.rest().starts_with(ABORT.as_bytes());
        if unlabelled > 0 && Some(unlabelled) != self.letter_count() && !is_aborted {
            return Err(self.wrong_edge_count(location));
        }
        Ok(meter.tick(4)?)
    }

    fn letter_count(&self) -> Option<usize> {
        match self.kind {
            AlphabetKind::NamedLetters => Some(self.atoms),
            // No file within the size limit holds 2^31 edges.
            AlphabetKind::Propositions => (self.atoms < 31).then(|| 1 << self.atoms),
        }
    }

    fn wrong_edge_count(&self, location: Cursor) -> Error {
        let base = if self.kind == AlphabetKind::Propositions { "2^" } else { "" };
        let count = format!("{base}{}", self.atoms);
        location
            .error(format!("a state whose edges have no labels must have exactly {count} of them"))
    }

    fn implicit_label(&mut self, index: usize, location: Cursor) -> Result<LabelId, Error> {
        if self.letter_count().is_none_or(|count| index >= count) {
            return Err(self.wrong_edge_count(location));
        }
        if index == self.implicit.len() {
            let literals =
                ids::<Atom>(self.atoms).map(|atom| (atom, index >> atom.index() & 1 != 0));
            let cube = match self.kind {
                AlphabetKind::Propositions => self.parser.draft.formulas.cube(literals),
                AlphabetKind::NamedLetters => Formula::atom(Atom::new(index)),
            };
            self.implicit.push(self.parser.draft.label(cube));
        }
        Ok(self.implicit[index])
    }

    #[inline(always)]
    fn label(&mut self) -> Result<Option<LabelId>, Error> {
        let cursor = &mut self.parser.cursor;
        if cursor.peek()? != Some(b'[') {
            return Ok(None);
        }
        cursor.at += 1;
        let (spelling, known) = self.spellings.at_start_of(cursor.rest());
        if known.is_some() {
            cursor.at += spelling.len();
            return Ok(known);
        }
        self.new_label(spelling).map(Some)
    }

    fn new_label(&mut self, spelling: Spelling<'a>) -> Result<LabelId, Error> {
        let start = self.parser.cursor.at;
        let formula = self.parser.label_expression()?;
        self.parser.cursor.expect("]")?;
        self.parser.check_propositions(self.atoms)?;
        let label = self.parser.draft.label(formula);
        // The first `]` may have been inside a comment.
        if self.parser.cursor.at - start == spelling.len() {
            self.spellings.insert(spelling, label);
        }
        Ok(label)
    }

    #[inline(always)]
    fn state_number(&mut self) -> Result<StateId, Error> {
        bounded(&mut self.parser.cursor, "a state", Limit::StateNumber, "States:", self.states)
            .map(StateId::new)
    }

    #[inline(always)]
    fn destination(&mut self) -> Result<Destination, Error> {
        let first = self.state_number()?;
        if self.parser.cursor.peek()? != Some(b'&') {
            return Ok(self.parser.draft.state(first));
        }
        let mut states = vec![first];
        while self.parser.cursor.eat("&")? {
            states.push(self.state_number()?);
        }
        Ok(self.parser.draft.all_of(&mut states))
    }

    /// Reads the marks in braces, if any are next, and returns their union with `inherited`.
    #[inline(always)]
    fn marks(&mut self, inherited: MarkSetId) -> Result<MarkSetId, Error> {
        let cursor = &mut self.parser.cursor;
        if cursor.peek()? != Some(b'{') {
            return Ok(inherited);
        }
        let (spelling, before, after) = self.last_marks;
        if before == inherited && begins_with(cursor.rest(), spelling) {
            cursor.at += spelling.len();
            return Ok(after);
        }
        let rest = cursor.rest();
        let marks = self.new_marks(inherited)?;
        self.last_marks = (&rest[..rest.len() - self.parser.cursor.rest().len()], inherited, marks);
        Ok(marks)
    }

    fn new_marks(&mut self, inherited: MarkSetId) -> Result<MarkSetId, Error> {
        let HoaParser { cursor, draft, .. } = &mut *self.parser;
        cursor.at += 1;
        self.marks.clear();
        self.marks.extend_from_slice(draft.marks(inherited));
        while cursor.at_number()? {
            let limit = Limit::AcceptanceSets;
            let set = bounded(cursor, "an acceptance set", limit, "Acceptance:", self.sets)?;
            self.marks.push(Mark::new(set));
        }
        cursor.expect("}")?;
        Ok(draft.mark_set(&mut self.marks))
    }
}

/// For a few bytes this beats a call to `memcmp`.
#[inline(always)]
fn begins_with(text: &[u8], start: &[u8]) -> bool {
    start.len() <= text.len() && start.iter().zip(text).all(|(a, b)| a == b)
}
