//! Decides whether a system has a fair run, by rlive (Xia, Cimatti, Griggio and Li, CAV 2024).
//!
//! A single path is extended, each time to a step that no longer makes the oldest pending promise.
//! If there is no such extension, IC3 shows that a whole set of states is dead, and the search
//! backtracks. There are finitely many states, so either the path closes a fair cycle or the
//! initial state turns out dead.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ic3::{Frames, Progress, Reachability};
use super::proof::is_valid;
use super::system::{FairSystem, Promise, State, Step, is_subset};
use crate::automaton::label::Valuation;
use crate::base::budget::{Lease, Meter, Metered, ensure};
use crate::base::graph::Lasso;
use crate::base::store::Id;
use crate::search::SearchResult;

/// A cycle may close on a superset among this many recent states, and on an equal state anywhere.
const RECENT_STATES: usize = 256;

/// A state on the path.
struct Visit {
    /// The letter of the step that led here.
    letter: Valuation,
    state: State,
    /// A bit for each obligation, which rules out most subsets at once.
    signature: u128,
    /// The promises of that step, sorted. Each has the index of the state since which every step
    /// has made it.
    pending: Vec<(Promise, usize)>,
}

impl Visit {
    fn new(letter: Valuation, state: State, pending: Vec<(Promise, usize)>) -> Self {
        let signature = state.iter().fold(0, |bits, one| bits | 1 << (one.index() % 128));
        Self { letter, state, signature, pending }
    }

    fn is_subset_of(&self, other: &Self) -> bool {
        self.signature & !other.signature == 0 && is_subset(&self.state, &other.state)
    }

    /// Ties go to the last promise, which is the right side's: refuting it may need only a few
    /// conjuncts of the left side.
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
    /// Empty once the initial state is dead.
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

    /// Searches for about `work`. The call can be repeated after an interruption.
    pub(crate) fn advance(
        &mut self,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<SearchResult<Valuation>> {
        let pause_at = meter.work().saturating_add(work);
        while !self.path.is_empty() {
            self.frames.rebuild_if_cluttered(meter)?;
            match self.search.advance(&mut self.frames, meter)? {
                Progress::Unfinished => {}
                Progress::Dead => self.backtrack(),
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
        let is_proved = is_valid(&self.system, &self.frames.lemmas, meter)?;
        ensure(is_proved, "a proof of emptiness failed its check")?;
        Ok(SearchResult::Empty)
    }

    /// Searches to the end, and returns the word of a fair run if there is one.
    pub(crate) fn finish(mut self, meter: &mut Meter) -> Metered<Option<Lasso<Valuation>>> {
        loop {
            match self.advance(u64::MAX, meter)? {
                SearchResult::Paused => {}
                SearchResult::Empty => return Ok(None),
                SearchResult::Lasso(word) => return Ok(Some(word)),
            }
        }
    }

    fn search_from_the_end(&mut self) {
        if let Some(last) = self.path.last() {
            let goal = last.oldest_promise().map(|(promise, _)| promise);
            self.search = Reachability::new(last.state.clone(), goal);
        }
    }

    fn backtrack(&mut self) {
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
            let covers = |&at: &usize| visit.is_subset_of(&self.path[at]);
            let start =
                (0..end).rev().take(RECENT_STATES).find(covers).or((first < end).then_some(first));
            self.path_bytes += visit.bytes();
            self.path.push(visit);
            if let Some(start) = start {
                let letters = self.path.drain(1..).map(|visit| visit.letter);
                return Some(Lasso::new(letters.collect(), start));
            }
        }
        self.search_from_the_end();
        None
    }
}
