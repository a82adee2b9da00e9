//! Writes out a symbolic system as an automaton, by having the solver list the steps of each state.

use super::functions::{Promise, Signal, State};
use super::solver::{Phase, Solver};
use super::system::FairSystem;
use crate::automaton::label::{Alphabet, Atom};
use crate::automaton::{Acceptance, Automaton, Draft, Mark, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, ids};

/// A generalized Büchi automaton with the system's words. An edge is in a promise's set if it does not make it.
pub(crate) fn written_out(
    system: &FairSystem,
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Metered<Automaton> {
    let (mut states, mut draft) = (Interner::<StateId, State>::default(), Draft::new());
    let start = draft.state(states.intern(system.initial.clone()));
    draft.add_initial(start);
    let (sets, mut memory) = (system.functions.promise_count, meter.lease());
    let mut source = StateId::new(0);
    while let Some(state) = states.keys().get(source.index()).cloned() {
        let mut solver = Solver::new(meter);
        let obligations = system.cnf.state(Phase::Undecided, &mut solver);
        state.iter().for_each(|&obligation| solver.add([obligations[obligation]]));
        let variables = system.cnf.add_step(&obligations, Phase::False, &mut solver, meter)?;
        while solver.solve(&[], meter)? {
            let literals = system.needed_literals(&state, variables.model(&solver), meter)?;
            // What this rules out reads one of the edge's letters and takes on no less, so it adds no word.
            solver.add(literals.iter().map(|&(atom, value)| variables.atoms[atom] ^ value));
            let read = |&(atom, value): &(Atom, bool)| match system.functions.signals[atom] {
                Signal::Proposition(proposition) => Some((proposition, value)),
                _ => None,
            };
            let (cube, step) =
                (draft.formulas.cube(literals.iter().filter_map(read)), system.step_of(&literals));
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
