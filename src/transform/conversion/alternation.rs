//! Removes universal branching with a breakpoint (Miyano and Hayashi, 1984).
//!
//! Every infinite branch ends in one SCC, so the breakpoint waits for one SCC at a time, from the
//! top down, and accepts each time that it starts again from the top. For n self-loops that makes
//! n·2ⁿ states, not 3ⁿ.
//!
//! Co-Büchi acceptance first becomes Büchi by ranks (Kupferman and Vardi, 2001), which only the
//! SCCs with both kinds of edge need. A path must eventually stay in an odd rank, and a rejecting
//! edge makes it leave an odd rank. Any other acceptance first becomes Büchi SCC by SCC, in
//! [`to_alternating_buchi`].

use std::borrow::Cow;
use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::acceptance::{BuchiSets, to_nba};
use super::export::export;
use crate::automaton::alternation::Branching;
use crate::automaton::label::{Bdd, Guards, LabelId};
use crate::automaton::{Acceptance, Automaton, Destination, Draft, Edge, Nba, StateId, Transition};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Component, Components, Marks};
use crate::base::limit::Limit;
use crate::base::store::{Id, Rows, SliceInterner, ids};

/// A state that must accept the rest of the word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Obligation {
    state: StateId,
    rank: u32,
    /// False while the obligation is in the breakpoint.
    has_accepted: bool,
}

/// The automaton itself if it has no universal branching, or else an equivalent Büchi automaton.
pub(crate) fn existential<'a>(
    automaton: &'a Automaton,
    meter: &mut Meter,
) -> Metered<Cow<'a, Automaton>> {
    if !automaton.is_alternating() {
        return Ok(Cow::Borrowed(automaton));
    }
    if !automaton.has_buchi_or_co_buchi_acceptance() {
        let (components, branching) = automaton.branching(meter)?;
        if branching.contains(&Branching::Threaded) {
            let (automaton, originals) =
                to_alternating_buchi(automaton, &components, &branching, meter)?;
            let _memory = meter.hold(automaton.bytes())?;
            return with_breakpoint(&automaton, originals, meter).map(Cow::Owned);
        }
    }
    with_breakpoint(automaton, ids(automaton.state_count()).collect(), meter).map(Cow::Owned)
}

/// `automaton` is Büchi, co-Büchi or weak. For `originals`, see [`to_alternating_buchi`].
fn with_breakpoint(
    automaton: &Automaton,
    originals: Vec<StateId>,
    meter: &mut Meter,
) -> Metered<Automaton> {
    let mut guards = Guards::new(automaton.alphabet.kind);
    let labels = guards.import(automaton.labelling(&automaton.alphabet.identity()), meter)?;
    let (components, mixed) = automaton.mixed_components(meter)?;
    let members = components.members::<StateId>();
    let is_ranked = |component: Component| !automaton.acceptance.is_buchi() && mixed[component];
    let top_ranks = members
        .ids()
        .map(|id| if is_ranked(id) { 2 * members[id].len() as u32 } else { 0 })
        .collect();
    let accepting = automaton.accepting_mark_sets(meter)?;
    let mut may_reject = vec![false; components.count];
    for (state, edge) in automaton.edges.entries() {
        let component = components.of[state];
        if component != Component::UNREACHED && !accepting[edge.marks] {
            may_reject[component] |=
                automaton.targets_inside(&edge, component, &components).next().is_some();
        }
    }
    let dealternation = Dealternation {
        automaton,
        labels,
        accepting,
        components: components.of,
        top_ranks,
        may_reject,
        originals,
    };

    let mut macrostates = SliceInterner::<StateId, Obligation>::default();
    let start = |start: &Destination| {
        let mut all: Vec<Obligation> =
            automaton.targets(start).iter().map(|&state| dealternation.entering(state)).collect();
        dealternation.move_breakpoint(&mut all, None);
        macrostates.intern(&all)
    };
    let mut nba =
        Nba { initial: automaton.initial.iter().map(start).collect(), edges: Rows::default() };
    let mut memory = meter.lease();
    while nba.len() < macrostates.len() {
        let obligations = &macrostates[StateId::new(nba.len())];
        let awaited = obligations.iter().find(|obligation| !obligation.has_accepted);
        let awaited = awaited.map(|obligation| dealternation.components[obligation.state]);
        for (mut next, letter) in dealternation.successors(obligations, &mut guards, meter)? {
            let marks = Marks::ACCEPTING.when(dealternation.move_breakpoint(&mut next, awaited));
            nba.edges.push(Edge { letter, target: macrostates.intern(&next), marks });
        }
        nba.edges.end_row();
        Limit::ConvertedEdges.admit(nba.edges.items().len())?;
        memory.resize(nba.bytes() + macrostates.bytes())?;
    }
    let nba = nba.trimmed(meter)?;
    export(&nba, automaton.alphabet.clone(), &mut guards, meter)
}

struct Dealternation<'a> {
    automaton: &'a Automaton,
    labels: Vec<Bdd>,
    accepting: Vec<bool>,
    components: Vec<Component>,
    /// Zero for an SCC that needs no ranks.
    top_ranks: Vec<u32>,
    /// Whether each SCC has a rejecting edge inside it. The breakpoint waits only for such SCCs.
    may_reject: Vec<bool>,
    originals: Vec<StateId>,
}

/// A disjunction of sets of obligations, each with the guard under which it may be chosen.
type Alternatives = Vec<(Vec<Obligation>, Bdd)>;

impl Dealternation<'_> {
    /// If the breakpoint is empty, refills it from the next SCC below `awaited`, or else from the
    /// top. Returns whether a new round began.
    fn move_breakpoint(&self, obligations: &mut [Obligation], awaited: Option<Component>) -> bool {
        if obligations.iter().any(|obligation| !obligation.has_accepted) {
            return false;
        }
        let present = obligations.iter().map(|obligation| self.components[obligation.state]);
        let rejecting = present.filter(|&component| self.may_reject[component]);
        let below = rejecting.clone().filter(|&component| Some(component) < awaited).max();
        let next = below.or(rejecting.max());
        for obligation in obligations {
            obligation.has_accepted = Some(self.components[obligation.state]) != next;
        }
        below.is_none()
    }

    /// A path changes SCC only finitely often, so doing so may count as accepting.
    fn entering(&self, state: StateId) -> Obligation {
        Obligation { state, rank: self.top_ranks[self.components[state]], has_accepted: true }
    }

    /// The obligations that can follow `from` along an edge to `state`. There is a choice only at
    /// an even rank, which may drop by one.
    fn continuations(&self, from: Obligation, state: StateId, accepting: bool) -> Alternatives {
        let option = |rank, accepts| {
            let has_accepted = from.has_accepted || accepts;
            (vec![Obligation { state, rank, has_accepted }], Bdd::TRUE)
        };
        if self.components[state] != self.components[from.state] {
            vec![(vec![self.entering(state)], Bdd::TRUE)]
        } else if self.top_ranks[self.components[state]] == 0 {
            vec![option(0, accepting)]
        } else if from.rank % 2 == 1 {
            vec![option(from.rank - u32::from(!accepting), true)]
        } else {
            let lowered = from.rank.checked_sub(1).map(|rank| option(rank, true));
            [option(from.rank, false)].into_iter().chain(lowered).collect()
        }
    }

    fn successors(
        &self,
        obligations: &[Obligation],
        guards: &mut Guards,
        meter: &mut Meter,
    ) -> Metered<Alternatives> {
        let mut all = vec![(Vec::new(), Bdd::TRUE)];
        for &obligation in obligations {
            let mut choices = Alternatives::new();
            for edge in &self.automaton.edges[obligation.state] {
                let mut options = vec![(Vec::new(), self.labels[edge.label])];
                for &target in self.automaton.targets(&edge.destination) {
                    let next = self.continuations(obligation, target, self.accepting[edge.marks]);
                    options = self.conjoin(&options, &next, guards, meter)?;
                }
                choices.append(&mut options);
            }
            all = self.conjoin(&all, &choices, guards, meter)?;
        }
        Ok(all)
    }

    /// The conjunction of two disjunctions.
    ///
    /// Of two obligations on one state, the lower rank is kept. A branch that newly enters a
    /// one-state SCC joins a branch that is already in a copy of that state. This is sound because
    /// the copy accepts no more than the state, and necessary because the copy must keep what it
    /// has counted or guessed.
    fn conjoin(
        &self,
        left: &Alternatives,
        right: &Alternatives,
        guards: &mut Guards,
        meter: &mut Meter,
    ) -> Metered<Alternatives> {
        let mut merged = FxHashMap::<Vec<Obligation>, Bdd>::default();
        let mut memory = meter.lease();
        let mut size = 0;
        for ((first, first_guard), (second, second_guard)) in
            left.iter().flat_map(|l| right.iter().map(move |r| (l, r)))
        {
            let guard = guards.diagram.and(*first_guard, *second_guard, meter)?;
            if guard == Bdd::FALSE {
                continue;
            }
            let mut both = [&first[..], second].concat();
            both.sort_unstable_by_key(|&it| (self.originals[it.state], Reverse(it.state), it));
            both.dedup_by_key(|obligation| self.originals[obligation.state]);
            meter.tick(16 + 4 * both.len())?;
            size += 4 + both.len();
            Limit::ConvertedEdges.admit(size)?;
            memory.resize(2 * size * size_of::<Obligation>())?;
            let known = merged.entry(both).or_insert(Bdd::FALSE);
            *known = guards.diagram.or(*known, guard, meter)?;
        }
        Ok(merged.into_iter().collect())
    }
}

/// Makes an alternating automaton Büchi. No SCC may be [`Branching::Forking`].
///
/// Inside a threaded SCC a branch never splits, so it is a run of a nondeterministic automaton,
/// which [`to_nba`] can make Büchi. Each edge of the result then gets back the targets that its
/// original had in other SCCs.
///
/// The original states keep their numbers, and their copies follow. The returned table maps each
/// copy of a state that is an SCC by itself to that state, and any other state to itself.
fn to_alternating_buchi(
    source: &Automaton,
    components: &Components,
    branching: &[Branching],
    meter: &mut Meter,
) -> Metered<(Automaton, Vec<StateId>)> {
    debug_assert!(!branching.contains(&Branching::Forking));
    let is_threaded = |state: StateId| {
        let component = components.of[state];
        component != Component::UNREACHED && branching[component] == Branching::Threaded
    };
    let threads = threads_of(source, components, is_threaded);
    let mut memory = meter.hold(threads.bytes())?;
    let nba = to_nba(&threads, BuchiSets::One, meter)?;
    let exit = StateId::new(source.state_count());
    let is_redundant = redundant_copies(&nba, exit, meter)?;
    let members = components.members::<StateId>();
    let sources: Vec<StateId> = source.edges.entries().map(|(state, _)| state).collect();
    let accepting = source.accepting_mark_sets(meter)?;

    let mut draft = Draft::new();
    draft.formulas = source.formulas.clone();
    let mut targets = Vec::new();
    let mut copied = 0;
    let mut originals: Vec<StateId> = ids(nba.len()).collect();
    let mut add_edge = |draft: &mut Draft, edge: &Transition, targets: &mut Vec<_>, accepts| {
        meter.tick(8 + targets.len())?;
        let label = draft.label(source.labels[edge.label]);
        let marks = draft.buchi_marks(accepts);
        let destination = draft.all_of(targets);
        draft.push(Transition { label, destination, marks });
        memory.resize(threads.bytes() + nba.bytes() + draft.bytes())
    };
    for state in nba.states() {
        draft.begin(state);
        if state < exit && !is_threaded(state) {
            for edge in &source.edges[state] {
                source.targets(&edge.destination).clone_into(&mut targets);
                add_edge(&mut draft, edge, &mut targets, accepting[edge.marks])?;
            }
        }
        for step in nba.edges[state].iter().filter(|step| !is_redundant[step.target]) {
            let edge = &source.edges.items()[step.letter];
            let original = sources[step.letter];
            let component = components.of[original];
            if members[component].len() == 1 {
                originals[state] = original;
            }
            source.targets(&edge.destination).clone_into(&mut targets);
            targets.retain(|&target| components.of[target] != component);
            targets.extend(Some(step.target).filter(|&target| target != exit));
            copied += if state > exit { targets.len() } else { 0 };
            Limit::ConvertedEdges.admit(copied)?;
            add_edge(&mut draft, edge, &mut targets, step.marks.is_accepting())?;
        }
    }
    for start in &source.initial {
        let start = draft.all_of(&mut source.targets(start).to_vec());
        draft.add_initial(start);
    }
    Ok((draft.finish(source.alphabet.clone(), Acceptance::buchi()), originals))
}

/// Finds the redundant copies: those whose edges are all self-loops that already accept on the
/// original state. Each would double the number of macrostates, and `Fin(0) | Inf(1)` yields such a
/// copy if every loop has one of the two marks.
fn redundant_copies(nba: &Nba<LabelId>, exit: StateId, meter: &mut Meter) -> Metered<Vec<bool>> {
    meter.tick(4 * nba.size())?;
    let accepting_loops: FxHashSet<LabelId> = (nba.edges.entries())
        .filter(|(state, step)| *state < exit && step.target == *state)
        .filter_map(|(_, step)| step.marks.is_accepting().then_some(step.letter))
        .collect();
    let is_redundant = |copy: StateId| {
        let mut steps = nba.edges[copy].iter();
        copy > exit
            && steps.all(|step| step.target == copy && accepting_loops.contains(&step.letter))
    };
    Ok(nba.states().map(is_redundant).collect())
}

/// The edges from threaded states, each with only its target inside the SCC. An edge without such a
/// target leads to a new exit state. Each edge gets its own label, whose id is the edge's index in
/// `source`.
fn threads_of(
    source: &Automaton,
    components: &Components,
    is_threaded: impl Fn(StateId) -> bool,
) -> Automaton {
    let exit = StateId::new(source.state_count());
    let kept = source.edges.entries().enumerate().filter(|&(_, (state, _))| is_threaded(state));
    let edges = kept.map(|(number, (state, edge))| {
        let inside = source.targets_inside(&edge, components.of[state], components).next();
        let destination = Destination::state(inside.unwrap_or(exit));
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
