//! Fair and delayed simulation as games on the pairs that play can reach (Etessami, Wilke and
//! Schuller, 2005). Spoiler takes an edge of the small automaton and Duplicator answers in the big.

use crate::automaton::{Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::store::bits::Matrix;
use crate::base::store::{Id, Interner, Rows, bytes_of, define_id};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Winning {
    /// Duplicator accepts infinitely often if Spoiler does. Not fit for merging states.
    Fair,
    /// Duplicator accepts some time after each time that Spoiler does.
    Delayed,
}

define_id!(
    /// Spoiler to move.
    GamePosition
);
define_id!(
    /// A move of Spoiler, to be answered.
    Challenge
);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Placement {
    small: StateId,
    big: StateId,
    owing: bool,
}

#[derive(Clone, Copy)]
struct Move {
    from: GamePosition,
    accepting: bool,
}

struct Arena {
    positions: Interner<GamePosition, Placement>,
    challenges: Vec<Move>,
    /// For each position, the challenges that it answers, and whether that answer accepts.
    answers_into: Rows<GamePosition, (Challenge, bool)>,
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
    let (mut challenges, mut answers) = (Vec::new(), Vec::new());
    let mut next = 0;
    while let Some(&placement) = positions.keys().get(next) {
        for edge in &small.edges[placement.small] {
            let challenge = Challenge::new(challenges.len());
            let accepting = winning == Winning::Delayed || edge.marks.is_accepting();
            challenges.push(Move { from: GamePosition::new(next), accepting });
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
                answers.push((to, (challenge, accepting)));
            }
        }
        memory.resize(2 * (positions.bytes() + bytes_of(&challenges) + bytes_of(&answers)))?;
        next += 1;
    }
    let answers_into = Rows::grouped(positions.len(), answers.iter().copied());
    drop(answers);
    let arena = Arena { positions, challenges, answers_into };
    let lost = arena.lost_positions(meter)?;
    let won = arena
        .positions
        .keys()
        .iter()
        .zip(lost)
        .filter(|(placement, lost)| !lost && !placement.owing);
    Ok(won.map(|(placement, _)| (placement.small, placement.big)).collect())
}

impl Arena {
    /// Spoiler's positions, μZ.νY.μX: after an accepting answer he needs Z; else after his own
    /// accepting move Y, and otherwise X.
    fn lost_positions(&self, meter: &mut Meter) -> Metered<Vec<bool>> {
        let mut lost = vec![false; self.positions.len()];
        loop {
            let mut threatened = vec![true; lost.len()];
            loop {
                let forced = self.forced(&lost, &threatened, meter)?;
                if forced == threatened {
                    break;
                }
                threatened = self.without_escapes(&lost, forced, meter)?;
            }
            if threatened == lost {
                return Ok(lost);
            }
            lost = self.attracted(threatened, meter)?;
        }
    }

    /// Adds the positions from which Spoiler can force play into `lost`, which saves many rounds.
    fn attracted(&self, mut lost: Vec<bool>, meter: &mut Meter) -> Metered<Vec<bool>> {
        let mut escapes = vec![0u32; self.challenges.len()];
        self.answers_into.items().iter().for_each(|&(challenge, _)| escapes[challenge] += 1);
        let mut open: Vec<GamePosition> =
            self.answers_into.ids().filter(|&position| lost[position]).collect();
        while let Some(to) = open.pop() {
            meter.tick(2 + 2 * self.answers_into[to].len())?;
            for &(challenge, _) in &self.answers_into[to] {
                let from = self.challenges[challenge].from;
                escapes[challenge] -= 1;
                if escapes[challenge] == 0 && !std::mem::replace(&mut lost[from], true) {
                    open.push(from);
                }
            }
        }
        Ok(lost)
    }

    /// Removes the positions from which Duplicator can force play out of `threatened`, or through
    /// an accepting answer to a position that is not lost. This too only saves rounds.
    fn without_escapes(
        &self,
        lost: &[bool],
        mut threatened: Vec<bool>,
        meter: &mut Meter,
    ) -> Metered<Vec<bool>> {
        let mut unanswered = vec![0u32; threatened.len()];
        self.challenges.iter().for_each(|challenge| unanswered[challenge.from] += 1);
        let mut is_answered = vec![false; self.challenges.len()];
        let mut open: Vec<GamePosition> =
            self.answers_into.ids().filter(|&position| !lost[position]).collect();
        while let Some(to) = open.pop() {
            meter.tick(2 + 2 * self.answers_into[to].len())?;
            for &(challenge, accepting) in &self.answers_into[to] {
                if (accepting || !threatened[to])
                    && !std::mem::replace(&mut is_answered[challenge], true)
                {
                    let from = self.challenges[challenge].from;
                    unanswered[from] -= 1;
                    if unanswered[from] == 0 && !lost[from] && std::mem::take(&mut threatened[from])
                    {
                        open.push(from);
                    }
                }
            }
        }
        Ok(threatened)
    }

    /// The innermost fixpoint, in linear time by counting the answers that escape each challenge.
    fn forced(&self, lost: &[bool], threatened: &[bool], meter: &mut Meter) -> Metered<Vec<bool>> {
        let mut escapes = vec![0u32; self.challenges.len()];
        for to in self.answers_into.ids() {
            meter.tick(1 + self.answers_into[to].len())?;
            for &(challenge, accepting) in &self.answers_into[to] {
                let fails = lost[to]
                    || (!accepting && self.challenges[challenge].accepting && threatened[to]);
                escapes[challenge] += u32::from(!fails);
            }
        }
        let (mut forced, mut open) = (lost.to_vec(), Vec::new());
        let mut force = |position: GamePosition, open: &mut Vec<GamePosition>| {
            if threatened[position] && !std::mem::replace(&mut forced[position], true) {
                open.push(position);
            }
        };
        meter.tick(escapes.len())?;
        for (challenge, _) in self.challenges.iter().zip(&escapes).filter(|&(_, &count)| count == 0)
        {
            force(challenge.from, &mut open);
        }
        while let Some(to) = open.pop() {
            meter.tick(1 + self.answers_into[to].len())?;
            for &(challenge, accepting) in &self.answers_into[to] {
                if !accepting && !self.challenges[challenge].accepting {
                    escapes[challenge] -= 1;
                    if escapes[challenge] == 0 {
                        force(self.challenges[challenge].from, &mut open);
                    }
                }
            }
        }
        Ok(forced)
    }
}
