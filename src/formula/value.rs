//! Evaluates a formula on a lasso word, directly from the semantics.
//!
//! Every counterexample to a formula is confirmed here, so this shares only the syntax tree with
//! the tableau.
//!
//! The values of a subformula form a lasso whose cycle is as long as the word's. A past operator can
//! have other values in the first rounds of the cycle than in the later ones, so its prefix may be
//! longer than the word's.

use std::borrow::Cow;

use super::syntax::{Connective, Guarantee, Horizon, Ltl, Subformula, SyntaxNode};
use crate::automaton::label::{Atom, Valuation};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::Lasso;

/// The value of each subformula at each position of a word.
pub(crate) struct SubformulaValues<'a> {
    formula: &'a Ltl,
    word: &'a Lasso<Valuation>,
    /// For each subformula, its values on the prefix of its lasso and on one round of the cycle.
    rows: Vec<Vec<bool>>,
    /// The length of the longest row.
    length: usize,
    memory: Lease,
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

fn once(Horizon { first, last }: Horizon, goal: &[bool]) -> Vec<bool> {
    // The latest step at which `goal` held, among those that are far enough back.
    let mut latest = None;
    let value = |at: usize| {
        latest = at.checked_sub(first).filter(|&earlier| goal[earlier]).or(latest);
        latest.is_some_and(|latest| last.is_none_or(|last| at - latest <= last))
    };
    (0..goal.len()).map(value).collect()
}

fn since(left: &[bool], goal: &[bool]) -> Vec<bool> {
    let mut holds = false;
    let value = |(&left, &goal): (&bool, &bool)| {
        holds = goal || left && holds;
        holds
    };
    left.iter().zip(goal).map(value).collect()
}

impl<'a> SubformulaValues<'a> {
    /// `atoms` maps the formula's propositions into the word's alphabet.
    pub(crate) fn new(
        formula: &'a Ltl,
        atoms: &[Atom],
        word: &'a Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut bytes = formula.nodes.len() * (24 + word.len());
        let memory = meter.hold(bytes)?;
        let mut values = Self { formula, word, rows: Vec::new(), length: word.len(), memory };
        for node in &formula.nodes {
            let length = values.row_length(node);
            meter.tick(16 + (2 + node.operands.len()) * length)?;
            let mut row = values.row(node, length, atoms);
            if length > word.len() {
                values.shorten(&mut row);
                values.length = values.length.max(row.len());
                bytes += row.len() - word.len();
                values.memory.resize(bytes)?;
            }
            values.rows.push(row);
        }
        Ok(values)
    }

    pub(crate) fn holds(&self) -> bool {
        self.rows[self.formula.root()][0]
    }

    /// The value at this step of the infinite word, counted from 0.
    pub(crate) fn value(&self, part: Subformula, step: usize) -> bool {
        let row = &self.rows[part];
        row[self.position(step, row.len())]
    }

    /// From any step on, this many steps show every value that the subformulas will still take.
    pub(crate) fn length(&self) -> usize {
        self.length
    }

    /// The step from which all values repeat with the word's cycle.
    pub(crate) fn cycle_start(&self) -> usize {
        self.length - self.word.cycle.len()
    }

    /// A length after which the values of a node certainly repeat.
    fn row_length(&self, SyntaxNode { connective, operands, .. }: &SyntaxNode) -> usize {
        // An unbounded operator has settled once it has seen a whole round of its operands' cycle.
        let round = self.word.cycle.len();
        let delay = match *connective {
            Connective::Once(horizon) | Connective::Historically(horizon) => {
                horizon.last.unwrap_or(horizon.first + round)
            }
            Connective::Since | Connective::Triggered => round,
            _ => 0,
        };
        let lengths = operands.iter().map(|&operand| self.rows[operand].len());
        lengths.max().unwrap_or(self.word.len()) + delay
    }

    /// Begins the cycle of a row as early as possible, but not before the word's cycle.
    fn shorten(&self, row: &mut Vec<bool>) {
        let round = self.word.cycle.len();
        while row.len() > self.word.len() && row[row.len() - 1] == row[row.len() - 1 - round] {
            row.pop();
        }
        row.shrink_to_fit();
    }

    /// The first `length` values of a subformula.
    fn unrolled(&self, part: Subformula, length: usize) -> Cow<'_, [bool]> {
        match &self.rows[part] {
            row if row.len() == length => row.into(),
            _ => (0..length).map(|step| self.value(part, step)).collect(),
        }
    }

    /// The first `length` values of one node, given those of its operands.
    fn row(&self, node: &SyntaxNode, length: usize, atoms: &[Atom]) -> Vec<bool> {
        let rows = Vec::from_iter(node.operands.iter().map(|&part| self.unrolled(part, length)));
        let operand = |index: usize| &rows[index][..];
        let each = |value: &dyn Fn(usize) -> bool| (0..length).map(value).collect::<Vec<_>>();
        let all = || each(&|at| rows.iter().all(|row| row[at]));
        let any = || each(&|at| rows.iter().any(|row| row[at]));
        match node.connective {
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
            Connective::Once(horizon) => once(horizon, operand(0)),
            Connective::Historically(horizon) => negated(&once(horizon, &negated(operand(0)))),
            Connective::Since => since(operand(0), operand(1)),
            Connective::Triggered => negated(&since(&negated(operand(0)), &negated(operand(1)))),
        }
    }

    /// For each position where `left U goal` holds, the number of steps until `goal` does.
    fn distances(&self, left: impl Fn(usize) -> bool, goal: &[bool]) -> Vec<Option<usize>> {
        let mut distances = vec![None; goal.len()];
        // The second round carries the values at the start of the cycle to its end.
        for at in (0..goal.len()).rev().chain((0..goal.len()).rev()) {
            let after = self.position(at + 1, goal.len());
            let later: Option<usize> = distances[after].filter(|_| left(at));
            distances[at] = if goal[at] { Some(0) } else { later.map(|steps| steps + 1) };
        }
        distances
    }

    fn until(&self, left: &[bool], goal: &[bool]) -> Vec<bool> {
        self.distances(|at| left[at], goal).iter().map(Option::is_some).collect()
    }

    /// The position of a step of the infinite word, in a row of this length.
    fn position(&self, step: usize, length: usize) -> usize {
        let round = self.word.cycle.len();
        if step < length { step } else { length - round + (step - length) % round }
    }

    fn eventually(&self, Horizon { first, last }: Horizon, goal: &[bool]) -> Vec<bool> {
        let starts = (0..goal.len()).map(|at| self.position(at + first, goal.len()));
        if last == Some(first) {
            return starts.map(|start| goal[start]).collect();
        }
        let distances = self.distances(|_| true, goal);
        let is_in_time = |steps: usize| last.is_none_or(|last| first + steps <= last);
        starts.map(|start| distances[start].is_some_and(is_in_time)).collect()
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
                    operands.iter().copied().find(|&operand| !self.value(operand, step))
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
            (!self.value(part, step)).then_some((part, step, guarantee))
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
                        .take(self.length)
                        .find(|&later| fails(operands[0], later))?;
                    operands[0]
                }
                _ => return failure.map(|part| (self.formula.text_of(part), step)),
            };
            failure = Some(part);
        }
    }
}
