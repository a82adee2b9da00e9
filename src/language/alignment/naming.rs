//! What two sides' atoms are called in the alphabet that they share.

use crate::automaton::label::{Alphabet, Legend};
use crate::base::error::{Error, quoted};
use crate::base::store::Id;

pub(super) struct Naming {
    /// The name of each atom of the left side, and of the right.
    pub(super) names: [Vec<String>; 2],
    pub(super) legend: Legend,
    /// The refusal for any answer, if propositions were matched that may be different.
    pub(super) guessed: Option<Error>,
    /// The refusal for a counterexample, if propositions were kept apart that may be the same.
    pub(super) unmatched: Option<Error>,
}

impl Naming {
    /// Each atom keeps its name. A difference lies within the left side, so its legend is taken.
    pub(super) fn unchanged(alphabets: [&Alphabet; 2]) -> Self {
        Self {
            names: alphabets.map(|alphabet| alphabet.names.clone()),
            legend: alphabets[0].legend.clone(),
            guessed: None,
            unmatched: None,
        }
    }

    /// The right side takes the left side's names, as far as they go.
    pub(super) fn by_position([left, right]: [&Alphabet; 2]) -> Result<Self, Error> {
        let mut shared = left.clone();
        let extra = shared.extend(right.names.get(left.len()..).unwrap_or(&[]));
        if let Some(&clash) = extra.iter().find(|atom| atom.index() < left.len()) {
            let name = quoted(&shared.names[clash]);
            return Err(Error::invalid(format!(
                "matched by position, two different propositions would be called {name}"
            )));
        }
        shared.names.truncate(right.len());
        Ok(Self::unchanged([left, &shared]))
    }
}
