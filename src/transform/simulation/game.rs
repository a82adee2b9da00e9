//! Fair and delayed simulation as games on the pairs that play can reach (Etessami, Wilke and
//! Schuller, 2005). Spoiler takes an edge of the simulated automaton, `small`, and Duplicator
//! answers in the simulating one, `big`.

use rustc_hash::FxHashSet;

use crate::automaton::{Edge, Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::bits::Matrix;
use crate::base::store::{Id, Interner, Rows, SliceInterner, bytes_of, define_id};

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

define_id!(
    /// A position in which Spoiler moves.
    pub(super) GamePosition
);
define_id!(
    /// A move of Spoiler, to be answered.
    Challenge
);

#[derive(Clone, Copy)]
struct Move {
    from: GamePosition,
    accepting: bool,
}

/// Solves simulation games in which Duplicator must meet each of several goals infinitely often if
/// Spoiler accepts infinitely often.
///
/// Duplicator can pursue one goal after another. So the goals are solved in turn, as in GR(1)
/// games, without a copy of the positions for each goal.
#[derive(Default)]
pub(super) struct Arena {
    challenges: Vec<Move>,
    answers: Vec<(GamePosition, (Challenge, Marks))>,
}

impl Arena {
    #[inline]
    pub(super) fn add_challenge(&mut self, from: GamePosition, accepting: bool) {
        self.challenges.push(Move { from, accepting });
    }

    /// Adds an answer to the latest challenge. It can meet any one of the goals in `marks`.
    #[inline]
    pub(super) fn add_answer(&mut self, to: GamePosition, marks: Marks) {
        self.answers.push((to, (Challenge::new(self.challenges.len() - 1), marks)));
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.challenges) + bytes_of(&self.answers)
    }

    /// For each position, whether Spoiler wins from it.
    pub(super) fn lost_positions(
        self,
        positions: usize,
        goals: &[Marks],
        meter: &mut Meter,
    ) -> Metered<Vec<bool>> {
        let Self { challenges, answers } = self;
        meter.tick(4 * answers.len())?;
        let answers_into = &Rows::grouped(positions, answers.iter().copied());
        drop(answers);
        let mut lost = vec![false; positions];
        // How many goals in a row have been solved since `lost` last grew.
        let mut settled = 0;
        for &goal in goals.iter().cycle() {
            let more = Game { challenges: &challenges, answers_into, goal }
                .lost_positions(lost.clone(), meter)?;
            settled = if more == lost { settled + 1 } else { 1 };
            lost = more;
            if settled == goals.len() {
                break;
            }
        }
        Ok(lost)
    }
}

/// The game for one goal.
struct Game<'a> {
    challenges: &'a [Move],
    /// For each position, the answers that lead to it, each as its challenge and its marks.
    answers_into: &'a Rows<GamePosition, (Challenge, Marks)>,
    goal: Marks,
}

impl Game<'_> {
    /// Adds to `lost` the positions from which Spoiler wins against this goal. That is the fixpoint
    /// μZ.νY.μX, in which an accepting answer must lead into Z (`lost`), any other answer to an
    /// accepting challenge into Y (`threatened`), and all the rest into X (`forced`).
    fn lost_positions(&self, mut lost: Vec<bool>, meter: &mut Meter) -> Metered<Vec<bool>> {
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

    /// Spoiler's attractor of `lost`. Adding it saves many iterations.
    fn attracted(&self, mut lost: Vec<bool>, meter: &mut Meter) -> Metered<Vec<bool>> {
        let mut escapes = vec![0u32; self.challenges.len()];
        for &(challenge, _) in self.answers_into.items() {
            escapes[challenge] += 1;
        }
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
    /// an accepting answer to a position that is not lost. This only saves iterations.
    fn without_escapes(
        &self,
        lost: &[bool],
        mut threatened: Vec<bool>,
        meter: &mut Meter,
    ) -> Metered<Vec<bool>> {
        let mut unanswered = vec![0u32; threatened.len()];
        for challenge in self.challenges {
            unanswered[challenge.from] += 1;
        }
        let mut is_answered = vec![false; self.challenges.len()];
        let mut open: Vec<GamePosition> =
            self.answers_into.ids().filter(|&position| !lost[position]).collect();
        while let Some(to) = open.pop() {
            meter.tick(2 + 2 * self.answers_into[to].len())?;
            for &(challenge, marks) in &self.answers_into[to] {
                let accepting = marks.contains(self.goal);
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
            for &(challenge, marks) in &self.answers_into[to] {
                let accepting = marks.contains(self.goal);
                let fails = lost[to]
                    || (!accepting && self.challenges[challenge].accepting && threatened[to]);
                escapes[challenge] += u32::from(!fails);
            }
        }
        let mut forced = lost.to_vec();
        let mut open = Vec::new();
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
            for &(challenge, marks) in &self.answers_into[to] {
                let accepting = marks.contains(self.goal);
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
