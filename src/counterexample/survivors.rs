//! The states that an automaton's runs are in along a word, and why they die.

use indexmap::IndexSet;

use super::Rejection;
use crate::automaton::label::{
    Atom, Bdd, Formula, Formulas, Guards, LabelId, Labelling, Valuation,
};
use crate::automaton::membership::Labels;
use crate::automaton::{Automaton, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::format::label_text;

/// A label is not worth reading past this length.
const LONGEST_LABEL: usize = 4096;

/// An automaton without universal branching, on one word.
#[derive(Clone, Copy)]
pub(super) struct OnWord<'a> {
    pub(super) automaton: &'a Automaton,
    pub(super) atoms: &'a [Atom],
    pub(super) word: &'a Lasso<Valuation>,
}

/// Follows all runs at once.
pub(super) struct Survivors<'a> {
    reading: OnWord<'a>,
    labels: Labels<'a>,
    /// Sorted.
    pub(super) states: Vec<StateId>,
    /// That of the next letter, with the cycle folded.
    position: usize,
}

impl<'a> Survivors<'a> {
    pub(super) fn new(reading: OnWord<'a>) -> Self {
        let OnWord { automaton, atoms, word } = reading;
        let mut states: Vec<StateId> =
            automaton.initial.iter().map(|start| start.single()).collect();
        states.sort_unstable();
        states.dedup();
        Self { reading, labels: Labels::new(automaton, atoms, word), states, position: 0 }
    }

    /// Reads a letter, and returns the states before it.
    pub(super) fn advance(&mut self, meter: &mut Meter) -> Metered<Vec<StateId>> {
        let mut next = Vec::new();
        for &state in &self.states {
            let edges = &self.reading.automaton.edges[state];
            meter.tick(8 + 2 * edges.len())?;
            let taken = edges.iter().filter(|edge| self.labels.admits(edge.label, self.position));
            next.extend(taken.map(|edge| edge.destination.single()));
        }
        next.sort_unstable();
        next.dedup();
        self.position = self.reading.word.after(self.position);
        Ok(std::mem::replace(&mut self.states, next))
    }
}

impl OnWord<'_> {
    pub(super) fn names(&self, states: &[StateId]) -> Vec<String> {
        states.iter().map(|&state| self.automaton.name_or_number(state).into_owned()).collect()
    }

    /// No run may go on for ever.
    pub(super) fn death(self, meter: &mut Meter) -> Metered<Rejection> {
        let (mut survivors, mut position) = (Survivors::new(self), 0);
        if survivors.states.is_empty() {
            return Ok(Rejection::NoInitialState);
        }
        let last = loop {
            let before = survivors.advance(meter)?;
            if survivors.states.is_empty() {
                break before;
            }
            position += 1;
        };
        let Automaton { formulas, alphabet, edges, labels, .. } = self.automaton;
        let used: IndexSet<LabelId> =
            last.iter().flat_map(|&state| &edges[state]).map(|edge| edge.label).collect();
        let mut readable = IndexSet::new();
        for &label in &used {
            let text = label_text(formulas, labels[label], alphabet, LONGEST_LABEL);
            let text = text.unwrap_or_else(|beginning| beginning + "...");
            meter.tick(text.len())?;
            readable.insert(text);
        }
        // The labels say enough, should this be too hard.
        let least_change = match self.least_change(&used, position, meter) {
            Err(halt) if halt.is_lack_of_room() => Vec::new(),
            change => change?,
        };
        let readable = readable.into_iter().collect();
        Ok(Rejection::RunsDie { position, states: self.names(&last), readable, least_change })
    }

    fn least_change(
        &self,
        used: &IndexSet<LabelId>,
        position: usize,
        meter: &mut Meter,
    ) -> Metered<Vec<(String, bool)>> {
        let automaton = self.automaton;
        if automaton.has_named_letters() {
            return Ok(Vec::new());
        }
        let (own, mut formulas) = (automaton.alphabet.identity(), Formulas::default());
        let mut copy = |&label: &LabelId| {
            formulas.import(&automaton.formulas, automaton.labels[label], Formula::atom)
        };
        let labels: Vec<_> = used.iter().map(&mut copy).collect();
        let mut guards = Guards::new(automaton.alphabet.kind);
        let each = guards
            .import(Labelling { formulas: &formulas, labels: &labels, atoms: &own }, meter)?;
        let letter: Valuation = own
            .iter()
            .copied()
            .filter(|&atom| self.word.at(position).holds(self.atoms[atom]))
            .collect();
        let mut changes = Vec::new();
        for guard in each.into_iter().filter(|&guard| guard != Bdd::FALSE) {
            let nearest = guards.nearest(guard, &letter, meter)?;
            let differing = own.iter().filter(|&&atom| nearest.holds(atom) != letter.holds(atom));
            changes.push(differing.map(|&atom| (atom, nearest.holds(atom))).collect::<Vec<_>>());
            meter.tick(own.len())?;
        }
        let least = changes.into_iter().min_by_key(Vec::len).unwrap_or_default();
        Ok(least
            .into_iter()
            .map(|(atom, value)| (automaton.alphabet.names[atom].clone(), value))
            .collect())
    }
}
