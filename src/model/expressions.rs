//! The variables and the typed expressions of a flat model.
//!
//! An expression speaks of at most two steps: the present one, and the one before. SMV's `x` and `next(x)` in a
//! transition are those two values of `x`.

use std::fmt;

use crate::automaton::label::Encoding;
use crate::base::store::define_id;

define_id!(pub(crate) VariableId);
define_id!(
    /// A value of an enumeration that is no number.
    pub(crate) SymbolId
);
define_id!(
    /// Its operands have smaller numbers.
    pub(crate) ExpressionId
);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Value {
    Boolean(bool),
    Integer(i128),
    Symbol(SymbolId),
    /// The bits of a word. Those beyond its width are 0.
    Word(u128),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct WordType {
    pub(crate) width: usize,
    pub(crate) is_signed: bool,
}

/// Bounds on a number, both of which it may reach.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Interval {
    pub(crate) low: i128,
    pub(crate) high: i128,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Type {
    Boolean,
    Word(WordType),
    Integer(Interval),
    /// A symbol or, if there is an interval, a number.
    Symbolic(Option<Interval>),
}

impl Interval {
    pub(super) fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(crate) fn encoding(self) -> Encoding {
        Encoding::of_range(self.low, self.high)
    }
}

impl Type {
    /// The bounds on its numbers, unless it has none.
    pub(crate) fn interval(self) -> Option<Interval> {
        match self {
            Self::Integer(interval) => Some(interval),
            Self::Symbolic(interval) => interval,
            Self::Boolean | Self::Word(_) => None,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Boolean => f.write_str("a Boolean"),
            Self::Word(WordType { width, is_signed: true }) => write!(f, "a signed word[{width}]"),
            Self::Word(WordType { width, is_signed: false }) => {
                write!(f, "an unsigned word[{width}]")
            }
            Self::Integer(_) => f.write_str("an integer"),
            Self::Symbolic(_) => f.write_str("a value of an enumeration"),
        }
    }
}

/// The values of a variable.
#[derive(Clone)]
pub(crate) enum Domain {
    Boolean,
    Word(WordType),
    Range(Interval),
    /// Sorted, so that the numbers come first.
    Listed(Vec<Value>),
}

impl Domain {
    pub(crate) fn value_type(&self) -> Type {
        match self {
            Self::Boolean => Type::Boolean,
            &Self::Word(word) => Type::Word(word),
            &Self::Range(interval) => Type::Integer(interval),
            Self::Listed(values) => {
                let point = |value: &Value| {
                    if let &Value::Integer(low) = value {
                        Some(Interval { low, high: low })
                    } else {
                        None
                    }
                };
                match values.iter().filter_map(point).reduce(Interval::hull) {
                    Some(interval) if values.iter().all(|value| point(value).is_some()) => {
                        Type::Integer(interval)
                    }
                    interval => Type::Symbolic(interval),
                }
            }
        }
    }
}

#[derive(Clone)]
pub(crate) struct Variable {
    /// With the names of the instances around it, and its indices.
    pub(crate) name: String,
    pub(crate) domain: Domain,
    /// Whether it is an `IVAR`, which labels the transition out of a state.
    pub(crate) is_input: bool,
    pub(super) is_frozen: bool,
    /// Where it is declared.
    pub(super) offset: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Time {
    Before,
    Now,
}

/// What it means that no condition of a case holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CaseKind {
    Written,
    /// The case chooses an element of an array.
    Index,
}

/// The other operators of SMV are written with these.
#[derive(Clone, Copy)]
pub(crate) enum Operation {
    Constant(Value),
    Variable(VariableId, Time),
    /// The logical operations work on Booleans, and on each bit of words.
    Not,
    And,
    Or,
    Xor,
    Equal,
    Less,
    Add,
    Subtract,
    Multiply,
    /// Rounds towards zero.
    Divide,
    /// Has the sign of the first operand.
    Remainder,
    ShiftLeft,
    ShiftRight,
    Concatenate,
    /// The bits of a word from this one up, as many as the result's type has.
    Select(usize),
    /// The operand as a value of the result's type. A word keeps its bits, and is extended as its own type demands.
    Convert,
    /// The set of the numbers in the result's type.
    Range,
    Union,
    /// Whether each value of the first operand is a value of the second.
    In,
    /// Its operands are conditions and values in turn.
    Case(CaseKind),
    /// The operand, which is assigned to this variable, and so must lie in its domain.
    Assigned(VariableId),
}

#[derive(Clone)]
pub(crate) struct Expression {
    pub(crate) operation: Operation,
    pub(crate) operands: Vec<ExpressionId>,
    /// For a set, the type of its members.
    pub(crate) value_type: Type,
    pub(crate) is_set: bool,
    /// Its value, if it is no set and reads no variable.
    pub(crate) constant: Option<Value>,
    pub(crate) reads_now: bool,
    /// One of the inputs that it reads.
    pub(super) input: Option<VariableId>,
    /// Where it stands in the text.
    pub(super) offset: usize,
}
