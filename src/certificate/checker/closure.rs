//! Numbers the subformulas that a tableau may refer to.
//!
//! A formula's *expansion* is a Boolean function of the propositions and of the variables "this
//! subformula holds at the next step". It is true exactly where the formula is, so subformulas with
//! the same expansion can share a number.

use rustc_hash::FxHashMap;

use super::bdd::{Bdd, Bdds};
use super::connectives::Connectives;
use super::content::{Fact, Literal, SubformulaNumber};
use crate::automaton::label::Atom;
use crate::base::budget::{Meter, Metered};
use crate::base::store::Id;

/// Three Boolean functions for a subformula.
#[derive(Clone, Copy)]
pub(super) struct Views {
    /// A variable that says that the subformula holds.
    pub(super) now: Bdd,
    /// A variable that says that it holds at the next step.
    pub(super) next: Bdd,
    pub(super) expansion: Bdd,
}

#[derive(Clone, Copy)]
enum Kind {
    Proposition(Atom),
    Until { goal: Bdd },
    Other,
}

pub(crate) struct Closure {
    pub(super) bdds: Bdds,
    subformulas: Vec<(Views, Kind)>,
    by_expansion: FxHashMap<Bdd, Literal>,
    /// The untils, by the expansions of their operands.
    by_operands: FxHashMap<[Bdd; 2], SubformulaNumber>,
}

impl Closure {
    pub(crate) fn new(meter: &Meter) -> Self {
        let (subformulas, by_expansion, by_operands) = Default::default();
        Self { bdds: Bdds::new(meter), subformulas, by_expansion, by_operands }
    }

    fn add(&mut self, next: Bdd, expansion: Bdd, kind: Kind) -> SubformulaNumber {
        let number = SubformulaNumber::new(self.subformulas.len());
        self.subformulas.push((Views { now: self.bdds.fresh(), next, expansion }, kind));
        for value in [true, false] {
            let literal = Literal { number, value };
            self.by_expansion.entry(expansion.negated_if(!value)).or_insert(literal);
        }
        number
    }

    /// The literal of the formula with this expansion. If it is new, the next number goes to the
    /// formula or to its negation, whichever is false when all variables are false.
    pub(crate) fn literal(&mut self, expansion: Bdd) -> Literal {
        self.by_expansion.get(&expansion).copied().unwrap_or_else(|| {
            let next = self.bdds.fresh();
            let value = !expansion.holds_when_all_false();
            Literal { number: self.add(next, expansion.negated_if(!value), Kind::Other), value }
        })
    }

    /// The expansion of `left U goal`, which is `goal | left & X(left U goal)`, and its number.
    pub(crate) fn numbered_until(
        &mut self,
        [left, goal]: [Bdd; 2],
        meter: &mut Meter,
    ) -> Metered<(Bdd, SubformulaNumber)> {
        if let Some(&known) = self.by_operands.get(&[left, goal]) {
            return Ok((self.subformulas[known].0.expansion, known));
        }
        let next = self.bdds.fresh();
        let waits = self.and(&[left, next], meter)?;
        let expansion = !self.and(&[!goal, !waits], meter)?;
        let number = self.add(next, expansion, Kind::Until { goal });
        self.by_operands.insert([left, goal], number);
        Ok((expansion, number))
    }

    pub(super) fn views(&self, Literal { number, value }: Literal) -> Option<Views> {
        let Views { now, next, expansion } = self.subformulas.get(number.index())?.0;
        let [now, next, expansion] = [now, next, expansion].map(|bdd| bdd.negated_if(!value));
        Some(Views { now, next, expansion })
    }

    pub(super) fn atom(&self, number: SubformulaNumber) -> Option<Atom> {
        match self.subformulas.get(number.index())? {
            (_, Kind::Proposition(atom)) => Some(*atom),
            _ => None,
        }
    }

    /// The expansions of an until and of its goal.
    fn until_and_goal(&self, number: SubformulaNumber) -> Option<[Bdd; 2]> {
        let (views, Kind::Until { goal }) = self.subformulas.get(number.index())? else {
            return None;
        };
        Some([views.expansion, *goal])
    }

    /// The meaning of a fact, as two conjuncts. `None` if its subformula is not an until.
    pub(super) fn fact(&self, fact: Fact) -> Option<[Bdd; 2]> {
        let (Fact::Promise(number) | Fact::Goal(number, _)) = fact;
        let [until, goal] = self.until_and_goal(number)?;
        Some(match fact {
            Fact::Promise(_) => [until, !goal],
            Fact::Goal(_, value) => [goal.negated_if(!value); 2],
        })
    }

    /// The meaning of a literal in a clause: the until's goal holds infinitely often, or does not.
    /// It is expressed by the `now` variable of `F !F goal`.
    pub(super) fn recurrence(&self, Literal { number, value }: Literal) -> Option<Bdd> {
        let eventually =
            |goal| Some(self.until_and_goal(*self.by_operands.get(&[Bdd::TRUE, goal])?)?[0]);
        let finally_never = eventually(!eventually(self.until_and_goal(number)?[1])?)?;
        Some(self.views(self.by_expansion[&finally_never])?.now.negated_if(value))
    }

    fn views_of(&mut self, expansion: Bdd) -> Views {
        let Literal { number, value } = self.literal(expansion);
        let Views { now, next, .. } = self.subformulas[number].0;
        Views { now: now.negated_if(!value), next: next.negated_if(!value), expansion }
    }
}

impl Connectives for Closure {
    type Value = Bdd;

    fn proposition(&mut self, atom: Atom, _: &mut Meter) -> Metered<Bdd> {
        let variable = self.bdds.of_atom(atom, false);
        if !self.by_expansion.contains_key(&variable) {
            let next = self.bdds.fresh();
            self.add(next, variable, Kind::Proposition(atom));
        }
        Ok(variable)
    }

    fn not(&self, operand: Bdd) -> Bdd {
        !operand
    }

    fn and(&mut self, operands: &[Bdd], meter: &mut Meter) -> Metered<Bdd> {
        self.bdds.and_all(&mut operands.to_vec(), meter)
    }

    fn next(&mut self, operand: Bdd, _: &mut Meter) -> Metered<Bdd> {
        Ok(self.views_of(operand).next)
    }

    fn until(&mut self, left: Bdd, goal: Bdd, meter: &mut Meter) -> Metered<Bdd> {
        Ok(self.numbered_until([left, goal], meter)?.0)
    }

    fn leaf(&mut self, operand: Bdd, _: &mut Meter) -> Metered<Bdd> {
        Ok(self.views_of(operand).now)
    }
}
