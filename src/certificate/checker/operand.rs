//! An automaton as a certificate refers to it, with the state numbers of its file.

use super::content::StateNumber;
use crate::automaton::label::Atom;
use crate::automaton::{Automaton, StateId, Transition};
use crate::base::store::Id;
use crate::language::AlignedAutomaton;

/// An automaton without universal branching.
#[derive(Clone, Copy)]
pub(crate) struct Operand<'a> {
    pub(crate) automaton: &'a Automaton,
    /// Maps the automaton's atoms into the common alphabet.
    pub(crate) atoms: &'a [Atom],
}

impl<'a> Operand<'a> {
    pub(crate) fn of(side: &'a AlignedAutomaton) -> Self {
        Self { automaton: side.automaton, atoms: &side.atoms }
    }

    pub(crate) fn number(self, state: StateId) -> StateNumber {
        let numbers = &self.automaton.state_names.numbers;
        StateNumber::new(numbers.get(state.index()).unwrap_or(&state).index())
    }

    /// Whether the state exists. Every number up to the largest one in the file counts as a state.
    pub(super) fn has(self, number: StateNumber) -> bool {
        let last = self.automaton.state_count().checked_sub(1);
        last.is_some_and(|last| number <= self.number(StateId::new(last)))
    }

    /// The state's edges. A state that the file never mentions has none.
    pub(crate) fn edges(self, number: StateNumber) -> &'a [Transition] {
        let index = match &self.automaton.state_names.numbers[..] {
            [] => Some(number.index()).filter(|&index| index < self.automaton.state_count()),
            numbers => numbers.binary_search(&StateId::new(number.index())).ok(),
        };
        index.map_or(&[], |index| &self.automaton.edges[StateId::new(index)])
    }

    pub(crate) fn target(self, edge: &Transition) -> StateNumber {
        self.number(edge.destination.single())
    }

    pub(crate) fn initial(self) -> impl Iterator<Item = StateNumber> {
        self.automaton.initial.iter().map(move |start| self.number(start.single()))
    }

    pub(super) fn size(self) -> usize {
        let Automaton { formulas, acceptance, mark_sets, .. } = self.automaton;
        let operands = formulas.all_operands().len() + acceptance.formulas.all_operands().len();
        self.automaton.state_count()
            + self.automaton.edge_count()
            + operands
            + mark_sets.items().len()
    }
}
