//! The assignment that satisfies a function with the fewest changes to a given one.

use rustc_hash::FxHashMap;

use super::{Bdd, Diagram, Variable};
use crate::base::budget::{Meter, Metered};

impl Diagram {
    /// The fewest variables whose values in `holds` must be flipped to satisfy `f`, which is not false.
    pub(super) fn fewest_flips(
        &self,
        f: Bdd,
        holds: impl Fn(Variable) -> bool,
        meter: &mut Meter,
    ) -> Metered<Vec<Variable>> {
        // The branch that keeps the top variable's value, and the one that flips it.
        let branches = |f: Bdd| {
            let [low, high] = self.cofactors(f, self.top(f));
            if holds(self.top(f)) { [high, low] } else { [low, high] }
        };
        let mut flips = FxHashMap::from_iter([(Bdd::TRUE, 0), (Bdd::FALSE, usize::MAX)]);
        let mut open = vec![f];
        while let Some(&next) = open.last() {
            meter.tick(8)?;
            if flips.contains_key(&next) {
                open.pop();
                continue;
            }
            match branches(next).map(|branch| flips.get(&branch).copied()) {
                [Some(kept), Some(flipped)] => {
                    _ = flips.insert(next, kept.min(flipped.saturating_add(1)))
                }
                _ => open.extend(branches(next)),
            }
        }
        let (mut flipped, mut rest) = (Vec::new(), f);
        while !rest.is_constant() {
            let [kept, other] = branches(rest);
            let must_flip = flips[&kept] != flips[&rest];
            flipped.extend(must_flip.then(|| self.top(rest)));
            rest = if must_flip { other } else { kept };
        }
        Ok(flipped)
    }
}
