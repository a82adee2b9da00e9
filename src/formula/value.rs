//! Evaluates a formula on a lasso word, directly from the semantics.
//!
//! Every counterexample to a formula is confirmed here, so this shares only the syntax tree with
//! the tableau.

use super::syntax::{Connective, Guarantee, Horizon, Ltl, Subformula, SyntaxNode};
use crate::automaton::label::{Atom, Valuation};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::Lasso;

/// The value of each subformula at each position of a word.
pub(crate) struct SubformulaValues<'a> {
    formula: &'a Ltl,
    word: &'a Lasso<Valuation>,
    rows: Vec<Vec<bool>>,
    _memory: Lease,
}

/// The conjunct of a formula that a word violates.
#[derive(Clone, Debug)]
pub(crate) struct Violation {
    /// Its text.
    pub(crate) conjunct: String,
    pub(crate) guarantee: Option<Guarantee>,
}

fn negated(row: &[bool]) -> Vec<bool> {
    row.iter().map(|value| !value).collect()
}

impl<'a> SubformulaValues<'a> {
    /// `atoms` maps the formula's propositions into the word's alphabet.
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

    /// The value at this step of the infinite word, counted from 0.
    pub(crate) fn value(&self, part: Subformula, step: usize) -> bool {
        self.rows[part][self.position(step)]
    }

    /// The values of one node, given those of its operands.
    fn row(&self, node: &SyntaxNode, atoms: &[Atom]) -> Vec<bool> {
        let SyntaxNode { connective, operands, .. } = node;
        let operand = |index: usize| &self.rows[operands[index]][..];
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
            Connective::Eventually(horizon) => self.eventually(horizon, operand(0)),
            Connective::Always(horizon) => negated(&self.eventually(horizon, &negated(operand(0)))),
            Connective::Until => self.until(operand(0), operand(1)),
            Connective::Release => negated(&self.until(&negated(operand(0)), &negated(operand(1)))),
            Connective::WeakUntil => negated(&self.until(&negated(operand(1)), &negated(&any()))),
            Connective::StrongRelease => self.until(operand(1), &all()),
        }
    }

    /// For each position where `left U goal` holds, the number of steps until `goal` does.
    fn distances(&self, left: impl Fn(usize) -> bool, goal: &[bool]) -> Vec<Option<usize>> {
        let mut distances = vec![None; goal.len()];
        // The second round carries the values at the start of the cycle to its end.
        for at in (0..goal.len()).rev().chain((0..goal.len()).rev()) {
            let later: Option<usize> = distances[self.word.after(at)].filter(|_| left(at));
            distances[at] = if goal[at] { Some(0) } else { later.map(|steps| steps + 1) };
        }
        distances
    }

    fn until(&self, left: &[bool], goal: &[bool]) -> Vec<bool> {
        self.distances(|at| left[at], goal).iter().map(Option::is_some).collect()
    }

    /// The position in the lasso of this step of the infinite word.
    fn position(&self, step: usize) -> usize {
        let Lasso { prefix, cycle } = self.word;
        if step < self.word.len() {
            step
        } else {
            prefix.len() + (step - prefix.len()) % cycle.len()
        }
    }

    fn eventually(&self, Horizon { first, last }: Horizon, goal: &[bool]) -> Vec<bool> {
        if last == Some(first) {
            return (0..goal.len()).map(|at| goal[self.position(at + first)]).collect();
        }
        let distances = self.distances(|_| true, goal);
        let is_in_time = |steps: usize| last.is_none_or(|last| first + steps <= last);
        (0..goal.len())
            .map(|at| distances[self.position(at + first)].is_some_and(is_in_time))
            .collect()
    }

    /// The first false conjunct, and the step at which it is false. This also descends into the
    /// conjunction on the right of an implication.
    fn violated(&self) -> (Subformula, usize) {
        let nodes = &self.formula.nodes;
        let (mut part, step) = match self.violated_guarantee() {
            Some((part, step, _)) => (part, step),
            None => (self.formula.root(), 0),
        };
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

    /// The first TLSF guarantee that is false at a step where it is required, and that step.
    fn violated_guarantee(&self) -> Option<(Subformula, usize, &'a Guarantee)> {
        let origin = self.formula.tlsf.as_ref()?;
        let nodes = &self.formula.nodes;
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

    /// The violated conjunct. The formula must be false.
    pub(crate) fn violation(&self) -> Violation {
        let guarantee = self.violated_guarantee().map(|(.., guarantee)| guarantee.clone());
        Violation { conjunct: self.formula.text_of(self.violated().0), guarantee }
    }

    /// The innermost subformula of the violated conjunct that a `G` requires and that is false, and
    /// the first step at which it is false.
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
