//! The text of a trace's letters and latches, which the table and the picture share.

use std::borrow::Cow;

use super::Trace;
use super::abbreviation::{filled, shared_prefix};
use super::signals::{Signal, SignalKind, signals};
use crate::automaton::Word;
use crate::base::error::printable;
use crate::format::name_text;

/// A shorter common prefix is not worth removing from the names.
const MIN_SHARED_PREFIX: usize = 6;
/// The most latches that a step lists.
const MAX_LATCHES: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Group {
    All,
    Inputs,
    Outputs,
    Latches,
}

/// The signals of one group, each with its printed name.
struct Signals<'a> {
    group: Group,
    word: Cow<'a, Word>,
    members: Vec<(String, Signal)>,
}

/// How the letters of a trace are shown.
pub(super) struct Letters<'a> {
    trace: &'a Trace,
    groups: Vec<Signals<'a>>,
    /// Whether a step is shown by the signals that change, instead of those that are true.
    pub(super) shows_changes: bool,
    /// The common prefix that is removed from the names in the letters.
    prefix: String,
}

impl<'a> Letters<'a> {
    pub(super) fn new(trace: &'a Trace) -> Self {
        let alphabet = &trace.word.alphabet;
        let name = |signal: &Signal| match signal.kind {
            SignalKind::Bit => name_text(signal.atoms[0], alphabet).to_string(),
            SignalKind::Bus | SignalKind::Variable => printable(&signal.name),
        };
        let all = signals(alphabet, trace.outputs.is_some())
            .into_iter()
            .map(|signal| (name(&signal), signal));
        let of_word = |group, members| Signals { group, word: Cow::Borrowed(&trace.word), members };
        let mut groups = match &trace.outputs {
            None => vec![of_word(Group::All, all.collect())],
            Some(outputs) => {
                let (outputs, inputs) = all.partition(|(_, signal)| outputs.holds(signal.atoms[0]));
                vec![of_word(Group::Inputs, inputs), of_word(Group::Outputs, outputs)]
            }
        };
        groups.extend(trace.latch_word().map(|word| {
            let members = signals(&word.alphabet, true)
                .into_iter()
                .map(|signal| (printable(&signal.name), signal));
            Signals { group: Group::Latches, members: members.collect(), word: Cow::Owned(word) }
        }));
        Self { trace, groups, shows_changes: false, prefix: String::new() }
    }

    /// The groups that a letter has. If a side is a circuit, inputs and outputs are shown separately.
    pub(super) fn groups(&self) -> impl Iterator<Item = Group> {
        self.groups.iter().map(|signals| signals.group).filter(|&group| group != Group::Latches)
    }

    pub(super) fn has_variables(&self) -> bool {
        self.groups[0].members.iter().any(|(_, signal)| signal.kind == SignalKind::Variable)
    }

    pub(super) fn legend(&self) -> Option<String> {
        let prefix = &self.prefix;
        (!prefix.is_empty()).then(|| format!("the propositions are shown without their `{prefix}`"))
    }

    /// Chooses the style that needs the fewest lines of this width. The simpler style wins a tie.
    pub(super) fn fit(&mut self, width: usize) {
        if self.trace.word.has_named_letters() {
            return;
        }
        let positions = 0..self.trace.shown_steps().len();
        let is_ever_shown = |signal: &Signal| {
            positions.clone().any(|position| signal.is_set(self.trace.word.letters.at(position)))
        };
        let members = self
            .groups
            .iter()
            .filter(|signals| signals.group != Group::Latches)
            .flat_map(|signals| &signals.members);
        let names = Vec::from_iter(
            members.filter(|(_, signal)| is_ever_shown(signal)).map(|(name, _)| name),
        );
        let shared =
            Some(shared_prefix(&names).to_owned()).filter(|text| text.len() >= MIN_SHARED_PREFIX);
        let styles = [String::new()]
            .into_iter()
            .chain(shared)
            .flat_map(|prefix| [(prefix.clone(), false), (prefix, true)]);
        let best = styles.min_by_key(|style| {
            (self.prefix, self.shows_changes) = style.clone();
            let height = |position| {
                self.groups
                    .iter()
                    .map(|own| filled(&self.words(position, own.group), width).len())
                    .max()
            };
            positions.clone().filter_map(height).sum::<usize>()
        });
        (self.prefix, self.shows_changes) = best.unwrap_or_default();
    }

    /// The words that show a group at `position`, between which a line may be broken. The first step and the cycle's first
    /// step have no unique predecessor, so they are never shown as changes.
    pub(super) fn words(&self, position: usize, group: Group) -> Vec<String> {
        let Some(Signals { word, members, .. }) = self.groups.iter().find(|own| own.group == group)
        else {
            return Vec::new();
        };
        let now = word.letters.at(position);
        let has_changes =
            self.shows_changes && position != 0 && position != self.trace.cycle_start();
        let before = has_changes.then(|| word.letters.at(position - 1));
        let shown = members.iter().filter(|(_, signal)| match before {
            Some(before) => signal.changes(before, now),
            None => signal.is_set(now),
        });
        let mut words = Vec::from_iter(shown.map(|(name, signal)| {
            let name =
                name.strip_prefix(&self.prefix).filter(|_| group != Group::Latches).unwrap_or(name);
            match (signal.kind, before, signal.is_set(now)) {
                (SignalKind::Bit, None, _) => name.to_owned(),
                (SignalKind::Bit, _, true) => format!("+{name}"),
                (SignalKind::Bit, _, false) => format!("-{name}"),
                _ => format!("{name} = {}", printable(&signal.value(now, &word.alphabet))),
            }
        }));
        if group == Group::Latches && words.len() > MAX_LATCHES {
            let rest = words.drain(MAX_LATCHES..).count();
            words.push(if has_changes { format!("and {rest} more") } else { format!("+{rest}") });
        }
        let Some((_, earlier)) = words.split_last_mut() else {
            return vec![if has_changes { "(same)" } else { "(none)" }.to_owned()];
        };
        // A value has blanks of its own.
        if members.iter().any(|(_, signal)| signal.kind != SignalKind::Bit) {
            earlier.iter_mut().for_each(|word| word.push(','));
        }
        words
    }
}
