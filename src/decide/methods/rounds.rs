//! Shares a method's work among several claims that must all be proved, so that a hard claim does not hide a false one.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::automaton::label::Valuation;
use crate::base::budget::{Meter, Metered};
use crate::decide::inclusion::Method;
use crate::decide::witness::{Proof, Turn};
use crate::search::SearchResult;

/// The factor by which a claim's work grows in each round.
const WORK_GROWTH: u64 = 4;
/// A search that takes this many times its work for the round, in a step that cannot pause, is begun again.
const MAX_OVERRUN: u64 = 8;
/// Further paused searches are dropped, to save their memory.
const MAX_PAUSED: usize = 8;

/// A search for a word on which a claim is false. Each call continues it for about the given work.
pub(super) type ClaimSearch<'q> =
    Box<dyn FnMut(u64, &mut Meter) -> Metered<SearchResult<Valuation>> + Send + 'q>;

/// A claim that this method has not decided yet.
struct Open<'q> {
    claim: usize,
    search: Option<ClaimSearch<'q>>,
    /// The work that the claim gets in this round.
    allowed: u64,
    /// The work that it has spent in this round.
    spent: u64,
}

/// The method that gives each claim the search that `new_search` makes for its index. `proof` is the argument of those
/// searches. Other methods may share `is_proved`.
pub(super) fn in_rounds<'q>(
    is_proved: Arc<[AtomicBool]>,
    proof: Proof,
    meter: &Meter,
    new_search: impl Fn(usize, &mut Meter) -> Metered<ClaimSearch<'q>> + Send + 'q,
) -> Method<'q> {
    let allowed = meter.tuning().first_conjunct_work;
    let mut queue: VecDeque<Open> =
        (0..is_proved.len()).map(|claim| Open { claim, search: None, allowed, spent: 0 }).collect();
    // Why a claim had to be left to the other methods.
    let mut failure = None;
    Box::new(move |allowance, meter| {
        let pause_at = meter.work().saturating_add(allowance.work);
        while let Some(mut open) = queue.pop_front() {
            if is_proved[open.claim].load(Relaxed) {
                continue;
            }
            let before = meter.work();
            let work = pause_at.saturating_sub(before).max(1).min(open.allowed - open.spent);
            let result = meter.within(open.allowed.saturating_mul(MAX_OVERRUN), |meter| {
                let mut search =
                    open.search.take().map_or_else(|| new_search(open.claim, meter), Ok)?;
                let result = search(work, meter)?;
                open.search = Some(search);
                Ok(result)
            });
            open.spent += meter.work() - before;
            match result.map(|result| result.unwrap_or(SearchResult::Paused)) {
                Ok(SearchResult::Empty) => is_proved[open.claim].store(true, Relaxed),
                Ok(SearchResult::Paused) if open.spent < open.allowed => queue.push_front(open),
                Ok(SearchResult::Paused) => {
                    let paused = queue.iter().filter(|other| other.search.is_some()).count();
                    queue.push_back(Open {
                        claim: open.claim,
                        search: open.search.filter(|_| paused < MAX_PAUSED),
                        allowed: open.allowed.saturating_mul(WORK_GROWTH),
                        spent: 0,
                    });
                }
                Ok(word) => return Ok(Turn::of_search(word, proof)),
                Err(halt) if halt.is_too_large() => failure = Some(halt),
                Err(halt) => return Err(halt),
            }
            if meter.work() >= pause_at && !queue.is_empty() {
                return Ok(Turn::Unfinished);
            }
        }
        if is_proved.iter().all(|is_proved| is_proved.load(Relaxed)) {
            return Ok(Turn::Included(proof));
        }
        failure.map_or(Ok(Turn::Done), Err)
    })
}
