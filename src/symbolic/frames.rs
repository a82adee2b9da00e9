//! What IC3 has learnt about how far states are from keeping each promise, and the solver that knows it.
//!
//! The frames are counted from the goal and not from the start, so they serve every start. A cube in frame k
//! says that each run from there makes the promise in its first k + 1 steps, unless it dies.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cnf::StepVariables;
use super::functions::{Obligation, Promise, State, is_subset};
use super::proof::Lemma;
use super::solver::{Literal, Phase, Solver};
use super::system::{FairSystem, Step};
use crate::base::budget::{Meter, Metered};

/// A step that does not make this promise or, if there is none, any step at all.
pub(super) type Goal = Option<Promise>;

/// The solver is built anew when it has so many more spent variables than a step has literals.
const SPARE_VARIABLES: usize = 1000;
/// Generalisation ends after so many obligations in a row that could not be dropped.
const FAILED_DROPS: usize = 8;

/// For how many steps a cube cannot reach a goal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Distance {
    Frame(usize),
    ForEver,
}

pub(super) enum Reply {
    Step(Step),
    /// Not even this part of the state has such a step.
    Blocked(State, Distance),
}

struct Frame {
    /// Those of later frames count here too.
    cubes: Vec<State>,
    /// Switches on the clauses of this frame and the later ones.
    activation: Literal,
}

pub(super) struct Frames {
    system: Arc<FairSystem>,
    solver: Solver,
    step: StepVariables,
    spent_variables: usize,
    frames: FxHashMap<Promise, Vec<Frame>>,
    pub(super) lemmas: Vec<Lemma>,
}

impl Frames {
    pub(super) fn new(system: Arc<FairSystem>, meter: &mut Meter) -> Metered<Self> {
        let mut solver = Solver::new(meter);
        let state = system.cnf.state(Phase::Undecided, &mut solver);
        let step = system.cnf.add_step(&state, Phase::False, &mut solver, meter)?;
        let (frames, lemmas) = (FxHashMap::default(), Vec::new());
        Ok(Self { system, solver, step, spent_variables: 0, frames, lemmas })
    }

    /// Rids the solver of its spent variables, if they are many.
    pub(super) fn tidy(&mut self, meter: &mut Meter) -> Metered<()> {
        if self.spent_variables > SPARE_VARIABLES + self.system.size() {
            let old = std::mem::replace(self, Self::new(Arc::clone(&self.system), meter)?);
            old.lemmas.into_iter().for_each(|lemma| self.add_lemma(lemma));
            for (promise, frames) in old.frames {
                for (level, frame) in frames.into_iter().enumerate() {
                    frame.cubes.into_iter().for_each(|cube| self.store(promise, cube, level));
                }
            }
        }
        Ok(())
    }

    fn frame(&mut self, promise: Promise, level: usize) -> &mut Frame {
        let frames = self.frames.entry(promise).or_default();
        while frames.len() <= level {
            let activation = self.solver.variable(Phase::False);
            frames
                .last()
                .into_iter()
                .for_each(|last| self.solver.add([!last.activation, activation]));
            frames.push(Frame { cubes: Vec::new(), activation });
        }
        &mut frames[level]
    }

    fn store(&mut self, promise: Promise, cube: State, level: usize) {
        let activation = self.frame(promise, level).activation;
        self.solver.add(self.step.leaves(&cube, Some(promise)).chain([!activation]));
        self.frame(promise, level).cubes.push(cube);
    }

    fn add_lemma(&mut self, lemma: Lemma) {
        lemma.cubes.iter().for_each(|cube| self.solver.add(self.step.leaves(cube, None)));
        self.lemmas.push(lemma);
    }

    pub(super) fn is_dead(&self, state: &[Obligation], meter: &mut Meter) -> Metered<bool> {
        for lemma in &self.lemmas {
            meter.tick(3 * lemma.cubes.len())?;
            if lemma.cubes.iter().any(|cube| is_subset(cube, state)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The first frame from `level` on that has no cube for the state.
    pub(super) fn first_open_level(
        &self,
        goal: Goal,
        state: &[Obligation],
        level: usize,
        meter: &mut Meter,
    ) -> Metered<usize> {
        let frames =
            goal.and_then(|promise| self.frames.get(&promise)).map_or(&[][..], Vec::as_slice);
        for (at, frame) in frames.iter().enumerate().skip(level).rev() {
            meter.tick(1 + 3 * frame.cubes.len())?;
            if frame.cubes.iter().any(|cube| is_subset(cube, state)) {
                return Ok(at + 1);
            }
        }
        Ok(level)
    }

    /// A step from `state` that reaches the goal or, above level 0, leaves the frame below.
    pub(super) fn step(
        &mut self,
        goal: Goal,
        state: &[Obligation],
        level: usize,
        meter: &mut Meter,
    ) -> Metered<Reply> {
        if let Some((core, distance)) = self.refute(goal, state, Distance::Frame(level), meter)? {
            return Ok(Reply::Blocked(core, distance));
        }
        Ok(Reply::Step(self.system.needed_step(state, self.step.model(&self.solver), meter)?))
    }

    /// If the cube is so far from the goal, a part of it that is, and how far that part is known to be.
    fn refute(
        &mut self,
        goal: Goal,
        cube: &[Obligation],
        distance: Distance,
        meter: &mut Meter,
    ) -> Metered<Option<(State, Distance)>> {
        let bound = match (goal, distance) {
            (None, _) | (_, Distance::ForEver) => None,
            (Some(promise), Distance::Frame(0)) => Some(!self.step.promises[promise]),
            (Some(promise), Distance::Frame(level)) => {
                Some(self.frame(promise, level - 1).activation)
            }
        };
        // Relative induction: a step that makes the promise and stays in the cube gets no nearer.
        let induction = (goal.is_some() && distance != Distance::Frame(0)).then(|| {
            let activation = self.solver.variable(Phase::False);
            self.solver.add(self.step.leaves(cube, goal).chain([!activation]));
            self.spent_variables += 1;
            activation
        });
        let inside = cube.iter().map(|&obligation| self.step.state[obligation]);
        let assumptions = Vec::from_iter(induction.into_iter().chain(inside).chain(bound));
        let result = self.solver.solve(&assumptions, meter);
        induction.into_iter().for_each(|activation| self.solver.add([!activation]));
        if result? {
            return Ok(None);
        }
        let is_needed =
            |&obligation: &Obligation| self.solver.is_in_core(self.step.state[obligation]);
        let is_bounded = bound.is_some_and(|bound| self.solver.is_in_core(bound));
        let core = cube.iter().copied().filter(is_needed).collect();
        Ok(Some((core, if is_bounded { distance } else { Distance::ForEver })))
    }

    /// Generalises a cube that is blocked at `distance`, and keeps it in the latest frame up to `top` that it can.
    pub(super) fn learn(
        &mut self,
        goal: Goal,
        (mut cube, mut distance): (State, Distance),
        top: usize,
        meter: &mut Meter,
    ) -> Metered<()> {
        let mut failures = 0;
        for obligation in cube.clone() {
            let Ok(at) = cube.binary_search(&obligation) else { continue };
            if failures == FAILED_DROPS || cube.len() == 1 {
                break;
            }
            let smaller = [&cube[..at], &cube[at + 1..]].concat();
            match self.refute(goal, &smaller, distance, meter)? {
                Some(blocked) => ((cube, distance), failures) = (blocked, 0),
                None => failures += 1,
            }
        }
        while let Distance::Frame(level) = distance
            && level < top
            && let Some(blocked) = self.refute(goal, &cube, Distance::Frame(level + 1), meter)?
        {
            (cube, distance) = blocked;
        }
        self.keep(goal, cube, distance, meter)
    }

    /// Adds a cube, in place of those that it covers.
    fn keep(
        &mut self,
        goal: Goal,
        cube: State,
        distance: Distance,
        meter: &mut Meter,
    ) -> Metered<()> {
        let frames = goal.and_then(|promise| self.frames.get_mut(&promise));
        let mut work = 0;
        for (level, frame) in frames.into_iter().flatten().enumerate() {
            if Distance::Frame(level) <= distance {
                work += 2 * frame.cubes.len();
                frame.cubes.retain(|other| !is_subset(&cube, other));
            }
        }
        match (goal, distance) {
            (Some(promise), Distance::Frame(level)) => self.store(promise, cube, level),
            _ => self.add_lemma(Lemma { cubes: vec![cube], promise: goal }),
        }
        meter.tick(work)
    }

    /// Moves the cubes of one frame to the next where they hold there. If none is left, the two frames are
    /// equal, so the later cubes are closed under steps and make a lemma. It says whether that was so.
    pub(super) fn propagate(
        &mut self,
        promise: Promise,
        level: usize,
        meter: &mut Meter,
    ) -> Metered<bool> {
        for cube in self.frame(promise, level).cubes.clone() {
            if self.frame(promise, level).cubes.contains(&cube)
                && let Some((core, distance)) =
                    self.refute(Some(promise), &cube, Distance::Frame(level + 1), meter)?
            {
                self.keep(Some(promise), core, distance, meter)?;
            }
        }
        if !self.frame(promise, level).cubes.is_empty() {
            return Ok(false);
        }
        let later = self.frames.entry(promise).or_default().iter_mut().skip(level);
        let cubes = Vec::from_iter(later.flat_map(|frame| frame.cubes.drain(..)));
        if !cubes.is_empty() {
            self.add_lemma(Lemma { cubes, promise: Some(promise) });
        }
        Ok(true)
    }
}
