//! Turns a symbolic system into an explicit automaton, by enumerating the steps of each state with
//! the solver.

use super::solver::{Phase, Solver};
use super::system::{FairSystem, Promise, Signal, State};
use crate::automaton::label::{Alphabet, Atom};
use crate::automaton::{Acceptance, Automaton, Draft, Mark, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, ids};

/// A generalized Büchi automaton with the system's language. Each promise has an acceptance set,
/// which holds the edges that do not make the promise.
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
