//! The values of expressions, and the operators on them. Formulas and sets are interned, so that a value is small.
//!
//! The errors here have no location. The evaluator adds one.

use super::syntax::{ALWAYS, EVENTUALLY, Operator, Patterns};
use crate::automaton::label::Atom;
use crate::base::budget::Lease;
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, SliceInterner, define_id};
use crate::formula::syntax::{Connective, Horizon};

define_id!(pub(super) FormulaId);
define_id!(pub(super) SetId);

/// The signals of a bus, which have consecutive atoms.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Bus {
    pub(super) first: usize,
    pub(super) width: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Value {
    Number(i64),
    /// A formula, which may be a truth value or a single signal.
    Formula(FormulaId),
    Set(SetId),
    Bus(Bus),
    /// A value of an enumeration, by its index among the values of all enumerations.
    Variant(usize),
}

impl Value {
    pub(super) fn truth(value: bool) -> Self {
        Self::Formula(FormulaId::constant(value))
    }

    fn mismatch(self, wanted: &str) -> Error {
        let found = match self {
            Self::Number(_) => "a number",
            Self::Formula(_) => "a formula",
            Self::Set(_) => "a set",
            Self::Bus(_) => "a bus",
            Self::Variant(_) => "a value of an enumeration",
        };
        Error::invalid(format!("expected {wanted}, found {found}"))
    }

    pub(super) fn number(self) -> Result<i64, Error> {
        if let Self::Number(number) = self { Ok(number) } else { Err(self.mismatch("a number")) }
    }

    pub(super) fn formula(self) -> Result<FormulaId, Error> {
        if let Self::Formula(id) = self { Ok(id) } else { Err(self.mismatch("a formula")) }
    }

    pub(super) fn set(self) -> Result<SetId, Error> {
        if let Self::Set(set) = self { Ok(set) } else { Err(self.mismatch("a set")) }
    }

    pub(super) fn bus(self) -> Result<Bus, Error> {
        if let Self::Bus(bus) = self { Ok(bus) } else { Err(self.mismatch("a bus")) }
    }
}

impl FormulaId {
    pub(super) const FALSE: Self = Self(0);
    pub(super) const TRUE: Self = Self(1);

    pub(super) fn constant(value: bool) -> Self {
        Self(value.into())
    }

    pub(super) fn as_constant(self) -> Option<bool> {
        (self <= Self::TRUE).then_some(self == Self::TRUE)
    }
}

fn each<T>(values: &[Value], convert: fn(Value) -> Result<T, Error>) -> Result<Vec<T>, Error> {
    values.iter().copied().map(convert).collect()
}

pub(super) struct Store {
    pub(super) formulas: Interner<FormulaId, (Connective, Vec<FormulaId>)>,
    /// The size and the nesting depth that each formula has when it is written out.
    measures: Vec<(usize, usize)>,
    /// The members of each set, sorted.
    pub(super) sets: SliceInterner<SetId, Value>,
    steps: usize,
    /// The memory for the members of the set that is being made.
    scratch: Lease,
}

impl Store {
    pub(super) fn new(scratch: Lease) -> Self {
        let mut formulas = Interner::default();
        for value in [false, true] {
            formulas.intern((Connective::Constant(value), Vec::new()));
        }
        let sets = SliceInterner::default();
        Self { formulas, measures: vec![(1, 0); 2], sets, steps: 0, scratch }
    }

    /// Counts work against the limit on evaluation. It is called before the work is done.
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Error> {
        self.steps = self.steps.saturating_add(steps);
        Ok(Limit::EvaluationSteps.admit(self.steps)?)
    }

    /// Accounts for the work and the memory of a set of at most `count` members, before they are listed.
    pub(super) fn reserve_set(&mut self, count: usize) -> Result<(), Error> {
        self.spend(count.saturating_mul(3))?;
        // The list of the members, and its copy in the store.
        Ok(self.scratch.resize(2 * count * size_of::<Value>())?)
    }

    pub(super) fn set(&mut self, mut members: Vec<Value>) -> Result<Value, Error> {
        members.sort_unstable();
        members.dedup();
        let set = self.sets.intern(&members);
        self.scratch.resize(0)?;
        Ok(Value::Set(set))
    }

    pub(super) fn signal(&mut self, atom: usize) -> Result<FormulaId, Error> {
        self.formula(Connective::Proposition(Atom::new(atom)), Vec::new())
    }

    pub(super) fn not(&mut self, operand: FormulaId) -> Result<FormulaId, Error> {
        self.formula(Connective::Not, vec![operand])
    }

    /// Builds a formula. Constants are folded, so that a guard evaluates to `true` or `false`.
    pub(super) fn formula(
        &mut self,
        connective: Connective,
        mut operands: Vec<FormulaId>,
    ) -> Result<FormulaId, Error> {
        self.spend(4 + operands.len())?;
        if let Connective::And | Connective::Or = connective {
            let neutral = connective == Connective::And;
            operands.retain(|operand| operand.as_constant() != Some(neutral));
            match operands[..] {
                _ if operands.contains(&FormulaId::constant(!neutral)) => {
                    return Ok(FormulaId::constant(!neutral));
                }
                [] => return Ok(FormulaId::constant(neutral)),
                [only] => return Ok(only),
                _ => {}
            }
        }
        let constants =
            [0, 1].map(|index| operands.get(index).and_then(|operand| operand.as_constant()));
        match (connective, constants) {
            (Connective::Not, [Some(value), _]) => Ok(FormulaId::constant(!value)),
            (Connective::Always(_) | Connective::Eventually(_), [Some(_), _]) => Ok(operands[0]),
            (Connective::Implies, [Some(false), _] | [_, Some(true)]) => Ok(FormulaId::TRUE),
            (Connective::Implies, [Some(true), _]) => Ok(operands[1]),
            (Connective::Equivalent, [Some(a), Some(b)]) => Ok(FormulaId::constant(a == b)),
            _ => self.store(connective, operands),
        }
    }

    fn store(
        &mut self,
        connective: Connective,
        operands: Vec<FormulaId>,
    ) -> Result<FormulaId, Error> {
        let mut size = match connective {
            Connective::Always(horizon) | Connective::Eventually(horizon) => {
                horizon.last.unwrap_or(1).max(1)
            }
            _ => 1,
        };
        let mut nesting = 0;
        for &operand in &operands {
            let (own_size, own_nesting) = self.measures[operand];
            size += own_size;
            Limit::FormulaSize.admit(size)?;
            nesting =
                nesting.max(own_nesting + usize::from(!self.is_flattened(connective, operand)));
        }
        Limit::Nesting.admit(nesting)?;
        let formula = self.formulas.intern((connective, operands));
        if formula.index() == self.measures.len() {
            self.measures.push((size, nesting));
        }
        Ok(formula)
    }

    /// Whether the operand is an `&` in an `&`, or an `|` in an `|`.
    fn is_flattened(&self, connective: Connective, operand: FormulaId) -> bool {
        matches!(connective, Connective::And | Connective::Or)
            && self.formulas[operand].0 == connective
    }

    /// `formulas` as the operands of `connective`, with nested conjunctions or disjunctions flattened.
    pub(super) fn flattened(
        &self,
        connective: Connective,
        formulas: &[FormulaId],
    ) -> Vec<FormulaId> {
        let mut open = Vec::from_iter(formulas.iter().rev());
        let mut flat = Vec::new();
        while let Some(&next) = open.pop() {
            match self.is_flattened(connective, next) {
                true => open.extend(self.formulas[next].1.iter().rev()),
                false => flat.push(next),
            }
        }
        flat
    }

    pub(super) fn size(&self, formula: FormulaId) -> usize {
        self.measures[formula].0
    }

    pub(super) fn bytes(&self) -> usize {
        self.formulas.bytes() + 48 * self.measures.len() + self.sets.bytes()
    }

    /// Applies an operator. One that has a big form, such as `+`, takes any number of operands.
    pub(super) fn apply(
        &mut self,
        operator: Operator,
        operands: &[Value],
        variants: &[Patterns],
    ) -> Result<Value, Error> {
        match (operator, operands) {
            (Operator::Ltl(connective), _) => {
                self.formula(connective, each(operands, Value::formula)?).map(Value::Formula)
            }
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
                Ok(Value::truth(self.sets[set.set()?].binary_search(member).is_ok()))
            }
            (Operator::Union | Operator::Intersection | Operator::Difference, _) => {
                self.apply_to_sets(operator, operands)
            }
            (Operator::Equal, &[a, b]) => self.equal(a, b, variants).map(Value::Formula),
            (Operator::Unequal, &[a, b]) => {
                self.equal(a, b, variants).and_then(|equal| self.not(equal)).map(Value::Formula)
            }
            (Operator::Colon | Operator::Matches, _) => {
                Err(Error::invalid("this belongs in the guard of a definition"))
            }
            _ => self.apply_to_numbers(operator, &each(operands, Value::number)?),
        }
    }

    fn apply_to_numbers(&mut self, operator: Operator, numbers: &[i64]) -> Result<Value, Error> {
        // Division rounds down.
        let quotient =
            |a: i64, b: i64| Some(a.checked_div(b)? - i64::from(a % b != 0 && (a < 0) != (b < 0)));
        let result = match (operator, numbers) {
            (Operator::Less, [a, b]) => return Ok(Value::truth(a < b)),
            (Operator::AtMost, [a, b]) => return Ok(Value::truth(a <= b)),
            (Operator::Greater, [a, b]) => return Ok(Value::truth(a > b)),
            (Operator::AtLeast, [a, b]) => return Ok(Value::truth(a >= b)),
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
            (Operator::Plus, _) => {
                numbers.iter().try_fold(0i64, |sum, &next| sum.checked_add(next))
            }
            _ => numbers.iter().try_fold(1i64, |product, &next| product.checked_mul(next)),
        };
        let overflow = || Error::invalid("the result does not fit into 64 bits");
        result.map(Value::Number).ok_or_else(overflow)
    }

    /// The set of the numbers from `first` to `last` in steps of `step`.
    pub(super) fn range(&mut self, first: i64, step: i128, last: i64) -> Result<Value, Error> {
        if step == 0 {
            return Err(Error::invalid("the first two numbers of a range must differ"));
        }
        let distance = (i128::from(last) - i128::from(first)) * step.signum();
        let count = if distance < 0 { 0 } else { distance / step.abs() + 1 };
        self.reserve_set(usize::try_from(count).unwrap_or(usize::MAX))?;
        let member = |index| Value::Number((i128::from(first) + index * step) as i64);
        self.set((0..count).map(member).collect())
    }

    fn apply_to_sets(&mut self, operator: Operator, operands: &[Value]) -> Result<Value, Error> {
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
                    let is_in = |&set: &SetId| self.sets[set].binary_search(member).is_ok();
                    rest.iter().all(|set| is_in(set) == is_wanted)
                };
                self.sets[first].iter().copied().filter(stays).collect()
            }
        };
        self.set(members)
    }

    /// A bus is compared bit by bit with a bus or with a value of an enumeration. A single signal counts as a bus of
    /// width 1.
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
                let bit = |index| {
                    let both =
                        vec![self.signal(one.first + index)?, self.signal(other.first + index)?];
                    self.formula(Connective::Equivalent, both)
                };
                let bits = (0..one.width).map(bit).collect::<Result<_, _>>()?;
                self.formula(Connective::And, bits)
            }
            // syfco compares formulas syntactically, which is seldom what is meant.
            ((Value::Formula(one), _), (Value::Formula(other), _))
                if one != other && one.as_constant().and(other.as_constant()).is_none() =>
            {
                let error = Error::invalid("formulas cannot be compared");
                Err(error.hint("for the same value, write `<->`"))
            }
            _ if std::mem::discriminant(&a) == std::mem::discriminant(&b) => {
                Ok(FormulaId::constant(a == b))
            }
            _ => Err(Error::invalid("these two are of different kinds, and cannot be compared")),
        }
    }

    /// The formula that says that the bus has one of the patterns. A pattern's first character is for signal 0.
    pub(super) fn matches(&mut self, bus: Bus, patterns: &[&str]) -> Result<FormulaId, Error> {
        let mut cases = Vec::new();
        for pattern in patterns {
            let mut literals = Vec::new();
            for (index, bit) in pattern.bytes().enumerate().filter(|&(_, bit)| bit != b'*') {
                let signal = self.signal(bus.first + index)?;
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
        let bounds = each(bounds, Value::number)?;
        let body = body[0].formula()?;
        let (first, last) = (bounds[0], bounds[bounds.len() - 1]);
        match operator {
            ALWAYS if first > last => return Ok(Value::truth(true)),
            // By the definition this is false, but syfco makes it true.
            EVENTUALLY if first > last => {
                return Err(Error::invalid("this range is empty"));
            }
            _ if first < 0 => return Err(Error::invalid("a number of steps cannot be negative")),
            _ if last == 0 => return Ok(Value::Formula(body)),
            _ => Limit::Bound.admit(usize::try_from(last).unwrap_or(usize::MAX))?,
        }
        let horizon = Horizon { first: first as usize, last: Some(last as usize) };
        let is_always = operator == ALWAYS && first < last;
        let connective =
            if is_always { Connective::Always(horizon) } else { Connective::Eventually(horizon) };
        self.formula(connective, vec![body]).map(Value::Formula)
    }
}
