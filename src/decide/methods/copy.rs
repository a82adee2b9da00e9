//! Bisimulation, for automata of the very same size. It can only prove.

use crate::automaton::Automaton;
use crate::base::budget::Meter;
use crate::decide::attempt::attempt;
use crate::decide::{AutomataQuestion, Beginning, Listing, Start, Turn};
use crate::search::near_copy::bisimilar;

pub(crate) const LISTING: Listing = Listing::new("copy", Start::Opening);

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, _: &mut Meter) -> Beginning<'q> {
    let [a, b] = [question.pair.left.automaton, question.pair.right.automaton];
    if (a.state_count(), a.edge_count()) != (b.state_count(), b.edge_count())
        || mark_count(a) != mark_count(b)
    {
        return Ok(None);
    }
    attempt(move |meter| {
        let Some((pair, _)) = question.comparable(meter)? else { return Ok(Turn::Done) };
        Ok(bisimilar(pair, meter)?.map_or(Turn::Done, |_| Turn::Included))
    })
}

fn mark_count(automaton: &Automaton) -> usize {
    automaton.edges.items().iter().map(|edge| automaton.mark_sets[edge.marks].len()).sum()
}
