//! The left automaton, as the product asks for it.

use std::sync::Arc;

use super::Splitter;
use crate::automaton::{Edge, StateId, Trimmed};
use crate::budget::{Meter, Metered};
use crate::complement::{SetId, Subsets};
use crate::label::{Bdd, Classes, Letter, Valuation};

pub(crate) trait Source {
    fn initial(&mut self) -> Vec<StateId>;

    /// The edges of `state`, with letters fine enough to tell apart the edges out of `set`. An edge
    /// that may lie on an accepting cycle has [`Marks::EXTRA`](crate::graph::Marks::EXTRA).
    fn edges(
        &mut self,
        state: StateId,
        set: SetId,
        subsets: &mut Subsets,
        meter: &mut Meter,
    ) -> Metered<&[Edge]>;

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
}

impl GuardSource {
    pub(crate) fn new(nba: Trimmed<Bdd>, splitter: Splitter) -> Self {
        Self { nba, splitter, edges: Vec::new() }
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
        self.edges.clear();
        for &Edge { letter: guard, target, marks } in &self.nba.edges[state] {
            let letters = self.splitter.split(guard, set, subsets, meter)?;
            self.edges.extend(letters.iter().map(|&letter| Edge { letter, target, marks }));
        }
        Ok(&self.edges)
    }

    fn sample(&self, letter: Letter) -> Valuation {
        self.splitter.sample(letter).clone()
    }

    fn bytes(&self) -> usize {
        self.nba.bytes() + self.splitter.bytes()
    }
}
