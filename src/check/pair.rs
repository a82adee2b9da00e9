//! Two automata over one alphabet.

use super::MatchPropositions;
use crate::automaton::Automaton;
use crate::error::{Error, Warning, quoted};
use crate::label::{Alphabet, AlphabetKind, Atom};
use crate::store::Id;

/// An automaton, with the place of each of its atoms in a shared alphabet.
#[derive(Clone)]
pub(crate) struct Placed<'a> {
    pub(crate) automaton: &'a Automaton,
    pub(crate) atoms: Vec<Atom>,
}

impl<'a> Placed<'a> {
    pub(crate) fn alone(automaton: &'a Automaton) -> Self {
        Self { automaton, atoms: automaton.alphabet.identity() }
    }
}

#[derive(Clone)]
pub(crate) struct Pair<'a> {
    pub(crate) alphabet: Alphabet,
    pub(crate) left: Placed<'a>,
    pub(crate) right: Placed<'a>,
}

fn file_of<'a>(automaton: &'a Automaton, otherwise: &'a str) -> &'a str {
    automaton.file.as_deref().unwrap_or(otherwise)
}

impl<'a> Pair<'a> {
    pub(crate) fn new(
        left: &'a Automaton,
        right: &'a Automaton,
        matching: MatchPropositions,
    ) -> Result<Self, Error> {
        let [left_file, right_file] = [file_of(left, "A"), file_of(right, "B")];
        if left.alphabet.kind != right.alphabet.kind {
            let (lettered, other) = if left.has_named_letters() {
                (left_file, right_file)
            } else {
                (right_file, left_file)
            };
            let error = Error::invalid(format!(
                "{lettered} is over named letters but {other} is over propositions, and they have no common meaning"
            ));
            return Err(error.hint(
                "bring both into one format with `inclusion convert --to hoa` or `--to ba`",
            ));
        }
        let mut alphabet = left.alphabet.clone();
        let atoms = if matching == MatchPropositions::ByPosition
            && alphabet.kind == AlphabetKind::Propositions
        {
            let extra = right.alphabet.names.get(alphabet.len()..).unwrap_or(&[]);
            if let Some(&clash) =
                alphabet.extend(extra).iter().find(|atom| atom.index() < left.alphabet.len())
            {
                let name = quoted(&alphabet.names[clash]);
                return Err(Error::invalid(format!(
                    "matched by position, two different propositions would be called {name}"
                )));
            }
            right.alphabet.identity()
        } else {
            alphabet.extend(&right.alphabet.names)
        };
        Ok(Self { alphabet, left: Placed::alone(left), right: Placed { automaton: right, atoms } })
    }

    pub(crate) fn swapped(&self) -> Self {
        Self { alphabet: self.alphabet.clone(), left: self.right.clone(), right: self.left.clone() }
    }

    pub(crate) fn warnings(&self) -> Vec<Warning> {
        let (left, right) = (&self.left, &self.right);
        let share_none = !left.atoms.is_empty()
            && !right.atoms.is_empty()
            && self.alphabet.len() == left.atoms.len() + right.atoms.len();
        let warning = (share_none && self.alphabet.kind == AlphabetKind::Propositions).then(|| {
            let message = format!(
                "{} and {} share no proposition's name",
                file_of(left.automaton, "A"),
                file_of(right.automaton, "B")
            );
            Error::invalid(message + "; to match them by position, use `--match-aps position`")
                .into_warning()
        });
        Vec::from_iter(warning)
    }
}
