//! Direct simulation of A by B as they were read, at any size. It can only prove.
//!
//! It is cheaper than converting B's condition, so it goes before that. Where B is Büchi, it waits
//! until the first search has had its turn.

use crate::automaton::label::Valuation;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::decide::attempt::Tries;
use crate::decide::{Allowance, AutomataQuestion, Beginning, Listing, Method, Start, Turn};
use crate::search::near_copy::Embedding;

/// The first search, and then each later one, is given up after this much work for each state
/// and edge. B is then no near copy.
const FIRST_EFFORT: u64 = 200;
const EFFORT: u64 = 2000;
/// Its first turn is long enough for a near copy: this many opening turns.
const FIRST_TURNS: u64 = 4;

pub(crate) const LISTING: Listing = Listing::new("embedding", Start::Opening);

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, _: &mut Meter) -> Beginning<'q> {
    let pair = &question.pair;
    Ok(Some(Box::new(Embedder {
        question,
        waits: pair.right.automaton.acceptance.is_buchi(),
        tries: Tries::for_linear_job(pair.size()),
        embedding: None,
        work_left: if pair.right.automaton.acceptance.is_buchi() { FIRST_EFFORT } else { EFFORT }
            * pair.size() as u64,
    })))
}

struct Embedder<'q> {
    question: &'q AutomataQuestion<'q>,
    waits: bool,
    tries: Tries,
    embedding: Option<Embedding>,
    work_left: u64,
}

impl Method for Embedder<'_> {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        if std::mem::take(&mut self.waits) {
            return Ok(Turn::Unfinished);
        }
        let (question, mut work) = (self.question, allowance.work.max(1));
        let embedding = match &mut self.embedding {
            Some(embedding) => embedding,
            None => match self.tries.next(allowance, meter, |meter| question.comparable(meter))? {
                None => return Ok(Turn::Unfinished),
                Some(None) => return Ok(Turn::Done),
                Some(Some((pair, diagram))) => {
                    work +=
                        FIRST_TURNS * meter.tuning().opening_turn(question.pair.size());
                    self.embedding.insert(Embedding::new(pair, diagram, meter)?)
                }
            },
        };
        let before = meter.work();
        let simulates = embedding.advance(before + work, meter)?;
        self.work_left = self.work_left.saturating_sub(meter.work() - before);
        match simulates {
            Some(true) => return Ok(Turn::Included),
            None if self.work_left > 0 => return Ok(Turn::Unfinished),
            _ => self.work_left = EFFORT * question.pair.size() as u64,
        }
        self.embedding =
            self.embedding.take().map_or(Ok(None), |last| last.with_later_choices(meter))?;
        Ok(if self.embedding.is_some() { Turn::Unfinished } else { Turn::Done })
    }
}
