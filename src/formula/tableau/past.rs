//! Carries what the past operators need from one state of the tableau to the next.
//!
//! A past operator reads a *memory*: whether some formula held at the previous step. For each memory that a later
//! step may read, a step either satisfies the formula, or takes the obligation to *forget* the memory. In negation
//! normal form a true memory never harms, so an edge with fewer obligations still accepts at least as much.

use rustc_hash::FxHashSet;

use super::normal::{Form, Nnf, Polarity};
use super::{Obligation, Tableau};
use crate::automaton::label::{Bdd, Elimination};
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

impl Tableau {
    /// Gives the memories in `expansion` their values, and adds the choice for each memory that a later step may read.
    pub(super) fn with_memories(
        &mut self,
        expansion: Bdd,
        is_true: &dyn Fn(Memory) -> bool,
        meter: &mut Meter,
    ) -> Metered<Bdd> {
        let now = self.recalled(expansion, is_true, meter)?;
        let mut parts = vec![now];
        // These choices add obligations only for subformulas of the memories, whose own memories are listed too.
        for memory in self.later_memories(now, meter)? {
            let holds = self.expansion(memory.formula, meter)?;
            let holds = self.recalled(holds, is_true, meter)?;
            let is_forgotten = self.obligation(Obligation::Forget(memory))?;
            parts.push(self.join(Polarity::Disjunctive, vec![holds, is_forgotten], meter)?);
        }
        self.join(Polarity::Conjunctive, parts, meter)
    }

    fn recalled(
        &mut self,
        expansion: Bdd,
        is_true: &dyn Fn(Memory) -> bool,
        meter: &mut Meter,
    ) -> Metered<Bdd> {
        let elimination = |variable| match self.obligation_of.get(&variable) {
            Some(&Obligation::Recall(memory)) => Elimination::Fixed(is_true(memory)),
            _ => Elimination::Kept,
        };
        self.normal.guards.diagram.eliminate(expansion, elimination, meter)
    }

    /// The memories inside the formulas that `expansion` may leave for the next step.
    fn later_memories(&self, expansion: Bdd, meter: &mut Meter) -> Metered<Vec<Memory>> {
        let mut stack = Vec::new();
        for variable in self.normal.guards.diagram.support(expansion) {
            meter.tick(8)?;
            if let Some(&Obligation::Next(formula)) = self.obligation_of.get(&variable) {
                stack.push(formula);
            }
        }
        let mut seen = FxHashSet::default();
        let mut memories = Vec::new();
        while let Some(formula) = stack.pop() {
            meter.tick(8)?;
            if !self.normal.traits[formula].has_past || !seen.insert(formula) {
                continue;
            }
            let form = &self.normal.forms[formula];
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
