//! The automata of all words and of none, to which universality and emptiness are compared.

use super::{Acceptance, Automaton, Draft, StateId};
use crate::label::{Alphabet, AlphabetKind, Formula};
use crate::store::Id;

impl Automaton {
    /// Accepts every word over `alphabet`.
    pub(crate) fn everything(alphabet: &Alphabet) -> Self {
        let labels = match alphabet.kind {
            AlphabetKind::Propositions => vec![Formula::TRUE],
            AlphabetKind::NamedLetters => {
                alphabet.identity().into_iter().map(Formula::atom).collect()
            }
        };
        Self::accepting_loops(alphabet, labels)
    }

    /// Accepts no word.
    pub(crate) fn nothing(alphabet: &Alphabet) -> Self {
        Self::accepting_loops(alphabet, Vec::new())
    }

    fn accepting_loops(alphabet: &Alphabet, labels: Vec<Formula>) -> Self {
        let (mut draft, state) = (Draft::new(), StateId::new(0));
        let start = draft.state(state);
        draft.add_initial(start);
        for formula in labels {
            let (label, marks) = (draft.label(formula), draft.buchi_marks(true));
            draft.add_edge(state, label, state, marks);
        }
        draft.finish(alphabet.clone(), Acceptance::buchi())
    }
}
