//! Checks the types of SMV's operators, and writes each operator with the operations of [`Expression`].

use super::evaluation::{Evaluated, evaluate};
use super::expressions::{
    CaseKind, Expression, ExpressionId, Interval, Operation, Time, Type, Value, Variable,
    VariableId, WordType,
};
use super::syntax::Operator;
use crate::base::error::{Allow, Error};
use crate::base::limit::Limit;
use crate::base::store::Id;

/// The variables, and the expressions over them. An error of a method here has no location yet.
#[derive(Clone, Default)]
pub(crate) struct Expressions {
    pub(crate) variables: Vec<Variable>,
    pub(crate) all: Vec<Expression>,
    /// The offset in the text that new expressions get.
    pub(super) offset: usize,
    /// Whether words and Booleans may be compared with integers. NuSMV forbids that, but a formula's propositions need it.
    pub(super) is_lenient: bool,
    /// Where a Boolean first stood for an integer, or the reverse, with its type and the type that was needed.
    first_mixture: Option<(usize, Type, Type)>,
}

type Built = Result<ExpressionId, Error>;

fn bounded(low: Option<i128>, high: Option<i128>) -> Result<Type, Error> {
    let fits = |number: &i128| number.unsigned_abs() >> Limit::IntegerWidth.maximum() == 0;
    let ends = low.filter(fits).zip(high.filter(fits)).ok_or(Limit::IntegerWidth)?;
    Ok(Type::Integer(Interval { low: ends.0, high: ends.1 }))
}

pub(super) fn word_type(width: i128, is_signed: bool) -> Result<WordType, Error> {
    let width = usize::try_from(width).ok().filter(|&width| width > 0);
    let width = width.ok_or_else(|| Error::invalid("a word must have at least one bit"))?;
    Limit::WordWidth.admit(width)?;
    Ok(WordType { width, is_signed })
}

/// The least type that has the values of both, if there is one.
fn common(a: Type, b: Type) -> Option<Type> {
    match (a, b) {
        (Type::Integer(a), Type::Integer(b)) => Some(Type::Integer(a.hull(b))),
        (Type::Integer(_) | Type::Symbolic(_), Type::Integer(_) | Type::Symbolic(_)) => Some(
            Type::Symbolic(a.interval().into_iter().chain(b.interval()).reduce(Interval::hull)),
        ),
        _ => (a == b).then_some(a),
    }
}

/// Whether a value of one type can be a value of the other.
fn are_comparable(a: Type, b: Type) -> bool {
    common(a, b).is_some()
        && !matches!(
            (a, b),
            (Type::Integer(_), Type::Symbolic(None)) | (Type::Symbolic(None), Type::Integer(_))
        )
}

fn mismatch(a: Type, b: Type) -> Error {
    let error = Error::invalid(format!("the types do not fit: this combines {a} with {b}"));
    match (a, b) {
        (Type::Boolean, Type::Integer(_)) | (Type::Integer(_), Type::Boolean) => {
            error.hint(BOOLEAN_HINT)
        }
        (Type::Word(_), Type::Integer(_)) | (Type::Integer(_), Type::Word(_)) => {
            error.hint("write a word's constant as in `0ud8_5`, or convert with `toint`")
        }
        _ => error,
    }
}

const BOOLEAN_HINT: &str =
    "write `TRUE` and `FALSE` for 1 and 0, or convert with `bool` and `toint`";

fn wrong_type(wanted: &str, found: Type) -> Error {
    let error = Error::invalid(format!("this needs {wanted}, and has {found}"));
    if wanted.contains("Boolean") && found.interval().is_some() || found == Type::Boolean {
        error.hint(BOOLEAN_HINT)
    } else {
        error
    }
}

impl Expressions {
    pub(super) fn type_of(&self, expression: ExpressionId) -> Type {
        self.all[expression].value_type
    }

    /// The types must have been checked.
    fn add(&mut self, operation: Operation, operands: &[ExpressionId], value_type: Type) -> Built {
        Limit::ModelSize.admit(self.all.len())?;
        let parts = || operands.iter().map(|&operand| &self.all[operand]);
        let is_set = match operation {
            Operation::Range | Operation::Union => true,
            Operation::In => false,
            _ => parts().any(|part| part.is_set),
        };
        let mut expression = Expression {
            operation,
            operands: operands.to_vec(),
            value_type,
            is_set,
            constant: None,
            reads_now: parts().any(|part| part.reads_now),
            input: parts().find_map(|part| part.input),
            offset: self.offset,
        };
        if let Operation::Variable(variable, time) = operation {
            expression.reads_now = time == Time::Now;
            expression.input = self.variables[variable].is_input.then_some(variable);
        } else if let Some(values) = parts()
            .map(|part| Some(Ok(Evaluated::Single(part.constant?))))
            .collect::<Option<Vec<_>>>()
        {
            let typed = Vec::from_iter(parts().map(|part| part.value_type).zip(&values));
            if let (false, Ok(Evaluated::Single(value))) =
                (is_set, evaluate(&expression, &typed, &self.variables))
            {
                expression.constant = Some(value);
            }
        }
        self.all.push(expression);
        Ok(ExpressionId::new(self.all.len() - 1))
    }

    pub(super) fn variable(&mut self, variable: VariableId, time: Time) -> Built {
        self.add(
            Operation::Variable(variable, time),
            &[],
            self.variables[variable].domain.value_type(),
        )
    }

    pub(super) fn constant(&mut self, value: Value, value_type: Type) -> Built {
        self.add(Operation::Constant(value), &[], value_type)
    }

    pub(super) fn boolean(&mut self, value: bool) -> Built {
        self.constant(Value::Boolean(value), Type::Boolean)
    }

    pub(super) fn integer(&mut self, number: i128) -> Built {
        self.constant(Value::Integer(number), bounded(Some(number), Some(number))?)
    }

    /// The value of an expression that must be a constant integer.
    pub(super) fn constant_integer(&self, expression: ExpressionId) -> Result<i128, Error> {
        match self.all[expression].constant {
            Some(Value::Integer(number)) => Ok(number),
            _ => Err(Error::invalid("this needs a constant integer")),
        }
    }

    /// Fails unless the expression is a single Boolean.
    pub(super) fn condition(&mut self, expression: ExpressionId) -> Built {
        self.refuse_sets(&[expression])?;
        let expression = self.as_truth_value(expression)?;
        match self.type_of(expression) {
            Type::Boolean => Ok(expression),
            other => Err(wrong_type("a Boolean", other)),
        }
    }

    fn refuse_sets(&self, operands: &[ExpressionId]) -> Result<(), Error> {
        if operands.iter().all(|&operand| !self.all[operand].is_set) {
            return Ok(());
        }
        Err(Error::invalid("this needs a single value, and has a set")
            .hint("a set may be assigned, or stand beside `in`"))
    }

    fn word(&self, expression: ExpressionId) -> Result<WordType, Error> {
        match self.type_of(expression) {
            Type::Word(word) => Ok(word),
            other => Err(wrong_type("a word", other)),
        }
    }

    fn common_type(&self, mut values: impl Iterator<Item = ExpressionId>) -> Result<Type, Error> {
        let first = values.next().map_or(Type::Boolean, |first| self.type_of(first));
        values
            .map(|value| self.type_of(value))
            .try_fold(first, |all, own| common(all, own).ok_or_else(|| mismatch(all, own)))
    }

    /// `operands` are conditions and values in turn.
    pub(super) fn case(&mut self, kind: CaseKind, operands: &[ExpressionId]) -> Built {
        let values = self.unified(&Vec::from_iter(operands.iter().copied().skip(1).step_by(2)))?;
        let mut branches = Vec::new();
        for (&condition, &value) in operands.iter().step_by(2).zip(&values) {
            branches.extend([self.condition(condition)?, value]);
        }
        self.add(Operation::Case(kind), &branches, self.common_type(values.into_iter())?)
    }

    /// `value` as it is assigned to the variable.
    pub(super) fn assigned(&mut self, variable: VariableId, value: ExpressionId) -> Built {
        let own = self.variables[variable].domain.value_type();
        let value = match own {
            Type::Boolean => self.as_truth_value(value)?,
            Type::Integer(_) => self.as_number(value)?,
            Type::Word(_) | Type::Symbolic(_) => value,
        };
        let given = self.type_of(value);
        if !are_comparable(own, given) {
            return Err(mismatch(own, given));
        }
        self.add(Operation::Assigned(variable), &[value], own)
    }

    pub(super) fn apply(&mut self, operator: Operator, operands: &[ExpressionId]) -> Built {
        use Operator as Op;
        if !matches!(operator, Op::Union | Op::In | Op::Case | Op::Conditional) {
            self.refuse_sets(operands)?;
        }
        let (a, b) = (operands[0], operands[operands.len().min(2) - 1]);
        match operator {
            Op::Not => self.logical(Operation::Not, &[a]),
            Op::And => self.logical(Operation::And, operands),
            Op::Or => self.logical(Operation::Or, operands),
            Op::Xor => self.logical(Operation::Xor, operands),
            Op::Equivalent => self.negation_of(Op::Xor, operands),
            Op::Implies => {
                self.apply(Op::Not, &[a]).and_then(|premise| self.apply(Op::Or, &[premise, b]))
            }
            Op::Equal => self.comparison(Operation::Equal, a, b),
            Op::NotEqual => self.negation_of(Op::Equal, operands),
            Op::Less => self.comparison(Operation::Less, a, b),
            Op::Greater => self.comparison(Operation::Less, b, a),
            Op::LessOrEqual => self.negation_of(Op::Greater, operands),
            Op::GreaterOrEqual => self.negation_of(Op::Less, operands),
            Op::In => self.comparison(Operation::In, a, b),
            Op::Add => self.arithmetic(Operation::Add, a, b),
            Op::Subtract => self.arithmetic(Operation::Subtract, a, b),
            Op::Multiply => self.arithmetic(Operation::Multiply, a, b),
            Op::Divide => self.arithmetic(Operation::Divide, a, b),
            Op::Remainder => self.arithmetic(Operation::Remainder, a, b),
            Op::Negate => self.zero_like(a).and_then(|zero| self.apply(Op::Subtract, &[zero, a])),
            Op::Abs => {
                self.apply(Op::Negate, &[a]).and_then(|negated| self.apply(Op::Max, &[a, negated]))
            }
            Op::Min => self
                .apply(Op::Less, operands)
                .and_then(|is_less| self.apply(Op::Conditional, &[is_less, a, b])),
            Op::Max => self
                .apply(Op::Less, operands)
                .and_then(|is_less| self.apply(Op::Conditional, &[is_less, b, a])),
            Op::Count => operands.iter().try_fold(self.integer(0)?, |sum, &operand| {
                let operand = self.condition(operand)?;
                let one = self.apply(Op::ToInteger, &[operand])?;
                self.apply(Op::Add, &[sum, one])
            }),
            Op::Union => {
                let members = self.unified(operands)?;
                self.add(Operation::Union, &members, self.common_type(members.iter().copied())?)
            }
            Op::Range => self.add(Operation::Range, &[], Type::Integer(self.interval(a, b)?)),
            Op::Case => self.case(CaseKind::Written, operands),
            Op::Conditional => self
                .boolean(true)
                .and_then(|otherwise| self.apply(Op::Case, &[a, b, otherwise, operands[2]])),
            Op::Floor | Op::ToInteger => self.as_integer(a),
            Op::ToBoolean => match self.type_of(a) {
                Type::Boolean => Ok(a),
                Type::Integer(_) | Type::Word(WordType { width: 1, .. }) => {
                    self.add(Operation::Convert, operands, Type::Boolean)
                }
                other => Err(wrong_type("an integer or a word of one bit", other)),
            },
            Op::ToWord => {
                self.condition(a).and_then(|bit| self.converted(bit, word_type(1, false)?))
            }
            Op::SignedConstant | Op::UnsignedConstant => {
                self.word_constant(a, b, operator == Op::SignedConstant)
            }
            _ => self.on_word(operator, operands),
        }
    }

    fn negation_of(&mut self, operator: Operator, operands: &[ExpressionId]) -> Built {
        self.apply(operator, operands).and_then(|plain| self.apply(Operator::Not, &[plain]))
    }

    /// Converts between a Boolean and an integer, as SMV did before NuSMV 2.5, and notes the type error that this hides.
    fn mixed(&mut self, expression: ExpressionId, target: Type) -> Built {
        if !self.is_lenient && self.first_mixture.is_none() {
            self.first_mixture = Some((self.offset, self.type_of(expression), target));
        }
        self.add(Operation::Convert, &[expression], target)
    }

    /// Converts an integer that is 0 or 1 to a Boolean. Any other expression stays as it is.
    fn as_truth_value(&mut self, expression: ExpressionId) -> Built {
        match self.type_of(expression) {
            Type::Integer(Interval { low: 0.., high: ..=1 }) => {
                self.mixed(expression, Type::Boolean)
            }
            _ => Ok(expression),
        }
    }

    /// Converts a Boolean to an integer. Any other expression stays as it is.
    fn as_number(&mut self, expression: ExpressionId) -> Built {
        match self.type_of(expression) {
            Type::Boolean => self.mixed(expression, Type::Integer(Interval { low: 0, high: 1 })),
            _ => Ok(expression),
        }
    }

    /// If one of the values is an integer, converts those that are Booleans.
    fn unified(&mut self, values: &[ExpressionId]) -> Result<Vec<ExpressionId>, Error> {
        let has_integer =
            values.iter().any(|&value| matches!(self.type_of(value), Type::Integer(_)));
        values
            .iter()
            .map(|&value| if has_integer { self.as_number(value) } else { Ok(value) })
            .collect()
    }

    /// The refusal of the first expression that has mixed Booleans and integers, and its offset.
    pub(super) fn mixture(&self) -> Option<(Error, usize)> {
        let (offset, found, wanted) = self.first_mixture?;
        Some((wrong_type(&wanted.to_string(), found).refusal(Allow::MixedTypes), offset))
    }

    fn logical(&mut self, operation: Operation, operands: &[ExpressionId]) -> Built {
        let operands = operands.iter().map(|&operand| self.as_truth_value(operand));
        let operands = &operands.collect::<Result<Vec<_>, _>>()?;
        match self.common_type(operands.iter().copied())? {
            own @ (Type::Boolean | Type::Word(_)) => self.add(operation, operands, own),
            other => Err(wrong_type("Booleans or words", other)),
        }
    }

    /// The operands, with a word made an integer if the other is one and that is allowed.
    fn alike(&mut self, a: ExpressionId, b: ExpressionId) -> Result<[ExpressionId; 2], Error> {
        Ok(match (self.type_of(a), self.type_of(b)) {
            (Type::Boolean, Type::Integer(_)) | (Type::Integer(_), Type::Boolean) => {
                [self.as_number(a)?, self.as_number(b)?]
            }
            _ if !self.is_lenient => [a, b],
            (Type::Word(_), Type::Integer(_)) if !self.all[a].is_set => [self.as_integer(a)?, b],
            (Type::Integer(_), Type::Word(_)) if !self.all[b].is_set => [a, self.as_integer(b)?],
            _ => [a, b],
        })
    }

    fn comparison(&mut self, operation: Operation, a: ExpressionId, b: ExpressionId) -> Built {
        let operands = self.alike(a, b)?;
        let [a, b] = operands.map(|operand| self.type_of(operand));
        match common(a, b).filter(|_| are_comparable(a, b)) {
            None => Err(mismatch(a, b)),
            Some(other @ (Type::Boolean | Type::Symbolic(_)))
                if matches!(operation, Operation::Less) =>
            {
                Err(wrong_type("integers or words", other))
            }
            Some(_) => self.add(operation, &operands, Type::Boolean),
        }
    }

    fn arithmetic(&mut self, operation: Operation, a: ExpressionId, b: ExpressionId) -> Built {
        let (a, b) = (self.as_number(a)?, self.as_number(b)?);
        let operands = self.alike(a, b)?;
        let value_type = match operands.map(|operand| self.type_of(operand)) {
            [Type::Integer(a), Type::Integer(b)] => result_type(operation, a, b)?,
            [a @ Type::Word(_), b] if a == b => a,
            [a, b] => {
                return Err(common(a, b)
                    .map_or_else(|| mismatch(a, b), |both| wrong_type("integers or words", both)));
            }
        };
        self.add(operation, &operands, value_type)
    }

    fn zero_like(&mut self, other: ExpressionId) -> Built {
        match self.type_of(other) {
            word @ Type::Word(_) => self.constant(Value::Word(0), word),
            _ => self.integer(0),
        }
    }

    /// The numbers from one constant to another.
    pub(super) fn interval(
        &self,
        low: ExpressionId,
        high: ExpressionId,
    ) -> Result<Interval, Error> {
        let (low, high) = (self.constant_integer(low)?, self.constant_integer(high)?);
        if low > high {
            Err(Error::invalid(format!("the range {low}..{high} is empty")))
        } else {
            Ok(Interval { low, high })
        }
    }

    pub(super) fn as_integer(&mut self, operand: ExpressionId) -> Built {
        self.refuse_sets(&[operand])?;
        let value_type = match self.type_of(operand) {
            Type::Integer(_) => return Ok(operand),
            Type::Boolean => bounded(Some(0), Some(1))?,
            Type::Word(WordType { width, is_signed }) => {
                let count = 2i128.checked_pow((width - usize::from(is_signed)) as u32);
                bounded(
                    count.map(|count| if is_signed { -count } else { 0 }),
                    count.map(|count| count - 1),
                )?
            }
            other @ Type::Symbolic(_) => {
                return Err(wrong_type("a Boolean, an integer or a word", other));
            }
        };
        self.add(Operation::Convert, &[operand], value_type)
    }

    fn converted(&mut self, operand: ExpressionId, word: WordType) -> Built {
        self.add(Operation::Convert, &[operand], Type::Word(word))
    }

    fn word_constant(
        &mut self,
        value: ExpressionId,
        width: ExpressionId,
        is_signed: bool,
    ) -> Built {
        let number = self.constant_integer(value)?;
        let word = word_type(self.constant_integer(width)?, is_signed)?;
        let beyond = number.unbounded_shr((word.width - usize::from(is_signed)) as u32);
        if beyond != 0 && !(is_signed && beyond == -1) {
            return Err(Error::invalid(format!("{number} does not fit in {}", Type::Word(word))));
        }
        self.converted(value, word)
    }

    fn selected(&mut self, word: ExpressionId, low: usize, width: usize) -> Built {
        self.add(Operation::Select(low), &[word], Type::Word(WordType { width, is_signed: false }))
    }

    /// An operator whose first operand must be a word.
    fn on_word(&mut self, operator: Operator, operands: &[ExpressionId]) -> Built {
        let (a, b) = (operands[0], operands[operands.len().min(2) - 1]);
        let word @ WordType { width, is_signed } = self.word(a)?;
        match operator {
            Operator::SizeOf => self.integer(width as i128),
            Operator::Signed | Operator::Unsigned => {
                self.converted(a, WordType { width, is_signed: operator == Operator::Signed })
            }
            Operator::Concatenate => {
                let whole = word_type((width + self.word(b)?.width) as i128, false)?;
                self.add(Operation::Concatenate, operands, Type::Word(whole))
            }
            Operator::Select => {
                let (high, low) = (self.constant_integer(b)?, self.constant_integer(operands[2])?);
                if low < 0 || high < low || high >= width as i128 {
                    return Err(Error::invalid(format!(
                        "{} has no bits from {high} down to {low}",
                        Type::Word(word)
                    )));
                }
                self.selected(a, low as usize, (high - low + 1) as usize)
            }
            Operator::Extend => match self.constant_integer(b)? {
                ..0 => {
                    Err(Error::invalid("a word cannot be extended by a negative number of bits"))
                }
                added => self.converted(a, word_type(width as i128 + added, is_signed)?),
            },
            Operator::Resize => {
                let resized = word_type(self.constant_integer(b)?, is_signed)?;
                // A signed word that shrinks keeps its sign bit.
                let mut kept = a;
                if is_signed && resized.width < width {
                    kept = self.selected(a, width - 1, 1)?;
                    if resized.width > 1 {
                        let rest = self.selected(a, 0, resized.width - 1)?;
                        kept = self.apply(Operator::Concatenate, &[kept, rest])?;
                    }
                }
                self.converted(kept, resized)
            }
            _ => {
                let amount = match self.type_of(b) {
                    Type::Word(WordType { is_signed: false, .. }) => b,
                    _ => self.as_integer(b)?,
                };
                let operation = if operator == Operator::ShiftLeft {
                    Operation::ShiftLeft
                } else {
                    Operation::ShiftRight
                };
                self.add(operation, &[a, amount], Type::Word(word))
            }
        }
    }
}

/// The bounds on the result of an arithmetic operation.
fn result_type(operation: Operation, a: Interval, b: Interval) -> Result<Type, Error> {
    let magnitude = |interval: Interval| interval.low.abs().max(interval.high.abs());
    match operation {
        Operation::Add => bounded(Some(a.low + b.low), Some(a.high + b.high)),
        Operation::Subtract => bounded(Some(a.low - b.high), Some(a.high - b.low)),
        Operation::Multiply => {
            let corners =
                [a.low, a.high].into_iter().flat_map(|a| [b.low, b.high].map(|b| a.checked_mul(b)));
            let corners = corners.collect::<Option<Vec<_>>>().unwrap_or_default();
            bounded(corners.iter().copied().min(), corners.iter().copied().max())
        }
        Operation::Divide if a.low >= 0 && b.low >= 0 => {
            bounded(Some(0), Some(a.high / b.low.max(1)))
        }
        Operation::Divide => bounded(Some(-magnitude(a)), Some(magnitude(a))),
        _ => {
            let largest = (magnitude(b) - 1).max(0);
            bounded(Some(a.low.clamp(-largest, 0)), Some(a.high.clamp(0, largest)))
        }
    }
}
