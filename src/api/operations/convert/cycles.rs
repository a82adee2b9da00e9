//! What the cycles and runs of an automaton do, under its own acceptance condition.

use crate::automaton::label::{Alphabet, AlphabetKind, Bdd, Formula, Formulas, Guards};
use crate::automaton::{Acceptance, Automaton, Draft, EdgeSet, Mark, StateId, Term};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Components;
use crate::base::store::{Id, Interner};
use crate::transform::{BuchiSets, guarded};

/// For each reachable SCC, whether it has an accepting cycle and whether a rejecting one.
pub(super) struct Cycles {
    components: Components,
    accepting: Vec<bool>,
    rejecting: Vec<bool>,
}

impl Cycles {
    pub(super) fn of(automaton: &Automaton, meter: &mut Meter) -> Metered<Self> {
        let (components, mixed) = automaton.mixed_components(meter)?;
        let accepts_alone = automaton.accepting_mark_sets(meter)?;
        let (members, mut accepting, mut rejecting) =
            (components.members::<StateId>(), Vec::new(), Vec::new());
        for component in members.ids() {
            let mut inner = Vec::new();
            for &source in &members[component] {
                for edge in &automaton.edges[source] {
                    let targets = automaton.targets(&edge.destination).iter();
                    let inside = targets.filter(|&&target| components.of[target] == component);
                    inner.extend(inside.map(|&target| (source, target, edge.marks)));
                }
            }
            meter.tick(4 + inner.len())?;
            if !mixed[component] {
                let accepts = inner.first().map(|&(_, _, marks)| accepts_alone[marks]);
                accepting.push(accepts == Some(true));
                rejecting.push(accepts == Some(false));
                continue;
            }
            let mut graph = Unlabelled::new();
            graph.start_at(members[component][0]);
            for (source, target, marks) in inner {
                graph.add(source, target, automaton.mark_sets[marks].to_vec());
            }
            let mut part = graph.finish(automaton.acceptance.clone());
            accepting.push(has_accepting_run(&part, meter)?);
            part.acceptance = part.acceptance.dual();
            rejecting.push(has_accepting_run(&part, meter)?);
        }
        Ok(Self { components, accepting, rejecting })
    }

    /// Whether the state's SCC has an accepting cycle.
    pub(super) fn can_accept(&self, state: StateId) -> bool {
        self.accepting.get(self.components.of[state].index()) == Some(&true)
    }

    pub(super) fn can_reject(&self, state: StateId) -> bool {
        self.rejecting.get(self.components.of[state].index()) == Some(&true)
    }

    /// The states that can be reached from an accepting cycle.
    pub(super) fn after_acceptance(
        &self,
        automaton: &Automaton,
    ) -> impl Iterator<Item = StateId> + use<> {
        let mut is_reached: Vec<bool> =
            automaton.edges.ids().map(|state| self.can_accept(state)).collect();
        let mut open: Vec<StateId> =
            automaton.edges.ids().filter(|&state| is_reached[state]).collect();
        while let Some(state) = open.pop() {
            let targets =
                automaton.edges[state].iter().flat_map(|edge| automaton.targets(&edge.destination));
            open.extend(
                targets.filter(|&&target| !std::mem::replace(&mut is_reached[target], true)),
            );
        }
        automaton.edges.ids().filter(move |&state| is_reached[state])
    }
}

/// An automaton without labels, under construction.
struct Unlabelled(Draft);

impl Unlabelled {
    fn new() -> Self {
        Self(Draft::new())
    }

    fn start_at(&mut self, state: StateId) {
        let start = self.0.state(state);
        self.0.add_initial(start);
    }

    fn add(&mut self, source: StateId, target: StateId, mut marks: Vec<Mark>) {
        let (label, marks) = (self.0.label(Formula::TRUE), self.0.mark_set(&mut marks));
        self.0.add_edge(source, label, target, marks);
    }

    fn finish(self, acceptance: Acceptance) -> Automaton {
        self.0.finish(Alphabet::propositions(Vec::new()), acceptance)
    }
}

fn has_accepting_run(graph: &Automaton, meter: &mut Meter) -> Metered<bool> {
    let mut guards = Guards::new(AlphabetKind::Propositions);
    let nba = guarded(graph, &[], BuchiSets::One, &mut guards, meter)?;
    Ok(!nba.trimmed(meter)?.initial.is_empty())
}

/// Two runs on one word, and whether they have taken different edges yet.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TwoRuns {
    states: [StateId; 2],
    have_parted: bool,
}

/// Whether some word has two accepting runs, in an automaton without universal branching.
pub(super) fn has_two_accepting_runs(automaton: &Automaton, meter: &mut Meter) -> Metered<bool> {
    let mut guards = Guards::new(automaton.alphabet.kind);
    let labels = guards.import(automaton.labelling(&automaton.alphabet.identity()), meter)?;
    // The second run's sets follow the first's, and one more marks the edges after they part.
    let sets = automaton.acceptance.sets;
    let of_second = |mark: Mark| Mark::new(sets + mark.index());
    let parted = EdgeSet::marked(2 * sets);

    let (mut pairs, mut product) = (Interner::<StateId, TwoRuns>::default(), Unlabelled::new());
    for first in &automaton.initial {
        for second in &automaton.initial {
            meter.tick(16)?;
            let states = [first.single(), second.single()];
            product.start_at(pairs.intern(TwoRuns { states, have_parted: first != second }));
        }
    }
    let (mut next, mut memory) = (0, meter.lease());
    while let Some(&TwoRuns { states, have_parted }) = pairs.keys().get(next) {
        for (first_at, first) in automaton.edges[states[0]].iter().enumerate() {
            for (second_at, second) in automaton.edges[states[1]].iter().enumerate() {
                meter.tick(16)?;
                if guards.diagram.and(labels[first.label], labels[second.label], meter)?
                    == Bdd::FALSE
                {
                    continue;
                }
                let mut marks = automaton.mark_sets[first.marks].to_vec();
                marks.extend(automaton.mark_sets[second.marks].iter().map(|&mark| of_second(mark)));
                marks.extend(have_parted.then_some(parted.mark));
                meter.tick(marks.len())?;
                let target = pairs.intern(TwoRuns {
                    states: [first.destination.single(), second.destination.single()],
                    have_parted: have_parted || first_at != second_at,
                });
                product.add(StateId::new(next), target, marks);
            }
        }
        memory.resize(pairs.bytes() + product.0.bytes())?;
        next += 1;
    }

    let (own, mut formulas) = (&automaton.acceptance, Formulas::default());
    let first = formulas.import(&own.formulas, own.root, Formula::atom);
    let second = formulas.import(&own.formulas, own.root, |atom| {
        let term = Term::of(atom);
        let set = EdgeSet { mark: of_second(term.set().mark), ..term.set() };
        if term.is_fin() { Term::Fin(set) } else { Term::Inf(set) }.formula()
    });
    let root = formulas.and(&[first, second, Term::Inf(parted).formula()]);
    has_accepting_run(&product.finish(Acceptance { sets: 2 * sets + 1, formulas, root }), meter)
}
