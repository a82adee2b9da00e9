//! Works out which propositions or letters of two automata are the same.

use std::borrow::Cow;

use super::pair::{Pair, Placed};
use crate::automaton::Automaton;
use crate::error::{Error, Warning, quoted};
use crate::label::{Alphabet, AlphabetKind, Atom};
use crate::options::MatchPropositions;
use crate::store::Id;

/// Two automata with their atoms matched up.
pub(crate) struct Alignment<'a> {
    alphabet: Alphabet,
    left: Aligned<'a>,
    right: Aligned<'a>,
}

struct Aligned<'a> {
    /// Owned if it had to be rewritten to fit the other.
    automaton: Cow<'a, Automaton>,
    atoms: Vec<Atom>,
}

impl Aligned<'_> {
    fn placed(&self) -> Placed<'_> {
        Placed { automaton: &self.automaton, atoms: self.atoms.clone() }
    }
}

fn file_of<'a>(automaton: &'a Automaton, otherwise: &'a str) -> &'a str {
    automaton.file.as_deref().unwrap_or(otherwise)
}

impl<'a> Alignment<'a> {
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
        Ok(Self {
            alphabet,
            left: Aligned { automaton: Cow::Borrowed(left), atoms: left.alphabet.identity() },
            right: Aligned { automaton: Cow::Borrowed(right), atoms },
        })
    }

    pub(crate) fn pair(&self) -> Pair<'_> {
        Pair {
            alphabet: self.alphabet.clone(),
            left: self.left.placed(),
            right: self.right.placed(),
        }
    }

    pub(crate) fn warnings(&self) -> Vec<Warning> {
        let (left, right) = (&self.left, &self.right);
        let share_none = !left.atoms.is_empty()
            && !right.atoms.is_empty()
            && self.alphabet.len() == left.atoms.len() + right.atoms.len();
        let warning = (share_none && self.alphabet.kind == AlphabetKind::Propositions).then(|| {
            let message = format!(
                "{} and {} share no proposition's name",
                file_of(&left.automaton, "A"),
                file_of(&right.automaton, "B")
            );
            Error::invalid(message + "; to match them by position, use `--match-aps position`")
                .into_warning()
        });
        Vec::from_iter(warning)
    }
}
