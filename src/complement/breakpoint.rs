//! The constructions with one jump and one breakpoint: (N,C,B), (N,S,B,C), slices, and their mix
//! SCC by SCC (Feng, Li, Turrini, Vardi and Zhang, "On the Power of Finite Ambiguity in Büchi
//! Complementation").
//!
//! A detail is a phase word; after the jump, a bit for each state that is not safe and a bit for
//! each in the breakpoint; then the slice of each state in a sliced region.

use super::construction::{Emit, Level, braces};
use super::tracking::{Claim, Tag};
use super::{Construction, Coverage, Layout, Outcome, SetId, Sets, Tracking};
use crate::automaton::StateId;
use crate::budget::{Meter, Metered};
use crate::graph::Component;

const BEFORE_JUMP: u32 = 0;
const AFTER_JUMP: u32 = 1;

/// A detail, taken apart. Positions are those of the states in their set.
#[derive(Clone, Copy, Default)]
struct Detail<'a> {
    has_jumped: bool,
    doomed: &'a [u32],
    breakpoint: &'a [u32],
    slices: &'a [u32],
}

impl<'a> Detail<'a> {
    fn new(words: &'a [u32], states: usize) -> Self {
        let Some((&phase, rest)) = words.split_first() else { return Self::default() };
        let width = if phase == AFTER_JUMP { states.div_ceil(32) } else { 0 };
        Self {
            has_jumped: phase == AFTER_JUMP,
            doomed: &rest[..width],
            breakpoint: &rest[width..2 * width],
            slices: &rest[2 * width..],
        }
    }

    #[inline]
    fn tag(&self, position: usize) -> Tag {
        let has = |bits: &[u32]| {
            bits.get(position / 32).is_some_and(|word| word >> (position % 32) & 1 != 0)
        };
        match (has(self.breakpoint), has(self.doomed)) {
            (true, _) => Tag::Breakpoint,
            (false, true) => Tag::Waiting,
            (false, false) => Tag::Safe,
        }
    }
}

pub(crate) struct Breakpoint {
    layout: Layout,
    needs_jump: bool,
    has_slices: bool,
    /// Whether no rule depends on which other states are present.
    is_monotone: bool,
    /// The accepting states, where they start in the breakpoint as in the paper.
    accepting_states: Option<Vec<bool>>,
    claims: Vec<Claim>,
    slices: Vec<(Component, u32)>,
    words: Vec<u32>,
}

impl Breakpoint {
    pub(crate) fn new(layout: Layout, accepting_states: Option<Vec<bool>>) -> Self {
        let has_slices = layout.uses(Tracking::Slices);
        let is_monotone = !has_slices && !layout.uses(Tracking::Owner);
        Self {
            needs_jump: !is_monotone || layout.uses(Tracking::Safety),
            has_slices,
            is_monotone,
            layout,
            accepting_states,
            claims: Vec::new(),
            slices: Vec::new(),
            words: Vec::new(),
        }
    }

    /// Settles each target's claim, and says whether the breakpoint was empty.
    fn contest(&mut self, level: &Level, from: Detail) -> bool {
        let Self { layout, claims, .. } = self;
        claims.clear();
        claims.extend(level.next.iter().map(|&state| layout.of(state).entering()));
        let (mut slices, mut was_empty) = (from.slices.iter(), true);
        for (position, &state) in level.states.iter().enumerate() {
            let tracking = layout.of(state);
            if tracking == Tracking::None {
                continue;
            }
            let starts_doomed = !from.has_jumped
                && self.accepting_states.as_ref().is_some_and(|states| states[state]);
            let tag = if starts_doomed { Tag::Breakpoint } else { from.tag(position) };
            let slice =
                if tracking == Tracking::Slices { slices.next().copied().unwrap_or(0) } else { 0 };
            was_empty &= tag != Tag::Breakpoint;
            level.edges(position, |to, edge| {
                if layout.regions[edge.target] == layout.regions[state] {
                    claims[to] = claims[to].min(tracking.claim(
                        position,
                        tag,
                        slice,
                        edge.marks.is_accepting(),
                    ));
                }
            });
        }
        was_empty
    }

    /// Appends the targets' slices, numbered from 1 within each region.
    fn write_slices(&mut self, next: &[StateId]) {
        let Self { layout, claims, slices, words, .. } = self;
        let sliced = next
            .iter()
            .zip(claims.iter())
            .filter(|&(&state, _)| layout.of(state) == Tracking::Slices);
        let keys = sliced.map(|(&state, claim)| (layout.regions[state], claim.slice()));
        slices.clear();
        slices.extend(keys.clone().filter(|&(_, slice)| slice != 0));
        slices.sort_unstable();
        slices.dedup();
        let up_to = |key| slices.partition_point(|&other| other <= key);
        words.extend(
            keys.map(|(region, slice)| (up_to((region, slice)) - up_to((region, 0))) as u32),
        );
    }

    /// Writes the detail after the jump, and says whether its breakpoint is empty.
    fn write_tags(&mut self, refill: bool) -> bool {
        let width = self.claims.len().div_ceil(32);
        self.words.clear();
        self.words.push(AFTER_JUMP);
        self.words.resize(1 + 2 * width, 0);
        let (doomed, breakpoint) = self.words[1..].split_at_mut(width);
        for (position, claim) in self.claims.iter().enumerate() {
            doomed[position / 32] |= u32::from(claim.tag != Tag::Safe) << (position % 32);
            breakpoint[position / 32] |= u32::from(claim.tag == Tag::Breakpoint) << (position % 32);
        }
        if refill {
            breakpoint.copy_from_slice(doomed);
        }
        breakpoint.iter().all(|&word| word == 0)
    }

    /// The safe states of deterministic regions, in increasing order.
    fn safe_states(
        &self,
        sets: &Sets,
        (set, words): (SetId, &[u32]),
    ) -> impl Iterator<Item = StateId> {
        let detail = Detail::new(words, sets.size(set));
        let is_safe = move |&(position, state): &(usize, StateId)| {
            self.layout.of(state) == Tracking::Safety && detail.tag(position) == Tag::Safe
        };
        sets.members(set).into_iter().enumerate().filter(is_safe).map(|(_, state)| state)
    }
}

impl Construction for Breakpoint {
    fn step(
        &mut self,
        level: &Level,
        detail: &[u32],
        may_jump: bool,
        emit: &mut Emit,
        meter: &mut Meter,
    ) -> Metered<()> {
        let from = Detail::new(detail, level.states.len());
        let was_empty = self.contest(level, from);
        let waits = !from.has_jumped && self.needs_jump;
        if !waits || may_jump {
            let accepting = self.write_tags(was_empty);
            if self.has_slices {
                self.write_slices(level.next);
            }
            emit(Outcome::buchi(&self.words, accepting), meter)?;
        }
        if waits {
            self.words.clear();
            self.words.push(BEFORE_JUMP);
            self.write_slices(level.next);
            let is_bare = self.words.iter().all(|&word| word == 0);
            emit(Outcome::buchi(if is_bare { &[] } else { &self.words }, false), meter)?;
        }
        Ok(())
    }

    fn idles(&self) -> bool {
        self.layout.is_safety || (self.needs_jump && !self.has_slices)
    }

    fn can_jump(&self, detail: &[u32]) -> bool {
        self.needs_jump && detail.first() != Some(&AFTER_JUMP)
    }

    fn coverage(&self, detail: &[u32]) -> Coverage {
        if !self.needs_jump || self.can_jump(detail) {
            Coverage::Total
        } else if self.is_monotone && !self.layout.is_pruned {
            Coverage::Supersets
        } else {
            Coverage::SameSet
        }
    }

    /// More safe states are better; the breakpoint makes no difference to the language.
    fn dominates(&self, sets: &Sets, big: (SetId, &[u32]), small: (SetId, &[u32])) -> bool {
        let [wide, narrow] = [big, small].map(|(set, words)| Detail::new(words, sets.size(set)));
        if !narrow.has_jumped {
            return false;
        }
        if big.0 == small.0 {
            return wide.slices == narrow.slices
                && wide.doomed.iter().zip(narrow.doomed).all(|(a, b)| a & !b == 0);
        }
        let mut offered = self.safe_states(sets, big);
        self.safe_states(sets, small).all(|needed| offered.any(|state| state == needed))
    }

    fn is_safety(&self) -> bool {
        self.layout.is_safety
    }

    fn describe(&self, names: &[String], members: &[StateId], words: &[u32]) -> (String, bool) {
        let detail = Detail::new(words, names.len());
        let accepting = detail.has_jumped && detail.breakpoint.iter().all(|&word| word == 0);
        let those = |belongs: &dyn Fn(usize) -> bool| {
            braces((0..names.len()).filter(|&at| belongs(at)).map(|at| &names[at]))
        };
        let tagged = |tag| {
            those(&|at| self.layout.of(members[at]) != Tracking::None && detail.tag(at) == tag)
        };
        let parts = if self.has_slices {
            let slice_of = |at: usize| detail.slices.get(at).copied().unwrap_or(0);
            let last = (0..names.len()).map(slice_of).max().unwrap_or(0);
            let slice = |slice| {
                let label = match detail.tag((0..names.len()).find(|&at| slice_of(at) == slice)?) {
                    _ if !detail.has_jumped => "",
                    Tag::Safe => ":inf",
                    Tag::Breakpoint => ":die",
                    Tag::Waiting => ":new",
                };
                Some(those(&|at| slice_of(at) == slice) + label)
            };
            // Slice 0 is named even when empty: it tells apart macrostates that otherwise look alike.
            let empty = if detail.has_jumped { "{}:inf" } else { "{}" };
            (0..=last).map(|number| slice(number).unwrap_or_else(|| empty.into())).collect()
        } else if !detail.has_jumped {
            return (those(&|_| true), false);
        } else if self.is_monotone {
            let free = those(&|at| self.layout.of(members[at]) == Tracking::None);
            vec![free, tagged(Tag::Safe), tagged(Tag::Breakpoint), tagged(Tag::Waiting)]
        } else {
            vec![
                those(&|_| true),
                those(&|at| detail.tag(at) != Tag::Safe),
                tagged(Tag::Breakpoint),
            ]
        };
        (format!("({})", parts.join(", ")), accepting)
    }
}
