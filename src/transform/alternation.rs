//! Removes universal branching with a breakpoint (Miyano and Hayashi, 1984).
//!
//! Co-Büchi acceptance first becomes Büchi by ranks (Kupferman and Vardi, 2001), which only the
//! SCCs with both kinds of edge need. A path must end in an odd rank; a rejecting edge ends one.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::export;
use crate::automaton::{Automaton, Destination, Edge, Nba, StateId};
use crate::budget::{Meter, Metered};
use crate::graph::{Component, Marks};
use crate::label::{Bdd, Guards};
use crate::limit::Limit;
use crate::store::{Id, Rows, SliceInterner};

/// A state that must accept the rest of the word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Obligation {
    state: StateId,
    rank: u32,
    /// Whether it has accepted since the last breakpoint.
    settled: bool,
}

/// The automaton itself if it has no universal branching, or else an equivalent Büchi automaton.
pub(crate) fn existential<'a>(
    automaton: &'a Automaton,
    meter: &mut Meter,
) -> Metered<Cow<'a, Automaton>> {
    if !automaton.is_alternating() {
        return Ok(Cow::Borrowed(automaton));
    }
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
    let removal = Removal { automaton, labels, accepting, components: components.of, top_ranks };

    let mut macrostates = SliceInterner::<StateId, Obligation>::default();
    let start = |start: &Destination| {
        let mut all: Vec<Obligation> =
            automaton.targets(start).iter().map(|&state| removal.entering(state)).collect();
        pass_breakpoint(&mut all);
        macrostates.intern(&all)
    };
    let mut nba =
        Nba { initial: automaton.initial.iter().map(start).collect(), edges: Rows::default() };
    let mut memory = meter.lease();
    while nba.len() < macrostates.len() {
        for (mut next, letter) in
            removal.successors(&macrostates[StateId::new(nba.len())], &mut guards, meter)?
        {
            let marks = Marks::ACCEPTING.when(pass_breakpoint(&mut next));
            nba.edges.push(Edge { letter, target: macrostates.intern(&next), marks });
        }
        nba.edges.end_row();
        Limit::ConvertedEdges.admit(nba.edges.items().len())?;
        memory.resize(nba.bytes() + macrostates.bytes())?;
    }
    let nba = nba.trimmed(meter)?;
    Ok(Cow::Owned(export(&nba, automaton.alphabet.clone(), &mut guards, meter)?))
}

/// Starts the next round if every obligation is settled, and says whether it did.
fn pass_breakpoint(obligations: &mut [Obligation]) -> bool {
    let is_passed = obligations.iter().all(|obligation| obligation.settled);
    obligations.iter_mut().for_each(|obligation| obligation.settled &= !is_passed);
    is_passed
}

struct Removal<'a> {
    automaton: &'a Automaton,
    labels: Vec<Bdd>,
    accepting: Vec<bool>,
    components: Vec<Component>,
    /// Zero for an SCC that needs no ranks.
    top_ranks: Vec<u32>,
}

type Options = Vec<(Vec<Obligation>, Bdd)>;

impl Removal<'_> {
    /// A path changes SCC only finitely often, so doing so may count as accepting.
    fn entering(&self, state: StateId) -> Obligation {
        Obligation { state, rank: self.top_ranks[self.components[state]], settled: true }
    }

    /// The ways to go on from `from` to `state`. Only an even rank has a choice: to drop by one.
    fn continuations(&self, from: Obligation, state: StateId, accepting: bool) -> Options {
        let way = |rank, accepts| {
            (vec![Obligation { state, rank, settled: from.settled || accepts }], Bdd::TRUE)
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
    ) -> Metered<Options> {
        let mut all = vec![(Vec::new(), Bdd::TRUE)];
        for &obligation in obligations {
            let mut choices = Options::new();
            for edge in &self.automaton.edges[obligation.state] {
                let mut ways = vec![(Vec::new(), self.labels[edge.label])];
                for &target in self.automaton.targets(&edge.destination) {
                    ways = conjoin(
                        &ways,
                        &self.continuations(obligation, target, self.accepting[edge.marks]),
                        guards,
                        meter,
                    )?;
                }
                choices.append(&mut ways);
            }
            all = conjoin(&all, &choices, guards, meter)?;
        }
        Ok(all)
    }
}

/// Every way to take one option from each side. Of two obligations on a state the lower rank stays.
fn conjoin(
    left: &Options,
    right: &Options,
    guards: &mut Guards,
    meter: &mut Meter,
) -> Metered<Options> {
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
        both.sort_unstable();
        both.dedup_by_key(|obligation| obligation.state);
        meter.tick(16 + 4 * both.len())?;
        size += 4 + both.len();
        Limit::ConvertedEdges.admit(size)?;
        memory.resize(2 * size * size_of::<Obligation>())?;
        let known = merged.entry(both).or_insert(Bdd::FALSE);
        *known = guards.diagram.or(*known, guard, meter)?;
    }
    Ok(merged.into_iter().collect())
}
