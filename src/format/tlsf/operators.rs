//! What each operator makes of its operands' values. The errors here have no place yet.

use super::syntax::{Operator, Patterns};
use super::values::{Bus, FormulaId, Store, Value};
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::formula::syntax::{Connective, Horizon};

impl Operator {
    /// If it is an operator of LTL.
    pub(super) fn connective(self) -> Option<Connective> {
        Some(match self {
            Self::Not => Connective::Not,
            Self::Next => Connective::Eventually(Horizon::NEXT),
            Self::Always => Connective::Always(Horizon::EVER),
            Self::Eventually => Connective::Eventually(Horizon::EVER),
            Self::And => Connective::And,
            Self::Or => Connective::Or,
            Self::Implies => Connective::Implies,
            Self::Equivalent => Connective::Equivalent,
            Self::WeakUntil => Connective::WeakUntil,
            Self::Until => Connective::Until,
            Self::Release => Connective::Release,
            _ => return None,
        })
    }
}

fn each<T>(values: &[Value], convert: fn(Value) -> Result<T, Error>) -> Result<Vec<T>, Error> {
    values.iter().copied().map(convert).collect()
}

fn truth(value: bool) -> Value {
    Value::Formula(FormulaId::constant(value))
}

impl Store {
    /// Those that have a big form take any number of operands.
    pub(super) fn apply(
        &mut self,
        operator: Operator,
        operands: &[Value],
        variants: &[Patterns],
    ) -> Result<Value, Error> {
        if let Some(connective) = operator.connective() {
            return self.formula(connective, each(operands, Value::formula)?).map(Value::Formula);
        }
        match (operator, operands) {
            (Operator::Set, _) => {
                self.reserve_set(operands.len())?;
                self.set(operands.to_vec())
            }
            (Operator::BusSize, [bus]) => Ok(Value::Number(bus.bus()?.width as i64)),
            (Operator::SetSize, [set]) => Ok(Value::Number(self.sets[set.set()?].len() as i64)),
            (Operator::Minimum | Operator::Maximum, [set]) => {
                let members = &self.sets[set.set()?];
                let end =
                    if operator == Operator::Minimum { members.first() } else { members.last() };
                end.ok_or_else(|| Error::invalid("this set is empty"))?.number().map(Value::Number)
            }
            (Operator::Member, [member, set]) => {
                Ok(truth(self.sets[set.set()?].binary_search(member).is_ok()))
            }
            (Operator::Union | Operator::Intersection | Operator::Difference, _) => {
                self.of_sets(operator, operands)
            }
            (Operator::Equal, &[a, b]) => self.equal(a, b, variants).map(Value::Formula),
            (Operator::Unequal, &[a, b]) => {
                self.equal(a, b, variants).and_then(|equal| self.not(equal)).map(Value::Formula)
            }
            (Operator::Colon | Operator::Matches, _) => {
                Err(Error::invalid("this belongs in the guard of a definition"))
            }
            _ => self.of_numbers(operator, &each(operands, Value::number)?),
        }
    }

    fn of_numbers(&mut self, operator: Operator, numbers: &[i64]) -> Result<Value, Error> {
        // Division rounds down.
        let quotient =
            |a: i64, b: i64| Some(a.checked_div(b)? - i64::from(a % b != 0 && (a < 0) != (b < 0)));
        let result = match (operator, numbers) {
            (Operator::Less, [a, b]) => return Ok(truth(a < b)),
            (Operator::AtMost, [a, b]) => return Ok(truth(a <= b)),
            (Operator::Greater, [a, b]) => return Ok(truth(a > b)),
            (Operator::AtLeast, [a, b]) => return Ok(truth(a >= b)),
            (Operator::Range, &[first, second, last]) => {
                return self.range(first, i128::from(second) - i128::from(first), last);
            }
            (Operator::Divide | Operator::Modulo, [_, 0]) => {
                return Err(Error::invalid("this divides by zero"));
            }
            (Operator::Divide, &[a, b]) => quotient(a, b),
            (Operator::Modulo, &[a, b]) => {
                quotient(a, b).and_then(|times| a.checked_sub(times.checked_mul(b)?))
            }
            (Operator::Minus, &[a, b]) => a.checked_sub(b),
            (Operator::Plus, _) => numbers.iter().try_fold(0i64, |sum, &one| sum.checked_add(one)),
            _ => numbers.iter().try_fold(1i64, |product, &one| product.checked_mul(one)),
        };
        result
            .map(Value::Number)
            .ok_or_else(|| Error::invalid("the result does not fit into 64 bits"))
    }

    /// The numbers from `first` on, in such steps, as far as `last`.
    pub(super) fn range(&mut self, first: i64, step: i128, last: i64) -> Result<Value, Error> {
        if step == 0 {
            return Err(Error::invalid("the first two numbers of a range must differ"));
        }
        let distance = (i128::from(last) - i128::from(first)) * step.signum();
        let count = if distance < 0 { 0 } else { distance / step.abs() + 1 };
        self.reserve_set(usize::try_from(count).unwrap_or(usize::MAX))?;
        self.set(
            (0..count).map(|at| Value::Number((i128::from(first) + at * step) as i64)).collect(),
        )
    }

    fn of_sets(&mut self, operator: Operator, operands: &[Value]) -> Result<Value, Error> {
        let sets = each(operands, Value::set)?;
        self.reserve_set(sets.iter().map(|&set| self.sets[set].len()).sum())?;
        let is_wanted = operator == Operator::Intersection;
        let members = match sets.split_first() {
            _ if operator == Operator::Union => {
                sets.iter().flat_map(|&set| &self.sets[set]).copied().collect()
            }
            None => return Err(Error::invalid("this is the intersection of no sets")),
            Some((&first, rest)) => {
                let stays = |member: &Value| {
                    rest.iter()
                        .all(|&set| self.sets[set].binary_search(member).is_ok() == is_wanted)
                };
                self.sets[first].iter().copied().filter(stays).collect()
            }
        };
        self.set(members)
    }

    /// A bus equals a bus or a value of an enumeration bit by bit, and a lone signal is a bus of one.
    fn equal(&mut self, a: Value, b: Value, variants: &[Patterns]) -> Result<FormulaId, Error> {
        let as_bus = |value| match value {
            Value::Bus(bus) => Some(bus),
            Value::Formula(formula) => match self.formulas[formula].0 {
                Connective::Proposition(atom) => Some(Bus { first: atom.index(), width: 1 }),
                _ => None,
            },
            _ => None,
        };
        let widths = |one: usize, other: usize| match one == other {
            true => Ok(()),
            false => Err(Error::invalid(format!("this compares {one} bits with {other}"))),
        };
        match ((a, as_bus(a)), (b, as_bus(b))) {
            ((Value::Variant(variant), _), (_, Some(bus)))
            | ((_, Some(bus)), (Value::Variant(variant), _)) => {
                widths(bus.width, variants[variant][0].len())?;
                self.matches(bus, &variants[variant])
            }
            ((Value::Bus(_), Some(one)), (_, Some(other)))
            | ((_, Some(one)), (Value::Bus(_), Some(other))) => {
                widths(one.width, other.width)?;
                let bit = |at| {
                    let both = vec![self.signal(one.first + at)?, self.signal(other.first + at)?];
                    self.formula(Connective::Equivalent, both)
                };
                let bits = (0..one.width).map(bit).collect::<Result<_, _>>()?;
                self.formula(Connective::And, bits)
            }
            // The reference reader compares how two formulas are written, which is seldom what is meant.
            ((Value::Formula(one), _), (Value::Formula(other), _))
                if one != other && one.as_constant().and(other.as_constant()).is_none() =>
            {
                Err(Error::invalid("formulas cannot be compared")
                    .hint("for the same value, write `<->`"))
            }
            _ if std::mem::discriminant(&a) == std::mem::discriminant(&b) => {
                Ok(FormulaId::constant(a == b))
            }
            _ => Err(Error::invalid("these two are of different kinds, and cannot be compared")),
        }
    }

    /// That the bus has one of the patterns, whose first character is its signal 0.
    pub(super) fn matches(&mut self, bus: Bus, patterns: &[&str]) -> Result<FormulaId, Error> {
        let mut cases = Vec::new();
        for pattern in patterns {
            let mut literals = Vec::new();
            for (at, bit) in pattern.bytes().enumerate().filter(|&(_, bit)| bit != b'*') {
                let signal = self.signal(bus.first + at)?;
                literals.push(if bit == b'1' { signal } else { self.not(signal)? });
            }
            cases.push(self.formula(Connective::And, literals)?);
        }
        self.formula(Connective::Or, cases)
    }

    /// `X[n]`, `F[n:m]` or `G[n:m]`, given the bounds and then the formula.
    pub(super) fn bounded(
        &mut self,
        operator: Operator,
        operands: &[Value],
    ) -> Result<Value, Error> {
        let (bounds, body) = operands.split_at(operands.len() - 1);
        let (bounds, body) = (each(bounds, Value::number)?, body[0].formula()?);
        let (first, last) = (bounds[0], bounds[bounds.len() - 1]);
        match operator {
            Operator::Always if first > last => return Ok(truth(true)),
            // It would be false by the definition, and the reference reader makes it true.
            Operator::Eventually if first > last => {
                return Err(Error::invalid("this range is empty"));
            }
            _ if first < 0 => return Err(Error::invalid("a number of steps cannot be negative")),
            _ if last == 0 => return Ok(Value::Formula(body)),
            _ => Limit::Bound.admit(usize::try_from(last).unwrap_or(usize::MAX))?,
        }
        let horizon = Horizon { first: first as usize, last: Some(last as usize) };
        let is_always = operator == Operator::Always && first < last;
        let connective =
            if is_always { Connective::Always(horizon) } else { Connective::Eventually(horizon) };
        self.formula(connective, vec![body]).map(Value::Formula)
    }
}
