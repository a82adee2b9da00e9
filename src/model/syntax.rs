//! The modules of a model, as they were written.

use std::ops::Range;

use crate::base::store::define_id;
use crate::formula::syntax::Connective;

define_id!(
    /// A node of an expression. Its operands have smaller numbers.
    pub(super) NodeId
);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Not,
    Negate,
    And,
    Or,
    Xor,
    Equivalent,
    Implies,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    Concatenate,
    /// `union`, or a set in braces.
    Union,
    In,
    Range,
    /// Its operands are conditions and values in turn.
    Case,
    /// `c ? a : b`
    Conditional,
    /// `w[high:low]`
    Select,
    Abs,
    Min,
    Max,
    Count,
    Floor,
    ToInteger,
    ToBoolean,
    ToWord,
    Signed,
    Unsigned,
    SizeOf,
    Extend,
    Resize,
    SignedConstant,
    UnsignedConstant,
}

#[derive(Clone)]
pub(super) enum NodeKind {
    Name(String),
    /// The operand, a dot and this name.
    Field(String),
    Index,
    /// `[a, b]`
    Array,
    Next,
    Boolean(bool),
    Integer(i128),
    Word {
        bits: u128,
        width: usize,
        is_signed: bool,
    },
    Operator(Operator),
    Temporal(Connective),
}

#[derive(Clone)]
pub(super) struct Node {
    pub(super) kind: NodeKind,
    pub(super) operands: Vec<NodeId>,
    /// Its position in the text, without any parentheses around it.
    pub(super) span: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum VariableKind {
    State,
    Input,
    Frozen,
}

/// A value of an enumeration.
#[derive(Clone)]
pub(super) enum Literal {
    Integer(i128),
    Symbol(String),
}

/// The type of a variable or, for an array, of its innermost elements.
#[derive(Clone)]
pub(super) enum ElementType {
    Boolean,
    /// A node of [`Operator::Range`].
    Range(NodeId),
    Enumeration(Vec<Literal>),
    Word {
        width: NodeId,
        is_signed: bool,
    },
    Instance {
        module: String,
        arguments: Vec<NodeId>,
        is_process: bool,
    },
}

#[derive(Clone)]
pub(super) struct Declaration {
    pub(super) name: String,
    pub(super) kind: VariableKind,
    /// The range of each index, the outermost first.
    pub(super) dimensions: Vec<NodeId>,
    pub(super) element: ElementType,
}

/// The steps at which an assignment or a constraint applies.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    First,
    /// Every step but the first. Such a constraint relates a step to the one before.
    Later,
    Every,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SpecificationKind {
    Ltl,
    Invariant,
    /// CTL, PSL or `COMPUTE`.
    Other,
}

#[derive(Clone)]
pub(super) struct Specification {
    pub(super) kind: SpecificationKind,
    pub(super) name: Option<String>,
    /// `None` for a kind that is not parsed.
    pub(super) root: Option<NodeId>,
    pub(super) span: Range<usize>,
}

#[derive(Clone)]
pub(super) enum ItemKind {
    Variable(Declaration),
    Define {
        target: NodeId,
        value: NodeId,
    },
    Constant(String),
    Assignment {
        step: Step,
        target: NodeId,
        value: NodeId,
    },
    Constraint(Step, NodeId),
    Justice(NodeId),
    Compassion([NodeId; 2]),
    Specification(Specification),
    /// `ISA`
    Include(String),
}

#[derive(Clone)]
pub(super) struct Item {
    pub(super) kind: ItemKind,
    pub(super) offset: usize,
}

pub(super) struct Module {
    pub(super) name: String,
    pub(super) parameters: Vec<String>,
    pub(super) items: Vec<Item>,
    pub(super) offset: usize,
}
