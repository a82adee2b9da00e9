//! Fair and delayed simulation as games on the pairs that play can reach (Etessami, Wilke and
//! Schuller, 2005). Spoiler takes an edge of the small automaton and Duplicator answers in the big.

use rustc_hash::FxHashSet;

use super::arena::{Arena, GamePosition};
use crate::automaton::{Edge, Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::bits::Matrix;
use crate::base::store::{Id, Interner, SliceInterner, define_id};

/// A state with fewer edges has too few repeated challenges to pay for finding them.
const MANY_EDGES: usize = if cfg!(test) { 3 } else { 128 };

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

impl Placement {
    /// Where a round leads, and whether it counts for Duplicator.
    fn after(self, challenge: &Edge, reply: &Edge, winning: Winning) -> (Self, bool) {
        let owes = (self.owing || challenge.marks.is_accepting()) && !reply.marks.is_accepting();
        let (owing, accepting) = match winning {
            Winning::Fair => (false, reply.marks.is_accepting()),
            Winning::Delayed => (owes, !owes),
        };
        (Self { small: challenge.target, big: reply.target, owing }, accepting)
    }
}

define_id!(
    /// The targets and marks of Duplicator's edges on some letter.
    ReplySet
);

/// The challenges made from one position. With a large alphabet, most differ in their letters alone: they lead
/// to the same state, and leave the same replies. Spoiler loses nothing if he is given only one of those.
#[derive(Default)]
struct Challenges {
    reply_sets: SliceInterner<ReplySet, (StateId, Marks)>,
    made: FxHashSet<(StateId, Marks, ReplySet)>,
    replies: Vec<(StateId, Marks)>,
}

impl Challenges {
    fn reply_set(&mut self, replies: &[Edge]) -> ReplySet {
        self.replies.clear();
        self.replies.extend(replies.iter().map(|reply| (reply.target, reply.marks)));
        self.reply_sets.intern(&self.replies)
    }

    fn is_new(&mut self, challenge: &Edge, replies: ReplySet) -> bool {
        self.made.insert((challenge.target, challenge.marks, replies))
    }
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
        let edges = &small.edges[placement.small];
        let mut challenges = (edges.len() >= MANY_EDGES).then(Challenges::default);
        for on_letter in edges.chunk_by(|one, next| one.letter == next.letter) {
            let replies = big.on(placement.big, on_letter[0].letter);
            meter.tick(4 * on_letter.len() + replies.len())?;
            let mut known = challenges.as_mut().map(|known| (known.reply_set(replies), known));
            for edge in on_letter {
                if known.as_mut().is_some_and(|(replies, known)| !known.is_new(edge, *replies)) {
                    continue;
                }
                let accepting = winning == Winning::Delayed || edge.marks.is_accepting();
                arena.add_challenge(GamePosition::new(next), accepting);
                meter.tick(6 * replies.len())?;
                for reply in replies.iter().filter(|reply| is_allowed(edge.target, reply.target)) {
                    let (to, accepting) = placement.after(edge, reply, winning);
                    arena.add_answer(positions.intern(to), Marks::ACCEPTING.when(accepting));
                }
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
