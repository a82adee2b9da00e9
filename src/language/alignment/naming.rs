//! The names that the atoms of two sides get in their common alphabet.

use crate::automaton::label::{Alphabet, Legend};
use crate::automaton::{NameMatch, Synonyms};
use crate::base::error::{Error, quoted};
use crate::base::store::Id;
use crate::language::Language;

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
    /// Each atom keeps its name. The legend is the left side's, because a counterexample is a word
    /// of that side.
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
    /// Matches a never claim's propositions by their Promela tokens. The claim takes the other
    /// side's spellings, because it can read a word in any spelling, unlike other formats.
    pub(super) fn by_tokens(sides: [Language; 2], files: [&str; 2]) -> Result<Self, Error> {
        if let (Some(left), Some(right)) = (sides[0].promela(), sides[1].promela())
            && let Some(conflict) = left.conflict(right)
        {
            return Err(Error::invalid(format!("{} and {}: {conflict}", files[0], files[1])));
        }
        let (claim, other) = if sides[1].promela().is_some() { (1, 0) } else { (0, 1) };
        let synonyms = Synonyms::new(sides[claim].alphabet(), true);
        let other_names = &sides[other].alphabet().names;
        let meanings: Vec<_> = other_names.iter().map(|name| synonyms.find(name)).collect();

        let mut spellings = vec![None; sides[claim].alphabet().len()];
        for (name, &meaning) in other_names.iter().zip(&meanings) {
            if let Some((atom, closeness)) = meaning
                && (closeness == NameMatch::Exact || spellings[atom].is_none())
            {
                spellings[atom] = Some(name);
            }
        }
        let mut naming = Self::unchanged(sides.map(Language::alphabet));
        naming.legend = Legend::Promela;
        for (name, &spelling) in naming.names[claim].iter_mut().zip(&spellings) {
            if let Some(spelling) = spelling {
                name.clone_from(spelling);
            }
        }
        for (name, meaning) in naming.names[other].iter_mut().zip(meanings) {
            let Some(spelling) = meaning.and_then(|(atom, _)| spellings[atom]) else { continue };
            name.clone_from(spelling);
        }
        Ok(naming)
    }
}
