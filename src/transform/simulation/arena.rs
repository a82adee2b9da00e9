//! Solves simulation games in which Duplicator must meet each of several goals infinitely often if
//! Spoiler accepts infinitely often.
//!
//! Duplicator can pursue one goal after another. So the goals are solved in turn, as in GR(1)
//! games, without a copy of the positions for each goal.

use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::{Id, Rows, bytes_of, define_id};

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
