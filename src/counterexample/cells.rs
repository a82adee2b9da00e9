//! The text of a trace's steps and of its conclusion, which the table and the picture share.

use unicode_width::UnicodeWidthStr;

use super::abbreviation::{Abbreviations, cut, filled, shared_prefix};
use super::explain::CONVERTED;
use super::{Rejection, Trace, TraceStep};
use crate::automaton::label::{Atom, Valuation};
use crate::format::name_text;
use crate::language::Side;

pub(super) const GAP: &str = "  ";
/// Steps shown after the last step that matters to the rejection.
const STEPS_AFTER: usize = 1;
/// If fewer steps than this would be hidden, all are shown.
const MIN_HIDDEN_STEPS: usize = 6;
/// A shorter common prefix is not worth removing from the propositions' names.
const MIN_SHARED_PREFIX: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Signals {
    All,
    Inputs,
    Outputs,
}

/// How the letters are shown.
#[derive(Clone, Default)]
pub(super) struct LetterStyle {
    /// Whether a letter is shown by the propositions that change, instead of those that are true.
    pub(super) shows_changes: bool,
    /// The common prefix that is removed from the names.
    prefix: String,
}

impl LetterStyle {
    pub(super) fn legend(&self) -> Option<String> {
        let prefix = &self.prefix;
        (!prefix.is_empty()).then(|| format!("the propositions are shown without their `{prefix}`"))
    }
}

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

    /// If a side is a circuit, inputs and outputs are shown separately.
    pub(super) fn signal_groups(&self) -> &'static [Signals] {
        if self.outputs.is_some() { &[Signals::Inputs, Signals::Outputs] } else { &[Signals::All] }
    }

    /// The words that show the letter at `position`. The first step and the cycle's first step have no unique
    /// predecessor, so they are never shown as changes.
    pub(super) fn letter_words(
        &self,
        position: usize,
        group: Signals,
        style: &LetterStyle,
    ) -> Vec<String> {
        let name =
            |&atom: &Atom| name_text(atom, &self.word.alphabet)[style.prefix.len()..].to_owned();
        let is_shown = |&&atom: &&Atom| match &self.outputs {
            Some(outputs) => outputs.holds(atom) == (group == Signals::Outputs),
            None => true,
        };
        let now = self.word.letters.at(position);
        if !style.shows_changes || position == 0 || position == self.cycle_start() {
            let holding: Vec<String> = now.atoms().iter().filter(is_shown).map(name).collect();
            return if holding.is_empty() { vec!["(none)".to_owned()] } else { holding };
        }
        let before = self.word.letters.at(position - 1);
        let either: Valuation = before.atoms().iter().chain(now.atoms()).copied().collect();
        let mut changes = Vec::new();
        for atom in either.atoms().iter().filter(is_shown) {
            match (before.holds(*atom), now.holds(*atom)) {
                (false, true) => changes.push(format!("+{}", name(atom))),
                (true, false) => changes.push(format!("-{}", name(atom))),
                _ => {}
            }
        }
        if changes.is_empty() { vec!["(same)".to_owned()] } else { changes }
    }

    /// The style that needs the fewest lines of this width. The simpler style wins a tie.
    pub(super) fn letter_style(&self, width: usize) -> LetterStyle {
        if self.word.has_named_letters() {
            return LetterStyle::default();
        }
        let letters = self.shown_steps().map(|step| self.word.letters.at(step.position));
        let atoms: Valuation = letters.flat_map(Valuation::atoms).copied().collect();
        let names =
            Vec::from_iter(atoms.atoms().iter().map(|&atom| name_text(atom, &self.word.alphabet)));
        let shared = Some(shared_prefix(&names)).filter(|text| text.len() >= MIN_SHARED_PREFIX);
        let styles = [""].into_iter().chain(shared).flat_map(|prefix| {
            [false, true]
                .map(|shows_changes| LetterStyle { shows_changes, prefix: prefix.to_owned() })
        });
        let step_height = |step: TraceStep, style: &LetterStyle| {
            let words = |&group| self.letter_words(step.position, group, style);
            self.signal_groups().iter().map(words).map(|words| filled(&words, width).len()).max()
        };
        let height = |style: &LetterStyle| -> usize {
            self.shown_steps().filter_map(|step| step_height(step, style)).sum()
        };
        styles.min_by_key(height).unwrap_or_default()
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
