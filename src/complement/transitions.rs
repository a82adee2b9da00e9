//! The edges of a state on a letter.

use std::sync::Arc;

use super::{AnalysedNba, Letters};
use crate::automaton::label::Letter;
use crate::automaton::{Edge, StateId};
use crate::base::store::{Id, Rows, bits, bytes_of};

/// An index may have this many entries for each state and edge, and this many in any case.
const INDEX_GROWTH: usize = 4;
const FREE_INDEX: usize = 4096;

enum Lookup {
    /// Where the edges of each state and letter begin.
    Indexed { starts: Vec<u32>, letters: usize },
    /// A binary search in the state's row, where an index would be mostly empty.
    Sorted,
    /// The guards that admit each letter.
    Guarded(Rows<Letter, u64>),
}

pub(crate) struct Transitions {
    pub(crate) analysed: Arc<AnalysedNba>,
    lookup: Lookup,
}

impl Transitions {
    pub(crate) fn new(analysed: Arc<AnalysedNba>) -> Self {
        let nba = &analysed.nba;
        let lookup = match analysed.letters {
            Letters::Guards => Lookup::Guarded(Rows::default()),
            Letters::Classes(letters)
                if nba.len().saturating_mul(letters) > INDEX_GROWTH * nba.size() + FREE_INDEX =>
            {
                Lookup::Sorted
            }
            Letters::Classes(letters) => {
                let mut starts = Vec::with_capacity(nba.len() * letters + 1);
                for (at, (state, edge)) in nba.edges.entries().enumerate() {
                    starts.resize(state.index() * letters + edge.letter.index() + 1, at as u32);
                }
                starts.resize(nba.len() * letters + 1, nba.edges.items().len() as u32);
                Lookup::Indexed { starts, letters }
            }
        };
        Self { analysed, lookup }
    }

    #[inline]
    pub(crate) fn for_each(&self, state: StateId, letter: Letter, mut visit: impl FnMut(&Edge)) {
        let nba = &self.analysed.nba;
        let (edges, admitted) = match &self.lookup {
            Lookup::Indexed { starts, letters } => {
                let at = state.index() * letters + letter.index();
                (&nba.edges.items()[starts[at] as usize..starts[at + 1] as usize], None)
            }
            Lookup::Sorted => (nba.on(state, letter), None),
            Lookup::Guarded(admitted) => (&nba.edges[state], Some(&admitted[letter])),
        };
        for edge in edges {
            if admitted.is_none_or(|guards| bits::contains(guards, edge.letter)) {
                visit(edge);
            }
        }
    }

    /// Adds the next letter, given by the set of guards that admit it.
    pub(super) fn add_letter(&mut self, guards: &[u64]) {
        if let Lookup::Guarded(admitted) = &mut self.lookup {
            admitted.push_row(guards.iter().copied());
        }
    }

    pub(super) fn bytes(&self) -> usize {
        match &self.lookup {
            Lookup::Indexed { starts, .. } => bytes_of(starts),
            Lookup::Sorted => 0,
            Lookup::Guarded(admitted) => admitted.bytes(),
        }
    }
}
