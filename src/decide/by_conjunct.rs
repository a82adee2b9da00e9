//! Checks a circuit against one conjunct of a formula at a time, each on its own cone of influence.
//!
//! The methods that do so share what they have proved, so each conjunct falls to whichever suits it.

use std::collections::VecDeque;

use super::obligations::ProofObligations;
use super::{Allowance, Beginning, Method, Turn};
use crate::automaton::label::{Atom, Valuation};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::graph::Lasso;
use crate::circuit::Cone;
use crate::formula::Assertion;
use crate::language::Pair;
use crate::search::SearchResult;

/// The factor by which a conjunct's work grows in each round.
const SHARE_GROWTH: u64 = 4;
/// A search that overruns its share so many times, in a step that cannot pause, is begun anew.
const OVERRUN: u64 = 8;
/// Past so many, a search that pauses is dropped, to save its memory.
const MAX_KEPT: usize = 8;

/// A search for a word of a cone of which an assertion is true. It can pause.
pub(super) type ConeSearch<'q> =
    Box<dyn FnMut(u64, &mut Meter) -> Metered<SearchResult<Valuation>> + Send + 'q>;

struct Open<'q> {
    conjunct: usize,
    search: Option<ConeSearch<'q>>,
    share: u64,
    /// Of that share.
    spent: u64,
}

struct ByConjunct<'q, B> {
    pair: &'q Pair<'q>,
    obligations: &'q ProofObligations<'q>,
    begin: B,
    open: VecDeque<Open<'q>>,
    /// Why a conjunct had to be left to the other methods.
    setback: Option<Halt>,
}

/// The method that gives each conjunct the search that `begin` makes.
pub(super) fn by_conjunct<'q>(
    pair: &'q Pair<'q>,
    obligations: &'q ProofObligations<'q>,
    begin: impl Fn(Cone<'q>, Assertion, &mut Meter) -> Metered<ConeSearch<'q>> + Send + 'q,
    share: u64,
) -> Beginning<'q> {
    let unbegun = |conjunct| Open { conjunct, search: None, share, spent: 0 };
    let open = (0..obligations.conjuncts.len()).map(unbegun).collect();
    Ok(Some(Box::new(ByConjunct { pair, obligations, begin, open, setback: None })))
}

impl<'q, B: Fn(Cone<'q>, Assertion, &mut Meter) -> Metered<ConeSearch<'q>>> ByConjunct<'q, B> {
    fn search(&self, conjunct: usize, meter: &mut Meter) -> Metered<ConeSearch<'q>> {
        let Pair { left, right, .. } = self.pair;
        let (formula, own) = self.obligations.conjuncts.formula(conjunct);
        meter.tick(32 * formula.nodes.len())?;
        let atoms: Vec<Atom> = own.into_iter().map(|own| right.atoms[own]).collect();
        let circuit = left.as_circuit().ok_or(Halt::Fault("a side is no circuit"))?;
        // The word is completed by a simulation, which finds the initial values by all that B observes.
        let observed = if circuit.0.is_deterministic() {
            atoms.iter().copied().collect()
        } else {
            right.observed()
        };
        let cone = Cone::new(circuit, |atom| observed.holds(atom), meter)?;
        (self.begin)(cone, Assertion { formula: &formula, atoms: &atoms, holds: false }, meter)
    }

    /// Works on one conjunct for about `work`.
    fn advance(
        &self,
        open: &mut Open<'q>,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<SearchResult<Valuation>> {
        let result = meter.within(open.share.saturating_mul(OVERRUN), |meter| {
            let mut search =
                open.search.take().map_or_else(|| self.search(open.conjunct, meter), Ok)?;
            let result = search(work.min(open.share - open.spent), meter)?;
            open.search = Some(search);
            Ok(result)
        });
        Ok(result?.unwrap_or(SearchResult::Paused))
    }
}

impl<'q, B: Fn(Cone<'q>, Assertion, &mut Meter) -> Metered<ConeSearch<'q>>> Method
    for ByConjunct<'q, B>
{
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        let pause_at = meter.work().saturating_add(allowance.work);
        while let Some(mut open) = self.open.pop_front() {
            if self.obligations.is_proved(open.conjunct) {
                continue;
            }
            let before = meter.work();
            match self.advance(&mut open, pause_at.saturating_sub(before).max(1), meter) {
                Ok(SearchResult::Lasso(word)) => return Ok(Turn::NotIncluded(word)),
                Ok(SearchResult::Empty) => self.obligations.note_proof(open.conjunct),
                Ok(SearchResult::Paused) if open.spent + meter.work() - before < open.share => {
                    self.open
                        .push_front(Open { spent: open.spent + meter.work() - before, ..open });
                }
                Ok(SearchResult::Paused) => {
                    let kept = self.open.iter().filter(|other| other.search.is_some()).count();
                    let (search, share) = (
                        open.search.filter(|_| kept < MAX_KEPT),
                        open.share.saturating_mul(SHARE_GROWTH),
                    );
                    self.open.push_back(Open { search, share, spent: 0, ..open });
                }
                Err(halt) if halt.is_lack_of_room() => self.setback = Some(halt),
                Err(halt) => return Err(halt),
            }
            if meter.work() >= pause_at && !self.open.is_empty() {
                return Ok(Turn::Unfinished);
            }
        }
        let is_included = (0..self.obligations.conjuncts.len())
            .all(|conjunct| self.obligations.is_proved(conjunct));
        if is_included { Ok(Turn::Included) } else { self.setback.map_or(Ok(Turn::Done), Err) }
    }
}
