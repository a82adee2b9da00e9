//! Evaluates one operation on numbers, symbols and sets, as NuSMV's manual defines it.
//!
//! Every counterexample of a model is confirmed by this, so it shares only the expressions with the compiler to bits.

use super::expressions::{
    CaseKind, Domain, Expression, Interval, Operation, Type, Value, Variable, VariableId, WordType,
};
use crate::base::store::sorted_set;

/// The values from the first to the second. They differ only in a range of integers.
pub(super) type Members = Vec<(Value, Value)>;

#[derive(Clone)]
pub(super) enum Evaluated {
    Single(Value),
    Set(Members),
}

#[derive(Clone, Copy)]
pub(super) enum Cause {
    /// The expression reads a variable whose value is not given. This is no fault of the model.
    UnknownValue,
    NoBranch(CaseKind),
    DivisionByZero,
    ShiftTooFar,
    OutOfRange(VariableId, Value),
}

/// Why an expression has no value, and the offset of the part at fault.
#[derive(Clone, Copy)]
pub(super) struct Failure {
    pub(super) cause: Cause,
    pub(super) offset: usize,
}

pub(super) type Evaluation = Result<Evaluated, Failure>;

impl Evaluated {
    fn members(&self) -> Members {
        match self {
            &Self::Single(value) => vec![(value, value)],
            Self::Set(members) => members.clone(),
        }
    }

    pub(super) fn is(&self, value: bool) -> bool {
        matches!(self, &Self::Single(Value::Boolean(own)) if own == value)
    }
}

impl WordType {
    fn wrapped(self, bits: u128) -> Value {
        Value::Word(bits & u128::MAX >> (u128::BITS as usize - self.width))
    }

    /// The bits, with the sign repeated beyond the width if the word is signed.
    fn extended(self, bits: u128) -> u128 {
        let unused = u128::BITS as usize - self.width;
        if self.is_signed {
            ((bits << unused).cast_signed() >> unused).cast_unsigned()
        } else {
            bits
        }
    }
}

/// The value of an expression that is no variable. `operands` has the type and the value of each operand.
pub(super) fn evaluate(
    expression: &Expression,
    operands: &[(Type, &Evaluation)],
    variables: &[Variable],
) -> Evaluation {
    let fail = |cause| Failure { cause, offset: expression.offset };
    let operand = |index: usize| operands[index].1.as_ref().map_err(|&failure| failure);
    // An operand that decides the result hides a failure of the other, as in `x != 0 & y / x > 1`.
    let decides =
        |value: bool| operands.iter().any(|(_, own)| own.as_ref().is_ok_and(|own| own.is(value)));
    let boolean = |value| Ok(Evaluated::Single(Value::Boolean(value)));
    match expression.operation {
        Operation::And if decides(false) => boolean(false),
        Operation::Or if decides(true) => boolean(true),
        Operation::Case(kind) => {
            for condition in (0..operands.len()).step_by(2) {
                if operand(condition)?.is(true) {
                    return operand(condition + 1).cloned();
                }
            }
            Err(fail(Cause::NoBranch(kind)))
        }
        Operation::Range => {
            let ends = |Interval { low, high }| (Value::Integer(low), Value::Integer(high));
            Ok(Evaluated::Set(Vec::from_iter(expression.value_type.interval().map(ends))))
        }
        Operation::Union => {
            let each = (0..operands.len()).map(|index| Ok(operand(index)?.members()));
            Ok(Evaluated::Set(sorted_set(each.collect::<Result<Vec<_>, _>>()?.concat())))
        }
        // Such a set has only Booleans, or only 0 and 1.
        Operation::Convert if expression.is_set => {
            let ends = operand(0)?.members().into_iter().flat_map(|(first, last)| [first, last]);
            let values = ends.map(|value| converted((operands[0].0, value), expression.value_type));
            Ok(Evaluated::Set(sorted_set(values.map(|value| (value, value)))))
        }
        Operation::In => {
            boolean(first_outside(&operand(0)?.members(), &operand(1)?.members()).is_none())
        }
        Operation::Assigned(variable) => {
            let allowed = match &variables[variable].domain {
                Domain::Boolean | Domain::Word(_) => return operand(0).cloned(),
                &Domain::Range(Interval { low, high }) => {
                    vec![(Value::Integer(low), Value::Integer(high))]
                }
                Domain::Listed(values) => values.iter().map(|&value| (value, value)).collect(),
            };
            match first_outside(&operand(0)?.members(), &allowed) {
                Some(value) => Err(fail(Cause::OutOfRange(variable, value))),
                None => operand(0).cloned(),
            }
        }
        _ => {
            let single = |index: usize| Ok((operands[index].0, operand(index)?.members()[0].0));
            let values = (0..operands.len()).map(single).collect::<Result<Vec<_>, _>>()?;
            on_values(expression, &values).map(Evaluated::Single).map_err(fail)
        }
    }
}

/// The first of the `members` that is not among the `allowed` values.
fn first_outside(members: &Members, allowed: &Members) -> Option<Value> {
    members.iter().find_map(|&(mut value, last)| {
        loop {
            match allowed.iter().find(|&&(low, high)| low <= value && value <= high) {
                None => return Some(value),
                Some(&(_, high @ Value::Integer(number))) if high < last => {
                    value = Value::Integer(number + 1)
                }
                Some(_) => return None,
            }
        }
    })
}

fn on_values(expression: &Expression, operands: &[(Type, Value)]) -> Result<Value, Cause> {
    use Value::{Boolean, Integer, Word};
    let Expression { operation, value_type, .. } = *expression;
    Ok(match (operation, operands) {
        (Operation::Constant(value), _) => value,
        (Operation::Equal, [(_, a), (_, b)]) => Boolean(a == b),
        (Operation::Convert, &[operand]) => converted(operand, value_type),
        (Operation::Not, [(_, Boolean(a))]) => Boolean(!a),
        (Operation::And, [(_, Boolean(a)), (_, Boolean(b))]) => Boolean(a & b),
        (Operation::Or, [(_, Boolean(a)), (_, Boolean(b))]) => Boolean(a | b),
        (Operation::Xor, [(_, Boolean(a)), (_, Boolean(b))]) => Boolean(a ^ b),
        (Operation::Divide | Operation::Remainder, [_, (_, Integer(0) | Word(0))]) => {
            return Err(Cause::DivisionByZero);
        }
        // The types bound these results, so they do not overflow.
        (Operation::Less, [(_, Integer(a)), (_, Integer(b))]) => Boolean(a < b),
        (Operation::Add, [(_, Integer(a)), (_, Integer(b))]) => Integer(a + b),
        (Operation::Subtract, [(_, Integer(a)), (_, Integer(b))]) => Integer(a - b),
        (Operation::Multiply, [(_, Integer(a)), (_, Integer(b))]) => Integer(a * b),
        (Operation::Divide, [(_, Integer(a)), (_, Integer(b))]) => Integer(a / b),
        (Operation::Remainder, [(_, Integer(a)), (_, Integer(b))]) => Integer(a % b),
        (_, &[(Type::Word(word), Word(bits)), ..]) => {
            return on_words(expression, (word, bits), operands.get(1));
        }
        _ => unreachable!("the types of the operands have been checked"),
    })
}

fn on_words(
    expression: &Expression,
    (word, a): (WordType, u128),
    second: Option<&(Type, Value)>,
) -> Result<Value, Cause> {
    let b = match second {
        Some(&(_, Value::Word(bits))) => bits,
        // A negative shift becomes too large a shift.
        Some(&(_, Value::Integer(number))) => number.cast_unsigned(),
        _ => 0,
    };
    let signed = |bits| word.extended(bits).cast_signed();
    let bits = match (expression.operation, word.is_signed) {
        (Operation::Less, true) => return Ok(Value::Boolean(signed(a) < signed(b))),
        (Operation::Less, false) => return Ok(Value::Boolean(a < b)),
        (Operation::Not, _) => !a,
        (Operation::And, _) => a & b,
        (Operation::Or, _) => a | b,
        (Operation::Xor, _) => a ^ b,
        (Operation::Add, _) => a.wrapping_add(b),
        (Operation::Subtract, _) => a.wrapping_sub(b),
        (Operation::Multiply, _) => a.wrapping_mul(b),
        (Operation::Divide, true) => signed(a).wrapping_div(signed(b)).cast_unsigned(),
        (Operation::Divide, false) => a / b,
        (Operation::Remainder, true) => signed(a).wrapping_rem(signed(b)).cast_unsigned(),
        (Operation::Remainder, false) => a % b,
        (Operation::ShiftLeft | Operation::ShiftRight, _) if b > word.width as u128 => {
            return Err(Cause::ShiftTooFar);
        }
        (Operation::ShiftLeft, _) => a.unbounded_shl(b as u32),
        (Operation::ShiftRight, true) => signed(a).unbounded_shr(b as u32).cast_unsigned(),
        (Operation::ShiftRight, false) => a.unbounded_shr(b as u32),
        (Operation::Select(low), _) => a >> low,
        (Operation::Concatenate, _) if let Some((Type::Word(low), _)) = second => {
            a << low.width | b
        }
        _ => unreachable!("the types of the operands have been checked"),
    };
    let Type::Word(result) = expression.value_type else { unreachable!("the result is a word") };
    Ok(result.wrapped(bits))
}

fn converted(operand: (Type, Value), target: Type) -> Value {
    let bits = match operand {
        (Type::Word(word), Value::Word(bits)) => word.extended(bits),
        (_, Value::Boolean(value)) => value.into(),
        (_, Value::Integer(number)) => number.cast_unsigned(),
        (_, other) => return other,
    };
    match target {
        Type::Boolean => Value::Boolean(bits != 0),
        Type::Word(word) => word.wrapped(bits),
        Type::Integer(_) | Type::Symbolic(_) => Value::Integer(bits.cast_signed()),
    }
}
