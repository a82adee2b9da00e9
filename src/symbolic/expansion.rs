//! Builds the demands of terms, of an automaton's states and of a circuit's latches.
//!
//! `a U b` demands `b`, or else `a`, a promise, and the obligation `a U b`. A state of the
//! automaton is an obligation that demands one of its edges, whose marks are hidden atoms. The
//! value of a latch is a hidden atom too, with one obligation for being true and one for being
//! false.
//!
//! A past operator *recalls* that a term held at the previous step. Each step either meets that
//! term's demand, or leaves the obligation not to recall it. So fewer obligations still allow more.

use std::ops::Not;

use rustc_hash::FxHashSet;

use super::system::{FairSystem, Functions, Obligation, Promise, Signal};
use super::terms::{Shape, Term, Terms};
use crate::automaton::label::{Atom, Formula, Formulas};
use crate::automaton::{Automaton, Mark, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, ids};
use crate::circuit::{self, TransitionSystem};

/// What an obligation stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    /// The whole formula, and the choice of an initial state.
    Start,
    Term(Term),
    State(StateId),
    /// The latch with this hidden atom has this value.
    Latch(Atom, bool),
    /// The step must not recall this.
    Forgotten(Memory),
}

/// The statement that a term held at the previous step.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Memory {
    term: Term,
    /// Whether the statement is true at the first step, as with `Z`.
    is_weak: bool,
}

impl Not for Memory {
    type Output = Self;

    fn not(self) -> Self {
        Self { term: !self.term, is_weak: !self.is_weak }
    }
}

pub(super) struct Builder<'a> {
    terms: &'a Terms,
    propositions: usize,
    /// The conjuncts `G a` of the whole formula. They hold at every step, so they need no obligation.
    always: FxHashSet<Term>,
    gates: Formulas,
    signals: Interner<Atom, Signal>,
    obligations: Interner<Obligation, Subject>,
    promise_count: usize,
    /// The demand of each term.
    of_term: Vec<Formula>,
    /// The demand of each state of the automaton.
    of_state: Vec<Formula>,
    /// What the circuits and the past operators demand of the first step.
    resets: Vec<Formula>,
    /// What they demand of every step.
    definitions: Vec<Formula>,
}

/// The hidden atoms of a circuit, numbered consecutively from `first`.
#[derive(Clone, Copy)]
pub(super) struct CircuitAtoms {
    pub(super) first: usize,
    pub(super) fairness: usize,
}

impl CircuitAtoms {
    /// True if the outputs agree with the letter and the constraints hold.
    pub(super) fn agrees(self) -> Atom {
        Atom::new(self.first)
    }

    pub(super) fn is_fair(self, constraint: usize) -> Atom {
        Atom::new(self.first + 1 + constraint)
    }

    /// The latch or the choice that has this atom in the circuit's gates.
    pub(super) fn signal(self, own: Atom) -> Atom {
        Atom::new(self.first + 1 + self.fairness + own.index())
    }
}

impl<'a> Builder<'a> {
    pub(super) fn new(terms: &'a Terms, root: Term, propositions: usize) -> Self {
        let conjuncts = terms.conjuncts(&root).iter().copied();
        Self {
            terms,
            propositions,
            always: conjuncts.filter(|&part| terms.as_always(part).is_some()).collect(),
            gates: Formulas::default(),
            signals: Interner::default(),
            obligations: Interner::default(),
            promise_count: 0,
            of_term: terms.table(Formula::FALSE),
            of_state: Vec::new(),
            resets: Vec::new(),
            definitions: Vec::new(),
        }
    }

    fn signal(&mut self, signal: Signal) -> Formula {
        Formula::atom(self.signals.intern(signal))
    }

    fn atom(&mut self, atom: Atom) -> Formula {
        let is_hidden = atom.index() >= self.propositions;
        self.signal(if is_hidden { Signal::Hidden(atom) } else { Signal::Proposition(atom) })
    }

    fn next(&mut self, subject: Subject) -> Formula {
        let obligation = self.obligations.intern(subject);
        self.signal(Signal::Next(obligation))
    }

    fn recall(&mut self, memory: Memory) -> Formula {
        let obligation = self.obligations.intern(Subject::Forgotten(memory));
        self.signal(Signal::Recall(obligation))
    }

    /// Fills `of_term` for the terms that `root` needs, in the polarities in which it needs them.
    pub(super) fn expand_all(&mut self, root: Term, meter: &mut Meter) -> Metered<()> {
        let terms = self.terms;
        let mut is_needed = terms.table(false);
        is_needed[root] = true;
        for term in terms.all().rev().flat_map(|term| [term, !term]) {
            for operand in terms.shape(term).operands().iter() {
                is_needed[operand.negated_if(term.is_negated())] |= is_needed[term];
            }
        }
        let mut is_boolean = Vec::<bool>::new();
        for term in terms.all() {
            let shape = terms.shape(term);
            meter.tick(32 + 8 * shape.operands().len())?;
            is_boolean.push(
                matches!(shape, Shape::Atom(_) | Shape::And(_))
                    && shape.operands().iter().all(|operand| is_boolean[operand.node()]),
            );
            // Without obligations, one gate serves both polarities.
            if is_boolean[term.node()] && (is_needed[term] || is_needed[!term]) {
                self.of_term[term] = self.expand(term);
                self.of_term[!term] = !self.of_term[term];
                continue;
            }
            for term in [term, !term].into_iter().filter(|&term| is_needed[term]) {
                self.of_term[term] = self.expand(term);
            }
        }
        self.define_memories();
        Ok(())
    }

    /// Lets a step recall only what the previous step has established.
    fn define_memories(&mut self) {
        for obligation in ids::<Obligation>(self.obligations.len()) {
            let subject @ Subject::Forgotten(memory) = self.obligations[obligation] else {
                continue;
            };
            let is_recalled = self.recall(memory);
            let is_forgotten = self.next(subject);
            self.definitions.push(self.gates.or(&[self.of_term[memory.term], is_forgotten]));
            self.resets.extend((!memory.is_weak).then_some(!is_recalled));
            // No word satisfies a memory and its negation. The solver would otherwise have to derive that.
            if memory.is_weak && self.obligations.find(&Subject::Forgotten(!memory)).is_some() {
                let opposite = self.recall(!memory);
                self.definitions.push(!self.gates.and(&[is_recalled, opposite]));
            }
        }
    }

    /// The demand of a term, given those of its operands.
    fn expand(&mut self, term: Term) -> Formula {
        if self.always.contains(&term) || self.always.contains(&!term) {
            return Formula::constant(term.is_negated());
        }
        let terms = self.terms;
        let is_negated = term.is_negated();
        let operands = terms.shape(term).operands().iter();
        let operands =
            Vec::from_iter(operands.map(|part| self.of_term[part.negated_if(is_negated)]));
        match *terms.shape(term) {
            Shape::Atom(atom) => self.atom(atom),
            Shape::And(_) if is_negated => self.gates.or(&operands),
            Shape::And(_) => self.gates.and(&operands),
            Shape::Next(operand) => {
                let operand = operand.negated_if(is_negated);
                let parts = terms.conjuncts(&operand).iter();
                let each = Vec::from_iter(parts.map(|&part| self.next(Subject::Term(part))));
                self.gates.and(&each)
            }
            // !(a U b) = !b & (!a | X !(a U b))
            Shape::Until(_) if is_negated => {
                let again = self.next(Subject::Term(term));
                let released = self.gates.or(&[operands[0], again]);
                self.gates.and(&[operands[1], released])
            }
            Shape::Until(_) => {
                let promise = self.signal(Signal::Promise(Promise::new(self.promise_count)));
                self.promise_count += 1;
                let again = self.next(Subject::Term(term));
                let later = self.gates.and(&[operands[0], promise, again]);
                self.gates.or(&[operands[1], later])
            }
            Shape::Previous(operand) => {
                self.recall(Memory { term: operand.negated_if(is_negated), is_weak: is_negated })
            }
            // !(a S b) = !b & (!a | Z !(a S b))
            Shape::Since(_) if is_negated => {
                let before = self.recall(Memory { term, is_weak: true });
                let released = self.gates.or(&[operands[0], before]);
                self.gates.and(&[operands[1], released])
            }
            Shape::Since(_) => {
                let before = self.recall(Memory { term, is_weak: false });
                let earlier = self.gates.and(&[operands[0], before]);
                self.gates.or(&[operands[1], earlier])
            }
        }
    }

    /// Adds the demands of an automaton's states, and returns the disjunction of those of its
    /// initial states.
    pub(super) fn add_automaton(
        &mut self,
        automaton: &Automaton,
        atoms: &[Atom],
        meter: &mut Meter,
    ) -> Metered<Formula> {
        let Automaton { formulas, labels, .. } = automaton;
        meter.tick(4 * (formulas.gate_count() + formulas.all_operands().len()))?;
        let signal =
            |atom: Atom| Formula::atom(self.signals.intern(Signal::Proposition(atoms[atom])));
        let copy =
            self.gates.import_gates(formulas, &Vec::from_iter(ids(formulas.gate_count())), signal);
        let labels = Vec::from_iter(labels.iter().copied().map(copy));
        let marks = Vec::from_iter(automaton.acceptance.terms().map(|term| term.set().mark));
        let mut mark_sets = Vec::new();
        let mut memory = meter.lease();
        for set in automaton.mark_sets.ids() {
            meter.tick(8 * marks.len())?;
            let literal = |mark: &Mark| {
                let hidden = self.atom(Atom::new(self.propositions + mark.index()));
                hidden.negated_if(automaton.mark_sets[set].binary_search(mark).is_err())
            };
            let literals = Vec::from_iter(marks.iter().map(literal));
            mark_sets.push(self.gates.and(&literals));
            memory.resize(self.gates.bytes())?;
        }
        for state in automaton.edges.ids() {
            meter.tick(8 + 16 * automaton.edges[state].len())?;
            let mut edges = Vec::new();
            for edge in &automaton.edges[state] {
                let next = self.next(Subject::State(edge.destination.single()));
                edges.push(self.gates.and(&[labels[edge.label], mark_sets[edge.marks], next]));
            }
            self.of_state.push(self.gates.or(&edges));
            memory.resize(self.gates.bytes())?;
        }
        let starts = automaton.start_states().map(|start| self.of_state[start]);
        Ok(self.gates.or(&Vec::from_iter(starts)))
    }

    /// Adds a circuit's transition relation, and defines its other hidden atoms. This alone
    /// excludes no word.
    pub(super) fn add_circuit(
        &mut self,
        circuit: &TransitionSystem,
        hidden: CircuitAtoms,
        meter: &mut Meter,
    ) -> Metered<()> {
        meter.tick(48 * (circuit.gates.gate_count() + circuit.latches.len()))?;
        let mut gates = vec![Formula::TRUE; circuit.gates.gate_count()];
        let shared_atom = |atom: Atom| match circuit.signals[atom] {
            circuit::Signal::Input(input) => input,
            circuit::Signal::Choice(_) | circuit::Signal::Latch(_) => hidden.signal(atom),
        };
        let copy = |this: &mut Self, function: Formula, gates: &[Formula]| {
            function.value(|atom| this.atom(shared_atom(atom)), |gate| gates[gate])
        };
        for gate in ids(gates.len()) {
            let operands = circuit.gates.operands(gate).iter();
            let operands = Vec::from_iter(operands.map(|&f| copy(self, f, &gates)));
            gates[gate] = self.gates.and(&operands);
        }
        for latch in &circuit.latches {
            let now = self.atom(hidden.signal(latch.atom));
            let next = copy(self, latch.next, &gates);
            self.resets.extend(latch.initial.map(|value| now.negated_if(!value)));
            for value in [false, true] {
                let obligation = self.next(Subject::Latch(hidden.signal(latch.atom), value));
                self.definitions.push(self.gates.or(&[next.negated_if(value), obligation]));
            }
        }
        let constraints = circuit.constraints.iter();
        let mut agreement = Vec::from_iter(constraints.map(|&f| copy(self, f, &gates)));
        for &(atom, function) in &circuit.outputs {
            let function = copy(self, function, &gates);
            agreement.extend(self.equivalence(atom, function));
        }
        let mut defined = vec![(hidden.agrees(), self.gates.and(&agreement))];
        for (index, &function) in circuit.fairness.iter().enumerate() {
            defined.push((hidden.is_fair(index), copy(self, function, &gates)));
        }
        for (atom, function) in defined {
            let both = self.equivalence(atom, function);
            self.definitions.extend(both);
        }
        Ok(())
    }

    /// `atom <-> function`, as two clauses.
    fn equivalence(&mut self, atom: Atom, function: Formula) -> [Formula; 2] {
        let atom = self.atom(atom);
        [[atom, !function], [!atom, function]].map(|clause| self.gates.or(&clause))
    }

    pub(super) fn finish(
        mut self,
        root: Term,
        start: Formula,
        meter: &mut Meter,
    ) -> Metered<FairSystem> {
        let terms = self.terms;
        let initial = vec![self.obligations.intern(Subject::Start)];
        self.resets.extend([self.of_term[root], start]);
        let start = self.gates.and(&self.resets);
        let always = terms.conjuncts(&root).iter().filter_map(|&part| terms.as_always(part));
        self.definitions.extend(always.map(|part| self.of_term[part]));
        let invariant = self.gates.and(&self.definitions);
        let mut demands = Vec::new();
        let mut contradictions = Vec::new();
        for obligation in ids(self.obligations.len()) {
            let subject = self.obligations[obligation];
            let (demand, opposite) = match subject {
                Subject::Start => (start, None),
                Subject::Term(term) => (self.of_term[term], Some(Subject::Term(!term))),
                Subject::State(state) => (self.of_state[state], None),
                Subject::Latch(atom, value) => {
                    (self.atom(atom).negated_if(!value), Some(Subject::Latch(atom, !value)))
                }
                Subject::Forgotten(memory) => (!self.recall(memory), None),
            };
            demands.push(demand);
            if let Some(opposite) = opposite.and_then(|opposite| self.obligations.find(&opposite))
                && opposite < obligation
            {
                contradictions.push([opposite, obligation]);
            }
        }
        let Self { gates, signals, promise_count, .. } = self;
        let signals = signals.keys().to_vec();
        let functions =
            Functions { gates, signals, demands, invariant, contradictions, promise_count };
        FairSystem::new(functions, initial, meter)
    }
}
