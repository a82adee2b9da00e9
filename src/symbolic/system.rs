//! A symbolic transition system with fairness, and the steps that a solver finds in it.

use super::cnf::Cnf;
use super::functions::{Functions, Obligation, Promise, Signal, State};
use crate::automaton::label::{Atom, Formula, Node, Valuation};
use crate::base::budget::{Lease, Meter, Metered, ensure};
use crate::base::store::{Id, ids};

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
                Signal::Hidden(_) => {}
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
            Signal::Proposition(_) | Signal::Hidden(_) => [1, IMPOSSIBLE],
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
