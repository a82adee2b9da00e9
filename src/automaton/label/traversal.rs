//! Traversals of a decision diagram: elimination of variables, support, and the nearest model.

use rustc_hash::FxHashMap;

use super::{Bdd, Diagram, Variable};
use crate::base::budget::{Meter, Metered};

/// How [`Diagram::eliminate`] treats a variable.
#[derive(Clone, Copy)]
pub(crate) enum Elimination {
    Kept,
    Fixed(bool),
    /// Existentially quantified.
    Free,
}

impl Diagram {
    pub(crate) fn eliminate(
        &mut self,
        f: Bdd,
        how: impl Fn(Variable) -> Elimination,
        meter: &mut Meter,
    ) -> Metered<Bdd> {
        let mut results = FxHashMap::<Bdd, Bdd>::default();
        let mut open = vec![f];
        results.extend([Bdd::TRUE, Bdd::FALSE].map(|constant| (constant, constant)));
        while let Some(&next) = open.last().filter(|_| !f.is_constant()) {
            meter.tick(6)?;
            let variable = self.top(next);
            let mut branches = self.cofactors(next, variable);
            let treatment = how(variable);
            if let Elimination::Fixed(value) = treatment {
                branches = [branches[usize::from(value)]; 2];
            }
            let result = match (branches.map(|branch| results.get(&branch).copied()), treatment) {
                ([Some(Bdd::TRUE), _] | [_, Some(Bdd::TRUE)], Elimination::Free) => Bdd::TRUE,
                ([Some(low), Some(high)], Elimination::Free) => self.or(low, high, meter)?,
                ([Some(low), Some(high)], _) => self.decide(variable, low, high),
                ([low, _], _) => {
                    open.push(branches[usize::from(low.is_some())]);
                    continue;
                }
            };
            results.insert(next, result);
            open.pop();
        }
        Ok(results[&f])
    }

    /// The variables that `f` depends on, possibly with repeats.
    pub(crate) fn support(&self, f: Bdd) -> Vec<Variable> {
        let mut seen = FxHashMap::default();
        let mut open = vec![f];
        while let Some(next) = open.pop() {
            if !next.is_constant() && seen.insert(next, self.top(next)).is_none() {
                open.extend(self.cofactors(next, self.top(next)));
            }
        }
        seen.into_values().collect()
    }

    /// A smallest set of variables to flip in the assignment `holds`, so that it satisfies `f`. `f`
    /// must be satisfiable.
    pub(super) fn fewest_flips(
        &self,
        f: Bdd,
        holds: impl Fn(Variable) -> bool,
        meter: &mut Meter,
    ) -> Metered<Vec<Variable>> {
        debug_assert_ne!(f, Bdd::FALSE);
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
        let mut flipped = Vec::new();
        let mut rest = f;
        while !rest.is_constant() {
            let [kept, other] = branches(rest);
            let must_flip = flips[&kept] != flips[&rest];
            flipped.extend(must_flip.then(|| self.top(rest)));
            rest = if must_flip { other } else { kept };
        }
        Ok(flipped)
    }
}
