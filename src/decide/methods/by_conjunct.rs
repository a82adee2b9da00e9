//! Checks a circuit against one conjunct of a formula at a time, each on its own cone of influence.
//!
//! The two methods share the conjuncts that they have proved, so each conjunct falls to the method that suits it.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;

use crate::automaton::label::{Atom, Valuation};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::graph::Marks;
use crate::circuit::TransitionSystem;
use crate::decide::inclusion::{Inclusion, Method, ProofObligations};
use crate::decide::witness::{Proof, Turn};
use crate::formula::Assertion;
use crate::language::Pair;
use crate::search::{SearchResult, TableauSearch};
use crate::symbolic::{Demands, Rlive};

/// The factor by which a conjunct's work grows in each round.
const WORK_GROWTH: u64 = 4;
/// A search that takes this many times its work for the round, in a step that cannot pause, is begun again.
const MAX_OVERRUN: u64 = 8;
/// Further paused searches are dropped, to save their memory.
const MAX_PAUSED: usize = 8;

/// Searches each conjunct's tableau times its cone, which is unfolded on the fly.
pub(in crate::decide) fn unfolding<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let pair = &inclusion.pair;
    if pair.left.language.as_circuit().is_some_and(|a| a.fairness.len() > Marks::CAPACITY) {
        return Err(Halt::Skip("the circuit has too many fairness constraints"));
    }
    by_conjunct(inclusion, Proof::Tableau, meter, |cone, negation, meter| {
        let mut search = TableauSearch::for_circuit(cone, negation, pair.alphabet, meter)?;
        Ok(Box::new(move |work, meter| search.advance(work, meter)))
    })
}

/// Runs rlive on the symbolic system of each conjunct and its cone.
pub(in crate::decide) fn rlive<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    by_conjunct(inclusion, Proof::Invariant, meter, |cone, negation, meter| {
        let demands =
            Demands { automaton: None, assertions: vec![negation], systems: vec![(cone, true)] };
        let mut search =
            Rlive::new(demands.system(inclusion.pair.alphabet.len(), meter)?.into(), meter)?;
        Ok(Box::new(move |work, meter| search.advance(work, meter)))
    })
}

/// A search for a word of a cone that satisfies an assertion. Each call continues it for about the given work.
type ConeSearch<'q> =
    Box<dyn FnMut(u64, &mut Meter) -> Metered<SearchResult<Valuation>> + Send + 'q>;

/// A conjunct that this method has not decided yet.
struct Open<'q> {
    conjunct: usize,
    search: Option<ConeSearch<'q>>,
    /// The work that the conjunct gets in this round.
    allowed: u64,
    /// The work that it has spent in this round.
    spent: u64,
}

/// The method that gives each conjunct the search that `begin` makes. `proof` is the argument of those searches.
fn by_conjunct<'q>(
    inclusion: &'q Inclusion<'q>,
    proof: Proof,
    meter: &mut Meter,
    begin: impl Fn(TransitionSystem, Assertion, &mut Meter) -> Metered<ConeSearch<'q>> + Send + 'q,
) -> Metered<Method<'q>> {
    let ProofObligations { conjuncts, is_proved } = inclusion.obligations(meter)?;
    let Pair { left, right, .. } = &inclusion.pair;
    let (circuit, circuit_atoms) = left.as_circuit().ok_or(Halt::Fault("a side is no circuit"))?;
    let new_search = move |conjunct, meter: &mut Meter| {
        let (formula, own_atoms) = conjuncts.formula(conjunct);
        meter.tick(32 * formula.nodes.len())?;
        let atoms: Vec<Atom> = own_atoms.into_iter().map(|own| right.atoms[own]).collect();
        // A simulation completes the word later. It recovers free initial values from all that B observes.
        let observed = if circuit.is_deterministic() {
            atoms.iter().copied().collect()
        } else {
            right.observed()
        };
        let cone = TransitionSystem::of_circuit(
            (circuit, circuit_atoms),
            |atom| observed.holds(atom),
            |_| false,
            meter,
        )?;
        begin(cone, Assertion { formula: &formula, atoms: &atoms, holds: false }, meter)
    };

    let allowed = meter.tuning().first_conjunct_work;
    let mut queue: VecDeque<Open> = (0..conjuncts.len())
        .map(|conjunct| Open { conjunct, search: None, allowed, spent: 0 })
        .collect();
    // Why a conjunct had to be left to the other methods.
    let mut failure = None;
    Ok(Box::new(move |allowance, meter| {
        let pause_at = meter.work().saturating_add(allowance.work);
        while let Some(mut open) = queue.pop_front() {
            if is_proved[open.conjunct].load(Relaxed) {
                continue;
            }
            let before = meter.work();
            let work = pause_at.saturating_sub(before).max(1).min(open.allowed - open.spent);
            let result = meter.within(open.allowed.saturating_mul(MAX_OVERRUN), |meter| {
                let mut search =
                    open.search.take().map_or_else(|| new_search(open.conjunct, meter), Ok)?;
                let result = search(work, meter)?;
                open.search = Some(search);
                Ok(result)
            });
            open.spent += meter.work() - before;
            match result.map(|result| result.unwrap_or(SearchResult::Paused)) {
                Ok(SearchResult::Empty) => is_proved[open.conjunct].store(true, Relaxed),
                Ok(SearchResult::Paused) if open.spent < open.allowed => queue.push_front(open),
                Ok(SearchResult::Paused) => {
                    let paused = queue.iter().filter(|other| other.search.is_some()).count();
                    queue.push_back(Open {
                        conjunct: open.conjunct,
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
    }))
}
