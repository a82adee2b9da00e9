//! An automaton's acceptance condition, read back.

use std::fmt;

use super::label::operands;
use crate::automaton::label::{Formula, Node};
use crate::automaton::{Acceptance, AcceptanceSet, Term};
use crate::format::condition_part_text;

/// An acceptance condition: which acceptance sets a run must meet infinitely often, and which not.
///
/// It prints as in HOA, such as `Fin(0) | Inf(1)`, which
/// [`Builder::acceptance`](crate::Builder::acceptance) reads.
#[derive(Clone, Copy)]
pub struct Condition<'a> {
    acceptance: &'a Acceptance,
    formula: Formula,
}

/// The outermost level of a [`Condition`].
#[derive(Clone, Debug)]
pub enum ConditionShape<'a> {
    /// Every run accepts, or none.
    Constant(bool),
    /// The run takes edges of the set infinitely often.
    Inf(AcceptanceSet),
    /// The run takes edges of the set finitely often.
    Fin(AcceptanceSet),
    /// All of these hold.
    And(Vec<Condition<'a>>),
    /// One of these holds.
    Or(Vec<Condition<'a>>),
}

impl<'a> Condition<'a> {
    pub(super) fn new(acceptance: &'a Acceptance) -> Self {
        Self { acceptance, formula: acceptance.root }
    }

    /// The number of the automaton's acceptance sets.
    pub fn set_count(&self) -> usize {
        self.acceptance.sets
    }

    /// Takes it apart by one level.
    pub fn shape(&self) -> ConditionShape<'a> {
        let Self { acceptance, formula } = *self;
        let parts =
            operands(&acceptance.formulas, formula).map(|formula| Self { formula, ..*self });
        match formula.node() {
            _ if formula == Formula::TRUE => ConditionShape::Constant(true),
            _ if formula == Formula::FALSE => ConditionShape::Constant(false),
            Node::And(_) if formula.is_negated() => ConditionShape::Or(parts.collect()),
            Node::And(_) => ConditionShape::And(parts.collect()),
            Node::Atom(atom) => match Term::of(atom) {
                Term::Inf(set) => ConditionShape::Inf(AcceptanceSet::of(set)),
                Term::Fin(set) => ConditionShape::Fin(AcceptanceSet::of(set)),
            },
        }
    }
}

impl fmt::Display for Condition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&condition_part_text(self.acceptance, self.formula))
    }
}

impl fmt::Debug for Condition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Condition").field(&self.to_string()).finish()
    }
}
