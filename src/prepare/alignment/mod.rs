//! Works out which propositions or letters of two automata are the same.
//!
//! Each side's atoms are given their names in a shared alphabet, and equal names are one atom.
//! Most keep the name that they have; a [`Legend`], Promela or matching by position says otherwise.

mod expressions;
mod naming;
mod resemblance;
mod variables;

use std::borrow::Cow;

use self::naming::Naming;
pub(crate) use self::resemblance::misplaced_name;
use super::pair::{Pair, Placed};
use crate::automaton::Automaton;
use crate::budget::Meter;
use crate::error::{Error, Warning};
use crate::label::{Alphabet, Atom, Legend};
use crate::options::MatchPropositions;

/// Two automata with their atoms matched up.
pub(crate) struct Alignment<'a> {
    alphabet: Alphabet,
    left: Aligned<'a>,
    right: Aligned<'a>,
    /// What was doubtful about the matching.
    doubts: Vec<String>,
}

struct Aligned<'a> {
    /// Owned if it had to be rewritten to fit the other.
    automaton: Cow<'a, Automaton>,
    /// Distinct.
    atoms: Vec<Atom>,
}

impl<'a> Aligned<'a> {
    /// Adds the automaton's atoms to the shared alphabet, under these names.
    fn new(automaton: Cow<'a, Automaton>, names: &[String], shared: &mut Alphabet) -> Self {
        if shared.names.is_empty() && names == automaton.alphabet.names {
            shared.names = names.to_vec();
            return Self { automaton, atoms: shared.identity() };
        }
        let atoms = shared.extend(names);
        let mut is_taken = vec![false; shared.len()];
        if atoms.iter().all(|&atom| !std::mem::replace(&mut is_taken[atom], true)) {
            return Self { automaton, atoms };
        }
        // Two propositions have become one, and the methods expect each to have its own place.
        let mut merged = automaton.over(shared.clone(), &atoms);
        merged.headers.forget_language();
        Self { automaton: Cow::Owned(merged), atoms: shared.identity() }
    }

    fn placed(&self) -> Placed<'_> {
        Placed { automaton: &self.automaton, atoms: self.atoms.clone() }
    }
}

impl<'a> Alignment<'a> {
    pub(crate) fn new(
        left: &'a Automaton,
        right: &'a Automaton,
        matching: MatchPropositions,
    ) -> Result<Self, Error> {
        Self::between(left, right, matching, false)
    }

    /// A side may be the outline of a formula, whose propositions have no meaningful positions.
    pub(crate) fn between(
        left: &'a Automaton,
        right: &'a Automaton,
        matching: MatchPropositions,
        has_formula: bool,
    ) -> Result<Self, Error> {
        let files = [left.file.as_deref().unwrap_or("A"), right.file.as_deref().unwrap_or("B")];
        let [left, right] = over_one_kind([left, right], files)?;
        let is_by_position = matching == MatchPropositions::ByPosition && !left.has_named_letters();
        let sides = [&*left, &*right];
        let Naming { names, legend, mut doubts } =
            if is_by_position { by_position(sides, files)? } else { by_meaning(sides, files)? };
        let mut alphabet = Alphabet { legend, ..Alphabet::of_kind(left.alphabet.kind, Vec::new()) };
        let left = Aligned::new(left, &names[0], &mut alphabet);
        let right = Aligned::new(right, &names[1], &mut alphabet);
        if alphabet.codes().is_some_and(|codes| codes.bits != alphabet.len()) {
            alphabet.legend = Legend::Plain;
        }
        if !is_by_position {
            doubts.extend(resemblance::doubts(
                &alphabet,
                [&left.atoms, &right.atoms],
                files,
                has_formula,
            ));
        }
        Ok(Self { alphabet, left, right, doubts })
    }

    pub(crate) fn pair(&self) -> Pair<'_> {
        Pair {
            alphabet: self.alphabet.clone(),
            left: self.left.placed(),
            right: self.right.placed(),
        }
    }

    pub(crate) fn warnings(&self) -> Vec<Warning> {
        self.doubts.iter().map(|doubt| Error::invalid(doubt).into_warning()).collect()
    }
}

/// Both automata over propositions, or both over named letters. Codes stay propositions if they
/// mean the same on both sides, or if the other side names no letters.
fn over_one_kind<'a>(
    [left, right]: [&'a Automaton; 2],
    files: [&str; 2],
) -> Result<[Cow<'a, Automaton>; 2], Error> {
    let names_letters =
        |side: &Automaton| side.has_named_letters() || side.alphabet.codes().is_some();
    if names_letters(left) && names_letters(right) {
        let meter = &mut Meter::unlimited();
        return Ok(match left.alphabet.codes() == right.alphabet.codes() {
            true => [left.without_spare_codes(meter)?, right.without_spare_codes(meter)?],
            false => [left.decoded(meter)?, right.decoded(meter)?],
        });
    }
    if left.alphabet.kind == right.alphabet.kind {
        return Ok([left, right].map(Cow::Borrowed));
    }
    let [lettered, other] = if left.has_named_letters() { files } else { [files[1], files[0]] };
    let error = Error::invalid(format!(
        "{lettered} is over named letters but {other} is over propositions, and they have no common meaning"
    ));
    Err(error.hint("bring both into one format with `inclusion convert --to hoa` or `--to ba`"))
}

fn by_meaning(sides: [&Automaton; 2], files: [&str; 2]) -> Result<Naming, Error> {
    let alphabets = sides.map(|side| &side.alphabet);
    if alphabets.iter().any(|alphabet| alphabet.variables().is_some()) {
        return variables::naming(alphabets, files);
    }
    if sides.iter().any(|side| side.promela.is_some()) {
        return expressions::naming(sides, files);
    }
    let mut naming = Naming::unchanged(alphabets);
    if alphabets[1].legend == Legend::Decoded {
        naming.legend = Legend::Decoded;
    }
    Ok(naming)
}

fn by_position(sides: [&Automaton; 2], files: [&str; 2]) -> Result<Naming, Error> {
    let alphabets = sides.map(|side| &side.alphabet);
    let mut naming = Naming::by_position(alphabets)?;
    let doubt = variables::doubt_about_positions(alphabets, files);
    // Pecan numbers its propositions anew in each file, so there their names mean nothing.
    let has_maps = alphabets.iter().all(|alphabet| alphabet.variables().is_some());
    let names = alphabets.map(|alphabet| &alphabet.names[..]);
    naming.doubts.extend(if has_maps {
        doubt
    } else {
        doubt.or_else(|| misplaced_name(names, files))
    });
    Ok(naming)
}
