//! The states that some states lead to, found one image at a time, and the paths to those states.
//!
//! With one case of steps, this is breadth-first search. With several it is chaining (Roig, Cortadella and Pastor, 1995).
//! If processes are interleaved, the states within a distance have a far larger diagram than the states that the processes
//! reach in turn.

use super::machine::{Kept, Machine};
use super::sets::{Assignment, Set};
use crate::base::budget::{Halt, Meter, Metered};

/// Some steps, and the set of the state at one of their ends.
pub(super) type Path = (Vec<Assignment>, Set);

pub(super) struct Closure {
    pub(super) states: Set,
    within: Set,
    /// The first states, and then the states that each image has added. Such a state has a predecessor in an earlier layer.
    layers: Vec<Set>,
    /// For each case of steps, the states whose steps of that case have been followed.
    expanded: Vec<Set>,
    case: usize,
    /// The states whose steps of the present case have not been followed, if those are known.
    frontier: Option<Set>,
}

impl Closure {
    /// The search adds only states in `within`.
    pub(super) fn new(machine: &Machine, from: Set, within: Set) -> Self {
        let expanded = vec![Set::EMPTY; machine.cases.len()];
        Self { layers: vec![from.clone()], states: from, within, expanded, case: 0, frontier: None }
    }

    pub(super) fn is_complete(&self) -> bool {
        self.states == self.within || self.expanded.iter().all(|expanded| *expanded == self.states)
    }

    /// The call can be repeated after an interruption.
    pub(super) fn step(&mut self, machine: &Machine, meter: &mut Meter) -> Metered<()> {
        let frontier = match &self.frontier {
            Some(frontier) => frontier.clone(),
            None => self.states.without(&self.expanded[self.case], meter)?,
        };
        let targets = machine.image(&frontier.and(&machine.cases[self.case], meter)?, meter)?;
        let found = targets.and(&self.within, meter)?.without(&self.states, meter)?;
        let states = self.states.or(&found, meter)?;
        self.expanded[self.case] = std::mem::replace(&mut self.states, states);
        self.frontier = Some(found).filter(|found| !found.is_empty());
        match &self.frontier {
            Some(found) => self.layers.push(found.clone()),
            None => self.case = (self.case + 1) % self.expanded.len(),
        }
        Ok(())
    }

    /// The states that were added last.
    pub(super) fn last_layer(&self) -> &Set {
        &self.layers[self.layers.len() - 1]
    }

    /// A path from one of the first states to `end`, which is the set of one of the states. The path comes with its start.
    pub(super) fn path_to(&self, end: &Set, machine: &Machine, meter: &mut Meter) -> Metered<Path> {
        let mut steps = Vec::new();
        let mut here = end.clone();
        let mut layer = self.last_layer_with(end, self.layers.len(), meter)?.0;
        while layer > 0 {
            let arrives = here.primed(meter)?;
            // With one case, the layer before has a predecessor, and is mostly far smaller than the set of all predecessors.
            let candidates =
                if machine.cases.len() == 1 { &self.layers[layer - 1] } else { &Set::ALL };
            let sources = machine.steps(&arrives.and(candidates, meter)?, Kept::Source, meter)?;
            let (earlier, sources) = self.last_layer_with(&sources, layer, meter)?;
            (layer, here) = (earlier, machine.sample_state(&sources, meter)?);
            steps.push(machine.sample_step(&here.and(&arrives, meter)?, meter)?);
        }
        steps.reverse();
        Ok((steps, here))
    }

    /// The last layer before `end` that has some of the `states`, and those states.
    fn last_layer_with(
        &self,
        states: &Set,
        end: usize,
        meter: &mut Meter,
    ) -> Metered<(usize, Set)> {
        for (index, layer) in self.layers[..end].iter().enumerate().rev() {
            let common = layer.and(states, meter)?;
            if !common.is_empty() {
                return Ok((index, common));
            }
        }
        Err(Halt::Fault("a state that was reached has no path"))
    }
}
