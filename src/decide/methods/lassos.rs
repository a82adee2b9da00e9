//! Candidate lassos: a SAT solver proposes words of A, and each is tested on B over decision diagrams. It cannot prove.

use super::wrappers::stepwise;
use crate::base::budget::{Halt, Meter, Metered};
use crate::circuit::TransitionSystem;
use crate::decide::inclusion::{Inclusion, Method};
use crate::decide::witness::Turn;
use crate::diagrams::Encoded;
use crate::symbolic::{Candidate, Candidates, are_words_constant};

/// The next length joins once each of the open lengths has had this many candidates for each step of the longest.
const CANDIDATES_PER_STEP: usize = 2;

/// The literals in the clauses of a gate.
const LITERALS_PER_GATE: usize = 7;

/// The lassos of one length.
struct Length<'q> {
    candidates: Candidates<'q>,
    /// A candidate whose test was interrupted.
    untested: Option<Candidate>,
    tested: usize,
}

struct Search<'q> {
    systems: [&'q TransitionSystem; 2],
    b: Encoded,
    /// The lengths that are not ruled out. Each may have very many candidates, so they take turns.
    open: Vec<Length<'q>>,
    longest: usize,
    /// Whether a longer lasso is only the same word again. One length is then enough at a time.
    are_words_constant: bool,
}

pub(in crate::decide) fn lassos<'q>(
    inclusion: &'q Inclusion<'q>,
    _: &mut Meter,
) -> Metered<Method<'q>> {
    let systems = inclusion.transition_systems()?;
    if inclusion.pair.right.language.revealed().as_circuit().is_some()
        && systems[1].is_deterministic()
    {
        return Err(Halt::Skip(
            "B is deterministic, so bounded model checking needs no candidates",
        ));
    }
    let begin = move |meter: &mut Meter| {
        let are_words_constant = are_words_constant(systems, meter)?;
        Ok(Search {
            systems,
            b: Encoded::new(systems, meter)?,
            open: Vec::new(),
            longest: 0,
            are_words_constant,
        })
    };
    Ok(stepwise(0, begin, Search::step))
}

impl Search<'_> {
    /// Tests one candidate, or adds a length. If it is interrupted, the next call repeats that.
    fn step(&mut self, meter: &mut Meter) -> Metered<Option<Turn>> {
        let next = self.open.iter().enumerate().min_by_key(|(_, length)| length.tested);
        let Some((index, _)) = next.filter(|(_, length)| {
            self.are_words_constant || length.tested < CANDIDATES_PER_STEP * self.longest
        }) else {
            // 1, 2, 3, 4, 6, 9, 13, …
            let longer = (self.longest + 1).max(self.longest * 3 / 2);
            let literals =
                longer * LITERALS_PER_GATE * (1 + self.systems[0].size() + self.systems[1].size());
            if literals > meter.tuning().max_unrolled_literals {
                return Ok(Some(Turn::Done));
            }
            self.open.push(Length {
                candidates: Candidates::new(self.systems, longer, meter)?,
                untested: None,
                tested: 0,
            });
            self.longest = longer;
            return Ok(None);
        };
        let Length { candidates, untested, tested } = &mut self.open[index];
        if untested.is_none() {
            // If the words are constant, the candidates come from a small space, and the lemmas guide the search well.
            if !self.are_words_constant && *tested % 2 == 1 {
                meter.within(meter.tuning().scattering_work, |meter| candidates.scatter(meter))?;
            }
            *untested = candidates.next(meter)?;
        }
        let Some(candidate) = untested else {
            self.open.remove(index);
            return Ok(None);
        };
        // The states of a product of models do not depend on the letters, so fixing them loses less than fixing B's choices.
        let is_accepted = if !self.systems[1].is_product_of_models() {
            let run = self.b.run_on(&candidate.word, meter)?;
            run.map(|run| candidates.rule_out(candidate, &run, meter)).transpose()?.is_some()
        } else {
            let words = self.b.words_like(&candidate.word, meter)?;
            words
                .map(|words| candidates.rule_out_words(candidate, &words, meter))
                .transpose()?
                .is_some()
        };
        if !is_accepted {
            return Ok(Some(Turn::refuted_symbolically(candidate.word.clone())));
        }
        *untested = None;
        *tested += 1;
        Ok(None)
    }
}
