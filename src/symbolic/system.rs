//! A symbolic transition system with fairness, its CNF, and the steps that a solver finds in it.
//!
//! A state is a set of *obligations*. Each obligation has a *demand*: a Boolean function that every
//! step from the state must satisfy. A step reads a letter, chooses the obligations of the next
//! state, and makes *promises*. A run is fair if it makes no promise for ever. This is an
//! alternating automaton whose states are the obligations.
//!
//! The functions are monotone in the next obligations and in the promises. So a state accepts every
//! word that a superset accepts, which all the searches rely on.

use super::solver::{Literal, Phase, Solver};
use crate::automaton::label::{Atom, Formula, Formulas, Gate, Node, Valuation};
use crate::base::budget::{Lease, Meter, Metered, ensure};
use crate::base::store::{Id, Rows, bytes_of, define_id, ids};

pub(super) struct Step {
    pub(super) letter: Valuation,
    pub(super) target: State,
    /// Sorted.
    pub(super) promises: Vec<Promise>,
}

pub(crate) struct FairSystem {
    pub(super) functions: Functions,
    pub(super) initial: State,
    pub(super) cnf: Cnf,
    _memory: Lease,
}

/// The cost of a function that is false in the model.
const IMPOSSIBLE: u32 = u32::MAX;

impl FairSystem {
    pub(super) fn new(functions: Functions, initial: State, meter: &mut Meter) -> Metered<Self> {
        let cnf = Cnf::new(&functions, meter)?;
        let _memory = meter.hold(cnf.bytes() + functions.gates.bytes())?;
        Ok(Self { functions, initial, cnf, _memory })
    }

    /// The size of the CNF of one step.
    pub(crate) fn size(&self) -> usize {
        self.cnf.size()
    }

    /// The step from `state` in a solver's model, reduced to what its demands need. A solver
    /// assigns every atom, and an unnecessary obligation would burden every later step.
    pub(super) fn needed_step(
        &self,
        state: &[Obligation],
        holds: impl Fn(Atom) -> bool,
        meter: &mut Meter,
    ) -> Metered<Step> {
        Ok(self.step_of(&self.needed_literals(state, holds, meter)?))
    }

    /// A cheap subset of the model's literals that satisfies the demands of `state`.
    pub(super) fn needed_literals(
        &self,
        state: &[Obligation],
        holds: impl Fn(Atom) -> bool,
        meter: &mut Meter,
    ) -> Metered<Vec<(Atom, bool)>> {
        let Functions { gates, signals, demands, invariant, .. } = &self.functions;
        meter.tick(gates.all_operands().len() + signals.len())?;
        let costs = self.costs(holds);
        let mut stack = Vec::from_iter(state.iter().map(|&obligation| demands[obligation]));
        stack.push(*invariant);
        let is_model = stack.iter().all(|&root| costs.of(root) != IMPOSSIBLE);
        ensure(is_model, "a solver's model is false")?;
        let mut values = vec![None; signals.len()];
        let mut is_seen = vec![false; gates.gate_count()];
        while let Some(function) = stack.pop() {
            match function.node() {
                Node::Atom(atom) => values[atom] = Some((atom, !function.is_negated())),
                Node::And(gate) if std::mem::replace(&mut is_seen[gate], true) => {}
                Node::And(gate) if function.is_negated() => {
                    let disjuncts = gates.operands(gate).iter().map(|&operand| !operand);
                    stack.extend(disjuncts.min_by_key(|&disjunct| costs.of(disjunct)));
                }
                Node::And(gate) => stack.extend(gates.operands(gate)),
            }
        }
        Ok(values.into_iter().flatten().collect())
    }

    /// The step with these literals, in which all other atoms are false.
    pub(super) fn step_of(&self, literals: &[(Atom, bool)]) -> Step {
        let mut letter = Vec::new();
        let mut target = Vec::new();
        let mut promises = Vec::new();
        for &(atom, _) in literals.iter().filter(|&&(_, value)| value) {
            match self.functions.signals[atom] {
                Signal::Proposition(proposition) => letter.push(proposition),
                Signal::Hidden(_) | Signal::Recall(_) => {}
                Signal::Next(obligation) => target.push(obligation),
                Signal::Promise(promise) => promises.push(promise),
            }
        }
        target.sort_unstable();
        promises.sort_unstable();
        Step { letter: letter.into_iter().collect(), target, promises }
    }

    /// A promise costs more than an obligation, and an obligation more than a proposition.
    fn costs(&self, holds: impl Fn(Atom) -> bool) -> Costs {
        let Functions { gates, signals, .. } = &self.functions;
        let of_atom = |atom: Atom| match signals[atom] {
            _ if !holds(atom) => [IMPOSSIBLE, 0],
            Signal::Proposition(_) | Signal::Hidden(_) | Signal::Recall(_) => [1, IMPOSSIBLE],
            Signal::Next(_) => [16, IMPOSSIBLE],
            Signal::Promise(_) => [256, IMPOSSIBLE],
        };
        let mut costs =
            Costs { atoms: ids(signals.len()).map(of_atom).collect(), gates: Vec::new() };
        for gate in ids(gates.gate_count()) {
            let mut sum = 0u32;
            let mut min = IMPOSSIBLE;
            for &operand in gates.operands(gate) {
                sum = sum.saturating_add(costs.of(operand));
                min = min.min(costs.of(!operand));
            }
            let holds = min == IMPOSSIBLE;
            costs.gates.push([if holds { sum.min(IMPOSSIBLE - 1) } else { IMPOSSIBLE }, min]);
        }
        costs
    }
}

/// For each atom and gate, the cost of the model's literals that make it true, and of those that
/// make it false.
struct Costs {
    atoms: Vec<[u32; 2]>,
    gates: Vec<[u32; 2]>,
}

impl Costs {
    fn of(&self, function: Formula) -> u32 {
        let both = match function.node() {
            Node::Atom(atom) => self.atoms[atom.index()],
            Node::And(gate) => self.gates[gate.index()],
        };
        both[usize::from(function.is_negated())]
    }
}

define_id!(pub(super) Obligation);
define_id!(pub(super) Promise);

/// What an atom of the functions stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Signal {
    Proposition(Atom),
    /// A free choice that is not part of the letter.
    Hidden(Atom),
    /// The step relies on what the previous step has established: the state must lack this obligation.
    Recall(Obligation),
    Next(Obligation),
    Promise(Promise),
}

/// A set of obligations, sorted.
pub(super) type State = Vec<Obligation>;

pub(super) fn is_subset(small: &[Obligation], large: &[Obligation]) -> bool {
    small.len() <= large.len() && small.iter().all(|one| large.binary_search(one).is_ok())
}

/// The Boolean functions that define a system.
pub(super) struct Functions {
    pub(super) gates: Formulas,
    pub(super) signals: Vec<Signal>,
    /// The demand of each obligation.
    pub(super) demands: Vec<Formula>,
    /// What every step must satisfy.
    pub(super) invariant: Formula,
    /// Pairs of obligations that no word satisfies together.
    pub(super) contradictions: Vec<[Obligation; 2]>,
    pub(super) promise_count: usize,
}

define_id!(ClauseId);
define_id!(
    /// A variable of the template. The current obligations come first, then the next obligations,
    /// the promises, and the rest.
    Slot
);

/// A slot, and whether it is negated.
type SlotLiteral = (Slot, bool);

/// The CNF of one step of a system, as a template that can be added to a solver many times.
///
/// A gate gets clauses only for the polarities in which it is used (Plaisted and Greenbaum).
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
                Signal::Proposition(_) | Signal::Hidden(_) | Signal::Recall(_) => cnf.new_slot(),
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
