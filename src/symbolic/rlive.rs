//! Decides whether a system has a fair run, after rlive (Xia, Cimatti, Griggio and Li, CAV 2024).
//!
//! It grows one path, each time up to a step that keeps the oldest of the promises. Where there is no way
//! to such a step, IC3 shows a whole set of states dead, and the path is cut back. States are finitely many,
//! so either the path closes a fair cycle or the initial state dies.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::frames::Frames;
use super::functions::{Promise, State, is_subset};
use super::proof::is_valid;
use super::reachability::{Progress, Reachability};
use super::system::{FairSystem, Step};
use crate::automaton::label::Valuation;
use crate::base::budget::{Lease, Meter, Metered, ensure};
use crate::base::graph::Lasso;
use crate::base::store::Id;
use crate::search::SearchResult;

/// The cycle may close on a larger state among so many, and on an equal one anywhere.
const RECENT_STATES: usize = 256;

struct Visit {
    /// What was read on the way here.
    letter: Valuation,
    state: State,
    /// A bit for each obligation, which rules out most subsets at once.
    signature: u128,
    /// The promises of the last step, sorted, each with the first state since which all steps made it.
    pending: Vec<(Promise, usize)>,
}

impl Visit {
    fn new(letter: Valuation, state: State, pending: Vec<(Promise, usize)>) -> Self {
        let signature = state.iter().fold(0, |bits, one| bits | 1 << (one.index() % 128));
        Self { letter, state, signature, pending }
    }

    fn is_within(&self, other: &Self) -> bool {
        self.signature & !other.signature == 0 && is_subset(&self.state, &other.state)
    }

    /// Of equally old ones the last, which is B's: its refutation may need only a few conjuncts of A.
    fn oldest_promise(&self) -> Option<(Promise, usize)> {
        self.pending.iter().rev().copied().min_by_key(|&(_, since)| since)
    }

    fn bytes(&self) -> usize {
        2 * size_of::<Self>()
            + 4 * self.letter.atoms().len()
            + 8 * self.state.len()
            + 16 * self.pending.len()
    }
}

pub(crate) struct Rlive {
    system: Arc<FairSystem>,
    frames: Frames,
    /// It is empty once the initial state is dead.
    path: Vec<Visit>,
    first_visit: FxHashMap<State, usize>,
    search: Reachability,
    path_bytes: usize,
    memory: Lease,
}

impl Rlive {
    pub(crate) fn new(system: Arc<FairSystem>, meter: &mut Meter) -> Metered<Self> {
        let state = system.initial.clone();
        let start = Visit::new(Valuation::from_iter([]), state.clone(), Vec::new());
        Ok(Self {
            frames: Frames::new(Arc::clone(&system), meter)?,
            system,
            path_bytes: start.bytes(),
            path: vec![start],
            first_visit: FxHashMap::from_iter([(state.clone(), 0)]),
            search: Reachability::new(state, None),
            memory: meter.lease(),
        })
    }

    /// Searches for about `work`. It may be asked again after any interruption.
    pub(crate) fn advance(
        &mut self,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<SearchResult<Valuation>> {
        let pause_at = meter.work().saturating_add(work);
        while !self.path.is_empty() {
            self.frames.tidy(meter)?;
            match self.search.advance(&mut self.frames, meter)? {
                Progress::Unfinished => {}
                Progress::Dead => self.retreat(),
                Progress::Path(steps) => {
                    let compared = steps.len() * self.path.len().min(RECENT_STATES);
                    if let Some(word) = self.extend(steps) {
                        return Ok(SearchResult::Lasso(word));
                    }
                    meter.tick(compared)?;
                }
            }
            self.memory.resize(self.path_bytes + self.search.bytes())?;
            if meter.work() >= pause_at {
                return Ok(SearchResult::Paused);
            }
        }
        tracing::info!("checking {} lemmas", self.frames.lemmas.len());
        ensure(
            is_valid(&self.system, &self.frames.lemmas, meter)?,
            "a proof of emptiness failed its check",
        )?;
        Ok(SearchResult::Empty)
    }

    fn search_from_the_end(&mut self) {
        if let Some(last) = self.path.last() {
            let goal = last.oldest_promise().map(|(promise, _)| promise);
            self.search = Reachability::new(last.state.clone(), goal);
        }
    }

    fn retreat(&mut self) {
        if let Some(last) = self.path.pop() {
            self.first_visit.remove(&last.state);
            self.path_bytes -= last.bytes();
        }
        self.search_from_the_end();
    }

    /// Appends the steps, up to the first that closes a fair cycle.
    fn extend(&mut self, steps: Vec<Step>) -> Option<Lasso<Valuation>> {
        for Step { letter, target, promises } in steps {
            let source = self.path.len() - 1;
            let earlier = &self.path[source].pending;
            let since = |promise| {
                let found = earlier.binary_search_by_key(&promise, |&(promise, _)| promise);
                (promise, found.map_or(source, |at| earlier[at].1))
            };
            let visit = Visit::new(letter, target, promises.into_iter().map(since).collect());
            // A cycle is fair if it starts before each pending promise did.
            let end = visit.oldest_promise().map_or(source + 1, |(_, since)| since);
            let first = *self.first_visit.entry(visit.state.clone()).or_insert(source + 1);
            let covers = |&at: &usize| visit.is_within(&self.path[at]);
            let start =
                (0..end).rev().take(RECENT_STATES).find(covers).or((first < end).then_some(first));
            self.path_bytes += visit.bytes();
            self.path.push(visit);
            if let Some(start) = start {
                let mut prefix = Vec::from_iter(self.path.drain(1..).map(|visit| visit.letter));
                let cycle = prefix.split_off(start);
                return Some(Lasso { prefix, cycle });
            }
        }
        self.search_from_the_end();
        None
    }
}
