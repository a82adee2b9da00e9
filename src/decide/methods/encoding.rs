//! Makes both automata Büchi automata over integer letters, for the methods that come after. It never answers itself.
//!
//! A conversion may take exponential time, and so may the classes of letters. So this takes turns like any other.

use crate::base::budget::Meter;
use crate::decide::attempt::attempt_from;
use crate::decide::prepare::stays_native;
use crate::decide::{AutomataQuestion, Beginning, Listing, Start, Turn};
use crate::language::Pair;

/// Where no condition is converted, the first try gets this work for each state and edge, which mostly is enough.
const FIRST_EFFORT: u64 = 2000;

pub(crate) const LISTING: Listing = Listing::new("encoding", Start::Hard);

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, _: &mut Meter) -> Beginning<'q> {
    let Pair { left, right, .. } = &question.pair;
    let converts = stays_native(left.automaton) || stays_native(right.automaton);
    let work = if converts { 0 } else { FIRST_EFFORT * question.pair.size() as u64 };
    attempt_from(work, |meter| question.problem(meter).map(|_| Turn::Done))
}
