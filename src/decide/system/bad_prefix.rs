//! Finite runs that violate a specification, whatever follows (Kupferman and Vardi, FMSD 2001).

use std::borrow::Cow;

use super::property::Property;
use crate::automaton::label::{Atom, Letter, Valuation};
use crate::automaton::{Word, WordLetter};
use crate::base::budget::{Meter, Metered, ensure};
use crate::base::graph::{Lasso, Recurrence};
use crate::base::store::{Id, Interner};
use crate::complement::{LazyComplement, MacroId};
use crate::formula::{Excerpt, Ltl, SubformulaValues, Violation};
use crate::language::{Aligned, Language};

/// Steps of a [`System`](crate::System), from an initial state, after which the specification has no word left.
///
/// It is a counterexample if some accepting, fair run extends it.
#[derive(Clone, Debug)]
pub struct BadPrefix<State> {
    pub(super) states: Vec<State>,
    pub(super) word: Word,
    pub(super) violated: Option<Violation>,
}

impl<State> BadPrefix<State> {
    /// The state at each step. There is at least one.
    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// The letter that is read at each step.
    pub fn letters(&self) -> impl ExactSizeIterator<Item = WordLetter<'_>> {
        (0..self.states.len()).map(|position| self.word.letter_at(position))
    }

    /// Those letters, with the last one repeated for ever. The system need not have this word.
    pub fn word(&self) -> &Word {
        &self.word
    }

    /// If the specification is a formula, the conjunct that the steps violate, as it was written.
    pub fn violated_conjunct(&self) -> Option<&str> {
        Some(&self.violated.as_ref()?.conjunct)
    }
}

/// The length of the shortest bad prefix of `letters`, if there is one. The letters are over the property's own atoms.
pub(super) fn bad_length<P: Property>(
    property: &P,
    letters: impl Iterator<Item = Valuation>,
    meter: &mut Meter,
) -> Metered<Option<usize>> {
    let mut complement = property.complement(meter)?;
    let mut known = Interner::<Letter, Valuation>::default();
    let mut memory = meter.lease();
    let mut current = vec![complement.initial()];
    for (position, valuation) in letters.enumerate() {
        let count = known.len();
        let letter = known.intern(valuation);
        if letter.index() == count {
            property.add_letter(&mut complement, &known[letter], meter)?;
        }
        for from in std::mem::take(&mut current) {
            let onward = complement.successors(from, letter, Recurrence::Transient, meter)?;
            current.extend(onward.iter().map(|&(next, _)| next));
            meter.tick(8 + 4 * onward.len())?;
        }
        if current.contains(&MacroId::EVERYTHING) {
            return Ok(Some(position + 1));
        }
        current.sort_unstable();
        current.dedup();
        memory.resize(complement.bytes())?;
    }
    Ok(None)
}

/// Checks that the specification rejects `word`, whose prefix and first cycle form a bad prefix. For a formula,
/// it returns the part that is violated.
pub(crate) fn prefix_violation(
    specification: &Aligned,
    word: &Lasso<Valuation>,
    meter: &mut Meter,
) -> Metered<Option<Violation>> {
    let is_rejected = !word.cycle.is_empty() && !specification.accepts(word, meter)?;
    ensure(is_rejected, "a bad prefix failed its check")?;
    let Aligned { language: Language::Formula(formula), atoms } = specification else {
        return Ok(None);
    };
    let conjunct = blamed_conjunct((formula, atoms), word, meter)?;
    Aligned { language: (&*conjunct).into(), atoms: atoms.clone() }.violation(word, meter)
}

/// The first conjunct for which the prefix and the first cycle of `word` form a bad prefix, or else the whole formula.
/// Earlier conjuncts may be false on `word` too, but only because its cycle is repeated.
pub(crate) fn blamed_conjunct<'a>(
    (formula, atoms): (&'a Ltl, &[Atom]),
    word: &Lasso<Valuation>,
    meter: &mut Meter,
) -> Metered<Cow<'a, Ltl>> {
    let values = SubformulaValues::new(formula, atoms, word, meter)?;
    let mut conjuncts = formula.conjuncts(formula.root());
    conjuncts.retain(|&conjunct| !values.value(conjunct, 0));
    for &conjunct in conjuncts.iter().filter(|_| conjuncts.len() > 1) {
        let mut excerpt = Excerpt::of(formula);
        excerpt.copy(conjunct, None);
        let (alone, own) = excerpt.finish();
        let as_own = |letter: &Valuation| {
            (0..own.len()).filter(|&at| letter.holds(atoms[own[at]])).map(Atom::new).collect()
        };
        if bad_length(&alone, word.iter().map(as_own), meter)?.is_some() {
            return Ok(Cow::Owned(formula.rooted_at(conjunct)));
        }
    }
    Ok(Cow::Borrowed(formula))
}
