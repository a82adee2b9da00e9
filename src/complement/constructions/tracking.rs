//! The rules by which (N,C,B), (N,S,B,C) and slices follow runs, and where each applies.
//!
//! All three reduce the run DAG so that each vertex keeps one incoming edge, guess a level after
//! which no infinite branch accepts, and check that every branch that accepts later dies. They
//! differ only in which edge a vertex keeps.

use std::cmp::Reverse;

use crate::automaton::StateId;
use crate::base::graph::Component;
use crate::base::store::Id;
use crate::complement::AnalysedNba;
use crate::transform::analysis::kinds::{SccKind, is_safety};

/// The rule for the runs inside one region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tracking {
    /// No run accepts here.
    Untracked,
    /// Every run that stays here accepts, so all must leave.
    Weak,
    /// Keeps an edge from a safe predecessor if there is one. Exact if the region is deterministic.
    Nsbc,
    /// Keeps the edge from the least predecessor. Exact if the region is finitely ambiguous.
    Ncb,
    /// Keeps the edge from the slice that accepted earliest. Always exact.
    Slices,
}

/// Which of a construction's sets a state is in after the jump. [`Tracking::Nsbc`] prefers the
/// least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RunStatus {
    /// Its branch has not accepted since the jump.
    Safe,
    /// Its branch must die before the complement accepts again.
    Breakpoint,
    /// Its branch must die, and enters the breakpoint when that is next refilled.
    Waiting,
}

/// The slice of a target before renumbering. Each old slice splits in two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NextSlice {
    from: u32,
    by_accepting_edge: bool,
}

impl NextSlice {
    /// Slice 0, of the runs that have never accepted.
    pub(super) const FIRST: Self = Self { from: 0, by_accepting_edge: false };
}

/// An incoming edge that a target may keep. The least candidate is kept, and each rule fills in
/// only the fields that it compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Candidate {
    /// Later slices go first, and so accepting edges go before others.
    slice: Reverse<NextSlice>,
    /// The position of the edge's source in its set.
    predecessor: u32,
    pub(super) status: RunStatus,
}

impl Candidate {
    /// A candidate that is compared by its status alone. It loses to any with a slice or a
    /// predecessor.
    fn of(status: RunStatus) -> Self {
        Self { slice: Reverse(NextSlice::FIRST), predecessor: u32::MAX, status }
    }

    pub(super) fn slice(self) -> NextSlice {
        self.slice.0
    }
}

impl Tracking {
    /// The default for a state that has no incoming edge inside its region.
    pub(super) fn entering(self) -> Candidate {
        let must_die = matches!(self, Self::Weak | Self::Nsbc);
        Candidate::of(if must_die { RunStatus::Waiting } else { RunStatus::Safe })
    }

    /// The candidate for an edge from the state at `position`, which has `status` and lies in
    /// `slice`.
    ///
    /// With marks on edges, (N,C,B) prefers an accepting edge to one from a lesser predecessor. Any
    /// fixed rule is correct, and this one gives fewer spurious lassos.
    #[inline]
    pub(super) fn candidate(
        self,
        position: usize,
        status: RunStatus,
        slice: u32,
        accepting: bool,
    ) -> Candidate {
        let starts_to_die = status == RunStatus::Safe && (accepting || self == Self::Weak);
        let plain = Candidate::of(if starts_to_die { RunStatus::Waiting } else { status });
        let slice = Reverse(NextSlice { from: slice, by_accepting_edge: accepting });
        match self {
            Self::Untracked | Self::Weak | Self::Nsbc => plain,
            Self::Ncb => Candidate { slice, predecessor: position as u32, ..plain },
            Self::Slices => Candidate { slice, ..plain },
        }
    }
}

/// A partition of the states into regions. A run is followed only while it stays in one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub(super) regions: Vec<Component>,
    pub(super) tracking: Vec<Tracking>,
    /// Whether every infinite run accepts, so that a word is rejected only by reaching the empty
    /// set.
    pub(super) is_safety: bool,
    /// Whether simulation drops states from the sets.
    pub(super) is_pruned: bool,
    /// Whether the breakpoint holds one region at a time, and is empty only after a round through
    /// all of them. For k regions that multiplies the macrostates by k instead of 2^k.
    pub(super) is_round_robin: bool,
}

impl Layout {
    /// One rule for the whole automaton, as in the paper.
    pub(super) fn uniform(states: usize, tracking: Tracking) -> Self {
        let regions = vec![Component::new(0); states];
        Self { regions, tracking: vec![tracking], ..Self::default() }
    }

    /// (N,S,B,C) for an automaton with this deterministic part.
    pub(super) fn limit_deterministic(part: &[bool]) -> Self {
        let regions = part.iter().map(|&inside| Component::new(usize::from(inside))).collect();
        let tracking = vec![Tracking::Untracked, Tracking::Nsbc];
        Self { regions, tracking, ..Self::default() }
    }

    /// One region for each SCC, with the cheapest rule that is exact for its kind, or else
    /// `general`.
    pub(crate) fn by_component(analysed: &AnalysedNba, general: Tracking) -> Self {
        let is_safety = is_safety(&analysed.kinds);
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
            is_round_robin: analysed.kinds.iter().filter(|kind| kind.accepts()).count() > 1,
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
            for rule in self.tracking.iter_mut().filter(|rule| **rule == Tracking::Ncb) {
                *rule = Tracking::Slices;
            }
        }
    }
}
