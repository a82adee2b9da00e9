//! IC3 (Bradley, VMCAI 2011): finds a path from a state to a goal, or lemmas that show that the
//! state is dead.
//!
//! The frames are numbered from the goal and not from the start, so they are reused for every
//! start. A cube in frame k of a promise says that every run from the cube makes the promise in
//! each of its first k + 1 steps, unless it ends earlier.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::proof::Lemma;
use super::solver::{Literal, Phase, Solver};
use super::system::{FairSystem, Obligation, Promise, State, Step, StepVariables, is_subset};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, define_id};

/// The goal is a step that does not make this promise or, for `None`, any step at all.
pub(super) type Goal = Option<Promise>;

/// The solver is rebuilt when its used-up activation variables exceed the size of a step by this
/// many.
const MAX_SPENT_VARIABLES: usize = 1000;
/// Generalisation ends after this many consecutive obligations could not be dropped.
const MAX_FAILED_DROPS: usize = 8;

/// How far a cube is known to be from the goal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Distance {
    Frame(usize),
    ForEver,
}

struct Frame {
    /// The cubes that are in this frame and in no later one. Those of later frames hold here too.
    cubes: Vec<State>,
    /// Activates the clauses of this frame and of the later ones.
    activation: Literal,
}

/// The frames of every promise, and a solver that has their clauses.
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
        let (frames, lemmas) = Default::default();
        Ok(Self { system, solver, step, spent_variables: 0, frames, lemmas })
    }

    /// Replaces the solver if it has too many used-up activation variables.
    pub(super) fn rebuild_if_cluttered(&mut self, meter: &mut Meter) -> Metered<()> {
        if self.spent_variables > MAX_SPENT_VARIABLES + self.system.size() {
            let old = std::mem::replace(self, Self::new(Arc::clone(&self.system), meter)?);
            for lemma in old.lemmas {
                self.add_lemma(lemma);
            }
            for (promise, frames) in old.frames {
                for (level, frame) in frames.into_iter().enumerate() {
                    for cube in frame.cubes {
                        self.store(promise, cube, level);
                    }
                }
            }
        }
        Ok(())
    }

    fn frame(&mut self, promise: Promise, level: usize) -> &mut Frame {
        let frames = self.frames.entry(promise).or_default();
        while frames.len() <= level {
            let activation = self.solver.variable(Phase::False);
            if let Some(last) = frames.last() {
                self.solver.add([!last.activation, activation]);
            }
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
        for cube in &lemma.cubes {
            self.solver.add(self.step.leaves(cube, None));
        }
        self.lemmas.push(lemma);
    }

    fn is_dead(&self, state: &[Obligation], meter: &mut Meter) -> Metered<bool> {
        for lemma in &self.lemmas {
            meter.tick(3 * lemma.cubes.len())?;
            if lemma.cubes.iter().any(|cube| is_subset(cube, state)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The first frame from `level` on in which no cube blocks the state.
    fn first_open_level(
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

    /// Tries to block the cube at `distance`. On success, returns the subset in the unsatisfiable
    /// core, and the distance proved for it. Otherwise the solver's model is a step towards the
    /// goal.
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
        if let Some(activation) = induction {
            self.solver.add([!activation]);
        }
        if result? {
            return Ok(None);
        }
        let is_needed =
            |&obligation: &Obligation| self.solver.is_in_core(self.step.state[obligation]);
        let is_bounded = bound.is_some_and(|bound| self.solver.is_in_core(bound));
        let core = cube.iter().copied().filter(is_needed).collect();
        Ok(Some((core, if is_bounded { distance } else { Distance::ForEver })))
    }

    /// Generalises a cube that is blocked at `distance`, and stores it in the latest possible frame
    /// up to `top`.
    fn learn(
        &mut self,
        goal: Goal,
        mut cube: State,
        mut distance: Distance,
        top: usize,
        meter: &mut Meter,
    ) -> Metered<()> {
        let mut failures = 0;
        for obligation in cube.clone() {
            let Ok(at) = cube.binary_search(&obligation) else { continue };
            if failures == MAX_FAILED_DROPS || cube.len() == 1 {
                break;
            }
            let smaller = [&cube[..at], &cube[at + 1..]].concat();
            match self.refute(goal, &smaller, distance, meter)? {
                Some(blocked) => {
                    (cube, distance) = blocked;
                    failures = 0;
                }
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

    /// Adds a cube, and removes the cubes that it subsumes.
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

    /// Pushes the cubes of one frame to the next frame where possible, and returns whether none is
    /// left. The two frames are then equal, so the later cubes are inductive and become a lemma.
    fn propagate(&mut self, promise: Promise, level: usize, meter: &mut Meter) -> Metered<bool> {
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

define_id!(NodeId);

pub(super) enum Progress {
    Unfinished,
    Path(Vec<Step>),
    Dead,
}

/// One run of IC3, from one state to one goal.
pub(super) struct Reachability {
    start: State,
    goal: Goal,
    /// The outermost frame of this round.
    top: usize,
    /// The steps found, each with its predecessor. `None` stands for the start.
    tree: Vec<(Step, Option<NodeId>)>,
    /// The proof obligations with their levels. The lowest level goes first, and then the newest.
    queue: BinaryHeap<(Reverse<usize>, Option<NodeId>)>,
    /// The next frame to propagate once the queue is empty, if anything was learnt.
    unpropagated: Option<usize>,
}

impl Reachability {
    pub(super) fn new(start: State, goal: Goal) -> Self {
        let queue = BinaryHeap::from([(Reverse(0), None)]);
        Self { start, goal, top: 0, tree: Vec::new(), queue, unpropagated: None }
    }

    /// Does one piece of the work. If it is interrupted, the next call repeats that piece.
    pub(super) fn advance(&mut self, frames: &mut Frames, meter: &mut Meter) -> Metered<Progress> {
        let Some(&(Reverse(level), node)) = self.queue.peek() else {
            return self.end_round(frames, meter).map(|()| Progress::Unfinished);
        };
        let state = node.map_or(&self.start, |node| &self.tree[node].0.target);
        if frames.is_dead(state, meter)? {
            self.queue.pop();
            return Ok(if node.is_none() { Progress::Dead } else { Progress::Unfinished });
        }
        let open_level = frames.first_open_level(self.goal, state, level, meter)?;
        if open_level > level {
            // Retrying at a higher level finds paths that are longer than the number of frames.
            self.queue.pop();
            self.queue.extend((open_level <= self.top).then_some((Reverse(open_level), node)));
            return Ok(Progress::Unfinished);
        }
        // Is there a step that reaches the goal or, above level 0, leaves the frame below?
        match frames.refute(self.goal, state, Distance::Frame(level), meter)? {
            Some((cube, distance)) => {
                frames.learn(self.goal, cube, distance, self.top, meter)?;
                self.unpropagated = Some(0);
            }
            None => {
                let model = frames.step.model(&frames.solver);
                let step = frames.system.needed_step(state, model, meter)?;
                let arrives =
                    self.goal.is_none_or(|promise| step.promises.binary_search(&promise).is_err());
                let next = Some(NodeId::new(self.tree.len()));
                self.tree.push((step, node));
                if arrives {
                    return Ok(Progress::Path(self.path()));
                }
                self.queue.push((Reverse(level - 1), next));
            }
        }
        Ok(Progress::Unfinished)
    }

    /// Called once the start is blocked in the outermost frame. Propagates one frame, or else
    /// begins a round with one more frame.
    fn end_round(&mut self, frames: &mut Frames, meter: &mut Meter) -> Metered<()> {
        if let (Some(promise), Some(level)) = (self.goal, self.unpropagated) {
            let is_closed = frames.propagate(promise, level, meter)?;
            self.unpropagated = (!is_closed && level < self.top).then_some(level + 1);
        } else {
            self.top += 1;
            self.tree.clear();
            self.queue.push((Reverse(self.top), None));
        }
        Ok(())
    }

    /// The path to the newest node.
    fn path(&mut self) -> Vec<Step> {
        let mut path = Vec::new();
        while let Some((step, parent)) = self.tree.pop() {
            path.push(step);
            self.tree.truncate(parent.map_or(0, |parent| parent.index() + 1));
        }
        path.reverse();
        path
    }

    pub(super) fn bytes(&self) -> usize {
        self.tree.len() * (size_of::<Step>() + 8 * self.start.len())
    }
}
