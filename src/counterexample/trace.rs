//! A counterexample step by step, as both sides read it.

use super::Rejection;
use crate::automaton::label::Valuation;
use crate::automaton::{Word, WordLetter};
use crate::base::store::Rows;
use crate::language::Side;

/// A counterexample step by step: an accepting run of one side, beside the states that the other side's
/// runs are in, and why the other side rejects. [`trace`](crate::trace) makes it.
///
/// It prints as a table of 80 columns, or of the width given, as in `{:120}`.
#[derive(Clone, Debug)]
pub struct Trace {
    /// The word, unrolled to have a letter for each step.
    pub(super) word: Word,
    /// `None` if only one side is followed.
    pub(super) accepted_by: Option<Side>,
    /// The accepting side's state at each step, unless that side is a formula.
    pub(super) run: Option<Vec<String>>,
    /// The rejecting automaton's states at each step, as indices into `names`.
    pub(super) survivors: Option<Rows<usize, usize>>,
    pub(super) names: Vec<String>,
    pub(super) rejection: Option<Rejection>,
    /// Whether a side is alternating, so that the states are those of its Büchi automaton.
    pub(super) is_converted: bool,
    /// If a side is a circuit, its outputs. The other propositions are inputs to it.
    pub(super) outputs: Option<Valuation>,
    /// If the accepting side is a circuit, the latches that are true at each step.
    pub(super) latches: Option<Vec<Vec<String>>>,
    /// Whether the steps are a bad prefix. They are then the word's prefix, and the word's cycle is not shown.
    pub(super) is_finite: bool,
}

/// One step of a [`Trace`].
#[derive(Clone, Copy, Debug)]
pub struct TraceStep<'a> {
    trace: &'a Trace,
    pub(super) position: usize,
}

impl<'a> TraceStep<'a> {
    /// The letter that is read.
    pub fn letter(&self) -> WordLetter<'a> {
        self.trace.word.letter(self.trace.word.letters.at(self.position))
    }

    /// The state in which the accepting side reads the letter, unless that side is a formula.
    pub fn state(&self) -> Option<&'a str> {
        Some(&self.trace.run.as_ref()?[self.position])
    }

    /// If the accepting side is a circuit, the latches that are true before it reads the letter. Latches that do
    /// not affect its words are left out.
    pub fn latches(&self) -> Option<&'a [String]> {
        Some(&self.trace.latches.as_ref()?[self.position])
    }

    /// The states that the rejecting side's runs are in before they read the letter, if that side is an automaton.
    pub fn surviving_states(&self) -> Option<impl ExactSizeIterator<Item = &'a str> + use<'a>> {
        let Trace { survivors, names, .. } = self.trace;
        Some(survivors.as_ref()?[self.position].iter().map(|&index| names[index].as_str()))
    }
}

impl Trace {
    /// The steps. They may unroll the word's cycle, since the states can take longer to repeat.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = TraceStep<'_>> + Clone {
        let count = if self.is_finite { self.cycle_start() } else { self.word.letters.len() };
        (0..count).map(|position| TraceStep { trace: self, position })
    }

    /// The index of the step to which the last step leads back. For a bad prefix, it is the number of steps.
    pub fn cycle_start(&self) -> usize {
        self.word.letters.prefix.len()
    }

    /// If a side is a circuit, the names of its outputs. Of two circuits, the accepting one counts.
    pub fn outputs(&self) -> Option<impl Iterator<Item = &str>> {
        Some(self.outputs.as_ref()?.atoms().iter().map(|&atom| &self.word.alphabet.names[atom][..]))
    }

    /// Which side accepts the word, unless only one is followed.
    pub fn accepted_by(&self) -> Option<Side> {
        self.accepted_by
    }

    /// The first `length` steps, as a bad prefix.
    pub(super) fn cut_to(mut self, length: usize) -> Self {
        let letters = &mut self.word.letters;
        letters.prefix = (0..length).map(|position| letters.at(position).clone()).collect();
        Self { is_finite: true, ..self }
    }

    /// Why the word is rejected. It is `None` if only a side that accepts it is followed.
    pub fn rejection(&self) -> Option<&Rejection> {
        self.rejection.as_ref()
    }
}
