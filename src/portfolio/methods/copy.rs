//! Bisimulation, for automata of the very same size. It can only prove.

use crate::automaton::Automaton;
use crate::budget::Meter;
use crate::likeness::twins;
use crate::portfolio::attempt::attempt;
use crate::portfolio::{Beginning, Listing, Question, Start, Turn};

pub(crate) const LISTING: Listing = Listing::new("copy", Start::Opening);

pub(crate) fn begin<'q>(question: &'q Question<'q>, _: &mut Meter) -> Beginning<'q> {
    let [a, b] = [question.pair.left.automaton, question.pair.right.automaton];
    if (a.state_count(), a.edge_count()) != (b.state_count(), b.edge_count())
        || mark_count(a) != mark_count(b)
    {
        return Ok(None);
    }
    attempt(move |meter| {
        let Some((pair, _)) = question.comparable(meter)? else { return Ok(Turn::Done) };
        Ok(twins(pair, meter)?.map_or(Turn::Done, |_| Turn::Included))
    })
}

fn mark_count(automaton: &Automaton) -> usize {
    automaton.edges.items().iter().map(|edge| automaton.mark_sets[edge.marks].len()).sum()
}
