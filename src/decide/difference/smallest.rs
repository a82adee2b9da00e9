//! Looks for a small difference, with several constructions and by reducing their results.
//!
//! The first result may take whatever it takes. The work spent after it is bounded by the size of
//! the best result so far, and a limit that comes meanwhile only ends the search.

use super::operands::Operands;
use crate::automaton::Automaton;
use crate::base::budget::{Halt, Meter, Metered};
use crate::decide::options::{Engine, Options};
use crate::decide::prepare::{Classifier, Reduced, Symbolic, recipe_of};
use crate::language::{AlignedAutomaton, AutomatonPair};
use crate::transform::analysis::ambiguity::infinite_witness;

/// The work that each construction gets at first.
const FIRST_ATTEMPT: u64 = 2_000_000;
/// Each further attempt gets this many times the work of the last.
const ATTEMPT_GROWTH: u64 = 4;
/// The work that a smaller result is worth: a constant, and a share for each state and edge of the best.
const MIN_EFFORT: u64 = 16_000_000;
const EFFORT_FOR_A_STATE: u64 = 1000;
const EFFORT_FOR_AN_EDGE: u64 = 10;
/// A result this many times larger than another is not worth reducing, unless it has so few more
/// states that this costs nothing.
const HOPELESS: usize = 8;
const FEW_STATES: usize = 100;

fn size(result: &Automaton) -> (usize, usize) {
    (result.state_count(), result.edge_count())
}

fn effort_to_beat(results: &[Automaton]) -> Option<u64> {
    let (states, edges) = results.iter().map(size).min()?;
    Some(MIN_EFFORT + EFFORT_FOR_A_STATE * states as u64 + EFFORT_FOR_AN_EDGE * edges as u64)
}

/// The smallest of the results, of which there must be one, and of their reductions.
pub(crate) fn polished(mut results: Vec<Automaton>, meter: &mut Meter) -> Metered<Automaton> {
    results.sort_by_key(size);
    let most_states = results.first().map_or(0, |best| FEW_STATES + HOPELESS * best.state_count());
    let mut reductions = Vec::new();
    for result in results.iter().filter(|result| result.state_count() <= most_states) {
        let effort = effort_to_beat(&results).unwrap_or(0);
        reductions.extend(meter.if_possible(effort, |meter| {
            Reduced::new(&AlignedAutomaton::alone(result), effort / 2, meter)?
                .export(&result.alphabet, meter)
        })?);
    }
    let all = reductions.into_iter().chain(results);
    all.min_by_key(size).ok_or(Halt::Fault("no construction finished"))
}

/// Tries the mix and determinisation with growing allowances.
pub(crate) fn smallest(
    pair: &AutomatonPair,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Automaton> {
    let mut candidates = Candidates {
        pair,
        options,
        prepared: None,
        engines: vec![Engine::Auto, Engine::Safra],
        allowance: FIRST_ATTEMPT,
        results: Vec::new(),
    };
    while candidates.results.is_empty() {
        candidates.next_attempt(meter)?;
    }
    let first_result_at = meter.work();
    while !candidates.engines.is_empty() {
        let effort = effort_to_beat(&candidates.results).unwrap_or(0);
        let work_left = effort.saturating_sub(meter.work() - first_result_at);
        if meter.if_possible(work_left, |meter| candidates.next_attempt(meter))?.is_none() {
            break;
        }
    }
    polished(candidates.results, meter)
}

struct Candidates<'a> {
    pair: &'a AutomatonPair<'a>,
    options: &'a Options,
    prepared: Option<Prepared<'a>>,
    /// Those without a result yet; the next is first.
    engines: Vec<Engine>,
    allowance: u64,
    results: Vec<Automaton>,
}

struct Prepared<'a> {
    operands: Operands<'a>,
    is_finitely_ambiguous: bool,
    /// The allowance that was too small to reduce B, if it was.
    cut_short_at: Option<u64>,
}

impl<'a> Candidates<'a> {
    fn next_attempt(&mut self, meter: &mut Meter) -> Metered<()> {
        let is_current =
            |known: &Prepared| known.cut_short_at.is_none_or(|at| at == self.allowance);
        let prepared = match self.prepared.take().filter(is_current) {
            Some(prepared) => prepared,
            None => self.prepare(meter)?,
        };
        let Prepared { operands, is_finitely_ambiguous, .. } = self.prepared.insert(prepared);
        let engine = self.engines.remove(0);
        // These two engines ask only after finite ambiguity.
        let recipe = recipe_of(engine, &operands.right.analysed, |_| Ok(*is_finitely_ambiguous))?;
        // With no rival and no result, there is nothing to pause for.
        let is_alone = self.engines.is_empty() && self.results.is_empty();
        let work = if is_alone { u64::MAX } else { self.allowance };
        match meter.within(work, |meter| operands.difference(recipe, self.options, meter)) {
            Ok(Some(result)) => self.results.push(result),
            Ok(None) => self.engines.push(engine),
            Err(halt) if halt.is_too_large() && !is_alone => {}
            Err(halt) => return Err(halt),
        }
        if self.engines.first().is_some_and(|&next| next == Engine::Auto || next == engine) {
            self.allowance = self.allowance.saturating_mul(ATTEMPT_GROWTH);
        }
        Ok(())
    }

    /// B reduced, as far as the allowance goes.
    fn prepare(&self, meter: &mut Meter) -> Metered<Prepared<'a>> {
        let right = &self.pair.right;
        let reduce = |meter: &mut Meter| {
            let reduced = Reduced::new(right, self.allowance, meter)?;
            let is_finished = reduced.is_finished();
            Ok((reduced.nba.clone(), reduced.into_symbolic(meter)?, is_finished))
        };
        let (nba, mut right, is_finished) =
            match meter.if_possible(self.allowance.saturating_mul(2), reduce)? {
                Some(reduced) => reduced,
                None => {
                    let Classifier { nba, guards, .. } = Classifier::of(right, meter)?;
                    let symbolic = Symbolic::new(&nba, guards, None, meter)?;
                    (nba, symbolic, false)
                }
            };
        // If that is too dear to show, the engines do without.
        let witness = meter.within(2 * FIRST_ATTEMPT, |meter| {
            infinite_witness(&nba, &mut right.guards.diagram, meter)
        })?;
        Ok(Prepared {
            operands: Operands::new(self.pair, right, meter)?,
            is_finitely_ambiguous: witness == Some(None),
            cut_short_at: (!is_finished).then_some(self.allowance),
        })
    }
}
