//! The value of a formula on a word, from the definitions.
//!
//! This is the judge of every counterexample to a formula, so it shares nothing with the tableau but
//! the syntax.

use super::syntax::{Connective, Guarantee, Horizon, Ltl, Subformula, SyntaxNode};
use crate::automaton::label::{Atom, Valuation};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::Lasso;

/// The value of each part of a formula at each position of a word.
pub(crate) struct SubformulaValues<'a> {
    formula: &'a Ltl,
    word: &'a Lasso<Valuation>,
    rows: Vec<Vec<bool>>,
    _memory: Lease,
}

/// Which part of a formula a word makes false.
#[derive(Clone, Debug)]
pub(crate) struct Violation {
    /// As it was written.
    pub(crate) conjunct: String,
    pub(crate) guarantee: Option<Guarantee>,
}

fn negated(row: &[bool]) -> Vec<bool> {
    row.iter().map(|value| !value).collect()
}

impl<'a> SubformulaValues<'a> {
    /// `atoms` places the formula's propositions in the word's alphabet.
    pub(crate) fn new(
        formula: &'a Ltl,
        atoms: &[Atom],
        word: &'a Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let _memory = meter.hold(formula.nodes.len() * (24 + word.len()))?;
        let mut values = Self { formula, word, rows: Vec::new(), _memory };
        for node in &formula.nodes {
            meter.tick(16 + (2 + node.operands.len()) * word.len())?;
            values.rows.push(values.row(node, atoms));
        }
        Ok(values)
    }

    pub(crate) fn holds(&self) -> bool {
        self.rows[self.formula.root()][0]
    }

    /// At this step of the infinite word, counted from 0.
    pub(crate) fn value(&self, part: Subformula, step: usize) -> bool {
        self.rows[part][self.position(step)]
    }

    fn row(
        &self,
        SyntaxNode { connective, operands, .. }: &SyntaxNode,
        atoms: &[Atom],
    ) -> Vec<bool> {
        let operand = |place: usize| &self.rows[operands[place]][..];
        let each =
            |value: &dyn Fn(usize) -> bool| (0..self.word.len()).map(value).collect::<Vec<_>>();
        let all = || each(&|at| operands.iter().all(|&part| self.rows[part][at]));
        let any = || each(&|at| operands.iter().any(|&part| self.rows[part][at]));
        match *connective {
            Connective::Constant(value) => each(&|_| value),
            Connective::Proposition(atom) => each(&|at| self.word.at(at).holds(atoms[atom])),
            Connective::Not => negated(operand(0)),
            Connective::And => all(),
            Connective::Or => any(),
            Connective::Xor => each(&|at| operand(0)[at] != operand(1)[at]),
            Connective::Equivalent => each(&|at| operand(0)[at] == operand(1)[at]),
            Connective::Implies => each(&|at| !operand(0)[at] || operand(1)[at]),
            Connective::Eventually(horizon) => self.within(horizon, operand(0)),
            Connective::Always(horizon) => negated(&self.within(horizon, &negated(operand(0)))),
            Connective::Until => self.until(operand(0), operand(1)),
            Connective::Release => negated(&self.until(&negated(operand(0)), &negated(operand(1)))),
            Connective::WeakUntil => negated(&self.until(&negated(operand(1)), &negated(&any()))),
            Connective::StrongRelease => self.until(operand(1), &all()),
        }
    }

    /// For each position, the steps until `goal` holds, if it comes and `holding` holds before it.
    fn distances(&self, holding: impl Fn(usize) -> bool, goal: &[bool]) -> Vec<Option<usize>> {
        let mut distances = vec![None; goal.len()];
        // The second round carries the values at the start of the cycle to its end.
        for at in (0..goal.len()).rev().chain((0..goal.len()).rev()) {
            let later: Option<usize> = distances[self.word.after(at)].filter(|_| holding(at));
            distances[at] = if goal[at] { Some(0) } else { later.map(|steps| steps + 1) };
        }
        distances
    }

    fn until(&self, holding: &[bool], goal: &[bool]) -> Vec<bool> {
        self.distances(|at| holding[at], goal).iter().map(Option::is_some).collect()
    }

    /// The position that is like step `step` of the infinite word.
    fn position(&self, step: usize) -> usize {
        let Lasso { prefix, cycle } = self.word;
        if step < self.word.len() {
            step
        } else {
            prefix.len() + (step - prefix.len()) % cycle.len()
        }
    }

    fn within(&self, Horizon { first, last }: Horizon, goal: &[bool]) -> Vec<bool> {
        if last == Some(first) {
            return (0..goal.len()).map(|at| goal[self.position(at + first)]).collect();
        }
        let distances = self.distances(|_| true, goal);
        let is_in_time = |steps: usize| last.is_none_or(|last| first + steps <= last);
        (0..goal.len())
            .map(|at| distances[self.position(at + first)].is_some_and(is_in_time))
            .collect()
    }

    /// The first conjunct that is false, and the step at which it is. Those that follow an assumption count too.
    fn violated(&self) -> (Subformula, usize) {
        let nodes = &self.formula.nodes;
        let (mut part, step) = self
            .violated_guarantee()
            .map_or((self.formula.root(), 0), |(part, step, _)| (part, step));
        loop {
            let SyntaxNode { connective, operands, .. } = &nodes[part];
            let inner = match connective {
                Connective::And => {
                    operands.iter().copied().find(|&operand| !self.rows[operand][step])
                }
                Connective::Implies => {
                    Some(operands[1]).filter(|&goal| nodes[goal].connective == Connective::And)
                }
                _ => None,
            };
            let Some(inner) = inner else { return (part, step) };
            part = inner;
        }
    }

    /// The first statement of TLSF that is false at a step where it is due, with that step.
    fn violated_guarantee(&self) -> Option<(Subformula, usize, &'a Guarantee)> {
        let (origin, nodes) = (self.formula.tlsf.as_ref()?, &self.formula.nodes);
        let strict = origin.strict_assertions.map(|until| {
            let first_false = self.rows[nodes[until].operands[0]].iter().position(|holds| !holds);
            (&nodes[until].span, first_false.filter(|_| !self.rows[until][0]))
        });
        origin.guarantees.iter().find_map(|&(part, ref guarantee)| {
            let step = match strict {
                Some((span, step)) if span.contains(&nodes[part].span.start) => step?,
                _ => 0,
            };
            (!self.rows[part][step]).then_some((part, step, guarantee))
        })
    }

    /// The formula must be false.
    pub(crate) fn violation(&self) -> Violation {
        let guarantee = self.violated_guarantee().map(|(.., guarantee)| guarantee.clone());
        Violation { conjunct: self.formula.text_of(self.violated().0), guarantee }
    }

    /// Inside that conjunct, the innermost part that a `G` demands in vain, and the step where it first does.
    pub(crate) fn first_failure(&self) -> Option<(String, usize)> {
        let (mut part, mut step) = self.violated();
        let mut failure = (step > 0).then_some(part);
        loop {
            let SyntaxNode { connective, operands, .. } = &self.formula.nodes[part];
            let fails = |part: Subformula, step: usize| !self.value(part, step);
            part = match *connective {
                Connective::And => {
                    operands.iter().copied().find(|&operand| fails(operand, step))?
                }
                Connective::Always(Horizon { first, .. }) => {
                    step = (step + first..)
                        .take(self.word.len())
                        .find(|&later| fails(operands[0], later))?;
                    operands[0]
                }
                _ => return failure.map(|part| (self.formula.text_of(part), step)),
            };
            failure = Some(part);
        }
    }
}
