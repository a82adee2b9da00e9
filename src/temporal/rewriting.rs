//! Brings a formula into negation normal form, and simplifies it on the way.
//!
//! Each rule is stated for one mood. Its dual holds too.

use super::normal::{Form, Mood, Nnf, NormalForms};
use super::syntax::{Connective, Horizon, Ltl};
use crate::budget::{Meter, Metered};
use crate::label::{Atom, Bdd};

/// How many rules may follow from one another. This is what bounds the recursion.
const RULE_DEPTH: u8 = 8;

impl NormalForms {
    /// The formula and its negation. `atoms` places its propositions in the alphabet.
    pub(super) fn of(
        &mut self,
        formula: &Ltl,
        atoms: &[Atom],
        meter: &mut Meter,
    ) -> Metered<[Nnf; 2]> {
        let (mut done, mut memory) = (Vec::<[Nnf; 2]>::new(), meter.lease());
        for clause in &formula.clauses {
            let operands: Vec<[Nnf; 2]> =
                clause.operands.iter().map(|&operand| done[operand]).collect();
            let negated: Vec<[Nnf; 2]> =
                operands.iter().map(|&[own, negation]| [negation, own]).collect();
            done.push([
                self.clause(clause.connective, &operands, false, atoms, meter)?,
                self.clause(clause.connective, &negated, true, atoms, meter)?,
            ]);
            memory.resize(self.bytes())?;
        }
        Ok(done[formula.root()])
    }

    /// One clause, or its negation. Each operand comes first as that needs it, and then negated.
    fn clause(
        &mut self,
        connective: Connective,
        operands: &[[Nnf; 2]],
        is_negated: bool,
        atoms: &[Atom],
        meter: &mut Meter,
    ) -> Metered<Nnf> {
        let some = if is_negated { Mood::Every } else { Mood::Some };
        let (every, plain): (Mood, Vec<Nnf>) =
            (some.dual(), operands.iter().map(|both| both[0]).collect());
        match connective {
            Connective::Constant(value) => {
                Ok(self.store(Form::Guard(Bdd::FALSE.negated_if(value != is_negated))))
            }
            Connective::Proposition(atom) => {
                let guard = self.guards.atom(atoms[atom]).negated_if(is_negated);
                Ok(self.store(Form::Guard(guard)))
            }
            Connective::Not => Ok(operands[0][1]),
            Connective::And => self.junction(every, &plain, meter),
            Connective::Or => self.junction(some, &plain, meter),
            Connective::Implies => self.junction(some, &[operands[0][1], plain[1]], meter),
            Connective::Xor | Connective::Equivalent => {
                let differ = usize::from((connective == Connective::Xor) != is_negated);
                let first =
                    self.junction(Mood::Every, &[operands[0][0], operands[1][differ]], meter)?;
                let second =
                    self.junction(Mood::Every, &[operands[0][1], operands[1][1 - differ]], meter)?;
                self.junction(Mood::Some, &[first, second], meter)
            }
            Connective::Eventually(horizon) => self.bounded(some, horizon, plain[0], meter),
            Connective::Always(horizon) => self.bounded(every, horizon, plain[0], meter),
            Connective::Until => self.binary(some, [plain[0], plain[1]], meter),
            Connective::Release => self.binary(every, [plain[0], plain[1]], meter),
            // a W b = b R (a | b)
            Connective::WeakUntil | Connective::StrongRelease => {
                let mood = if connective == Connective::WeakUntil { every } else { some };
                let either = self.junction(mood.dual(), &plain, meter)?;
                self.binary(mood, [plain[1], either], meter)
            }
        }
    }

    fn bounded(
        &mut self,
        mood: Mood,
        Horizon { first, last }: Horizon,
        operand: Nnf,
        meter: &mut Meter,
    ) -> Metered<Nnf> {
        let mut result =
            if last.is_none() { self.unary(mood, operand, RULE_DEPTH, meter)? } else { operand };
        for _ in first..last.unwrap_or(first) {
            let later = self.next(result);
            result = self.junction(mood, &[operand, later], meter)?;
        }
        meter.tick(16 * first)?;
        Ok((0..first).fold(result, |result, _| self.next(result)))
    }

    fn is_constant(&self, formula: Nnf) -> bool {
        self.as_guard(formula).is_some_and(Bdd::is_constant)
    }

    fn next(&mut self, operand: Nnf) -> Nnf {
        let is_idle = self.is_constant(operand)
            || (self.rewriting.absorption && self.is_suspendable(operand));
        if is_idle { operand } else { self.store(Form::Next(operand)) }
    }

    fn binary(&mut self, mood: Mood, [first, second]: [Nnf; 2], meter: &mut Meter) -> Metered<Nnf> {
        // a U F b = F b
        let is_idle = self.rewriting.absorption && (first == second || self.absorbs(second, mood));
        match self.as_guard(first) {
            _ if is_idle || self.is_constant(second) => Ok(second),
            Some(guard) if guard == mood.neutral() => Ok(second),
            Some(guard) if guard.is_constant() => self.unary(mood, second, RULE_DEPTH, meter),
            _ => Ok(self.store(Form::Binary(mood, [first, second]))),
        }
    }

    fn unary(&mut self, mood: Mood, operand: Nnf, depth: u8, meter: &mut Meter) -> Metered<Nnf> {
        meter.tick(24)?;
        let rewriting = self.rewriting;
        if self.is_constant(operand) || (rewriting.absorption && self.absorbs(operand, mood)) {
            return Ok(operand);
        }
        let Some(depth) = depth.checked_sub(1) else {
            return Ok(self.store(Form::Unary(mood, operand)));
        };
        let rewritten = match self.forms[operand].clone() {
            // F(a U b) = F b
            Form::Binary(own, [_, goal]) if own == mood && rewriting.absorption => {
                Some(self.unary(mood, goal, depth, meter)?)
            }
            // F X a = X F a
            Form::Next(inner) if rewriting.distribution => {
                let inner = self.unary(mood, inner, depth, meter)?;
                Some(self.next(inner))
            }
            Form::Junction(own, parts) if rewriting.distribution => {
                self.distributed(&[mood], (own, parts), depth, meter)?
            }
            Form::Unary(own, inner) if own != mood && rewriting.recurrence => {
                self.recurring(mood, inner, depth, meter)?
            }
            _ => None,
        };
        Ok(rewritten.unwrap_or_else(|| self.store(Form::Unary(mood, operand))))
    }

    /// Puts `operators`, the innermost first, before a formula.
    fn under(
        &mut self,
        operators: &[Mood],
        formula: Nnf,
        depth: u8,
        meter: &mut Meter,
    ) -> Metered<Nnf> {
        operators.iter().try_fold(formula, |inner, &mood| self.unary(mood, inner, depth, meter))
    }

    /// Moves `operators` into a junction, before each part that they can be taken to alone, and before
    /// the rest. G(a & F b) = G a & GF b, G(a | GF b) = G a | GF b, and GF(a & G b) = GF a & FG b.
    fn distributed(
        &mut self,
        operators: &[Mood],
        (own, parts): (Mood, Vec<Nnf>),
        depth: u8,
        meter: &mut Meter,
    ) -> Metered<Option<Nnf>> {
        let (apart, together): (Vec<Nnf>, Vec<Nnf>) =
            parts.into_iter().partition(|&part| match operators.last() == Some(&own) {
                true => self.absorbs(part, own) || self.absorbs(part, own.dual()),
                false => self.is_suspendable(part),
            });
        if apart.is_empty() {
            return Ok(None);
        }
        let together = self.junction(own, &together, meter)?;
        let each = apart
            .into_iter()
            .chain([together])
            .map(|part| self.under(operators, part, depth, meter));
        let each = each.collect::<Metered<Vec<Nnf>>>()?;
        self.junction(own, &each, meter).map(Some)
    }

    /// `GF` over `operand` if the mood is `Every`, and else `FG`.
    fn recurring(
        &mut self,
        mood: Mood,
        operand: Nnf,
        depth: u8,
        meter: &mut Meter,
    ) -> Metered<Option<Nnf>> {
        let dual = mood.dual();
        match self.forms[operand].clone() {
            // GF(a R b) = GF(a & b) | FG b
            Form::Binary(own, [first, second]) if own == mood => {
                let released = self.junction(mood, &[first, second], meter)?;
                let cases = [
                    self.under(&[dual, mood], released, depth, meter)?,
                    self.under(&[mood, dual], second, depth, meter)?,
                ];
                self.junction(dual, &cases, meter).map(Some)
            }
            Form::Junction(own, parts) if own == mood => {
                self.distributed(&[dual, mood], (own, parts), depth, meter)
            }
            _ => Ok(None),
        }
    }
}
