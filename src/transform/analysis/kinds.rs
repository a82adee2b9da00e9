//! The kind of each SCC, which decides how a complement must track the runs inside it.

use crate::automaton::label::{Bdd, Diagram, Letter};
use crate::automaton::{Edge, Marked, Native, Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Component, Components};
use crate::base::store::Id;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SccKind {
    /// No cycle.
    Transient,
    /// Cycles, but no accepting one.
    Rejecting,
    /// Every cycle accepts.
    Weak,
    /// Accepting and rejecting cycles, and no choice between edges that stay inside.
    Deterministic,
    General,
}

impl SccKind {
    pub(crate) fn accepts(self) -> bool {
        !matches!(self, Self::Transient | Self::Rejecting)
    }
}

/// Whether a sorted list of classes has a duplicate. This is the `overlap` of [`kinds`] for
/// classes.
pub(crate) fn repeats(letters: &[Letter], _: &mut Meter) -> Metered<bool> {
    Ok(letters.windows(2).any(|pair| pair[0] == pair[1]))
}

/// The kinds of a Büchi automaton's SCCs. `overlap` tests whether two of the given edge letters
/// share a concrete letter.
pub(crate) fn kinds<L: Copy + Ord>(
    nba: &Nba<L>,
    components: &Components,
    mut overlap: impl FnMut(&[L], &mut Meter) -> Metered<bool>,
    meter: &mut Meter,
) -> Metered<Vec<SccKind>> {
    let reached = nba.states().filter(|&state| components.of[state] != Component::UNREACHED);
    let inner = |state: StateId| {
        let own = components.of[state];
        nba.edges[state].iter().filter(move |edge| components.of[edge.target] == own)
    };
    let mut kinds = vec![SccKind::Transient; components.count];
    let mut rejecting_in_degree = vec![0u32; nba.len()];
    for state in reached.clone() {
        meter.tick(1 + nba.edges[state].len())?;
        let (mut has_accepting, mut has_rejecting) = (false, false);
        for edge in inner(state) {
            let is_accepting = edge.marks.is_accepting();
            has_accepting |= is_accepting;
            has_rejecting |= !is_accepting;
            if !is_accepting {
                rejecting_in_degree[edge.target] += 1;
            }
        }
        let kind = &mut kinds[components.of[state]];
        if has_accepting {
            *kind = SccKind::Weak;
        } else if has_rejecting && *kind == SccKind::Transient {
            *kind = SccKind::Rejecting;
        }
    }
    // A topological sort over the rejecting edges leaves only the states on or after a rejecting
    // cycle.
    let is_candidate = |&state: &StateId| kinds[components.of[state]] == SccKind::Weak;
    let mut free: Vec<StateId> = reached
        .clone()
        .filter(is_candidate)
        .filter(|&state| rejecting_in_degree[state] == 0)
        .collect();
    while let Some(state) = free.pop() {
        for edge in inner(state).filter(|edge| !edge.marks.is_accepting()) {
            rejecting_in_degree[edge.target] -= 1;
            if rejecting_in_degree[edge.target] == 0 {
                free.push(edge.target);
            }
        }
    }
    for state in reached.clone().filter(|&state| rejecting_in_degree[state] > 0) {
        if kinds[components.of[state]] == SccKind::Weak {
            kinds[components.of[state]] = SccKind::Deterministic;
        }
    }
    let mut letters = Vec::new();
    for state in reached {
        if kinds[components.of[state]] == SccKind::Deterministic {
            letters.clear();
            letters.extend(inner(state).map(|edge| edge.letter));
            if overlap(&letters, meter)? {
                kinds[components.of[state]] = SccKind::General;
            }
        }
    }
    Ok(kinds)
}

/// Whether every infinite run accepts.
pub(crate) fn is_safety(kinds: &[SccKind]) -> bool {
    kinds.iter().all(|kind| matches!(kind, SccKind::Transient | SccKind::Weak))
}

/// The states that can be reached from a seed.
pub(crate) fn closure<L: Copy + Ord>(nba: &Nba<L>, is_seed: impl Fn(StateId) -> bool) -> Vec<bool> {
    let mut inside: Vec<bool> = nba.states().map(&is_seed).collect();
    let mut open: Vec<StateId> = nba.states().filter(|&state| inside[state]).collect();
    while let Some(state) = open.pop() {
        for edge in &nba.edges[state] {
            if !std::mem::replace(&mut inside[edge.target], true) {
                open.push(edge.target);
            }
        }
    }
    inside
}

/// The states at or after an accepting SCC: the deterministic part, if the automaton has one.
pub(crate) fn limit_part<L: Copy + Ord>(
    nba: &Nba<L>,
    components: &Components,
    kinds: &[SccKind],
) -> Vec<bool> {
    closure(nba, |state| kinds.get(components.of[state].index()).is_some_and(|kind| kind.accepts()))
}

/// Whether every state of `part` is deterministic.
pub(crate) fn is_deterministic_on(
    nba: &Nba<Bdd>,
    part: &[bool],
    diagram: &mut Diagram,
    meter: &mut Meter,
) -> Metered<bool> {
    for state in nba.states().filter(|&state| part[state]) {
        let letters = Vec::from_iter(nba.edges[state].iter().map(|edge| edge.letter));
        meter.tick(8 + letters.len())?;
        if diagram.overlap(&letters, meter)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Where an automaton is nondeterministic, counting several initial states as a choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nondeterminism {
    None,
    /// Never between two edges that stay inside an accepting SCC.
    OutsideAccepting,
    InsideAccepting,
}

/// Finds where `native` is nondeterministic. `overlap` is as for [`kinds`].
pub(crate) fn choice<L: Copy + Ord>(
    native: &Native<L>,
    mut overlap: impl FnMut(&[L], &mut Meter) -> Metered<bool>,
    meter: &mut Meter,
) -> Metered<Nondeterminism> {
    let mut has_choice = native.nba.initial.len() > 1;
    for row in native.nba.states().map(|state| &native.nba.edges[state]) {
        meter.tick(8 + row.len())?;
        let letter = |edge: &Edge<Marked<L>>| edge.letter.letter;
        let inner: Vec<L> =
            row.iter().filter(|edge| edge.marks.is_recurrent()).map(letter).collect();
        if overlap(&inner, meter)? {
            return Ok(Nondeterminism::InsideAccepting);
        }
        if !has_choice && inner.len() < row.len() {
            has_choice = overlap(&row.iter().map(letter).collect::<Vec<_>>(), meter)?;
        }
    }
    Ok(if has_choice { Nondeterminism::OutsideAccepting } else { Nondeterminism::None })
}
