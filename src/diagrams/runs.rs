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
        self.fair_states_noting(within, |_, _| {}, meter)
    }

    /// As [`Self::fair_states`]. Whenever states are removed, `note` gets the states that are left, and the fairness constraint
    /// that the removed states cannot meet. That is `None` if they have no step at all.
    pub(super) fn fair_states_noting(
        &self,
        within: &Set,
        mut note: impl FnMut(Option<usize>, &Set),
        meter: &mut Meter,
    ) -> Metered<Set> {
        let mut states = within.clone();
        let mut shrink = |states: &mut Set, constraint, left: Set| {
            if *states != left {
                note(constraint, &left);
                *states = left;
            }
        };
        loop {
            let before = states.clone();
            let left = states.and(&self.preimage(&states, meter)?, meter)?;
            shrink(&mut states, None, left);
            for (constraint, fair) in self.fairness.iter().enumerate() {
                let mut reached = self.sources(fair, &states, meter)?;
                let mut frontier = reached.clone();
                while !frontier.is_empty() {
                    frontier = self
                        .preimage(&frontier, meter)?
                        .and(&states, meter)?
                        .without(&reached, meter)?;
                    reached = reached.or(&frontier, meter)?;
                }
                shrink(&mut states, Some(constraint), reached);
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
        let first_start = steps.len();
        // If the run cannot return, it has entered a later SCC. So this ends in the last SCC at the latest.
        loop {
            let start = here.clone();
            let cycle_start = steps.len();
            for (wanted, choices) in self.fair_steps().into_iter().zip(self.fair_choices()) {
                if steps[cycle_start..].iter().any(|step| choices.contains(step)) {
                    continue;
                }
                let sources = self.sources(&wanted, fair, meter)?;
                let (path, source) = self.path(&here, fair, &sources, meter)?.ok_or(NO_PATH)?;
                let condition = source.and(&choices, meter)?.and(&fair.primed(meter)?, meter)?;
                let step = self.sample_step(&condition, meter)?;
                here = self.target(&step, meter)?;
                steps.extend(path.into_iter().chain([step]));
            }
            if let Some((path, _)) = self.path(&here, fair, &start, meter)? {
                steps.extend(path);
                let run = Lasso::new(steps, cycle_start);
                return if cycle_start == first_start {
                    Ok(run)
                } else {
                    self.with_shortest_prefix(from, run.cycle, meter)
                };
            }
        }
    }

    fn with_shortest_prefix(
        &self,
        from: &Set,
        mut cycle: Vec<Assignment>,
        meter: &mut Meter,
    ) -> Metered<Lasso<Assignment>> {
        let targets =
            cycle.iter().map(|step| self.target(step, meter)).collect::<Metered<Vec<_>>>()?;
        let on_cycle = targets.iter().try_fold(Set::EMPTY, |all, state| all.or(state, meter))?;
        let (prefix, end) = self.path(from, &Set::ALL, &on_cycle, meter)?.ok_or(NO_PATH)?;
        cycle.rotate_left(1 + targets.iter().position(|state| *state == end).ok_or(NO_PATH)?);
        Ok(Lasso { prefix, cycle })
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
