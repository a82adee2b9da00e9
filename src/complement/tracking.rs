//! The rules by which (N,C,B), (N,S,B,C) and slices follow runs, and where each applies.
//!
//! All three cut the run DAG so that each vertex keeps one incoming edge, guess a level after which
//! no infinite branch accepts, and check that every branch that accepts later dies. They differ
//! only in which edge a vertex keeps.

use std::cmp::Reverse;

use super::AnalysedNba;
use crate::automaton::StateId;
use crate::base::graph::Component;
use crate::base::store::Id;
use crate::transform::kinds::SccKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tracking {
    /// No run accepts here.
    Untracked,
    /// Every run that stays here accepts, so all must leave.
    Weak,
    /// A safe predecessor goes first. Exact where the region is deterministic.
    Nsbc,
    /// The least predecessor. Exact where the region is finitely ambiguous.
    Ncb,
    /// The predecessor in the slice that accepted earliest. Always exact.
    Slices,
}

/// A state's standing after the jump. The order is that of preference under [`Tracking::Nsbc`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    /// Its branch has not accepted since the jump.
    Safe,
    /// Its branch must die before the next breakpoint.
    Breakpoint,
    /// Its branch must die before the one after.
    Waiting,
}

/// The slice of a target, before the slices are numbered anew: each old slice splits in two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NextSlice {
    from: u32,
    by_accepting_edge: bool,
}

impl NextSlice {
    /// Slice 0, of the runs that have never accepted.
    pub(super) const FIRST: Self = Self { from: 0, by_accepting_edge: false };
}

/// The bid of one edge for its target. The least wins. Each rule fills in what it goes by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Bid {
    /// Later slices go first, and so accepting edges go before others.
    slice: Reverse<NextSlice>,
    /// The position of the edge's source in its set.
    predecessor: u32,
    pub(super) standing: Standing,
}

impl Bid {
    /// Goes by the standing alone, and loses to any bid that names a slice or a predecessor.
    fn of(standing: Standing) -> Self {
        Self { slice: Reverse(NextSlice::FIRST), predecessor: u32::MAX, standing }
    }

    pub(super) fn slice(self) -> NextSlice {
        self.slice.0
    }
}

impl Tracking {
    /// The bid of a state that no edge inside its region leads to.
    pub(super) fn entering(self) -> Bid {
        let must_die = matches!(self, Self::Weak | Self::Nsbc);
        Bid::of(if must_die { Standing::Waiting } else { Standing::Safe })
    }

    /// The bid of an edge from the state at `position`, which has `standing` and lies in `slice`.
    ///
    /// With marks on edges, (N,C,B) lets an accepting edge go before a lesser predecessor. Any fixed
    /// rule will do, and this one gives fewer spurious lassos.
    #[inline]
    pub(super) fn bid(
        self,
        position: usize,
        standing: Standing,
        slice: u32,
        accepting: bool,
    ) -> Bid {
        let is_caught = standing == Standing::Safe && (accepting || self == Self::Weak);
        let plain = Bid::of(if is_caught { Standing::Waiting } else { standing });
        let slice = Reverse(NextSlice { from: slice, by_accepting_edge: accepting });
        match self {
            Self::Untracked | Self::Weak | Self::Nsbc => plain,
            Self::Ncb => Bid { slice, predecessor: position as u32, ..plain },
            Self::Slices => Bid { slice, ..plain },
        }
    }
}

/// A partition of the states into regions. A run is followed only while it stays in one.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(super) regions: Vec<Component>,
    pub(super) tracking: Vec<Tracking>,
    /// Whether every infinite run accepts, so that only the empty set rejects a word.
    pub(super) is_safety: bool,
    /// Whether simulation drops states from the sets.
    pub(super) is_pruned: bool,
    /// Whether the breakpoint holds one region at a time, and is empty once all have had their turn.
    /// For k regions that makes k times as many macrostates, and not 2^k times.
    pub(super) takes_turns: bool,
}

impl Layout {
    /// One rule for the whole automaton, as in the paper.
    pub(super) fn uniform(states: usize, tracking: Tracking) -> Self {
        Self {
            regions: vec![Component::new(0); states],
            tracking: vec![tracking],
            is_safety: false,
            is_pruned: false,
            takes_turns: false,
        }
    }

    /// (N,S,B,C) for an automaton with this deterministic part.
    pub(super) fn limit_deterministic(part: &[bool]) -> Self {
        let regions = part.iter().map(|&inside| Component::new(usize::from(inside))).collect();
        Self {
            regions,
            tracking: vec![Tracking::Untracked, Tracking::Nsbc],
            is_safety: false,
            is_pruned: false,
            takes_turns: false,
        }
    }

    /// The cheapest rule for each SCC, and `general` where none is sure to be exact.
    pub(crate) fn by_component(analysed: &AnalysedNba, general: Tracking) -> Self {
        let is_safety = crate::transform::kinds::is_safety(&analysed.kinds);
        let rule = |kind: &SccKind| match kind {
            SccKind::Weak if !is_safety => Tracking::Weak,
            SccKind::Deterministic => Tracking::Nsbc,
            SccKind::General => general,
            _ => Tracking::Untracked,
        };
        Self {
            regions: analysed.components.of.clone(),
            tracking: analysed.kinds.iter().map(rule).collect(),
            is_safety,
            is_pruned: analysed.redundancy.is_some(),
            takes_turns: analysed.kinds.iter().filter(|kind| kind.accepts()).count() > 1,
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
        if self.of(state) == Tracking::Ncb {
            self.tracking[self.regions[state]] = Tracking::Slices;
        } else {
            self.tracking
                .iter_mut()
                .filter(|rule| **rule == Tracking::Ncb)
                .for_each(|rule| *rule = Tracking::Slices);
        }
    }
}
