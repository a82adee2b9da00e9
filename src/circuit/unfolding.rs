//! The states and edges of a transition system's automaton, built on demand.
//!
//! With the latches fixed, each gate is a BDD over the inputs. The inputs are split only as far as
//! the next state differs, so there is one edge for each successor, not one for each valuation.

use rustc_hash::FxHashMap;

use super::netlist::Circuit;
use super::transition_system::{Signal, TransitionSystem};
use crate::automaton::label::{Alphabet, AlphabetKind, Atom, Bdd, Formula, Guards};
use crate::automaton::{Acceptance, Automaton, Draft, Edge, Mark, Nba, StateId};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::Marks;
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, Rows, SliceInterner, bits, bytes_of, ids};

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

    /// The edges of a state on these `letters`. Every call must pass the same `guards`.
    pub(crate) fn edges(
        &mut self,
        state: StateId,
        letters: Bdd,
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
        let mut allowed = self.all(&system.constraints, guards, meter)?;
        if letters != Bdd::TRUE {
            let readable = guards.diagram.and(letters, outputs, meter)?;
            allowed = guards.diagram.and(allowed, readable, meter)?;
        }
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
    let state = StateId::new(0);
    let any_letter = Edge { letter: Bdd::TRUE, target: state, marks: Marks::ACCEPTING };
    let every_word = Nba { initial: vec![state], edges: Rows::from_iter([[any_letter]]) };
    unfolded_along(
        system,
        &every_word,
        &mut Guards::new(AlphabetKind::Propositions),
        alphabet,
        meter,
    )
}

/// The states and edges of a system's automaton that the words of `guide` reach. The result has each word of `guide`
/// that the system has.
pub(crate) fn unfolded_along(
    system: TransitionSystem,
    guide: &Nba<Bdd>,
    guards: &mut Guards,
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Metered<Automaton> {
    let mut unfolding = Unfolding::new(system, alphabet, meter)?;
    let mut pairs = Interner::<usize, [StateId; 2]>::default();
    let mut memory = meter.lease();
    for &guiding in &guide.initial {
        for &state in &unfolding.initial {
            pairs.intern([guiding, state]);
        }
        meter.tick(8 * unfolding.initial.len())?;
        memory.resize(pairs.bytes())?;
    }
    // For each state, the letters whose edges are known, and those edges.
    let mut covered = Vec::new();
    let mut rows = Vec::<Vec<UnfoldedEdge>>::new();
    let mut edge_count = 0;
    let mut visited = 0;
    while let Some(&[guiding, state]) = pairs.keys().get(visited) {
        visited += 1;
        covered.resize(unfolding.states.len(), Bdd::FALSE);
        rows.resize_with(unfolding.states.len(), Vec::new);
        let steps = &guide.edges[guiding];
        let readable =
            guards.diagram.any(&mut Vec::from_iter(steps.iter().map(|step| step.letter)), meter)?;
        let letters = guards.diagram.and(readable, !covered[state], meter)?;
        if letters != Bdd::FALSE {
            let edges = unfolding.edges(state, letters, guards, meter)?;
            edge_count += edges.len();
            Limit::ConvertedEdges.admit(edge_count)?;
            rows[state].extend(edges);
            covered[state] = guards.diagram.or(covered[state], letters, meter)?;
        }
        for edge in &rows[state] {
            meter.tick(8 * steps.len())?;
            for step in steps {
                if guards.diagram.and(edge.guard, step.letter, meter)? != Bdd::FALSE {
                    pairs.intern([step.target, edge.target]);
                }
            }
        }
        let edge_bytes = 2 * edge_count * size_of::<UnfoldedEdge>();
        memory.resize(pairs.bytes() + bytes_of(&rows) + edge_bytes + guards.diagram.bytes())?;
    }
    rows.resize_with(unfolding.states.len(), Vec::new);
    unfolding.written(rows, guards, alphabet, meter)
}

impl Unfolding {
    /// The automaton with these edges for each state.
    fn written(
        &self,
        rows: Vec<Vec<UnfoldedEdge>>,
        guards: &mut Guards,
        alphabet: &Alphabet,
        meter: &mut Meter,
    ) -> Metered<Automaton> {
        let mut draft = Draft::new();
        let mut labels = FxHashMap::default();
        let mut memory = meter.lease();
        for &state in &self.initial {
            draft.add_initial_state(state);
        }
        for (source, row) in ids::<StateId>(rows.len()).zip(rows) {
            let digit =
                |at: usize| if bits::contains(&self.states[source], at) { '1' } else { '0' };
            draft.name_state(source, &String::from_iter((0..self.system.latches.len()).map(digit)));
            meter.tick(self.system.latches.len() + 16 * row.len())?;
            for UnfoldedEdge { guard, target, mut marks } in row {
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
                memory.resize(draft.bytes())?;
            }
        }
        Ok(draft
            .finish(alphabet.clone(), Acceptance::generalized_buchi(self.system.fairness.len())))
    }
}
