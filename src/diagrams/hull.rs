//! The states that a fair cycle leads to, and a fair cycle among them.
//!
//! This is the fixpoint of Emerson and Lei, run forwards. So it never leaves the reachable states, whose diagrams are mostly
//! far smaller than those of their predecessors.

use super::closure::{Closure, Path};
use super::machine::{Kept, Machine};
use super::sets::Set;
use crate::base::budget::{Meter, Metered};
use crate::base::store::Interner;

pub(super) struct Hull {
    pub(super) states: Set,
    /// The fairness constraint whose turn it is.
    constraint: usize,
    /// In a turn, the states that follow a step that meets the constraint.
    search: Option<Closure>,
    /// The latest turns, as far as they have removed no state, each with its constraint.
    idle_turns: Vec<(Set, Closure)>,
    /// The states that were removed last, whose successors may have no predecessor left.
    removed: Set,
    /// The work of the present turn or, between turns, of the last.
    turn_work: u64,
}

impl Hull {
    pub(super) fn new(states: Set) -> Self {
        Self {
            states,
            constraint: 0,
            search: None,
            idle_turns: Vec::new(),
            removed: Set::EMPTY,
            turn_work: 0,
        }
    }

    pub(super) fn is_complete(&self, machine: &Machine) -> bool {
        self.states.is_empty() || self.idle_turns.len() == machine.fairness.len().max(1)
    }

    /// Takes one image, or a few small ones. The call can be repeated after an interruption.
    pub(super) fn step(&mut self, machine: &Machine, meter: &mut Meter) -> Metered<()> {
        if self.removed.is_empty() {
            let earlier = if self.search.is_some() { self.turn_work } else { 0 };
            let before = meter.work();
            self.take_turn(machine, meter)?;
            self.turn_work = earlier + meter.work() - before;
        } else if meter.within(self.turn_work, |meter| self.trim(machine, meter))?.is_none() {
            self.removed = Set::EMPTY;
        }
        Ok(())
    }

    /// Removes the states whose last predecessors were removed. A turn would do so too, but for one step of a long path only,
    /// and by images of all the states.
    fn trim(&mut self, machine: &Machine, meter: &mut Meter) -> Metered<()> {
        let candidates = machine.image(&self.removed, meter)?.and(&self.states, meter)?;
        let sources = machine.preimage(&candidates, meter)?.and(&self.states, meter)?;
        let removed = candidates.without(&machine.image(&sources, meter)?, meter)?;
        (self.states, self.removed) = (self.states.without(&removed, meter)?, removed);
        Ok(())
    }

    fn take_turn(&mut self, machine: &Machine, meter: &mut Meter) -> Metered<()> {
        let fairness = machine.fair_steps();
        let wanted = &fairness[self.constraint];
        if let Some(search) = &mut self.search {
            search.step(machine, meter)?;
        } else {
            let targets =
                machine.image(&self.states.and(wanted, meter)?, meter)?.and(&self.states, meter)?;
            self.search = Some(Closure::new(machine, targets, self.states.clone()));
        }
        let Some(search) = self.search.as_ref().filter(|search| search.is_complete()) else {
            return Ok(());
        };
        self.removed = self.states.without(&search.states, meter)?;
        let Some(search) = self.search.take() else { return Ok(()) };
        if self.removed.is_empty() {
            self.idle_turns.push((wanted.clone(), search));
        } else {
            self.idle_turns.clear();
            self.states = search.states;
        }
        self.constraint = (self.constraint + 1) % fairness.len();
        Ok(())
    }

    /// A fair cycle in a complete hull that is not empty. The cycle comes with its start.
    ///
    /// Each state has a path to it that meets every constraint, which the idle turns give. Such paths are joined, going
    /// backwards, until a state repeats. States are sampled in a fixed way, so that is soon.
    pub(super) fn fair_cycle(&self, machine: &Machine, meter: &mut Meter) -> Metered<Path> {
        let mut here = machine.sample_state(&self.states, meter)?;
        let mut backwards = Vec::new();
        let mut visited = Interner::<usize, Set>::default();
        // For each visited state, the number of steps after it.
        let mut distances = Vec::new();
        loop {
            if let Some(&distance) = distances.get(visited.intern(here.clone())) {
                return Ok((backwards.drain(distance..).rev().collect(), here));
            }
            distances.push(backwards.len());
            for (wanted, search) in &self.idle_turns {
                let (path, start) = search.path_to(&here, machine, meter)?;
                let arrives = start.primed(meter)?.and(wanted, meter)?;
                let sources =
                    machine.steps(&arrives, Kept::Source, meter)?.and(&self.states, meter)?;
                here = machine.sample_state(&sources, meter)?;
                backwards.extend(path.into_iter().rev());
                backwards.push(machine.sample_step(&here.and(&arrives, meter)?, meter)?);
            }
        }
    }
}
