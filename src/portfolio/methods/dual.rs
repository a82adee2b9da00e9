//! A deterministic B under the opposite condition is its complement, so A need only miss that.
//!
//! A Büchi B is left to the mix, which does as well on it.

use crate::analysis::pairs::common_word;
use crate::automaton::Automaton;
use crate::budget::{Meter, Metered};
use crate::graph::Lasso;
use crate::label::{Guards, Valuation};
use crate::portfolio::{Allowance, Beginning, Listing, Method, Question, Start, Turn};
use crate::prepare::Pair;
use crate::transform::{BuchiSets, dual, guarded};

pub(crate) const LISTING: Listing = Listing::new("dual", Start::Opening);

pub(crate) fn begin<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    let pair = question.pair;
    if pair.right.automaton.acceptance.is_buchi() {
        return Ok(None);
    }
    let Some(complement) = dual(pair.right.automaton, meter)? else { return Ok(None) };
    Ok(Some(Box::new(Intersection { pair, complement })))
}

struct Intersection<'q> {
    pair: &'q Pair<'q>,
    complement: Automaton,
}

impl Method for Intersection<'_> {
    type Counterexample = Lasso<Valuation>;

    /// It takes one turn, however long: no other method is likely to need less than this product.
    fn turn(&mut self, _: Allowance, meter: &mut Meter) -> Metered<Turn> {
        let Pair { alphabet, left, right } = self.pair;
        let guards = &mut Guards::new(alphabet.kind);
        let right = guarded(&self.complement, &right.atoms, BuchiSets::One, guards, meter)?
            .trimmed(meter)?;
        let left = guarded(left.automaton, &left.atoms, BuchiSets::Several, guards, meter)?
            .trimmed(meter)?;
        let _memory = meter.hold(left.bytes() + right.bytes())?;
        Ok(match common_word(&left, &right, &mut guards.diagram, meter)? {
            Some(word) => Turn::NotIncluded(word.map(|&guard| guards.sample(guard))),
            None => Turn::Included,
        })
    }
}
