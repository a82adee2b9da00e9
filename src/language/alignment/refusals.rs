//! Refuses a counterexample that may exist only because of how the names were matched.
//!
//! An "included" holds for all values of a proposition that one side lacks, so it needs no such
//! test.

use super::{Alignment, file_names};
use crate::automaton::Word;
use crate::automaton::label::Atom;
use crate::base::error::{Allow, Allowed, Error, quoted};
use crate::base::store::flags;
use crate::language::feasibility::admit_word;
use crate::language::mismatch::{different_valuations, lookalikes};
use crate::language::{Aligned, Pair, Relation, lacking_propositions};

impl Alignment<'_> {
    pub(crate) fn admit_counterexample(
        &self,
        word: &Word,
        relation: Relation,
        allowed: Allowed,
    ) -> Result<(), Error> {
        if !allowed.contains(Allow::FreePropositions) {
            let mismatch = if relation.is_one_sided() { None } else { self.mismatch(relation) };
            if let Some(refusal) = mismatch.or_else(|| commented_letter(word)) {
                return Err(refusal);
            }
        }
        if allowed.contains(Allow::OpaqueComparisons) || word.alphabet.len() < self.alphabet.len() {
            return Ok(());
        }
        let Pair { left, right, .. } = self.pair();
        let is_formula = |side: &&Aligned| side.language.as_formula().is_some();
        let (formulas, systems): (Vec<_>, Vec<_>) =
            [&left, &right].into_iter().partition(is_formula);
        let in_formulas = formulas.iter().flat_map(|side| &side.atoms).copied();
        let mut is_undeclared = flags(self.alphabet.len(), in_formulas);
        if !relation.is_one_sided() {
            for &atom in systems.iter().flat_map(|side| &side.atoms) {
                is_undeclared[atom] = false;
            }
        }
        let atoms = self.alphabet.identity().into_iter().filter(|&atom| is_undeclared[atom]);
        let propositions =
            Vec::from_iter(atoms.map(|atom| (atom, self.alphabet.names[atom].as_str())));
        admit_word(&propositions, word.letters.iter())
    }

    /// Fails if the result of an operation on both sides may rest on names that were meant to match.
    pub(crate) fn admit_names(&self, allowed: Allowed) -> Result<(), Error> {
        if !allowed.contains(Allow::FreePropositions)
            && let Some(refusal) = self.mismatch(Relation::Included)
        {
            return Err(refusal);
        }
        Ok(())
    }

    /// The refusal for names that the two sides were probably meant to share, if there are any.
    fn mismatch(&self, relation: Relation) -> Option<Error> {
        if self.unmatched.is_some()
            || self.sides.iter().all(|(_, atoms)| atoms.len() == self.alphabet.len())
        {
            return self.unmatched.clone();
        }
        let pair = self.pair();
        let languages = [pair.left.language, pair.right.language];
        let files = file_names(languages);
        let exclusive = [0, 1].map(|side| self.names_lacking_in(1 - side, &self.sides[side].1));
        for &direction in relation.directions() {
            let Pair { left: system, right: formula, .. } = pair.starting_with(direction);
            if system.language.as_formula().is_none() && formula.language.as_formula().is_some() {
                let side = direction as usize;
                let lacking = self.names_lacking_in(side, formula.observed().atoms());
                if let Some(refusal) = lacking_propositions(files[side], &lacking, &exclusive[side])
                {
                    return Some(refusal.in_file(formula.language.file()));
                }
            }
        }
        lookalikes(&exclusive, files)
            .or_else(|| different_valuations(self.alphabet.kind, &exclusive, files))
    }

    /// The names of those `atoms` that the side with this index does not have.
    fn names_lacking_in(&self, side: usize, atoms: &[Atom]) -> Vec<&String> {
        let is_present = flags(self.alphabet.len(), self.sides[side].1.iter().copied());
        let lacking = atoms.iter().filter(|&&atom| !is_present[atom]);
        lacking.map(|&atom| &self.alphabet.names[atom]).collect()
    }
}

/// The refusal for a letter that begins with `//`. In a `.ba` file with the layout that `convert`
/// writes, that starts a letter. If a comment was meant, only a counterexample with this letter is
/// wrong.
fn commented_letter(word: &Word) -> Option<Error> {
    let letters =
        word.prefix_letters().chain(word.cycle_letters()).filter(|_| word.has_named_letters());
    let name = letters.flat_map(|letter| letter.names()).find(|name| name.starts_with("//"))?;
    let message =
        format!("the counterexample has the letter {}, which may be a comment", quoted(name));
    let error = Error::invalid(message).hint("in a .ba file, begin a comment with `%`");
    Some(error.refusal(Allow::FreePropositions))
}
