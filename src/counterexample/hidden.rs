//! Explains a word in terms of a language that has hidden propositions.

use std::borrow::Cow;

use super::Rejection;
use crate::automaton::label::{Atom, Valuation};
use crate::automaton::{Automaton, Word};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::Id;
use crate::language::Aligned;

/// A bad prefix is looked for within this many rounds of the word's cycle, and as many steps more as the language has
/// latches, since a wrong value may take that long to show.
const BAD_PREFIX_ROUNDS: usize = 2;
/// The work limit of that search. The rejection is known, and only its position is missing.
const BAD_PREFIX_WORK: u64 = 200_000_000;

/// If `side` accepts the word: the side without its hiding, and the word with values for the hidden propositions.
pub(super) fn revealed<'a>(
    side: &Aligned<'a>,
    word: &Word,
    meter: &mut Meter,
) -> Metered<Option<(Aligned<'a>, Word)>> {
    let mut side = side.clone();
    let mut alphabet = word.alphabet.clone();
    let hidden = side.hidden();
    // The atoms that the word lacks are numbered after its alphabet. The hidden ones join it, and the others are unused.
    let unused = Atom::new(alphabet.len() + hidden.atoms().len());
    for (atom, name) in side.atoms.iter_mut().zip(&side.language.alphabet().names) {
        if atom.index() >= word.alphabet.len() {
            let is_hidden = hidden.holds(*atom);
            *atom = if is_hidden { Atom::new(alphabet.len()) } else { unused };
            alphabet.names.extend(is_hidden.then(|| name.clone()));
        }
    }
    let letters = side.with_hidden_values(&word.letters, meter)?;
    Ok(letters.map(|letters| (side.revealed(), Word { alphabet, letters })))
}

/// The automaton that `side` is, or is the projection of, over the side's own atoms.
pub(super) fn visible_automaton<'a>(
    side: &Aligned<'a>,
    meter: &mut Meter,
) -> Metered<Option<Cow<'a, Automaton>>> {
    side.language.revealed().as_automaton().map(|_| side.language.to_automaton(meter)).transpose()
}

/// Why the projection of a formula or a circuit rejects the word.
pub(super) fn hidden_rejection(
    side: &Aligned,
    word: &Lasso<Valuation>,
    meter: &mut Meter,
) -> Metered<Rejection> {
    let latches = side.language.revealed().as_circuit().map_or(0, |circuit| circuit.latches.len());
    let max_length = word.prefix.len() + BAD_PREFIX_ROUNDS * word.cycle.len() + latches;
    let length = meter
        .after_verdict(BAD_PREFIX_WORK, |meter| side.bad_prefix_length(word, max_length, meter))?;
    Ok(Rejection::NoHiddenValues {
        position: length.flatten().map(|length| length.saturating_sub(1)),
    })
}
