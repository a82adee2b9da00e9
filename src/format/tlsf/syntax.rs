//! The syntax tree of a specification.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::base::store::define_id;
use crate::formula::syntax::{Connective, Horizon};

define_id!(pub(super) ExpressionId);

pub(super) const NEXT: Operator = Operator::Ltl(Connective::Eventually(Horizon::NEXT));
pub(super) const ALWAYS: Operator = Operator::Ltl(Connective::Always(Horizon::EVER));
pub(super) const EVENTUALLY: Operator = Operator::Ltl(Connective::Eventually(Horizon::EVER));

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    BusSize,
    SetSize,
    Minimum,
    Maximum,
    Times,
    Divide,
    Modulo,
    Plus,
    Minus,
    Difference,
    Intersection,
    Union,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Member,
    Ltl(Connective),
    /// `formula ~ pattern`
    Matches,
    /// `guard : value`, or the two bounds of `F` or `G`
    Colon,
    /// `{a, b, c}`
    Set,
    /// `{first, second .. last}`
    Range,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form<'a> {
    Number(i64),
    Truth(bool),
    Otherwise,
    Wildcard,
    /// A name, or a call if it has operands.
    Name(&'a str),
    /// One signal of a bus. Its operands are the bus and the index.
    Indexed(&'a str),
    Applied(Operator),
    /// An operator with brackets, such as `&&[0 <= i < n]` or `X[2]`. Its last operand is its body.
    Bracketed(Operator),
}

pub(super) struct Expression<'a> {
    pub(super) form: Form<'a>,
    pub(super) operands: Vec<ExpressionId>,
    /// The offset at which its errors are reported.
    pub(super) at: usize,
}

pub(super) struct Function<'a> {
    pub(super) parameters: Vec<&'a str>,
    /// The guard, if there is one, and the value of each case. The cases with `otherwise` come last.
    pub(super) cases: Vec<(Option<ExpressionId>, ExpressionId)>,
    pub(super) is_parameter: bool,
}

/// A value of an enumeration: the bus matches one of these strings of `0`, `1` and `*`.
pub(super) type Patterns<'a> = Vec<&'a str>;

pub(super) enum Width<'a> {
    Single,
    Bus(ExpressionId),
    /// The width of the enumeration with this name.
    Typed(&'a str),
}

pub(super) struct Declaration<'a> {
    pub(super) name: &'a str,
    pub(super) width: Width<'a>,
    pub(super) is_input: bool,
    pub(super) span: Range<usize>,
}

/// What a global name stands for.
pub(super) enum Global<'a> {
    Function(Function<'a>),
    /// The indices of its values in [`Document::variants`].
    Enumeration(Range<usize>),
    Variant(usize),
    Signal,
}

/// The sections that hold formulas, alternately the environment's and the system's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Initially,
    Preset,
    Require,
    Assert,
    Assume,
    Guarantee,
}

pub(super) struct Statement {
    pub(super) section: Section,
    pub(super) expression: ExpressionId,
    pub(super) span: Range<usize>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Machine {
    #[default]
    Mealy,
    Moore,
}

#[derive(Default)]
pub(super) struct Document<'a> {
    pub(super) semantics: Machine,
    pub(super) is_strict: bool,
    pub(super) target: Machine,
    pub(super) expressions: Vec<Expression<'a>>,
    pub(super) globals: FxHashMap<&'a str, Global<'a>>,
    pub(super) variants: Vec<Patterns<'a>>,
    pub(super) signals: Vec<Declaration<'a>>,
    pub(super) statements: Vec<Statement>,
}
