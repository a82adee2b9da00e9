//! The fast version of the constructions with one jump and one breakpoint: (N,C,B), (N,S,B,C),
//! slices, and their mix SCC by SCC. Read [`ncb`](super::ncb) and [`nsbc`](super::nsbc) first.
//!
//! All of them give each state of the level a [`Standing`], which is another way to write their
//! sets:
//!
//! | Standing | (N,C,B) | (N,S,B,C) | slices |
//! |---|---|---|---|
//! | safe | N \ C | S | inf |
//! | breakpoint | B | B | die |
//! | waiting | C \ B | C | new |
//!
//! A target takes the standing of the edge that it keeps, and [`Tracking`] says which edge that is.
//! Marks are on edges here, so at the jump every state is still safe.
//!
//! An annotation is a phase word; after the jump, a bit for each state that must die and a bit for
//! each in the breakpoint; then the slice of each state in a sliced region.

use super::construction::{Emit, Level, braces};
use super::tracking::{Bid, NextSlice};
use super::{Construction, Coverage, Layout, SetId, Standing, StateSets, Successor, Tracking};
use crate::automaton::StateId;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Component;

const BEFORE_JUMP: u32 = 0;
const AFTER_JUMP: u32 = 1;
const WORD_BITS: usize = u32::BITS as usize;

/// Some states of a set, as a bit for each position.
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

/// An annotation, taken apart.
#[derive(Clone, Copy, Default)]
pub(crate) struct Standings<'a> {
    pub(crate) has_jumped: bool,
    /// C of (N,C,B), or B ∪ C of (N,S,B,C).
    must_die: Positions<'a>,
    breakpoint: Positions<'a>,
    slices: &'a [u32],
}

impl<'a> Standings<'a> {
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

    /// The standing of the state at this position of its set.
    #[inline]
    pub(crate) fn at(&self, position: usize) -> Standing {
        match (self.breakpoint.contains(position), self.must_die.contains(position)) {
            (true, _) => Standing::Breakpoint,
            (false, true) => Standing::Waiting,
            (false, false) => Standing::Safe,
        }
    }
}

pub(crate) struct Fused {
    layout: Layout,
    needs_jump: bool,
    has_slices: bool,
    /// Whether no rule depends on which other states are present.
    is_monotone: bool,
    bids: Vec<Bid>,
    slices: Vec<(Component, NextSlice)>,
    words: Vec<u32>,
}

impl Fused {
    pub(super) fn new(layout: Layout) -> Self {
        let has_slices = layout.uses(Tracking::Slices);
        let is_monotone = !has_slices && !layout.uses(Tracking::Ncb);
        Self {
            needs_jump: !is_monotone || layout.uses(Tracking::Nsbc),
            has_slices,
            is_monotone,
            layout,
            bids: Vec::new(),
            slices: Vec::new(),
            words: Vec::new(),
        }
    }

    /// Settles each target's bid, and says which region the breakpoint was in, unless it was empty.
    fn candidates(&mut self, level: &Level, from: Standings) -> Option<Component> {
        let Self { layout, bids, .. } = self;
        bids.clear();
        bids.extend(level.next.iter().map(|&state| layout.of(state).entering()));
        let (mut slices, mut watched) = (from.slices.iter(), None);
        for (position, &state) in level.states.iter().enumerate() {
            let tracking = layout.of(state);
            if tracking == Tracking::Untracked {
                continue;
            }
            let standing = from.at(position);
            let slice =
                if tracking == Tracking::Slices { slices.next().copied().unwrap_or(0) } else { 0 };
            watched = watched.or((standing == Standing::Breakpoint).then(|| layout.regions[state]));
            level.edges(position, |to, edge| {
                if layout.regions[edge.target] == layout.regions[state] {
                    bids[to] = bids[to].min(tracking.bid(
                        position,
                        standing,
                        slice,
                        edge.marks.is_accepting(),
                    ));
                }
            });
        }
        watched
    }

    /// Appends the targets' slices, numbered from 1 within each region.
    fn write_slices(&mut self, next: &[StateId]) {
        let Self { layout, bids, slices, words, .. } = self;
        let sliced = next
            .iter()
            .zip(bids.iter())
            .filter(|&(&state, _)| layout.of(state) == Tracking::Slices);
        let keys = sliced.map(|(&state, bid)| (layout.regions[state], bid.slice()));
        slices.clear();
        slices.extend(keys.clone().filter(|&(_, slice)| slice != NextSlice::FIRST));
        slices.sort_unstable();
        slices.dedup();
        let up_to = |key| slices.partition_point(|&other| other <= key);
        words.extend(keys.map(|(region, slice)| {
            (up_to((region, slice)) - up_to((region, NextSlice::FIRST))) as u32
        }));
    }

    /// Writes the annotation after the jump, and says whether its breakpoint is empty.
    fn write_standings(&mut self, next: &[StateId], watched: Option<Component>) -> bool {
        let width = self.bids.len().div_ceil(WORD_BITS);
        self.words.clear();
        self.words.push(AFTER_JUMP);
        self.words.resize(1 + 2 * width, 0);
        let (must_die, breakpoint) = self.words[1..].split_at_mut(width);
        for (position, bid) in self.bids.iter().enumerate() {
            must_die[position / WORD_BITS] |=
                u32::from(bid.standing != Standing::Safe) << (position % WORD_BITS);
            breakpoint[position / WORD_BITS] |=
                u32::from(bid.standing == Standing::Breakpoint) << (position % WORD_BITS);
        }
        if !self.layout.takes_turns && watched.is_none() {
            breakpoint.copy_from_slice(must_die);
        } else if self.layout.takes_turns && Positions(breakpoint).is_empty() {
            let regions = next.iter().map(|&state| self.layout.regions[state]).enumerate();
            let waiting = regions.filter(|&(position, _)| Positions(must_die).contains(position));
            let turn =
                waiting.clone().map(|(_, region)| region).filter(|&r| Some(r) > watched).min();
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
        let standings = Standings::new(words, sets.size(set));
        let is_safe = move |&(position, state): &(usize, StateId)| {
            self.layout.of(state) == Tracking::Nsbc && standings.at(position) == Standing::Safe
        };
        sets.members(set).into_iter().enumerate().filter(is_safe).map(|(_, state)| state)
    }
}

impl Construction for Fused {
    fn step(
        &mut self,
        level: &Level,
        annotation: &[u32],
        may_jump: bool,
        emit: &mut Emit,
        meter: &mut Meter,
    ) -> Metered<()> {
        let from = Standings::new(annotation, level.states.len());
        let watched = self.candidates(level, from);
        let waits = !from.has_jumped && self.needs_jump;
        if !waits || may_jump {
            let accepting = self.write_standings(level.next, watched);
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
        let [own, other] = [big, small].map(|(set, words)| Standings::new(words, sets.size(set)));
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

    /// As slices. The other two are printed from their own definitions.
    fn describe(&self, names: &[String], annotation: &[u32]) -> (String, bool) {
        let standings = Standings::new(annotation, names.len());
        let slice_of = |at: usize| standings.slices.get(at).copied().unwrap_or(0);
        let describe_slice = |slice| {
            let members: Vec<usize> =
                (0..names.len()).filter(|&at| slice_of(at) == slice).collect();
            // Slice 0 is named even when empty: it tells apart macrostates that otherwise look alike.
            let label = match members.first().map_or(Standing::Safe, |&at| standings.at(at)) {
                _ if !standings.has_jumped => "",
                Standing::Safe => ":inf",
                Standing::Breakpoint => ":die",
                Standing::Waiting => ":new",
            };
            braces(members.iter().map(|&at| &names[at])) + label
        };
        let last = (0..names.len()).map(slice_of).max().unwrap_or(0);
        let slices: Vec<String> = (0..=last).map(describe_slice).collect();
        (
            format!("({})", slices.join(", ")),
            standings.has_jumped && standings.breakpoint.is_empty(),
        )
    }
}
