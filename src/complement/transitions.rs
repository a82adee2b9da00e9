//! The edges of a state on a letter.

use std::sync::Arc;

use super::{AnalysedNba, Letters};
use crate::automaton::label::Letter;
use crate::automaton::{Edge, Nba, StateId};
use crate::base::store::{Id, Rows, bits, bytes_of};

/// An index may have this many entries for each state and edge, and this many in any case.
const INDEX_GROWTH: usize = 4;
const FREE_INDEX: usize = 4096;

enum Lookup {
    /// Where the edges of each state and letter begin.
    Indexed { starts: Vec<u32>, letters: usize },
    /// A binary search in the state's row, where an index would be mostly empty.
    Sorted,
    /// The guards that admit each letter, of those that are `used` on edges. The left automaton may have far more.
    Guarded { admitted: Rows<Letter, u64>, used: Vec<u64> },
}

impl Lookup {
    fn indexed(nba: &Nba, letters: usize) -> Self {
        let mut starts = Vec::with_capacity(nba.len() * letters + 1);
        for (at, (state, edge)) in nba.edges.entries().enumerate() {
            starts.resize(state.index() * letters + edge.letter.index() + 1, at as u32);
        }
        starts.resize(nba.len() * letters + 1, nba.edges.items().len() as u32);
        Self::Indexed { starts, letters }
    }

    fn guarded(nba: &Nba) -> Self {
        let mut used = vec![0; bits::words_for(nba.letter_bound())];
        nba.edges.items().iter().for_each(|edge| bits::insert(&mut used, edge.letter));
        Self::Guarded { admitted: Rows::default(), used }
    }
}

pub(crate) struct Transitions {
    pub(crate) analysed: Arc<AnalysedNba>,
    lookup: Lookup,
    /// About how many edges [`Self::for_each`] looks at.
    pub(crate) scanned: usize,
}

impl Transitions {
    pub(crate) fn new(analysed: Arc<AnalysedNba>) -> Self {
        let nba = &analysed.nba;
        let rows = match analysed.letters {
            Letters::Guards => nba.len(),
            Letters::Classes(letters) => nba.len().saturating_mul(letters),
        };
        let lookup = match analysed.letters {
            Letters::Guards => Lookup::guarded(nba),
            Letters::Classes(_) if rows > INDEX_GROWTH * nba.size() + FREE_INDEX => Lookup::Sorted,
            Letters::Classes(letters) => Lookup::indexed(nba, letters),
        };
        Self { scanned: nba.edges.items().len() / rows.max(1), analysed, lookup }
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
            Lookup::Guarded { admitted, .. } => (&nba.edges[state], Some(&admitted[letter])),
        };
        for edge in edges {
            if admitted.is_none_or(|guards| bits::contains(guards, edge.letter)) {
                visit(edge);
            }
        }
    }

    /// Adds the next letter, given by the guards that admit it. Says how many were tested.
    pub(super) fn add_letter(&mut self, admits: impl Fn(Letter) -> bool) -> usize {
        let Lookup::Guarded { admitted, used } = &mut self.lookup else { return 0 };
        let mut guards = vec![0; used.len()];
        bits::members(used).for_each(|number| bits::insert_if(&mut guards, number, admits(number)));
        admitted.push_row(guards);
        bits::count(used)
    }

    pub(super) fn bytes(&self) -> usize {
        match &self.lookup {
            Lookup::Indexed { starts, .. } => bytes_of(starts),
            Lookup::Sorted => 0,
            Lookup::Guarded { admitted, used } => admitted.bytes() + bytes_of(used),
        }
    }
}
