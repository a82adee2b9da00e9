//! The automata of all words and of none, to which universality and emptiness are compared.

use super::codes::is_letter;
use super::{Acceptance, Automaton, Draft, StateId};
use crate::automaton::label::{Alphabet, AlphabetKind, Formula};
use crate::base::store::Id;

impl Automaton {
    /// Accepts every word over `alphabet`.
    pub(crate) fn everything(alphabet: &Alphabet) -> Self {
        let mut draft = Draft::new();
        let labels = match (alphabet.kind, alphabet.codes()) {
            (AlphabetKind::NamedLetters, _) => {
                alphabet.identity().into_iter().map(Formula::atom).collect()
            }
            (AlphabetKind::Propositions, Some(codes)) => {
                vec![is_letter(codes, &mut draft.formulas)]
            }
            (AlphabetKind::Propositions, None) => vec![Formula::TRUE],
        };
        Self::accepting_loops(draft, alphabet, labels)
    }

    /// Accepts every word, and names no proposition.
    pub(crate) fn unconstrained() -> Self {
        Self::everything(&Alphabet::propositions(Vec::new()))
    }

    /// Accepts no word.
    pub(crate) fn nothing(alphabet: &Alphabet) -> Self {
        Self::accepting_loops(Draft::new(), alphabet, Vec::new())
    }

    fn accepting_loops(mut draft: Draft, alphabet: &Alphabet, labels: Vec<Formula>) -> Self {
        let state = StateId::new(0);
        let start = draft.state(state);
        draft.add_initial(start);
        for formula in labels {
            let (label, marks) = (draft.label(formula), draft.buchi_marks(true));
            draft.add_edge(state, label, state, marks);
        }
        draft.finish(alphabet.clone(), Acceptance::buchi())
    }
}
