//! Bounded model checking: searches for a fair lasso of a given length, with one incremental solver
//! (Biere and others, 1999).

use std::sync::Arc;

use super::solver::{Literal, Phase, Solver};
use super::system::{FairSystem, StepVariables};
use crate::automaton::label::Valuation;
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::ids;

/// Each of the literals implies the statement that it is named for.
struct UnrolledStep {
    variables: StepVariables,
    starts_cycle: Literal,
    is_in_cycle: Literal,
    /// For each promise: some step of the cycle, up to this one, does not make it.
    is_kept: Vec<Literal>,
    /// A fair lasso ends with this step.
    ends_lasso: Literal,
}

pub(crate) struct BoundedSearch {
    system: Arc<FairSystem>,
    solver: Solver,
    initial: Vec<Literal>,
    /// A subset of the cycle's first state, and a superset of the state after its last step. So the
    /// cycle can be repeated.
    loop_state: Vec<Literal>,
    steps: Vec<UnrolledStep>,
}

impl BoundedSearch {
    pub(crate) fn new(system: Arc<FairSystem>, meter: &Meter) -> Self {
        let mut solver = Solver::new(meter);
        let initial = system.cnf.state(Phase::False, &mut solver);
        let loop_state = system.cnf.state(Phase::False, &mut solver);
        for &obligation in &system.initial {
            solver.add([initial[obligation]]);
        }
        Self { system, solver, initial, loop_state, steps: Vec::new() }
    }

    /// The word of a fair lasso of `length` steps. A shorter lasso can be unrolled to this length,
    /// so `None` rules out shorter ones too. The call can be repeated after an interruption.
    pub(crate) fn lasso(
        &mut self,
        length: usize,
        meter: &mut Meter,
    ) -> Metered<Option<Lasso<Valuation>>> {
        debug_assert!(length > 0);
        while self.steps.len() < length {
            self.unroll(meter)?;
        }
        let steps = &self.steps[..length];
        let solver = &mut self.solver;
        if !solver.solve(&[steps[length - 1].ends_lasso], meter)? {
            return Ok(None);
        }
        let start = steps.iter().position(|step| solver.holds(step.starts_cycle));
        let start = start.ok_or(Halt::Fault("a solver's lasso has no cycle"))?;
        let mut letters = Vec::new();
        let mut state = self.system.initial.clone();
        for (at, UnrolledStep { variables, .. }) in steps.iter().enumerate() {
            // Later rounds of the cycle may need more obligations than the first.
            if at == start {
                let all = ids(variables.state.len());
                state =
                    all.filter(|&obligation| solver.holds(variables.state[obligation])).collect();
            }
            let step = self.system.needed_step(&state, variables.model(solver), meter)?;
            letters.push(step.letter);
            state = step.target;
        }
        Ok(Some(Lasso::new(letters, start)))
    }

    fn unroll(&mut self, meter: &mut Meter) -> Metered<()> {
        let Self { system, solver, initial, loop_state, steps } = self;
        let last = steps.last();
        let state = last.map_or(&*initial, |last| &last.variables.next);
        let variables = system.cnf.add_step(state, Phase::Saved, solver, meter)?;
        meter.tick(48 * (loop_state.len() + variables.promises.len()))?;
        let [starts_cycle, is_in_cycle, ends_lasso] =
            [(); 3].map(|()| solver.variable(Phase::Saved));
        let was_in_cycle = last.map(|last| last.is_in_cycle);
        solver.add([!is_in_cycle, starts_cycle].into_iter().chain(was_in_cycle));
        solver.add([!ends_lasso, is_in_cycle]);
        for (at, &loop_state) in loop_state.iter().enumerate() {
            solver.add([!starts_cycle, !loop_state, variables.state[at]]);
            solver.add([!ends_lasso, !variables.next[at], loop_state]);
        }
        let mut is_kept = Vec::new();
        for (at, &is_made) in variables.promises.iter().enumerate() {
            let by_now = solver.variable(Phase::Saved);
            let earlier = last.map(|last| last.is_kept[at]);
            solver.add([!by_now, is_in_cycle].into_iter().chain(earlier));
            solver.add([!by_now, !is_made].into_iter().chain(earlier));
            solver.add([!ends_lasso, by_now]);
            is_kept.push(by_now);
        }
        steps.push(UnrolledStep { variables, starts_cycle, is_in_cycle, is_kept, ends_lasso });
        Ok(())
    }
}
