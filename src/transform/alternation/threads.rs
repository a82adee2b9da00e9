//! Makes an alternating automaton Büchi where its SCCs are weak or threaded.
//!
//! Inside a threaded SCC a branch never splits, so it is a run of a nondeterministic automaton,
//! which [`to_nba`] can make Büchi. Each edge of the result then gets back the targets that its
//! original had in other SCCs.

use rustc_hash::FxHashSet;

use crate::automaton::alternation::Branching;
use crate::automaton::label::LabelId;
use crate::automaton::{Acceptance, Automaton, Destination, Draft, Nba, StateId, Transition};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Component, Components};
use crate::base::limit::Limit;
use crate::base::store::{Id, Rows, ids};
use crate::transform::acceptance::{BuchiSets, to_nba};

pub(super) struct AlternatingBuchi {
    /// The states keep their numbers, and copies of them follow.
    pub(super) automaton: Automaton,
    /// For a copy of a state that is an SCC on its own, that state; for any other state, itself.
    pub(super) originals: Vec<StateId>,
}

/// No SCC may be [`Branching::Forking`].
pub(super) fn to_alternating_buchi(
    source: &Automaton,
    components: &Components,
    branching: &[Branching],
    meter: &mut Meter,
) -> Metered<AlternatingBuchi> {
    let is_threaded = |state: StateId| {
        let component = components.of[state];
        component != Component::UNREACHED && branching[component] == Branching::Threaded
    };
    let threads = threads_of(source, components, is_threaded);
    let mut memory = meter.hold(threads.bytes())?;
    let nba = to_nba(&threads, BuchiSets::One, meter)?;
    let departed = StateId::new(source.state_count());
    let is_needless = needless_copies(&nba, departed, meter)?;
    let members = components.members::<StateId>();
    let sources: Vec<StateId> = source.edges.entries().map(|(state, _)| state).collect();
    let accepting = source.accepting_mark_sets(meter)?;

    let (mut draft, mut targets, mut copied) = (Draft::new(), Vec::new(), 0);
    draft.formulas = source.formulas.clone();
    let mut originals: Vec<StateId> = ids(nba.len()).collect();
    let mut add_edge = |draft: &mut Draft, edge: &Transition, targets: &mut Vec<_>, accepts| {
        meter.tick(8 + targets.len())?;
        let (label, marks) = (draft.label(source.labels[edge.label]), draft.buchi_marks(accepts));
        let destination = draft.all_of(targets);
        draft.push(Transition { label, destination, marks });
        memory.resize(threads.bytes() + nba.bytes() + draft.bytes())
    };
    for state in nba.states() {
        draft.begin(state);
        if state < departed && !is_threaded(state) {
            for edge in &source.edges[state] {
                source.targets(&edge.destination).clone_into(&mut targets);
                add_edge(&mut draft, edge, &mut targets, accepting[edge.marks])?;
            }
        }
        for step in nba.edges[state].iter().filter(|step| !is_needless[step.target]) {
            let (edge, original) = (&source.edges.items()[step.letter], sources[step.letter]);
            let component = components.of[original];
            if members[component].len() == 1 {
                originals[state] = original;
            }
            source.targets(&edge.destination).clone_into(&mut targets);
            targets.retain(|&target| components.of[target] != component);
            targets.extend(Some(step.target).filter(|&target| target != departed));
            copied += if state > departed { targets.len() } else { 0 };
            Limit::ConvertedEdges.admit(copied)?;
            add_edge(&mut draft, edge, &mut targets, step.marks.is_accepting())?;
        }
    }
    for start in &source.initial {
        let start = draft.all_of(&mut source.targets(start).to_vec());
        draft.add_initial(start);
    }
    let automaton = draft.finish(source.alphabet.clone(), Acceptance::buchi());
    Ok(AlternatingBuchi { automaton, originals })
}

/// Finds the copies with nothing but loops that their original has too, and accepts on. Each would
/// double the macrostates, and `Fin(0) | Inf(1)` gives one if every loop has one of the marks.
fn needless_copies(nba: &Nba<LabelId>, departed: StateId, meter: &mut Meter) -> Metered<Vec<bool>> {
    meter.tick(4 * nba.size())?;
    let accepting_loops: FxHashSet<LabelId> = (nba.edges.entries())
        .filter(|(state, step)| *state < departed && step.target == *state)
        .filter_map(|(_, step)| step.marks.is_accepting().then_some(step.letter))
        .collect();
    let is_needless = |copy: StateId| {
        let mut steps = nba.edges[copy].iter();
        copy > departed
            && steps.all(|step| step.target == copy && accepting_loops.contains(&step.letter))
    };
    Ok(nba.states().map(is_needless).collect())
}

/// The edges from threaded states, each with only its target inside the SCC. An edge that has none
/// leads to one new state. Every edge has its own label, numbered as the edge is in `source`.
fn threads_of(
    source: &Automaton,
    components: &Components,
    is_threaded: impl Fn(StateId) -> bool,
) -> Automaton {
    let departed = StateId::new(source.state_count());
    let kept = source.edges.entries().enumerate().filter(|&(_, (state, _))| is_threaded(state));
    let edges = kept.map(|(number, (state, edge))| {
        let inside = source.targets_inside(&edge, components.of[state], components).next();
        let destination = Destination::state(inside.unwrap_or(departed));
        (state, Transition { label: LabelId::new(number), destination, marks: edge.marks })
    });
    let edges: Vec<(StateId, Transition)> = edges.collect();
    Automaton {
        labels: source.edges.items().iter().map(|edge| source.labels[edge.label]).collect(),
        edges: Rows::grouped(source.state_count() + 1, edges.into_iter()),
        conjunctions: Rows::default(),
        initial: source.edges.ids().map(Destination::state).collect(),
        ..source.clone()
    }
}
