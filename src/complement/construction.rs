//! The interface between a complement construction and the searches.

use super::transitions::Transitions;
use super::{SetId, StateSets};
use crate::automaton::label::Letter;
use crate::automaton::{Edge, Marking, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::store::define_id;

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

/// Which macrostates a macrostate can cover, that is, include in its language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coverage {
    /// It accepts every word that its states reject, so it covers all those over a superset.
    Total,
    /// Those over a superset that it dominates.
    Supersets,
    /// Those over the same set that it dominates.
    SameSet,
}

/// One step of the subset construction, for a construction to elaborate.
pub(crate) struct Level<'a> {
    pub(super) transitions: &'a Transitions,
    pub(super) letter: Letter,
    pub(super) states: &'a [StateId],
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
    /// The states, if they are fewer than [`Level::next`].
    pub(super) states: Option<&'a [StateId]>,
}

impl<'a> Successor<'a> {
    pub(super) fn buchi(annotation: &'a [u32], accepting: bool) -> Self {
        Self { annotation, colour: Colour::buchi(accepting), states: None }
    }
}

pub(crate) type Emit<'a> = dyn FnMut(Successor, &mut Meter) -> Metered<()> + 'a;

pub(crate) trait Construction: Send {
    /// Emits the successors of the macrostate (`level.states`, `annotation`). A construction that
    /// guesses when to start checking need do so only where `may_jump`.
    fn step(
        &mut self,
        level: &Level,
        annotation: &[u32],
        may_jump: bool,
        emit: &mut Emit,
        meter: &mut Meter,
    ) -> Metered<()>;

    /// Whether, without a jump, a bare set leads only to a bare set, by a plain edge.
    fn idles(&self) -> bool;

    /// Whether `may_jump` makes a difference to this macrostate.
    fn can_jump(&self, annotation: &[u32]) -> bool;

    fn coverage(&self, annotation: &[u32]) -> Coverage;

    /// Whether `big` covers `small`, given that their sets relate as [`Self::coverage`] demands.
    fn dominates(&self, _sets: &StateSets, big: (SetId, &[u32]), small: (SetId, &[u32])) -> bool {
        big == small
    }

    /// Whether every infinite run of the automaton accepts, so that only the empty set does here.
    fn is_safety(&self) -> bool {
        false
    }

    /// Whether it judges runs by the automaton's Büchi marks. Only then does a state with an accepting loop
    /// on every letter accept every word.
    fn reads_buchi_marks(&self) -> bool {
        true
    }

    /// Whether a cycle accepts just if it has [`Colour::ACCEPTING`].
    fn is_buchi(&self) -> bool {
        true
    }

    /// Which cycles of these colours accept, with a set of marks for each colour in turn.
    fn marking(&self, colours: &[Colour], _: &mut Meter) -> Metered<Marking> {
        Ok(Marking::buchi(colours.iter().map(|&colour| colour == Colour::ACCEPTING)))
    }

    /// The memory that has grown with the search.
    fn bytes(&self) -> usize {
        0
    }

    /// The macrostate in the paper's notation, and whether it is an accepting state there.
    fn describe(&self, names: &[String], _detail: &[u32]) -> (String, bool) {
        (braces(names.iter()), false)
    }
}

/// A set of states, as the paper writes it.
pub(super) fn braces<'a>(names: impl Iterator<Item = &'a String>) -> String {
    format!("{{{}}}", names.map(String::as_str).collect::<Vec<_>>().join(","))
}
