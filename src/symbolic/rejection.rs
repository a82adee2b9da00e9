//! Checks a [`RejectionProof`] with a SAT solver. It trusts nothing of the search that found the proof.

use rustc_hash::FxHashSet;

use super::aig_solver::AigSolver;
use crate::automaton::label::{Formula, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::circuit::{Frame, RejectionProof, Removal, Signal, TransitionSystem};

/// The steps of a system on one letter.
struct Steps<'a> {
    proof: &'a RejectionProof,
    solver: AigSolver,
    frame: Frame,
    /// The values of the latches at each [`End`].
    ends: [Vec<Formula>; 2],
}

#[derive(Clone, Copy)]
enum End {
    Source,
    Target,
}

impl RejectionProof {
    /// Whether it proves that the system has no fair run on the word.
    pub(crate) fn is_valid(
        &self,
        system: &TransitionSystem,
        word: &Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let start = word.prefix.len();
        let last = self.removals.last().map_or(&self.reached[start..], |removal| &removal.left);
        if last.iter().any(|&states| states != Formula::FALSE) {
            return Ok(false);
        }
        let mut checked = FxHashSet::default();
        for (position, letter) in word.iter().enumerate() {
            let after = word.after(position);
            let removals = if position < start { &[] } else { &self.removals[..] };
            let left = Vec::from_iter(
                removals.iter().map(|removal| [position, after].map(|at| removal.left[at - start])),
            );
            if !checked.insert((letter, self.reached[position], self.reached[after], left.clone()))
            {
                continue;
            }
            let mut steps = Steps::new(self, system, letter, meter)?;
            let mut here = steps.is_in(End::Source, self.reached[position], meter)?;
            let mut there = steps.is_in(End::Target, self.reached[after], meter)?;
            // Each of these conjunctions must be impossible.
            let mut faults = vec![vec![here, !there]];
            if position == 0 {
                let resets = system.latches.iter().filter_map(|latch| {
                    Some(steps.frame.signals[latch.atom].negated_if(!latch.initial?))
                });
                faults.push(resets.chain([!here]).collect());
            }
            for (Removal { constraint, .. }, left) in removals.iter().zip(left) {
                let is_left_here = steps.is_in(End::Source, left[0], meter)?;
                let is_left_there = steps.is_in(End::Target, left[1], meter)?;
                let is_fair = constraint
                    .map_or(Formula::TRUE, |index| steps.frame.value(system.fairness[index]));
                if here != is_left_here {
                    faults.push(vec![
                        here,
                        !is_left_here,
                        there,
                        steps.solver.aig.or(is_left_there, is_fair),
                    ]);
                }
                (here, there) = (is_left_here, is_left_there);
            }
            for fault in faults {
                if steps.solver.solve(&fault, meter)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

impl<'a> Steps<'a> {
    fn new(
        proof: &'a RejectionProof,
        system: &TransitionSystem,
        letter: &Valuation,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut solver = AigSolver::new(meter);
        let signals = Vec::from_iter(system.signals.iter().map(|&signal| match signal {
            Signal::Input(atom) => Formula::constant(letter.holds(atom)),
            Signal::Choice(_) | Signal::Latch(_) => solver.aig.input(),
        }));
        let frame = solver.aig.copy(system, signals, meter)?;
        let outputs =
            system.outputs.iter().map(|&(atom, function)| function.negated_if(!letter.holds(atom)));
        for condition in system.constraints.iter().copied().chain(outputs) {
            solver.require(&[frame.value(condition)], meter)?;
        }
        let sources = system.latches.iter().map(|latch| frame.signals[latch.atom]).collect();
        let targets = system.latches.iter().map(|latch| frame.value(latch.next)).collect();
        Ok(Self { proof, solver, frame, ends: [sources, targets] })
    }

    /// The function that says that this end of a step is one of the `states`.
    fn is_in(&mut self, end: End, states: Formula, meter: &mut Meter) -> Metered<Formula> {
        let latches = &self.ends[end as usize];
        self.solver.aig.import(&self.proof.gates, states, |atom| latches[atom], meter)
    }
}
