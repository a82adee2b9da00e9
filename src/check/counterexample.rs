//! Looks for a shorter and plainer counterexample than the one that a check has found.
//!
//! The verdict is in hand, so a limit that comes now only ends the looking. Each word is checked on
//! the two sides as they were read before it is taken.

use std::borrow::Cow;

use super::language::{Opponent, Opponents};
use super::road::Conclusion;
use super::vacuity::vacuity_warnings;
use super::{Side, Verdict};
use crate::automaton::Automaton;
use crate::budget::{Halt, Meter, Metered, ensure};
use crate::graph::Lasso;
use crate::label::{Alphabet, AlphabetKind, Letter, Valuation};
use crate::limit::Limit;
use crate::options::{ClassLimits, Options, WordLength};
use crate::prepare::{Encoding, Pair, Placed, Problem};
use crate::shortening::{clear_propositions, cut_pieces, short_lassos, shortest_word};
use crate::store::{Id, ids};
use crate::temporal::intersection;

/// Encoding the pair and each of the two searches may take the whole effort. Each kind of edit, which
/// gains less, gets it divided by this.
const EDITING_DIVISOR: u64 = 24;
/// The same for the exact search, unless the search for lassos was stopped before it had helped.
const EXACT_DIVISOR: u64 = 6;
/// With so few states the exact search mostly ends, so it gets this many times the least effort.
pub(super) const SMALL_PAIR: usize = 64;
const SMALL_PAIR_FACTOR: u64 = 16;
/// A proof of the minimum needs classes of letters, however many.
const ALL_CLASSES: ClassLimits = ClassLimits {
    spare: Limit::Letters.maximum(),
    growth: 1,
    edges: Limit::ConvertedEdges.maximum(),
};

/// Which words would refute a question.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Refuters {
    LeftOnly,
    EitherSide,
}

/// Improves the counterexample of `conclusion`, or warns if it is a vacuous "included".
pub(crate) fn improved<'a>(
    mut conclusion: Conclusion,
    sides: impl FnOnce() -> Opponents<'a>,
    refuters: Refuters,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Conclusion> {
    if conclusion.verdict == Verdict::Included && !options.is_one_sided {
        let warnings = vacuity_warnings(&sides().left, options, meter)?;
        return Ok(Conclusion { warnings, ..conclusion });
    }
    let Verdict::NotIncluded(word) = &mut conclusion.verdict else { return Ok(conclusion) };
    if options.word_length == WordLength::AsFound {
        return Ok(conclusion);
    }
    let _span = tracing::info_span!("shorten").entered();
    let effort = options.tuning.least_shortening + meter.work_of_all();
    let mut sides = sides();
    if conclusion.accepted_by == Side::Right {
        sides = sides.swapped();
    }
    let letters = &mut word.letters;
    let mut is_shortest = Shortener { sides: &sides, options, effort }.shorten(letters, meter)?;
    if refuters == Refuters::EitherSide {
        let (swapped, length) = (sides.swapped(), letters.len());
        is_shortest &= Shortener { sides: &swapped, options, effort }.shorten(letters, meter)?;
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
    let violated = sides.violated_conjunct(letters, &mut Meter::unlimited())?;
    Ok(Conclusion { violated, is_shortest: is_shortest || letters.len() == 1, ..conclusion })
}

struct Shortener<'a> {
    sides: &'a Opponents<'a>,
    options: &'a Options,
    effort: u64,
}

impl Shortener<'_> {
    /// Replaces `word` by a shorter one that only the left side has, and says whether there is no shorter
    /// still.
    fn shorten(&self, word: &mut Lasso<Valuation>, meter: &mut Meter) -> Metered<bool> {
        if word.len() == 1 {
            return Ok(true);
        }
        let insists = self.options.word_length == WordLength::Shortest;
        let (work, limits) = match insists {
            true => (u64::MAX, Some(ALL_CLASSES)),
            false => (self.effort, self.options.tuning.first_classes),
        };
        let Some(problem) = meter.after_verdict(work, |meter| self.encoded(limits, meter))? else {
            return self.cut(word, meter).map(|()| false);
        };
        let length = word.len();
        let has_ended = self.search_lassos(&problem, word, meter)?;
        self.cut(word, meter)?;
        let work = if insists {
            u64::MAX
        } else if problem.left.len() + problem.right.nba.len() <= SMALL_PAIR {
            SMALL_PAIR_FACTOR * self.options.tuning.least_shortening
        } else if !has_ended && word.len() == length {
            self.effort
        } else {
            self.effort / EXACT_DIVISOR
        };
        self.search_exactly(&problem, word, work, meter)
    }

    /// Says whether the search has ended by itself.
    fn search_lassos(
        &self,
        problem: &Problem,
        word: &mut Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let mut best = word.clone();
        let ending = meter.after_verdict(self.effort, |meter| {
            let mut source = problem.encoding.source(&problem.left, meter)?;
            let subsets = problem.subsets(&self.options.tuning);
            short_lassos((&problem.left, &mut *source), subsets, &mut best, meter)
        })?;
        if best.len() < word.len() {
            self.take(best, word, meter)?;
        }
        Ok(ending.is_some())
    }

    /// Says whether `word` is then proved to be the shortest.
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
        let (sides, mut found) = ((&*problem.left, &problem.right.nba), None);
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

    /// Checks `found` and puts it in the place of `word`, unless a limit comes first.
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

    /// Two Büchi automata with the same difference. Formulas go into the left one.
    fn encoded(&self, limits: Option<ClassLimits>, meter: &mut Meter) -> Metered<Problem> {
        let Opponents { alphabet, left, right } = self.sides;
        let plain = || Alphabet::propositions(alphabet.names.clone());
        let (mut a, mut atoms) = match left {
            Opponent::Automaton(placed) => (Cow::Borrowed(placed.automaton), placed.atoms.clone()),
            Opponent::Formula(..) => {
                (Cow::Owned(Automaton::everything(&plain())), alphabet.identity())
            }
        };
        for assertion in left.assertion(true).into_iter().chain(right.assertion(false)) {
            let rewriting = self.options.tuning.rewriting;
            a = Cow::Owned(intersection((&a, &atoms), assertion, alphabet, rewriting, meter)?);
            atoms = alphabet.identity();
        }
        let nothing;
        let right = match right {
            Opponent::Automaton(placed) => placed.clone(),
            Opponent::Formula(..) => {
                nothing = Automaton::nothing(&plain());
                Placed::alone(&nothing)
            }
        };
        let pair =
            Pair { alphabet: alphabet.clone(), left: Placed { automaton: &a, atoms }, right };
        Problem::new(&pair, limits, meter)
    }
}
