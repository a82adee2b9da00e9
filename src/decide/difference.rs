//! Builds the whole difference of two automata, with several constructions, and keeps the smallest result.
//!
//! The work for the first result is not bounded. The work after it is bounded by the size of the best result so far, and
//! a limit that is reached then only ends the search.

use std::sync::Arc;

use crate::automaton::label::{Alphabet, Bdd};
use crate::automaton::{Automaton, Trimmed};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::threads::{thread_count, with_helpers};
use crate::complement::{Complement, Recipe};
use crate::decide::options::{Engine, Options};
use crate::decide::prepare::{Classifier, Reduced, Symbolic, recipe_of};
use crate::language::{AlignedAutomaton, AutomatonPair};
use crate::search::{GuardSource, Product, Splitting, WholeProduct};
use crate::transform::analysis::ambiguity::infinite_witness;
use crate::transform::{BuchiSets, export, guarded};

/// The least work of a construction's turn, and the work of the first attempt to reduce B.
const FIRST_TURN: u64 = 2_000_000;
/// A later turn is the work so far divided by this, so that little is lost in the last one.
const TURN_DIVISOR: u64 = 8;
/// If the reduction of B was interrupted, it is attempted again once the work so far has grown by this factor.
const ATTEMPT_GROWTH: u64 = 4;
/// Once there is a result, the other construction gets at most this much work more.
const MAX_RIVAL_EFFORT: u64 = 2 * MIN_EFFORT;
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
    let _span = tracing::info_span!("reduction").entered();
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

/// A small automaton for the difference. The mix and determinisation take turns.
pub(crate) fn smallest(
    pair: &AutomatonPair,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Automaton> {
    let mut candidates = Candidates {
        pair,
        options,
        prepared: None,
        unfinished: [Engine::Auto, Engine::Safra]
            .map(|engine| Candidate { engine, product: None })
            .into(),
        work: 0,
        results: Vec::new(),
    };
    while candidates.results.is_empty() {
        candidates.next_round(meter)?;
    }
    let first_result_at = meter.work();
    while !candidates.unfinished.is_empty() {
        let effort = effort_to_beat(&candidates.results).unwrap_or(0).min(MAX_RIVAL_EFFORT);
        let work_left = effort.saturating_sub(meter.work() - first_result_at);
        if meter.if_possible(work_left, |meter| candidates.next_round(meter))?.is_none() {
            break;
        }
    }
    drop(candidates.unfinished);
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
    unfinished: Vec<Candidate>,
    /// The work that each of those has had.
    work: u64,
    results: Vec<Automaton>,
}

struct Candidate {
    engine: Engine,
    /// `None` before the first turn.
    product: Option<WholeProduct<GuardSource>>,
}

impl Candidate {
    /// Explores for about `turn`. If that is the end, the conversion to Büchi gets `conversion_work`: it cannot pause,
    /// and may take exponential time.
    fn take_turn(
        &mut self,
        PreparedB { operands, is_finitely_ambiguous, .. }: &PreparedB,
        [turn, conversion_work]: [u64; 2],
        options: &Options,
        meter: &mut Meter,
    ) -> Metered<Option<Automaton>> {
        let product = match &mut self.product {
            Some(product) => product,
            none => {
                // The only class that these two engines ask about is finite ambiguity.
                let recipe = recipe_of(self.engine, &operands.right.analysed, |_| {
                    Ok(*is_finitely_ambiguous)
                })?;
                none.insert(operands.product(recipe, options, meter)?)
            }
        };
        if !product.advance(turn, meter)? {
            return Ok(None);
        }
        meter.within(conversion_work, |meter| operands.written(product, meter))
    }
}

struct PreparedB<'a> {
    operands: Operands<'a>,
    is_finitely_ambiguous: bool,
    /// If the reduction of B was interrupted, the allowance that it had.
    cut_short_at: Option<u64>,
}

impl<'a> Candidates<'a> {
    /// Gives each unfinished construction a turn. The results are the same on any number of threads.
    fn next_round(&mut self, meter: &mut Meter) -> Metered<()> {
        let spent = FIRST_TURN.max(self.work);
        let is_current =
            |known: &PreparedB| known.cut_short_at.is_none_or(|at| spent < ATTEMPT_GROWTH * at);
        let prepared = match self.prepared.take().filter(is_current) {
            Some(prepared) => prepared,
            None => {
                self.unfinished.iter_mut().for_each(|candidate| candidate.product = None);
                self.prepare(spent, meter)?
            }
        };
        let (prepared, options) = (&*self.prepared.insert(prepared), self.options);
        let turn = FIRST_TURN.max(spent / TURN_DIVISOR);
        // With no rival and no result, there is nothing to pause for.
        let is_alone = self.unfinished.len() == 1 && self.results.is_empty();
        let work = if is_alone { [u64::MAX; 2] } else { [turn, 2 * spent] };
        let mut outcomes = [None, None];
        if let [first, second] = &mut self.unfinished[..]
            && self.work > 0
            && thread_count(options.threads) > 1
        {
            let [own, helpers] = &mut outcomes;
            let mut worker = meter.for_worker(Arc::default());
            let helper = || *helpers = Some(second.take_turn(prepared, work, options, &mut worker));
            *own = Some(with_helpers([helper], || first.take_turn(prepared, work, options, meter)));
            worker.finish_worker();
        }
        self.work += turn;
        let mut failure = None;
        for (mut candidate, outcome) in
            std::mem::take(&mut self.unfinished).into_iter().zip(outcomes)
        {
            match outcome.unwrap_or_else(|| candidate.take_turn(prepared, work, options, meter)) {
                Ok(Some(result)) => {
                    tracing::info!("{} gives {} states", candidate.engine, result.state_count());
                    self.results.push(result);
                }
                Ok(None) => self.unfinished.push(candidate),
                Err(halt) if halt.is_too_large() => failure = Some(halt),
                Err(halt) => return Err(halt),
            }
        }
        failure
            .filter(|_| self.unfinished.is_empty() && self.results.is_empty())
            .map_or(Ok(()), Err)
    }

    /// B reduced, as far as the `allowance` permits.
    fn prepare(&self, allowance: u64, meter: &mut Meter) -> Metered<PreparedB<'a>> {
        let _span = tracing::info_span!("prepare").entered();
        let right = &self.pair.right;
        let reduce = |meter: &mut Meter| {
            let reduced = Reduced::new(right, allowance, meter)?;
            let is_finished = reduced.is_finished();
            Ok((reduced.nba.clone(), reduced.into_symbolic(meter)?, is_finished))
        };
        let (nba, mut right, is_finished) =
            match meter.if_possible(allowance.saturating_mul(2), reduce)? {
                Some(reduced) => reduced,
                None => {
                    let Classifier { nba, guards, .. } = Classifier::of(right, meter)?;
                    let symbolic = Symbolic::new(&nba, guards, None, meter)?;
                    (nba, symbolic, false)
                }
            };
        // If finite ambiguity is too expensive to show, the engines do not assume it.
        let witness = meter.within(2 * FIRST_TURN, |meter| {
            infinite_witness(&nba, &mut right.guards.diagram, meter)
        })?;
        Ok(PreparedB {
            operands: Operands::new(self.pair, right, meter)?,
            is_finitely_ambiguous: witness == Some(None),
            cut_short_at: (!is_finished).then_some(allowance),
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
        let mut product = self.product(recipe, options, meter)?;
        product.advance(u64::MAX, meter)?;
        self.written(&mut product, meter)
    }

    fn product(
        &self,
        recipe: Recipe,
        options: &Options,
        meter: &mut Meter,
    ) -> Metered<WholeProduct<GuardSource>> {
        let complement = Complement::new(self.right.subsets(meter), recipe)?;
        let source = GuardSource::new(self.left.clone(), self.right.splitter(Splitting::Complete));
        Ok(WholeProduct::new(
            Product::new(Box::new(source), complement, options.pruning(), meter),
            meter,
        ))
    }

    fn written(
        &self,
        product: &mut WholeProduct<GuardSource>,
        meter: &mut Meter,
    ) -> Metered<Automaton> {
        let nba = product.automaton(meter)?.trimmed(meter)?;
        let splitter = &mut product.source().splitter;
        let nba = nba.relabelled(|letter| [splitter.region(letter)], meter)?;
        export(&nba, self.alphabet.clone(), &mut splitter.guards, meter)
    }
}
