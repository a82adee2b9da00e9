//! The CNF of one step of a system, as a template that can be added to a solver many times.
//!
//! A gate gets clauses only for the polarities in which it is used (Plaisted and Greenbaum).

use super::functions::{Functions, Obligation, Promise, Signal};
use super::solver::{Literal, Phase, Solver};
use crate::automaton::label::{Atom, Formula, Gate, Node};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Rows, bytes_of, define_id, ids};

define_id!(ClauseId);
define_id!(
    /// A variable of the template. The current obligations come first, then the next obligations,
    /// the promises, and the rest.
    Slot
);

/// A slot, and whether it is negated.
type SlotLiteral = (Slot, bool);

pub(super) struct Cnf {
    clauses: Rows<ClauseId, SlotLiteral>,
    obligation_count: usize,
    promise_count: usize,
    slot_count: usize,
    of_atom: Vec<Slot>,
}

impl Cnf {
    pub(super) fn new(functions: &Functions, meter: &mut Meter) -> Metered<Self> {
        let Functions { gates, signals, demands, invariant, contradictions, promise_count } =
            functions;
        let next = |obligation: Obligation| Slot::new(demands.len() + obligation.index());
        let mut cnf = Self {
            clauses: Rows::default(),
            obligation_count: demands.len(),
            promise_count: *promise_count,
            slot_count: 2 * demands.len() + promise_count,
            of_atom: Vec::new(),
        };
        for &signal in signals {
            let slot = match signal {
                Signal::Next(obligation) => next(obligation),
                Signal::Promise(promise) => Slot::new(2 * demands.len() + promise.index()),
                Signal::Proposition(_) | Signal::Hidden(_) => cnf.new_slot(),
            };
            cnf.of_atom.push(slot);
        }
        for both in contradictions {
            cnf.clauses.push_row(both.map(|obligation| (next(obligation), true)));
        }
        let mut encoder = Encoder {
            cnf,
            functions,
            of_gate: vec![None; gates.gate_count()],
            pending: Vec::new(),
        };
        encoder.require(None, *invariant, meter)?;
        for obligation in ids::<Obligation>(demands.len()) {
            let is_present = (Slot::new(obligation.index()), false);
            encoder.require(Some(is_present), demands[obligation], meter)?;
        }
        while let Some((literal, function)) = encoder.pending.pop() {
            encoder.define(Some(literal), function, meter)?;
        }
        Ok(encoder.cnf)
    }

    fn new_slot(&mut self) -> Slot {
        self.slot_count += 1;
        Slot::new(self.slot_count - 1)
    }

    pub(super) fn size(&self) -> usize {
        self.clauses.items().len() + self.slot_count
    }

    /// Creates a variable for each obligation of a state.
    pub(super) fn state(&self, phase: Phase, solver: &mut Solver) -> Vec<Literal> {
        (0..self.obligation_count).map(|_| solver.variable(phase)).collect()
    }

    /// Adds a step from `state`. `phase` is that of the next obligations and of the promises.
    pub(super) fn add_step(
        &self,
        state: &[Literal],
        phase: Phase,
        solver: &mut Solver,
        meter: &mut Meter,
    ) -> Metered<StepVariables> {
        let mut slots = state.to_vec();
        let promises = 2 * self.obligation_count;
        meter.tick(24 * self.slot_count)?;
        slots.resize_with(promises + self.promise_count, || solver.variable(phase));
        slots.resize_with(self.slot_count, || solver.variable(Phase::Saved));
        for clause in self.clauses.ids() {
            meter.tick(16 + 4 * self.clauses[clause].len())?;
            let literals = self.clauses[clause].iter();
            solver.add(literals.map(|&(slot, is_negated)| slots[slot] ^ is_negated));
        }
        solver.account()?;
        Ok(StepVariables {
            state: state.to_vec(),
            next: slots[self.obligation_count..promises].to_vec(),
            promises: slots[promises..][..self.promise_count].to_vec(),
            atoms: self.of_atom.iter().map(|&slot| slots[slot]).collect(),
        })
    }

    pub(super) fn bytes(&self) -> usize {
        self.clauses.bytes() + bytes_of(&self.of_atom)
    }
}

/// A solver's variables for one step.
pub(super) struct StepVariables {
    pub(super) state: Vec<Literal>,
    pub(super) next: Vec<Literal>,
    pub(super) promises: Vec<Literal>,
    pub(super) atoms: Vec<Literal>,
}

impl StepVariables {
    /// The values of the system's atoms in the solver's model.
    pub(super) fn model<'a>(&'a self, solver: &'a Solver) -> impl Fn(Atom) -> bool + 'a {
        |atom| solver.holds(self.atoms[atom])
    }

    /// The clause "the next state is outside the cube, or the step does not make the promise".
    pub(super) fn leaves<'a>(
        &'a self,
        cube: &'a [Obligation],
        promise: Option<Promise>,
    ) -> impl Iterator<Item = Literal> + 'a {
        let outside = cube.iter().map(|&obligation| !self.next[obligation]);
        outside.chain(promise.map(|promise| !self.promises[promise]))
    }
}

#[derive(Clone, Copy)]
struct GateSlot {
    /// The literal of the gate. Its variable is positive in the polarity that was needed first, so
    /// that the solver's first guess, false, demands nothing.
    literal: SlotLiteral,
    /// Whether the positive and the negative polarity have been encoded or queued.
    is_defined: [bool; 2],
}

struct Encoder<'a> {
    cnf: Cnf,
    functions: &'a Functions,
    of_gate: Vec<Option<GateSlot>>,
    /// Literals that still need the clauses by which they imply their functions.
    pending: Vec<(SlotLiteral, Formula)>,
}

impl Encoder<'_> {
    /// Adds clauses by which the premise implies the function. Without a premise, the function must
    /// hold.
    fn require(
        &mut self,
        premise: Option<SlotLiteral>,
        function: Formula,
        meter: &mut Meter,
    ) -> Metered<()> {
        match function.node() {
            Node::And(_) if premise.is_none() => self.define(premise, function, meter),
            _ => {
                self.add_clause(premise, std::iter::once(function));
                meter.tick(8)
            }
        }
    }

    /// As [`Self::require`], with clauses over the operands of a gate. A conjunct that is a short
    /// disjunction becomes a clause directly, and needs no variable.
    fn define(
        &mut self,
        premise: Option<SlotLiteral>,
        function: Formula,
        meter: &mut Meter,
    ) -> Metered<()> {
        const SHORT: usize = 8;
        let gates = &self.functions.gates;
        let Node::And(gate) = function.node() else { return Ok(()) };
        let disjuncts = |gate: Gate| gates.operands(gate).iter().map(|&operand| !operand);
        meter.tick(16 + 16 * gates.operands(gate).len())?;
        if function.is_negated() {
            self.add_clause(premise, disjuncts(gate));
            return Ok(());
        }
        for &operand in gates.operands(gate) {
            match operand.node() {
                Node::And(inner)
                    if operand.is_negated() && gates.operands(inner).len() <= SHORT =>
                {
                    self.add_clause(premise, disjuncts(inner));
                }
                _ => self.add_clause(premise, std::iter::once(operand)),
            }
        }
        Ok(())
    }

    fn add_clause(
        &mut self,
        premise: Option<SlotLiteral>,
        disjuncts: impl Iterator<Item = Formula>,
    ) {
        for disjunct in disjuncts {
            let literal = self.literal(disjunct);
            self.cnf.clauses.push(literal);
        }
        self.cnf.clauses.push_row(premise.map(|(slot, is_negated)| (slot, !is_negated)));
    }

    /// A literal that implies the function.
    fn literal(&mut self, function: Formula) -> SlotLiteral {
        let is_negated = function.is_negated();
        let gate = match function.node() {
            Node::Atom(atom) => return (self.cnf.of_atom[atom], is_negated),
            Node::And(gate) => gate,
        };
        let new =
            || GateSlot { literal: (self.cnf.new_slot(), is_negated), is_defined: [false; 2] };
        let slot = self.of_gate[gate].get_or_insert_with(new);
        let literal = (slot.literal.0, slot.literal.1 != is_negated);
        if !std::mem::replace(&mut slot.is_defined[usize::from(is_negated)], true) {
            self.pending.push((literal, function));
        }
        literal
    }
}
