//! Translates formulas, circuits and an automaton into a [`FairSystem`] of linear size, and such a
//! system into an explicit automaton.
//!
//! The automaton's acceptance condition becomes one more formula, over its marks. So does the
//! condition under which a circuit accepts a word.

use super::expansion::{Builder, CircuitAtoms};
use super::solver::{Phase, Solver};
use super::system::{FairSystem, Promise, Signal, State};
use super::terms::{Term, Terms};
use crate::automaton::label::{Alphabet, Atom, Formula};
use crate::automaton::{Acceptance, Automaton, Draft, Mark, StateId, Term as AcceptanceTerm};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, ids};
use crate::circuit::TransitionSystem;
use crate::formula::Assertion;
use crate::language::{AlignedAutomaton, Pair};
use crate::transform::{dual, existential};

/// A conjunction of conditions on a word.
#[derive(Default)]
pub(crate) struct Demands<'a> {
    pub(crate) automaton: Option<AlignedAutomaton<'a>>,
    pub(crate) assertions: Vec<Assertion<'a>>,
    /// Each system, and whether it must accept the word. A system that must reject it has to be
    /// deterministic.
    pub(crate) systems: Vec<(TransitionSystem, bool)>,
}

impl<'a> Demands<'a> {
    /// The conditions on a pair's counterexamples, except those of an automaton on the right.
    /// `None` if the right side has several runs on some word. A circuit on the left
    /// keeps all its outputs if `all_outputs`, and otherwise those that the right side depends on.
    pub(crate) fn of(
        pair: &'a Pair,
        all_outputs: bool,
        meter: &mut Meter,
    ) -> Metered<Option<Self>> {
        let right = pair.right.cone(|_| true, meter)?;
        let has_negation = match &right {
            Some(system) => system.is_deterministic(),
            None => pair.right.language.as_projection().is_none(),
        };
        if !has_negation {
            return Ok(None);
        }
        let left =
            if all_outputs { pair.left.cone(|_| true, meter)? } else { pair.left_cone(meter)? };
        let systems =
            left.map(|a| (a, true)).into_iter().chain(right.map(|b| (b, false))).collect();
        let automaton = pair.left.as_automaton();
        Ok(Some(Self { automaton, assertions: pair.assertions(), systems }))
    }

    /// The system of the words that satisfy the conditions. `propositions` is the size of the
    /// common alphabet.
    pub(crate) fn system(&self, propositions: usize, meter: &mut Meter) -> Metered<FairSystem> {
        let everything = Automaton::unconstrained();
        let automaton =
            self.automaton.clone().unwrap_or_else(|| AlignedAutomaton::alone(&everything));
        let plain = existential(automaton.automaton, meter)?;
        let mut terms = Terms::new();
        let mut parts = vec![condition(&plain.acceptance, propositions, &mut terms, meter)?];
        let mut hidden = Vec::new();
        let mut first = propositions + plain.acceptance.sets;
        for (system, must_accept) in &self.systems {
            let atoms = CircuitAtoms { first, fairness: system.fairness.len() };
            parts.push(circuit_accepts(atoms, &mut terms, meter)?.negated_if(!must_accept));
            first = atoms.signal(Atom::new(system.signals.len())).index();
            hidden.push(atoms);
        }
        for &assertion in &self.assertions {
            parts.push(match &assertion.without_delays(meter)? {
                Some((formula, atoms)) => {
                    terms.of(Assertion { formula, atoms, ..assertion }, meter)?
                }
                None => terms.of(assertion, meter)?,
            });
        }
        let root = terms.and(&parts, meter)?;
        let root = with_persistence_joined(root, &mut terms, meter)?;
        let _memory = meter.hold(4 * terms.bytes())?;
        let mut builder = Builder::new(&terms, root, propositions);
        builder.expand_all(root, meter)?;
        let start = builder.add_automaton(&plain, &automaton.atoms, meter)?;
        for ((system, _), atoms) in self.systems.iter().zip(hidden) {
            builder.add_circuit(system, atoms, meter)?;
        }
        builder.finish(root, start, meter)
    }
}

/// The system of a pair's counterexamples, unless that needs the complement of a nondeterministic B. See
/// [`Demands::of`].
pub(crate) fn counterexamples(
    pair: &Pair,
    all_outputs: bool,
    meter: &mut Meter,
) -> Metered<Option<FairSystem>> {
    let Some(demands) = Demands::of(pair, all_outputs, meter)? else { return Ok(None) };
    let Some(b) = pair.right.as_automaton() else {
        return demands.system(pair.alphabet.len(), meter).map(Some);
    };
    let complement = if demands.automaton.is_none() { dual(b.automaton, meter)? } else { None };
    let Some(complement) = complement else { return Ok(None) };
    let automaton = Some(AlignedAutomaton { automaton: &complement, atoms: b.atoms });
    Demands { automaton, ..demands }.system(pair.alphabet.len(), meter).map(Some)
}

/// The term for "the circuit agrees with the word at every step, and its run is fair".
fn circuit_accepts(atoms: CircuitAtoms, terms: &mut Terms, meter: &mut Meter) -> Metered<Term> {
    let mut invariants = vec![terms.atom(atoms.agrees())];
    for constraint in 0..atoms.fairness {
        let is_fair = terms.atom(atoms.is_fair(constraint));
        invariants.push(terms.eventually(is_fair));
    }
    let each = Vec::from_iter(invariants.into_iter().map(|invariant| terms.always(invariant)));
    terms.and(&each, meter)
}

/// Applies `FG a & FG b = FG(a & b)`. Separately, n such conjuncts could begin to hold in 2ⁿ ways.
fn with_persistence_joined(root: Term, terms: &mut Terms, meter: &mut Meter) -> Metered<Term> {
    let mut rest = Vec::new();
    let mut persistent = Vec::new();
    for &part in terms.conjuncts(&root) {
        match terms.as_always(!part).and_then(|negation| terms.as_always(!negation)) {
            Some(operand) => persistent.push(operand),
            None => rest.push(part),
        }
    }
    let all = terms.and(&persistent, meter)?;
    let from_then_on = terms.always(all);
    rest.push(terms.eventually(from_then_on));
    terms.and(&rest, meter)
}

/// An acceptance condition as a term. Marks are the atoms after the propositions.
fn condition(
    Acceptance { formulas, root, .. }: &Acceptance,
    propositions: usize,
    terms: &mut Terms,
    meter: &mut Meter,
) -> Metered<Term> {
    let term = |formula: Formula, gates: &[Term], terms: &mut Terms| {
        let of_atom = |atom| {
            let set = AcceptanceTerm::of(atom).set();
            let mark = terms.atom(Atom::new(propositions + set.mark.index()));
            let once = terms.eventually(mark.negated_if(set.absent));
            terms.always(once).negated_if(AcceptanceTerm::of(atom).is_fin())
        };
        formula.value(of_atom, |gate| gates[gate])
    };
    let mut gates = Vec::new();
    for gate in ids(formulas.gate_count()) {
        let operands = formulas.operands(gate).iter().map(|&operand| term(operand, &gates, terms));
        let operands = Vec::from_iter(operands);
        gates.push(terms.and(&operands, meter)?);
    }
    Ok(term(*root, &gates, terms))
}

/// A generalized Büchi automaton with the system's language, by enumerating the steps of each state
/// with the solver. Each promise has an acceptance set, which holds the edges that do not make the
/// promise.
pub(crate) fn to_automaton(
    system: &FairSystem,
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Metered<Automaton> {
    let mut states = Interner::<StateId, State>::default();
    let mut draft = Draft::new();
    draft.add_initial_state(states.intern(system.initial.clone()));
    let sets = system.functions.promise_count;
    let mut memory = meter.lease();
    let mut source = StateId::new(0);
    while let Some(state) = states.keys().get(source.index()).cloned() {
        let mut solver = Solver::new(meter);
        let obligations = system.cnf.state(Phase::Undecided, &mut solver);
        for &obligation in &state {
            solver.add([obligations[obligation]]);
        }
        let variables = system.cnf.add_step(&obligations, Phase::False, &mut solver, meter)?;
        while solver.solve(&[], meter)? {
            let literals = system.needed_literals(&state, variables.model(&solver), meter)?;
            // Block the step. Any other step that this blocks reads one of the same letters and has
            // no fewer obligations, so it would add no word.
            solver.add(literals.iter().map(|&(atom, value)| variables.atoms[atom] ^ value));
            let read = |&(atom, value): &(Atom, bool)| match system.functions.signals[atom] {
                Signal::Proposition(proposition) => Some((proposition, value)),
                _ => None,
            };
            let cube = draft.formulas.cube(literals.iter().filter_map(read));
            let step = system.step_of(&literals);
            let kept = ids::<Promise>(sets).filter(|promise| !step.promises.contains(promise));
            let marks =
                draft.mark_set(&mut kept.map(|promise| Mark::new(promise.index())).collect());
            let label = draft.label(cube);
            draft.add_edge(source, label, states.intern(step.target), marks);
            meter.tick(64 + 4 * sets)?;
        }
        memory.resize(draft.bytes() + states.bytes() + 4 * state.len() * states.len())?;
        source = StateId::new(source.index() + 1);
    }
    Ok(draft.finish(alphabet.clone(), Acceptance::generalized_buchi(sets)))
}
