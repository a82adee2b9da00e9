//! A formula on finite runs: which of them violate it, whatever would follow.
//!
//! A finite run is written as a word in which a new proposition, the *end marker*, holds from just after the run
//! for ever. The *weak* reading of a formula takes each test after the end in the formula's favour, and the
//! *strong* reading against it (Eisner and others, CAV 2003). All operators are monotone in those tests. So if
//! the weak reading is false of a run, the formula is false of every word that begins with that run.

use super::composition::Excerpt;
use super::syntax::{Connective, Ltl, Subformula};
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
    Read(Subformula, Strength),
    /// Makes a node of the last so many results.
    Join(Connective, usize),
}

impl Ltl {
    /// The weak reading, and this formula's atom for each of its propositions. The end marker is the atom after
    /// this formula's last.
    pub(crate) fn weak_reading(&self, meter: &mut Meter) -> Metered<(Self, Vec<Atom>)> {
        let marker = Connective::Proposition(Atom::new(self.alphabet.len()));
        let is_boolean = self.boolean_parts();
        let (mut excerpt, mut results) = (Excerpt::of(self), Vec::new());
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

    /// The tasks that read one temporal part, in postfix order.
    fn reading_tasks(&self, part: Subformula, strength: Strength) -> Vec<Task> {
        let (connective, operands) = (self.nodes[part].connective, &self.nodes[part].operands);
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
