//! The texts that a trace's table and its picture share.

use unicode_width::UnicodeWidthStr;

use super::abbreviation::{Abbreviations, cut, filled, shared_beginning};
use super::explain::CONVERTED;
use super::{Rejection, Trace, TraceStep};
use crate::automaton::label::{Atom, Valuation};
use crate::format::name_text;
use crate::language::Side;

pub(super) const GAP: &str = "  ";
/// Where nothing matters after some step, so many more are shown. If that would leave out only a few, all are.
const STEPS_AFTER: usize = 1;
const FEW_STEPS: usize = 6;
/// A shorter beginning is not worth taking out of the propositions' names.
const SHORTEST_BEGINNING: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Signals {
    All,
    Inputs,
    Outputs,
}

/// How the letters are shown.
#[derive(Clone, Default)]
pub(super) struct LetterStyle {
    /// By what changes, and not by what is true.
    pub(super) has_changes: bool,
    /// What all the names begin with, and is left out of them.
    beginning: String,
}

impl LetterStyle {
    pub(super) fn legend(&self) -> Option<String> {
        let beginning = Some(&self.beginning).filter(|text| !text.is_empty())?;
        Some(format!("the propositions are shown without their `{beginning}`"))
    }
}

impl Trace {
    /// What to call the accepting side's state, and the other's states.
    pub(super) fn state_headings(&self) -> [&'static str; 2] {
        let [accepting, rejecting] = match self.accepted_by {
            Some(Side::Left) => ["A's state", "B's states"],
            Some(Side::Right) => ["B's state", "A's states"],
            None => ["state", "states"],
        };
        [if self.latches.is_some() { "latches" } else { accepting }, rejecting]
    }

    /// The steps up to just after the failure, or else all.
    pub(super) fn shown_steps(&self) -> impl ExactSizeIterator<Item = TraceStep<'_>> + Clone {
        let count = match self.rejection.as_ref().and_then(Rejection::extent) {
            Some((last, true)) if last + STEPS_AFTER + FEW_STEPS < self.steps().len() => {
                last + 1 + STEPS_AFTER
            }
            _ => self.steps().len(),
        };
        self.steps().take(count)
    }

    /// What is said in place of the other steps.
    pub(super) fn steps_left_out(&self) -> Option<String> {
        let (shown, all) = (self.shown_steps().len(), self.steps().len());
        if self.is_finite {
            let more = (shown < all).then(|| format!("{} more steps, and ", all - shown));
            return Some(more.unwrap_or_default() + "whatever follows");
        }
        let cycle = format!("the cycle is steps {} to {all}", self.cycle_start() + 1);
        (shown < all).then(|| format!("{} more steps; {cycle}", all - shown))
    }

    /// For the accepting side's states, and for the other's.
    pub(super) fn abbreviations(&self, widths: [usize; 2]) -> [Abbreviations<'_>; 2] {
        let states = self.shown_steps().filter_map(|step| step.state());
        let names = self.names.iter().map(String::as_str);
        [Abbreviations::new(states, widths[0]), Abbreviations::new(names, widths[1])]
    }

    /// Beside a circuit, the inputs and the outputs are shown apart.
    pub(super) fn signal_groups(&self) -> &'static [Signals] {
        if self.outputs.is_some() { &[Signals::Inputs, Signals::Outputs] } else { &[Signals::All] }
    }

    /// The first step, and that of the cycle, follow no single step and so have no changes.
    pub(super) fn letter_words(
        &self,
        position: usize,
        group: Signals,
        style: &LetterStyle,
    ) -> Vec<String> {
        let name =
            |&atom: &Atom| name_text(atom, &self.word.alphabet)[style.beginning.len()..].to_owned();
        let is_shown = |&&atom: &&Atom| {
            self.outputs
                .as_ref()
                .is_none_or(|outputs| outputs.holds(atom) == (group == Signals::Outputs))
        };
        let (letters, now) = (&self.word.letters, self.word.letters.at(position));
        if !style.has_changes || position == 0 || position == self.cycle_start() {
            let holding: Vec<String> = now.atoms().iter().filter(is_shown).map(name).collect();
            return if holding.is_empty() { vec!["(none)".to_owned()] } else { holding };
        }
        let before = letters.at(position - 1);
        let either: Valuation = before.atoms().iter().chain(now.atoms()).copied().collect();
        let changed = either
            .atoms()
            .iter()
            .filter(is_shown)
            .filter(|&&atom| before.holds(atom) != now.holds(atom));
        let changes: Vec<String> = changed
            .map(|atom| format!("{}{}", if now.holds(*atom) { '+' } else { '-' }, name(atom)))
            .collect();
        if changes.is_empty() { vec!["(same)".to_owned()] } else { changes }
    }

    /// The plainest of the styles that need the fewest lines of this width.
    pub(super) fn letter_style(&self, width: usize) -> LetterStyle {
        if self.word.has_named_letters() {
            return LetterStyle::default();
        }
        let letters = self.shown_steps().map(|step| self.word.letters.at(step.position));
        let atoms: Valuation = letters.flat_map(Valuation::atoms).copied().collect();
        let names =
            Vec::from_iter(atoms.atoms().iter().map(|&atom| name_text(atom, &self.word.alphabet)));
        let shared = Some(shared_beginning(&names)).filter(|text| text.len() >= SHORTEST_BEGINNING);
        let styles = [""].into_iter().chain(shared).flat_map(|beginning| {
            [false, true]
                .map(|has_changes| LetterStyle { has_changes, beginning: beginning.to_owned() })
        });
        let lines = |style: &LetterStyle| -> usize {
            let lines = |step: TraceStep| {
                let groups = self.signal_groups().iter();
                groups
                    .map(|&group| {
                        filled(&self.letter_words(step.position, group, style), width).len()
                    })
                    .max()
            };
            self.shown_steps().filter_map(lines).sum()
        };
        styles.min_by_key(lines).unwrap_or_default()
    }

    /// Why the word is rejected, in lines of at most this width where the words allow.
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
            pieces.map(|(at, piece)| GAP.repeat(1 + at.min(1)) + &piece)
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
    let (count, mut text) = (states.len(), String::new());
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
