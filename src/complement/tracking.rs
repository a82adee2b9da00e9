//! The rules by which (N,C,B), (N,S,B,C) and slices follow runs, and where each applies.
//!
//! All three cut the run DAG so that each vertex keeps one incoming edge, guess a level after which
//! no infinite branch accepts, and check that every branch that accepts later dies. They differ
//! only in which edge a vertex keeps.

use super::Subject;
use crate::analysis::kinds::Kind;
use crate::automaton::StateId;
use crate::graph::Component;
use crate::store::Id;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tracking {
    /// No run accepts here.
    None,
    /// Every run that stays here accepts, so all must leave.
    Doomed,
    /// (N,S,B,C): a safe predecessor goes first. Exact where the region is deterministic.
    Safety,
    /// (N,C,B): the least predecessor. Exact where the region is finitely ambiguous.
    Owner,
    /// The predecessor in the slice that accepted earliest. Always exact.
    Slices,
}

/// A state's standing after the jump. The order is that of preference under [`Tracking::Safety`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tag {
    /// Its branch has not accepted since the jump.
    Safe,
    /// Its branch must die before the next breakpoint.
    Breakpoint,
    /// Its branch must die before the one after.
    Waiting,
}

/// The bid of one edge for its target. The least wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Claim {
    order: u32,
    pub(super) tag: Tag,
}

impl Claim {
    /// The slice of the target, before renumbering. Later slices go first; 0 has never accepted.
    pub(super) fn slice(self) -> u32 {
        !self.order
    }
}

impl Tracking {
    /// The standing of a state that no edge inside its region leads to.
    pub(super) fn entering(self) -> Claim {
        let tag =
            if matches!(self, Self::Doomed | Self::Safety) { Tag::Waiting } else { Tag::Safe };
        Claim { order: u32::MAX, tag }
    }

    /// The claim of an edge from the state at `position`, which has `tag` and lies in `slice`.
    ///
    /// Under `Owner` each target has an owner of its own. The paper's δ(S ∩ S_min) would instead
    /// let a state keep its edges into targets that others own, and lose words.
    #[inline]
    pub(super) fn claim(self, position: usize, tag: Tag, slice: u32, accepting: bool) -> Claim {
        let tag = if tag == Tag::Safe && (accepting || self == Self::Doomed) {
            Tag::Waiting
        } else {
            tag
        };
        let order = match self {
            Self::None | Self::Doomed | Self::Safety => 0,
            Self::Owner => u32::from(!accepting) << 31 | position as u32,
            Self::Slices => !(2 * slice + u32::from(accepting)),
        };
        Claim { order, tag }
    }
}

/// A partition of the states into regions. A run is followed only while it stays in one.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(super) regions: Vec<Component>,
    pub(super) tracking: Vec<Tracking>,
    /// Whether the empty set is the only way to accept.
    pub(super) is_safety: bool,
    /// Whether simulation drops states from the sets.
    pub(super) is_pruned: bool,
}

impl Layout {
    /// One rule for the whole automaton, as in the paper.
    pub(crate) fn uniform(states: usize, tracking: Tracking) -> Self {
        Self {
            regions: vec![Component::new(0); states],
            tracking: vec![tracking],
            is_safety: false,
            is_pruned: false,
        }
    }

    /// (N,S,B,C) for an automaton with this deterministic part.
    pub(crate) fn limit_deterministic(part: &[bool]) -> Self {
        let regions = part.iter().map(|&inside| Component::new(usize::from(inside))).collect();
        Self {
            regions,
            tracking: vec![Tracking::None, Tracking::Safety],
            is_safety: false,
            is_pruned: false,
        }
    }

    /// The cheapest rule for each SCC, and `general` where none is sure to be exact.
    pub(crate) fn by_component(subject: &Subject, general: Tracking) -> Self {
        let is_safety = crate::analysis::kinds::is_safety(&subject.kinds);
        let rule = |kind: &Kind| match kind {
            Kind::Weak if !is_safety => Tracking::Doomed,
            Kind::Deterministic => Tracking::Safety,
            Kind::General => general,
            _ => Tracking::None,
        };
        Self {
            regions: subject.components.of.clone(),
            tracking: subject.kinds.iter().map(rule).collect(),
            is_safety,
            is_pruned: subject.redundancy.is_some(),
        }
    }

    #[inline]
    pub(super) fn of(&self, state: StateId) -> Tracking {
        self.tracking[self.regions[state]]
    }

    pub(crate) fn uses(&self, tracking: Tracking) -> bool {
        self.tracking.contains(&tracking)
    }

    /// Changes (N,C,B) to slices in the region of `state` or, if it is not used there, everywhere.
    pub(crate) fn make_exact(&mut self, state: StateId) {
        if self.of(state) == Tracking::Owner {
            self.tracking[self.regions[state]] = Tracking::Slices;
        } else {
            self.tracking
                .iter_mut()
                .filter(|rule| **rule == Tracking::Owner)
                .for_each(|rule| *rule = Tracking::Slices);
        }
    }
}
