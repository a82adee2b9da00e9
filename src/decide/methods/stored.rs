//! The search of the complement that the earlier checks of a `Specification` have built.

use super::search::advance;
use crate::automaton::label::{Atom, Valuation};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::store::{Id, ids};
use crate::decide::inclusion::{Inclusion, Method};
use crate::decide::prepare::{SymbolicComplement, guard_source};
use crate::decide::witness::Turn;
use crate::language::{AlignedAutomaton, AutomatonPair};
use crate::search::{EmptinessCheck, Product};

/// One turn with the stored complement. If that is not enough, B is reduced, once for all checks, and the search gets
/// one more turn. After that the other methods take over.
pub(in crate::decide) fn stored_mix<'q>(
    inclusion: &'q Inclusion<'q>,
    _: &mut Meter,
) -> Metered<Method<'q>> {
    let automata = inclusion.automata()?;
    let prepared = automata.prepared.ok_or(Halt::Skip("B is not a prepared specification"))?;
    let atoms = StoredAtoms::of(&automata.pair);
    let a =
        AlignedAutomaton { automaton: automata.pair.left.automaton, atoms: atoms.of_left.clone() };
    // After an error, the complement may be half updated, so it is not stored again.
    let search = move |meter: &mut Meter| -> Metered<Turn> {
        let SymbolicComplement { splitter, complement } = prepared.take_complement(meter)?;
        let source = guard_source(&a, splitter, meter)?;
        // This turn stands for the first turn of `mix`, so it must reach as far.
        let work = meter.tuning().opening_turn(a.size() + complement.subsets.analysed().nba.size());
        let product =
            Product::new(Box::new(source), complement, inclusion.options.pruning(), meter);
        let mut check = EmptinessCheck::new(product, meter);
        let turn = advance(&mut check, false, work, meter)?;
        let Product { source, complement, .. } = check.product;
        prepared.store(SymbolicComplement { splitter: source.splitter, complement }, meter);
        Ok(turn)
    };
    Ok(Box::new(move |_, meter| {
        let mut turn = search(meter)?;
        if matches!(turn, Turn::Unfinished) && prepared.reduce(meter)? {
            turn = search(meter)?;
        }
        Ok(match turn {
            Turn::Included(proof) => Turn::Included(proof),
            Turn::NotIncluded(found) => {
                Turn::refuted(found.word.map(|letter| atoms.in_pair(letter)))
            }
            Turn::Unfinished | Turn::Done => Turn::Done,
        })
    }))
}

/// The numbering of atoms in the stored complement. B's atoms come first, so that their numbers do not depend on A.
struct StoredAtoms {
    /// The stored number of each of A's atoms.
    of_left: Vec<Atom>,
    /// The pair's atom for each stored number.
    in_pair: Vec<Atom>,
}

impl StoredAtoms {
    fn of(pair: &AutomatonPair) -> Self {
        let of_right: Valuation = pair.right.atoms.iter().copied().collect();
        let others = ids::<Atom>(pair.alphabet.len()).filter(|&atom| !of_right.holds(atom));
        let in_pair: Vec<Atom> = pair.right.atoms.iter().copied().chain(others).collect();
        let mut stored = pair.alphabet.identity();
        for (number, &atom) in in_pair.iter().enumerate() {
            stored[atom] = Atom::new(number);
        }
        Self { of_left: pair.left.atoms.iter().map(|&atom| stored[atom]).collect(), in_pair }
    }

    /// Translates a stored letter, and drops the atoms that only an earlier A had.
    fn in_pair(&self, letter: &Valuation) -> Valuation {
        letter.atoms().iter().filter_map(|atom| self.in_pair.get(atom.index()).copied()).collect()
    }
}
