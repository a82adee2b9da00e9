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

use super::check::{Ring, check_simulation};
use super::machine::Kept;
use super::problem::{Ending, Problem, invariant};
use super::sets::{Set, next};
use crate::base::budget::{Meter, Metered};

/// A's strategy is kept for at most this many rounds.
const MAX_LAYERS: usize = 256;
/// The play that suggests a counterexample may be this many times as long as A's strategy needs against one run of B.
const PLAY_FACTOR: usize = 3;

pub(crate) struct Game {
    problem: Problem,
    /// The pairs that B is not yet known to lose.
    winning: Set,
    /// For each number of rounds from 0, the pairs from which B can answer for that long.
    layers: Vec<Set>,
    is_safety_solved: bool,
    /// For the first fairness constraints of B, how B attains them within `winning`.
    attractors: Vec<Vec<Ring>>,
}

impl Game {
    pub(crate) fn new(problem: Problem, meter: &mut Meter) -> Metered<Self> {
        let winning = problem.live.and(&invariant(&problem.right.b, meter)?, meter)?;
        Ok(Self {
            problem,
            layers: vec![winning.clone()],
            winning,
            is_safety_solved: false,
            attractors: Vec::new(),
        })
    }

    /// Does one iteration. If it is interrupted, the next call repeats it.
    pub(crate) fn step(&mut self, meter: &mut Meter) -> Metered<Option<Ending>> {
        if !self.lost_starts(meter)?.is_empty() {
            return self.refute(meter).map(Some);
        } else if !self.is_safety_solved {
            let winning = self
                .winning
                .and(&self.cpre(&self.answers(&Set::ALL, &self.winning, meter)?, meter)?, meter)?;
            self.is_safety_solved = winning == self.winning;
            self.layers.extend((self.layers.len() < MAX_LAYERS).then(|| winning.clone()));
            self.winning = winning;
        } else if let Some(fair) = self.problem.right.b.fairness.get(self.attractors.len()) {
            let (attracted, rings) = self.attractor(fair, meter)?;
            self.attractors.push(rings);
            if attracted != self.winning {
                self.winning = attracted;
                self.attractors.clear();
            }
        } else {
            check_simulation(&self.problem, &self.winning, &self.attractors, meter)?;
            return Ok(Some(Ending::Included));
        }
        Ok(None)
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

    /// The steps of A, each with a state of B, to which B can answer by one of the `steps` into the `pairs`.
    fn answers(&self, steps: &Set, pairs: &Set, meter: &mut Meter) -> Metered<Set> {
        self.problem.right.b.steps(
            &steps.and(&pairs.primed(meter)?, meter)?,
            Kept::SourceAndLetter,
            meter,
        )
    }

    /// The pairs in which each step of A into a live state is `answered`.
    fn cpre(&self, answered: &Set, meter: &mut Meter) -> Metered<Set> {
        let Problem { a, live, .. } = &self.problem;
        Ok(!a.steps(&live.primed(meter)?.without(answered, meter)?, Kept::Source, meter)?)
    }

    /// The pairs from which B can take a `fair` step within `winning`, unless A is unfair: the μY of the formula.
    fn attractor(&self, fair: &Set, meter: &mut Meter) -> Metered<(Set, Vec<Ring>)> {
        let by_fair_step = self.answers(fair, &self.winning, meter)?;
        let mut attracted = Set::EMPTY;
        let mut rings = Vec::new();
        loop {
            let known = rings.len();
            for (avoided, fair_for_a) in self.problem.a.fair_steps().iter().enumerate() {
                let by_progress =
                    by_fair_step.or(&self.answers(&Set::ALL, &attracted, meter)?, meter)?;
                let mut pairs = self.winning.clone();
                loop {
                    let by_waiting =
                        self.answers(&Set::ALL, &pairs, meter)?.without(fair_for_a, meter)?;
                    let fewer = pairs
                        .and(&self.cpre(&by_progress.or(&by_waiting, meter)?, meter)?, meter)?;
                    if std::mem::replace(&mut pairs, fewer) == pairs {
                        break;
                    }
                }
                if !pairs.is_subset(&attracted, meter)? {
                    attracted = attracted.or(&pairs, meter)?;
                    rings.push(Ring { pairs, avoided });
                }
            }
            if rings.len() == known {
                return Ok((attracted, rings));
            }
        }
    }

    /// Plays A's strategy against all runs of B at once, and tests the word if they all end. If the letters determine
    /// B's run, they do end.
    fn refute(&self, meter: &mut Meter) -> Metered<Ending> {
        let Problem { a, right, live, .. } = &self.problem;
        if self.is_safety_solved || self.layers.len() == MAX_LAYERS {
            return Ok(Ending::Undecided);
        }
        let b = &right.b;
        let b_targets = a.store.quantifier(&Vec::from_iter(b.latches.iter().copied().map(next)));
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
