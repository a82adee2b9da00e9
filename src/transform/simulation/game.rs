//! Fair and delayed simulation as games on the pairs that play can reach (Etessami, Wilke and
//! Schuller, 2005). Spoiler takes an edge of the simulated automaton, `small`, and Duplicator
//! answers in the simulating one, `big`.

use rustc_hash::FxHashSet;

use super::arena::{Arena, GamePosition};
use crate::automaton::{Edge, Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::bits::Matrix;
use crate::base::store::{Id, Interner, SliceInterner, define_id};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Winning {
    /// Duplicator accepts infinitely often if Spoiler does. It is unsound to merge states by this.
    Fair,
    /// Duplicator accepts some time after each time that Spoiler does.
    Delayed,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    small: StateId,
    big: StateId,
    /// Under delayed simulation, whether Spoiler has accepted and Duplicator has yet to.
    is_pending: bool,
}

impl Position {
    /// The position after a round, and whether the round is accepting for Duplicator.
    fn after(self, challenge: &Edge, reply: &Edge, winning: Winning) -> (Self, bool) {
        let stays_pending =
            (self.is_pending || challenge.marks.is_accepting()) && !reply.marks.is_accepting();
        let (is_pending, accepting) = match winning {
            Winning::Fair => (false, reply.marks.is_accepting()),
            Winning::Delayed => (stays_pending, !stays_pending),
        };
        (Self { small: challenge.target, big: reply.target, is_pending }, accepting)
    }
}

define_id!(
    /// The targets and marks of Duplicator's edges on some letter.
    ReplySet
);

/// Deduplicates the challenges from one position. With a large alphabet most differ only in their
/// letters: they lead to the same state and allow the same replies, so Spoiler needs only one of
/// them.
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

/// The pairs that are reachable from `seeds` and that Duplicator wins, if she may move only to
/// `allowed` pairs.
pub(crate) fn winning_pairs(
    (small, big): (&Nba, &Nba),
    winning: Winning,
    seeds: impl Iterator<Item = (StateId, StateId)>,
    allowed: Option<&Matrix>,
    meter: &mut Meter,
) -> Metered<Vec<(StateId, StateId)>> {
    let is_allowed =
        |small: StateId, big: StateId| allowed.is_none_or(|matrix| matrix.contains(small, big));
    let mut positions = Interner::<GamePosition, Position>::default();
    let mut memory = meter.lease();
    for (small, big) in seeds.filter(|&(small, big)| is_allowed(small, big)) {
        meter.tick(8)?;
        memory.resize(positions.bytes())?;
        positions.intern(Position { small, big, is_pending: false });
    }
    let mut arena = Arena::default();
    let mut next = 0;
    while let Some(&position) = positions.keys().get(next) {
        let edges = &small.edges[position.small];
        let mut challenges = (edges.len() >= meter.tuning().many_edges).then(Challenges::default);
        for on_letter in edges.chunk_by(|one, next| one.letter == next.letter) {
            let replies = big.on(position.big, on_letter[0].letter);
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
                    let (to, accepting) = position.after(edge, reply, winning);
                    arena.add_answer(positions.intern(to), Marks::ACCEPTING.when(accepting));
                }
            }
        }
        memory.resize(2 * (positions.bytes() + arena.bytes()))?;
        next += 1;
    }
    let lost = arena.lost_positions(positions.len(), &[Marks::ACCEPTING], meter)?;
    let won =
        positions.keys().iter().zip(lost).filter(|(position, lost)| !lost && !position.is_pending);
    Ok(won.map(|(position, _)| (position.small, position.big)).collect())
}
