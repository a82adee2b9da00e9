//! Removes universal branching with a breakpoint (Miyano and Hayashi, 1984).
//!
//! Every infinite branch ends in one SCC, so the breakpoint waits for one SCC at a time, from the
//! top down, and accepts when it starts again. For n self-loops that makes n·2ⁿ states, not 3ⁿ.
//!
//! Co-Büchi acceptance first becomes Büchi by ranks (Kupferman and Vardi, 2001), which only the
//! SCCs with both kinds of edge need. A path must end in an odd rank; a rejecting edge ends one.
//! Any other acceptance first becomes Büchi SCC by SCC, in `threads`.

mod threads;

use std::borrow::Cow;
use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use self::threads::{AlternatingBuchi, to_alternating_buchi};
use super::export;
use crate::automaton::alternation::Branching;
use crate::automaton::label::{Bdd, Guards};
use crate::automaton::{Automaton, Destination, Edge, Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Component, Marks};
use crate::base::limit::Limit;
use crate::base::store::{Id, Rows, SliceInterner, ids};

/// A state that must accept the rest of the word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Obligation {
    state: StateId,
    rank: u32,
    /// False while the breakpoint waits for it.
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
            let AlternatingBuchi { automaton, originals } =
                to_alternating_buchi(automaton, &components, &branching, meter)?;
            let _memory = meter.hold(automaton.bytes())?;
            return with_breakpoint(&automaton, originals, meter).map(Cow::Owned);
        }
    }
    with_breakpoint(automaton, ids(automaton.state_count()).collect(), meter).map(Cow::Owned)
}

/// `automaton` is Büchi, co-Büchi or weak. For `originals`, see [`AlternatingBuchi`].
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
    let removal = Removal {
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
            automaton.targets(start).iter().map(|&state| removal.entering(state)).collect();
        removal.move_breakpoint(&mut all, None);
        macrostates.intern(&all)
    };
    let mut nba =
        Nba { initial: automaton.initial.iter().map(start).collect(), edges: Rows::default() };
    let mut memory = meter.lease();
    while nba.len() < macrostates.len() {
        let obligations = &macrostates[StateId::new(nba.len())];
        let awaited = obligations.iter().find(|obligation| !obligation.has_accepted);
        let awaited = awaited.map(|obligation| removal.components[obligation.state]);
        for (mut next, letter) in removal.successors(obligations, &mut guards, meter)? {
            let marks = Marks::ACCEPTING.when(removal.move_breakpoint(&mut next, awaited));
            nba.edges.push(Edge { letter, target: macrostates.intern(&next), marks });
        }
        nba.edges.end_row();
        Limit::ConvertedEdges.admit(nba.edges.items().len())?;
        memory.resize(nba.bytes() + macrostates.bytes())?;
    }
    let nba = nba.trimmed(meter)?;
    export(&nba, automaton.alphabet.clone(), &mut guards, meter)
}

struct Removal<'a> {
    automaton: &'a Automaton,
    labels: Vec<Bdd>,
    accepting: Vec<bool>,
    components: Vec<Component>,
    /// Zero for an SCC that needs no ranks.
    top_ranks: Vec<u32>,
    /// Whether an SCC has an edge inside it that does not accept. No other is waited for.
    may_reject: Vec<bool>,
    originals: Vec<StateId>,
}

/// Sets of obligations of which one must be taken on, each with the letters that allow it.
type Alternatives = Vec<(Vec<Obligation>, Bdd)>;

impl Removal<'_> {
    /// If every obligation has accepted, waits for those in the next SCC below `awaited`. Says
    /// whether there was none, so that a new round began.
    fn move_breakpoint(&self, obligations: &mut [Obligation], awaited: Option<Component>) -> bool {
        if obligations.iter().any(|obligation| !obligation.has_accepted) {
            return false;
        }
        let present = obligations.iter().map(|obligation| self.components[obligation.state]);
        let doubtful = present.filter(|&component| self.may_reject[component]);
        let below = doubtful.clone().filter(|&component| Some(component) < awaited).max();
        let next = below.or(doubtful.max());
        for obligation in obligations {
            obligation.has_accepted = Some(self.components[obligation.state]) != next;
        }
        below.is_none()
    }

    /// A path changes SCC only finitely often, so doing so may count as accepting.
    fn entering(&self, state: StateId) -> Obligation {
        Obligation { state, rank: self.top_ranks[self.components[state]], has_accepted: true }
    }

    /// The ways to go on from `from` to `state`. Only an even rank has a choice: to drop by one.
    fn continuations(&self, from: Obligation, state: StateId, accepting: bool) -> Alternatives {
        let way = |rank, accepts| {
            (
                vec![Obligation { state, rank, has_accepted: from.has_accepted || accepts }],
                Bdd::TRUE,
            )
        };
        if self.components[state] != self.components[from.state] {
            vec![(vec![self.entering(state)], Bdd::TRUE)]
        } else if self.top_ranks[self.components[state]] == 0 {
            vec![way(0, accepting)]
        } else if from.rank % 2 == 1 {
            vec![way(from.rank - u32::from(!accepting), true)]
        } else {
            [way(from.rank, false)]
                .into_iter()
                .chain(from.rank.checked_sub(1).map(|rank| way(rank, true)))
                .collect()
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
                let mut ways = vec![(Vec::new(), self.labels[edge.label])];
                for &target in self.automaton.targets(&edge.destination) {
                    ways = self.conjoin(
                        &ways,
                        &self.continuations(obligation, target, self.accepting[edge.marks]),
                        guards,
                        meter,
                    )?;
                }
                choices.append(&mut ways);
            }
            all = self.conjoin(&all, &choices, guards, meter)?;
        }
        Ok(all)
    }

    /// Every way to take one alternative from each side.
    ///
    /// Of two obligations on a state the lower rank stays. A branch that enters a one-state SCC afresh
    /// joins the thread that is already there in a copy: that accepts no more than the state does, and
    /// must keep what it has counted or guessed.
    fn conjoin(
        &self,
        left: &Alternatives,
        right: &Alternatives,
        guards: &mut Guards,
        meter: &mut Meter,
    ) -> Metered<Alternatives> {
        let mut merged = FxHashMap::<Vec<Obligation>, Bdd>::default();
        let (mut memory, mut size) = (meter.lease(), 0);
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
