//! The fast complement constructions, and the interface that they implement.

mod elevator;
pub(super) mod fused;
mod rank;
mod recipe;
mod safra;

use super::{SetId, StateSets, Transitions};
use crate::automaton::label::Letter;
use crate::automaton::{Edge, Marking, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::store::define_id;

pub(crate) use elevator::queue_slot;
pub(crate) use fused::{Layout, RunStatus, Tracking};
pub(crate) use rank::Ranks;
pub(crate) use recipe::Recipe;
pub(crate) use safra::{Safra, TreePosition, tree_positions};

define_id!(
    /// What an edge of the complement contributes to acceptance.
    pub(crate) Colour
);

impl Colour {
    pub(crate) const PLAIN: Self = Self(0);
    pub(crate) const ACCEPTING: Self = Self(1);

    pub(crate) fn buchi(accepting: bool) -> Self {
        if accepting { Self::ACCEPTING } else { Self::PLAIN }
    }
}

/// Which other macrostates a macrostate can *cover*, that is, include in its language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coverage {
    /// It accepts every word that all its states reject, so it covers every macrostate over a
    /// superset.
    Total,
    /// It covers the macrostates over a superset that it [dominates](Construction::dominates).
    Supersets,
    /// It covers the macrostates over the same set that it dominates.
    SameSet,
}

/// One step of a construction: from the macrostate (`states`, `annotation`), the subset
/// construction leads to `next` on `letter`.
pub(crate) struct Level<'a> {
    pub(super) transitions: &'a Transitions,
    pub(super) letter: Letter,
    pub(super) states: &'a [StateId],
    pub(super) annotation: &'a [u32],
    /// A construction that *jumps*, that is, guesses when to start checking, needs to do so only if
    /// this is set.
    pub(super) may_jump: bool,
    pub(super) next: &'a [StateId],
    /// Each state's position in `next`; out of range for the others.
    pub(super) positions: &'a [u32],
}

impl Level<'_> {
    /// Visits the edges from `states[from]` into `next`, with their targets' positions.
    #[inline]
    pub(super) fn edges(&self, from: usize, mut visit: impl FnMut(usize, &Edge)) {
        self.transitions.for_each(self.states[from], self.letter, |edge| {
            let to = self.positions[edge.target] as usize;
            if to < self.next.len() {
                visit(to, edge);
            }
        });
    }
}

/// A successor, as a construction reports it.
pub(crate) struct Successor<'a> {
    pub(super) annotation: &'a [u32],
    pub(super) colour: Colour,
    /// The successor's states, if the construction has dropped some of [`Level::next`].
    pub(super) states: Option<&'a [StateId]>,
}

impl<'a> Successor<'a> {
    pub(super) fn buchi(annotation: &'a [u32], accepting: bool) -> Self {
        Self { annotation, colour: Colour::buchi(accepting), states: None }
    }
}

pub(crate) type Emit<'a> = dyn FnMut(Successor, &mut Meter) -> Metered<()> + 'a;

pub(crate) trait Construction: Send {
    /// Emits the successors of the macrostate of `level`.
    fn step(&mut self, level: &Level, emit: &mut Emit, meter: &mut Meter) -> Metered<()>;

    /// Whether the only successor of a bare set, unless it jumps, is a bare set by a plain edge.
    /// The caller then skips [`Self::step`] for it.
    fn idles(&self) -> bool {
        false
    }

    /// Whether [`Level::may_jump`] makes a difference to this macrostate.
    fn can_jump(&self, _annotation: &[u32]) -> bool {
        false
    }

    fn coverage(&self, annotation: &[u32]) -> Coverage {
        if annotation.is_empty() { Coverage::Total } else { Coverage::SameSet }
    }

    /// Whether `big` covers `small`, given that their sets relate as [`Self::coverage`] demands.
    fn dominates(&self, _sets: &StateSets, big: (SetId, &[u32]), small: (SetId, &[u32])) -> bool {
        big == small
    }

    /// Whether every infinite run of the automaton accepts, so that the complement accepts only by
    /// reaching the empty set.
    fn is_safety(&self) -> bool {
        false
    }

    /// Whether acceptance is decided by the automaton's Büchi marks. Only then does a state with an
    /// accepting self-loop on every letter accept every word.
    fn reads_buchi_marks(&self) -> bool {
        true
    }

    /// Whether a cycle accepts iff it has [`Colour::ACCEPTING`].
    fn is_buchi(&self) -> bool {
        true
    }

    /// The acceptance condition over these colours. Mark set `i` stands for `colours[i]`.
    fn marking(&self, colours: &[Colour], _: &mut Meter) -> Metered<Marking> {
        Ok(Marking::buchi(colours.iter().map(|&colour| colour == Colour::ACCEPTING)))
    }

    /// The memory that has grown with the search.
    fn bytes(&self) -> usize {
        0
    }

    /// The macrostate in the paper's notation, and whether it is an accepting state there.
    fn describe(&self, names: &[String], _annotation: &[u32]) -> (String, bool) {
        (braces(names.iter()), false)
    }
}

/// A set of states, as the paper writes it.
pub(super) fn braces<'a>(names: impl Iterator<Item = &'a String>) -> String {
    format!("{{{}}}", names.map(String::as_str).collect::<Vec<_>>().join(","))
}
