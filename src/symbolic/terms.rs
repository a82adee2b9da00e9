//! Hash-consed formulas over `&`, `X`, `U`, `Y` and `S`, with negation as a bit on each edge.
//!
//! Conjunctions are flat and sorted, so the order and grouping of conjuncts make no difference.

use std::ops::Not;

use crate::automaton::label::Atom;
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, define_id};
use crate::formula::Assertion;
use crate::formula::syntax::{Connective, Horizon, Ltl, Subformula, Tense};

define_id!(
    /// A node, whose operands come before it.
    pub(super) NodeId
);
define_id!(
    /// A node or its negation.
    pub(super) Term
);

impl Term {
    /// The empty conjunction.
    pub(super) const TRUE: Self = Self(0);
    pub(super) const FALSE: Self = Self(1);

    pub(super) fn node(self) -> NodeId {
        NodeId(self.0 >> 1)
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 != 0
    }

    pub(super) fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    fn is_constant(self) -> bool {
        self.node() == Self::TRUE.node()
    }
}

impl Not for Term {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Atom(Atom),
    And(Vec<Term>),
    /// The operand is not negated, as `X !a` is `!X a`.
    Next(Term),
    Until([Term; 2]),
    /// `Y`, which is false at the first step. So its negation is `Z` of the negated operand.
    Previous(Term),
    Since([Term; 2]),
}

impl Shape {
    pub(super) fn operands(&self) -> &[Term] {
        match self {
            Self::Atom(_) => &[],
            Self::And(parts) => parts,
            Self::Next(operand) | Self::Previous(operand) => std::slice::from_ref(operand),
            Self::Until(both) | Self::Since(both) => both,
        }
    }
}

pub(super) struct Terms {
    nodes: Interner<NodeId, Shape>,
    operand_count: usize,
}

impl Terms {
    pub(super) fn new() -> Self {
        let mut terms = Self { nodes: Interner::default(), operand_count: 0 };
        terms.store(Shape::And(Vec::new()));
        terms
    }

    /// The shape of the term's node, ignoring any negation.
    pub(super) fn shape(&self, term: Term) -> &Shape {
        &self.nodes[term.node()]
    }

    /// Each node as a term, operands first.
    pub(super) fn all(&self) -> impl DoubleEndedIterator<Item = Term> + use<> {
        (0..self.nodes.len()).map(|node| Term::new(2 * node))
    }

    /// A table with an entry for each term.
    pub(super) fn table<T: Clone>(&self, filler: T) -> Vec<T> {
        vec![filler; 2 * self.nodes.len()]
    }

    fn store(&mut self, shape: Shape) -> Term {
        let operands = shape.operands().len();
        let count = self.nodes.len();
        let node = self.nodes.intern(shape);
        if node.index() == count {
            self.operand_count += operands;
        }
        Term::new(2 * node.index())
    }

    pub(super) fn atom(&mut self, atom: Atom) -> Term {
        self.store(Shape::Atom(atom))
    }

    /// The term's conjuncts, sorted.
    pub(super) fn conjuncts<'a>(&'a self, term: &'a Term) -> &'a [Term] {
        match self.shape(*term) {
            Shape::And(parts) if !term.is_negated() => parts,
            _ => std::slice::from_ref(term),
        }
    }

    pub(super) fn and(&mut self, operands: &[Term], meter: &mut Meter) -> Metered<Term> {
        let mut parts = Vec::from_iter(operands.iter().flat_map(|t| self.conjuncts(t)).copied());
        meter.tick(16 + 6 * parts.len())?;
        parts.sort_unstable();
        parts.dedup();
        // A term and its negation are neighbours in that order.
        let is_false =
            parts.first() == Some(&Term::FALSE) || parts.windows(2).any(|two| two[0] == !two[1]);
        Ok(match parts[..] {
            _ if is_false => Term::FALSE,
            [only] => only,
            _ => self.store(Shape::And(parts)),
        })
    }

    pub(super) fn or(&mut self, operands: &[Term], meter: &mut Meter) -> Metered<Term> {
        Ok(!self.and(&Vec::from_iter(operands.iter().map(|&operand| !operand)), meter)?)
    }

    pub(super) fn next(&mut self, operand: Term) -> Term {
        if operand.is_constant() {
            return operand;
        }
        let is_negated = operand.is_negated();
        self.store(Shape::Next(operand.negated_if(is_negated))).negated_if(is_negated)
    }

    pub(super) fn until(&mut self, hold: Term, goal: Term) -> Term {
        // !b U b = F b, a U F b = F b, and a U GF b = GF b.
        let hold = if hold == !goal { Term::TRUE } else { hold };
        let is_eventual = |term: Term| self.as_always(!term).is_some();
        let is_redundant = goal.is_constant()
            || is_eventual(goal)
            || self.as_always(goal).is_some_and(is_eventual);
        if is_redundant || hold == Term::FALSE || hold == goal {
            return goal;
        }
        self.store(Shape::Until([hold, goal]))
    }

    fn previous(&mut self, operand: Term) -> Term {
        if operand == Term::FALSE { operand } else { self.store(Shape::Previous(operand)) }
    }

    fn since(&mut self, hold: Term, goal: Term) -> Term {
        // !b S b = O b, and a S O b = O b.
        let hold = if hold == !goal { Term::TRUE } else { hold };
        let is_once =
            !goal.is_negated() && matches!(self.shape(goal), Shape::Since([Term::TRUE, _]));
        if goal.is_constant() || is_once || hold == Term::FALSE || hold == goal {
            return goal;
        }
        self.store(Shape::Since([hold, goal]))
    }

    pub(super) fn eventually(&mut self, operand: Term) -> Term {
        self.until(Term::TRUE, operand)
    }

    pub(super) fn always(&mut self, operand: Term) -> Term {
        !self.eventually(!operand)
    }

    /// Returns `a` if the term is `G a`.
    pub(super) fn as_always(&self, term: Term) -> Option<Term> {
        match *self.shape(term) {
            Shape::Until([Term::TRUE, goal]) if term.is_negated() => Some(!goal),
            _ => None,
        }
    }

    /// The term that is true where the assertion is.
    pub(super) fn of(&mut self, assertion: Assertion, meter: &mut Meter) -> Metered<Term> {
        let Assertion { formula, atoms, holds } = assertion;
        let is_inner = inner_junctions(formula);
        let mut memory = meter.lease();
        let mut done = vec![Term::TRUE; formula.nodes.len()];
        for (at, node) in formula.nodes.iter().enumerate().filter(|&(at, _)| !is_inner[at]) {
            let operands = match node.connective {
                Connective::And | Connective::Or => {
                    &formula.chain(node.connective, Subformula::new(at))
                }
                _ => &node.operands,
            };
            let operands = Vec::from_iter(operands.iter().map(|&operand| done[operand]));
            meter.tick(24)?;
            done[at] = self.apply(node.connective, &operands, atoms, meter)?;
            memory.resize(self.bytes())?;
        }
        Ok(done[formula.root()].negated_if(!holds))
    }

    fn apply(
        &mut self,
        connective: Connective,
        operands: &[Term],
        atoms: &[Atom],
        meter: &mut Meter,
    ) -> Metered<Term> {
        let [a, b] = [0, 1].map(|at| operands.get(at).copied().unwrap_or(Term::TRUE));
        Ok(match connective {
            Connective::Constant(value) => Term::FALSE.negated_if(value),
            Connective::Proposition(atom) => self.atom(atoms[atom]),
            Connective::Not => !a,
            Connective::And => self.and(operands, meter)?,
            Connective::Or => self.or(operands, meter)?,
            Connective::Implies => self.or(&[!a, b], meter)?,
            Connective::Xor | Connective::Equivalent => {
                let cases = [self.and(&[a, b], meter)?, self.and(&[!a, !b], meter)?];
                self.or(&cases, meter)?.negated_if(connective == Connective::Xor)
            }
            Connective::Eventually(horizon) => self.within(horizon, Tense::Future, a, meter)?,
            Connective::Always(horizon) => !self.within(horizon, Tense::Future, !a, meter)?,
            Connective::Once(horizon) => self.within(horizon, Tense::Past, a, meter)?,
            Connective::Historically(horizon) => !self.within(horizon, Tense::Past, !a, meter)?,
            Connective::Since => self.since(a, b),
            Connective::Triggered => !self.since(!a, !b),
            Connective::Until => self.until(a, b),
            Connective::Release => !self.until(!a, !b),
            Connective::WeakUntil => {
                let neither = self.and(&[!a, !b], meter)?;
                !self.until(!b, neither)
            }
            Connective::StrongRelease => {
                let both = self.and(&[a, b], meter)?;
                self.until(b, both)
            }
        })
    }

    /// The term for "`goal` holds at some step of the horizon".
    fn within(
        &mut self,
        Horizon { first, last }: Horizon,
        tense: Tense,
        goal: Term,
        meter: &mut Meter,
    ) -> Metered<Term> {
        let shifted = match tense {
            Tense::Future => Self::next,
            Tense::Past => Self::previous,
        };
        let mut result = match (last, tense) {
            (None, Tense::Future) => self.eventually(goal),
            (None, Tense::Past) => self.since(Term::TRUE, goal),
            (Some(_), _) => goal,
        };
        for _ in first..last.unwrap_or(first) {
            let further = shifted(self, result);
            result = self.or(&[goal, further], meter)?;
        }
        meter.tick(16 * first)?;
        Ok((0..first).fold(result, |result, _| shifted(self, result)))
    }

    pub(super) fn bytes(&self) -> usize {
        self.nodes.bytes() + self.operand_count * size_of::<Term>()
    }
}

/// For each subformula, whether it is an `&` directly under an `&`, or an `|` under an `|`. Giving
/// these their own terms would make `((a & b) & c) & ...` quadratic.
fn inner_junctions(formula: &Ltl) -> Vec<bool> {
    let mut is_inner = vec![false; formula.nodes.len()];
    for node in &formula.nodes {
        if matches!(node.connective, Connective::And | Connective::Or) {
            for &part in &node.operands {
                is_inner[part] = formula.nodes[part].connective == node.connective;
            }
        }
    }
    is_inner
}
