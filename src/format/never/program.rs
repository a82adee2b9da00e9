//! A claim as a graph of control points.

use crate::automaton::label::Formula;
use crate::base::store::define_id;

define_id!(
    /// A place before a statement, or at the end of a sequence.
    pub(super) Point
);

/// What happens at a point.
#[derive(Clone, Debug)]
pub(super) enum Instruction {
    /// Can be executed where the formula holds.
    Guard(Formula, Point),
    /// A guard that always holds, as `printf` is, but which Spin may merge with the one before.
    Silent(Point),
    /// Can always be executed, and matches where the formula fails.
    Assert(Formula, Point),
    /// Can be executed where no option before it can.
    Else(Point),
    /// `goto`, `break` or the end of a sequence. It takes no step unless it begins an option or a
    /// block.
    Jump(Point),
    /// `if`, `do` or a block, with the first point of each option.
    Branch(Vec<Point>),
    /// The closing brace of the claim.
    Match,
}

/// The strictest block around a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Atomicity {
    #[default]
    Interleaved,
    /// In `atomic`, all statements read the same letter.
    Atomic,
    /// In `d_step`, besides, only the first option that can be executed is.
    Deterministic,
}

pub(super) struct Statement<'a> {
    pub(super) instruction: Instruction,
    pub(super) atomicity: Atomicity,
    /// The position of its first token.
    pub(super) position: usize,
    pub(super) first_label: Option<&'a str>,
    pub(super) is_accepting: bool,
    /// Whether a label begins with `end`, which makes arriving here a match.
    pub(super) is_final: bool,
}
