//! The states and edges of a transition system's automaton, built on demand.
//!
//! With the latches fixed, each gate is a BDD over the inputs. The inputs are split only as far as
//! the next state differs, so there is one edge for each successor, not one for each valuation.

use rustc_hash::FxHashMap;

use super::netlist::Circuit;
use super::transition_system::{Signal, TransitionSystem};
use crate::automaton::label::{Alphabet, AlphabetKind, Atom, Bdd, Formula, Guards};
use crate::automaton::{Acceptance, Automaton, Draft, Mark, StateId};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::{Id, SliceInterner, bits, bytes_of, ids};

pub(crate) struct UnfoldedEdge {
    pub(crate) guard: Bdd,
    pub(crate) target: StateId,
    /// The fairness constraints that hold on the edge.
    pub(crate) marks: Vec<Mark>,
}

pub(crate) struct Unfolding {
    system: TransitionSystem,
    /// In the guards, the choice with the atom i has the atom `first_choice` + i, which no proposition has.
    first_choice: usize,
    /// A bit for each latch.
    states: SliceInterner<StateId, u64>,
    pub(crate) initial: Vec<StateId>,
    /// The functions of the latches and the gates in the state that was expanded last.
    of_latch: Vec<Bdd>,
    of_gate: Vec<Bdd>,
    memory: Lease,
}

impl Unfolding {
    pub(crate) fn new(
        system: TransitionSystem,
        alphabet: &Alphabet,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut fixed = vec![0; bits::words_for(system.latches.len())];
        let mut uninitialised = Vec::new();
        for (index, latch) in system.latches.iter().enumerate() {
            match latch.initial {
                Some(value) => bits::insert_if(&mut fixed, index, value),
                None => uninitialised.push(index),
            }
        }
        let count = 2usize.saturating_pow(uninitialised.len() as u32);
        Limit::InitialStates.admit(count)?;
        let mut states = SliceInterner::default();
        let mut initial = Vec::new();
        let mut memory = meter.lease();
        for choice in 0..count {
            meter.tick(16 + fixed.len())?;
            let mut state = fixed.clone();
            for (bit, &index) in uninitialised.iter().enumerate() {
                bits::insert_if(&mut state, index, choice >> bit & 1 != 0);
            }
            initial.push(states.intern(&state));
            memory.resize(states.bytes())?;
        }
        let of_latch = vec![Bdd::FALSE; system.latches.len()];
        let of_gate = vec![Bdd::FALSE; system.gates.gate_count()];
        Ok(Self {
            system,
            first_choice: alphabet.len(),
            states,
            initial,
            of_latch,
            of_gate,
            memory,
        })
    }

    fn choice(&self, atom: Atom) -> Atom {
        Atom::new(self.first_choice + atom.index())
    }

    fn function(&self, formula: Formula, guards: &mut Guards) -> Bdd {
        let of_atom = |atom: Atom| match self.system.signals[atom] {
            Signal::Input(input) => guards.atom(input),
            Signal::Choice(_) => guards.atom(self.choice(atom)),
            Signal::Latch(latch) => self.of_latch[latch],
        };
        formula.value(of_atom, |gate| self.of_gate[gate])
    }

    fn all(&self, formulas: &[Formula], guards: &mut Guards, meter: &mut Meter) -> Metered<Bdd> {
        formulas.iter().try_fold(Bdd::TRUE, |all, &formula| {
            let one = self.function(formula, guards);
            guards.diagram.and(all, one, meter)
        })
    }

    /// The edges of a state. Every call must pass the same `guards`.
    pub(crate) fn edges(
        &mut self,
        state: StateId,
        guards: &mut Guards,
        meter: &mut Meter,
    ) -> Metered<Vec<UnfoldedEdge>> {
        let system = &self.system;
        meter.tick(16 + 6 * (system.gates.gate_count() + system.latches.len()))?;
        for (index, value) in self.of_latch.iter_mut().enumerate() {
            *value = Bdd::FALSE.negated_if(bits::contains(&self.states[state], index));
        }
        for gate in ids(system.gates.gate_count()) {
            self.of_gate[gate] = self.all(system.gates.operands(gate), guards, meter)?;
        }
        let mut outputs = Bdd::TRUE;
        for &(atom, function) in &system.outputs {
            let output = guards.atom(atom);
            let function = self.function(function, guards);
            let high = guards.diagram.and(output, function, meter)?;
            let low = guards.diagram.and(!output, !function, meter)?;
            let agrees = guards.diagram.or(high, low, meter)?;
            outputs = guards.diagram.and(outputs, agrees, meter)?;
        }
        let nexts = system.latches.iter().map(|latch| &latch.next);
        let splitters =
            Vec::from_iter(nexts.chain(&system.fairness).map(|&f| self.function(f, guards)));
        let allowed = self.all(&system.constraints, guards, meter)?;
        let is_choice = |&atom: &Atom| matches!(system.signals[atom], Signal::Choice(_));
        let choices = Vec::from_iter(
            ids(system.signals.len()).filter(is_choice).map(|atom| self.choice(atom)),
        );
        let mut edges = self.split(allowed, &splitters, outputs, guards, meter)?;
        for edge in edges.iter_mut().filter(|_| !choices.is_empty()) {
            edge.guard = guards.hiding(edge.guard, &choices, meter)?;
        }
        Ok(edges)
    }

    /// An edge for each valuation of `splitters` that some `allowed` input produces. The splitters
    /// are the next-state functions, and then the fairness constraints.
    fn split(
        &mut self,
        allowed: Bdd,
        splitters: &[Bdd],
        outputs: Bdd,
        guards: &mut Guards,
        meter: &mut Meter,
    ) -> Metered<Vec<UnfoldedEdge>> {
        let diagram = &mut guards.diagram;
        let latches = self.system.latches.len();
        let mut edges = Vec::new();
        let mut values = Vec::<bool>::new();
        let mut stack = vec![(allowed, 0, None)];
        while let Some((inputs, depth, value)) = stack.pop() {
            values.truncate(depth);
            values.extend(value);
            if inputs == Bdd::FALSE {
                continue;
            } else if let Some(&splitter) = splitters.get(values.len()) {
                meter.tick(4)?;
                for value in [true, false] {
                    let part = diagram.and(inputs, splitter.negated_if(!value), meter)?;
                    stack.push((part, values.len(), Some(value)));
                }
                continue;
            }
            let mut next = vec![0; bits::words_for(latches)];
            for (index, &value) in values[..latches].iter().enumerate() {
                bits::insert_if(&mut next, index, value);
            }
            let marks =
                (latches..values.len()).filter(|&at| values[at]).map(|at| Mark::new(at - latches));
            let guard = diagram.and(inputs, outputs, meter)?;
            let target = self.states.intern(&next);
            edges.push(UnfoldedEdge { guard, target, marks: marks.collect() });
            meter.tick(32 + values.len())?;
            self.memory.resize(self.states.bytes() + bytes_of(&edges) + bytes_of(&self.of_gate))?;
        }
        Ok(edges)
    }
}

impl Circuit {
    /// The circuit's automaton, with all outputs. `atoms` maps its propositions into `alphabet`.
    pub(crate) fn unfolded(
        &self,
        atoms: &[Atom],
        alphabet: &Alphabet,
        meter: &mut Meter,
    ) -> Metered<Automaton> {
        let system = TransitionSystem::of_circuit((self, atoms), |_| true, |_| false, meter)?;
        Ok(Automaton { file: self.file.clone(), ..unfolded(system, alphabet, meter)? })
    }
}

/// The whole automaton of a system, over the common alphabet. States are named by their latch values.
pub(crate) fn unfolded(
    system: TransitionSystem,
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Metered<Automaton> {
    let latches = system.latches.len();
    let acceptance = Acceptance::generalized_buchi(system.fairness.len());
    let mut unfolding = Unfolding::new(system, alphabet, meter)?;
    let mut draft = Draft::new();
    let mut guards = Guards::new(AlphabetKind::Propositions);
    let mut labels = FxHashMap::default();
    for &state in &unfolding.initial {
        draft.add_initial_state(state);
    }
    let mut source = StateId::new(0);
    let mut memory = meter.lease();
    while source.index() < unfolding.states.len() {
        let digit =
            |at: usize| if bits::contains(&unfolding.states[source], at) { '1' } else { '0' };
        draft.name_state(source, &String::from_iter((0..latches).map(digit)));
        for UnfoldedEdge { guard, target, mut marks } in
            unfolding.edges(source, &mut guards, meter)?
        {
            let label = match labels.get(&guard) {
                Some(&known) => known,
                None => {
                    let formula = guards.export(guard, &mut draft.formulas, meter)?[0];
                    draft.label(formula)
                }
            };
            labels.insert(guard, label);
            let marks = draft.mark_set(&mut marks);
            draft.add_edge(source, label, target, marks);
            memory.resize(draft.bytes() + guards.diagram.bytes())?;
        }
        Limit::ConvertedEdges.admit(draft.edge_count())?;
        source = StateId::new(source.index() + 1);
    }
    Ok(draft.finish(alphabet.clone(), acceptance))
}
