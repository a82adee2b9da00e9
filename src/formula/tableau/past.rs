//! Carries what the past operators need from one state of the tableau to the next.
//!
//! A past operator reads a *memory*: whether some formula held at the previous step. For each memory that a later
//! step may read, a step either satisfies the formula, or takes the obligation to *forget* the memory. In negation
//! normal form a true memory never harms, so an edge with fewer obligations still accepts at least as much.

use rustc_hash::FxHashSet;

use super::normal::{Form, Nnf, NormalForms, Polarity};
use crate::base::budget::{Meter, Metered};
use crate::base::store::sorted_set;

/// `Y formula` or, with the conjunctive polarity, `Z formula`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Memory {
    pub(super) polarity: Polarity,
    pub(super) formula: Nnf,
}

impl Memory {
    pub(super) fn is_initially_true(self) -> bool {
        self.polarity == Polarity::Conjunctive
    }
}

impl NormalForms {
    /// The memories that these formulas read, at this step or at a later one.
    pub(super) fn memories(&self, formulas: Vec<Nnf>, meter: &mut Meter) -> Metered<Vec<Memory>> {
        let mut stack = formulas;
        let mut seen = FxHashSet::default();
        let mut memories = Vec::new();
        while let Some(formula) = stack.pop() {
            meter.tick(8)?;
            if !self.traits[formula].has_past || !seen.insert(formula) {
                continue;
            }
            let form = &self.forms[formula];
            match *form {
                Form::Previous(polarity, formula) => memories.push(Memory { polarity, formula }),
                Form::Since(polarity, _) => memories.push(Memory { polarity, formula }),
                _ => {}
            }
            stack.extend(form.operands());
        }
        Ok(sorted_set(memories))
    }
}
