//! Reads initial states, transitions and accepting states.

use super::lines::{arrows, lines, trim};
use crate::automaton::label::{Alphabet, Atom, Formula, LabelId, spelling};
use crate::automaton::{Acceptance, Automaton, Draft, MarkSetId, StateId};
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::store::{Id, Interner, bytes_of, ids};
use crate::format::cursor::Cursor;

/// A file may list thousands of states that are in no transition.
const MOST_NAMED_STATES: usize = 5;

/// A line that names a state, and its offset.
type StateLine<'a> = (usize, &'a str);

#[derive(Default)]
struct BaFile<'a> {
    text: &'a str,
    /// The initial states come first.
    states: Interner<StateId, &'a str>,
    letters: Interner<Atom, &'a str>,
    initial: Vec<StateLine<'a>>,
    edges: Vec<(StateId, Atom, StateId)>,
    accepting: Vec<StateLine<'a>>,
}

pub(in crate::format) fn read(text: &str, meter: &mut Meter) -> Result<Automaton, Error> {
    let mut file = BaFile { text, ..BaFile::default() };
    let mut memory = meter.lease();
    for (at, line) in lines(text) {
        meter.tick(16)?;
        memory.resize(2 * bytes_of(&file.edges) + file.states.bytes())?;
        file.add_line(at, line)?;
    }
    let doubts = file.doubts()?;
    let mut automaton = file.automaton();
    automaton.warnings = doubts.into_iter().map(Error::into_warning).collect();
    Ok(automaton)
}

/// Whether the text names some states and holds nothing else. Such a file accepts no word, so the
/// message of a program that failed must not pass for one.
pub(in crate::format) fn lists_only_states(text: &str) -> bool {
    const LAST_WORDS: [&str; 7] =
        ["aborted", "error", "failed", "killed", "null", "terminated", "timeout"];
    let is_state = |line: &str| {
        let mut depth = 0usize;
        let fits = |c: char| {
            match c {
                '[' | '(' | '{' => depth += 1,
                ']' | ')' | '}' if depth > 0 => depth -= 1,
                _ if depth > 0 => return c != '"' && c != '>',
                _ => return c.is_alphanumeric() || c == '_' || c == '\'',
            }
            true
        };
        let has_fitting_characters = line.chars().all(fits);
        has_fitting_characters
            && depth == 0
            && !LAST_WORDS.iter().any(|word| word.eq_ignore_ascii_case(line))
    };
    let mut lines = lines(text).peekable();
    lines.peek().is_some() && lines.all(|(_, line)| is_state(line))
}

impl<'a> BaFile<'a> {
    fn error(&self, at: usize, message: impl Into<String>) -> Error {
        Cursor { text: self.text, at }.error(message)
    }

    #[inline]
    fn add_line(&mut self, at: usize, line: &'a str) -> Result<(), Error> {
        let mut found = arrows(line);
        let Some(arrow) = found.next() else {
            if !self.edges.is_empty() {
                self.accepting.push((at, line));
            } else if self.states.intern(line).index() == self.initial.len() {
                self.initial.push((at, line));
            }
            return Ok(());
        };
        if found.next().is_some() {
            return Err(self.error(at, "this line has two arrows"));
        }
        let (letter, source) = line[..arrow].split_once(',').unwrap_or_default();
        let [letter, source, target] = [letter, source, &line[arrow + 2..]].map(trim);
        if letter.is_empty() || source.is_empty() || target.is_empty() {
            return Err(self.error(at, "expected `letter,source->target`"));
        }
        let source = match self.edges.last() {
            Some(&(last, ..)) if self.states[last] == source => last,
            _ => self.states.intern(source),
        };
        self.edges.push((source, self.letters.intern(letter), self.states.intern(target)));
        Ok(())
    }

    /// What may not be what the writer meant, or an error if a transition is cut short.
    fn doubts(&self) -> Result<Vec<Error>, Error> {
        if self.edges.is_empty() {
            let at = self.initial.first().map_or(0, |&(at, _)| at);
            return Ok(vec![self.error(at, "the file has no transition, so it accepts no word")]);
        }
        let mut doubts = Vec::new();
        for (role, (at, name)) in self.stray_states() {
            if name.split(['[', '(', '{', '<']).next().is_some_and(|bare| bare.contains(',')) {
                let message = format!("{} is neither a state nor a whole transition", quoted(name));
                return Err(self.error(at, message).hint("the file may be truncated"));
            }
            if doubts.len() < MOST_NAMED_STATES {
                let message = format!("the {role} state {} is in no transition", quoted(name));
                doubts.push(self.error(at, message));
            }
        }
        if let ([_, (at, _), ..], []) = (&self.initial[..], &self.accepting[..]) {
            let message = "no accepting state is listed, so every state accepts";
            let hint = "Ranker, which writes several initial states, means that none does";
            doubts.push(self.error(*at, message).hint(hint));
        }
        if let Some(letter) = self.letters.keys().iter().find(|name| name.starts_with("//")) {
            let message = format!("{} is read as a letter, not as a comment", quoted(letter));
            let hint = "the file is laid out as `convert` writes it; begin a comment with `%`";
            let at = self.text.find("\n//").map_or(0, |line_end| line_end + 1);
            doubts.push(self.error(at, message).hint(hint));
        }
        Ok(doubts)
    }

    /// The initial and accepting lines whose states are in no transition.
    fn stray_states(&self) -> impl Iterator<Item = (&'static str, StateLine<'a>)> {
        let mut is_stray = vec![true; self.initial.len()];
        for state in self.edges.iter().flat_map(|&(source, _, target)| [source, target]) {
            if let Some(flag) = is_stray.get_mut(state.index()) {
                *flag = false;
            }
        }
        let initial = self.initial.iter().zip(is_stray).filter(|&(_, is_stray)| is_stray);
        let accepting = self.accepting.iter().filter(|(_, name)| self.states.find(name).is_none());
        (initial.map(|(&line, _)| ("initial", line)))
            .chain(accepting.map(|&line| ("accepting", line)))
    }

    fn automaton(self) -> Automaton {
        let Self { states, letters, initial, edges, accepting, .. } = self;
        let mut accepts = vec![accepting.is_empty(); states.len()];
        for state in accepting.iter().filter_map(|(_, name)| states.find(name)) {
            accepts[state] = true;
        }
        let mut draft = Draft::new();
        let mut alphabet = Alphabet::letters(Vec::new());
        let atoms = alphabet.extend(
            &letters.keys().iter().map(|&name| spelling(name).into_owned()).collect::<Vec<_>>(),
        );
        let labels: Vec<LabelId> =
            atoms.into_iter().map(|atom| draft.label(Formula::atom(atom))).collect();
        let marked = draft.buchi_marks(true);
        // With no initial line, the first transition's source is the first state.
        for state in ids(initial.len().max(1)) {
            let start = draft.state(state);
            draft.add_initial(start);
        }
        ids(states.len()).for_each(|state| draft.name_state(state, states[state]));
        for (source, letter, target) in edges {
            let marks = if accepts[source] { marked } else { MarkSetId::UNMARKED };
            draft.add_edge(source, labels[letter], target, marks);
        }
        draft.finish(alphabet, Acceptance::buchi())
    }
}
