//! The left automaton, as the product asks for it.

use std::sync::Arc;

use super::Splitter;
use crate::automaton::{Edge, StateId, Trimmed};
use crate::budget::{Meter, Metered};
use crate::complement::{SetId, Subsets};
use crate::label::{Bdd, Classes, Letter, Valuation};
use crate::store::bytes_of;

pub(crate) trait Source {
    fn initial(&mut self) -> Vec<StateId>;

    /// The edges of `state`, with letters fine enough to tell apart the edges out of `set`. An edge
    /// that may lie on an accepting cycle is [recurrent](crate::graph::Marks::recurrent).
    fn edges(
        &mut self,
        state: StateId,
        set: SetId,
        subsets: &mut Subsets,
        meter: &mut Meter,
    ) -> Metered<&[Edge]>;

    /// Works towards [`Self::edges`] until the meter reaches `pause_at`, and says whether they are
    /// ready.
    fn make_ready(
        &mut self,
        _state: StateId,
        _set: SetId,
        _subsets: &mut Subsets,
        _pause_at: u64,
        _meter: &mut Meter,
    ) -> Metered<bool> {
        Ok(true)
    }

    /// A concrete letter for one that [`Self::edges`] gave.
    fn sample(&self, letter: Letter) -> Valuation;

    /// Whether every state is known to accept some word.
    fn is_trim(&self) -> bool {
        true
    }

    /// The memory that has grown with the search.
    fn bytes(&self) -> usize {
        0
    }
}

impl<S: Source + ?Sized> Source for Box<S> {
    fn initial(&mut self) -> Vec<StateId> {
        (**self).initial()
    }

    #[inline]
    fn edges(
        &mut self,
        state: StateId,
        set: SetId,
        subsets: &mut Subsets,
        meter: &mut Meter,
    ) -> Metered<&[Edge]> {
        (**self).edges(state, set, subsets, meter)
    }

    #[inline]
    fn make_ready(
        &mut self,
        state: StateId,
        set: SetId,
        subsets: &mut Subsets,
        pause_at: u64,
        meter: &mut Meter,
    ) -> Metered<bool> {
        (**self).make_ready(state, set, subsets, pause_at, meter)
    }

    fn sample(&self, letter: Letter) -> Valuation {
        (**self).sample(letter)
    }

    fn is_trim(&self) -> bool {
        (**self).is_trim()
    }

    fn bytes(&self) -> usize {
        (**self).bytes()
    }
}

/// An automaton over classes of letters.
pub(crate) struct ClassSource {
    pub(crate) nba: Arc<Trimmed>,
    pub(crate) classes: Arc<Classes>,
}

impl Source for ClassSource {
    fn initial(&mut self) -> Vec<StateId> {
        self.nba.initial.clone()
    }

    fn edges(
        &mut self,
        state: StateId,
        _: SetId,
        _: &mut Subsets,
        _: &mut Meter,
    ) -> Metered<&[Edge]> {
        Ok(&self.nba.edges[state])
    }

    fn sample(&self, letter: Letter) -> Valuation {
        self.classes.sample(letter)
    }
}

/// An automaton over guards, which are split into letters as the search goes.
pub(crate) struct GuardSource {
    nba: Trimmed<Bdd>,
    pub(crate) splitter: Splitter,
    edges: Vec<Edge>,
    /// The state and the set that `edges` are for, and how many of the state's guards they cover.
    split: Option<(StateId, SetId, usize)>,
}

impl GuardSource {
    pub(crate) fn new(nba: Trimmed<Bdd>, splitter: Splitter) -> Self {
        Self { nba, splitter, edges: Vec::new(), split: None }
    }
}

impl Source for GuardSource {
    fn initial(&mut self) -> Vec<StateId> {
        self.nba.initial.clone()
    }

    fn edges(
        &mut self,
        state: StateId,
        set: SetId,
        subsets: &mut Subsets,
        meter: &mut Meter,
    ) -> Metered<&[Edge]> {
        self.make_ready(state, set, subsets, u64::MAX, meter)?;
        Ok(&self.edges)
    }

    fn make_ready(
        &mut self,
        state: StateId,
        set: SetId,
        subsets: &mut Subsets,
        pause_at: u64,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let resumed =
            self.split.filter(|&(old_state, old_set, _)| (old_state, old_set) == (state, set));
        if resumed.is_none() {
            self.edges.clear();
        }
        let (_, _, done) = self.split.insert(resumed.unwrap_or((state, set, 0)));
        for &Edge { letter: guard, target, marks } in &self.nba.edges[state][*done..] {
            let Some(letters) = self.splitter.split(guard, set, subsets, pause_at, meter)? else {
                return Ok(false);
            };
            self.edges.extend(letters.iter().map(|&letter| Edge { letter, target, marks }));
            *done += 1;
        }
        Ok(true)
    }

    fn sample(&self, letter: Letter) -> Valuation {
        self.splitter.sample(letter).clone()
    }

    fn bytes(&self) -> usize {
        self.nba.bytes() + self.splitter.bytes() + bytes_of(&self.edges)
    }
}
