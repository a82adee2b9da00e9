//! The fair simulation game (Henzinger, Kupferman and Rajamani, 2002).
//!
//! In each round A takes a step, and B answers with a step on the same letter. B wins if it can always answer, and
//! its run is fair whenever A's run is. Let cpre(P) be the pairs of states in which B has an answer that satisfies P to
//! each step of A. With the fairness fᵢ of A and gⱼ of B, the pairs that B wins are
//!
//! ```text
//! νZ. ⋀ⱼ μY. ⋁ᵢ νX. cpre(gⱼ ∧ Z′ ∨ Y′ ∨ ¬fᵢ ∧ X′)
//! ```
//!
//! The game without fairness is solved first. If B loses even that game, A's strategy suggests a counterexample.

use super::check::{Ring, check_simulation, check_strategy};
use super::machine::Kept;
use super::moves::Moves;
use super::problem::{Ending, Problem, invariant};
use super::sets::Set;
use crate::automaton::label::Atom;
use crate::base::budget::{Meter, Metered};

/// A's strategy is kept for at most this many rounds.
const MAX_LAYERS: usize = 256;
/// The play that suggests a counterexample may be this many times as long as A's strategy needs against one run of B.
const PLAY_FACTOR: usize = 3;

pub(crate) struct Game {
    problem: Problem,
    is_mirrored: bool,
    /// The steps of A out of `winning`, once they are known.
    moves: Option<Moves>,
    /// The pairs that B is not yet known to lose.
    winning: Set,
    /// For each number of rounds from 0, the pairs from which B can answer for that long.
    layers: Vec<Set>,
    is_safety_solved: bool,
    /// For the first fairness constraints of B, how B attains them within `winning`.
    attractors: Vec<Vec<Ring>>,
}

impl Game {
    /// B must keep each of the `mirrored` latches equal to that of A. That only handicaps B, and makes the diagrams far smaller.
    pub(crate) fn new(
        problem: Problem,
        mirrored: &[[Atom; 2]],
        meter: &mut Meter,
    ) -> Metered<Self> {
        let of_b = if mirrored.is_empty() {
            invariant(&problem.right.b.without_letters(meter)?, meter)?
        } else {
            problem.equalities(mirrored, meter)?
        };
        let winning = problem.in_step.and(&problem.live, meter)?.and(&of_b, meter)?;
        Ok(Self { is_mirrored: !mirrored.is_empty(), ..Self::within(problem, winning) })
    }

    fn within(problem: Problem, winning: Set) -> Self {
        Self {
            moves: None,
            problem,
            is_mirrored: false,
            layers: vec![winning.clone()],
            winning,
            is_safety_solved: false,
            attractors: Vec::new(),
        }
    }

    /// States from which B accepts every word, as those in which it wins against any letters. The result has been checked.
    pub(super) fn universal_states(problem: &Problem, meter: &mut Meter) -> Metered<Set> {
        let mut game = Self::within(problem.with_all_words(meter)?, Set::ALL);
        while !game.winning.is_empty() && game.refine(meter)? {}
        if !game.winning.is_empty() {
            check_strategy(&game.problem, &game.winning, &game.attractors, meter)?;
        }
        Ok(game.winning)
    }

    /// Does one iteration. If it is interrupted, the next call repeats it.
    pub(crate) fn step(&mut self, meter: &mut Meter) -> Metered<Option<Ending>> {
        if !self.lost_starts(meter)?.is_empty() {
            return self.refute(meter).map(Some);
        } else if self.refine(meter)? {
            return Ok(None);
        }
        check_simulation(&self.problem, &self.winning, &self.attractors, meter)?;
        Ok(Some(Ending::Included))
    }

    /// Does one iteration of the fixpoint. Returns `false` if that has been reached already.
    fn refine(&mut self, meter: &mut Meter) -> Metered<bool> {
        let fair = self.problem.right.b.fairness.get(self.attractors.len());
        if self.is_safety_solved && fair.is_none() {
            return Ok(false);
        }
        let moves = match &mut self.moves {
            Some(known) => known,
            unknown => unknown.insert(Moves::new(&self.problem, &self.winning, meter)?),
        };
        let round = Round { problem: &self.problem, moves, winning: &self.winning };
        let winning = match fair.filter(|_| self.is_safety_solved) {
            None => {
                let winning =
                    round.cpre(&round.answers(&Set::ALL, &self.winning, meter)?, meter)?;
                self.is_safety_solved = winning == self.winning;
                self.layers.extend((self.layers.len() < MAX_LAYERS).then(|| winning.clone()));
                winning
            }
            Some(fair) => {
                let (attracted, rings) = round.attractor(fair, meter)?;
                self.attractors.push(rings);
                attracted
            }
        };
        if winning != self.winning {
            (self.winning, self.moves) = (winning, None);
            self.attractors.clear();
        }
        Ok(true)
    }

    /// The initial states of A against which B loses from each of its initial states.
    fn lost_starts(&self, meter: &mut Meter) -> Metered<Set> {
        let Problem { a, right, live, .. } = &self.problem;
        let won = self.winning.and_exists(
            &right.b.initial,
            &a.store.quantifier(&right.b.latches),
            meter,
        )?;
        a.initial.and(live, meter)?.without(&won, meter)
    }

    /// Plays A's strategy against all runs of B at once, and tests the word if they all end. If the letters determine
    /// B's run, they do end.
    fn refute(&self, meter: &mut Meter) -> Metered<Ending> {
        let Problem { a, right, live, .. } = &self.problem;
        if self.is_mirrored || self.is_safety_solved || self.layers.len() == MAX_LAYERS {
            return Ok(Ending::Undecided);
        }
        let b = &right.b;
        let b_targets = b.next_state();
        let mut here = a.sample_state(&self.lost_starts(meter)?, meter)?;
        let mut survivors = b.initial.clone();
        let mut prefix = Vec::new();
        while !survivors.is_empty() {
            let moves = here.and(&live.primed(meter)?, meter)?;
            let targets = a.image(&moves, meter)?;
            let successors = b.steps(&survivors, Kept::LetterAndTarget, meter)?;
            let successors = successors.and(&a.steps(&moves, Kept::Letter, meter)?, meter)?;
            let mut best = None;
            // The best step leaves all of B's runs outside the earliest layer.
            for layer in [&Set::ALL].into_iter().chain(&self.layers) {
                let pairs = layer.and(&targets, meter)?.primed(meter)?;
                let winning_moves =
                    moves.without(&successors.and_exists(&pairs, &b_targets, meter)?, meter)?;
                if !a.steps(&winning_moves, Kept::Source, meter)?.is_empty() {
                    best = Some(a.sample_step(&winning_moves, meter)?);
                    break;
                }
            }
            let Some(step) = best.filter(|_| prefix.len() < PLAY_FACTOR * self.layers.len()) else {
                return Ok(Ending::Undecided);
            };
            here = a.target(&step, meter)?;
            survivors = b.image(&survivors.and(&a.letter(&step, meter)?, meter)?, meter)?;
            prefix.push(step);
        }
        let mut run = a.fair_run(&here, live, meter)?;
        run.prefix.splice(..0, prefix);
        self.problem.tested(&run, meter)
    }
}

/// The game within the pairs that B is not yet known to lose.
struct Round<'a> {
    problem: &'a Problem,
    moves: &'a Moves,
    winning: &'a Set,
}

impl Round<'_> {
    /// The steps of A, each with a state of B, to which B can answer by one of the `steps` into the `pairs`.
    fn answers(&self, steps: &Set, pairs: &Set, meter: &mut Meter) -> Metered<Set> {
        self.moves.answers(self.problem, &steps.and(&pairs.primed(meter)?, meter)?, meter)
    }

    /// The pairs in which each step of A into a live state is `answered`.
    fn cpre(&self, answered: &Set, meter: &mut Meter) -> Metered<Set> {
        self.winning.without(&self.moves.lost(self.problem, answered, meter)?, meter)
    }

    /// The pairs from which B can take a `fair` step, unless A is unfair: the μY of the formula. A νX takes many rounds, so it is
    /// computed only when B gets no further without waiting.
    fn attractor(&self, fair: &Set, meter: &mut Meter) -> Metered<(Set, Vec<Ring>)> {
        let fair_for_a = &self.problem.a.fairness;
        let by_fair_step = self.answers(fair, self.winning, meter)?;
        let mut by_progress = by_fair_step.clone();
        let mut attracted = Set::EMPTY;
        let mut rings = Vec::new();
        let mut turns = [None].into_iter().chain((0..fair_for_a.len()).map(Some)).cycle();
        let (mut avoided, mut idle_turns) = (turns.next().flatten(), 0);
        while idle_turns <= fair_for_a.len() && attracted != *self.winning {
            let pairs = match avoided {
                None => self.cpre(&by_progress, meter)?,
                Some(index) => self.waiting(&by_progress, &fair_for_a[index], meter)?,
            };
            let has_grown = !pairs.is_subset(&attracted, meter)?;
            if has_grown {
                attracted = attracted.or(&pairs, meter)?;
                by_progress =
                    by_fair_step.or(&self.answers(&Set::ALL, &attracted, meter)?, meter)?;
                rings.push(Ring { pairs, avoided });
            }
            idle_turns = if has_grown { 0 } else { idle_turns + 1 };
            if !has_grown || avoided.is_some() {
                avoided = turns.next().flatten();
            }
        }
        Ok((attracted, rings))
    }

    /// The pairs in which B can wait until it makes progress, or A takes a `fair` step: the νX of the formula.
    fn waiting(&self, by_progress: &Set, fair: &Set, meter: &mut Meter) -> Metered<Set> {
        let mut pairs = self.winning.clone();
        loop {
            let by_waiting = self.answers(&Set::ALL, &pairs, meter)?.without(fair, meter)?;
            let fewer =
                pairs.and(&self.cpre(&by_progress.or(&by_waiting, meter)?, meter)?, meter)?;
            if std::mem::replace(&mut pairs, fewer) == pairs {
                return Ok(pairs);
            }
        }
    }
}
