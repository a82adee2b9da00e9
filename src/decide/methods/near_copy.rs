//! Proofs for a B that is a copy of A, or nearly a copy. They compare edges as they were read, and cannot refute.

use super::wrappers::retried;
use crate::automaton::Automaton;
use crate::automaton::label::Diagram;
use crate::base::budget::{Halt, Meter, Metered};
use crate::decide::inclusion::{Inclusion, Method};
use crate::decide::scheduler::Retry;
use crate::decide::witness::{Proof, Turn};
use crate::language::AutomatonPair;
use crate::search::near_copy::{Comparable, Embedding, bisimilar};
use crate::transform::native;

/// A search for an embedding is abandoned after this much work for each state and edge, since B is then no near copy.
const EFFORT: u64 = 2000;
/// The same for the first search, if B is Büchi. A later search, in which B may lag, is then more likely to succeed.
const FIRST_BUCHI_EFFORT: u64 = 200;
/// The first turn of the search gets this many opening turns more, which is enough for a near copy.
const FIRST_TURNS: u64 = 4;

/// The pair in the form in which edges are compared, and the diagram of their guards.
fn comparable(pair: &AutomatonPair, meter: &mut Meter) -> Metered<(Comparable, Diagram)> {
    let mut guards = pair.guards(meter)?;
    let left = native(pair.left.automaton, &pair.left.atoms, &mut guards, meter)?;
    let right = native(pair.right.automaton, &pair.right.atoms, &mut guards, meter)?;
    let _memory = meter.hold(left.bytes() + right.bytes() + guards.diagram.bytes())?;
    let pair = Comparable::new(&left, &right, meter)?;
    Ok((pair.ok_or(Halt::Skip("A's condition is not known to imply B's"))?, guards.diagram))
}

/// Bisimulation, for automata of the same size.
pub(in crate::decide) fn copy<'q>(
    inclusion: &'q Inclusion<'q>,
    _: &mut Meter,
) -> Metered<Method<'q>> {
    let pair = &inclusion.automata()?.pair;
    let [a, b] = [pair.left.automaton, pair.right.automaton];
    if a.state_count() != b.state_count()
        || a.edge_count() != b.edge_count()
        || mark_count(a) != mark_count(b)
    {
        return Err(Halt::Skip("the numbers of states, edges or marks differ"));
    }
    Ok(retried(0, move |meter| {
        let bisimulation = bisimilar(comparable(pair, meter)?.0, meter)?;
        Ok(bisimulation.map_or(Turn::Done, |_| Turn::Included(Proof::Bisimulation)))
    }))
}

fn mark_count(automaton: &Automaton) -> usize {
    automaton.edges.items().iter().map(|edge| automaton.mark_sets[edge.marks].len()).sum()
}

/// Direct simulation of A by B, on only those pairs of states that a proof needs.
pub(in crate::decide) fn embedding<'q>(
    inclusion: &'q Inclusion<'q>,
    _: &mut Meter,
) -> Metered<Method<'q>> {
    let pair = &inclusion.automata()?.pair;
    let size = pair.size();
    let is_buchi = pair.right.automaton.acceptance.is_buchi();
    let mut work_left = if is_buchi { FIRST_BUCHI_EFFORT } else { EFFORT } * size as u64;
    let mut retry = Retry::for_linear_job(size);
    let mut search = None;
    Ok(Box::new(move |allowance, meter| {
        let mut work = allowance.work.max(1);
        let mut embedding = match search.take() {
            Some(embedding) => embedding,
            None => {
                let prepared = retry.attempt(allowance, meter, |meter| comparable(pair, meter))?;
                let Some((pair, diagram)) = prepared else { return Ok(Turn::Unfinished) };
                work += FIRST_TURNS * meter.tuning().opening_turn(size);
                Embedding::new(pair, diagram, meter)?
            }
        };
        let before = meter.work();
        let simulates = embedding.advance(before + work, meter)?;
        work_left = work_left.saturating_sub(meter.work() - before);
        search = match simulates {
            Some(true) => return Ok(Turn::Included(Proof::Embedding)),
            None if work_left > 0 => Some(embedding),
            _ => {
                work_left = EFFORT * size as u64;
                embedding.with_later_choices(meter)?
            }
        };
        Ok(if search.is_some() { Turn::Unfinished } else { Turn::Done })
    }))
}
