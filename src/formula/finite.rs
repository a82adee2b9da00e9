//! The weak semantics of a formula on finite runs, which finds the runs that violate it whatever
//! follows.
//!
//! A finite run is encoded as an infinite word in which a new proposition, the *end marker*, holds
//! from the end of the run on. The *weak* reading of a formula evaluates each Boolean subformula
//! after the end in the formula's favour, and the *strong* reading against it (Eisner and others,
//! CAV 2003). All operators are monotone in these values. So if a run falsifies the weak reading,
//! every word that begins with the run falsifies the formula.

use super::composition::Excerpt;
use super::syntax::{Connective, Ltl, Subformula, SyntaxNode};
use crate::automaton::label::Atom;
use crate::base::budget::{Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::Id;

/// A formula grows by at most this factor, unless it has temporal operators under `<->` or `xor`.
const GROWTH: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Strength {
    Weak,
    Strong,
}

impl Strength {
    fn opposite(self) -> Self {
        if self == Self::Weak { Self::Strong } else { Self::Weak }
    }
}

enum Task {
    /// Pushes the reading of a subformula.
    Read(Subformula, Strength),
    /// Pops this many results, and pushes the connective applied to them.
    Join(Connective, usize),
}

impl Ltl {
    /// The weak reading, and the map from its propositions to those of this formula. The end marker
    /// is the atom after this formula's last.
    pub(crate) fn weak_reading(&self, meter: &mut Meter) -> Metered<(Self, Vec<Atom>)> {
        let marker = Connective::Proposition(Atom::new(self.alphabet.len()));
        let is_boolean = self.boolean_parts();
        let mut excerpt = Excerpt::of(self);
        let mut results = Vec::new();
        let mut tasks = vec![Task::Read(self.root(), Strength::Weak)];
        while let Some(task) = tasks.pop() {
            meter.tick(16)?;
            let result = match task {
                Task::Join(connective, count) => {
                    excerpt.add(connective, results.split_off(results.len() - count))
                }
                Task::Read(part, strength) if is_boolean[part] => {
                    let ended = excerpt.add(marker, Vec::new());
                    let (guard, connective) = match strength {
                        Strength::Weak => (ended, Connective::Or),
                        Strength::Strong => {
                            (excerpt.add(Connective::Not, vec![ended]), Connective::And)
                        }
                    };
                    let test = excerpt.copy(part, None);
                    excerpt.add(connective, vec![guard, test])
                }
                Task::Read(part, strength) => {
                    tasks.extend(self.reading_tasks(part, strength).into_iter().rev());
                    continue;
                }
            };
            Limit::FormulaSize.admit(result.index() / GROWTH)?;
            results.push(result);
        }
        Ok(excerpt.finish())
    }

    /// The tasks for one temporal subformula, in postfix order.
    fn reading_tasks(&self, part: Subformula, strength: Strength) -> Vec<Task> {
        let SyntaxNode { connective, ref operands, .. } = self.nodes[part];
        let implication = |premise: usize, conclusion: usize, strength: Strength| {
            [
                Task::Read(operands[premise], strength.opposite()),
                Task::Read(operands[conclusion], strength),
                Task::Join(Connective::Implies, 2),
            ]
        };
        let equivalence = |strength| {
            let both = implication(0, 1, strength).into_iter().chain(implication(1, 0, strength));
            both.chain([Task::Join(Connective::And, 2)])
        };
        let negation = Task::Join(Connective::Not, 1);
        match connective {
            Connective::Not => vec![Task::Read(operands[0], strength.opposite()), negation],
            Connective::Implies => implication(0, 1, strength).into(),
            Connective::Equivalent => equivalence(strength).collect(),
            Connective::Xor => equivalence(strength.opposite()).chain([negation]).collect(),
            _ => {
                let each = operands.iter().map(|&operand| Task::Read(operand, strength));
                each.chain([Task::Join(connective, operands.len())]).collect()
            }
        }
    }
}
