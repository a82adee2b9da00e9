//! Candidate lassos: a SAT solver proposes words of A, and each is tested on B over decision diagrams. It cannot prove.

use super::wrappers::stepwise;
use crate::base::budget::{Halt, Meter, Metered};
use crate::circuit::TransitionSystem;
use crate::decide::inclusion::{Inclusion, Method};
use crate::decide::witness::Turn;
use crate::diagrams::Encoded;
use crate::symbolic::{Candidate, Candidates};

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
        Ok(Search { systems, b: Encoded::new(systems, meter)?, open: Vec::new(), longest: 0 })
    };
    Ok(stepwise(0, begin, Search::step))
}

impl Search<'_> {
    /// Tests one candidate, or adds a length. If it is interrupted, the next call repeats that.
    fn step(&mut self, meter: &mut Meter) -> Metered<Option<Turn>> {
        let next = self.open.iter().enumerate().min_by_key(|(_, length)| length.tested);
        let Some((index, _)) =
            next.filter(|(_, length)| length.tested < CANDIDATES_PER_STEP * self.longest)
        else {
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
            *untested = candidates.next(meter)?;
        }
        let Some(candidate) = untested else {
            self.open.remove(index);
            return Ok(None);
        };
        let Some(run) = self.b.run_on(&candidate.word, meter)? else {
            return Ok(Some(Turn::refuted_symbolically(candidate.word.clone())));
        };
        candidates.rule_out(candidate, &run, meter)?;
        *untested = None;
        *tested += 1;
        Ok(None)
    }
}
