//! The interface through which a caller describes a system.

use std::hash::Hash;
use std::ops::ControlFlow;

use super::BadPrefix;
use crate::automaton::label::{Alphabet, AlphabetKind, Atom, Valuation};
use crate::base::error::Error;
use crate::base::store::{Id, bits};

/// An automaton that the caller unfolds on demand, in a state type of its own.
///
/// Only infinite runs count, so a run into a state without successors has no word. If a run violates the
/// specification and then stops, the check is refused; with [`Successors::stutter`], such runs are checked.
/// The methods must give the same answers each time they are asked.
pub trait System {
    /// A state. The visited states are stored, so a compact type saves memory.
    type State: Clone + Eq + Hash;

    /// The names of the propositions, which should include all that the specification uses. If
    /// [`Self::has_named_letters`], the names of the letters.
    fn propositions(&self) -> Vec<String>;

    /// The initial states.
    fn initial_states(&self) -> Vec<Self::State>;

    /// Pushes each step that `state` can take, or [fails](Successors::fail).
    fn successors(&self, state: &Self::State, successors: &mut Successors<Self::State>);

    /// A run counts only if it meets such states infinitely often. By default every run counts.
    fn is_accepting(&self, _state: &Self::State) -> bool {
        true
    }

    /// Whether each step reads one named letter, by [`Successors::push_letter`]. The specification must
    /// then be over named letters too.
    fn has_named_letters(&self) -> bool {
        false
    }

    /// The kind of each fairness set. [`Successors::mark`] puts a step into a set, by its index in
    /// this list. A run counts only if it is fair to every set.
    fn fairness(&self) -> Vec<Fairness> {
        Vec::new()
    }

    /// The bytes that `state` owns on the heap, which then count against the memory budget.
    fn heap_size(&self, _state: &Self::State) -> usize {
        0
    }

    /// Promises that an accepting, fair run starts in every state. A [`BadPrefix`] is then the verdict, and a
    /// deadlock that does not stutter is an error.
    fn never_ends(&self) -> bool {
        false
    }

    /// Called with a shortest bad prefix as soon as the search has one. That may be long before a run that extends the
    /// prefix is found. Returning `Break` cancels the check.
    fn on_bad_prefix(&self, _prefix: &BadPrefix<Self::State>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// The state of a [`System`]. The searches are compiled for each such type, since they hash and store its values. They
/// call the system itself through a trait object, so that systems with one type of state share that code.
pub(crate) trait State: Clone + Eq + Hash {}

impl<S: Clone + Eq + Hash> State for S {}

/// When a run must take steps of a fairness set infinitely often. A set is *enabled* in the states that
/// have such a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fairness {
    /// If the set is always enabled from some point on.
    Weak,
    /// If the set is enabled infinitely often.
    Strong,
    /// Always, as with a set of generalized Büchi acceptance.
    Unconditional,
}

/// The layout of a system's steps.
///
/// Apart from its target, a step is a row of machine words: its letter, and then a bit for each fairness set. A letter is
/// a bit for each proposition, or one word with the number of a named letter. The bits after the system's own
/// propositions are for [`Successors::leave_free`].
#[derive(Clone, Copy, Debug)]
pub(super) struct RowLayout {
    kind: AlphabetKind,
    /// How many propositions or letters the system declares.
    pub(super) atoms: usize,
    sets: usize,
    pub(super) letter_words: usize,
    pub(super) words: usize,
}

impl RowLayout {
    /// `alphabet` has the system's `atoms` first, and then those that only the specification has.
    pub(super) fn new(alphabet: &Alphabet, atoms: usize, sets: usize) -> Self {
        let letter_words = match alphabet.kind {
            AlphabetKind::Propositions => bits::words_for(alphabet.len() + 1),
            AlphabetKind::NamedLetters => 1,
        };
        let words = letter_words + bits::words_for(sets);
        Self { kind: alphabet.kind, atoms, sets, letter_words, words }
    }

    pub(super) fn letter(&self, row: &[u64]) -> Valuation {
        match self.kind {
            AlphabetKind::Propositions => bits::members(&row[..self.letter_words]).collect(),
            AlphabetKind::NamedLetters => Valuation::from_iter([Atom::new(row[0] as usize)]),
        }
    }

    /// The fairness sets that the step is in.
    #[inline]
    pub(super) fn sets<'a>(&self, row: &'a [u64]) -> &'a [u64] {
        &row[self.letter_words..]
    }
}

/// Collects the steps out of one state of a [`System`].
#[derive(Debug)]
pub struct Successors<State> {
    pub(super) layout: RowLayout,
    pub(super) targets: Vec<State>,
    pub(super) rows: Vec<u64>,
    /// The row that a deadlock repeats. It is empty if the caller has not asked for stuttering.
    stutter: Vec<u64>,
    /// The first way in which the caller broke the rules.
    pub(super) mistake: Option<&'static str>,
    pub(super) failure: Option<Error>,
}

impl<State> Successors<State> {
    pub(super) fn new(layout: RowLayout) -> Self {
        Self {
            layout,
            targets: Vec::new(),
            rows: Vec::new(),
            stutter: Vec::new(),
            mistake: None,
            failure: None,
        }
    }

    /// Adds a step to `target`. `letter` is the value of each of
    /// [`System::propositions`], in order.
    #[inline]
    pub fn push(&mut self, letter: impl IntoIterator<Item = bool>, target: State) {
        let written = write_values(self.layout, letter, &mut self.rows);
        self.note(written);
        self.targets.push(target);
    }

    /// Adds a step of a system over named letters. `letter` is an index into
    /// [`System::propositions`].
    #[inline]
    pub fn push_letter(&mut self, letter: usize, target: State) {
        let written = write_number(self.layout, letter, &mut self.rows);
        self.note(written);
        self.targets.push(target);
    }

    /// Puts the step that was pushed last into a set of [`System::fairness`].
    #[inline]
    pub fn mark(&mut self, set: usize) {
        let RowLayout { sets, letter_words, words, .. } = self.layout;
        match self.rows.len().checked_sub(words) {
            None => self.note(Err("a fairness set is marked before any step is pushed")),
            Some(_) if set >= sets => {
                self.note(Err("a step is in a fairness set that is not declared"))
            }
            Some(last) => bits::insert(&mut self.rows[last + letter_words..], set),
        }
    }

    /// If no step is pushed, lets the state stay as it is for ever, reading `letter`. Such a run is fair
    /// to every set.
    pub fn stutter(&mut self, letter: impl IntoIterator<Item = bool>) {
        self.stutter.clear();
        let written = write_values(self.layout, letter, &mut self.stutter);
        self.note(written);
    }

    /// As [`Self::stutter`], for a system over named letters.
    pub fn stutter_letter(&mut self, letter: usize) {
        self.stutter.clear();
        let written = write_number(self.layout, letter, &mut self.stutter);
        self.note(written);
    }

    /// Ends the check once this call returns. The check's error is of kind
    /// [`System`](crate::ErrorKind::System), and has `error` as its
    /// [`source`](std::error::Error::source), from which `downcast_ref` gets it back.
    pub fn fail(&mut self, error: impl Into<Box<dyn std::error::Error + Send + Sync>>) {
        self.failure.get_or_insert_with(|| Error::of_system(error.into()));
    }

    #[inline]
    fn note(&mut self, result: Result<(), &'static str>) {
        if let Err(mistake) = result {
            self.mistake.get_or_insert(mistake);
        }
    }

    pub(super) fn clear(&mut self) {
        self.targets.clear();
        self.rows.clear();
        self.stutter.clear();
    }

    /// Gives a deadlock a loop, if the caller has asked for stuttering.
    pub(super) fn stay_at(&mut self, state: &State)
    where
        State: Clone,
    {
        if !self.stutter.is_empty() {
            self.rows.append(&mut self.stutter);
            self.targets.push(state.clone());
            (0..self.layout.sets).for_each(|set| self.mark(set));
        }
    }

    /// Adds a copy of each step in which `atom`, which the system lacks, is true.
    pub(super) fn leave_free(&mut self, atom: Atom)
    where
        State: Clone,
    {
        let words = self.layout.words;
        let first = self.rows.len();
        self.targets.extend_from_within(..);
        self.rows.extend_from_within(..);
        self.rows[first..].chunks_exact_mut(words).for_each(|row| bits::insert(row, atom));
    }

    pub(super) fn steps(&self) -> impl Iterator<Item = (&[u64], &State)> {
        self.rows.chunks_exact(self.layout.words).zip(&self.targets)
    }
}

#[inline]
fn blank_row(layout: RowLayout, rows: &mut Vec<u64>) -> &mut [u64] {
    let start = rows.len();
    (0..layout.words).for_each(|_| rows.push(0));
    &mut rows[start..]
}

#[inline]
fn write_values(
    layout: RowLayout,
    values: impl IntoIterator<Item = bool>,
    rows: &mut Vec<u64>,
) -> Result<(), &'static str> {
    const MISCOUNTED: &str = "a step of the system does not give one value for each proposition";
    let row = blank_row(layout, rows);
    let mut count = 0;
    if layout.kind == AlphabetKind::NamedLetters {
        return Err("a step of a system over named letters gives values of propositions");
    }
    for holds in values {
        if count == layout.atoms {
            return Err(MISCOUNTED);
        }
        bits::insert_if(row, count, holds);
        count += 1;
    }
    if count == layout.atoms { Ok(()) } else { Err(MISCOUNTED) }
}

#[inline]
fn write_number(layout: RowLayout, letter: usize, rows: &mut Vec<u64>) -> Result<(), &'static str> {
    blank_row(layout, rows)[0] = letter as u64;
    match layout.kind {
        AlphabetKind::Propositions => {
            Err("a step of a system over propositions reads a named letter")
        }
        AlphabetKind::NamedLetters if letter < layout.atoms => Ok(()),
        AlphabetKind::NamedLetters => {
            Err("a step of the system reads a letter that is not declared")
        }
    }
}
