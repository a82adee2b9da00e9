//! Gives each way of shortening a counterexample its work.
//!
//! The verdict is known, so a limit that is reached now only ends the shortening. Each word is confirmed on the two sides as
//! they were read before it is taken.

use std::borrow::Cow;
use std::sync::Arc;

use super::edits::{clear_propositions, cut_pieces};
use super::exact::shortest_word;
use super::lassos::short_lassos;
use crate::automaton::Automaton;
use crate::automaton::label::{Alphabet, AlphabetKind, Letter, Valuation};
use crate::base::budget::{Halt, Meter, Metered, ensure};
use crate::base::graph::Lasso;
use crate::base::limit::Limit;
use crate::base::store::{Id, ids};
use crate::base::tuning::ClassLimits;
use crate::complement::{Complement, Recipe};
use crate::decide::options::{Options, WordLength};
use crate::decide::prepare::{Encoding, Problem};
use crate::decide::{Conclusion, Question, Verdict};
use crate::language::{AlignedAutomaton, Language, Pair, Relation};
use crate::symbolic::{BoundedSearch, counterexamples};
use crate::transform::intersection;

/// The *effort* for shortening grows with the work of the check. Beyond this much work, most of it went to methods that
/// did not answer, so the excess is divided by [`LONG_CHECK_DIVISOR`].
const LONG_CHECK: u64 = 1 << 24;
const LONG_CHECK_DIVISOR: u64 = 4;
/// Encoding the pair and each of the two searches may take the whole effort. Each kind of edit
/// gains less, and gets the effort divided by this.
const EDITING_DIVISOR: u64 = 24;
/// The exact search gets the effort divided by this, unless the search for lassos was stopped without a result.
const EXACT_DIVISOR: u64 = 6;
/// One length of bounded model checking gets the effort divided by this.
const LENGTH_DIVISOR: u64 = 4;
/// The solver gets no more work than this. In a longer check, the method `bmc` has already tried the short lengths.
const MAX_SOLVER_WORK: u64 = 1 << 26;
/// With at most this many states, the exact search mostly finishes. It then gets [`SMALL_PAIR_FACTOR`] times the least
/// effort.
const SMALL_PAIR: usize = 64;
const SMALL_PAIR_FACTOR: u64 = 16;
/// Only the solver can shorten a circuit's word, and it needs this many times the least effort to begin.
const CIRCUIT_FACTOR: u64 = 32;
/// A proof of the minimum needs classes of letters, however many.
const ALL_CLASSES: ClassLimits = ClassLimits {
    spare: Limit::Letters.maximum(),
    growth: 1,
    edges: Limit::ConvertedEdges.maximum(),
};

/// Shortens the counterexample of `conclusion`, if it has one. The sides are encoded anew unless it was `found_in` an
/// encoding of them.
pub(crate) fn shorten_counterexample(
    mut conclusion: Conclusion,
    found_in: Option<Arc<Problem>>,
    Question { pair, relation, prepared, options }: &Question,
    meter: &mut Meter,
) -> Metered<Conclusion> {
    let prefers_solver = conclusion.is_by_solver || pair.has_circuit();
    let Verdict::NotIncluded(word) = &mut conclusion.verdict else { return Ok(conclusion) };
    // Outputs are left out only if they take very long to repeat, and then the searches cannot find a short word.
    if options.word_length == WordLength::AsFound || word.alphabet.len() < pair.alphabet.len() {
        return Ok(conclusion);
    }
    let _span = tracing::info_span!("shorten").entered();
    // The searches encode B anew, which after an easy check would undo the gain of having prepared it.
    let is_expensive = prepared.right.is_some_and(|b| b.automaton.state_count() > SMALL_PAIR);
    let factor = if pair.has_circuit() { CIRCUIT_FACTOR } else { u64::from(!is_expensive) };
    let min_effort = factor * meter.tuning().min_shortening_work;
    let work = meter.total_work();
    let excess = meter.total_work().saturating_sub(LONG_CHECK);
    let effort = min_effort + (work - excess) + excess / LONG_CHECK_DIVISOR;
    let mut sides = pair.direction(conclusion.accepted_by);
    let letters = &mut word.letters;
    let shortener = Shortener { sides: &sides, options, effort, min_effort, prefers_solver };
    let mut is_shortest = shortener.shorten(letters, found_in, meter)?;
    if *relation == Relation::Equivalent {
        let swapped = pair.direction(conclusion.accepted_by.other());
        let length = letters.len();
        is_shortest &= Shortener { sides: &swapped, ..shortener }.shorten(letters, None, meter)?;
        if letters.len() < length {
            (sides, conclusion.accepted_by) = (swapped, conclusion.accepted_by.other());
        }
    }
    if sides.alphabet.kind == AlphabetKind::Propositions {
        let separates =
            |word: &Lasso<Valuation>, meter: &mut Meter| sides.is_separated_by(word, meter);
        meter.after_verdict(effort / EDITING_DIVISOR, |meter| {
            clear_propositions(letters, separates, meter)
        })?;
        *letters = letters.clone().normalised();
    }
    let violated = sides.right.violation(letters, &mut Meter::unlimited())?;
    Ok(Conclusion { violated, is_shortest: is_shortest || letters.len() == 1, ..conclusion })
}

struct Shortener<'a> {
    sides: &'a Pair<'a>,
    options: &'a Options,
    effort: u64,
    min_effort: u64,
    prefers_solver: bool,
}

impl Shortener<'_> {
    /// Replaces `word` by a shorter word that only the left side has. Returns whether `word` is proved to be the shortest.
    fn shorten(
        &self,
        word: &mut Lasso<Valuation>,
        found_in: Option<Arc<Problem>>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        if word.len() == 1 {
            return Ok(true);
        }
        let wants_shortest = self.options.word_length == WordLength::Shortest;
        if self.prefers_solver {
            let is_shortest = self.search_by_solver(word, wants_shortest, meter)?;
            if is_shortest || !wants_shortest {
                return Ok(is_shortest);
            }
        }
        let (work, limits) = match wants_shortest {
            true => (u64::MAX, Some(ALL_CLASSES)),
            false => (self.effort, meter.tuning().first_class_limits()),
        };
        let problem = match found_in.filter(|_| !wants_shortest) {
            Some(problem) => Some(problem),
            None => meter.after_verdict(work, |meter| self.encoded(limits, meter))?.map(Arc::new),
        };
        let Some(problem) = problem else {
            if wants_shortest && !self.prefers_solver {
                return self.search_by_solver(word, wants_shortest, meter);
            }
            return self.cut(word, meter).map(|()| false);
        };
        let length = word.len();
        let has_ended = self.search_lassos(&problem, word, meter)?;
        self.cut(word, meter)?;
        let work = if wants_shortest {
            u64::MAX
        } else if problem.left.len() + problem.right.nba.len() <= SMALL_PAIR {
            SMALL_PAIR_FACTOR * self.min_effort
        } else if !has_ended && word.len() == length {
            self.effort
        } else {
            self.effort / EXACT_DIVISOR
        };
        self.search_exactly(&problem, word, work, meter)
    }

    /// Returns whether `word` is then proved to be the shortest.
    fn search_by_solver(
        &self,
        word: &mut Lasso<Valuation>,
        wants_shortest: bool,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let effort = self.effort.min(MAX_SOLVER_WORK);
        let (work, limits) = match wants_shortest {
            true => (u64::MAX, (u64::MAX, usize::MAX)),
            false => (effort, (effort / LENGTH_DIVISOR, meter.tuning().max_unrolled_literals)),
        };
        let mut best = word.clone();
        let ending = meter
            .after_verdict(work, |meter| shorter_lassos(self.sides, &mut best, limits, meter))?;
        let has_best = best.len() == word.len() || self.take(best, word, meter)?;
        if ending == Some(true) && has_best {
            return Ok(true);
        }
        self.cut(word, meter).map(|()| false)
    }

    /// Returns whether the search has finished within its work.
    fn search_lassos(
        &self,
        problem: &Problem,
        word: &mut Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let mut best = word.clone();
        let ending = meter.after_verdict(self.effort, |meter| {
            let mut source = problem.encoding.source(&problem.left, meter)?;
            let subsets = problem.subsets(meter);
            let right = Complement::new(subsets, Recipe::mix(&problem.right))?;
            short_lassos((&problem.left, &mut *source), right, &mut best, meter)
        })?;
        if best.len() < word.len() {
            self.take(best, word, meter)?;
        }
        Ok(ending.is_some())
    }

    /// Returns whether `word` is then proved to be the shortest.
    fn search_exactly(
        &self,
        problem: &Problem,
        word: &mut Lasso<Valuation>,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let Encoding::Classes(classes) = &*problem.encoding else { return Ok(false) };
        let rank =
            |letter: Letter| classes.sample(letter).atoms().len() * classes.len() + letter.index();
        let ranks: Vec<usize> = ids(classes.len()).map(rank).collect();
        let sides = (&*problem.left, &problem.right.nba);
        let mut found = None;
        let search =
            |meter: &mut Meter| shortest_word(sides, &ranks, word.len(), &mut found, meter);
        let is_complete = meter.after_verdict(work, search)?.is_some();
        let found = found.map(|found| found.map(|&letter| classes.sample(letter)));
        Ok(found.map_or(Ok(true), |found| self.take(found, word, meter))? && is_complete)
    }

    fn cut(&self, word: &mut Lasso<Valuation>, meter: &mut Meter) -> Metered<()> {
        let separates =
            |word: &Lasso<Valuation>, meter: &mut Meter| self.sides.is_separated_by(word, meter);
        let work = self.effort / EDITING_DIVISOR;
        meter.after_verdict(work, |meter| cut_pieces(word, separates, meter)).map(drop)
    }

    /// Confirms `found` and replaces `word` by it. Returns `false` if a limit is reached first.
    fn take(
        &self,
        found: Lasso<Valuation>,
        word: &mut Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        match self.sides.is_separated_by(&found, meter) {
            Ok(separates) => ensure(separates, "a shortened counterexample failed its check")?,
            Err(Halt::Budget(_) | Halt::Limit(_)) => return Ok(false),
            Err(halt) => return Err(halt),
        }
        *word = found.normalised();
        Ok(true)
    }

    /// Two Büchi automata with the same difference as the sides. All formulas become part of the left automaton.
    fn encoded(&self, limits: Option<ClassLimits>, meter: &mut Meter) -> Metered<Problem> {
        let Pair { alphabet, left, right } = self.sides;
        let (mut a, mut atoms) = match left.language {
            Language::Formula(_) => (Cow::Owned(Automaton::unconstrained()), Vec::new()),
            _ => left.to_automaton(alphabet, meter)?,
        };
        for assertion in self.sides.assertions() {
            a = Cow::Owned(intersection((&a, &atoms), assertion, alphabet, meter)?);
            atoms = alphabet.identity();
        }
        let (b, right_atoms) = match right.language {
            Language::Formula(_) => {
                (Cow::Owned(Automaton::nothing(&Alphabet::propositions(Vec::new()))), Vec::new())
            }
            _ => right.to_automaton(alphabet, meter)?,
        };
        let right = AlignedAutomaton { automaton: &b, atoms: right_atoms };
        let left = AlignedAutomaton { automaton: &a, atoms };
        Problem::new(&Pair { alphabet, left, right }, limits, meter)
    }
}

/// Replaces `best` by ever shorter counterexamples: it doubles the length of bounded model checking, and then bisects.
/// One length may take `length_work`, and at most `max_literals` are unrolled. Returns whether `best` is the shortest.
pub(super) fn shorter_lassos(
    pair: &Pair,
    best: &mut Lasso<Valuation>,
    (length_work, max_literals): (u64, usize),
    meter: &mut Meter,
) -> Metered<bool> {
    let Some(system) = counterexamples(pair, true, meter)? else { return Ok(false) };
    let longest = max_literals / system.size();
    let mut too_short = 0;
    let mut search = BoundedSearch::new(system.into(), meter);
    // A run may need several rounds of the word's cycle, unless both sides are formulas about the future.
    let mut is_exact =
        matches!(pair.assertions()[..], [a, b] if !a.formula.has_past() && !b.formula.has_past());
    while too_short + 1 < best.len() {
        let length = (2 * too_short).clamp(1, too_short.midpoint(best.len()));
        if length > longest {
            return Ok(false);
        }
        match meter.within(length_work, |meter| search.lasso(length, meter))? {
            Some(Some(word)) => *best = word.normalised(),
            Some(None) => too_short = length,
            None => (too_short, is_exact) = (length, false),
        }
    }
    Ok(is_exact)
}
