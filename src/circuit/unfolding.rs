//! The states and edges of a circuit's automaton, built on demand.
//!
//! With the latches fixed, each gate is a BDD over the inputs. The inputs are split only as far as
//! the next state differs, so there is one edge for each successor, not one for each valuation.

use rustc_hash::FxHashMap;

use super::derived::Cone;
use super::netlist::{Circuit, Wire};
use crate::automaton::label::{Alphabet, AlphabetKind, Atom, Bdd, Formula, Guards};
use crate::automaton::{Acceptance, Automaton, Draft, Mark, StateId};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::{Id, SliceInterner, bits, bytes_of};

pub(crate) struct UnfoldedEdge {
    pub(crate) guard: Bdd,
    pub(crate) target: StateId,
    /// The fairness constraints that hold on the edge.
    pub(crate) marks: Vec<Mark>,
}

pub(crate) struct Unfolding<'a> {
    cone: Cone<'a>,
    /// A bit for each of the cone's latches.
    states: SliceInterner<StateId, u64>,
    pub(crate) initial: Vec<StateId>,
    /// The functions of the latches and the gates in the state that was expanded last.
    of_latch: Vec<Bdd>,
    of_gate: Vec<Bdd>,
    memory: Lease,
}

impl<'a> Unfolding<'a> {
    pub(crate) fn new(cone: Cone<'a>, meter: &mut Meter) -> Metered<Self> {
        let circuit = cone.circuit;
        let mut fixed = vec![0; bits::words_for(cone.latches.len())];
        let mut uninitialised = Vec::new();
        for (index, &latch) in cone.latches.iter().enumerate() {
            match circuit.latches[latch].initial {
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
        let of_latch = vec![Bdd::FALSE; circuit.latches.len()];
        let of_gate = vec![Bdd::FALSE; circuit.gates.gate_count()];
        Ok(Self { cone, states, initial, of_latch, of_gate, memory })
    }

    fn function(&self, formula: Formula, guards: &mut Guards) -> Bdd {
        let of_atom = |atom| match self.cone.circuit.wire(atom) {
            Wire::Input(input) => guards.atom(self.cone.atoms[input]),
            Wire::Latch(latch) => self.of_latch[latch],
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
        let circuit = self.cone.circuit;
        meter.tick(16 + 6 * (self.cone.gates.len() + self.cone.latches.len()))?;
        for (at, &latch) in self.cone.latches.iter().enumerate() {
            self.of_latch[latch] = Bdd::FALSE.negated_if(bits::contains(&self.states[state], at));
        }
        for &gate in &self.cone.gates {
            self.of_gate[gate] = self.all(circuit.gates.operands(gate), guards, meter)?;
        }
        let mut outputs = Bdd::TRUE;
        for &(atom, function) in &self.cone.outputs {
            let output = guards.atom(atom);
            let function = self.function(function, guards);
            let high = guards.diagram.and(output, function, meter)?;
            let low = guards.diagram.and(!output, !function, meter)?;
            let agrees = guards.diagram.or(high, low, meter)?;
            outputs = guards.diagram.and(outputs, agrees, meter)?;
        }
        let nexts = self.cone.latches.iter().map(|&latch| &circuit.latches[latch].next);
        let splitters =
            Vec::from_iter(nexts.chain(&circuit.fairness).map(|&f| self.function(f, guards)));
        let allowed = self.all(&circuit.constraints, guards, meter)?;
        self.split(allowed, &splitters, outputs, guards, meter)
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
        let latches = self.cone.latches.len();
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
        unfolded(Cone::new((self, atoms), |_| true, meter)?, alphabet, meter)
    }
}

/// The whole automaton of a cone, over the common alphabet. States are named by their latch values.
pub(crate) fn unfolded(cone: Cone, alphabet: &Alphabet, meter: &mut Meter) -> Metered<Automaton> {
    let circuit = cone.circuit;
    let latches = cone.latches.len();
    let mut unfolding = Unfolding::new(cone, meter)?;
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
    let automaton =
        draft.finish(alphabet.clone(), Acceptance::generalized_buchi(circuit.fairness.len()));
    Ok(Automaton { file: circuit.file.clone(), ..automaton })
}
