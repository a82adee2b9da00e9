//! Fair and delayed simulation as games on the pairs that play can reach (Etessami, Wilke and
//! Schuller, 2005). Spoiler takes an edge of the small automaton and Duplicator answers in the big.

use super::arena::{Arena, GamePosition};
use crate::automaton::{Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::bits::Matrix;
use crate::base::store::{Id, Interner};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Winning {
    /// Duplicator accepts infinitely often if Spoiler does. Not fit for merging states.
    Fair,
    /// Duplicator accepts some time after each time that Spoiler does.
    Delayed,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Placement {
    small: StateId,
    big: StateId,
    owing: bool,
}

/// The pairs reached from `seeds` that Duplicator wins. She never moves outside `allowed`.
pub(crate) fn winning_pairs(
    (small, big): (&Nba, &Nba),
    winning: Winning,
    seeds: impl Iterator<Item = (StateId, StateId)>,
    allowed: Option<&Matrix>,
    meter: &mut Meter,
) -> Metered<Vec<(StateId, StateId)>> {
    let is_allowed =
        |small: StateId, big: StateId| allowed.is_none_or(|matrix| matrix.contains(small, big));
    let mut positions = Interner::<GamePosition, Placement>::default();
    let mut memory = meter.lease();
    for (small, big) in seeds.filter(|&(small, big)| is_allowed(small, big)) {
        meter.tick(8)?;
        memory.resize(positions.bytes())?;
        positions.intern(Placement { small, big, owing: false });
    }
    let (mut arena, mut next) = (Arena::default(), 0);
    while let Some(&placement) = positions.keys().get(next) {
        for edge in &small.edges[placement.small] {
            let accepting = winning == Winning::Delayed || edge.marks.is_accepting();
            arena.add_challenge(GamePosition::new(next), accepting);
            let replies = big.on(placement.big, edge.letter);
            meter.tick(4 + 6 * replies.len())?;
            for reply in replies.iter().filter(|reply| is_allowed(edge.target, reply.target)) {
                let owes =
                    (placement.owing || edge.marks.is_accepting()) && !reply.marks.is_accepting();
                let (owing, accepting) = match winning {
                    Winning::Fair => (false, reply.marks.is_accepting()),
                    Winning::Delayed => (owes, !owes),
                };
                let to =
                    positions.intern(Placement { small: edge.target, big: reply.target, owing });
                arena.add_answer(to, Marks::ACCEPTING.when(accepting));
            }
        }
        memory.resize(2 * (positions.bytes() + arena.bytes()))?;
        next += 1;
    }
    let lost = arena.lost_positions(positions.len(), &[Marks::ACCEPTING], meter)?;
    let won =
        positions.keys().iter().zip(lost).filter(|(placement, lost)| !lost && !placement.owing);
    Ok(won.map(|(placement, _)| (placement.small, placement.big)).collect())
}
