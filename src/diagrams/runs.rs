//! The reachable states of a machine, the states with a fair future (Emerson and Lei, LICS 1986), and its fair runs.

use super::closure::{Closure, Path};
use super::machine::{Kept, Machine};
use super::sets::{Assignment, Set};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::graph::Lasso;

const NO_PATH: Halt = Halt::Fault("a fair state has no fair path");

impl Machine {
    /// The reachable states, unless some are further than `max_depth` from the initial states.
    pub(super) fn reachable(&self, max_depth: usize, meter: &mut Meter) -> Metered<Option<Set>> {
        let mut closure = Closure::new(self, self.initial.clone(), Set::ALL);
        for _ in 0..=max_depth {
            closure.step(self, meter)?;
            if closure.is_complete() {
                return Ok(Some(closure.states));
            }
        }
        Ok(None)
    }

    /// The states from which a fair run stays in `within`.
    pub(super) fn fair_states(&self, within: &Set, meter: &mut Meter) -> Metered<Set> {
        let mut states = within.clone();
        loop {
            let before = states.clone();
            states = states.and(&self.preimage(&states, meter)?, meter)?;
            for fair in &self.fairness {
                let mut reached = self.sources(fair, &states, meter)?;
                let mut frontier = reached.clone();
                while !frontier.is_empty() {
                    frontier = self
                        .preimage(&frontier, meter)?
                        .and(&states, meter)?
                        .without(&reached, meter)?;
                    reached = reached.or(&frontier, meter)?;
                }
                states = reached;
            }
            if states == before {
                return Ok(states);
            }
        }
    }

    /// The `states` that have one of the `steps` into the `states`.
    fn sources(&self, steps: &Set, states: &Set, meter: &mut Meter) -> Metered<Set> {
        self.steps(&steps.and(&states.primed(meter)?, meter)?, Kept::Source, meter)?
            .and(states, meter)
    }

    /// A fair run from one of the states `from`. `fair` is a result of [`Self::fair_states`] that they reach.
    pub(super) fn fair_run(
        &self,
        from: &Set,
        fair: &Set,
        meter: &mut Meter,
    ) -> Metered<Lasso<Assignment>> {
        let (mut steps, mut here) = self.path(from, &Set::ALL, fair, meter)?.ok_or(NO_PATH)?;
        // If the run cannot return, it has entered a later SCC. So this ends in the last SCC at the latest.
        loop {
            let start = here.clone();
            let cycle_start = steps.len();
            for wanted in self.fair_steps() {
                let sources = self.sources(&wanted, fair, meter)?;
                let (path, source) = self.path(&here, fair, &sources, meter)?.ok_or(NO_PATH)?;
                let condition = source.and(&wanted, meter)?.and(&fair.primed(meter)?, meter)?;
                let step = self.sample_step(&condition, meter)?;
                here = self.target(&step, meter)?;
                steps.extend(path.into_iter().chain([step]));
            }
            if let Some((path, _)) = self.path(&here, fair, &start, meter)? {
                steps.extend(path);
                return Ok(Lasso::new(steps, cycle_start));
            }
        }
    }

    /// A path from the states `from` to the states `to` that stays in `within`. The path comes with its end.
    fn path(&self, from: &Set, within: &Set, to: &Set, meter: &mut Meter) -> Metered<Option<Path>> {
        let mut closure = Closure::new(self, from.clone(), within.clone());
        while closure.last_layer().and(to, meter)?.is_empty() {
            if closure.is_complete() {
                return Ok(None);
            }
            closure.step(self, meter)?;
        }
        let end = self.sample_state(&closure.last_layer().and(to, meter)?, meter)?;
        Ok(Some((closure.path_to(&end, self, meter)?.0, end)))
    }
}
