//! The `.ba` format of RABIT, BAIT, FORKLIFT, ROLL, Ranker and AutoHyper.
//!
//! A file lists initial states, transitions and accepting states. It has no quoting, so only brackets give a name
//! structure.

use memchr::memmem;

use super::Cursor;
use super::cursor::is_blank;
use crate::automaton::label::{Alphabet, AlphabetKind, Atom, Formula, LabelId, spelling};
use crate::automaton::{Acceptance, Automaton, Draft, MarkSetId, Nba, StateId};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind, Warning, quoted};
use crate::base::store::{Id, Interner, bytes_of, ids};
use crate::formula::OPERATOR_LETTERS;

/// The hint for a list of formulas with commas, whose lines look like transitions.
const LIST_HINT: &str =
    "give a list of formulas a file name that ends in .ltl, or in .csv if it is a table";

#[derive(Default)]
struct BaFile<'a> {
    text: &'a str,
    /// The initial states come first.
    states: Interner<StateId, &'a str>,
    letters: Interner<Atom, &'a str>,
    initial: Vec<&'a str>,
    edges: Vec<(StateId, Atom, StateId)>,
    accepting: Vec<&'a str>,
}

pub(super) fn read(text: &str, meter: &mut Meter) -> Result<Automaton, Error> {
    let mut file = BaFile { text, ..BaFile::default() };
    let mut memory = meter.lease();
    for line in lines(text) {
        meter.tick(16)?;
        memory.resize(2 * bytes_of(&file.edges) + file.states.bytes())?;
        file.add_line(line)?;
    }
    for name in file.letters.keys().iter().chain(file.states.keys()).chain(&file.accepting) {
        Cursor::at_slice(text, name).check_encoding(name)?;
    }
    if file.edges.is_empty() {
        let first = file.initial.first().unwrap_or(&text);
        let warning = file.error(first, "the file has no transition, so it accepts no word");
        return Ok(Automaton { warnings: vec![warning.into_warning()], ..file.automaton() });
    }
    file.check_state_names()?;
    file.check_state_lines()?;
    Ok(file.automaton())
}

/// Whether the text names some states and holds nothing else. Such a file accepts no word, so the error message of a
/// program that failed must not be mistaken for such a file.
pub(super) fn lists_only_states(text: &str) -> bool {
    const FAILURE_MESSAGES: [&str; 7] =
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
            && !FAILURE_MESSAGES.iter().any(|word| word.eq_ignore_ascii_case(line))
    };
    let mut lines = lines(text).peekable();
    lines.peek().is_some() && lines.all(is_state)
}

impl<'a> BaFile<'a> {
    /// An error at `part`, which must be a slice of the file's text.
    fn error(&self, part: &str, message: impl Into<String>) -> Error {
        Cursor::at_slice(self.text, part).error(message)
    }

    #[inline]
    fn add_line(&mut self, line: &'a str) -> Result<(), Error> {
        let mut found = arrows(line);
        let Some(arrow) = found.next() else {
            if !self.edges.is_empty() {
                self.accepting.push(line);
            } else if self.states.intern(line).index() == self.initial.len() {
                self.initial.push(line);
            }
            return Ok(());
        };
        if found.next().is_some() {
            return Err(self.error(line, "this line has two arrows"));
        }
        let (letter, source) = letter_and_source(&line[..arrow]).unwrap_or_default();
        let (letter, source, target) = (trim(letter), trim(source), trim(&line[arrow + 2..]));
        if letter.is_empty() || source.is_empty() || target.is_empty() {
            return Err(self.error(line, "expected `letter,source->target`"));
        }
        let previous = self.edges.last().copied();
        let source = self.state(source, previous.map(|(source, ..)| source));
        let target = self.state(target, previous.map(|(.., target)| target));
        self.edges.push((source, self.letters.intern(letter), target));
        Ok(())
    }

    /// The state with this name. If the `guess` is right, no lookup is needed.
    #[inline]
    fn state(&mut self, name: &'a str, guess: Option<StateId>) -> StateId {
        let known = guess.filter(|&state| self.states[state] == name);
        known.unwrap_or_else(|| self.states.intern(name))
    }

    /// Refuses a state's name that results from splitting a line at the wrong comma, or from a line that only looks
    /// like a transition.
    fn check_state_names(&self) -> Result<(), Error> {
        // The states that are listed as initial, or are the target of a transition.
        let mut is_entered = vec![false; self.states.len()];
        is_entered[..self.initial.len()].fill(true);
        for &(.., target) in &self.edges {
            is_entered[target] = true;
        }
        for (&name, is_entered) in self.states.keys().iter().zip(is_entered) {
            if !is_balanced(name) || self.initial.is_empty() && begins_with_operator(name) {
                let message = format!("{} does not look like a state of a .ba file", quoted(name));
                return Err(self.error(name, message).hint(LIST_HINT));
            }
            let mut rests = outer_commas(name).map(|comma| trim(&name[comma + 1..]));
            if !is_entered && let Some(rest) = rests.find(|rest| self.states.find(rest).is_some()) {
                let message = format!("the source could be {} or {}", quoted(name), quoted(rest));
                let hint = "put a letter that has a comma in brackets, as in `send(a,b)`";
                return Err(self.error(name, message).hint(hint));
            }
        }
        Ok(())
    }

    /// Refuses initial and accepting lines that are probably mistakes, and would silently remove words from the
    /// language.
    fn check_state_lines(&self) -> Result<(), Error> {
        let mut is_connected = vec![false; self.states.len()];
        for &(source, _, target) in &self.edges {
            is_connected[source] = true;
            is_connected[target] = true;
        }
        let is_connected =
            |name: &str| self.states.find(&name).is_some_and(|own| is_connected[own]);
        for (role, lines) in [("initial", &self.initial), ("accepting", &self.accepting)] {
            // A program that numbers its states may list an isolated one among the others.
            let example = lines.iter().find(|name| is_connected(name));
            let is_isolated = |name| example.is_some_and(|own| are_numbered_alike(name, own));
            // The last one may be a truncated transition, and the reason why the others are in no transition.
            if let Some(name) = lines.iter().rfind(|name| !is_connected(name) && !is_isolated(name))
            {
                let message = format!("the {role} state {} is in no transition", quoted(name));
                let example = quoted(self.states[self.edges[0].0]);
                let hint = format!(
                    "the transitions have names such as {example}; or the line may be truncated"
                );
                return Err(self.error(name, message).hint(hint));
            }
        }
        if let ([_, second, ..], []) = (&self.initial[..], &self.accepting[..]) {
            let message = "no accepting state is listed: to RABIT every state then accepts, and to Ranker, which writes several initial states, none does";
            return Err(self.error(second, message).hint("list the accepting states"));
        }
        Ok(())
    }

    fn automaton(self) -> Automaton {
        let Self { states, letters, initial, edges, accepting, .. } = self;
        let mut accepts = vec![accepting.is_empty(); states.len()];
        for state in accepting.iter().filter_map(|name| states.find(name)) {
            accepts[state] = true;
        }
        let mut draft = Draft::new();
        let names = Vec::from_iter(letters.keys().iter().map(|&name| spelling(name).into_owned()));
        // Two letters have become one only if a spelling has changed.
        let (alphabet, atoms) = if names == letters.keys() {
            (Alphabet::letters(names), ids(letters.len()).collect())
        } else {
            let mut alphabet = Alphabet::letters(Vec::new());
            let atoms = alphabet.extend(&names);
            (alphabet, atoms)
        };
        let labels: Vec<LabelId> =
            atoms.into_iter().map(|atom| draft.label(Formula::atom(atom))).collect();
        let marked = draft.buchi_marks(true);
        // With no initial line, the first transition's source is the first state.
        for state in ids(initial.len().max(1)) {
            draft.add_initial_state(state);
        }
        for state in ids(states.len()) {
            draft.name_state(state, states[state]);
        }
        for (source, letter, target) in edges {
            let marks = if accepts[source] { marked } else { MarkSetId::UNMARKED };
            draft.add_edge(source, labels[letter], target, marks);
        }
        draft.finish(alphabet, Acceptance::buchi())
    }
}

/// How a byte changes the depth of brackets.
fn nesting(byte: u8) -> i32 {
    match byte {
        b'(' | b'[' | b'{' => 1,
        b')' | b']' | b'}' => -1,
        _ => 0,
    }
}

/// Whether as many brackets close as open. Their kinds may differ, as in the interval `(0,1]`.
fn is_balanced(name: &str) -> bool {
    name.bytes().map(nesting).sum::<i32>() == 0
}

/// The offsets of the commas that are outside all brackets.
fn outer_commas(text: &str) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    text.bytes().enumerate().filter_map(move |(offset, byte)| {
        depth += nesting(byte);
        (byte == b',' && depth == 0).then_some(offset)
    })
}

/// Splits `letter,source` at the first comma outside brackets, as in `send(a,b),p`. If there is no such comma, as after
/// the letter `(`, it splits at the first comma.
#[inline]
fn letter_and_source(text: &str) -> Option<(&str, &str)> {
    let comma = outer_commas(text).next().or_else(|| text.find(','))?;
    Some((&text[..comma], &text[comma + 1..]))
}

/// Whether two names differ only in their first number, as `[3]` and `[17]` do.
fn are_numbered_alike(first: &str, second: &str) -> bool {
    fn frame(name: &str) -> Option<(&str, &str)> {
        let (before, rest) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
        Some((before, rest.trim_start_matches(|c: char| c.is_ascii_digit())))
    }
    frame(first).is_some_and(|own| frame(second) == Some(own))
}

/// Whether the name begins as an LTL formula does, as in `G req` and `F(grant)`.
fn begins_with_operator(name: &str) -> bool {
    let operand = name.trim_start_matches(OPERATOR_LETTERS);
    operand.len() < name.len() && operand.starts_with([' ', '(', '!'])
}

#[inline]
fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim_matches(is_blank),
    }
}

/// The offsets of the arrows in a line.
#[inline]
fn arrows(line: &str) -> impl Iterator<Item = usize> {
    let bytes = line.as_bytes();
    memchr::memchr_iter(b'>', bytes)
        .filter_map(move |at| at.checked_sub(1).filter(|&dash| bytes[dash] == b'-'))
}

/// Whether a line has the shape of a transition.
pub(super) fn is_transition(line: &str) -> bool {
    arrows(line).next().is_some_and(|arrow| line[..arrow].contains(','))
}

/// The lines that are neither blank nor comments, trimmed.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    let slashes = Slashes::of(text);
    lines_with_comments(text).filter_map(move |line| {
        let line = slashes.without_comment(line);
        (!line.is_empty() && !line.starts_with('%')).then_some(line)
    })
}

/// All lines, trimmed.
pub(super) fn lines_with_comments(text: &str) -> impl Iterator<Item = &str> {
    let mut next = 0;
    memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]).map(move |end| {
        let start = std::mem::replace(&mut next, end + 1);
        trim(&text[start..end])
    })
}

/// What `//` means in a file. It begins a comment for ROLL, and is part of a name for RABIT.
#[derive(Clone, Copy)]
enum Slashes {
    Names,
    /// Some state has a name such as `x // y`, so only whole lines are comments.
    CommentLines,
    Comments,
}

impl Slashes {
    fn of(text: &str) -> Self {
        let has_slashes_in_source = |line: &str| {
            let source = line.split_once("->").and_then(|(left, _)| left.split_once(','));
            !trim(line).starts_with(['/', '%'])
                && source.is_some_and(|(_, source)| comment_in(source).is_some())
        };
        if memmem::find(text.as_bytes(), b"//").is_none() || has_our_layout(text) {
            Self::Names
        } else if text.lines().any(has_slashes_in_source) {
            Self::CommentLines
        } else {
            Self::Comments
        }
    }

    #[inline]
    fn without_comment(self, line: &str) -> &str {
        match self {
            Self::Names => line,
            _ if line.starts_with("//") => "",
            Self::CommentLines => line,
            Self::Comments => {
                let last_name = arrows(line).next().filter(|_| is_transition(line)).unwrap_or(0);
                comment_in(&line[last_name..]).map_or(line, |at| trim(&line[..last_name + at]))
            }
        }
    }
}

/// The offset of the first `//` that follows a blank.
fn comment_in(text: &str) -> Option<usize> {
    text.match_indices("//").map(|(at, _)| at).find(|&at| text[..at].ends_with(is_blank))
}

/// Whether the text has exactly our writer's layout: an initial state, transitions in the order of their sources, and
/// then accepting states in order, all named `[n]`. Such a file has no comments, and its letters may begin with `//`.
fn has_our_layout(text: &str) -> bool {
    let number = |name: &str| name.strip_prefix('[')?.strip_suffix(']')?.parse::<u32>().ok();
    let source = |line: &str| {
        let (source, target) = line.split_once(',')?.1.split_once("->")?;
        number(target).and(number(source))
    };
    let mut lines = text.lines().peekable();
    let has_initial = lines.next().and_then(number).is_some();
    let sources = std::iter::from_fn(|| lines.next_if(|line| source(line).is_some())).map(source);
    let has_ordered_transitions = has_initial && sources.is_sorted();
    has_ordered_transitions
        && lines.peek().is_some()
        && lines.clone().all(|line| number(line).is_some())
        && lines.map(number).is_sorted()
}

/// At most this many letters get a warning.
const MAX_WARNINGS: usize = 5;

/// Refuses letters whose names would be read back differently, or could act on a terminal. The format has no escapes.
pub(crate) fn check_names(alphabet: &Alphabet) -> Result<(), Error> {
    let is_unfit = |name: &&String| {
        name.is_empty()
            || trim(name) != *name
            || name.starts_with('%')
            || name
                .contains(|c: char| c == ',' || c.is_control() || c == char::REPLACEMENT_CHARACTER)
            || arrows(name).next().is_some()
    };
    match alphabet.names.iter().find(is_unfit) {
        Some(name) if alphabet.kind == AlphabetKind::NamedLetters => {
            let message = format!("a .ba file cannot hold the letter {}", quoted(name));
            Err(Error::new(ErrorKind::Unsupported, message))
        }
        _ => Ok(()),
    }
}

/// Warns of letters that our reader reads correctly, but other tools silently misread.
pub(crate) fn portability_warnings(letters: &[String]) -> Vec<Warning> {
    let warning = |letter: &String| {
        // RABIT splits a line at each `,`, `-` and `>`, and reads no transition after the first
        // line that does not give four parts.
        let cause = if letter.contains(['-', '>']) {
            "RABIT silently drops transitions if a letter has `-` or `>` in it"
        } else if letter.starts_with("//") {
            "ROLL takes a line that begins with `//` for a comment"
        } else {
            return None;
        };
        let message = format!("the letter {} is not portable: {cause}", quoted(letter));
        Some(Error::invalid(message).hint("rename it for other tools").into_warning())
    };
    letters.iter().filter_map(warning).take(MAX_WARNINGS).collect()
}

/// Writes a trim automaton with at most one initial state. `letters` has the letters' names, and must not be empty.
///
/// The format declares no alphabet, so the letters that no edge uses are put on an unreachable state.
pub(crate) fn write(nba: &Nba, accepting: &[bool], letters: &[String]) -> String {
    debug_assert!(nba.initial.len() <= 1 && !letters.is_empty());
    let loops = |state: usize, letters: &mut dyn Iterator<Item = &String>| {
        String::from_iter(letters.map(|letter| format!("{letter},[{state}]->[{state}]\n")))
    };
    let Some(start) = nba.initial.first() else {
        // With no accepting line every state would accept, so an unreachable state is made accepting.
        return format!("[0]\n{},[0]->[0]\n{}[1]\n", letters[0], loops(1, &mut letters.iter()));
    };
    let mut text = format!("[{}]\n", start.index());
    let mut is_used = vec![false; letters.len()];
    for (source, edge) in nba.edges.entries() {
        is_used[edge.letter] = true;
        text +=
            &format!("{},[{}]->[{}]\n", letters[edge.letter], source.index(), edge.target.index());
    }
    let unused = letters.iter().zip(is_used).filter(|&(_, is_used)| !is_used);
    text += &loops(accepting.len(), &mut unused.map(|(letter, _)| letter));
    for state in nba.states().filter(|&state| accepting[state]) {
        text += &format!("[{}]\n", state.index());
    }
    text
}
