//! Compiles one operation of a model, given its compiled operands.

use indexmap::IndexMap;

use super::vectors::{Vector, constant, resized, widened};
use crate::automaton::label::Formula;
use crate::base::budget::Metered;
use crate::base::limit::Limit;
use crate::circuit::aig::Aig;
use crate::model::expressions::{
    Domain, Expression, Interval, Operation, SymbolId, Type, Value, Variable,
};

/// One value, as functions of the circuit's signals.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Bits {
    /// A Boolean, a word, or a number in two's complement. It is empty if the value is always a symbol.
    pub(super) vector: Vector,
    /// Each symbol that the value may be, and when it is. Sorted.
    pub(super) symbols: Vec<(SymbolId, Formula)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Member {
    Single(Bits),
    Range(i128, i128),
}

#[derive(Clone)]
pub(super) struct Compiled {
    /// Each member of a set, and when it is one. A single value is the only member.
    members: Vec<(Member, Formula)>,
    /// When the expression has no value.
    pub(super) fails: Formula,
}

fn signed_width(Interval { low, high }: Interval) -> usize {
    Interval { low: low.min(-1), high }.encoding().width()
}

impl Bits {
    pub(super) fn of_vector(vector: Vector) -> Self {
        Self { vector, symbols: Vec::new() }
    }

    fn of_number(number: i128) -> Self {
        Self::of_vector(constant(number, signed_width(Interval { low: number, high: number })))
    }

    pub(super) fn of_value(value: Value, value_type: Type) -> Self {
        match (value, value_type) {
            (Value::Word(bits), Type::Word(word)) => {
                Self::of_vector(constant(bits.cast_signed(), word.width))
            }
            (Value::Integer(number), _) => Self::of_number(number),
            (Value::Symbol(symbol), _) => {
                Self { vector: Vec::new(), symbols: vec![(symbol, Formula::TRUE)] }
            }
            (value, _) => Self::of_vector(vec![Formula::constant(value == Value::Boolean(true))]),
        }
    }

    fn is_symbol(&self, symbol: SymbolId) -> Formula {
        self.symbols
            .binary_search_by_key(&symbol, |&(own, _)| own)
            .map_or(Formula::FALSE, |index| self.symbols[index].1)
    }
}

impl Compiled {
    pub(super) fn single(bits: Bits, fails: Formula) -> Self {
        Self { members: vec![(Member::Single(bits), Formula::TRUE)], fails }
    }

    /// The value of an expression that is no set.
    pub(super) fn bits(&self) -> &Bits {
        match &self.members[0].0 {
            Member::Single(bits) => bits,
            Member::Range(..) => unreachable!("only a set has a range"),
        }
    }

    /// The value of a Boolean expression.
    pub(super) fn holds(&self) -> Formula {
        self.bits().vector[0]
    }

    pub(super) fn size(&self) -> usize {
        let size = |member: &Member| {
            if let Member::Single(bits) = member {
                bits.vector.len() + bits.symbols.len()
            } else {
                0
            }
        };
        self.members.iter().map(|(member, _)| 1 + size(member)).sum()
    }
}

impl Aig {
    fn is_number(&mut self, bits: &Bits) -> Formula {
        if bits.vector.is_empty() {
            Formula::FALSE
        } else {
            !self.any(bits.symbols.iter().map(|&(_, test)| test))
        }
    }

    pub(super) fn are_same(&mut self, a: &Bits, b: &Bits) -> Formula {
        let [first, second] = widened(&a.vector, &b.vector);
        let as_numbers = [self.is_number(a), self.is_number(b), self.are_equal(&first, &second)];
        let mut cases = vec![self.all(as_numbers)];
        let (few, many) = if a.symbols.len() < b.symbols.len() { (a, b) } else { (b, a) };
        cases.extend(
            few.symbols.iter().map(|&(symbol, test)| self.and(test, many.is_symbol(symbol))),
        );
        self.any(cases)
    }

    fn is_smaller(&mut self, a: &Bits, b: &Bits) -> Formula {
        let [a, b] = widened(&a.vector, &b.vector);
        self.is_less(&a, &b, true)
    }

    pub(super) fn is_between(&mut self, bits: &Bits, low: i128, high: i128) -> Formula {
        let tests = [
            self.is_number(bits),
            !self.is_smaller(bits, &Bits::of_number(low)),
            !self.is_smaller(&Bits::of_number(high), bits),
        ];
        self.all(tests)
    }

    /// The value of the first branch whose condition holds, or else that of the last.
    pub(super) fn first_of(&mut self, branches: &[(Formula, &Bits)]) -> Bits {
        let mut symbols = std::collections::BTreeMap::new();
        let mut is_open = Formula::TRUE;
        for &(condition, bits) in branches {
            let is_taken = self.and(is_open, condition);
            is_open = self.and(is_open, !condition);
            for &(symbol, test) in &bits.symbols {
                let own = self.and(is_taken, test);
                let known = symbols.entry(symbol).or_insert(Formula::FALSE);
                *known = self.or(*known, own);
            }
        }
        let mut vector = Vec::new();
        // Where the value is a symbol, the vector does not matter.
        for &(condition, bits) in branches.iter().rev().filter(|(_, bits)| !bits.vector.is_empty())
        {
            let [then, otherwise] =
                widened(&bits.vector, if vector.is_empty() { &bits.vector } else { &vector });
            vector = self.choice(condition, &then, &otherwise);
        }
        Bits { vector, symbols: symbols.into_iter().collect() }
    }

    /// When the members of a value or a set are not all in the domain.
    fn leaves(
        &mut self,
        operand: &Compiled,
        operand_type: Type,
        domain: &Domain,
    ) -> Metered<Formula> {
        let mut cases = Vec::new();
        for (member, is_member) in &operand.members {
            let is_outside = match (member, domain) {
                (_, Domain::Boolean | Domain::Word(_)) => Formula::FALSE,
                (_, &Domain::Range(own)) if matches!(operand_type, Type::Integer(given) if own.low <= given.low && given.high <= own.high) => {
                    Formula::FALSE
                }
                (&Member::Range(low, high), Domain::Range(own)) => {
                    Formula::constant(low < own.low || high > own.high)
                }
                (&Member::Range(low, high), Domain::Listed(values)) => {
                    let inside = values.iter().filter(|value| {
                        (Value::Integer(low)..=Value::Integer(high)).contains(value)
                    });
                    Formula::constant((inside.count() as i128) <= high - low)
                }
                (Member::Single(bits), Domain::Range(own)) => {
                    !self.is_between(bits, own.low, own.high)
                }
                (Member::Single(bits), Domain::Listed(values)) => {
                    let numbers = values.iter().filter_map(|value| {
                        if let &Value::Integer(number) = value { Some(number) } else { None }
                    });
                    let mut is_stray = self.is_number(bits);
                    for number in numbers {
                        let is_that = self.are_same(bits, &Bits::of_number(number));
                        is_stray = self.and(is_stray, !is_that);
                    }
                    let foreign = bits.symbols.iter().filter(|&&(symbol, _)| {
                        values.binary_search(&Value::Symbol(symbol)).is_err()
                    });
                    self.any(foreign.map(|&(_, test)| test).chain([is_stray]))
                }
            };
            cases.push(self.and(*is_member, is_outside));
            Limit::ModelGates.admit(self.gates.gate_count())?;
        }
        Ok(self.any(cases))
    }

    fn contains(&mut self, set: &Compiled, bits: &Bits) -> Metered<Formula> {
        let mut cases = Vec::new();
        for (member, is_member) in &set.members {
            let is_that = match member {
                Member::Single(own) => self.are_same(own, bits),
                &Member::Range(low, high) => self.is_between(bits, low, high),
            };
            cases.push(self.and(*is_member, is_that));
            Limit::ModelGates.admit(self.gates.gate_count())?;
        }
        Ok(self.any(cases))
    }

    fn is_subset(&mut self, subset: &Compiled, set: &Compiled) -> Metered<Formula> {
        let mut conditions = Vec::new();
        for (member, is_member) in &subset.members {
            let each = match member {
                Member::Single(bits) => vec![self.contains(set, bits)?],
                &Member::Range(low, high) => {
                    Limit::ListedValues.admit(usize::try_from(high - low).unwrap_or(usize::MAX))?;
                    (low..=high)
                        .map(|number| self.contains(set, &Bits::of_number(number)))
                        .collect::<Metered<_>>()?
                }
            };
            let is_contained = self.all(each);
            conditions.push(self.or(!*is_member, is_contained));
        }
        Ok(self.all(conditions))
    }

    /// The members of those sets whose condition holds.
    fn united<'a>(
        &mut self,
        sets: impl IntoIterator<Item = (Formula, &'a Compiled)>,
    ) -> Vec<(Member, Formula)> {
        let mut members = IndexMap::<Member, Formula, rustc_hash::FxBuildHasher>::default();
        for (condition, set) in sets {
            for (member, is_member) in &set.members {
                let own = self.and(condition, *is_member);
                let known = members.entry(member.clone()).or_insert(Formula::FALSE);
                *known = self.or(*known, own);
            }
        }
        members.into_iter().collect()
    }

    fn case(&mut self, operands: &[&Compiled], is_set: bool) -> Compiled {
        let branches = operands.chunks(2).map(|branch| (branch[0], branch[1]));
        let fails = branches.clone().rev().fold(Formula::TRUE, |later, (condition, value)| {
            let chosen = self.if_then_else(condition.holds(), value.fails, later);
            self.or(condition.fails, chosen)
        });
        if !is_set {
            let branches = Vec::from_iter(
                branches.map(|(condition, value)| (condition.holds(), value.bits())),
            );
            return Compiled::single(self.first_of(&branches), fails);
        }
        let mut is_open = Formula::TRUE;
        let taken = Vec::from_iter(branches.map(|(condition, value)| {
            let is_taken = self.and(is_open, condition.holds());
            is_open = self.and(is_open, !condition.holds());
            (is_taken, value)
        }));
        Compiled { members: self.united(taken), fails }
    }

    /// An expression that is no variable. `operands` has the type and the result of each operand.
    pub(super) fn operation(
        &mut self,
        expression: &Expression,
        operands: &[(Type, &Compiled)],
        variables: &[Variable],
    ) -> Metered<Compiled> {
        let compiled = Vec::from_iter(operands.iter().map(|&(_, own)| own));
        let inherited = |aig: &mut Self| aig.any(compiled.iter().map(|own| own.fails));
        Ok(match (expression.operation, expression.value_type) {
            (Operation::Case(_), _) => self.case(&compiled, expression.is_set),
            (Operation::Range, Type::Integer(Interval { low, high })) => Compiled {
                members: vec![(Member::Range(low, high), Formula::TRUE)],
                fails: Formula::FALSE,
            },
            (Operation::Union, _) => Compiled {
                members: self.united(compiled.iter().map(|&own| (Formula::TRUE, own))),
                fails: inherited(self),
            },
            // Such a set has only Booleans, or only 0 and 1.
            (Operation::Convert, target) if expression.is_set => {
                let mut members = Vec::new();
                for value in [false, true] {
                    let [as_boolean, as_number] = [
                        Bits::of_vector(vec![Formula::constant(value)]),
                        Bits::of_number(value.into()),
                    ];
                    let [old, new] = if target == Type::Boolean {
                        [as_number, as_boolean]
                    } else {
                        [as_boolean, as_number]
                    };
                    members.push((Member::Single(new), self.contains(compiled[0], &old)?));
                }
                Compiled { members, fails: compiled[0].fails }
            }
            (Operation::In, _) => Compiled::single(
                Bits::of_vector(vec![self.is_subset(compiled[0], compiled[1])?]),
                inherited(self),
            ),
            (Operation::Assigned(variable), _) => {
                let leaves =
                    self.leaves(compiled[0], operands[0].0, &variables[variable].domain)?;
                Compiled { fails: self.or(compiled[0].fails, leaves), ..compiled[0].clone() }
            }
            // An operand that decides the result hides a failure of the other.
            (operation @ (Operation::And | Operation::Or), Type::Boolean) => {
                let is_or = matches!(operation, Operation::Or);
                let [a, b] = [0, 1].map(|index| compiled[index].holds().negated_if(is_or));
                let leave_open =
                    [self.or(a, compiled[0].fails), self.or(b, compiled[1].fails), inherited(self)];
                Compiled::single(
                    Bits::of_vector(vec![self.and(a, b).negated_if(is_or)]),
                    self.all(leave_open),
                )
            }
            (Operation::Constant(value), value_type) => {
                Compiled::single(Bits::of_value(value, value_type), Formula::FALSE)
            }
            (Operation::Equal, _) => Compiled::single(
                Bits::of_vector(vec![self.are_same(compiled[0].bits(), compiled[1].bits())]),
                inherited(self),
            ),
            _ => {
                let vectors = Vec::from_iter(
                    operands.iter().map(|&(own_type, own)| (own_type, &own.bits().vector[..])),
                );
                let (mut vector, fails) =
                    self.on_vectors(expression, vectors[0], vectors[vectors.len() - 1]);
                // The sign of a number that is never negative needs no gates.
                if let (Type::Integer(Interval { low: 0.., .. }), Some(sign)) =
                    (expression.value_type, vector.last_mut())
                {
                    *sign = Formula::FALSE;
                }
                let inherited = inherited(self);
                Compiled::single(Bits::of_vector(vector), self.or(inherited, fails))
            }
        })
    }

    /// The result of an operation on its first and its last operand, and when the operation itself fails.
    fn on_vectors(
        &mut self,
        expression: &Expression,
        (a_type, a): (Type, &[Formula]),
        (b_type, b): (Type, &[Formula]),
    ) -> (Vector, Formula) {
        let has_sign = |own: Type| {
            matches!(own, Type::Integer(_)) || matches!(own, Type::Word(word) if word.is_signed)
        };
        let is_signed = has_sign(a_type);
        let width = match expression.value_type {
            Type::Word(word) => word.width,
            Type::Integer(interval) => signed_width(interval),
            Type::Boolean | Type::Symbolic(_) => 1,
        };
        let at_width = |width: usize| [a, b].map(|vector| resized(vector, width, is_signed));
        // Sums and products are right modulo 2^width, and the result's type has room for the true value.
        let [left, right] = at_width(width);
        let vector = match expression.operation {
            Operation::Not => a.iter().map(|&bit| !bit).collect(),
            Operation::And => self.bitwise(a, b, Self::and),
            Operation::Or => self.bitwise(a, b, Self::or),
            Operation::Xor => self.bitwise(a, b, Self::xor),
            Operation::Less => {
                let [a, b] = at_width(a.len().max(b.len()));
                vec![self.is_less(&a, &b, is_signed)]
            }
            Operation::Add => self.sum(&left, &right, Formula::FALSE),
            Operation::Subtract => self.sum(&left, &right, Formula::TRUE),
            Operation::Multiply => self.product(&left, &right),
            Operation::Divide | Operation::Remainder => {
                let [dividend, divisor] = at_width(a.len().max(b.len()).max(width));
                let both = self.division(&dividend, &divisor, is_signed);
                let result =
                    &both[usize::from(matches!(expression.operation, Operation::Remainder))];
                return (resized(result, width, is_signed), !self.any(divisor));
            }
            Operation::ShiftLeft | Operation::ShiftRight => {
                let amount = Bits::of_vector(resized(b, b.len() + 1, has_sign(b_type)));
                let vector = if matches!(expression.operation, Operation::ShiftRight) {
                    self.shifted_down(a, b, if is_signed { a[width - 1] } else { Formula::FALSE })
                } else {
                    let reversed = Vec::from_iter(a.iter().rev().copied());
                    self.shifted_down(&reversed, b, Formula::FALSE).into_iter().rev().collect()
                };
                return (vector, !self.is_between(&amount, 0, width as i128));
            }
            Operation::Concatenate => [b, a].concat(),
            Operation::Select(low) => a[low..low + width].to_vec(),
            _ if expression.value_type == Type::Boolean => vec![self.any(a.iter().copied())],
            _ => left,
        };
        (vector, Formula::FALSE)
    }
}
