//! Automata whose edges carry sets of letters, as decision diagrams.

use super::{BuchiSets, existential, merge_parallel, to_nba};
use crate::automaton::label::{Atom, Bdd, Guards, Letter};
use crate::automaton::{Automaton, Nba};
use crate::base::budget::{Meter, Metered};
use crate::base::store::Interner;

/// Any automaton as a (generalized) Büchi automaton over guards, untrimmed.
pub(crate) fn guarded(
    automaton: &Automaton,
    atoms: &[Atom],
    sets: BuchiSets,
    guards: &mut Guards,
    meter: &mut Meter,
) -> Metered<Nba<Bdd>> {
    let automaton = existential(automaton, meter)?;
    let labels = guards.import(automaton.labelling(atoms), meter)?;
    merge_parallel(
        &to_nba(&automaton, sets, meter)?,
        |label| labels[label],
        &mut guards.diagram,
        meter,
    )
}

/// Makes each distinct guard an opaque letter. What holds of languages over such letters holds of
/// the real ones too, though not the other way round.
pub(crate) fn number_guards(
    nba: &Nba<Bdd>,
    table: &mut Interner<Letter, Bdd>,
    meter: &mut Meter,
) -> Metered<Nba> {
    nba.relabelled(|guard| [table.intern(guard)], meter)
}
