//! The fast version of the constructions with one jump and one breakpoint: (N,C,B), (N,S,B,C),
//! slices, and their mix SCC by SCC. Read [`ncb`](crate::complement::ncb) and
//! [`nsbc`](crate::complement::nsbc) first.
//!
//! All of them give each state of the level a [`RunStatus`], which is another way to write their
//! sets:
//!
//! | RunStatus | (N,C,B) | (N,S,B,C) | slices |
//! |---|---|---|---|
//! | safe | N \ C | S | inf |
//! | breakpoint | B | B | die |
//! | waiting | C \ B | C | new |
//!
//! A target takes the status of the edge that it keeps, and [`Tracking`] says which edge that is.
//! Marks are on edges here, so at the jump every state is still safe.
//!
//! An annotation has three parts. The first word says whether the jump has happened. After the
//! jump, two bitsets follow: the states that must die, and the breakpoint. Last comes the slice of
//! each state whose region uses slices.

use std::cmp::Reverse;

use super::{Construction, Coverage, Emit, Level, Successor, braces};
use crate::automaton::StateId;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Component;
use crate::base::store::Id;
use crate::complement::{AnalysedNba, SetId, StateSets};
use crate::transform::analysis::kinds::{SccKind, is_safety};

const BEFORE_JUMP: u32 = 0;
const AFTER_JUMP: u32 = 1;
const WORD_BITS: usize = u32::BITS as usize;

/// A subset of a macrostate's states, as a bitset of their positions.
#[derive(Clone, Copy, Default)]
struct Positions<'a>(&'a [u32]);

impl Positions<'_> {
    #[inline]
    fn contains(self, position: usize) -> bool {
        self.0.get(position / WORD_BITS).is_some_and(|word| word >> (position % WORD_BITS) & 1 != 0)
    }

    fn is_empty(self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    fn is_subset(self, other: Self) -> bool {
        self.0.iter().zip(other.0).all(|(word, other)| word & !other == 0)
    }
}

/// A decoded annotation.
#[derive(Clone, Copy, Default)]
pub(crate) struct RunStatuses<'a> {
    pub(crate) has_jumped: bool,
    /// C of (N,C,B), or B ∪ C of (N,S,B,C).
    must_die: Positions<'a>,
    breakpoint: Positions<'a>,
    slices: &'a [u32],
}

impl<'a> RunStatuses<'a> {
    pub(crate) fn new(annotation: &'a [u32], states: usize) -> Self {
        let Some((&phase, rest)) = annotation.split_first() else { return Self::default() };
        let width = if phase == AFTER_JUMP { states.div_ceil(WORD_BITS) } else { 0 };
        Self {
            has_jumped: phase == AFTER_JUMP,
            must_die: Positions(&rest[..width]),
            breakpoint: Positions(&rest[width..2 * width]),
            slices: &rest[2 * width..],
        }
    }

    /// The status of the state at this position of its set.
    #[inline]
    pub(crate) fn at(&self, position: usize) -> RunStatus {
        match (self.breakpoint.contains(position), self.must_die.contains(position)) {
            (true, _) => RunStatus::Breakpoint,
            (false, true) => RunStatus::Waiting,
            (false, false) => RunStatus::Safe,
        }
    }
}

#[derive(Default)]
pub(crate) struct Fused {
    layout: Layout,
    needs_jump: bool,
    has_slices: bool,
    /// Whether no rule depends on which other states are present.
    is_monotone: bool,
    /// The edge that each target keeps.
    kept: Vec<Candidate>,
    slices: Vec<(Component, NextSlice)>,
    words: Vec<u32>,
}

impl Fused {
    pub(super) fn new(layout: Layout) -> Self {
        let has_slices = layout.uses(Tracking::Slices);
        let is_monotone = !has_slices && !layout.uses(Tracking::Ncb);
        let needs_jump = !is_monotone || layout.uses(Tracking::Nsbc);
        Self { layout, needs_jump, has_slices, is_monotone, ..Self::default() }
    }

    /// Chooses the edge that each target keeps. Returns the region of the old breakpoint, or `None`
    /// if that was empty.
    fn choose_edges(&mut self, level: &Level, from: RunStatuses) -> Option<Component> {
        let Self { layout, kept, .. } = self;
        kept.clear();
        kept.extend(level.next.iter().map(|&state| layout.of(state).entering()));
        let mut slices = from.slices.iter();
        let mut breakpoint_region = None;
        for (position, &state) in level.states.iter().enumerate() {
            let tracking = layout.of(state);
            if tracking == Tracking::Untracked {
                continue;
            }
            let status = from.at(position);
            let slice =
                if tracking == Tracking::Slices { slices.next().copied().unwrap_or(0) } else { 0 };
            breakpoint_region = breakpoint_region
                .or((status == RunStatus::Breakpoint).then(|| layout.regions[state]));
            level.edges(position, |to, edge| {
                if layout.regions[edge.target] == layout.regions[state] {
                    let accepting = edge.marks.is_accepting();
                    kept[to] = kept[to].min(tracking.candidate(position, status, slice, accepting));
                }
            });
        }
        breakpoint_region
    }

    /// Appends the targets' slices, numbered from 1 within each region.
    fn write_slices(&mut self, next: &[StateId]) {
        let Self { layout, kept, slices, words, .. } = self;
        let targets = next.iter().zip(kept.iter());
        let sliced = targets.filter(|&(&state, _)| layout.of(state) == Tracking::Slices);
        let keys = sliced.map(|(&state, candidate)| (layout.regions[state], candidate.slice()));
        slices.clear();
        slices.extend(keys.clone().filter(|&(_, slice)| slice != NextSlice::FIRST));
        slices.sort_unstable();
        slices.dedup();
        let up_to = |key| slices.partition_point(|&other| other <= key);
        words.extend(keys.map(|(region, slice)| {
            (up_to((region, slice)) - up_to((region, NextSlice::FIRST))) as u32
        }));
    }

    /// Writes the annotation after the jump, and returns whether its breakpoint is empty.
    fn write_statuses(&mut self, next: &[StateId], breakpoint_region: Option<Component>) -> bool {
        let width = self.kept.len().div_ceil(WORD_BITS);
        self.words.clear();
        self.words.push(AFTER_JUMP);
        self.words.resize(1 + 2 * width, 0);
        let (must_die, breakpoint) = self.words[1..].split_at_mut(width);
        for (position, candidate) in self.kept.iter().enumerate() {
            must_die[position / WORD_BITS] |=
                u32::from(candidate.status != RunStatus::Safe) << (position % WORD_BITS);
            breakpoint[position / WORD_BITS] |=
                u32::from(candidate.status == RunStatus::Breakpoint) << (position % WORD_BITS);
        }
        if !self.layout.is_round_robin && breakpoint_region.is_none() {
            breakpoint.copy_from_slice(must_die);
        } else if self.layout.is_round_robin && Positions(breakpoint).is_empty() {
            let regions = next.iter().map(|&state| self.layout.regions[state]).enumerate();
            let waiting = regions.filter(|&(position, _)| Positions(must_die).contains(position));
            let turn = waiting
                .clone()
                .map(|(_, region)| region)
                .filter(|&r| Some(r) > breakpoint_region)
                .min();
            for (position, _) in waiting.filter(|&(_, region)| Some(region) == turn) {
                breakpoint[position / WORD_BITS] |= 1 << (position % WORD_BITS);
            }
        }
        Positions(breakpoint).is_empty()
    }

    /// The safe states of deterministic regions, in increasing order.
    fn safe_states(
        &self,
        sets: &StateSets,
        (set, words): (SetId, &[u32]),
    ) -> impl Iterator<Item = StateId> {
        let statuses = RunStatuses::new(words, sets.size(set));
        let is_safe = move |&(position, state): &(usize, StateId)| {
            self.layout.of(state) == Tracking::Nsbc && statuses.at(position) == RunStatus::Safe
        };
        sets.members(set).into_iter().enumerate().filter(is_safe).map(|(_, state)| state)
    }
}

impl Construction for Fused {
    fn step(&mut self, level: &Level, emit: &mut Emit, meter: &mut Meter) -> Metered<()> {
        let from = RunStatuses::new(level.annotation, level.states.len());
        let breakpoint_region = self.choose_edges(level, from);
        let waits = !from.has_jumped && self.needs_jump;
        if !waits || level.may_jump {
            let accepting = self.write_statuses(level.next, breakpoint_region);
            if self.has_slices {
                self.write_slices(level.next);
            }
            emit(Successor::buchi(&self.words, accepting), meter)?;
        }
        if waits {
            self.words.clear();
            self.words.push(BEFORE_JUMP);
            self.write_slices(level.next);
            let is_bare = self.words.iter().all(|&word| word == 0);
            emit(Successor::buchi(if is_bare { &[] } else { &self.words }, false), meter)?;
        }
        Ok(())
    }

    fn idles(&self) -> bool {
        self.layout.is_safety || (self.needs_jump && !self.has_slices)
    }

    fn can_jump(&self, annotation: &[u32]) -> bool {
        self.needs_jump && annotation.first() != Some(&AFTER_JUMP)
    }

    fn coverage(&self, annotation: &[u32]) -> Coverage {
        if !self.needs_jump || self.can_jump(annotation) {
            Coverage::Total
        } else if self.is_monotone && !self.layout.is_pruned {
            Coverage::Supersets
        } else {
            Coverage::SameSet
        }
    }

    /// More safe states are better; the breakpoint makes no difference to the language.
    fn dominates(&self, sets: &StateSets, big: (SetId, &[u32]), small: (SetId, &[u32])) -> bool {
        let [own, other] = [big, small].map(|(set, words)| RunStatuses::new(words, sets.size(set)));
        if !other.has_jumped {
            return false;
        }
        if big.0 == small.0 {
            // N = N′ and C ⊆ C′.
            return own.slices == other.slices && own.must_die.is_subset(other.must_die);
        }
        // S ⊇ S′. Only (N,S,B,C) covers other sets than its own.
        let mut offered = self.safe_states(sets, big);
        self.safe_states(sets, small).all(|needed| offered.any(|state| state == needed))
    }

    fn is_safety(&self) -> bool {
        self.layout.is_safety
    }

    /// Describes the macrostate as slices. (N,C,B) and (N,S,B,C) are printed from their
    /// definitions.
    fn describe(&self, names: &[String], annotation: &[u32]) -> (String, bool) {
        let statuses = RunStatuses::new(annotation, names.len());
        let slice_of = |at: usize| statuses.slices.get(at).copied().unwrap_or(0);
        let describe_slice = |slice| {
            let members: Vec<usize> =
                (0..names.len()).filter(|&at| slice_of(at) == slice).collect();
            // Slice 0 is named even when empty: it tells apart macrostates that otherwise look alike.
            let label = match members.first().map_or(RunStatus::Safe, |&at| statuses.at(at)) {
                _ if !statuses.has_jumped => "",
                RunStatus::Safe => ":inf",
                RunStatus::Breakpoint => ":die",
                RunStatus::Waiting => ":new",
            };
            braces(members.iter().map(|&at| &names[at])) + label
        };
        let last = (0..names.len()).map(slice_of).max().unwrap_or(0);
        let slices: Vec<String> = (0..=last).map(describe_slice).collect();
        let is_accepting = statuses.has_jumped && statuses.breakpoint.is_empty();
        (format!("({})", slices.join(", ")), is_accepting)
    }
}

/// The rule for the runs inside one region.
///
/// (N,C,B), (N,S,B,C) and slices all reduce the run DAG so that each vertex keeps one incoming
/// edge, guess a level after which no infinite branch accepts, and check that every branch that
/// accepts later dies. They differ only in which edge a vertex keeps.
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
    const FIRST: Self = Self { from: 0, by_accepting_edge: false };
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
