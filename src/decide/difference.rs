//! Builds the whole difference of two automata, with several constructions, and keeps the smallest result.
//!
//! The work for the first result is not bounded. The work after it is bounded by the size of the best result so far, and
//! a limit that is reached then only ends the search.

use crate::automaton::label::{Alphabet, Bdd};
use crate::automaton::{Automaton, Trimmed};
use crate::base::budget::{Halt, Meter, Metered};
use crate::complement::{Complement, Recipe};
use crate::decide::options::{Engine, Options};
use crate::decide::prepare::{Classifier, Reduced, Symbolic, recipe_of};
use crate::language::{AlignedAutomaton, AutomatonPair};
use crate::search::{GuardSource, Product, Splitting, unfold};
use crate::transform::analysis::ambiguity::infinite_witness;
use crate::transform::{BuchiSets, export, guarded};

/// The work that each construction gets at first.
const FIRST_ATTEMPT: u64 = 2_000_000;
/// Each further attempt gets this many times the work of the last.
const ATTEMPT_GROWTH: u64 = 4;
/// The work that is spent on finding a smaller result: a constant, and more for each state and edge of the best result.
const MIN_EFFORT: u64 = 16_000_000;
const EFFORT_FOR_A_STATE: u64 = 1000;
const EFFORT_FOR_AN_EDGE: u64 = 10;
/// A result is not reduced if it has this many times the states of the best result, and [`FEW_STATES`] more.
const MAX_SIZE_RATIO: usize = 8;
const FEW_STATES: usize = 100;

fn size(result: &Automaton) -> (usize, usize) {
    (result.state_count(), result.edge_count())
}

fn effort_to_beat(results: &[Automaton]) -> Option<u64> {
    let (states, edges) = results.iter().map(size).min()?;
    Some(MIN_EFFORT + EFFORT_FOR_A_STATE * states as u64 + EFFORT_FOR_AN_EDGE * edges as u64)
}

/// The smallest among the results and their reductions. `results` must not be empty.
pub(crate) fn smallest_reduced(
    mut results: Vec<Automaton>,
    meter: &mut Meter,
) -> Metered<Automaton> {
    results.sort_by_key(size);
    let max_states =
        results.first().map_or(0, |best| FEW_STATES + MAX_SIZE_RATIO * best.state_count());
    let mut reductions = Vec::new();
    for result in results.iter().filter(|result| result.state_count() <= max_states) {
        let effort = effort_to_beat(&results).unwrap_or(0);
        reductions.extend(meter.if_possible(effort, |meter| {
            Reduced::new(&AlignedAutomaton::alone(result), effort / 2, meter)?
                .export(&result.alphabet, meter)
        })?);
    }
    let all = reductions.into_iter().chain(results);
    all.min_by_key(size).ok_or(Halt::Fault("no construction finished"))
}

/// A small automaton for the difference. The mix and determinisation are tried with growing allowances.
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
    smallest_reduced(candidates.results, meter)
}

/// A small automaton over `alphabet` for the words that `b` rejects.
pub(crate) fn smallest_complement(
    b: AlignedAutomaton,
    alphabet: &Alphabet,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Automaton> {
    let everything = Automaton::unconstrained();
    smallest(
        &AutomatonPair { alphabet, left: AlignedAutomaton::alone(&everything), right: b },
        options,
        meter,
    )
}

struct Candidates<'a> {
    pair: &'a AutomatonPair<'a>,
    options: &'a Options,
    prepared: Option<PreparedB<'a>>,
    /// The engines that have no result yet, with the next one first.
    engines: Vec<Engine>,
    allowance: u64,
    results: Vec<Automaton>,
}

struct PreparedB<'a> {
    operands: Operands<'a>,
    is_finitely_ambiguous: bool,
    /// If the reduction of B was interrupted, the allowance that it had.
    cut_short_at: Option<u64>,
}

impl<'a> Candidates<'a> {
    fn next_attempt(&mut self, meter: &mut Meter) -> Metered<()> {
        let is_current =
            |known: &PreparedB| known.cut_short_at.is_none_or(|at| at == self.allowance);
        let prepared = match self.prepared.take().filter(is_current) {
            Some(prepared) => prepared,
            None => self.prepare(meter)?,
        };
        let PreparedB { operands, is_finitely_ambiguous, .. } = self.prepared.insert(prepared);
        let engine = self.engines.remove(0);
        // The only class that these two engines ask about is finite ambiguity.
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

    /// B reduced, as far as the allowance permits.
    fn prepare(&self, meter: &mut Meter) -> Metered<PreparedB<'a>> {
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
        // If finite ambiguity is too expensive to show, the engines do not assume it.
        let witness = meter.within(2 * FIRST_ATTEMPT, |meter| {
            infinite_witness(&nba, &mut right.guards.diagram, meter)
        })?;
        Ok(PreparedB {
            operands: Operands::new(self.pair, right, meter)?,
            is_finitely_ambiguous: witness == Some(None),
            cut_short_at: (!is_finished).then_some(self.allowance),
        })
    }
}

/// The two sides of a difference, ready to be unfolded.
pub(crate) struct Operands<'a> {
    alphabet: &'a Alphabet,
    left: Trimmed<Bdd>,
    right: Symbolic,
}

impl<'a> Operands<'a> {
    pub(crate) fn new(
        pair: &'a AutomatonPair,
        mut right: Symbolic,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let left = guarded(
            pair.left.automaton,
            &pair.left.atoms,
            BuchiSets::One,
            &mut right.guards,
            meter,
        )?;
        Ok(Self { alphabet: pair.alphabet, left: left.trimmed(meter)?, right })
    }

    /// The recipe must be exact for the right automaton.
    pub(crate) fn difference(
        &self,
        recipe: Recipe,
        options: &Options,
        meter: &mut Meter,
    ) -> Metered<Automaton> {
        let complement = Complement::new(self.right.subsets(meter), recipe)?;
        let source = GuardSource::new(self.left.clone(), self.right.splitter(Splitting::Complete));
        let (nba, GuardSource { mut splitter, .. }) =
            unfold(Product::new(Box::new(source), complement, options.pruning(), meter), meter)?;
        let nba = nba.trimmed(meter)?.relabelled(|letter| [splitter.region(letter)], meter)?;
        export(&nba, self.alphabet.clone(), &mut splitter.guards, meter)
    }
}
