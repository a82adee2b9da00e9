//! Moves an automaton to another alphabet.

use super::{Automaton, Transition};
use crate::automaton::label::{Alphabet, Atom, Formula, Formulas, LabelId};
use crate::base::budget::{Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::{Id, Rows};

impl Automaton {
    /// The same automaton over `alphabet`, in which `atoms` gives the place of each of its own.
    pub(crate) fn over(&self, alphabet: Alphabet, atoms: &[Atom]) -> Self {
        let mut moved = self.clone();
        moved.formulas.rename(&mut moved.labels, atoms);
        moved.alphabet = alphabet;
        moved.headers.move_propositions(atoms);
        moved
    }

    /// Replaces each edge by one for each named letter that `admitted` lists with its label.
    pub(crate) fn spell_out(
        &mut self,
        admitted: &[(LabelId, Atom)],
        meter: &mut Meter,
    ) -> Metered<()> {
        let letters = Rows::grouped(self.labels.len(), admitted.iter().copied());
        let count: usize = self.edges.items().iter().map(|edge| letters[edge.label].len()).sum();
        Limit::ConvertedEdges.admit(count.saturating_sub(self.edge_count()))?;
        let _memory = meter.hold(count * size_of::<Transition>())?;
        let mut edges = Rows::with_capacity(self.state_count(), count);
        for state in self.edges.ids() {
            for &edge in &self.edges[state] {
                for letter in &letters[edge.label] {
                    edges.push(Transition { label: LabelId::new(letter.index()), ..edge });
                }
            }
            edges.end_row();
        }
        self.edges = edges;
        self.labels = self.alphabet.identity().into_iter().map(Formula::atom).collect();
        self.formulas = Formulas::default();
        self.headers.forget_labels();
        Ok(())
    }
}
