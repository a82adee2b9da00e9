//! Takes variables out of a decision diagram.

use rustc_hash::FxHashMap;

use super::bdd::{Bdd, Diagram, Variable};
use crate::base::budget::{Meter, Metered};

/// What becomes of a variable.
#[derive(Clone, Copy)]
pub(crate) enum Elimination {
    Kept,
    Fixed(bool),
    /// Either value will do.
    Free,
}

impl Diagram {
    pub(crate) fn eliminate(
        &mut self,
        f: Bdd,
        how: impl Fn(Variable) -> Elimination,
        meter: &mut Meter,
    ) -> Metered<Bdd> {
        let (mut results, mut open) = (FxHashMap::<Bdd, Bdd>::default(), vec![f]);
        results.extend([Bdd::TRUE, Bdd::FALSE].map(|constant| (constant, constant)));
        while let Some(&next) = open.last().filter(|_| !f.is_constant()) {
            meter.tick(6)?;
            let variable = self.top(next);
            let (mut branches, fate) = (self.cofactors(next, variable), how(variable));
            if let Elimination::Fixed(value) = fate {
                branches = [branches[usize::from(value)]; 2];
            }
            let result = match (branches.map(|branch| results.get(&branch).copied()), fate) {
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

    /// The variables that `f` tests, some of them more than once.
    pub(crate) fn support(&self, f: Bdd) -> Vec<Variable> {
        let (mut seen, mut open) = (FxHashMap::default(), vec![f]);
        while let Some(next) = open.pop() {
            if !next.is_constant() && seen.insert(next, self.top(next)).is_none() {
                open.extend(self.cofactors(next, self.top(next)));
            }
        }
        seen.into_values().collect()
    }
}
