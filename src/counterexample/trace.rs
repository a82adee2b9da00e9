//! A counterexample step by step, as both sides read it, and the text of its steps and of its
//! conclusion, which the table and the picture share.

use unicode_width::UnicodeWidthStr;

use super::Rejection;
use super::abbreviation::{Abbreviations, cut, filled};
use super::explain::CONVERTED;
use crate::automaton::label::{Alphabet, AtomNames, Valuation};
use crate::automaton::{Word, WordLetter};
use crate::base::graph::Lasso;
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
    /// The names of all the latches that can be among those.
    pub(super) latch_names: Vec<String>,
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

    /// If the accepting side is a circuit, the word whose propositions are its latches.
    pub(super) fn latch_word(&self) -> Option<Word> {
        let mut names = AtomNames::default();
        for name in &self.latch_names {
            names.find_or_add(name);
        }
        let steps = self
            .latches
            .as_ref()?
            .iter()
            .map(|latches| latches.iter().map(|name| names.find_or_add(name)).collect());
        let letters = Lasso::new(steps.collect(), 0);
        Some(Word { alphabet: Alphabet::propositions(names.into_vec()), letters })
    }

    /// The trace with the values of a model's variables in place of their bits. The variables are the model's whole state.
    pub(super) fn with_values(self) -> Self {
        if self.word.alphabet.encoded_variables().is_none() {
            return self;
        }
        let is_circuit = self.latches.is_some();
        Self {
            word: self.word.with_values(),
            outputs: None,
            latches: None,
            run: self.run.filter(|_| !is_circuit),
            ..self
        }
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

pub(super) const GAP: &str = "  ";
/// Steps shown after the last step that matters to the rejection.
const STEPS_AFTER: usize = 1;
/// If fewer steps than this would be hidden, all are shown.
const MIN_HIDDEN_STEPS: usize = 6;

impl Trace {
    /// The headings for the accepting side's state and for the rejecting side's states.
    pub(super) fn state_headings(&self) -> [&'static str; 2] {
        let [accepting, rejecting] = match self.accepted_by {
            Some(Side::Left) => ["A's state", "B's states"],
            Some(Side::Right) => ["B's state", "A's states"],
            None => ["state", "states"],
        };
        [if self.latches.is_some() { "latches" } else { accepting }, rejecting]
    }

    /// The steps up to just after the failure, or all steps if later ones matter.
    pub(super) fn shown_steps(&self) -> impl ExactSizeIterator<Item = TraceStep<'_>> + Clone {
        let count = match self.rejection.as_ref().and_then(Rejection::extent) {
            Some((last, true)) if last + STEPS_AFTER + MIN_HIDDEN_STEPS < self.steps().len() => {
                last + 1 + STEPS_AFTER
            }
            _ => self.steps().len(),
        };
        self.steps().take(count)
    }

    /// The line that stands for the steps that are not shown.
    pub(super) fn steps_left_out(&self) -> Option<String> {
        let shown = self.shown_steps().len();
        let all = self.steps().len();
        if self.is_finite {
            let more = (shown < all).then(|| format!("{} more steps, and ", all - shown));
            return Some(more.unwrap_or_default() + "whatever follows");
        }
        let cycle = format!("the cycle is steps {} to {all}", self.cycle_start() + 1);
        (shown < all).then(|| format!("{} more steps; {cycle}", all - shown))
    }

    /// The abbreviations for the accepting side's states and for the rejecting side's states.
    pub(super) fn abbreviations(&self, widths: [usize; 2]) -> [Abbreviations<'_>; 2] {
        let states = self.shown_steps().filter_map(|step| step.state());
        let names = self.names.iter().map(String::as_str);
        [Abbreviations::new(states, widths[0]), Abbreviations::new(names, widths[1])]
    }

    /// The closing lines, which say why the word is rejected, wrapped to this width.
    pub(super) fn ending(&self, width: usize) -> Vec<String> {
        let heading = match (self.accepted_by, &self.rejection) {
            (Some(Side::Left), _) => "B rejects the word:",
            (Some(Side::Right), _) => "A rejects the word:",
            (None, Some(_)) => "the word is rejected:",
            (None, None) => "the word is accepted",
        };
        let reasons = |rejection: &Rejection| rejection.lines("step", |_| String::new());
        let mut lines: Vec<String> = self.rejection.iter().flat_map(reasons).collect();
        lines.extend(self.is_converted.then(|| CONVERTED.to_owned()));
        let indented = lines.iter().flat_map(|line| {
            let words: Vec<String> = line.split(' ').map(String::from).collect();
            let pieces = filled(&words, width - 2 * GAP.len()).into_iter().enumerate();
            pieces.map(|(index, piece)| GAP.repeat(if index == 0 { 1 } else { 2 }) + &piece)
        });
        [heading.to_owned()].into_iter().chain(indented).collect()
    }
}

/// The rejecting side's states at a step, as many as fit.
pub(super) fn survivor_text(
    step: &TraceStep,
    names: &Abbreviations,
    width: usize,
) -> Option<String> {
    let states = step.surviving_states()?;
    let count = states.len();
    let mut text = String::new();
    let rest =
        |shown: usize| if shown < count { format!(" +{}", count - shown) } else { String::new() };
    for (shown, name) in states.map(|name| names.of(name)).enumerate() {
        let longer = if shown == 0 {
            cut(name, width.saturating_sub(rest(1).len()))
        } else {
            format!("{text}, {name}")
        };
        if shown > 0 && longer.width() + rest(shown + 1).len() > width {
            return Some(text + &rest(shown));
        }
        text = longer;
    }
    Some(if count == 0 { "(none)".to_owned() } else { text })
}
