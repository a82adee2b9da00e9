//! Tries the short lassos of the left automaton one by one.
//!
//! A depth-first search can be lost in one vast SCC of the product while a counterexample of a few
//! letters lies near its start. This proves nothing, but finds those.

use std::sync::Arc;

use super::words::accepting_state;
use crate::automaton::label::Letter;
use crate::automaton::{StateId, Trimmed};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::{Interner, SliceInterner};
use crate::complement::{SetId, Subsets};

/// Of the earlier visits to a state, this many of the latest are tried as the start of the cycle.
const CYCLES_AT_A_STEP: usize = 2;
/// The most steps in the first walks.
const FIRST_LENGTH: usize = 8;

pub(crate) struct Probe {
    left: Arc<Trimmed>,
    subsets: Subsets,
    start: SetId,
    /// Seeded, so that every run takes the same walks.
    rng: fastrand::Rng,
    walks: usize,
    cycles: SliceInterner<usize, Letter>,
    tried: Interner<usize, (SetId, usize)>,
    memory: Lease,
}

impl Probe {
    /// `left` must be Büchi, and over the same classes of letters as `subsets`.
    pub(crate) fn new(left: Arc<Trimmed>, mut subsets: Subsets, meter: &Meter) -> Self {
        let start = subsets.initial();
        Self {
            left,
            subsets,
            start,
            rng: fastrand::Rng::with_seed(0),
            walks: 0,
            cycles: SliceInterner::default(),
            tried: Interner::default(),
            memory: meter.lease(),
        }
    }

    /// Takes one random walk, and returns a counterexample if it closes one. Walks grow longer.
    pub(crate) fn walk(&mut self, meter: &mut Meter) -> Metered<Option<Lasso<Letter>>> {
        self.walks += 1;
        self.memory.resize(self.subsets.bytes() + self.cycles.bytes() + self.tried.bytes())?;
        meter.tick(16)?;
        let Some(&first) = self.rng.choice(&self.left.initial) else { return Ok(None) };
        let (mut visits, mut letters): (Vec<(StateId, SetId)>, Vec<Letter>) =
            (vec![(first, self.start)], Vec::new());
        // A cycle must begin before this position to take in an accepting edge.
        let mut accepted = 0;
        for position in 0..self.rng.usize(1..=FIRST_LENGTH + self.walks.isqrt()) {
            let (state, set) = visits[position];
            let Some(&edge) = self.rng.choice(&self.left.edges[state]) else { break };
            letters.push(edge.letter);
            visits.push((edge.target, self.subsets.after(set, edge.letter, meter)?));
            if edge.marks.is_accepting() {
                accepted = position + 1;
            }
            meter.tick(16 + position / 4)?;
            for start in (0..accepted)
                .rev()
                .filter(|&start| visits[start].0 == edge.target)
                .take(CYCLES_AT_A_STEP)
            {
                let (set, cycle, known) = (visits[start].1, &letters[start..], self.tried.len());
                let is_new = self.tried.intern((set, self.cycles.intern(cycle))) == known;
                if is_new && accepting_state(&self.subsets, set, cycle, meter)?.is_none() {
                    return Ok(Some(Lasso::new(letters, start)));
                }
            }
        }
        Ok(None)
    }
}
